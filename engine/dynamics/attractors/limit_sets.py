"""The row of numbers in which a kernel describes a start's limit set."""

import math

from engine.arrays import Floats
from engine.dynamics.attractors.capture import Targets, nearest
from engine.jit import subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FREE

UNDETERMINED, EQUILIBRIUM, CYCLE, QUASI_PERIODIC, CHAOS, EXTINCTION, UNBOUNDED = range(7)

# Why a limit set is undetermined. A WANDERING orbit is unsettled even after its exponent was taken.
UNSETTLED, NEUTRAL_ORBIT, SOLVER_FAILED, ACCURACY_LOST, WANDERING = range(5)

# Entries of a row. ROOT is an index among the Roots or -1, ABSENT a bit mask, LOWEST the stock's least
# value on the way and from POINT on stands the point reached, both in flow coordinates.
KIND, ROOT, ABSENT, PERIOD, EXPONENT, ZERO_TIME, LOWEST, REASON, POINT = range(9)

_SAME_POINT = 1e-3  # the distance within which a stationary point is a known equilibrium
GONE = 1e-9  # as a share of a state's typical size


@subroutine
def blank(out: Floats) -> None:
    for i in range(len(out)):
        out[i] = math.nan
    out[KIND], out[ROOT], out[ABSENT], out[LOWEST] = UNDETERMINED, -1, 0, math.inf
    out[REASON] = UNSETTLED


@subroutine
def end_at(targets: Targets, k: int, out: Floats) -> None:
    out[KIND], out[ROOT], out[ABSENT] = EQUILIBRIUM, targets.roots[k], targets.absent[k]
    copy(targets.points[k], out[POINT:])


@subroutine
def end_at_stationary_point(system: System, targets: Targets, y: Floats, out: Floats) -> None:
    """For a point that no stable equilibrium has caught: a saddle, a degenerate point or one of a line."""
    k = nearest(system, targets, y, _SAME_POINT)
    if k >= 0:
        end_at(targets, k, out)
        return
    absent = 0
    for i in range(len(targets.scale)):
        absent |= (system.kinds[i] != FREE and math.exp(y[i]) < GONE * targets.scale[i]) << i
    out[KIND], out[ABSENT] = EQUILIBRIUM, absent
    copy(y, out[POINT:])
