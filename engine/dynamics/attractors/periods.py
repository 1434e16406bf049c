"""The period of a map's attractor, found by waiting for an orbit to close, or else its exponent."""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.attractors.lyapunov import map_exponent
from engine.dynamics.attractors.trends import CHANGING, RARE, peak
from engine.dynamics.integrate.coordinates import logarithm_of
from engine.dynamics.integrate.iteration import iterate
from engine.dynamics.periodic.floquet import map_multipliers
from engine.jit import call, inlined, kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import DEEP, FRAGILE_BELOW, FREE, ZERO

APERIODIC, DIVERGES, DIES_OUT, UNDEFINED, INACCURATE = 0, -1, -2, -3, -4
LONGEST_PERIOD = 256
_CLOSED = 1e-10  # the relative gap at which an orbit has closed
_NEARLY_CLOSED = 1e-6  # and at which a divisor of that period is the true one
_RETURNS = 1e-3  # and at which it is the same cycle without its rare states
_LONG_REST = 30.0  # the logarithm of a growth that would have lifted any rounding off an unstable cycle
_REPELS = 1e-9  # an exponent above this is no rounding
_DEAD, _DIVERGED = 1e-9, 1e9  # as multiples of a state's typical size
_FEWEST_ROUNDS = 6  # for an exponent's standard error


@inlined
def _gap(system: System, now: Floats, then: Floats, scale: Floats, i: int) -> float:
    """Relative for a state that cannot be negative, so that a rare one on the rise never looks settled."""
    if now[i] == then[i]:
        return 0.0
    if system.kinds[i] == FREE:
        return abs(now[i] - then[i]) / (abs(now[i]) + 1e-3 * scale[i])
    return abs(now[i] - then[i]) / (now[i] if now[i] >= 0 else 1 - 0.01 * now[i])


@inlined
def _fading(system: System, now: Floats, then: Floats, scale: Floats, allowed: float) -> int:
    """The mask of the rare states that have fallen since `then`, if all others repeat. Else -1."""
    fading = 0
    for i in range(len(scale)):
        if not _gap(system, now, then, scale, i) < allowed:
            rare = system.kinds[i] != FREE and now[i] < RARE * scale[i]
            if not (rare and logarithm_of(now[i]) < logarithm_of(then[i])):
                return -1
            fading |= 1 << i
    return fading


@subroutine
def peaks_below(system: System, orbit: Floats, scale: Floats, share: float) -> int:
    """The mask of the states that never exceed this share of their typical size."""
    mask = 0
    for i in range(len(scale)):
        if system.kinds[i] != FREE and orbit[-1, i] <= share * scale[i]:
            mask |= (peak(orbit, 0, len(orbit), i) <= logarithm_of(share * scale[i])) << i
    return mask


@subroutine
def _have_sunk(orbit: Floats, states: int) -> bool:
    """Where there is no multiplier to ask: the states are out of all reach, and still falling."""
    half, sunk = len(orbit) // 2, True
    for i in range(orbit.shape[1]):
        if states >> i & 1:
            late = peak(orbit, half, len(orbit), i)
            sunk = sunk and (late <= ZERO or late < min(-DEEP, peak(orbit, 0, half, i)))
    return sunk


@kernel
def _cycle_exponent(system: System, parameters: Floats, cycle: Floats, absent: int) -> float:
    exponent, period = -math.inf, len(cycle) - 1
    for value in map_multipliers(system, parameters, cycle, period, absent):
        exponent = max(exponent, math.log(abs(value)) / period) if value == value else math.inf
    return exponent


@kernel
def _confirm(
    system: System, parameters: Floats, orbit: Floats, scale: Floats, period: int, fading: int
) -> tuple[bool, float]:
    """Whether the orbit ends on the cycle that it has without its `fading` states, and that cycle's exponent.

    If so, the orbit is put on that cycle.
    """
    n, last = len(scale), len(orbit) - 1
    cycle = np.zeros((period + 1, n))
    for i in range(n):
        cycle[0, i] = 0.0 if fading >> i & 1 else orbit[last, i]
    if iterate(system, parameters, cycle[0], cycle) <= period:
        return _have_sunk(orbit, fading), -math.inf
    if _fading(system, cycle[period], cycle[0], scale, _RETURNS) != 0:
        return False, math.nan
    never = peaks_below(system, orbit, scale, 0.0)  # these cannot invade, however well they would grow
    exponent = _cycle_exponent(system, parameters, cycle, never if never < 2**n - 1 else 0)
    if exponent == math.inf and fading:
        return _have_sunk(orbit, fading), -math.inf
    if exponent > _REPELS:
        # It is only passing an unstable cycle, unless it lies exactly on it, as by a symmetry.
        stayed = (
            exponent * last > _LONG_REST and _fading(system, orbit[period], orbit[0], scale, _CLOSED) == 0
        )
        exact = _fading(system, orbit[last], orbit[last - period], scale, 1e-300) == 0
        return fading == 0 and (stayed or exact), exponent
    if fading:
        iterate(system, parameters, cycle[0], orbit)
    return True, exponent


