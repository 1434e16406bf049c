"""The kernel that integrates a flow to a horizon, and records its samples, minima and extinctions."""

import math

from engine.arrays import Floats
from engine.dynamics.integrate.dense import interpolate, interpolate_inline, turning_point
from engine.dynamics.integrate.state import (
    BLOW_UP,
    LAST_STEP,
    STEPS,
    TIME,
    Stepper,
    largest_share,
    new_stepper,
)
from engine.dynamics.integrate.stepper import advance, restart
from engine.jit import kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import ZERO

DONE, OUT_OF_STEPS, UNBOUNDED_RUN, FAILED = range(4)
_OVERFLOW = 500  # a `largest_share` that is about to leave the range of floats
_UNSEEN = 1e-6  # as a share of the horizon


@subroutine
def track_lows(system: System, s: Stepper, lowest: Floats, stock: int, floor: float) -> float:
    """Update each state's minimum. Returns the time at which the stock first fell below `floor`, or NaN."""
    crossing = math.nan
    for i in range(len(lowest)):
        fraction = turning_point(system, s, i) if s.stages[0, i] < 0 < s.rate[i] else 1.0
        value = interpolate(system, s, i, fraction) if fraction < 1 else s.y[i]
        if i == stock and value < floor <= lowest[i]:
            low = 0.0
            for _ in range(40):
                middle = 0.5 * (low + fraction)
                if interpolate(system, s, i, middle) < floor:
                    fraction = middle
                else:
                    low = middle
            crossing = s.clock[TIME] - (1 - fraction) * s.clock[LAST_STEP]
        lowest[i] = min(lowest[i], value, s.y[i])
    return crossing


@subroutine
def _sample_step(
    system: System, s: Stepper, horizon: float, samples: Floats, count: int, stride: int, seen: int
) -> tuple[int, int, int]:
    """Keep every `stride`-th of the points `seen`, and halve the `count` kept whenever they run out."""
    share, capacity = s.clock[LAST_STEP] / horizon, len(samples)
    pieces = 1 if share < 1e-6 else 3 + int(share * capacity / 16)
    for piece in range(1, pieces + 1):
        seen += 1
        if count == capacity - 1:
            count, stride = (count + 1) // 2, 2 * stride
            for k in range(count):
                copy(samples[2 * k], samples[k])
        if seen % stride == 0:
            samples[count, 0] = s.clock[TIME] - (1 - piece / pieces) * s.clock[LAST_STEP]
            for i in range(len(s.point)):
                samples[count, 1 + i] = interpolate_inline(system, s, i, piece / pieces)
            count += 1
    return count, stride, seen


@kernel
def integrate(
    system: System,
    parameters: Floats,
    start: Floats,
    horizon: float,
    tolerance: float,
    most_steps: int,
    stock: int,
    floor: float,
    samples: Floats,
    lowest: Floats,
    zero_times: Floats,
) -> tuple[int, int, float, Floats]:
    """Fill `samples` with rows of time and state. Returns their number, the status, the time at which the
    stock fell below `floor` (or NaN), and the stepper's clock."""
    s = new_stepper(system, parameters, 0, 0)
    restart(system, s, start, tolerance)
    copy(start, lowest)
    samples[0, 0] = 0.0
    copy(start, samples[0, 1:])
    count, stride, seen, status = 1, 1, 0, DONE
    left_zero = -math.inf
    collapse = 0.0 if stock >= 0 and start[stock] < floor else math.nan
    while s.clock[TIME] < horizon and status == DONE:
        if not advance(system, s, horizon):
            status = UNBOUNDED_RUN if largest_share(system, s) > BLOW_UP else FAILED
            break
        fall = track_lows(system, s, lowest, stock, floor)
        collapse = fall if collapse != collapse else collapse
        for i in range(len(start)):
            if s.held[i] and s.before[i] > ZERO and zero_times[i] != zero_times[i]:
                zero_times[i] = s.clock[TIME]
            if s.before[i] <= ZERO < s.y[i]:
                left_zero = s.clock[TIME]
        # The first moments off zero would stretch a logarithmic axis over a dozen empty decades.
        if s.clock[TIME] - left_zero > _UNSEEN * horizon:
            count, stride, seen = _sample_step(system, s, horizon, samples, count, stride, seen)
        if s.clock[TIME] < horizon:
            status = OUT_OF_STEPS if s.clock[STEPS] >= most_steps else status
            status = UNBOUNDED_RUN if largest_share(system, s) > _OVERFLOW else status
    if samples[count - 1, 0] < s.clock[TIME]:
        samples[count, 0] = s.clock[TIME]
        copy(s.y, samples[count, 1:])
        count += 1
    return count, status, collapse, s.clock
