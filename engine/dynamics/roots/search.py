"""The search for equilibria: Newton's method from many starts, on every face where states are absent."""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.roots.faces import face_holds
from engine.dynamics.roots.newton import DEGENERATE, NO_ROOT, SIMPLE, solve_root
from engine.dynamics.roots.workspace import MOST_ROOTS, Roots
from engine.jit import call, inner_kernel, subroutine
from engine.linear import copy
from engine.model import limits
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE, HELD, SINGULAR, ZERO

THOROUGH = 96  # starts on each face that is not linear
# Evenly spread points of the unit cube: multiples of irrational numbers, modulo one.
SPREAD = (0.5 + np.outer(np.arange(1, 1025), np.sqrt([2, 3, 7, 11, 19, 29, 41, 53])[: limits.STATES])) % 1


_SAME_ROOT = 3e-7  # the relative distance within which two roots are one
_ROUNDS_TO_ZERO = 1e-14  # as a share of a state's typical size


@subroutine
def _start_value(kind: int, scale: float, attempt: int, share: float) -> float:
    """Half the starts lie in the usual range; the others are tiny, huge or negative."""
    style = attempt % 4
    if kind == SINGULAR:
        if style < 2:
            return math.log(1.2 * scale * share)
        return math.log(scale) + (3 - 20 * share if style == 2 else 10 - 100 * share * share)
    if style < 2:
        return scale * (2.2 * share - 1.1 if kind == FREE else 1.2 * share)
    if style == 2 and kind != FREE:
        return scale * 10.0 ** (8 * share - 6)
    return scale * 0.01 * math.sinh(18 * share - 9)


@subroutine
def _ladder_value(kind: int, scale: float, root: float, rung: int) -> float:
    """A start beside a root: on alternate sides, and further off with each `rung`."""
    reach = 1.0 if kind == SINGULAR else abs(root) + 1e-2 * scale
    return root + (0.1 if rung % 2 else -0.1) * 1.8 ** (rung // 2) * reach


@subroutine
def _is_known(system: System, r: Roots, count: int, y: Floats) -> bool:
    for k in range(count):
        same = True
        for i in range(len(y)):
            other = r.points[k, i]
            allowed = 1.0 if system.kinds[i] == SINGULAR else abs(other) + 1e-7 * r.scale[i]
            same = same and abs(y[i] - other) <= _SAME_ROOT * allowed
        if same:
            return True
    return False


@subroutine
def _search_face(system: System, parameters: Floats, r: Roots, face: int, attempts: int, count: int) -> int:
    n, y = len(r.scale), r.work[0]
    size = 0
    for i in range(n):
        if not face >> i & 1:
            r.free[size] = i
            size += 1
    affine = system.affine[face] and not system.kinked
    first, degenerate, continuum = count, 0, False
    attempts = 1 if size == 0 or affine else attempts * min(size, 4) // 2 + 1
    rungs = 24 if attempts > 12 else 2
    for attempt in range(attempts + min(rungs * attempts, 400)):
        # Later starts lie at growing distances from the roots found, where a twin hides near a fold.
        twin, rung = first + (attempt - attempts) // rungs, (attempt - attempts) % rungs
        if (attempt >= attempts and (twin >= count or affine)) or count == MOST_ROOTS:
            break
        for i in range(n):
            kind = system.kinds[i]
            if face >> i & 1:
                y[i] = ZERO if kind == SINGULAR else 0.0
            elif attempt < attempts:
                y[i] = _start_value(kind, r.scale[i], attempt, SPREAD[attempt // 4 + 256 * (attempt % 4), i])
            else:
                y[i] = _ladder_value(kind, r.scale[i], r.points[twin, i], rung)
        status = solve_root(system, parameters, r, size, y, system.kinked and attempt // 4 % 2 == 1)
        if status == NO_ROOT:
            continue
        for i in range(n):
            if system.kinds[i] < FACTOR and abs(y[i]) < _ROUNDS_TO_ZERO * r.scale[i]:
                y[i] = 0.0
        if _is_known(system, r, count, y) or not face_holds(system, parameters, r, face, y):
            continue
        if status == DEGENERATE:
            if degenerate:
                continuum, r.isolated[degenerate - 1] = True, False
                continue
            degenerate, continuum = count + 1, affine
        copy(y, r.points[count])
        r.faces[count], r.isolated[count] = face, status == SIMPLE or not continuum
        count += 1
    return count


@inner_kernel
def find_roots(system: System, parameters: Floats, r: Roots, attempts: int) -> int:
    """Fill `r` and return the number of roots. Those with fewer states present come first."""
    n = len(r.scale)
    call(system.scale, r.work[0], parameters, r.scale)
    optional = 0
    for i in range(n):
        if not 0 < r.scale[i] < math.inf:
            r.scale[i] = 1.0
        if system.kinds[i] >= HELD:
            optional |= 1 << i
    count = 0
    for face in range(optional, -1, -1):
        if face & ~optional == 0:
            count = _search_face(system, parameters, r, face, attempts, count)
    return count