@kernel
def _close(system: System, parameters: Floats, orbit: Floats, scale: Floats) -> tuple[int, float]:
    """The least period of the cycle that the orbit has reached, or APERIODIC, and its exponent."""
    last, refused = len(orbit) - 1, -1
    for period in range(1, min(last, LONGEST_PERIOD) + 1):
        fading = _fading(system, orbit[last], orbit[last - period], scale, _CLOSED)
        if fading < 0 or fading == refused:
            continue
        confirmed, exponent = _confirm(system, parameters, orbit, scale, period, fading)
        if not confirmed:
            refused = fading
            continue
        # An orbit that spirals or flips in can close sooner after several turns than after one.
        for shorter in range(1, period):
            if period % shorter == 0:
                left = _fading(system, orbit[last], orbit[last - shorter], scale, _NEARLY_CLOSED)
                if left >= 0 and left & ~fading == 0:
                    return shorter, exponent
        return period, exponent
    return APERIODIC, math.nan


@subroutine
def nearly_closes(system: System, orbit: Floats, scale: Floats, longest: int, allowed: float) -> bool:
    """Whether the orbit's end repeats that well after at most `longest` steps, with nothing rare about it."""
    rare = peaks_below(system, orbit, scale, RARE)
    for period in range(1, min(longest, len(orbit) - 1) + 1):
        fading = _fading(system, orbit[-1], orbit[-1 - period], scale, allowed)
        if fading >= 0 and fading & ~rare == 0:
            return True
    return False


@subroutine
def _is_swamped(system: System, orbit: Floats, scale: Floats) -> bool:
    """Whether a fragile state falls too low to be trusted. The orbit then ends there."""
    for k in range(1, len(orbit) if system.fragile else 0):
        for i in range(len(scale)):
            if system.fragile >> i & 1 and orbit[k - 1, i] != 0 and orbit[k, i] < FRAGILE_BELOW * scale[i]:
                copy(orbit[k], orbit[-1])
                return True
    return False


@subroutine
def _is_dead(system: System, state: Floats, scale: Floats) -> bool:
    dead = True
    for i in range(len(scale)):
        dead = dead and system.kinds[i] != FREE and state[i] < _DEAD * scale[i]
    return dead


@kernel
def map_attractor(
    system: System,
    parameters: Floats,
    start: Floats,
    scale: Floats,
    rounds: int,
    measure: bool,
    orbit: Floats,
) -> tuple[int, float, float, bool, int]:
    """The period (or a code), the largest exponent, its weighted average, whether it proves chaos, and the
    absent states.

    Waits up to `rounds` lengths of `orbit` for the orbit to close, and leaves its last points in `orbit`.
    If it stays open, the exponent is NaN unless `measure`.
    """
    n, length = len(start), len(orbit) - 1
    copy(start, orbit[length])
    for _ in range(rounds):
        count = iterate(system, parameters, orbit[length], orbit)
        if count <= length:
            for i in range(n):
                if orbit[count, i] != orbit[count, i]:
                    return UNDEFINED, math.nan, math.nan, False, CHANGING
            return DIVERGES, math.nan, math.nan, False, CHANGING
        if _is_swamped(system, orbit, scale):
            return INACCURATE, math.nan, math.nan, False, CHANGING
        period, exponent = _close(system, parameters, orbit, scale)
        if period != APERIODIC:
            dead = period == 1 and _is_dead(system, orbit[length], scale)
            absent = peaks_below(system, orbit[length - period :], scale, math.exp(-DEEP))
            return DIES_OUT if dead else period, exponent, exponent, False, absent
    if not measure:
        return APERIODIC, math.nan, math.nan, False, CHANGING
    rounds, rare = max(rounds, _FEWEST_ROUNDS), peaks_below(system, orbit, scale, RARE)
    exponent, error, smoothed, absent = map_exponent(system, parameters, orbit, scale, rare, rounds)
    if absent not in (CHANGING, rare):
        exponent, error, smoothed, absent = map_exponent(system, parameters, orbit, scale, absent, rounds)
    size = 0.0
    for i in range(n):
        size = max(size, (abs(orbit[length, i]) if system.kinds[i] == FREE else orbit[length, i]) / scale[i])
    if exponent != exponent or size > _DIVERGED:
        return DIVERGES, math.nan, math.nan, False, CHANGING
    chaotic = absent != CHANGING and exponent > max(3 * error, 8.0 / (length * rounds))
    # Chaos that has meanwhile found a cycle was a transient.
    chaotic = chaotic and not nearly_closes(system, orbit, scale, LONGEST_PERIOD, 1e-2 * _NEARLY_CLOSED)
    return APERIODIC, exponent, smoothed, chaotic, absent


@kernel
def map_attractors(
    system: System, parameters: Floats, start: Floats, rounds: int, facts: Floats, tails: Floats
) -> None:
    """`facts` gets rows of period, exponent and chaos, and `tails` each orbit's last points."""
    orbit, scale = np.zeros((LONGEST_PERIOD + 1, len(start))), np.zeros(len(start))
    for row in range(len(parameters)):
        call(system.scale, start, parameters[row], scale)
        period, exponent, _, chaotic, _ = map_attractor(
            system, parameters[row], start, scale, rounds, True, orbit
        )
        facts[row, 0], facts[row, 1], facts[row, 2] = (
            DIVERGES if period == UNDEFINED else APERIODIC if period == INACCURATE else period,
            exponent,
            chaotic,
        )
        for k in range(tails.shape[1] if exponent == exponent else 0):
            copy(orbit[LONGEST_PERIOD - k], tails[row, k])
