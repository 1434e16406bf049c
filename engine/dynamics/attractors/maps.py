"""The kernel that iterates a map until it is known where a start ends up."""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.attractors.capture import captor, find_targets
from engine.dynamics.attractors.limit_sets import (
    ABSENT,
    ACCURACY_LOST,
    CHAOS,
    CYCLE,
    EXPONENT,
    KIND,
    LOWEST,
    PERIOD,
    POINT,
    QUASI_PERIODIC,
    REASON,
    SOLVER_FAILED,
    UNBOUNDED,
    blank,
    end_at,
    end_at_stationary_point,
)
from engine.dynamics.attractors.periods import (
    APERIODIC,
    DIVERGES,
    INACCURATE,
    UNDEFINED,
    map_attractor,
    nearly_closes,
    peaks_below,
)
from engine.dynamics.attractors.trends import CHANGING, RARE, peak
from engine.dynamics.integrate.coordinates import logarithm_of, to_flow
from engine.dynamics.roots.workspace import Roots
from engine.jit import inlined, kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE
from engine.model.schema import Model

_ROUNDS = (2, 4, 6, 60, 1)  # waits for an orbit to close
_SHORT, _LONG = 2, 3  # those after which its exponent is taken
BRIEF, USUAL, PATIENT = range(3)
_BRIEF_ROUNDS, _LENIENT = 16, 5.0  # in place of the long wait, and how much more error that leaves
_SUNK = -120.0  # a logarithm
_ENDED, _AGAIN = -1, -2
_RETRACED, _BESIDE = 8, 0.02  # so many points in a row, each within this share of an attractor's extent
# A quasi-periodic orbit has an exponent near zero, and a path whose length is steady but not nil.
_SMALL_EXPONENT, _STEADY, _STILL = 1e-3, 0.01, 1e-3
_MOST_KNOWN = 3
_ZERO_EXPONENT, _NEAR_ZERO_EXPONENT = 1e-5, 1e-4  # for its weighted average
# An orbit that repeats so soon and so well is nearing a cycle.
_SHORT_PERIOD, _RECURS, _ROUGHLY_RECURS = 32, 1e-5, 3e-4


def round_length(model: Model) -> int:
    """The steps in each round of waiting. Those of a period map are integrations, and years besides."""
    return 128 if model.period else 512


@inlined
def _size(system: System, orbit: Floats, k: int, i: int) -> float:
    """A packed state counts as zero."""
    return float(orbit[k, i] if system.kinds[i] == FREE else max(orbit[k, i], 0.0))


@subroutine
def _path_length(system: System, orbit: Floats, scale: Floats) -> float:
    length = 0.0
    for i in range(len(scale)):
        for k in range(len(orbit) - 1):
            length += abs(_size(system, orbit, k + 1, i) - _size(system, orbit, k, i)) / scale[i]
    return length


@subroutine
def _retraces(system: System, orbit: Floats, scale: Floats, known: Floats) -> bool:
    """Whether the orbit's end lies along the `known` one, whose rare states it shares."""
    rare = peaks_below(system, orbit, scale, RARE)
    if rare != peaks_below(system, known, scale, RARE):
        return False
    weights = orbit[0]  # its oldest point has served
    for i in range(len(scale)):
        low, high = math.inf, -math.inf
        for k in range(len(known)):
            low, high = min(low, _size(system, known, k, i)), max(high, _size(system, known, k, i))
        weights[i] = 0.0 if rare >> i & 1 else 1 / (high - low + 1e-9 * scale[i])
    for back in range(1, _RETRACED + 1):
        least = math.inf
        for k in range(len(known)):
            gap = 0.0
            for i in range(len(scale)):
                apart = _size(system, orbit, len(orbit) - back, i) - _size(system, known, k, i)
                gap = max(gap, abs(apart) * weights[i])
            least = min(least, gap)
        if not least < _BESIDE:
            return False
    return True


@subroutine
def _is_torus(system: System, orbit: Floats, scale: Floats, smoothed: float, allowed: float) -> bool:
    """A slowly attracting cycle or focus has a small exponent too, but not one of zero.

    Beside a resonance, the average converges so slowly that more of it must be `allowed`.
    """
    if abs(smoothed) < _ZERO_EXPONENT:
        return not nearly_closes(system, orbit, scale, _SHORT_PERIOD, _RECURS)
    return abs(smoothed) < allowed and not nearly_closes(system, orbit, scale, _SHORT_PERIOD, _ROUGHLY_RECURS)


@subroutine
def _drop_sunk(system: System, orbit: Floats, point: Floats) -> bool:
    """Put at zero the states that have sunk far and are still sinking: steps with them are slow."""
    half, dropped = len(orbit) // 2, False
    for i in range(len(point)):
        if system.kinds[i] >= FACTOR and point[i] < _SUNK:
            late = peak(orbit, half, len(orbit), i)
            if late < min(_SUNK, peak(orbit, 0, half, i) + 0.1 * _SUNK):
                point[i], dropped = 0.0, True
    return dropped


