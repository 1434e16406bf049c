"""The adaptive integrator: step-size control (Hairer, Nørsett and Wanner 1993) over two methods.

The stepper works in flow coordinates: the logarithm of each state that cannot be negative, and the state
itself otherwise.

Use: `new_stepper` once, `restart` for each start, then `advance` step by step. After changing
`stepper.parameters` or `stepper.y`, call `refresh`.
"""

import math

from engine.arrays import Floats
from engine.dynamics.integrate.boundary import any_plunges, catch_zeros, instant_of, is_abrupt, leap
from engine.dynamics.integrate.explicit import explicit_step
from engine.dynamics.integrate.implicit import choose_method, implicit_step
from engine.dynamics.integrate.state import (
    DENSE_READY,
    EXTINCT,
    EXTRAPOLATIONS,
    IDEAL_STEP,
    LAST_STEP,
    NEXT_STEP,
    STEPS,
    STIFF,
    TIME,
    TIME_SCALE,
    TOLERANCE,
    WAS_STIFF,
    Stepper,
    elapsed,
    refresh,
    unit,
)
from engine.jit import call, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE, ZERO

_SAFETY = 0.9  # the share taken of the step that the error estimate allows
_MOST_GROWTH, _LEAST_GROWTH = 6.0, 0.2  # of one step over the one before
_MEASURABLE_GROWTH = 1.6  # an error that allows more is too small to show a trend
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
        s.held[i] = system.kinds[i] != FREE and start[i] <= ZERO
        s.y[i] = 0.0 if s.held[i] and len(s.y) > n else start[i]
    for i in range(len(s.clock)):
        s.clock[i] = 0.0
    refresh(system, s)
    speed, fastest = 1e-6, 1e-6
    for i in range(n):
        rate = abs(s.rate[i]) / unit(system, s, i) if not s.held[i] else 0.0
        # An inflow makes a tiny state's logarithm race, which says nothing of the model's pace.
        share = min(1.0, math.exp(s.y[i]) / s.scale[i]) if FREE < system.kinds[i] < FACTOR else 1.0
        if rate < math.inf:
            speed, fastest = max(speed, rate * share), max(fastest, rate)
    s.clock[NEXT_STEP], s.clock[TIME_SCALE] = min(0.05 / fastest, 1.0), min(0.05 / speed, 1.0)
    s.clock[TOLERANCE], s.clock[EXTINCT] = tolerance, -1.0


@subroutine
def advance(system: System, s: Stepper, end: float) -> bool:
    """Take one step, going no further than time `end`. False if no step is accurate enough."""
    clock, trial = s.clock, s.work[0]
    if system.fed and is_abrupt(system, s) and leap(system, s, end):
        return True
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
            # Expecting a shrinking step to go on shrinking halves the rejections (Gustafsson 1994).
            trend = max(_LEAST_GROWTH, min(1.0, h * growth / clock[IDEAL_STEP]))
            clock[IDEAL_STEP] = 0.0 if stiff else h * min(growth, _MEASURABLE_GROWTH)
            if h == clock[NEXT_STEP] or growth < 1:
                clock[NEXT_STEP] = h * min(growth * trend, most_growth)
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
            if any_plunges(s):
                catch_zeros(system, s)
            return True
        if system.fed and h < _LEAST_GROWTH * instant_of(s) and leap(system, s, end):
            return True
        most_growth = 1.0
        clock[NEXT_STEP] = h * (growth if growth > _LEAST_GROWTH else _LEAST_GROWTH)
        if clock[NEXT_STEP] <= _ROUNDING * (elapsed(s) if system.fed else clock[TIME]):
            break
    return system.fed and leap(system, s, end)
