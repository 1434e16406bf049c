"""What an orbit's iterates under the Poincaré map say: a cycle, a slow drift, or a path already followed."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.dynamics.attractors.limit_sets import ABSENT, CYCLE, KIND, PERIOD, POINT
from engine.dynamics.attractors.trends import RARE
from engine.dynamics.integrate.state import LAST_STEP, STEPS, TIME, TOLERANCE, Stepper, new_stepper, unit
from engine.dynamics.integrate.stepper import advance, restart
from engine.dynamics.periodic.poincare import crossing, examine_cycle, return_gap
from engine.jit import inlined, kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE, ZERO

LAGS = 33
ROUGH = 1e-6  # at this tolerance, a verdict that is plain enough is taken on less evidence
_TRAIL = 400
_FIRST_WINDOW = 24  # steps
_ROUNDING_SWING = 100  # in tolerances: a state that swings less has only turned by rounding
_SMALLEST_LOOP = 1e-5
_UNIT_CIRCLE = 1e-6  # a multiplier this near it is neutral
_ROUGH_CIRCLE, _ROUGH_NOISE = 5e-3, 1e-4  # rough differences err by the one, plus the other over the size
_INVADER_DEPTH = 40.0  # how much rarer, in its logarithm, a state is made to try whether it invades
_NEGLIGIBLE = 1e-10  # a share of a state's typical size
_FIRST_CORRECTION, _SECOND_CORRECTION = 0.03, 1e-3  # the longest Newton steps, as shares of the loop's size

# Entries of Iterates.tally, for the orbit being followed. IN_A_ROW counts the iterates since a start or a
# jump, CROSSINGS all of them, and WAIT those before Newton's method may be tried again. FADING is a mask of
# states, and WINDOW the step at which the section is next chosen.
SECTION, WINDOW, IN_A_ROW, CROSSINGS, WAIT, FAILURES, PUSHES, FADING = range(8)
# Entries of Iterates.sizes: the last loop's, the widest one's in a steady drift, and the last jump's.
LOOP, WIDEST, LAST_JUMP = range(3)


class Iterates(NamedTuple):
    """Work space for one parameter point. It remembers the cycles already confirmed there."""

    stepper: Stepper
    probe: Stepper
    history: Floats  # the latest iterates, newest first: point and time
    loop: (
        Floats  # rows: lows and highs since the last iterate, weights, drift before the last jump, 2 of work
    )
    peaks: Floats  # the highs of the last whole loop
    turns: Floats  # for each section: crossings in this window, and the bluntest of them
    known: Floats  # rows: section (or -1), period, absent mask, radius, point
    trail: Floats  # rows: section, whose start it was, and two iterates in a row
    trail_length: Ints
    tally: Ints
    sizes: Floats


@kernel
def new_iterates(system: System, parameters: Floats) -> Iterates:
    n = len(system.kinds)
    known = np.zeros((16, 4 + n))
    for k in range(len(known)):
        known[k, 0] = -1.0
    return Iterates(
        new_stepper(system, parameters, 0, 0),
        new_stepper(system, parameters, 0, 0),
        np.zeros((LAGS, n + 1)),
        np.zeros((6, n)),
        np.zeros(n),
        np.zeros((2 * n, 2)),
        known,
        np.zeros((_TRAIL, 2 + 2 * n)),
        np.zeros(1, np.int64),
        np.zeros(8, np.int64),
        np.zeros(3),
    )


@subroutine
def gap_product(t: Iterates, first: int, second: int, third: int, fourth: int) -> float:
    """The weighted inner product of two differences between iterates."""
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
def weigh_loop(system: System, t: Iterates) -> tuple[float, int]:
    """Set the weights for the loop just ended. Returns its size, and the states that are gone or fading."""
    s, size, absent = t.stepper, 0.0, 0
    for i in range(len(s.point)):
        low, high, now = t.loop[0, i], t.loop[1, i], t.history[0, i]
        gone, t.loop[2, i], t.peaks[i] = False, 1 / s.scale[i], high
        if system.kinds[i] != FREE:
            fading = high < math.log(RARE * s.scale[i]) and now < t.history[1, i] - 1e-6
            gone = fading or high <= ZERO or (s.held[i] and system.kinds[i] >= FACTOR)
            # Far below its peak, a state's exact size matters less.
            t.loop[2, i] = 0.0 if gone else 1 / (1 + 0.1 * max(high - now, 0.0)) if now > ZERO else 1.0
        absent |= gone << i
        size = size if gone else max(size, (high - low) / unit(system, s, i))
        t.loop[0, i] = t.loop[1, i] = now
    return min(size, 1.0), absent


@subroutine
def pick_section(t: Iterates, current: int) -> int:
    """The section crossed most sharply in the window just ended: a plateau's top would be noise."""
    best = current
    for section in range(len(t.turns)):
        if t.tally[FADING] >> section // 2 & 1:
            t.turns[section, 0] = 0.0  # the cycle that is left without this state would never cross it
    for section in range(len(t.turns)):
        if t.turns[section, 0] > 0 and (t.turns[best, 0] == 0 or t.turns[section, 1] > 5 * t.turns[best, 1]):
            best = section
    for section in range(len(t.turns)):
        t.turns[section, 0] = 0.0
    return best


