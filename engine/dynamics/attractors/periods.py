"""The period of a map's attractor, found by waiting for an orbit to close, or else its exponent."""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.attractors.lyapunov import map_exponent
from engine.dynamics.integrate.iteration import iterate
from engine.dynamics.periodic.floquet import map_multipliers
from engine.jit import call, kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FREE

APERIODIC, DIVERGES, DIES_OUT, UNDEFINED = 0, -1, -2, -3
LONGEST_PERIOD = 256
_CLOSED = 1e-10  # the relative gap at which an orbit has closed
_NEARLY_CLOSED = 1e-6  # and at which a divisor of that period is the true one
_REPELS = 1e-9  # an exponent above this is no rounding
_DEAD, _DIVERGED = 1e-9, 1e9  # as multiples of a state's typical size
_FEWEST_ROUNDS = 6  # for an exponent's standard error


@subroutine
def _gap(first: Floats, second: Floats, scale: Floats) -> float:
    largest = 0.0
    for i in range(len(scale)):
        largest = max(largest, abs(first[i] - second[i]) / (abs(first[i]) + 1e-3 * scale[i]))
    return largest


@subroutine
def _closing_period(orbit: Floats, scale: Floats) -> tuple[int, float]:
    """The least period with which the orbit's end repeats, or APERIODIC, and the gap that was left."""
    last = len(orbit) - 1
    for period in range(1, min(last, LONGEST_PERIOD) + 1):
        gap = _gap(orbit[last], orbit[last - period], scale)
        if gap < _CLOSED:
            # An orbit that spirals or flips in can close sooner after several turns than after one.
            for shorter in range(1, period):
                if period % shorter == 0 and _gap(orbit[last], orbit[last - shorter], scale) < _NEARLY_CLOSED:
                    return shorter, gap
            return period, gap
    return APERIODIC, math.nan


@kernel
def map_attractor(
    system: System, parameters: Floats, start: Floats, scale: Floats, rounds: int, orbit: Floats
) -> tuple[int, float, bool]:
    """The period (or a code), the largest exponent, and whether that is clearly positive.

    Waits up to `rounds` lengths of `orbit` for the orbit to close, and leaves its last points in `orbit`.
    """
    n, length = len(start), len(orbit) - 1
    copy(start, orbit[length])
    for _ in range(rounds):
        count = iterate(system, parameters, orbit[length], orbit)
        if count <= length:
            for i in range(n):
                if orbit[count, i] != orbit[count, i]:
                    return UNDEFINED, math.nan, False
            return DIVERGES, math.nan, False
        period, gap = _closing_period(orbit, scale)
        if period == APERIODIC:
            continue
        exponent = -math.inf
        for value in map_multipliers(system, parameters, orbit[length - period :], period):
            exponent = max(exponent, math.log(abs(value)) / period)
        if exponent > _REPELS and gap > 0:
            continue  # it is only passing an unstable cycle
        alive = False
        for i in range(n):
            alive = alive or system.kinds[i] == FREE or orbit[length, i] > _DEAD * scale[i]
        return period if alive or period > 1 else DIES_OUT, exponent, False
    rounds = max(rounds, _FEWEST_ROUNDS)
    exponent, error = map_exponent(system, parameters, orbit, rounds)
    size = 0.0
    for i in range(n):
        size = max(size, abs(orbit[length, i]) / scale[i])
    if exponent != exponent or size > _DIVERGED:
        return DIVERGES, math.nan, False
    return APERIODIC, exponent, exponent > max(3 * error, 8.0 / (length * rounds))


@kernel
def map_attractors(
    system: System, parameters: Floats, start: Floats, rounds: int, facts: Floats, tails: Floats
) -> None:
    """`facts` gets rows of period, exponent and chaos, and `tails` each orbit's last points."""
    orbit, scale = np.zeros((LONGEST_PERIOD + 1, len(start))), np.zeros(len(start))
    for row in range(len(parameters)):
        call(system.scale, start, parameters[row], scale)
        period, exponent, chaotic = map_attractor(system, parameters[row], start, scale, rounds, orbit)
        facts[row, 0], facts[row, 1], facts[row, 2] = (
            DIVERGES if period < DIES_OUT else period,
            exponent,
            chaotic,
        )
        for k in range(tails.shape[1] if exponent == exponent else 0):
            copy(orbit[LONGEST_PERIOD - k], tails[row, k])
