"""The search for equilibria: Newton's method from many starts, on every face where states are absent."""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.roots.faces import face_holds
from engine.dynamics.roots.newton import DEGENERATE, NO_ROOT, SIMPLE, solve_root
from engine.dynamics.roots.workspace import Roots
from engine.jit import call, inner_kernel, subroutine
from engine.linear import copy
from engine.model import limits
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE, HELD, SINGULAR, ZERO

THOROUGH, SHORT = 96, 6  # starts on each face that is not linear
# Evenly spread points of the unit cube: multiples of irrational numbers, modulo one.
SPREAD = (0.5 + np.outer(np.arange(1, 1025), np.sqrt([2, 3, 7, 11, 19, 29, 41, 53])[: limits.STATES])) % 1

SAME_ROOT = 3e-7  # the relative distance within which two roots are one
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
def _is_known(system: System, r: Roots, count: int, y: Floats, apart: float) -> bool:
    for k in range(count):
        same = True
        for i in range(len(y)):
            other = r.points[k, i]
            allowed = 1.0 if system.kinds[i] == SINGULAR else abs(other) + 1e-7 * r.scale[i]
            same = same and abs(y[i] - other) <= apart * allowed
        if same:
            return True
    return False


@subroutine
def _list_present(r: Roots, face: int) -> int:
    size = 0
    for i in range(len(r.scale)):
        if not face >> i & 1:
            r.free[size] = i
            size += 1
    return size


@subroutine
def _is_new(
    system: System, parameters: Floats, r: Roots, face: int, count: int, y: Floats, apart: float
) -> bool:
    """Whether a solution of the face's equations, once rounded to zero, is an equilibrium not yet known."""
    for i in range(len(y)):
        if system.kinds[i] < FACTOR and abs(y[i]) < _ROUNDS_TO_ZERO * r.scale[i]:
            y[i] = 0.0
    return not _is_known(system, r, count, y, apart) and face_holds(system, parameters, r, face, y)


@inner_kernel
def search_face(system: System, parameters: Floats, r: Roots, face: int, attempts: int, count: int) -> int:
    """Add the roots found on one face to the `count` known. Returns the new count."""
    n, y, size = len(r.scale), r.work[0], _list_present(r, face)
    affine = system.affine[face] and not system.kinked
    first, degenerate, continuum = count, 0, False
    attempts = 1 if size == 0 or affine else attempts * min(size, 4) // 2 + 1
    rungs = 24 if attempts > 12 else 2
    for attempt in range(attempts + min(rungs * attempts, 400)):
        # Later starts lie at growing distances from the roots found, where a twin hides near a fold.
        twin, rung = first + (attempt - attempts) // rungs, (attempt - attempts) % rungs
        if (attempt >= attempts and (twin >= count or affine)) or count == len(r.points):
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
        if status == NO_ROOT or not _is_new(system, parameters, r, face, count, y, SAME_ROOT):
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


@subroutine
def set_scale(system: System, parameters: Floats, r: Roots) -> None:
    call(system.scale, r.work[0], parameters, r.scale)
    for i in range(len(r.scale)):
        if not 0 < r.scale[i] < math.inf:
            r.scale[i] = 1.0


@inner_kernel
def find_roots(system: System, parameters: Floats, r: Roots, attempts: int) -> int:
    """Fill `r` and return the number of roots. Those with fewer states present come first."""
    n = len(r.scale)
    set_scale(system, parameters, r)
    optional = 0
    for i in range(n):
        if system.kinds[i] >= HELD:
            optional |= 1 << i
    count = 0
    for face in range(optional, -1, -1):
        if face & ~optional == 0:
            count = search_face(system, parameters, r, face, attempts, count)
    return count


@inner_kernel
def solve_from(
    system: System, parameters: Floats, r: Roots, face: int, starts: Floats, apart: float, count: int
) -> int:
    """Add the simple roots that the `starts` lead to, if they lie `apart` from the others. Returns the count.

    From a wild start, a singular Jacobian is more often a huge exponential than a multiple root.
    """
    y, size = r.work[0], _list_present(r, face)
    for k in range(len(starts)):
        if count == len(r.points):
            break
        copy(starts[k], y)
        status = solve_root(system, parameters, r, size, y, system.kinked and k // 2 % 2 == 1)
        if status == SIMPLE and _is_new(system, parameters, r, face, count, y, apart):
            copy(y, r.points[count])
            r.faces[count], r.isolated[count] = face, True
            count += 1
    return count


@inner_kernel
def place_starts(system: System, scale: Floats, face: int, known: Floats, shares: Floats) -> None:
    """Turn random `shares` into starts. Every other one takes each state from one of the `known` roots,
    since the equilibria of loosely coupled parts are combinations of each part's own."""
    for k in range(len(shares)):
        for i in range(len(scale)):
            kind, share = system.kinds[i], shares[k, i]
            if face >> i & 1:
                shares[k, i] = ZERO if kind == SINGULAR else 0.0
            elif k % 2 and len(known) > 1 and len(scale) > 1:
                shares[k, i] = known[int(share * len(known)), i]
            else:
                style = k // 2 if k % 16 < 8 else int(4096 * share)
                shares[k, i] = _start_value(kind, scale[i], style, share)
