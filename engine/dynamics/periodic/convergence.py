"""What an orbit's successive returns to a section say: a cycle, a slow drift, or a path already followed."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.dynamics.attractors.limit_sets import ABSENT, CYCLE, KIND, PERIOD, POINT
from engine.dynamics.integrate.stepper import Stepper, new_stepper, unit
from engine.dynamics.periodic.poincare import examine_cycle
from engine.jit import kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE, ZERO

LAGS = 33
_TRAIL = 400


class Tracker(NamedTuple):
    """Work space for one parameter point. It remembers the cycles already confirmed there."""

    stepper: Stepper
    probe: Stepper
    history: Floats  # the latest returns, newest first: point and time
    loop: Floats  # rows: lows and highs since the last return, weights, the drift before the last jump, work
    turns: Floats  # for each section: crossings in this window, and the bluntest of them
    known: Floats  # rows: section (or -1), period, absent mask, radius, point
    trail: Floats  # rows: section, whose start it was, and two returns in a row
    trail_length: Ints


@kernel
def new_tracker(system: System, parameters: Floats) -> Tracker:
    n = len(system.kinds)
    known = np.zeros((16, 4 + n))
    for k in range(len(known)):
        known[k, 0] = -1.0
    return Tracker(
        new_stepper(system, parameters, 0, 0),
        new_stepper(system, parameters, 0, 0),
        np.zeros((LAGS, n + 1)),
        np.zeros((5, n)),
        np.zeros((2 * n, 2)),
        known,
        np.zeros((_TRAIL, 2 + 2 * n)),
        np.zeros(1, np.int64),
    )


@subroutine
def gap_product(t: Tracker, first: int, second: int, third: int, fourth: int) -> float:
    """The weighted inner product of two differences between returns."""
    total, history = 0.0, t.history
    for i in range(t.loop.shape[1]):
        if t.loop[2, i] > 0:
            total += (
                (history[first, i] - history[second, i])
                * (history[third, i] - history[fourth, i])
                * (t.loop[2, i] ** 2)
            )
    return total


@subroutine
def weigh_loop(system: System, t: Tracker) -> tuple[float, int]:
    """Set the weights for the loop just ended. Returns its size, and the states that are gone or fading."""
    s, size, absent = t.stepper, 0.0, 0
    for i in range(len(s.point)):
        low, high, now = t.loop[0, i], t.loop[1, i], t.history[0, i]
        if system.kinds[i] >= FACTOR:
            gone = s.held[i] or (high < math.log(1e-10 * s.scale[i]) and now < t.history[1, i] - 1e-6)
            # Far below its peak, a state's exact size matters less.
            t.loop[2, i] = 0.0 if gone else 1 / (1 + 0.1 * max(high - now, 0.0))
        else:
            gone = system.kinds[i] != FREE and high < 1e-12 * s.scale[i]
            t.loop[2, i] = 0.0 if gone else 1 / s.scale[i]
        absent |= gone << i
        size = size if gone else max(size, (high - low) / unit(system, s, i))
        t.loop[0, i] = t.loop[1, i] = now
    return min(size, 1.0), absent


@subroutine
def pick_section(t: Tracker, current: int) -> int:
    """The section crossed most sharply in the window just ended: a plateau's top would be noise."""
    best = current
    for section in range(len(t.turns)):
        if t.turns[section, 0] > 0 and (t.turns[best, 0] == 0 or t.turns[section, 1] > 5 * t.turns[best, 1]):
            best = section
    for section in range(len(t.turns)):
        t.turns[section, 0] = 0.0
    return best


@subroutine
def recognise(t: Tracker, section: int, absent: int, out: Floats) -> bool:
    for k in range(len(t.known)):
        if t.known[k, 0] == section and t.known[k, 2] == absent:
            gap = 0.0
            for i in range(t.loop.shape[1]):
                if t.loop[2, i] > 0:
                    gap = max(gap, abs(t.history[0, i] - t.known[k, 4 + i]) * t.loop[2, i])
            if gap < t.known[k, 3]:
                out[KIND], out[PERIOD], out[ABSENT] = CYCLE, t.known[k, 1], absent
                copy(t.known[k, 4:], out[POINT:])
                return True
    return False


