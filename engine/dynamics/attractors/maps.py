"""The kernel that iterates a map until it is known where a start ends up."""

import numpy as np

from engine.arrays import Floats
from engine.dynamics.attractors.capture import captor, find_targets
from engine.dynamics.attractors.limit_sets import (
    ABSENT,
    CHAOS,
    CYCLE,
    EXPONENT,
    KIND,
    LOWEST,
    PERIOD,
    POINT,
    QUASI_PERIODIC,
    REASON,
    SOLVER_FAILED,
    UNBOUNDED,
    UNDETERMINED,
    blank,
    end_at,
    end_at_stationary_point,
)
from engine.dynamics.attractors.periods import DIVERGES, UNDEFINED, map_attractor
from engine.dynamics.integrate.coordinates import to_flow
from engine.dynamics.roots.workspace import Roots
from engine.jit import kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE

_ROUNDS = (2, 6, 60)  # ever longer waits for an orbit to close; the first is too short to judge any other
_GONE = 1e-12  # as a share of a state's typical size
# A quasi-periodic orbit has an exponent near zero, and a path whose length is steady but not nil.
_ZERO_EXPONENT, _STEADY, _STILL = 1e-3, 0.01, 1e-3


@subroutine
def _measure_orbit(system: System, orbit: Floats, scale: Floats) -> tuple[int, float]:
    """The mask of the states that it lacks, and the length of its path."""
    absent, length = 0, 0.0
    for i in range(len(scale)):
        highest = 0.0
        for k in range(len(orbit) - 1):
            highest = max(highest, orbit[k, i])
            length += abs(orbit[k + 1, i] - orbit[k, i]) / scale[i]
        absent |= (system.kinds[i] != FREE and highest < _GONE * scale[i]) << i
    return absent, length


@kernel
def _classify_orbit(
    system: System,
    parameters: Floats,
    roots: Roots,
    count: int,
    start: Floats,
    stock: int,
    orbit: Floats,
    out: Floats,
) -> None:
    n, early = len(start), 0.0
    point, first, last, held = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n, np.bool_)
    for i in range(n):
        held[i] = system.kinds[i] >= FACTOR and start[i] == 0
    targets = find_targets(system, parameters, roots, count, held)
    to_flow(system, start, first)
    copy(start, point)
    for rounds in _ROUNDS:
        period, exponent, chaotic = map_attractor(system, parameters, point, roots.scale, rounds, orbit)
        if period in (DIVERGES, UNDEFINED):
            out[KIND] = UNBOUNDED if period == DIVERGES else UNDETERMINED
            out[REASON] = SOLVER_FAILED
            return None
        copy(orbit[-1], point)
        to_flow(system, point, last)
        out[EXPONENT], out[PERIOD] = exponent, max(period, 0)
        caught = captor(system, targets, last, first)
        if caught >= 0:
            return end_at(targets, caught, out)
        if period == 1 or period < 0:
            return end_at_stationary_point(system, targets, last, out)
        absent, late = _measure_orbit(system, orbit, roots.scale)
        steady = (
            rounds > _ROUNDS[0]
            and n > 1
            and abs(exponent) < _ZERO_EXPONENT
            and abs(late / early - 1) < _STEADY
        )
        early = late
        if period > 1 or (rounds > _ROUNDS[0] and chaotic) or (steady and late > _STILL):
            out[KIND], out[ABSENT] = CYCLE if period > 1 else CHAOS if chaotic else QUASI_PERIODIC, absent
            for k in range(len(orbit)):
                out[LOWEST] = min(out[LOWEST], orbit[k, max(stock, 0)])
            return to_flow(system, point, out[POINT:])
    return None


@kernel
def classify_map_orbits(
    system: System, parameters: Floats, roots: Roots, count: int, starts: Floats, stock: int, out: Floats
) -> None:
    """One limit set in `out` for each row of `starts`."""
    orbit = np.zeros((513, starts.shape[1]))
    for k in range(len(starts)):
        blank(out[k])
        _classify_orbit(system, parameters, roots, count, starts[k], stock, orbit, out[k])
