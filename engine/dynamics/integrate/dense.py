"""Dense output: the solution within the last step (Hairer, Nørsett and Wanner 1993)."""

import numpy as np
from scipy.integrate import DOP853

from engine.dynamics.integrate.implicit import implicit_step
from engine.dynamics.integrate.state import DENSE_READY, LAST_STEP, STIFF, Stepper, derivative
from engine.jit import inlined, subroutine
from engine.model.compiled import System
from engine.model.program import ZERO

_EXTRA, _D = np.array(DOP853.A_EXTRA), np.array(DOP853.D)  # the interpolant's three stages, and its weights
_FIRST_USED = 5  # stages 1 to 4 have no weight in either
_LOCATED = 3e-14  # of a turning point, as a share of the step


@subroutine
def _prepare_stiff(system: System, s: Stepper) -> None:
    """Rates are noisy on a stiff problem, so the cubic goes through two inner solutions instead."""
    h, dense, early, late = s.clock[LAST_STEP], s.dense, s.work[3], s.work[4]
    implicit_step(system, s, s.before, h / 3, early)
    implicit_step(system, s, s.before, 2 * h / 3, late)
    for i in range(len(s.y)):
        change = s.y[i] - s.before[i]
        first = 4.5 * (early[i] - s.before[i] - change / 3)
        second = 4.5 * (late[i] - s.before[i] - 2 * change / 3)
        dense[0, i], dense[1, i], dense[2, i] = change, 2 * first - second, 3 * (second - first)
        for k in range(4):
            dense[3 + k, i] = 0.0


@subroutine
def _prepare_dense(system: System, s: Stepper) -> None:
    h, dense, stages, trial = s.clock[LAST_STEP], s.dense, s.stages, s.work[3]
    s.clock[DENSE_READY] = 1.0
    if s.clock[STIFF]:
        _prepare_stiff(system, s)
        return
    for row in range(3):
        for i in range(len(trial)):
            total = _EXTRA[row, 0] * stages[0, i]
            for j in range(_FIRST_USED, 13 + row):
                total += _EXTRA[row, j] * stages[j, i]
            trial[i] = s.before[i] + h * total
        derivative(system, s, trial, stages[13 + row])
    for i in range(len(s.y)):
        change = s.y[i] - s.before[i]
        dense[0, i], dense[1, i] = change, h * stages[0, i] - change
        dense[2, i] = 2 * change - h * (stages[12, i] + stages[0, i])
        for k in range(4):
            total = _D[k, 0] * stages[0, i]
            for j in range(_FIRST_USED, 16):
                total += _D[k, j] * stages[j, i]
            dense[3 + k, i] = h * total


@inlined
def interpolate_inline(system: System, s: Stepper, i: int, fraction: float) -> float:
    """For the one hot loop: inlining it everywhere would take long to compile."""
    if fraction >= 1:
        return s.y[i]
    if s.y[i] <= ZERO or s.before[i] <= ZERO:
        return s.before[i]
    if not s.clock[DENSE_READY]:
        _prepare_dense(system, s)
    value = 0.0
    for k in range(6, -1, -1):
        value = (value + s.dense[k, i]) * (1 - fraction if k % 2 else fraction)
    return value + s.before[i]


@subroutine
def interpolate(system: System, s: Stepper, i: int, fraction: float) -> float:
    """Entry i of y, `fraction` of the way through the last step."""
    return interpolate_inline(system, s, i, fraction)


@subroutine
def turning_point(system: System, s: Stepper, i: int) -> float:
    """The fraction of the last step at which state i turned, given that its rate changed sign."""
    if not s.clock[DENSE_READY]:
        _prepare_dense(system, s)
    rising, low, high, at = s.stages[0, i] > 0, 0.0, 1.0, 0.5
    for _ in range(60):  # Newton's method on the slope, kept within a bracket by bisection
        value, slope, bend = 0.0, 0.0, 0.0
        for k in range(6, -1, -1):
            term, sign = (1 - at, -1.0) if k % 2 else (at, 1.0)
            value += s.dense[k, i]
            value, slope, bend = value * term, slope * term + sign * value, bend * term + 2 * sign * slope
        low, high = (at, high) if (slope > 0) == rising else (low, at)
        last, at = at, at - slope / bend
        if not low <= at <= high:
            at = 0.5 * (low + high)
        if abs(at - last) < _LOCATED:
            break
    return at
