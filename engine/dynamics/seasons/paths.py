"""What happens between the moments that the period map sees."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.dynamics.integrate.coordinates import flow_coordinates, log10_states, own_units
from engine.dynamics.results import Cycle, Equilibrium, Path
from engine.dynamics.seasons.period_map import PeriodMap
from engine.dynamics.seasons.tracing import HIGHEST, LOWEST, ZERO_TIME, trace
from engine.model.compiled import Compiled
from engine.model.evaluation import evaluate
from engine.model.program import FREE, ZERO
from engine.model.schema import Model

_SAMPLES = 48  # in a period
_FEWEST_SAMPLES = 6
_TOLERANCE, _MOST_STEPS = 1e-10, 20_000


class Run(NamedTuple):
    """States are in flow coordinates."""

    times: Floats
    points: Floats
    lowest: Floats
    highest: Floats
    zero_times: Floats
    status: int
    collapse_time: float
    clock: Floats


def sample_times(code: PeriodMap, values: Floats, horizon: float, most: int) -> Floats:
    """The same moments of each period, with both sides of each switch, if there is room for enough."""
    closed, period = code.ends(values)
    if horizon < period:
        return np.linspace(0, horizon, min(most, 4 * _SAMPLES))
    years = math.ceil(horizon / period)
    count = min((most - 1) // years - 3 * code.closes, max(_SAMPLES, 400 // years))
    if count < _FEWEST_SAMPLES:
        # Uneven moments, since even ones could fall in one season every time and hide the swing.
        shares = np.arange(most) + np.arange(most) ** 2 * math.sqrt(0.5) % 1
        return np.append(shares[:-1] * horizon / (most - 1), horizon)
    moments = np.arange(count) * period / count
    if 0 < closed < period:
        moments = np.union1d(
            moments[1:], np.array([0, closed, closed, period]) + period * 1e-9 * np.array([1, -1, 1, -1])
        )
    times = (period * np.arange(years)[:, None] + moments).ravel()
    return np.concatenate([[0.0], times[(times > 0) & (times < horizon)], [horizon]])


def run_through(
    code: PeriodMap,
    values: Floats,
    start: Floats,
    times: Floats,
    tolerance: float = _TOLERANCE,
    most_steps: int = _MOST_STEPS,
    stock: int = -1,
    floor: float = 0.0,
) -> Run:
    """From `start`, in flow coordinates, as a period begins."""
    closed, period = code.ends(values)
    points, marks = np.zeros((len(times), len(start) + 1)), np.array([start, start, start * np.nan])
    points[0, :-1] = start
    seasons = (closed, period, period / code.fewest_steps)
    count, status, collapse, clock = trace(
        code.flow.system,
        np.append(values, 0.0),
        seasons,
        tolerance,
        most_steps,
        stock,
        floor,
        times,
        points,
        marks,
    )
    lowest, highest, zero_times = marks[[LOWEST, HIGHEST, ZERO_TIME]]
    return Run(times[:count], points[:count, :-1], lowest, highest, zero_times, status, collapse, clock)


def _years(code: PeriodMap, values: Floats, starts: Floats, samples: int) -> tuple[Path, Floats]:
    """One period from each start, so that an unstable cycle is not lost; and the lowest flow coordinates."""
    closed, period = code.ends(values)
    times = np.union1d(np.linspace(0, period, samples + 1), [min(max(closed, 0), period)])
    runs = [run_through(code, values, start, times) for start in starts]
    lowest, highest = np.min([run.lowest for run in runs], 0), np.max([run.highest for run in runs], 0)
    path = Path(
        times=np.concatenate([run.times[k > 0 :] + k * period for k, run in enumerate(runs)]),
        states=own_units(code.system, np.concatenate([run.points[k > 0 :] for k, run in enumerate(runs)])),
        minimum=tuple(own_units(code.system, lowest).tolist()),
        maximum=tuple(own_units(code.system, highest).tolist()),
    )
    return path, lowest


def yearly_range(code: Compiled, values: Floats, state: Floats) -> tuple[Floats, Floats]:
    """Each state's lowest and highest in the period that begins at `state`. A negative size has no year."""
    if not isinstance(code, PeriodMap) or ((state < 0) & (code.system.kinds != FREE)).any():
        return state, state
    run = run_through(
        code, values, flow_coordinates(code.system, state), np.array([0.0, code.ends(values)[1]])
    )
    return own_units(code.system, run.lowest), own_units(code.system, run.highest)


def with_year(code: Compiled, values: Floats, point: Equilibrium) -> Equilibrium:
    """A fixed point of the period map as the yearly cycle that it stands for. Any other is left as it is."""
    if not isinstance(code, PeriodMap):
        return point
    recovery = point.recovery_time and point.recovery_time * code.ends(values)[1]
    if not point.feasible:
        return replace(point, recovery_time=recovery)
    start = flow_coordinates(code.system, np.array(point.state))
    path, _ = _years(code, values, start[None], max(_SAMPLES, 8 * code.fewest_steps))
    # The equations alone may take a state below zero and back within the year, where the fishery would stop.
    sinks = any(low == 0 < size for low, size in zip(path.minimum, point.state, strict=True))
    return replace(point, recovery_time=recovery, feasible=not sinks, year=None if sinks else path)


def with_years(code: Compiled, values: Floats, cycle: Cycle, samples: int = _SAMPLES) -> Cycle:
    """Likewise for a cycle of several periods, whose extremes become those of its whole path."""
    if not isinstance(code, PeriodMap):
        return cycle
    with np.errstate(invalid="ignore"):
        logarithms = np.maximum(cycle.log10[:-1] * math.log(10), ZERO)
    path, lowest = _years(
        code, values, np.where(code.system.kinds == FREE, cycle.states[:-1], logarithms), samples
    )
    least = tuple(log10_states(code.system, lowest).tolist())
    return replace(cycle, minimum=path.minimum, maximum=path.maximum, log10_min=least, years=path)


def yearly_mean(model: Model, parameters: Mapping[str, float], path: Path, text: str) -> float:
    """Of an expression along a path. The trapezoid rule is all but exact for a smooth periodic function."""
    at = {**parameters, **dict(zip(model.state_names, path.states.T, strict=True))}
    values = evaluate(model, text, {**at, model.calendar.clock: path.times}) + 0 * path.times
    return float(np.trapezoid(values, path.times) / path.times[-1])
