"""When a trajectory is close enough to a stable equilibrium to be counted as its own."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.dynamics.roots.faces import is_feasible
from engine.dynamics.roots.stability import (
    ATTRACTING,
    UNDECIDED,
    WEAK_FOCUS,
    stability_on_face,
)
from engine.dynamics.roots.workspace import MOST_ROOTS, Roots
from engine.jit import inlined, kernel, subroutine
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE, SINGULAR, ZERO


class Targets(NamedTuple):
    """The feasible equilibria in flow coordinates, judged within the face that a trajectory lies on."""

    points: Floats
    absent: Ints  # bit masks
    roots: Ints  # each one's index among the Roots
    stability: Ints
    radii: Floats
    scale: Floats


@inlined
def distance(system: System, targets: Targets, k: int, y: Floats) -> float:
    """From a point in flow coordinates to target k: relative for states that it has, else by their size."""
    largest = 0.0
    for i in range(len(targets.scale)):
        goal = targets.points[k, i]
        if system.kinds[i] == FREE:
            gap = abs(y[i] - goal) / targets.scale[i]
        else:
            gap = math.exp(y[i]) / targets.scale[i] if goal <= ZERO else abs(y[i] - goal)
        largest = max(largest, gap)
    return largest


@kernel
def find_targets(system: System, parameters: Floats, roots: Roots, count: int, held: Bools) -> Targets:
    n = len(held)
    mask = 0
    for i in range(n):
        mask |= (held[i] and system.kinds[i] >= FACTOR) << i
    size = min(count, MOST_ROOTS)
    points, absent, indices = np.empty((size, n)), np.zeros(size, np.int64), np.zeros(size, np.int64)
    stability, radii = np.zeros(size, np.int64), np.zeros(size)
    size = 0
    for index in range(count):
        if mask & ~roots.faces[index] or not is_feasible(system, roots.points[index]):
            continue
        for i in range(n):
            value, kind = roots.points[index, i], system.kinds[i]
            points[size, i] = value if kind in (FREE, SINGULAR) else math.log(value) if value > 0 else ZERO
            absent[size] |= (value <= ZERO if kind == SINGULAR else kind != FREE and value == 0) << i
        found, damping = stability_on_face(system, parameters, roots, index, mask)
        # An unstable cycle around a weakly damped focus has a size of the order of the damping's root.
        radius = min(0.01, 0.05 * math.sqrt(damping))
        indices[size], stability[size] = index, found
        radii[size] = radius if found == ATTRACTING else 0.01 if found == WEAK_FOCUS else 0.0
        size += 1
    targets = Targets(
        points[:size], absent[:size], indices[:size], stability[:size], radii[:size], roots.scale
    )
    for k in range(size):
        for other in range(size if radii[k] > 0 else 0):
            if other != k:
                radii[k] = min(radii[k], 0.05 * distance(system, targets, k, points[other]))
    return targets


@subroutine
def nearest(system: System, targets: Targets, y: Floats, within: float) -> int:
    best = -1
    for k in range(len(targets.radii)):
        gap = distance(system, targets, k, y)
        if gap < within:
            best, within = k, gap
    return best


@subroutine
def _has_faded_into(system: System, targets: Targets, k: int, y: Floats, start: Floats) -> bool:
    """Where there is no Jacobian to ask: the states that the target lacks have sunk out of all reach."""
    sunk = False
    for i in range(len(targets.scale)):
        if targets.points[k, i] <= ZERO and start[i] > ZERO:
            if not ZERO < y[i] < min(start[i], math.log(targets.scale[i])) - 200:
                return False
            sunk = True
    return sunk and distance(system, targets, k, y) < 1e-6


@subroutine
def captor(system: System, targets: Targets, y: Floats, start: Floats) -> int:
    """The target that has caught the trajectory, or -1. A weak focus must have drawn it in from afar."""
    for k in range(len(targets.radii)):
        radius = targets.radii[k]
        if (
            radius > 0
            and distance(system, targets, k, y) < radius
            and (targets.stability[k] == ATTRACTING or distance(system, targets, k, start) > 8 * radius)
        ):
            return k
        if targets.stability[k] == UNDECIDED and _has_faded_into(system, targets, k, y, start):
            return k
    return -1
