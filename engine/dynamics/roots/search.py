"""The search for equilibria: Newton's method from many starts, on every face where states are absent.

A root is held in rest coordinates: the logarithm of each singular state, and the state itself otherwise.
On a face the absent states' own equations drop out, so equilibria that coincide there stay simple roots.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.jit import call, inner_kernel, kernel, subroutine
from engine.linear import copy, factor, solve
from engine.model import limits
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE, HELD, SINGULAR, ZERO

MOST_ROOTS = 320
THOROUGH = 96  # starts on each face that is not linear
# Evenly spread points of the unit cube: multiples of irrational numbers, modulo one.
SPREAD = (0.5 + np.outer(np.arange(1, 1025), np.sqrt([2, 3, 7, 11, 19, 29, 41, 53])[: limits.STATES])) % 1
_FAILED, _SIMPLE, _DEGENERATE = range(3)


class Roots(NamedTuple):
    """The roots found, and the search's work space."""

    points: Floats
    faces: Ints  # bit i is set where state i is absent
    isolated: Bools
    scale: Floats
    table: Floats
    matrix: Floats
    normal: Floats
    pivots: Ints
    free: Ints
    work: Floats


@kernel
def new_roots(n: int, parameter_count: int) -> Roots:
    return Roots(
        np.zeros((MOST_ROOTS, n)),
        np.zeros(MOST_ROOTS, np.int64),
        np.zeros(MOST_ROOTS, np.bool_),
        np.zeros(n),
        np.zeros((n, 1 + n + parameter_count)),
        np.zeros((n, n)),
        np.zeros((n, n)),
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
        np.zeros((6, n)),
    )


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
def _correction(r: Roots, size: int, regular: bool, rows: Floats, out: Floats) -> float:
    """The Newton step for the residual in the table, in relative units. Returns its largest entry."""
    for a in range(size):
        out[a] = -r.table[r.free[a], 0] * rows[a] if regular else 0.0
        for b in range(0 if regular else size):
            out[a] -= r.normal[b, a] * r.table[r.free[b], 0] * rows[b]
    solve(r.matrix, size, r.pivots, out)
    largest = 0.0
    for a in range(size):
        if not abs(out[a]) <= largest:
            largest = abs(out[a]) if out[a] == out[a] else math.inf
    return largest


@subroutine
def _linearise(system: System, r: Roots, size: int, y: Floats, units: Floats, rows: Floats) -> bool:
    """Factor the scaled Jacobian. If it is singular, factor damped normal equations and return False."""
    for a in range(size):
        i = r.free[a]
        units[a] = 1.0 if system.kinds[i] == SINGULAR else abs(y[i]) + 1e-3 * r.scale[i]
    for a in range(size):
        largest = 0.0
        for b in range(size):
            r.normal[a, b] = r.table[r.free[a], 1 + r.free[b]] * units[b]
            largest = max(largest, abs(r.normal[a, b]))
        rows[a] = 1 / largest if largest > 0 else 1.0
        for b in range(size):
            r.normal[a, b] *= rows[a]
            r.matrix[a, b] = r.normal[a, b]
    factor(r.matrix, size, r.pivots)
    regular = True
    for a in range(size):
        regular = regular and abs(r.matrix[a, a]) > 1e-14
    if not regular:
        for a in range(size):
            for b in range(size):
                r.matrix[a, b] = 1e-10 if a == b else 0.0
                for c in range(size):
                    r.matrix[a, b] += r.normal[c, a] * r.normal[c, b]
        factor(r.matrix, size, r.pivots)
    return regular


@subroutine
def _newton(system: System, parameters: Floats, r: Roots, size: int, y: Floats, cautious: bool) -> int:
    """Damped by the natural monotonicity test (Deuflhard 2004), and run on until rounding stops it.

    `cautious` steps do not overshoot a root that lies just before a kink.
    """
    units, rows, step, again, trial = r.work[1], r.work[2], r.work[3], r.work[4], r.work[5]
    call(system.rest, y, parameters, r.table)
    previous, strength = math.inf, 1.0
    for _ in range(120):
        regular = _linearise(system, r, size, y, units, rows)
        length = _correction(r, size, regular, rows, step)
        if length < 1e-15 or (length < 1e-7 and length >= 0.9 * previous):
            for a in range(size):
                residual = r.table[r.free[a], 0]
                flat = rows[a] == 1.0 and not regular
                if residual != 0 and (flat or not abs(residual * rows[a]) < (1e-6 if regular else 1e-12)):
                    return _FAILED
            return _SIMPLE if regular else _DEGENERATE
        if length == math.inf:
            return _FAILED
        previous, strength = length, min(0.4 if cautious and length > 1e-3 else 1.0, 4 * strength)
        for a in range(size):
            if system.kinds[r.free[a]] == SINGULAR:
                strength = min(strength, (20 + abs(y[r.free[a]])) / abs(step[a]))
        copy(y, trial)
        for halvings in range(9):
            for a in range(size):
                trial[r.free[a]] = y[r.free[a]] + strength * step[a] * units[a]
            call(system.rest, trial, parameters, r.table)
            if length < 1e-7 or _correction(r, size, regular, rows, again) < (1 - strength / 4) * length:
                break
            if halvings == 8 or strength < 1e-4:
                return _FAILED
            strength /= 3
        for a in range(size):
            i = r.free[a]
            y[i] = trial[i]
            if not abs(y[i]) < (1e5 if system.kinds[i] == SINGULAR else 1e13 * r.scale[i]):
                return _FAILED
    return _FAILED