@kernel
def confirm(system: System, t: Tracker, section: int, lag: int, size: float, absent: int, most: int) -> int:
    """1 if the last `lag` returns lie on a stable cycle, which is then remembered; -1 if on a neutral one."""
    n, point = t.loop.shape[1], t.loop[4]
    for i in range(n):
        point[i] = ZERO if absent >> i & 1 and system.kinds[i] >= FACTOR else t.history[0, i]
    after = t.history[0, n] - t.history[lag, n] - 0.4 * (t.history[0, n] - t.history[1, n])
    period, radius, length = examine_cycle(system, t.probe, point, section, after, size, most)
    if length < 0.03 * size and radius < 1 - 1e-6:
        period, radius, length = examine_cycle(system, t.probe, point, section, after, size, most)
        if length < 1e-3 * size and radius < 1 - 1e-6:
            for k in range(len(t.known) - 1, 0, -1):
                copy(t.known[k - 1], t.known[k])
            t.known[0, 0], t.known[0, 1], t.known[0, 2] = section, period, absent
            t.known[0, 3] = 0.04 * size * min(1.0, 0.25 + 10 * (1 - radius))
            copy(point, t.known[0, 4:])
            return 1
    return -1 if abs(radius - 1) <= 1e-6 else 0


@subroutine
def plan_jump(t: Tracker, size: float, last_jump: float) -> tuple[float, float]:
    """If the returns drift steadily: how many to skip, and how far off their limit seems. Else zeros."""
    new, old, mixed = gap_product(t, 0, 1, 0, 1), gap_product(t, 1, 2, 1, 2), gap_product(t, 0, 1, 1, 2)
    if not (mixed > 0.995 * math.sqrt(new * old) and 0.6 * old < mixed < 1.2 * old):
        return 0.0, 0.0
    slope = abs(mixed / old - 1)
    if last_jump > 0 and slope < 0.02:
        # Across a jump the drift changes by more than its noise.
        along, before = 0.0, 0.0
        for i in range(t.loop.shape[1]):
            along += (t.history[0, i] - t.history[1, i]) * t.loop[3, i] * t.loop[2, i] ** 2
            before += (t.loop[3, i] * t.loop[2, i]) ** 2
        slope = abs(along / before - 1) / (last_jump + 3)
    drift = math.sqrt(new)
    # A spiral must not be jumped past its centre, but a slow creep with a mere ripple on it can go far.
    reach = 0.25 * (1.0 if drift > 0.2 * size else size)
    return min(6 * max(last_jump, 2.0), 0.5 / slope, reach / drift), drift / slope


@subroutine
def join_trail(t: Tracker, section: int, size: float, owner: int) -> int:
    """An earlier start between two of whose returns the latest return falls, or -1. Extends the trail."""
    n, weights, now = t.loop.shape[1], t.loop[2], t.history[0]
    for row in t.trail[: t.trail_length[0]]:
        if row[0] != section or row[1] == owner:
            continue
        along, length, offset = 0.0, 0.0, 0.0
        for i in range(n):
            if weights[i] > 0:
                stride, gap = (row[2 + n + i] - row[2 + i]) * weights[i], (now[i] - row[2 + i]) * weights[i]
                along, length, offset = along + stride * gap, length + stride**2, offset + gap**2
        if 0 < along < length and offset - along**2 / length < (0.02 * size) ** 2 + 0.01 * min(length, 1.0):
            return int(row[1])
    if t.trail_length[0] < len(t.trail):
        row = t.trail[t.trail_length[0]]
        row[0], row[1] = section, owner
        for i in range(n):
            row[2 + i], row[2 + n + i] = t.history[1, i], now[i]
        t.trail_length[0] += 1
    return -1
