"""The Poincaré map of a flow, and Newton's method on it (Parker and Chua 1989).

The section is where one state turns. It passes through every equilibrium, so it needs no placing.
Section 2 i is the minima of state i, and 2 i + 1 its maxima.
"""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.integrate.dense import interpolate, turning_point
from engine.dynamics.integrate.state import LAST_STEP, STEPS, TIME, Stepper, unit
from engine.dynamics.integrate.stepper import advance, restart
from engine.jit import inlined, kernel, subroutine
from engine.linear import copy, eigenvalues, factor, solve
from engine.model.compiled import System
from engine.model.program import ZERO

_TOLERANCE, _ROUGH_TOLERANCE = 1e-10, 1e-8  # the integrator's
_NUDGE = 1e-3  # for differences, as a share of the loop's size


@inlined
def crossed(s: Stepper, section: int) -> bool:
    before, after = s.stages[0, section // 2], s.rate[section // 2]
    return before > 0 >= after if section % 2 else before < 0 <= after


@subroutine
def crossing(system: System, s: Stepper, section: int, out: Floats) -> float:
    """The time, and in `out` the point, at which the last step crossed the section."""
    fraction = turning_point(system, s, section // 2)
    for i in range(len(s.point)):
        out[i] = interpolate(system, s, i, fraction)
    return s.clock[TIME] - (1 - fraction) * s.clock[LAST_STEP]


@subroutine
def _poincare_map(
    system: System, s: Stepper, start: Floats, section: int, after: float, most: int, rough: bool, out: Floats
) -> float:
    """The first crossing later than time `after`. Returns its time, or NaN."""
    restart(system, s, start, _ROUGH_TOLERANCE if rough else _TOLERANCE)
    while s.clock[STEPS] < most and advance(system, s, 3 * after):
        if s.clock[TIME] > after and crossed(s, section):
            time = crossing(system, s, section, out)
            if time > after:
                return time
        if s.clock[TIME] >= 3 * after:
            break
    return math.nan


@subroutine
def return_gap(system: System, s: Stepper, point: Floats, section: int, after: float, most: int) -> float:
    """Roughly how far from `point` its orbit returns; NaN if it does not."""
    image = s.work[2]
    total = 0 * _poincare_map(system, s, point, section, after, most, True, image)
    for i in range(len(point)):
        total += 0.0 if point[i] <= ZERO else ((image[i] - point[i]) / unit(system, s, i)) ** 2
    return math.sqrt(total)


@kernel
def examine_cycle(
    system: System, s: Stepper, point: Floats, section: int, after: float, size: float, most: int, rough: bool
) -> tuple[float, float, float]:
    """One Newton step on the Poincaré map, which moves `point`. A `rough` one takes a third of the time.

    Returns the period, the largest multiplier's size and the step's length; NaN if the orbit did not return.
    """
    n = len(point)
    shifted, ahead, behind, step = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    slopes, matrix, pivots = np.zeros((n, n)), np.zeros((n, n)), np.zeros(n, np.int64)
    period = _poincare_map(system, s, point, section, after, most, rough, step)
    copy(step, behind)
    for j in range(n):
        step[j] = 0.0 if point[j] <= ZERO else (step[j] - point[j]) / unit(system, s, j)
        if point[j] > ZERO and period == period:
            nudge = _NUDGE * size
            copy(point, shifted)
            shifted[j] = point[j] + nudge * unit(system, s, j)
            period += 0 * _poincare_map(system, s, shifted, section, after, most, rough, ahead)
            if not rough:
                shifted[j] = point[j] - nudge * unit(system, s, j)
                period += 0 * _poincare_map(system, s, shifted, section, after, most, rough, behind)
            for i in range(n):
                change = ahead[i] - behind[i] if point[i] > ZERO else 0.0
                slopes[i, j] = change / ((1 if rough else 2) * nudge * unit(system, s, i))
    if period != period:
        return math.nan, math.nan, math.nan
    radius, length = 0.0, 0.0
    for value in eigenvalues(slopes, n):
        radius = max(radius, abs(value))
    for i in range(n):
        for j in range(n):
            matrix[i, j] = (1.0 if i == j else 0.0) - slopes[i, j]
    factor(matrix, n, pivots)
    solve(matrix, n, pivots, step)
    for i in range(n):
        length += step[i] ** 2
        point[i] += step[i] * unit(system, s, i)
    return period, radius, math.sqrt(length)
