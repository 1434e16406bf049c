"""Periodic orbits of maps."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from engine.arrays import Floats
from engine.dynamics.integrate.coordinates import packed_to_log10, packed_to_own_units
from engine.dynamics.integrate.iteration import iterate
from engine.dynamics.periodic.floquet import NEUTRAL_MULTIPLIER, map_multipliers
from engine.dynamics.results import Cycle
from engine.dynamics.roots.search import SPREAD
from engine.dynamics.seasons.paths import with_years
from engine.jit import call, inner_kernel
from engine.model.compiled import Compiled, System
from engine.model.program import FREE

_STARTS = 40


@inner_kernel
def linearise_map(
    system: System, parameters: Floats, states: Floats, images: Floats, jacobians: Floats
) -> None:
    """The image and the Jacobian at each of `states[k]`, for `parameters[k]`. Stocks are held at zero."""
    n = states.shape[2]
    for k in range(len(states)):
        for j in range(states.shape[1]):
            call(system.plain, states[k, j], parameters[k], images[k, j])
            call(system.plain_jacobian, states[k, j], parameters[k], jacobians[k, j])
            for i in range(n):
                if system.kinds[i] != FREE and images[k, j, i] < 0:
                    images[k, j, i] = 0.0
                    for column in range(n):
                        jacobians[k, j, i, column] = 0.0


@inner_kernel
def iterate_each(system: System, parameters: Floats, orbit: Floats, tails: Floats) -> None:
    """Carry on each of `tails` for the length of the workspace `orbit`. One that escapes ends in NaN."""
    for k in range(len(tails)):
        bounded = iterate(system, parameters[k], tails[k, -1], orbit) == len(orbit)
        for j in range(tails.shape[1]):
            for i in range(tails.shape[2]):
                tails[k, j, i] = orbit[j - tails.shape[1], i] if bounded else np.nan


def map_cycle(system: System, values: Floats, state: Floats, period: int) -> Cycle:
    """The cycle through a packed state."""
    states = np.empty((period + 1, len(state)))
    iterate(system, values, state, states)
    multipliers = map_multipliers(system, values, states, period, 0)
    states[-1] = states[0]
    states, log10 = packed_to_own_units(system, states), packed_to_log10(system, states)
    radius = abs(multipliers).max()
    return Cycle(
        period=float(period),
        stable=None if abs(radius - 1) < NEUTRAL_MULTIPLIER else bool(radius < 1),
        multipliers=tuple(multipliers[np.argsort(-abs(multipliers))].tolist()),
        times=np.arange(period + 1.0),
        states=states,
        log10=log10,
        minimum=tuple(states.min(axis=0).tolist()),
        maximum=tuple(states.max(axis=0).tolist()),
        log10_min=tuple(log10.min(axis=0).tolist()),
        error=0.0,
    )


def _solve_period(code: Compiled, values: Floats, state: Floats, period: int, scale: Floats) -> Floats | None:
    """Newton's method on the map's `period`-th iterate. None unless that is the orbit's least period."""
    orbit, identity = np.empty((period + 1, len(state))), np.eye(len(state))
    free = code.system.kinds == FREE
    for _ in range(16):
        if iterate(code.system, values, state, orbit) <= period:
            return None
        orbit = packed_to_own_units(code.system, orbit)
        gaps = (abs(orbit[1:] - state) / scale).max(axis=1)
        if gaps[-1] < 1e-13:
            return state if gaps[:-1].min() > 1e-5 else None
        slope = identity
        for point, image in pairwise(orbit):
            slope = (code.jacobian(point, values) * (free | (image != 0))[:, None]) @ slope
        try:
            state = state + np.linalg.solve(identity - slope, orbit[-1] - state)
        except np.linalg.LinAlgError:
            return None
        state = np.where(free, state, np.maximum(state, 0))
    return None


def search_map_cycles(code: Compiled, values: Floats, periods: Iterable[int]) -> list[Cycle]:
    """Orbits of the given periods, stable or not, from a spread of starts. Some may be listed twice."""
    scale, free = code.scale(values), code.system.kinds == FREE
    starts = scale * (SPREAD[:_STARTS, : len(scale)] * (1 + free) - free)
    with np.errstate(all="ignore"):
        found = [(_solve_period(code, values, start, k, scale), k) for k in periods for start in starts]
    cycles = (map_cycle(code.system, values, state, period) for state, period in found if state is not None)
    return [with_years(code, values, cycle) for cycle in cycles]
