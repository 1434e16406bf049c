"""The largest Lyapunov exponent, from the growth of a renormalised disturbance (Benettin and others 1980).

Disturbances stay within the face that lacks the `absent` states: whether those invade is another question.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.dynamics.attractors.capture import Targets, captor
from engine.dynamics.attractors.trends import CHANGING, absent_states, peak
from engine.dynamics.integrate.iteration import iterate, push_tangents
from engine.dynamics.integrate.state import LAST_STEP, STEPS, TIME, Stepper, new_stepper, refresh, unit
from engine.dynamics.integrate.stepper import advance, restart
from engine.jit import inlined, kernel, subroutine
from engine.model.compiled import System
from engine.model.program import FREE, ZERO

_TOLERANCE, _BRIEF_TOLERANCE = 1e-7, 1e-5  # the integrator's
TURNS = 32  # in a block, unless the run is brief
_BLOCKS = 10  # whose scatter gives the standard error
_DISCARDED_BLOCKS = 3  # which turn the disturbance into the fastest direction; one in a brief run
_STRETCH = 8  # steps of a map that share a weight
_PLAIN_CLOSING = 1.5  # the logarithm by which a disturbance shrinks in a block
_PLAIN_CHAOS = 0.1  # growth in a turn that needs no whole run to be sure of


class Wandering(NamedTuple):
    """What a long run of a flow showed. Exponents are across the flow, so a stable cycle's is negative."""

    caught: int  # the target that ended the run, or -1
    absent: int  # as `absent_states` gives it
    exponent: float
    error: float  # its standard error
    latest: float  # the exponent in the last block
    smoothed: float  # its weighted average, which converges fast on a torus
    change: float  # the relative change in the orbit's extent between the run's halves


@inlined
def _window(share: float) -> float:
    """A weight of mean 1 that vanishes smoothly at both ends of a run (Das and Yorke 2018)."""
    return 8 / 3 * math.sin(math.pi * share) ** 4


@kernel
def map_exponent(
    system: System, parameters: Floats, orbit: Floats, scale: Floats, absent: int, rounds: int
) -> tuple[float, float, float, int]:
    """Continue the orbit. Returns the exponent, its standard error over the rounds, its weighted average,
    and the absent states."""
    n, length = orbit.shape[1], len(orbit) - 1
    work, vector, peaks = np.zeros((n + 3, n)), np.zeros((1, n)), np.zeros((rounds, n))
    for i in range(n):
        vector[0, i] = 1.0 / (1 + i)
    total, squares, smoothed = 0.0, 0.0, 0.0
    for round_ in range(-1, rounds):  # the first round turns the vector into the fastest direction
        if iterate(system, parameters, orbit[length], orbit) <= length:
            return math.nan, math.nan, math.nan, CHANGING
        logarithm, growth, since = 0.0, 1.0, 0
        for k in range(length):
            growth *= push_tangents(system, parameters, orbit[k], orbit[k + 1], absent, work, vector)
            if k % _STRETCH == _STRETCH - 1 or k == length - 1 or not 1e-100 < growth < 1e100:
                middle, gain = round_ + 0.5 * (since + k + 1) / length, math.log(growth)
                smoothed += _window(middle / rounds) * gain if round_ >= 0 else 0.0
                logarithm, growth, since = logarithm + gain, 1.0, k + 1
        if round_ >= 0:
            total, squares = total + logarithm / length, squares + (logarithm / length) ** 2
            for i in range(n):
                peaks[round_, i] = peak(orbit, 0, length, i) if system.kinds[i] != FREE else 0.0
    mean = total / rounds
    error = math.sqrt(max(0.0, squares / rounds - mean**2) / rounds)
    return mean, error, smoothed / (length * rounds), absent_states(system, peaks, scale)


@subroutine
def _size_across(system: System, s: Stepper, absent: int, renormalise: bool) -> float:
    """The log of the disturbance's length across the flow. `renormalise` keeps that part, at length 1."""
    n, along, speed, squared = len(s.point), 0.0, 1e-300, 0.0
    for i in range(n):
        if not (s.held[i] or absent >> i & 1):
            along += s.y[n + i] * s.rate[i] / unit(system, s, i) ** 2
            speed += (s.rate[i] / unit(system, s, i)) ** 2
    across = s.work[2]
    for i in range(n):
        across[i] = 0.0 if s.held[i] or absent >> i & 1 else s.y[n + i] - along / speed * s.rate[i]
        squared += (across[i] / unit(system, s, i)) ** 2
    if renormalise:
        for i in range(n):
            s.y[n + i] = across[i] / math.sqrt(squared)
        refresh(system, s)
    return 0.5 * math.log(squared)


