"""A scenario and its pins as a file."""

from dataclasses import fields

import orjson

from app.language import error_text
from app.scenario.links import UNPACKED_BYTES, to_link
from app.scenario.reading import read_scenario
from app.scenario.schema import Scenario
from app.scenario.sections import SECTION_KEYS
from engine import __version__
from engine.encoding import decode_text
from engine.errors import InputError

FILE_BYTES = 4 * UNPACKED_BYTES  # a file is indented, and may have been saved again as UTF-16
_KIND = "bionomic-scenarios"
_KEYS = {"kind", "version", "format", "model", *SECTION_KEYS, *(field.name for field in fields(Scenario))}


def write_scenario_file(scenario: Scenario) -> bytes:
    data = {key: value for key, value in scenario.to_json().items() if value not in ("", {})}
    return orjson.dumps({"kind": _KIND, "version": __version__, **data}, option=orjson.OPT_INDENT_2)


def read_scenario_file(name: str, content: bytes) -> Scenario:
    """A refusal names the file."""
    try:
        scenario = read_scenario(_table(content))
        to_link(scenario)  # the page keeps a scenario in its link, so it has to fit there
    except InputError as error:
        raise InputError("{file} was not loaded. {reason}", file=name, reason=error_text(error)) from None
    return scenario


def _table(content: bytes) -> dict[str, object]:
    try:
        data = orjson.loads(decode_text(content)[0])
    except orjson.JSONDecodeError as error:
        raise InputError(
            "It is damaged at line {line}, or is not a scenario file.", line=error.lineno
        ) from None
    if not isinstance(data, dict) or data.get("kind") != _KIND:
        raise InputError("It is not a Bionomic scenario file.")
    # A misspelt key would otherwise fall back on a default without a word.
    if unknown := data.keys() - _KEYS:
        raise InputError("Unknown key {key}.", key=min(unknown)[:40])
    return data
