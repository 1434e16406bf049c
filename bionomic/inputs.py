"""The arguments that the functions share, checked and completed from a preset or from the model."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

from bionomic.models import ModelSource, load_model
from engine.budget import Budget
from engine.errors import InputError
from engine.model import Axis, Model
from engine.model.inputs import (
    check_axis,
    check_finite,
    default_axis,
    parameter_named,
    parameter_values,
    preset_named,
)
from engine.model.schema import Preset

SECONDS = 300.0

Values = Mapping[str, float]
# A name alone takes its slider's range. A range is (low, high) or (low, high, "log").
Vary = str | Axis | Sequence[str | Axis] | Mapping[str, Sequence[float | str] | None]


def number(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError("{key} must be a number.", field=name, key=name)
    return check_finite(value, name)  # type: ignore[arg-type]


def numbers(values: Values | None, argument: str) -> dict[str, float]:
    if values is None:
        return {}
    if not hasattr(values, "items"):  # a pandas Series will do, though it is no Mapping
        raise InputError("{name} takes a dict of numbers by name.", field=argument, name=argument)
    return {str(name): number(value, str(name)) for name, value in values.items()}


def settings(
    source: ModelSource, parameters: Values | None, preset: str | None
) -> tuple[Model, dict[str, float], Preset | None]:
    """The model, every parameter's checked value, and the preset if one was named."""
    model = load_model(source)
    chosen = None if preset is None else preset_named(model, str(preset))
    changes = {**(chosen.values if chosen else {}), **numbers(parameters, "parameters")}
    return model, parameter_values(model, changes), chosen


def starts(start: Values | None, preset: Preset | None) -> dict[str, float]:
    return {**(preset.starts[0] if preset and preset.starts else {}), **numbers(start, "start")}


def allowance(seconds: float) -> Budget:
    if number(seconds, "budget") <= 0:
        raise InputError("{name} must be above {limit}.", field="budget", name="budget", limit=0)
    return Budget(float(seconds))


def axes(model: Model, vary: Vary | None, preset: Preset | None, count: int) -> list[Axis]:
    """Those of `vary`; without any, the preset's or the model's own."""
    found = list(_given_axes(model, () if vary is None else vary))
    if not found:
        found = [axis for axis in (preset.axes if preset else ()) if axis.name in model.parameter_names]
        found += [default_axis(model, name) for name in model.sweep if name not in {a.name for a in found}]
        found = found[:count]
    if len(found) != count:
        raise InputError(
            "vary must name {count} of the parameters: {known}.",
            field="vary",
            count=count,
            known=", ".join(model.parameter_names) or "—",
        )
    return [check_axis(model, axis) for axis in found]


def _given_axes(model: Model, vary: Vary) -> Iterable[Axis]:
    if isinstance(vary, Mapping):
        return (_axis(model, name, span) for name, span in vary.items())
    entries = vary if isinstance(vary, list | tuple) else [vary]
    return (each if isinstance(each, Axis) else _axis(model, each, None) for each in entries)


def _axis(model: Model, name: Any, span: Any) -> Axis:
    ends = list(span) if isinstance(span, Iterable) and not isinstance(span, str) else []
    if not isinstance(name, str) or not (span is None or (len(ends) >= 2 and ends[2:] in ([], ["log"]))):
        raise InputError("vary takes a parameter's name, or a dict of (low, high) by name.", field="vary")
    parameter_named(model, name)
    if span is None:
        return default_axis(model, name)
    return Axis(name, number(ends[0], name), number(ends[1], name), len(ends) == 3)
