"""Checked parameter values, starts and axes for a model."""

import math
import re
from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.model import limits
from engine.model.expressions import unknown_name
from engine.model.schema import Axis, Model, Parameter, Preset
from engine.numerals import Mark, readings, write_number

_NOT_FINITE = re.compile(r"[-+−]?(inf|infinity|nan|∞)", re.IGNORECASE)


def read_number(text: str, name: str, decimal: Mark = ".") -> float:
    """A number as people type it: 0.05, 0,05, 5e-2 or 1,234.5. `decimal` is the mark of their language."""
    text = text.strip()
    if not text:
        raise InputError("{name} needs a value.", field=name, name=name)
    found = [math.nan] if _NOT_FINITE.fullmatch(text) else readings(text, decimal)
    if not found:
        raise InputError(
            "{name} must be a number such as 0.05 or 5e-2, not “{text}”.",
            field=name,
            name=name,
            text=text[:40],
        )
    if len(found) > 1:
        raise InputError(
            "Does “{text}” mean {whole} or {decimal}? Type one of those.",
            field=name,
            text=text[:40],
            whole=write_number(found[0], decimal),
            decimal=write_number(found[1], decimal),
        )
    return check_finite(found[0], name)


def check_finite(value: float, name: str) -> float:
    if not abs(value) <= limits.MAGNITUDE:
        raise InputError(
            "{name} must be a finite number, of size {limit} at most.",
            field=name,
            name=name,
            limit=limits.MAGNITUDE,
        )
    return float(value)


def check_parameter(parameter: Parameter, value: float) -> float:
    """`value`, if it is finite and within the parameter's hard limits."""
    name = parameter.name
    value = check_finite(value, name)
    if parameter.above is not None and value <= parameter.above:
        raise InputError(
            "{name} must be above {limit}.", field=name, name=name, limit=_short(parameter.above)
        )
    if parameter.at_least is not None and value < parameter.at_least:
        limit = _short(parameter.at_least)
        raise InputError("{name} must be at least {limit}.", field=name, name=name, limit=limit)
    if parameter.below is not None and value >= parameter.below:
        raise InputError(
            "{name} must be below {limit}.", field=name, name=name, limit=_short(parameter.below)
        )
    if parameter.at_most is not None and value > parameter.at_most:
        limit = _short(parameter.at_most)
        raise InputError("{name} must be at most {limit}.", field=name, name=name, limit=limit)
    return value


def _short(value: float) -> float:
    return int(value) if value == int(value) and abs(value) < 1e9 else value


def parameter_named(model: Model, name: str) -> Parameter:
    if name not in model.parameter_names:
        raise unknown_name(name[: limits.NAME_LENGTH], model.parameter_names)
    return model.parameters[model.parameter_names.index(name)]


def preset_named(model: Model, name: str) -> Preset:
    for preset in model.presets:
        if preset.name == name:
            return preset
    known = ", ".join(preset.name for preset in model.presets) or "-"
    raise InputError("There is no preset {name}. The presets are: {known}.", name=name[:40], known=known)


def parameter_values(model: Model, changes: Mapping[str, float]) -> dict[str, float]:
    """Every parameter in the model's order: its default, or its checked value from `changes`."""
    values = {parameter.name: parameter.value for parameter in model.parameters}
    for name, value in changes.items():
        values[name] = check_parameter(parameter_named(model, name), value)
    return values


def parameter_vector(model: Model, changes: Mapping[str, float]) -> Floats:
    return np.array(list(parameter_values(model, changes).values()), dtype=float)


def start_vector(model: Model, start: Mapping[str, float]) -> Floats:
    """Every state in the model's order: its default start, or its checked value from `start`."""
    for name in start:
        if name not in model.state_names:
            raise unknown_name(name[: limits.NAME_LENGTH], model.state_names)
    values = [check_finite(start.get(state.name, state.start), state.name) for state in model.states]
    for state, value in zip(model.states, values, strict=True):
        if state.nonnegative and value < 0:
            raise InputError("{name} cannot start below zero.", field=state.name, name=state.name)
    return np.array(values, dtype=float)


def check_horizon(horizon: float) -> float:
    if not 0 < horizon <= limits.HORIZON:
        raise InputError(
            "The time span must be above 0 and at most {limit}.", field="horizon", limit=int(limits.HORIZON)
        )
    return float(horizon)


def check_span(axis: Axis) -> Axis:
    name = axis.name
    low, high = check_finite(axis.low, name), check_finite(axis.high, name)
    if high - low <= 1e-12 * max(abs(low), abs(high)):
        raise InputError(
            "The range of {name} must run from a lower to a higher value.", field=name, name=name
        )
    if axis.log and low <= 0:
        raise InputError("A logarithmic range of {name} must start above zero.", field=name, name=name)
    return axis


def check_axis(model: Model, axis: Axis) -> Axis:
    """`axis`, if it is a stretch of a parameter. An end that sits on an open limit is moved just inside."""
    parameter = parameter_named(model, check_span(axis).name)
    margin = 1e-9 * (axis.high - axis.low)
    low = axis.low + margin if axis.low == parameter.above else axis.low
    high = axis.high - margin if axis.high == parameter.below else axis.high
    return Axis(axis.name, check_parameter(parameter, low), check_parameter(parameter, high), axis.log)


def default_axis(model: Model, name: str, value: float | None = None) -> Axis:
    """The parameter's slider range, widened to hold `value` if it lies outside."""
    parameter = parameter_named(model, name)
    centre = parameter.value
    low, high = parameter.range or (sorted((centre / 4, centre * 3)) if centre else (-1.0, 1.0))
    log = parameter.log and low > 0 and (value is None or value > 0)
    if value is not None and value < low:
        # Round ends keep the axis, and so the cached diagram, the same while a slider moves.
        low = 10.0 ** math.floor(math.log10(value)) if value > 0 else -_round_up(-value)
    if value is not None and value > high:
        high = _round_up(value) if value > 0 else 0.0
    floor = max(limit for limit in (parameter.above, parameter.at_least, low) if limit is not None)
    ceiling = min(limit for limit in (parameter.below, parameter.at_most, high) if limit is not None)
    return check_axis(model, Axis(name, floor, ceiling, log))


def _round_up(value: float) -> float:
    if value == 0:
        return 0.0
    decade = 10.0 ** math.floor(math.log10(max(value, 1e-300)))
    return min(limits.MAGNITUDE, next(step * decade for step in (2, 5, 10, 20) if step * decade > value))