@subroutine
def begin_orbit(t: Iterates, start: Floats) -> None:
    for k in range(len(t.tally)):
        t.tally[k] = 0
    t.tally[SECTION], t.tally[WINDOW], t.tally[IN_A_ROW] = pick_section(t, 0), _FIRST_WINDOW, -1
    t.sizes[LOOP] = t.sizes[WIDEST] = t.sizes[LAST_JUMP] = 0.0
    copy(start, t.loop[0])
    copy(start, t.loop[1])


@inlined
def note_step(system: System, s: Stepper, loop: Floats, turns: Floats) -> None:
    """Widen the loop by the last step, and note how sharply any state turned in it."""
    for i in range(len(s.point)):
        loop[0, i], loop[1, i] = min(loop[0, i], s.y[i]), max(loop[1, i], s.y[i])
        if s.stages[0, i] * s.rate[i] < 0:
            turn = turns[2 * i + (s.rate[i] < 0)]
            sharpness = abs(s.rate[i] - s.stages[0, i]) / (s.clock[LAST_STEP] * unit(system, s, i))
            turn[0], turn[1] = turn[0] + 1, min(turn[1], sharpness) if turn[0] else sharpness


@subroutine
def review_section(t: Iterates) -> None:
    """End a window of steps. On another section, the iterates begin anew."""
    t.tally[WINDOW] *= 2
    picked = pick_section(t, t.tally[SECTION])
    if picked != t.tally[SECTION]:
        t.tally[SECTION], t.tally[IN_A_ROW], t.sizes[LAST_JUMP] = picked, -1, 0.0


@subroutine
def record_iterate(system: System, t: Iterates) -> bool:
    """Add the last step's crossing of the section. True if there are now whole loops to compare."""
    s, tally, turning = t.stepper, t.tally, t.tally[SECTION] // 2
    for k in range(LAGS - 1, 0, -1):
        copy(t.history[k - 1], t.history[k])
    t.history[0, len(s.point)] = crossing(system, s, tally[SECTION], t.history[0])
    swing = (t.loop[1, turning] - t.loop[0, turning]) / unit(system, s, turning)
    t.sizes[LOOP], tally[FADING] = weigh_loop(system, t)
    if tally[FADING] >> turning & 1:
        tally[WINDOW] = min(tally[WINDOW], int(s.clock[STEPS]))
    if swing < _ROUNDING_SWING * s.clock[TOLERANCE]:
        tally[IN_A_ROW] = -1
        return False
    tally[IN_A_ROW], tally[CROSSINGS], tally[WAIT] = (
        tally[IN_A_ROW] + 1,
        tally[CROSSINGS] + 1,
        tally[WAIT] - 1,
    )
    # The first crossing after a start or a jump may end only part of a loop.
    return not (tally[IN_A_ROW] < 2 or t.sizes[LOOP] < _SMALLEST_LOOP)


