"""The kernel that follows a seasonal model in continuous time, stopping at each switch of the seasons."""

import math

from engine.arrays import Floats
from engine.dynamics.integrate.dense import interpolate, turning_point
from engine.dynamics.integrate.sampling import DONE, FAILED, OUT_OF_STEPS, UNBOUNDED_RUN, track_lows
from engine.dynamics.integrate.state import (
    BLOW_UP,
    LAST_STEP,
    NEXT_STEP,
    STEPS,
    TIME,
    largest_share,
    new_stepper,
    refresh,
)
from engine.dynamics.integrate.stepper import advance, restart
from engine.jit import kernel
from engine.model.compiled import System
from engine.model.program import ZERO

LOWEST, HIGHEST, ZERO_TIME = range(3)  # the rows of `marks`
_OVERFLOW = 500  # a `largest_share` that is about to leave the range of floats


@kernel
def trace(
    system: System,
    parameters: Floats,
    seasons: tuple[float, float, float],
    tolerance: float,
    most_steps: int,
    stock: int,
    floor: float,
    times: Floats,
    points: Floats,
    marks: Floats,
) -> tuple[int, int, float, Floats]:
    """Fill `points` at the `times`, from its first row. Returns as `integrate` does.

    `seasons` has the length of the closed season, the period and the longest step.
    """
    closed, period, longest = seasons
    s, switch = new_stepper(system, parameters, 0, 0), len(parameters) - 1
    s.parameters[switch] = closed > 0
    restart(system, s, points[0], tolerance)
    count, status, year = 1, DONE, 0
    collapse = 0.0 if stock >= 0 and points[0, stock] < floor else math.nan
    while count < len(times) and status == DONE:
        shut = s.parameters[switch] > 0
        end = year * period + closed if shut and closed < period else (year + 1) * period
        s.clock[NEXT_STEP] = min(s.clock[NEXT_STEP], longest)
        if s.clock[TIME] < end and not advance(system, s, min(end, times[-1])):
            status = UNBOUNDED_RUN if largest_share(system, s) > BLOW_UP else FAILED
            break
        fall = track_lows(system, s, marks[LOWEST], stock, floor)
        collapse = fall if collapse != collapse else collapse
        for i in range(marks.shape[1]):
            fraction = turning_point(system, s, i) if s.stages[0, i] > 0 > s.rate[i] else 1.0
            marks[HIGHEST, i] = max(marks[HIGHEST, i], interpolate(system, s, i, fraction), s.y[i])
            if s.held[i] and s.before[i] > ZERO and marks[ZERO_TIME, i] != marks[ZERO_TIME, i]:
                marks[ZERO_TIME, i] = s.clock[TIME]
        while count < len(times) and times[count] <= s.clock[TIME]:
            fraction = 1 - (s.clock[TIME] - times[count]) / s.clock[LAST_STEP]
            for i in range(marks.shape[1]):
                points[count, i] = interpolate(system, s, i, fraction)
            count += 1
        if s.clock[TIME] >= end:
            reopens = shut and closed < period
            year += 0 if reopens else 1
            s.parameters[switch] = closed > 0 and not reopens
            refresh(system, s)
        if count < len(times):
            status = OUT_OF_STEPS if s.clock[STEPS] >= most_steps else status
            status = UNBOUNDED_RUN if largest_share(system, s) > _OVERFLOW else status
    return count, status, collapse, s.clock
