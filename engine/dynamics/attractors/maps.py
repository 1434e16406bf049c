"""The kernel that iterates a map until it is known where a start ends up."""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.attractors.capture import captor, find_targets
from engine.dynamics.attractors.limit_sets import (
    ABSENT,
    ACCURACY_LOST,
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
    blank,
    end_at,
    end_at_stationary_point,
)
from engine.dynamics.attractors.lyapunov import map_exponent
from engine.dynamics.attractors.periods import DIVERGES, INACCURATE, UNDEFINED, map_attractor, nearly_closes
from engine.dynamics.attractors.trends import CHANGING
from engine.dynamics.integrate.coordinates import logarithm_of, to_flow
from engine.dynamics.roots.workspace import Roots
from engine.jit import kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FREE

_ROUNDS = (2, 6, 60)  # ever longer waits for an orbit to close; the first is too short to judge any other
# A quasi-periodic orbit has an exponent near zero, and a path whose length is steady but not nil.
_SMALL_EXPONENT, _STEADY, _STILL = 1e-3, 0.01, 1e-3
_ZERO_EXPONENT = 1e-5  # for its weighted average
_SHORT_PERIOD, _RECURS = 32, 1e-5  # an orbit that repeats so soon and so well is nearing a cycle


@subroutine
def _path_length(system: System, orbit: Floats, scale: Floats) -> float:
    length = 0.0
    for i in range(len(scale)):
        least = -math.inf if system.kinds[i] == FREE else 0.0
        for k in range(len(orbit) - 1):
            length += abs(max(orbit[k + 1, i], least) - max(orbit[k, i], least)) / scale[i]
    return length


@kernel
def _is_torus(
    system: System, parameters: Floats, orbit: Floats, scale: Floats, absent: int, rounds: int
) -> bool:
    """A slowly attracting cycle or focus has a small exponent too, but not one of zero."""
    if nearly_closes(system, orbit, scale, _SHORT_PERIOD, _RECURS):
        return False
    exponent, _, still_absent = map_exponent(system, parameters, orbit, scale, absent, rounds, True)
    return still_absent == absent and abs(exponent) < _ZERO_EXPONENT


@kernel
def _classify_orbit(
    system: System,
    parameters: Floats,
    roots: Roots,
    count: int,
    start: Floats,
    stock: int,
    patient: bool,
    orbit: Floats,
    out: Floats,
) -> None:
    n, late = len(start), 0.0
    point, first, last, held = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n, np.bool_)
    for i in range(n):
        held[i] = start[i] == 0
    targets = find_targets(system, parameters, roots, count, held)
    to_flow(system, start, first)
    copy(start, point)
    soonest = _ROUNDS[1]
    for radius in targets.radii:
        soonest = (
            _ROUNDS[2] if patient and radius > 0 else soonest
        )  # chaos may yet fall into that equilibrium
    for rounds in _ROUNDS:
        period, exponent, chaotic, absent = map_attractor(
            system, parameters, point, roots.scale, rounds, orbit
        )
        if period == DIVERGES:
            out[KIND] = UNBOUNDED
            return None
        if period == UNDEFINED:
            out[REASON] = SOLVER_FAILED
            return None
        copy(orbit[-1], point)
        to_flow(system, point, last)
        out[EXPONENT], out[PERIOD] = exponent, max(period, 0)
        caught = captor(system, targets, last, first)
        if caught >= 0:
            return end_at(targets, caught, out)
        if period == INACCURATE:
            out[REASON] = ACCURACY_LOST
            return None
        if period == 1 or period < 0:
            return end_at_stationary_point(system, targets, last, out)
        early, late = late, _path_length(system, orbit, roots.scale)
        steady = (
            n > 1 and abs(exponent) < _SMALL_EXPONENT and abs(late / early - 1) < _STEADY and late > _STILL
        )
        if period > 1 or (chaotic and rounds >= soonest):
            out[KIND] = CYCLE if period > 1 else CHAOS
        elif (
            steady
            and absent != CHANGING
            and _is_torus(system, parameters, orbit, roots.scale, absent, rounds)
        ):
            out[KIND] = QUASI_PERIODIC
        else:
            continue
        out[ABSENT], watched = absent, max(stock, 0)
        lowest = orbit[0, watched]
        for k in range(len(orbit)):
            lowest = min(lowest, orbit[k, watched])
        out[LOWEST] = lowest if system.kinds[watched] == FREE else logarithm_of(lowest)
        return copy(last, out[POINT:])
    return None


@kernel
def classify_map_orbits(
    system: System,
    parameters: Floats,
    roots: Roots,
    count: int,
    starts: Floats,
    stock: int,
    patient: bool,
    out: Floats,
) -> None:
    """One limit set in `out` for each row of `starts`. If `patient`, chaos is watched ten times as long."""
    orbit = np.zeros((513, starts.shape[1]))
    for k in range(len(starts)):
        blank(out[k])
        _classify_orbit(system, parameters, roots, count, starts[k], stock, patient, orbit, out[k])
