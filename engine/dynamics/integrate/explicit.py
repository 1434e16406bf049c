"""The explicit method: Dormand-Prince 8(5,3) (Hairer, Nørsett and Wanner 1993), with SciPy's tableau."""

import math

import numpy as np
from scipy.integrate import DOP853

from engine.arrays import Floats
from engine.dynamics.integrate.state import SUMS, Stepper, derivative, set_error_weights
from engine.jit import call, inlined
from engine.model.compiled import System

# Row j has the weight of stage j in each sum: those of stages 1 to 11, the solution, and two error estimates.
_SOLUTION, _FIFTH, _THIRD = 11, 12, 13
_WEIGHTS = np.zeros((13, SUMS))
_WEIGHTS[:12, :_SOLUTION], _WEIGHTS[:12, _SOLUTION] = DOP853.A[1:].T, DOP853.B
_WEIGHTS[:, _FIFTH], _WEIGHTS[:, _THIRD] = DOP853.E5, DOP853.E3


@inlined
def explicit_step(system: System, s: Stepper, h: float, trial: Floats) -> float:
    """Put the solution after a step `h` in `trial`. Returns its error, as a multiple of the tolerance."""
    stages, sums, weights = s.stages, s.sums, s.work[1]
    width = sums.shape[1]  # with a constant, LLVM would unroll the loops and so not vectorise them
    plain = len(trial) == len(s.point)
    for i in range(len(trial)):
        plain = plain and not s.held[i]
        for k in range(width):
            sums[i, k] = 0.0
    for j in range(12):
        # Each stage goes into all the sums at once: a loop of fixed length, that the next rate overlaps.
        for i in range(len(trial)):
            rate = stages[j, i]
            trial[i] = s.y[i] + h * (sums[i, j] + _WEIGHTS[j, j] * rate)
            for k in range(width):
                sums[i, k] += _WEIGHTS[j, k] * rate
        if plain:
            call(system.flow, trial, s.parameters, stages[j + 1])
        else:
            derivative(system, s, trial, stages[j + 1])
    set_error_weights(system, s, trial, weights)
    fifth, third = 0.0, 0.0
    for i in range(len(trial)):
        fifth += ((sums[i, _FIFTH] + _WEIGHTS[12, _FIFTH] * stages[12, i]) * weights[i]) ** 2
        third += ((sums[i, _THIRD] + _WEIGHTS[12, _THIRD] * stages[12, i]) * weights[i]) ** 2
    if not fifth + third < 1e300:
        return math.inf  # dividing by an overflow would give no error at all
    return 0.0 if fifth == 0 else abs(h) * fifth / math.sqrt((fifth + 0.01 * third) * len(s.point))
