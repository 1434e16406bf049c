"""One run of a model through time."""

import math
from collections.abc import Mapping
from typing import Literal

import numpy as np

from engine.arrays import Floats
from engine.dynamics.attractors.outcomes import collapse_floor
from engine.dynamics.integrate.coordinates import (
    flow_coordinates,
    log10_states,
    own_units,
    packed_to_log10,
    packed_to_own_units,
)
from engine.dynamics.integrate.iteration import iterate
from engine.dynamics.integrate.sampling import DONE, FAILED, UNBOUNDED_RUN, integrate
from engine.dynamics.integrate.state import (
    STEPS,
    WAS_STIFF,
)
from engine.dynamics.results import DEFAULT_THRESHOLD, Reason, Trajectory
from engine.dynamics.seasons.paths import run_through, sample_times
from engine.dynamics.seasons.period_map import PeriodMap, code_of
from engine.model.compiled import Compiled
from engine.model.in_use import model_in_use
from engine.model.inputs import check_horizon, parameter_vector, start_vector
from engine.model.program import FRAGILE_BELOW, FREE, NO_LOGARITHM, SINGULAR
from engine.model.schema import Model
from engine.model.seasons import check_period

_STATUSES: tuple[Literal["done", "budget", "unbounded", "failed"], ...] = (
    "done",
    "budget",
    "unbounded",
    "failed",
)


_REASONS: tuple[Reason | None, ...] = (None, "step-limit", "unbounded", "solver-failed")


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
    model = model_in_use(model, parameters)
    check_period(model, parameters)
    code, values, state = code_of(model), parameter_vector(model, parameters), start_vector(model, start)
    horizon, system = check_horizon(horizon), code.system
    stock, floor = collapse_floor(model, parameters, threshold)
    if model.discrete and not model.period:
        return _iterate(model, code, values, state, int(horizon), stock, floor, most_points)
    n = len(state)
    samples, lowest, zero_times = np.empty((max(most_points, 4), 1 + n)), np.empty(n), np.full(n, np.nan)
    level = float(flow_coordinates(system, np.full(n, floor))[stock])
    begin = flow_coordinates(system, state)
    if isinstance(code, PeriodMap):
        times = sample_times(code, values, horizon, len(samples))
        run = run_through(code, values, begin, times, tolerance, most_steps, stock, level)
        times, points, lowest, _, zero_times, status, collapse, clock = run
    else:
        count, status, collapse, clock = integrate(
            system, values, begin, horizon, tolerance, most_steps, stock, level, samples, lowest, zero_times
        )
        # NumPy is several times as quick on a contiguous array.
        times, points = samples[:count, 0].copy(), samples[:count, 1:].copy()
    states = own_units(system, points)
    states[0] = state
    log10 = log10_states(system, points)
    return Trajectory(
        times=times,
        states=states,
        log10=log10,
        log10_min=tuple(log10_states(system, lowest).tolist()),
        status=_STATUSES[status],
        extinction_time=None if np.isnan(zero_times).all() else float(np.nanmin(zero_times)),
        extinct=tuple(name for name, time in zip(model.state_names, zero_times, strict=True) if time >= 0),
        collapse_time=None if math.isnan(collapse) else collapse,
        not_unique=_could_leave_zero(model, code, values, state),
        steps=int(clock[STEPS]),
        stiff=bool(clock[WAS_STIFF]),
        reason=_REASONS[status],
        inaccurate=_swamped(model, code, values, log10),
    )


def _swamped(model: Model, code: Compiled, values: Floats, log10: Floats) -> tuple[str, ...]:
    """Those states that fell so low that their equations, as written, gave mostly rounding."""
    if not code.system.fragile:
        return ()
    begun = np.logical_or.accumulate(log10 > -np.inf)
    sunk = begun & (log10 < np.log10(FRAGILE_BELOW * code.scale(values)))
    return tuple(
        name for i, name in enumerate(model.state_names) if code.system.fragile >> i & 1 and sunk[:, i].any()
    )


def _could_leave_zero(model: Model, code: Compiled, values: Floats, state: Floats) -> tuple[str, ...]:
    """States at zero whose growth rate per head is infinite there, like a root's."""
    doubtful = (state == 0) & (code.system.kinds == SINGULAR)
    if not doubtful.any():
        return ()
    if isinstance(code, PeriodMap):
        state, values, code = np.append(state, 0.0), np.append(values, float(code.closes)), code.flow
    growth = code.flow_rates(flow_coordinates(code.system, state), values)
    return tuple(np.array(model.state_names)[doubtful & (growth[: len(doubtful)] == np.inf)].tolist())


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
    packed = run[: min(count, steps + 1)]
    states, log10 = packed_to_own_units(code.system, packed), packed_to_log10(code.system, packed)
    zero_times = {}
    for i in np.flatnonzero(
        (code.system.kinds != FREE) & (run[count - 1] == 0) & (run[:count] != 0).any(axis=0)
    ):
        last = int(np.flatnonzero(run[:count, i])[-1])
        # Decay past even the range of logarithms is not an extinction.
        if last + 1 < len(states) and run[last, i] > -math.sqrt(NO_LOGARITHM):
            zero_times[model.state_names[i]] = float(last + 1)
    below = np.flatnonzero((states[:, stock] < floor) & (stock >= 0))
    kept = np.arange(len(states))
    if len(kept) > most:
        kept = np.unique(np.linspace(0, len(kept) - 1, most).astype(int))
    status = DONE if count > steps else FAILED if np.isnan(run[count]).any() else UNBOUNDED_RUN
    return Trajectory(
        times=kept.astype(float),
        states=states[kept],
        log10=log10[kept],
        log10_min=tuple(log10.min(axis=0).tolist()),
        status=_STATUSES[status],
        extinction_time=min(zero_times.values(), default=None),
        extinct=tuple(zero_times),
        collapse_time=float(below[0]) if len(below) else None,
        not_unique=(),
        steps=len(states) - 1,
        stiff=False,
        reason=_REASONS[status],
        inaccurate=_swamped(model, code, values, log10),
    )
