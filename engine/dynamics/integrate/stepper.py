"""The adaptive integrator: step-size control (Hairer, Nørsett and Wanner 1993) over two methods.

The stepper works in flow coordinates: the logarithm of each state that divides its own equation, and the
state itself otherwise.

Use: `new_stepper` once, `restart` for each start, then `advance` step by step. After changing
`stepper.parameters` or `stepper.y`, call `refresh`.
"""

import math

from engine.arrays import Floats
from engine.dynamics.integrate.explicit import explicit_step
from engine.dynamics.integrate.implicit import choose_method, implicit_step
from engine.dynamics.integrate.state import (
    DENSE_READY,
    EXTINCT,
    EXTRAPOLATIONS,
    LAST_STEP,
    NEXT_STEP,
    STEPS,
    STIFF,
    TIME,
    TOLERANCE,
    WAS_STIFF,
    Stepper,
    load_jacobian,
    place,
    refresh,
    unit,
)
from engine.jit import call, inlined, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE, SINGULAR, ZERO

_SAFETY = 0.9  # the share taken of the step that the error estimate allows
_MOST_GROWTH, _LEAST_GROWTH = 6.0, 0.2  # of one step over the one before
_MOST_REJECTIONS = 200
_ROUNDING = 4e-16  # a step below this share of the time would not move the clock


@subroutine
def restart(system: System, s: Stepper, start: Floats, tolerance: float) -> None:
    """Begin at time 0 from `start`, in flow coordinates. Sensitivity columns are left as they are."""
    n = len(s.point)
    call(system.scale, s.point, s.parameters, s.scale)
    for i in range(n):
        if not 0 < s.scale[i] < math.inf:
            s.scale[i] = 1.0
        s.held[i] = system.kinds[i] >= FACTOR and start[i] <= ZERO
        s.y[i] = 0.0 if s.held[i] and len(s.y) > n else start[i]
    for i in range(len(s.clock)):
        s.clock[i] = 0.0
    refresh(system, s)
    speed = 1e-6
    for i in range(n):
        speed = max(speed, abs(s.rate[i]) / unit(system, s, i))
    s.clock[NEXT_STEP], s.clock[TOLERANCE], s.clock[EXTINCT] = min(0.05 / speed, 1.0), tolerance, -1.0


@inlined
def _catch_zeros(system: System, s: Stepper) -> None:
    for i in range(len(s.point)):
        kind = system.kinds[i]
        if FREE < kind < FACTOR and s.y[i] <= 0 and (s.y[i] < 0 or s.before[i] > 0):
            place(system.kinds, s.held, s.y, s.point)
            call(system.flow_jacobian, s.point, s.parameters, s.table)
            if s.table[i, 0] < 0 or s.before[i] <= 0 or not math.isfinite(s.table[i, 1 + i]):
                s.y[i] = 0.0
                if s.before[i] > 0:
                    s.clock[EXTINCT] = i
            else:
                s.y[i] = 1e-3 * s.before[i]  # it only decays toward zero; the overshoot was rounding
            refresh(system, s)
        elif kind == SINGULAR and s.rate[i] < 0 and s.clock[LAST_STEP] < 1e-9 * s.clock[TIME]:
            # Where w' = -c exp(-k w), the time left until w diverges is 1 / (dw'/dw).
            load_jacobian(system, s, s.y, s.rate, s.matrix)
            if s.matrix[i, i] * s.clock[TIME] > 1e11:
                s.y[i], s.held[i], s.clock[EXTINCT] = ZERO, True, i
                s.clock[NEXT_STEP] = 1e-6 * s.clock[TIME]
                refresh(system, s)


@subroutine
def advance(system: System, s: Stepper, end: float) -> bool:
    """Take one step, going no further than time `end`. False if no step is accurate enough."""
    clock, trial = s.clock, s.work[0]
    if clock[STEPS] % 8 == 7:
        choose_method(system, s)
    stiff = clock[STIFF] > 0
    copy(s.rate, s.stages[0])
    most_growth = _MOST_GROWTH
    for _ in range(_MOST_REJECTIONS):
        h = min(clock[NEXT_STEP], end - clock[TIME])
        error = implicit_step(system, s, s.y, h, trial) if stiff else explicit_step(system, s, h, trial)
        growth = _SAFETY * error ** (-1 / EXTRAPOLATIONS if stiff else -1 / 8)
        if error <= 1:
            if h == clock[NEXT_STEP] or growth < 1:
                clock[NEXT_STEP] = h * min(growth, most_growth)
            clock[TIME] = end if h == end - clock[TIME] else clock[TIME] + h
            clock[LAST_STEP], clock[DENSE_READY], clock[EXTINCT] = h, 0.0, -1.0
            clock[STEPS] += 1
            clock[WAS_STIFF] = max(clock[WAS_STIFF], clock[STIFF])
            copy(s.y, s.before)
            copy(trial, s.y)
            if stiff:
                refresh(system, s)
            else:
                copy(s.stages[12], s.rate)
            _catch_zeros(system, s)
            return True
        most_growth = 1.0
        clock[NEXT_STEP] = h * (growth if growth > _LEAST_GROWTH else _LEAST_GROWTH)
        if clock[NEXT_STEP] <= _ROUNDING * clock[TIME]:
            break
    return False
