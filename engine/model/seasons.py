"""Models whose equations repeat with a period: whether they do, and the forms in which solvers take them."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.model import limits
from engine.model.evaluation import evaluate
from engine.model.expressions import names_in, parse
from engine.model.rewriting import ModelBuilder, depends_on
from engine.model.schema import Calendar, Model, Parameter, State

_REPEATS = 1e-7  # the change after one period that is put down to rounding, as a share of the yearly range
# In periods: all through the first, and in far ones, since a trend may begin late.
_MOMENTS = np.append(np.arange(509) / 509, np.geomspace(1.1, 3000, 60))
_SHARES = np.random.default_rng(0).uniform(0.05, 0.95, (limits.STATES, 3, 1))  # of the states' ranges
_FEW_HARMONICS, _FAINT = 4, 1e-3
_SMOOTH_STEPS, _SHARP_STEPS = 2, 48


def stroboscopic(model: Model) -> Model:
    """A seasonal model as the solvers see it: a map, whose step is one period of its equations."""
    return replace(model, time="discrete") if model.period and not model.discrete else model


def unrolled(model: Model) -> Model:
    """The same equations with the time as a last state, and a last parameter that is 1 in a closed season."""
    calendar, builder = model.calendar, ModelBuilder(replace(model, period="", calendar=Calendar()))
    builder.add_state(State(calendar.clock, "1", 0.0, (-1.0, 1.0)))
    builder.add_parameter(Parameter(calendar.closed or "closed", 0.0))
    return builder.model(time="continuous")


def period_of(model: Model, parameters: Mapping[str, float]) -> float:
    return float(evaluate(model, model.period, parameters))


def varies_with_seasons(model: Model, text: str) -> bool:
    return bool(model.period) and not depends_on(model, text).isdisjoint(model.calendar.names)


def mean_over_seasons(model: Model, text: str, values: Mapping[str, Any]) -> Floats:
    """With the states held still, so it gives a typical size and no more."""
    if not varies_with_seasons(model, text):
        return evaluate(model, text, values)
    at = {name: np.asarray(value)[..., None] for name, value in values.items()}
    at[model.calendar.clock] = evaluate(model, model.period, at) * (np.arange(48) + 0.5) / 48
    return np.asarray(evaluate(model, text, at).mean(axis=-1))


def _seasonal_texts(model: Model) -> dict[str, str]:
    """By the key that holds each in a file."""
    texts = {f"states.{state.name}.equation": state.equation for state in model.states}
    if roles := model.fishery:
        texts |= {"fishery.catch": roles.catch, "fishery.profit": roles.profit}
    return {key: text for key, text in texts.items() if text and varies_with_seasons(model, text)}


def _through_time(model: Model, text: str, parameters: Mapping[str, float], times: Floats) -> Floats:
    """One row for each of a few states, within the open season."""
    values: dict[str, object] = {**parameters, model.calendar.clock: times, model.calendar.closed: 0.0}
    for state, shares in zip(model.states, _SHARES, strict=False):
        values[state.name] = state.range[0] + (state.range[1] - state.range[0]) * shares
    return np.broadcast_to(evaluate(model, text, values), (_SHARES.shape[1], len(times)))


@np.errstate(all="ignore")
def _unrepeated(model: Model, parameters: Mapping[str, float]) -> str:
    """The key of an expression that is not the same one period later, if there is one."""
    period = period_of(model, parameters)
    for key, text in _seasonal_texts(model).items():
        times = period * np.append(_MOMENTS, _MOMENTS + 1)
        now, later = np.split(_through_time(model, text, parameters, times), 2, axis=1)
        year = np.where(np.isfinite(now), now, 0.0)[:, _MOMENTS < 1]
        allowed = _REPEATS * np.ptp(year, axis=1, keepdims=True) + 1e-12 * abs(now)
        if ((abs(later - now) > allowed) | (np.isfinite(now) != np.isfinite(later))).any():
            return key
    return ""


def _moved(model: Model, names: Collection[str]) -> dict[str, float]:
    """Values of no special kind, close to the file's own."""
    shares = np.random.default_rng(1).uniform(0.03, 0.11, len(model.parameters))
    pairs = zip(model.parameters, shares.tolist(), strict=True)
    return {each.name: each.value * (1 - share) or share for each, share in pairs if each.name in names}


def repeats_whatever(model: Model, names: Collection[str]) -> bool:
    """At the file's values, and with these parameters moved, since a swing of zero hides any forcing."""
    positive = 0 < period_of(model, {}) < math.inf
    return positive and not (_unrepeated(model, {}) or _unrepeated(model, _moved(model, names)))


@lru_cache(maxsize=256)
def _always_repeats(model: Model) -> bool:
    return not _unrepeated(model, _moved(model, model.parameter_names))


def sets_the_pace(model: Model, name: str) -> bool:
    """Whether a small change in this parameter would stop the equations from repeating with the period."""
    return bool(model.period and not _always_repeats(model) and _unrepeated(model, _moved(model, (name,))))


def check_period(model: Model, parameters: Mapping[str, float], *, thorough: bool = False) -> None:
    """Refuse values at which the period is not positive, or the equations do not repeat with it."""
    if not model.period:
        return
    period = period_of(model, parameters)
    if not 0 < period < math.inf:
        raise InputError(
            "The period must be above zero, but it is {period}.", field="period", period=f"{period:g}"
        )
    if (thorough or not _always_repeats(model)) and (key := _unrepeated(model, parameters)):
        raise InputError(
            "The equations must repeat with the period, but {key} differs between t and t + {period}. "
            "If a parameter sets the pace of the seasons, write the period with it, as in 2*pi/omega.",
            field="period",
            key=key,
            period=f"{period:.10g}",
        )


@lru_cache(maxsize=256)
def fewest_steps(model: Model) -> int:
    """In a period. A short pulse would be stepped over unseen, which a few smooth waves cannot be."""
    values = _moved(model, model.parameter_names)
    times = period_of(model, values) * _MOMENTS[_MOMENTS < 1]
    steps = 1
    for text in _seasonal_texts(model).values():
        waves = abs(np.fft.rfft(np.nan_to_num(_through_time(model, text, values, times))))
        faint = _FAINT * waves[:, 1:].max(axis=1) + 1e-12 * waves[:, 0]
        if (waves[:, 1 + _FEW_HARMONICS :].max(axis=1) > faint).any():
            return _SHARP_STEPS
        steps = _SMOOTH_STEPS if model.calendar.clock in depends_on(model, text) else steps
    return steps


def period_is_constant(model: Model) -> bool:
    return not names_in(parse(model.period)) & {*model.parameter_names}