@subroutine
def to_plain(system: System, point: Floats, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = math.exp(point[i]) if system.kinds[i] == SINGULAR else point[i]


@subroutine
def _face_holds(system: System, parameters: Floats, r: Roots, face: int, y: Floats) -> bool:
    """Whether the equations that the face dropped do keep their states at zero."""
    state, rates = r.work[1], r.work[2]
    call(system.rest, y, parameters, r.table)
    for i in range(len(y)):
        if face >> i & 1:
            if system.kinds[i] == HELD:
                if not r.table[i, 0] < 0:
                    return False
            elif not math.isfinite(r.table[i, 0]):
                to_plain(system, y, state)
                call(system.plain, state, parameters, rates)
                if rates[i] != rates[i]:
                    state[i] = 1e-300
                    call(system.plain, state, parameters, rates)
                if abs(rates[i]) > 1e-100:
                    return False
    return True


@subroutine
def _is_known(system: System, r: Roots, count: int, y: Floats) -> bool:
    for k in range(count):
        same = True
        for i in range(len(y)):
            other = r.points[k, i]
            allowed = 1.0 if system.kinds[i] == SINGULAR else abs(other) + 1e-7 * r.scale[i]
            same = same and abs(y[i] - other) <= 3e-7 * allowed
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
                reach = 1.0 if kind == SINGULAR else abs(r.points[twin, i]) + 1e-2 * r.scale[i]
                y[i] = r.points[twin, i] + (0.1 if rung % 2 else -0.1) * 1.8 ** (rung // 2) * reach
        status = _newton(system, parameters, r, size, y, system.kinked and attempt // 4 % 2 == 1)
        if status == _FAILED:
            continue
        for i in range(n):
            if system.kinds[i] < FACTOR and abs(y[i]) < 1e-14 * r.scale[i]:
                y[i] = 0.0
        if _is_known(system, r, count, y) or not _face_holds(system, parameters, r, face, y):
            continue
        if status == _DEGENERATE:
            if degenerate:
                continuum, r.isolated[degenerate - 1] = True, False
                continue
            degenerate, continuum = count + 1, affine
        copy(y, r.points[count])
        r.faces[count], r.isolated[count] = face, status == _SIMPLE or not continuum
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


@inner_kernel
def is_feasible(system: System, point: Floats) -> bool:
    feasible = True
    for i in range(len(system.kinds)):
        feasible = feasible and not (FREE < system.kinds[i] < SINGULAR and point[i] < 0)
    return feasible


@inner_kernel
def full_jacobian(
    system: System, parameters: Floats, table: Floats, point: Floats, face: int, ignored: int, out: Floats
) -> bool:
    """A matrix similar to the Jacobian at a root (less the identity for a map), from its `rest` table.

    `out` has n + 1 rows, the last for work. False if there is no Jacobian, the `ignored` states aside.
    """
    n = len(system.kinds)
    plain = False
    for i in range(n):
        kind, absent = system.kinds[i], face >> i & 1
        plain = plain or (kind == SINGULAR and (face & ~ignored) >> i & 1 == 1)
        for j in range(n):
            if not absent:
                out[i, j] = table[i, 1 + j] * (point[i] if kind == FACTOR else 1.0)
            else:
                out[i, j] = 0.0 if i != j else -1.0 if kind == HELD else table[i, 0]
    if plain:
        # A power above one, such as x^2.5, is singular by its form yet has a derivative at zero.
        to_plain(system, point, out[n])
        call(system.plain_jacobian, out[n], parameters, out)
    finite = True
    for i in range(n):
        out[i, i] -= 1.0 if plain and system.discrete else 0.0
        for j in range(n):
            finite = finite and (math.isfinite(out[i, j]) or (ignored >> i | ignored >> j) & 1 == 1)
    return finite
