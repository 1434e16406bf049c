"""One run of a model through time."""

import math
from collections.abc import Mapping
from typing import Literal

import numpy as np

from engine.arrays import Floats
from engine.dynamics.integrate.coordinates import flow_coordinates, log10_states, own_units
from engine.dynamics.integrate.iteration import iterate
from engine.dynamics.integrate.stepper import (
    EXTINCT,
    LAST_STEP,
    STEPS,
    TIME,
    WAS_STIFF,
    Stepper,
    advance,
    interpolate,
    largest_share,
    new_stepper,
    restart,
    turning_point,
)
from engine.dynamics.results import DEFAULT_THRESHOLD, Trajectory
from engine.jit import kernel, subroutine
from engine.linear import copy
from engine.model.compiled import Compiled, System, compiled
from engine.model.evaluation import stock_capacity
from engine.model.inputs import check_horizon, parameter_vector, start_vector
from engine.model.program import FREE, SINGULAR
from engine.model.schema import Model

_STATUSES: tuple[Literal["done", "budget", "unbounded", "failed"], ...] = (
    "done",
    "budget",
    "unbounded",
    "failed",
)
_DONE, _BUDGET, _UNBOUNDED, _FAILED = range(4)


@subroutine
def _track_lows(system: System, s: Stepper, lowest: Floats, stock: int, floor: float) -> float:
    """Update each state's minimum. Returns the time at which the stock first fell below `floor`, or NaN."""
    crossing = math.nan
    for i in range(len(lowest)):
        fraction = turning_point(system, s, i) if s.stages[0, i] < 0 < s.rate[i] else 1.0
        value = interpolate(system, s, i, fraction)
        if i == stock and value < floor <= lowest[i]:
            low = 0.0
            for _ in range(40):
                middle = 0.5 * (low + fraction)
                if interpolate(system, s, i, middle) < floor:
                    fraction = middle
                else:
                    low = middle
            crossing = s.clock[TIME] - (1 - fraction) * s.clock[LAST_STEP]
        lowest[i] = min(lowest[i], value, s.y[i])
    return crossing


@kernel
def _integrate(
    system: System,
    parameters: Floats,
    start: Floats,
    horizon: float,
    tolerance: float,
    most_steps: int,
    stock: int,
    floor: float,
    samples: Floats,
    lowest: Floats,
    zero_times: Floats,
) -> tuple[int, int, float, Floats]:
    """Fill `samples` with rows of time and state, thinning them whenever they run out."""
    s = new_stepper(system, parameters, 0, 0)
    restart(system, s, start, tolerance)
    n, capacity = len(start), len(samples)
    copy(start, lowest)
    samples[0, 0] = 0.0
    copy(start, samples[0, 1:])
    count, stride, seen, status = 1, 1, 0, _DONE
    collapse = 0.0 if stock >= 0 and start[stock] < floor else math.nan
    while s.clock[TIME] < horizon and status == _DONE:
        if not advance(system, s, horizon):
            status = _UNBOUNDED if largest_share(system, s) > 15 else _FAILED
            break
        crossing = _track_lows(system, s, lowest, stock, floor)
        collapse = crossing if collapse != collapse else collapse
        gone = int(s.clock[EXTINCT])
        if gone >= 0 and zero_times[gone] != zero_times[gone]:
            zero_times[gone] = s.clock[TIME]
        share = s.clock[LAST_STEP] / horizon
        pieces = 1 if share < 1e-6 else 3 + int(share * capacity / 16)
        for piece in range(1, pieces + 1):
            seen += 1
            if count == capacity - 1:
                count, stride = (count + 1) // 2, 2 * stride
                for k in range(count):
                    copy(samples[2 * k], samples[k])
            if seen % stride == 0:
                samples[count, 0] = s.clock[TIME] - (1 - piece / pieces) * s.clock[LAST_STEP]
                for i in range(n):
                    samples[count, 1 + i] = interpolate(system, s, i, piece / pieces)
                count += 1
        if s.clock[TIME] < horizon:
            status = _BUDGET if s.clock[STEPS] >= most_steps else status
            status = _UNBOUNDED if largest_share(system, s) > 500 else status
    if samples[count - 1, 0] < s.clock[TIME]:
        samples[count, 0] = s.clock[TIME]
        copy(s.y, samples[count, 1:])
        count += 1
    return count, status, collapse, s.clock


