"""The method for stiff stretches, and the test for them.

Extrapolated linearly implicit Euler (Hairer and Wanner 1996).
"""

import math

from engine.arrays import Floats
from engine.dynamics.integrate.state import (
    EXTRAPOLATIONS,
    NEXT_STEP,
    STIFF,
    STIFF_VOTES,
    Stepper,
    derivative,
    load_jacobian,
    set_error_weights,
)
from engine.jit import subroutine
from engine.linear import copy, factor, solve
from engine.model.compiled import System
from engine.model.program import FREE

_STABLE_REACH = 3.0  # the step times the fastest rate, beyond which stability limits the explicit method
_VOTES_TO_ENTER, _VOTES_TO_LEAVE = 5, 2  # tests in a row that change the method


@subroutine
def implicit_step(system: System, s: Stepper, start: Floats, h: float, trial: Floats) -> float:
    """As `explicit_step`, from `start`, whose rate is in the first stage."""
    n, size = len(s.point), len(trial)
    slope, weights, rows, jacobian = s.work[2], s.work[1], s.work[5:], s.stages[1:]
    load_jacobian(system, s, start, jacobian)
    for order in range(EXTRAPOLATIONS):
        small, change = h / (order + 1), rows[order]
        for i in range(n):
            for j in range(n):
                s.matrix[i, j] = (1.0 if i == j else 0.0) - small * jacobian[i, j]
        if not factor(s.matrix, n, s.pivots) > 0:
            return math.inf  # the step outruns a growing mode, which it would wrongly damp
        for substep in range(order + 1):
            if substep == 0:
                copy(s.stages[0], slope)
            else:
                derivative(system, s, trial, slope)
            for offset in range(0, size, n):
                solve(s.matrix, n, s.pivots, slope[offset:])
            for i in range(size):
                change[i] = small * slope[i] + (change[i] if substep else 0.0)
                trial[i] = start[i] + change[i]
        for k in range(order - 1, -1, -1):
            for i in range(size):
                rows[k, i] = rows[k + 1, i] + (rows[k + 1, i] - rows[k, i]) / ((order + 1) / (k + 1) - 1)
    for i in range(size):
        trial[i] = start[i] + rows[0, i]
    for i in range(n):
        # No rate is taken at the step's end, so a state returning from near zero must come in small steps.
        reach = max(start[i], math.log(s.scale[i]) - 35) + 2
        if system.kinds[i] != FREE and not s.held[i] and trial[i] > reach:
            return math.inf
    if system.fed:
        derivative(system, s, trial, slope)
        for i in range(n):
            if slope[i] == math.inf:
                return math.inf  # a held state has begun to be fed
    set_error_weights(system, s, trial, weights)
    total = 0.0
    for i in range(size):
        total += ((rows[0, i] - rows[1, i]) * weights[i]) ** 2
    return math.sqrt(total / n)


@subroutine
def choose_method(system: System, s: Stepper) -> None:
    """Go implicit while stability, not accuracy, is what limits the explicit step."""
    n, matrix = len(s.point), s.matrix
    load_jacobian(system, s, s.y, matrix)
    # Traces of powers bound the fastest rate from below, whatever the states' units.
    first, second, third = 0.0, 0.0, 0.0
    for i in range(n):
        first = max(first, abs(matrix[i, i]))
        for j in range(n):
            second += matrix[i, j] * matrix[j, i]
            for k in range(n):
                third += matrix[i, j] * matrix[j, k] * matrix[k, i]
    reach = abs(s.clock[NEXT_STEP]) * max(first, math.sqrt(abs(second) / n), abs(third / n) ** (1 / 3))
    other_is_better = reach < _STABLE_REACH if s.clock[STIFF] else reach > _STABLE_REACH
    s.clock[STIFF_VOTES] = s.clock[STIFF_VOTES] + 1 if other_is_better else 0.0
    if s.clock[STIFF_VOTES] >= (_VOTES_TO_LEAVE if s.clock[STIFF] else _VOTES_TO_ENTER):
        s.clock[STIFF], s.clock[STIFF_VOTES] = 1 - s.clock[STIFF], 0.0
