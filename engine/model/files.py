"""Model files: TOML to a checked Model, and back."""

import codecs
import dataclasses
import difflib
import re
import tomllib
import types
import typing
from collections.abc import Mapping
from functools import cache
from typing import Any, Literal

import tomli_w

from engine.errors import InputError
from engine.model import inputs, limits
from engine.model.expressions import NUMBER
from engine.model.schema import FORMAT, Model
from engine.model.validation import check_model, located
from engine.numerals import write_number

# Written in the file as tables keyed by name.
_NAMED = ("states", "parameters", "presets")
_PAIRS = {"definitions": "definitions", "equilibria": "equilibrium_names"}

_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
_DEEP_KEY = re.compile(r"""[\s\[]*+(?:(?:[\w-]++|"(?:[^"\\]|\\.)*+"|'[^']*+')\s*+\.\s*+){30}""")

_hints = cache(typing.get_type_hints)


def read_model(source: str | bytes) -> Model:
    """The model in a file's text or bytes."""
    if len(source) > limits.FILE_BYTES:
        raise InputError("A model file may be at most {limit} kB.", limit=limits.FILE_BYTES // 1000)
    text = source if isinstance(source, str) else _decode(source)
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    # tomllib takes quadratic time over a key with many dots, and again for each key below it.
    if any(line.count(".") > 500 or _DEEP_KEY.match(line) for line in text.split("\n")):
        raise InputError("The model file has a line that is too long.")
    try:
        table = _load(text)
    except (ValueError, RecursionError) as error:
        raise InputError("The model file is not valid TOML: {reason}.", reason=str(error)[:200]) from None
    return model_from_table(table)


def _load(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # Text copied from a web page brings no-break spaces, and perhaps the fence of a code block.
        return tomllib.loads(re.sub(r"(?m)^```\w*$", "", text.replace("\xa0", " ")))


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            "Line {line} of the model file is not UTF-8. Save the file as UTF-8.",
            line=data.count(b"\n", 0, error.start) + 1,
        ) from None


def model_from_table(table: Mapping[str, Any]) -> Model:
    """The model in a table shaped like a model file."""
    content = dict(_expect(table, Mapping, "model"))
    version = content.pop("format", None)
    if type(version) is not int or version < 1:
        raise InputError("A model file starts with format = {format}.", field="format", format=FORMAT)
    if version > FORMAT:
        raise InputError("This model file needs a newer version of Bionomic.", field="format")
    if "calendar" in content:
        raise InputError("Unknown key {key}.", field="calendar", key="calendar")
    if "period" in content:
        content["period"] = _period_text(content["period"])
    for key in _NAMED:
        entries = _expect(content.get(key, {}), Mapping, key)
        content[key] = [
            {**_expect(entry, Mapping, f"{key}.{name}"), "name": name} for name, entry in entries.items()
        ]
    for key, attribute in _PAIRS.items():
        content[attribute] = [list(pair) for pair in _expect(content.pop(key, {}), Mapping, key).items()]
    return check_model(_convert(content, Model, ""))


def _period_text(period: Any) -> str:
    if isinstance(period, str) and period.strip():
        return period
    with located("period"):
        return write_number(inputs.check_finite(_expect(period, (int, float), "period"), "period"))


def _expect(value: Any, kind: Any, path: str) -> Any:
    path = path[:100]
    # JSON, unlike TOML, can hold half of a character, which could never be written out again.
    texts = value if isinstance(value, Mapping) else [value]
    if any(isinstance(text, str) and _HALF_CHARACTER.search(text) for text in texts):
        raise InputError("{key} holds a damaged character.", field=path, key=path)
    if isinstance(value, kind) and (kind is bool or not isinstance(value, bool)):
        return value
    if kind is str:
        raise InputError("{key} must be text in quotes.", field=path, key=path)
    if kind is bool:
        raise InputError("{key} must be true or false.", field=path, key=path)
    if kind is Mapping:
        raise InputError("{key} must be a table.", field=path, key=path)
    if kind == (list, tuple):
        raise InputError("{key} must be a list in square brackets.", field=path, key=path)
    raise InputError("{key} must be a number.", field=path, key=path)


def _convert(value: Any, hint: Any, path: str) -> Any:
    """`value` as the type `hint` from the schema."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return _convert(value, arguments[0], path)
    if dataclasses.is_dataclass(hint):
        return _convert_table(_expect(value, Mapping, path), hint, path)
    if origin is Literal:
        if value not in arguments:
            raise InputError(
                "{key} must be one of: {known}.", field=path, key=path, known=", ".join(arguments)
            )
        return value
    if origin is Mapping:
        items = _expect(value, Mapping, path).items()
        return {key: _convert(item, arguments[1], f"{path}.{key}") for key, item in items}
    if origin is tuple:
        return _convert_list(_expect(value, (list, tuple), path), arguments, path)
    if hint is float:
        with located(path):
            return inputs.check_finite(_expect(value, (int, float), path), path)
    if len(str(_expect(value, hint, path))) > limits.TEXT_LENGTH:
        raise InputError(
            "{key} may have at most {limit} characters.", field=path, key=path, limit=limits.TEXT_LENGTH
        )
    return value


def _convert_list(items: list[Any], hints: tuple[Any, ...], path: str) -> tuple[Any, ...]:
    if hints[-1] is ...:
        limit = limits.PARAMETERS if path == "parameters" else limits.LIST_ITEMS
        if len(items) > limit:
            raise InputError("{key} may have at most {limit} entries.", field=path, key=path, limit=limit)
        hints = hints[:1] * len(items)
    if len(items) != len(hints):
        raise InputError("{key} must be two numbers, such as [0, 10].", field=path, key=path)
    return tuple(
        _convert(item, hint, f"{path}.{item['name'][:50]}" if path in _NAMED else path)
        for item, hint in zip(items, hints, strict=True)
    )


def _convert_table(table: Mapping[str, Any], kind: Any, path: str) -> Any:
    hints, prefix = _hints(kind), f"{path}." if path else ""
    for key in sorted(table.keys() - hints.keys()):
        shown = prefix + key[:50]
        for guess in difflib.get_close_matches(key[:50].lower(), hints, 1):
            raise InputError("Unknown key {key}. Did you mean {guess}?", field=shown, key=shown, guess=guess)
        raise InputError("Unknown key {key}.", field=shown, key=shown)
    for field in dataclasses.fields(kind):
        if field.name not in table and field.default is field.default_factory is dataclasses.MISSING:
            raise InputError("{key} is missing.", field=prefix + field.name, key=prefix + field.name)
    return kind(**{key: _convert(value, hints[key], prefix + key) for key, value in table.items()})


def _plain(value: Any) -> Any:
    """Tables and lists of a schema object, leaving out what has its default value."""
    if dataclasses.is_dataclass(value):
        items = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
        return {field.name: _plain(item) for field, item in items if item != field.default and item != {}}
    if isinstance(value, Mapping):
        return dict(value)
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def model_to_table(model: Model) -> dict[str, Any]:
    """The inverse of `model_from_table`. The table is also valid JSON."""
    table = {"format": FORMAT, **_plain(model)}
    if re.fullmatch(NUMBER, model.period):
        table["period"] = int(model.period) if model.period.isdigit() else float(model.period)
    for key in table.keys() & _NAMED:
        table[key] = {entry.pop("name"): entry for entry in table[key]}
    for key, attribute in _PAIRS.items():
        if attribute in table:
            table[key] = dict(table.pop(attribute))
    return table


def write_model(model: Model) -> str:
    return tomli_w.dumps(model_to_table(model))
