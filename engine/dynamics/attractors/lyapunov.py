"""The largest Lyapunov exponent, from the growth of a renormalised disturbance (Benettin and others 1980)."""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.attractors.capture import Targets, captor
from engine.dynamics.integrate.iteration import iterate, push_tangents
from engine.dynamics.integrate.state import STEPS, TIME, Stepper, new_stepper, refresh, unit
from engine.dynamics.integrate.stepper import advance, restart
from engine.jit import kernel, subroutine
from engine.model.compiled import System
from engine.model.program import ZERO

_TOLERANCE = 1e-7  # the integrator's
_TURNS = 32  # in a block
_BLOCKS = 10  # whose scatter gives the standard error
_DISCARDED_BLOCKS = 3  # which turn the disturbance into the fastest direction
_PLAIN_CHAOS = 0.1  # growth in a turn that needs no whole run to be sure of


@kernel
def map_exponent(system: System, parameters: Floats, orbit: Floats, rounds: int) -> tuple[float, float]:
    """Continue the orbit. Returns the exponent and its standard error over the rounds."""
    n, length = orbit.shape[1], len(orbit) - 1
    work, vector = np.zeros((n + 1, n)), np.zeros((1, n))
    for i in range(n):
        vector[0, i] = 1.0 / (1 + i)
    total, squares = 0.0, 0.0
    for round_ in range(rounds + 1):
        if iterate(system, parameters, orbit[length], orbit) <= length:
            return math.nan, math.nan
        logarithm, growth = 0.0, 1.0
        for k in range(length):
            growth *= push_tangents(system, parameters, orbit[k], orbit[k + 1], work, vector)
            if k == length - 1 or not 1e-100 < growth < 1e100:
                logarithm, growth = logarithm + math.log(growth), 1.0
        if round_ > 0:  # the first round turns the vector into the fastest direction
            total, squares = total + logarithm / length, squares + (logarithm / length) ** 2
    mean = total / rounds
    return mean, math.sqrt(max(0.0, squares / rounds - mean**2) / rounds)


@subroutine
def _follow_turn(
    system: System, s: Stepper, turn: float, most_steps: int, fresh: bool, extent: Floats, point: Floats
) -> bool:
    """Go on for the time `turn`, to `point`. Widens `extent` (lows, highs), or sets it if `fresh`."""
    refresh(system, s)
    end = s.clock[TIME] + turn
    while s.clock[TIME] < end:
        if s.clock[STEPS] > most_steps or not advance(system, s, end):
            return False
        for i in range(len(point)):
            point[i] = ZERO if s.held[i] else s.y[i]
            extent[0, i] = point[i] if fresh else min(extent[0, i], point[i])
            extent[1, i] = point[i] if fresh else max(extent[1, i], point[i])
    return True


@subroutine
def _renormalise(system: System, s: Stepper) -> float:
    """Shrink the disturbance to unit length. Returns the logarithm of the length that it had."""
    n, squared = len(s.point), 0.0
    for i in range(n):
        squared += (s.y[n + i] / unit(system, s, i)) ** 2
    for i in range(n):
        s.y[n + i] /= math.sqrt(squared)
    return 0.5 * math.log(squared)


@kernel
def flow_exponent(
    system: System, parameters: Floats, targets: Targets, y: Floats, turn: float, most_steps: int
) -> tuple[int, float, float, float]:
    """Follow a disturbance from `y`, for some 400 times the time of a `turn`.

    Returns the target that ended the run (or -1), the largest Lyapunov exponent, its standard error, and the
    relative change in the orbit's extent between the run's halves.
    """
    n, s = len(y), new_stepper(system, parameters, 1, 0)
    restart(system, s, y, _TOLERANCE)
    for i in range(n):
        s.y[n + i] = 0.0 if s.held[i] else unit(system, s, i) / (1 + i)
    extents, point = np.zeros((2, 2, n)), np.zeros(n)
    total, squares, alone = 0.0, 0.0, True
    for radius in targets.radii:
        alone = alone and radius == 0  # else the chaos may be a long transient, and gets the whole run
    for block in range(-_DISCARDED_BLOCKS, _BLOCKS):
        growth, extent = 0.0, extents[2 * max(block, 0) // _BLOCKS]
        for lap in range(_TURNS):
            fresh = lap == 0 and block in (0, _BLOCKS // 2)
            if not _follow_turn(system, s, turn, most_steps, fresh, extent, point):
                return -1, math.nan, math.nan, math.nan
            caught = captor(system, targets, point, y)
            if caught >= 0:
                return caught, math.nan, math.nan, math.nan
            growth += _renormalise(system, s) / (_TURNS * turn)
        if block >= 0:
            total, squares = total + growth, squares + growth**2
            mean, spread = total / (block + 1), math.sqrt(max(0.0, squares * (block + 1) - total**2))
            if block >= 3 and alone and mean * turn > _PLAIN_CHAOS and total > 3 * spread:
                return -1, mean, spread / ((block + 1) * math.sqrt(block)), math.nan
    early, late = 0.0, 0.0
    for i in range(n):
        early += (extents[0, 1, i] - extents[0, 0, i]) / unit(system, s, i)
        late += (extents[1, 1, i] - extents[1, 0, i]) / unit(system, s, i)
    mean = total / _BLOCKS
    return -1, mean, math.sqrt(max(0.0, squares / _BLOCKS - mean**2) / (_BLOCKS - 1)), abs(late / early - 1)