@subroutine
def _follow_turn(
    system: System,
    s: Stepper,
    absent: int,
    turn: float,
    most_steps: int,
    discarded: int,
    turns: int,
    extent: Floats,
    point: Floats,
) -> tuple[float, float]:
    """Go on for the time `turn`, to `point`, and widen `extent` (lows, highs).

    Returns the disturbance's growth, plain and weighted by the window; NaN if the turn could not be finished.
    """
    end, size, weighted = s.clock[TIME] + turn, 0.0, 0.0
    while s.clock[TIME] < end:
        if s.clock[STEPS] > most_steps or not advance(system, s, end):
            return math.nan, math.nan
        before, size = size, _size_across(system, s, absent, s.clock[TIME] >= end)
        blocks = (s.clock[TIME] - 0.5 * s.clock[LAST_STEP]) / (turn * turns) - discarded
        weighted += _window(blocks / _BLOCKS) * (size - before) if blocks > 0 else 0.0
        for i in range(len(point)):
            point[i] = ZERO if s.held[i] else s.y[i]
            extent[0, i], extent[1, i] = min(extent[0, i], point[i]), max(extent[1, i], point[i])
    return size, weighted


@subroutine
def _extent(system: System, s: Stepper, absent: int, lows: Floats, highs: Floats) -> float:
    """Summed over the states that are present."""
    total = 0.0
    for i in range(len(s.point)):
        low, high = math.inf, -math.inf
        for block in range(len(lows)):
            low, high = min(low, lows[block, i]), max(high, highs[block, i])
        total += 0.0 if absent >> i & 1 or low <= ZERO else (high - low) / unit(system, s, i)
    return total


@kernel
def flow_exponent(
    system: System,
    parameters: Floats,
    targets: Targets,
    point: Floats,
    absent: int,
    turn: float,
    most: int,
    brief: bool,
    turns: int,
) -> Wandering:
    """Follow a disturbance from `point`, which moves along, for a dozen blocks of `turns` times a `turn`.

    A `brief` run starts sooner, and gives up on an orbit that is plainly closing.
    """
    n, s = len(point), new_stepper(system, parameters, 1, 0)
    start, extent = np.zeros(n), np.zeros((2, n))
    lows, highs = np.zeros((_BLOCKS, n)), np.zeros((_BLOCKS, n))
    restart(system, s, point, _BRIEF_TOLERANCE if brief else _TOLERANCE)
    for i in range(n):
        start[i], s.y[n + i] = point[i], unit(system, s, i) / (1 + i)
    _size_across(system, s, absent, True)
    total, squares, smoothed, growth, alone = 0.0, 0.0, 0.0, 0.0, True
    for radius in targets.radii:
        alone = alone and radius == 0  # else the chaos may be a long transient, and gets the whole run
    count, discarded = 0, 1 if brief else _DISCARDED_BLOCKS
    for block in range(-discarded, _BLOCKS):
        growth = 0.0
        for i in range(n):
            extent[0, i] = extent[1, i] = point[i]
        for _ in range(turns):
            plain, weighted = _follow_turn(system, s, absent, turn, most, discarded, turns, extent, point)
            caught = captor(system, targets, point, start)
            if caught >= 0 or plain != plain:
                return Wandering(caught, CHANGING, math.nan, math.nan, math.nan, math.nan, math.nan)
            growth, smoothed = growth + plain / (turns * turn), smoothed + weighted / (turns * turn)
        if brief and block >= 0 and growth * turn * turns < -_PLAIN_CLOSING:
            return Wandering(-1, CHANGING, math.nan, math.nan, math.nan, math.nan, math.nan)
        if block < 0:
            continue
        for i in range(n):
            lows[block, i], highs[block, i] = extent[0, i], extent[1, i]
        total, squares, count = total + growth, squares + growth**2, count + 1
        spread = math.sqrt(max(0.0, squares * count - total**2))
        if (
            count >= 4
            and alone
            and total / count * turn > _PLAIN_CHAOS
            and total > (1.8 if brief else 3) * spread
        ):
            break
    mean, half = total / count, count // 2
    early = _extent(system, s, absent, lows[:half], highs[:half])
    late = _extent(system, s, absent, lows[half:count], highs[half:count])
    error = math.sqrt(max(0.0, squares / count - mean**2) / (count - 1))
    gone = absent_states(system, highs[:count], s.scale)
    return Wandering(-1, gone, mean, error, growth, smoothed / count, abs(late / early - 1))
