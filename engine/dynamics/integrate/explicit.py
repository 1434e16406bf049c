"""The explicit method: Dormand-Prince 8(5,3) (Hairer, Nørsett and Wanner 1993), with SciPy's tableau."""

import math

import numpy as np
from scipy.integrate import DOP853

from engine.arrays import Floats
from engine.dynamics.integrate.state import Stepper, derivative, set_error_weights
from engine.jit import inlined
from engine.model.compiled import System

# Rows 0 to 11 make the stages, row 12 the solution, and the rest the interpolant's extra stages.
_A = np.zeros((16, 16))
_A[:12, :12], _A[12, :12], _A[13:] = DOP853.A, DOP853.B, DOP853.A_EXTRA
_E3, _E5 = np.array(DOP853.E3), np.array(DOP853.E5)


@inlined
def stage_point(base: Floats, stages: Floats, row: int, h: float, out: Floats) -> None:
    for i in range(len(out)):
        total = 0.0
        for j in range(row):
            total += _A[row, j] * stages[j, i]
        out[i] = base[i] + h * total


@inlined
def explicit_step(system: System, s: Stepper, h: float, trial: Floats) -> float:
    """Put the solution after a step `h` in `trial`. Returns its error, as a multiple of the tolerance."""
    stages, weights = s.stages, s.work[1]
    for row in range(1, 13):
        stage_point(s.y, stages, row, h, trial)
        derivative(system, s, trial, stages[row])
    set_error_weights(system, s, trial, weights)
    fifth, third = 0.0, 0.0
    for i in range(len(trial)):
        high, low = 0.0, 0.0
        for j in range(13):
            high += _E5[j] * stages[j, i]
            low += _E3[j] * stages[j, i]
        fifth += (high * weights[i]) ** 2
        third += (low * weights[i]) ** 2
    if not fifth + third < 1e300:
        return math.inf  # dividing by an overflow would give no error at all
    return 0.0 if fifth == 0 else abs(h) * fifth / math.sqrt((fifth + 0.01 * third) * len(s.point))
