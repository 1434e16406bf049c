"""Dense output: the solution within the last step (Hairer, Nørsett and Wanner 1993)."""

import numpy as np
from scipy.integrate import DOP853

from engine.dynamics.integrate.explicit import stage_point
from engine.dynamics.integrate.implicit import implicit_step
from engine.dynamics.integrate.state import DENSE_READY, LAST_STEP, STIFF, Stepper, derivative
from engine.jit import subroutine
from engine.model.compiled import System
from engine.model.program import ZERO

_D = np.array(DOP853.D)


@subroutine
def _prepare_dense(system: System, s: Stepper) -> None:
    h, dense, stages = s.clock[LAST_STEP], s.dense, s.stages
    early, late = s.work[3], s.work[4]
    if s.clock[STIFF]:
        # Rates are noisy on a stiff problem, so the cubic goes through two inner solutions instead.
        implicit_step(system, s, s.before, h / 3, early)
        implicit_step(system, s, s.before, 2 * h / 3, late)
    else:
        for row in range(13, 16):
            stage_point(s.before, stages, row, h, early)
            derivative(system, s, early, stages[row])
    for i in range(len(s.y)):
        change = s.y[i] - s.before[i]
        dense[0, i] = change
        if s.clock[STIFF]:
            first = 4.5 * (early[i] - s.before[i] - change / 3)
            second = 4.5 * (late[i] - s.before[i] - 2 * change / 3)
            dense[1, i], dense[2, i] = 2 * first - second, 3 * (second - first)
        else:
            dense[1, i] = h * stages[0, i] - change
            dense[2, i] = 2 * change - h * (stages[12, i] + stages[0, i])
        for k in range(4):
            total = 0.0
            for j in range(0 if s.clock[STIFF] else 16):
                total += _D[k, j] * stages[j, i]
            dense[3 + k, i] = h * total
    s.clock[DENSE_READY] = 1.0


@subroutine
def interpolate(system: System, s: Stepper, i: int, fraction: float) -> float:
    """Entry i of y, `fraction` of the way through the last step."""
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
def turning_point(system: System, s: Stepper, i: int) -> float:
    """The fraction of the last step at which state i turned, given that its rate changed sign."""
    if not s.clock[DENSE_READY]:
        _prepare_dense(system, s)
    rising, low, high = s.stages[0, i] > 0, 0.0, 1.0
    for _ in range(44):
        middle = 0.5 * (low + high)
        value, slope = 0.0, 0.0
        for k in range(6, -1, -1):
            value += s.dense[k, i]
            slope = slope * (1 - middle) - value if k % 2 else slope * middle + value
            value *= 1 - middle if k % 2 else middle
        if (slope > 0) == rising:
            low = middle
        else:
            high = middle
    return 0.5 * (low + high)