@kernel
def _classify_orbit(
    system: System,
    parameters: Floats,
    roots: Roots,
    count: int,
    start: Floats,
    stock: int,
    patience: int,
    drop: bool,
    known: Floats,
    orbit: Floats,
    out: Floats,
) -> int:
    """Fill `out` and return _ENDED, or return the index of one of the `known` orbits that this one joined.

    If it may `drop` sinking states, it returns _AGAIN when the orbit then closes, where they might come back.
    """
    n, late, dropped = len(start), 0.0, False
    point, first, last, held = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n, np.bool_)
    for i in range(n):
        held[i] = start[i] == 0
    targets = find_targets(system, parameters, roots, count, held)
    to_flow(system, start, first)
    copy(start, point)
    soonest = _SHORT
    for radius in targets.radii:
        soonest = (
            _LONG if patience == PATIENT and radius > 0 else soonest
        )  # chaos may yet fall into that equilibrium
    for stage in range(len(_ROUNDS)):
        lenient = _LENIENT if patience == BRIEF and stage == _LONG else 1.0
        rounds = _BRIEF_ROUNDS if lenient > 1 else _ROUNDS[stage]
        period, exponent, smoothed, chaotic, absent = map_attractor(
            system, parameters, point, roots.scale, rounds, _SHORT <= stage <= _LONG, orbit
        )
        if dropped and period != APERIODIC:
            return _AGAIN
        if period == DIVERGES:
            out[KIND] = UNBOUNDED
            return _ENDED
        if period == UNDEFINED:
            out[REASON] = SOLVER_FAILED
            return _ENDED
        copy(orbit[-1], point)
        to_flow(system, point, last)
        out[EXPONENT], out[PERIOD] = exponent if period or stage <= _LONG else out[EXPONENT], max(period, 0)
        caught = captor(system, targets, last, first)
        if caught >= 0:
            end_at(targets, caught, out)
            return _ENDED
        if period == INACCURATE:
            out[REASON] = ACCURACY_LOST
            return _ENDED
        if period == 1 or period < 0:
            end_at_stationary_point(system, targets, last, out)
            return _ENDED
        early, late = late, _path_length(system, orbit, roots.scale)
        for k in range(len(known) if stage == _SHORT - 1 and period == APERIODIC else 0):
            if _retraces(system, orbit, roots.scale, known[k]):
                return k
        if drop and stage < _SHORT and period == APERIODIC:
            dropped |= _drop_sunk(system, orbit, point)
        steady = (
            n > 1
            and abs(exponent) < _SMALL_EXPONENT
            and abs(late / early - 1) < _STEADY * lenient
            and late > _STILL
        )
        if period > 1 or (chaotic and stage >= soonest):
            out[KIND] = CYCLE if period > 1 else CHAOS
        elif (
            steady
            and absent != CHANGING
            and _is_torus(
                system, orbit, roots.scale, smoothed, _NEAR_ZERO_EXPONENT * lenient * (stage == _LONG)
            )
        ):
            out[KIND] = QUASI_PERIODIC
        else:
            continue
        out[ABSENT], watched = absent, max(stock, 0)
        lowest = orbit[0, watched]
        for k in range(len(orbit)):
            lowest = min(lowest, orbit[k, watched])
        out[LOWEST] = lowest if system.kinds[watched] == FREE else logarithm_of(lowest)
        copy(last, out[POINT:])
        return _ENDED
    return _ENDED


@kernel
def classify_map_orbits(
    system: System,
    parameters: Floats,
    roots: Roots,
    count: int,
    starts: Floats,
    stock: int,
    patience: int,
    merge: bool,
    length: int,
    out: Floats,
) -> None:
    """One limit set in `out` for each row of `starts`.

    With `patience`, chaos is watched ten times as long; without, a torus is taken on less evidence.
    With `merge`, an orbit that comes to lie along an earlier one's chaos or torus takes its limit set.
    """
    orbits, owners = np.empty((_MOST_KNOWN + 1, length + 1, starts.shape[1])), np.zeros(_MOST_KNOWN, np.int64)
    known = 0
    for k in range(len(starts)):
        drop, earlier = merge, _AGAIN
        while earlier == _AGAIN:
            blank(out[k])
            earlier = _classify_orbit(
                system,
                parameters,
                roots,
                count,
                starts[k],
                stock,
                patience,
                drop,
                orbits[:known],
                orbits[known],
                out[k],
            )
            drop = False
        if earlier >= 0:
            copy(out[owners[earlier]], out[k])
        elif merge and known < _MOST_KNOWN and (out[k, KIND] == CHAOS or out[k, KIND] == QUASI_PERIODIC):
            owners[known], known = k, known + 1
