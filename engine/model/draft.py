"""A model as the text in a form's boxes, and back.

A draft has a list of rows for each of `SECTIONS`, and a row has a text for each of its section's keys.
What the form does not show, such as help and hard limits, comes from a base model wherever it still fits.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Any

from engine.errors import InputError
from engine.model import limits
from engine.model.expressions import likely_parameters, parse, parse_known
from engine.model.extent import measure
from engine.model.files import model_from_table, model_to_table
from engine.model.inputs import read_number
from engine.model.schema import Calendar, Fishery, Model, Parameter, State
from engine.model.validation import check_model, check_name
from engine.numerals import Mark, readings, write_number

SECTIONS = {
    "model": ("name", "time", "time_unit", "horizon", "period"),
    "states": ("name", "equation", "label", "unit", "start", "low", "high"),
    "parameters": ("name", "value", "low", "high", "label", "unit"),
    "definitions": ("name", "equation"),
    "fishery": (
        "stock",
        "effort",
        "competitor",
        "catchability",
        "price",
        "cost",
        "catch",
        "capacity",
        "profit",
        "growth",
        "reserve",
    ),
}
MOST_ROWS = {
    "model": 1,
    "states": limits.STATES,
    "parameters": limits.PARAMETERS,
    "definitions": limits.DEFINITIONS,
    "fishery": 1,
}
_NUMBER_KEYS = ("horizon", "start", "value", "low", "high")
_OTHER_MARK = str.maketrans(".,", ",.")

Draft = dict[str, list[dict[str, str]]]
Place = tuple[str, int, str]  # section, row and key

BLANK = Model("", "continuous", (State("x", "", 1.0, (0.0, 10.0)),))


@dataclass
class Checked:
    """`model` is set if there is no mistake. `unknown` are names that are used and declared nowhere.

    `sketch` has just the equations that are well enough formed to be typeset, and is fit for nothing else.
    """

    model: Model | None = None
    sketch: Model | None = None
    mistakes: dict[Place, InputError] = field(default_factory=dict)
    unknown: list[str] = field(default_factory=list)

    @contextmanager
    def at(self, *place: Any) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.mistakes.setdefault(place, error)


def without_claims(model: Model) -> Model:
    """Less all that its author says of its behaviour, which other values or equations could make false."""
    return replace(model, description="", presets=(), remarks=(), notes=(), corrections=())


def draft_of(model: Model, decimal: Mark = ".") -> Draft:
    def row(section: str, part: object, span: tuple[float, float] | None = None) -> dict[str, str]:
        ends = dict(zip(("low", "high"), span or (), strict=False))
        values = {key: ends.get(key, getattr(part, key, "")) for key in SECTIONS[section]}
        return {
            key: each if isinstance(each, str) else write_number(each, decimal)
            for key, each in values.items()
        }

    return {
        "model": [row("model", model)],
        "states": [row("states", state, state.range) for state in model.states],
        "parameters": [row("parameters", each, each.range) for each in model.parameters],
        "definitions": [{"name": name, "equation": text} for name, text in model.definitions],
        "fishery": [row("fishery", model.fishery)],
    }


def read_draft(data: Any) -> Draft:
    """The draft in JSON from a browser. What has the wrong shape counts as empty."""

    def text(row: Any, key: str) -> str:
        value = row.get(key) if isinstance(row, dict) else None
        return value if isinstance(value, str) else ""

    draft: Draft = {}
    for section, keys in SECTIONS.items():
        rows = data.get(section) if isinstance(data, dict) else None
        rows = rows[: MOST_ROWS[section]] if isinstance(rows, list) else []
        rows = rows or ([{}] if MOST_ROWS[section] == 1 else [])
        draft[section] = [{key: text(row, key) for key in keys} for row in rows]
    return draft


def with_other_mark(draft: Draft) -> Draft:
    """The draft in which every number means the same under the other decimal mark."""

    def swapped(row: Mapping[str, str]) -> dict[str, str]:
        return {
            key: text.translate(_OTHER_MARK) if key in _NUMBER_KEYS else text for key, text in row.items()
        }

    return {section: list(map(swapped, rows)) for section, rows in draft.items()}


def check_draft(draft: Draft, base: Model, decimal: Mark = ".") -> Checked:
    """The model, or every mistake that can be told apart from the others. Empty rows are ignored."""
    checked = Checked()
    rows = {
        section: {
            n: {**row, "name": row["name"].strip()} for n, row in enumerate(draft[section]) if _used(row)
        }
        for section in ("states", "parameters", "definitions")
    }
    about = draft["model"][0]
    discrete, period = about["time"] == "discrete", about["period"].strip()
    if len(found := readings(period, decimal)) == 1:
        period = write_number(found[0])
    _check_texts(rows, period, checked)

    def number(section: str, n: int, key: str) -> float:
        text = draft[section][n][key].strip()
        try:
            return read_number(text, key, decimal)
        except InputError as error:
            # The reader's other messages would name the box by its key, which the form does not show.
            plain = InputError("Type a number here, such as 0.05 or 5e-2.")
            checked.mistakes[section, n, key] = error if len(readings(text, decimal)) > 1 else plain
            return 0.0

    def span(section: str, n: int) -> tuple[float, float]:
        return number(section, n, "low"), number(section, n, "high")

    states = [
        _state(row, number("states", n, "start"), span("states", n), base, discrete)
        for n, row in rows["states"].items()
    ]
    parameters = [
        _parameter(
            row,
            number("parameters", n, "value"),
            span("parameters", n) if (row["low"] + row["high"]).strip() else None,
            base,
        )
        for n, row in rows["parameters"].items()
    ]
    model = Model(
        name=about["name"].strip(),
        time="discrete" if discrete else "continuous",
        time_unit=about["time_unit"].strip(),
        horizon=number("model", 0, "horizon"),
        period=period,
        states=tuple(replace(state, scale="") for state in states),
        parameters=tuple(parameters),
        definitions=tuple((row["name"], row["equation"]) for row in rows["definitions"].values()),
        fishery=_roles(draft["fishery"][0], base, checked),
    )
    legible = tuple(state for state in states if _is_legible(state.name, state.equation))
    named = tuple(pair for pair in model.definitions if _is_legible(*pair))
    period = period if _is_legible("period", period) else ""
    checked.sketch = replace(model, states=legible, definitions=named, period=period) if legible else None
    if not checked.mistakes:
        try:
            checked.model = _with_the_rest(model_from_table(model_to_table(model)), states, base)
        except InputError as error:
            checked.mistakes[_place(error.field or "", rows)] = error
    return checked


_Rows = Mapping[str, Mapping[int, Mapping[str, str]]]


def _used(row: Mapping[str, str]) -> bool:
    return any(text.strip() for text in row.values())


def _is_legible(name: str, equation: str) -> bool:
    try:
        return bool(check_name(name, ()) and measure(parse(equation), {}))
    except InputError:
        return False


def _check_texts(rows: _Rows, period: str, checked: Checked) -> None:
    declared: list[str] = []
    for section, found in rows.items():
        for n, row in found.items():
            with checked.at(section, n, "name"):
                if not row["name"]:
                    raise InputError("Give it a symbol.")
                declared.append(check_name(row["name"], declared))
    used: dict[str, None] = {}
    if period:
        declared.append(Calendar().clock)
        with checked.at("model", 0, "period"):
            used |= dict.fromkeys(likely_parameters(parse(period)))
    later = [row["name"] for row in rows["definitions"].values()]
    for section in ("definitions", "states"):
        for n, row in rows[section].items():
            with checked.at(section, n, "equation"):
                used |= dict.fromkeys(likely_parameters(parse(row["equation"])))
                parse_known(row["equation"], [name for name in declared if name not in later])
            later = later[1:]
    checked.unknown = [name for name in used if name not in declared]


def _state(
    row: Mapping[str, str], start: float, span: tuple[float, float], base: Model, discrete: bool
) -> State:
    old = next((state for state in base.states if state.name == row["name"]), BLANK.states[0])
    return replace(
        old,
        name=row["name"],
        equation=row["equation"],
        start=start,
        range=span,
        label=row["label"].strip(),
        unit=row["unit"].strip(),
        scale=old.scale if span == old.range else "",
        held_at_zero=old.held_at_zero and discrete and span[0] >= 0,
    )


def _parameter(
    row: Mapping[str, str], value: float, span: tuple[float, float] | None, base: Model
) -> Parameter:
    old = next((each for each in base.parameters if each.name == row["name"]), Parameter(row["name"], value))
    return replace(
        old,
        value=value,
        range=span,
        label=row["label"].strip(),
        unit=row["unit"].strip(),
        log=old.log and (span is None or span[0] > 0),
        origin=old.origin if value == old.value else "assumed",
    )


def _roles(row: Mapping[str, str], base: Model, checked: Checked) -> Fishery | None:
    if not _used(row):
        return None
    roles: dict[str, Any] = {
        key: text if key in ("catch", "capacity", "profit") else text.strip() for key, text in row.items()
    }
    if not roles["stock"]:
        checked.mistakes["fishery", 0, "stock"] = InputError(
            "Say which state is the stock, or empty every role."
        )
    return replace(base.fishery or Fishery(""), **roles, harvests=(), fleets=())


def _with_the_rest(model: Model, states: list[State], base: Model) -> Model:
    """Add each part of the base that the form does not show, unless it names something that is gone."""

    def attempt(**changes: Any) -> None:
        nonlocal model
        with suppress(InputError):
            model = check_model(replace(model, **changes))

    model = replace(
        model,
        description=base.description,
        notes=base.notes,
        corrections=base.corrections,
        sources=base.sources,
    )
    model = replace(model, sweep=tuple(name for name in base.sweep if name in model.parameter_names))
    for n, state in enumerate(states):
        if state.scale:
            attempt(states=(*model.states[:n], state, *model.states[n + 1 :]))
    if model.fishery and base.fishery and (base.fishery.harvests or base.fishery.fleets):
        attempt(fishery=replace(model.fishery, harvests=base.fishery.harvests, fleets=base.fishery.fleets))
    for key in ("domain", "remarks", "presets", "equilibrium_names"):
        if getattr(base, key):
            attempt(**{key: getattr(base, key)})
    return model


def _place(path: str, rows: _Rows) -> Place:
    """The box that holds a model file's key."""
    section, name, key, *_ = (*path.split("."), "", "")
    if section == "fishery":
        return section, 0, name if name in SECTIONS[section] else "stock"
    for n, row in rows.get(section, {}).items():
        if row["name"] == name:
            key = {"range": "low", "": "equation"}.get(key, key)
            return section, n, key if key in SECTIONS[section] else "name"
    return "model", 0, section if section in SECTIONS["model"] else "name"
