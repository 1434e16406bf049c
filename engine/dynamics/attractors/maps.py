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
    UNBOUNDED,
    UNDETERMINED,
    blank,
    end_at,
    end_at_rest,
)
from engine.dynamics.integrate.iteration import DIVERGES, UNDEFINED, map_attractor
from engine.dynamics.integrate.stepper import to_flow
from engine.dynamics.roots.search import Roots
from engine.jit import kernel
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE


@kernel
def _settle_map(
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
    for rounds in (2, 6, 60):
        period, exponent, chaotic = map_attractor(system, parameters, point, roots.scale, rounds, orbit)
        if period in (DIVERGES, UNDEFINED):
            out[KIND] = UNBOUNDED if period == DIVERGES else UNDETERMINED
            return None
        copy(orbit[-1], point)
        to_flow(system, point, last)
        out[EXPONENT], out[PERIOD] = exponent, max(period, 0)
        caught = captor(system, targets, last, first)
        if caught >= 0:
            return end_at(targets, caught, out)
        if period == 1 or period < 0:
            return end_at_rest(system, targets, last, out)
        absent, late = 0, 0.0
        for i in range(n):
            highest = 0.0
            for k in range(len(orbit) - 1):
                highest = max(highest, orbit[k, i])
                late += abs(orbit[k + 1, i] - orbit[k, i]) / roots.scale[i]
            absent |= (system.kinds[i] != FREE and highest < 1e-12 * roots.scale[i]) << i
        steady = rounds > 2 and n > 1 and abs(exponent) < 1e-3 and abs(late / early - 1) < 0.01
        early = late
        if period > 1 or (rounds > 2 and chaotic) or (steady and late > 1e-3):
            out[KIND], out[ABSENT] = CYCLE if period > 1 else CHAOS if chaotic else QUASI_PERIODIC, absent
            for k in range(len(orbit)):
                out[LOWEST] = min(out[LOWEST], orbit[k, max(stock, 0)])
            return to_flow(system, point, out[POINT:])
    return None


@kernel
def settle_maps(
    system: System, parameters: Floats, roots: Roots, count: int, starts: Floats, stock: int, out: Floats
) -> None:
    """One verdict in `out` for each row of `starts`."""
    orbit = np.zeros((513, starts.shape[1]))
    for k in range(len(starts)):
        blank(out[k])
        _settle_map(system, parameters, roots, count, starts[k], stock, orbit, out[k])
