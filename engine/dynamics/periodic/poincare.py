"""The return map of a flow, and the tests made with it: is this a stable cycle, and is this chaos?

The section is where one state turns. It passes through every equilibrium, so it needs no placing.
Section 2 i is the minima of state i, and 2 i + 1 its maxima.
"""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.attractors.capture import Targets, captor
from engine.dynamics.integrate.stepper import (
    LAST_STEP,
    STEPS,
    TIME,
    Stepper,
    advance,
    interpolate,
    new_stepper,
    refresh,
    restart,
    turning_point,
    unit,
)
from engine.jit import inlined, kernel, subroutine
from engine.linear import copy, eigenvalues, factor, solve
from engine.model.compiled import System
from engine.model.program import ZERO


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
def _return(
    system: System, s: Stepper, start: Floats, section: int, after: float, most: int, out: Floats
) -> float:
    """The first crossing later than time `after`. Returns its time, or NaN."""
    restart(system, s, start, 1e-10)
    while s.clock[STEPS] < most and advance(system, s, 3 * after):
        if s.clock[TIME] > after and crossed(s, section):
            time = crossing(system, s, section, out)
            if time > after:
                return time
        if s.clock[TIME] >= 3 * after:
            break
    return math.nan


@kernel
def examine_cycle(
    system: System, s: Stepper, point: Floats, section: int, after: float, size: float, most_steps: int
) -> tuple[float, float, float]:
    """One Newton step on the return map, which moves `point`.

    Returns the period, the largest multiplier's size and the step's length; NaN if the orbit did not return.
    """
    n = len(point)
    shifted, ahead, behind, step = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    slopes, matrix, pivots = np.zeros((n, n)), np.zeros((n, n)), np.zeros(n, np.int64)
    period = _return(system, s, point, section, after, most_steps, step)
    for j in range(n):
        step[j] = 0.0 if point[j] <= ZERO else (step[j] - point[j]) / unit(system, s, j)
        if point[j] > ZERO and period == period:
            nudge = 1e-3 * size
            copy(point, shifted)
            shifted[j] = point[j] + nudge * unit(system, s, j)
            period += 0 * _return(system, s, shifted, section, after, most_steps, ahead)
            shifted[j] = point[j] - nudge * unit(system, s, j)
            period += 0 * _return(system, s, shifted, section, after, most_steps, behind)
            for i in range(n):
                slopes[i, j] = (ahead[i] - behind[i]) / (2 * nudge * unit(system, s, i))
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


@kernel
def flow_exponent(
    system: System, parameters: Floats, targets: Targets, y: Floats, turn: float, most_steps: int
) -> tuple[int, float, float, float]:
    """Follow a disturbance for up to 400 turns from `y` (Benettin and others 1980).

    Returns the target that ended the run (or -1), the largest Lyapunov exponent, its standard error, and the
    relative change in the orbit's extent between the run's halves.
    """
    n, blocks, turns = len(y), 10, 32
    s = new_stepper(system, parameters, 1, 0)
    restart(system, s, y, 1e-7)
    for i in range(n):
        s.y[n + i] = 0.0 if s.held[i] else unit(system, s, i) / (1 + i)
    extents, point = np.zeros((2, 2, n)), np.zeros(n)
    total, squares, alone = 0.0, 0.0, True
    for radius in targets.radii:
        alone = alone and radius == 0  # else the chaos may be a long transient, and gets the whole run
    for block in range(-3, blocks):
        growth, half = 0.0, 2 * max(block, 0) // blocks
        for lap in range(turns):
            refresh(system, s)
            end = s.clock[TIME] + turn
            while s.clock[TIME] < end:
                if s.clock[STEPS] > most_steps or not advance(system, s, end):
                    return -1, math.nan, math.nan, math.nan
                fresh = lap == 0 and block in (0, blocks // 2)
                for i in range(n):
                    point[i] = ZERO if s.held[i] else s.y[i]
                    extents[half, 0, i] = point[i] if fresh else min(extents[half, 0, i], point[i])
                    extents[half, 1, i] = point[i] if fresh else max(extents[half, 1, i], point[i])
            caught = captor(system, targets, point, y)
            if caught >= 0:
                return caught, math.nan, math.nan, math.nan
            length = 0.0
            for i in range(n):
                length += (s.y[n + i] / unit(system, s, i)) ** 2
            for i in range(n):
                s.y[n + i] /= math.sqrt(length)
            growth += 0.5 * math.log(length) / (turns * turn)
        if block >= 0:
            total, squares = total + growth, squares + growth**2
            mean, spread = total / (block + 1), math.sqrt(max(0.0, squares * (block + 1) - total**2))
            if block >= 3 and alone and mean * turn > 0.1 and total > 3 * spread:
                return -1, mean, spread / ((block + 1) * math.sqrt(block)), math.nan
    early, late = 0.0, 0.0
    for i in range(n):
        early += (extents[0, 1, i] - extents[0, 0, i]) / unit(system, s, i)
        late += (extents[1, 1, i] - extents[1, 0, i]) / unit(system, s, i)
    mean = total / blocks
    return -1, mean, math.sqrt(max(0.0, squares / blocks - mean**2) / (blocks - 1)), abs(late / early - 1)
