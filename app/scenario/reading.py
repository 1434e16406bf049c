"""Scenarios from presets, and from JSON that a stranger may have written."""

import copy
from collections.abc import Mapping
from dataclasses import asdict
from functools import lru_cache
from typing import Any

import orjson

from app.scenario.management import under_policy
from app.scenario.schema import TAB_IDS, Effective, Option, Scenario
from app.scenario.sections import outlasting, read_sections
from engine.catalog import built_in
from engine.errors import InputError
from engine.model import Axis, Model, inputs
from engine.scenario.reading import FORMAT, damaged, expect, expect_number, own_model, read_setup

_MOST_OPTIONS = 60
_OPTION_LENGTH = 80


def from_preset(source: str, preset: str | None = None, *, keeping: Scenario | None = None) -> Scenario:
    """A built-in model at a preset, by default its first, with what outlasts this in `keeping`."""
    return _opened({"model": source}, built_in(source), preset, keeping)


def from_model_text(text: str, preset: str | None = None, *, keeping: Scenario | None = None) -> Scenario:
    """Likewise for a user's own model file."""
    return _opened({"text": text}, own_model(text), preset, keeping)


def _opened(origin: dict[str, str], model: Model, preset: str | None, keeping: Scenario | None) -> Scenario:
    kept = outlasting(keeping, model) if keeping else {}
    name = preset or (model.presets[0].name if model.presets else "")
    return read_scenario({"format": FORMAT, **origin, "preset": name, **kept})


def edited(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """With new values at dotted paths, such as `parameters.q` or `starts.0.x`. None removes a value."""
    data = copy.deepcopy(scenario.to_json())
    for path, value in changes.items():
        *parents, last = path.split(".")
        if parents[:1] == ["axes"] and last == "name":
            # Another parameter needs another range.
            last, value = parents.pop(), {"name": value}
        try:
            holder: Any = data
            for key in parents:
                holder = holder[int(key)] if isinstance(holder, list) else holder.setdefault(key, {})
            place: Any = int(last) if isinstance(holder, list) else last
            if value is not None:
                holder[place] = value
            elif isinstance(holder, list) or place in holder:
                del holder[place]
        except (LookupError, ValueError, TypeError, AttributeError):
            raise damaged(path) from None
    return read_scenario(data)


def read_scenario(data: Any) -> Scenario:
    """What is left out comes from the preset, or else from the model."""
    setup = read_setup(data)
    model, preset, parameters = setup.model, setup.preset, setup.parameters
    sections = read_sections(data, model, _read_pinned)
    solved = under_policy(model, parameters, sections.policy)
    tab = data.get("tab", preset.tab if preset else TAB_IDS[0])
    if tab not in TAB_IDS:
        raise damaged("tab")
    horizon = data.get("horizon", (preset and preset.horizon) or model.horizon)
    return Scenario(
        source=setup.source,
        text=setup.text,
        model=model,
        preset=preset,
        parameters=parameters,
        starts=setup.starts,
        horizon=_horizon(model, expect_number(horizon, "horizon")),
        threshold=setup.threshold,
        tab=tab,
        axes=_axes(solved, expect(data.get("axes", {}), dict, "axes"), preset.axes if preset else ()),
        options=_options(expect(data.get("options", {}), dict, "options")),
        sections=sections,
        effective=solved,
    )


@lru_cache(maxsize=256)
def _read_pinned(text: bytes) -> Scenario:
    return read_scenario({"format": FORMAT, **orjson.loads(text)})


def _horizon(model: Model, horizon: float) -> float:
    if model.discrete and 0 < horizon < 1:
        raise InputError("The time span must be at least one step.", field="horizon")
    return inputs.check_horizon(horizon)


def _axes(solved: Effective, given: dict[str, Any], of_preset: tuple[Axis, ...]) -> dict[str, Axis]:
    model = solved.model
    usual = list(dict.fromkeys([*(axis.name for axis in of_preset), *model.sweep, *model.parameter_names]))
    ranges = {axis.name: asdict(axis) for axis in of_preset}
    axes: dict[str, Axis] = {}
    for key in ("tipping", "x", "y"):
        free = [name for name in usual if key != "y" or name != axes["x"].name]
        if not free:
            break
        wish = expect(given.get(key, {}), dict, "axes")
        if wish.get("name") not in free:  # as after a policy's lever is taken away
            wish = {"name": free[0]}
        name = wish["name"]
        if "low" not in wish or "high" not in wish:
            wish = ranges.get(name) or asdict(inputs.default_axis(model, name, solved.parameters[name]))
        low, high = expect_number(wish["low"], name), expect_number(wish["high"], name)
        axis = Axis(name, low, high, expect(wish.get("log", False), bool, "axes"))
        inputs.check_axis(model, axis)
        axes[key] = axis
    return axes


def _options(options: dict[str, Any]) -> dict[str, Option]:
    if len(options) > _MOST_OPTIONS:
        raise damaged("options")
    for key, value in options.items():
        if len(key) > _OPTION_LENGTH or (isinstance(value, str) and len(value) > _OPTION_LENGTH):
            raise damaged(key)
        if not isinstance(value, bool | str):
            expect_number(value, key)
    return options