@subroutine
def recognise_cycle(t: Iterates, section: int, absent: int, out: Floats) -> bool:
    """Fill `out` if the latest iterate lies beside a cycle that is already confirmed."""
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


@subroutine
def _repels_invaders(system: System, t: Iterates, period: float, lag: int, absent: int, most: int) -> bool:
    """Whether the `absent` states, put on the cycle at `t.loop[4]` in tiny numbers, dwindle there."""
    s, point, now = t.probe, t.loop[4], t.history[0]
    fading = 0
    for i in range(len(point)):
        fading |= (absent >> i & 1 and now[i] > ZERO) << i
        s.work[3, i] = now[i] - _INVADER_DEPTH if fading >> i & 1 else point[i]
    if not fading:
        return True
    restart(system, s, s.work[3], 1e-9)
    for turn in (1, 2):  # the first lets stages and patches find their proportions
        copy(s.y, t.loop[5])
        while s.clock[TIME] < turn * period:
            if s.clock[STEPS] > 2 * most or not advance(system, s, turn * period):
                return False
    for i in range(len(point)):
        if fading >> i & 1 and s.y[i] > ZERO:
            growth = s.y[i] - t.loop[5, i]
            # A state that falls much more slowly than that may be levelling off.
            as_foreseen = now[i] - t.history[lag, i] < 0.5 * growth
            if not (growth < -_UNIT_CIRCLE and (as_foreseen or now[i] < math.log(_NEGLIGIBLE * s.scale[i]))):
                return False
    return True


@subroutine
def _place_on_section(t: Iterates, absent: int) -> None:
    for i in range(t.loop.shape[1]):
        t.loop[4, i] = ZERO if absent >> i & 1 else t.history[0, i]


@kernel
def confirm_cycle(
    system: System, t: Iterates, section: int, lag: int, size: float, absent: int, most: int
) -> int:
    """1 if the last `lag` iterates lie on a stable cycle, which is remembered; -1 if on a neutral one."""
    n, point = t.loop.shape[1], t.loop[4]
    after = t.history[0, n] - t.history[lag, n] - 0.4 * (t.history[0, n] - t.history[1, n])
    period, radius, length, plain = math.nan, math.nan, math.nan, False
    if t.stepper.clock[TOLERANCE] >= ROUGH:
        _place_on_section(t, absent)
        period, radius, length = examine_cycle(system, t.probe, point, section, after, size, most, True)
        plain = not abs(radius - 1) < _ROUGH_CIRCLE + _ROUGH_NOISE / size
    if not plain:
        _place_on_section(t, absent)
        period, radius, length = examine_cycle(system, t.probe, point, section, after, size, most, False)
    if length < _FIRST_CORRECTION * size and radius < 1 - _UNIT_CIRCLE:
        if plain:
            length = return_gap(system, t.probe, point, section, after, most) / (1 - radius)
        else:
            period, radius, length = examine_cycle(system, t.probe, point, section, after, size, most, False)
        closed = length < _SECOND_CORRECTION * size and radius < 1 - _UNIT_CIRCLE
        if closed and _repels_invaders(system, t, period, lag, absent, most):
            for k in range(len(t.known) - 1, 0, -1):
                copy(t.known[k - 1], t.known[k])
            t.known[0, 0], t.known[0, 1], t.known[0, 2] = section, period, absent
            t.known[0, 3] = 0.04 * size * min(1.0, 0.25 + 10 * (1 - radius))
            copy(point, t.known[0, 4:])
            return 1
    return -1 if abs(radius - 1) <= _UNIT_CIRCLE else 0


@subroutine
def join_trail(t: Iterates, section: int, size: float, owner: int) -> int:
    """An earlier start between two of whose iterates the latest one falls, or -1. Extends the trail."""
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