def collapse_floor(model: Model, parameters: Mapping[str, float], threshold: float) -> tuple[int, float]:
    """The index of the stock and the size below which it has collapsed; -1 if the model names no stock."""
    if model.fishery is None:
        return -1, 0.0
    return model.state_names.index(model.fishery.stock), threshold * float(stock_capacity(model, parameters))


def simulate(
    model: Model,
    parameters: Mapping[str, float],
    start: Mapping[str, float],
    horizon: float,
    *,
    threshold: float = DEFAULT_THRESHOLD,
    tolerance: float = 1e-10,
    most_steps: int = 100_000,
    most_points: int = 4_000,
) -> Trajectory:
    """Integrate a flow, or iterate a map, from `start` until `horizon`."""
    code, values, state = compiled(model), parameter_vector(model, parameters), start_vector(model, start)
    horizon, system = check_horizon(horizon), code.system
    stock, floor = collapse_floor(model, parameters, threshold)
    if model.discrete:
        return _iterate(model, code, values, state, int(horizon), stock, floor, most_points)
    n = len(state)
    samples, lowest, zero_times = np.empty((max(most_points, 4), 1 + n)), np.empty(n), np.full(n, np.nan)
    level = float(flow_coordinates(system, np.full(n, floor))[stock])
    count, status, collapse, clock = _integrate(
        system, values, flow_coordinates(system, state), horizon, tolerance, most_steps, stock, level,
        samples, lowest, zero_times,
    )  # fmt: skip
    points = samples[:count, 1:]
    states = own_units(system, points)
    states[0] = state
    return Trajectory(
        times=samples[:count, 0].copy(),
        states=states,
        log10=log10_states(system, points),
        log10_min=tuple(log10_states(system, lowest).tolist()),
        status=_STATUSES[status],
        extinction_time=None if np.isnan(zero_times).all() else float(np.nanmin(zero_times)),
        extinct=tuple(name for name, time in zip(model.state_names, zero_times, strict=True) if time >= 0),
        collapse_time=None if math.isnan(collapse) else collapse,
        not_unique=_could_leave_zero(model, code, values, state),
        steps=int(clock[STEPS]),
        stiff=bool(clock[WAS_STIFF]),
    )


def _could_leave_zero(model: Model, code: Compiled, values: Floats, state: Floats) -> tuple[str, ...]:
    """States at zero whose growth rate per head is infinite there, like a root's."""
    doubtful = (state == 0) & (code.system.kinds == SINGULAR)
    if not doubtful.any():
        return ()
    growth = code.flow_rates(flow_coordinates(code.system, state), values)
    return tuple(np.array(model.state_names)[doubtful & (growth == np.inf)].tolist())


def _iterate(
    model: Model,
    code: Compiled,
    values: Floats,
    state: Floats,
    steps: int,
    stock: int,
    floor: float,
    most: int,
) -> Trajectory:
    # A few steps more tell a lost state from a stage that is merely empty for a year.
    n = len(state)
    run = np.empty((steps + 2 + n, n))
    count = iterate(code.system, values, state, run)
    states = run[: min(count, steps + 1)]
    zero_times = {}
    for i in np.flatnonzero(
        (code.system.kinds != FREE) & (run[count - 1] == 0) & (run[:count] != 0).any(axis=0)
    ):
        last = int(np.flatnonzero(run[:count, i])[-1])
        # Decay past the smallest float is not an extinction.
        if last + 1 < len(states) and run[last, i] > 1e-250:
            zero_times[model.state_names[i]] = float(last + 1)
    below = np.flatnonzero((states[:, stock] < floor) & (stock >= 0))
    kept = np.arange(len(states))
    if len(kept) > most:
        kept = np.unique(np.linspace(0, len(kept) - 1, most).astype(int))
    status = _DONE if count > steps else _FAILED if np.isnan(run[count]).any() else _UNBOUNDED
    with np.errstate(all="ignore"):
        return Trajectory(
            times=kept.astype(float),
            states=states[kept],
            log10=np.log10(states[kept]),
            log10_min=tuple(np.log10(states.min(axis=0)).tolist()),
            status=_STATUSES[status],
            extinction_time=min(zero_times.values(), default=None),
            extinct=tuple(zero_times),
            collapse_time=float(below[0]) if len(below) else None,
            not_unique=(),
            steps=len(states) - 1,
            stiff=False,
        )
