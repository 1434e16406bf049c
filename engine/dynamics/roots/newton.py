"""Newton's method for the states that are present on a face."""

import math

from engine.arrays import Floats
from engine.dynamics.roots.workspace import Roots
from engine.jit import call, subroutine
from engine.linear import copy, factor, solve
from engine.model.compiled import System
from engine.model.program import SINGULAR

NO_ROOT, SIMPLE, DEGENERATE = range(3)
_MOST_ITERATIONS = 120
_EXACT = 1e-15  # a relative step that is all rounding
_CLOSE = 1e-7  # and one that is taken whole, until the steps stop shrinking
_SINGULAR_PIVOT = 1e-14
_DAMPING = 1e-10  # of the normal equations (Marquardt 1963)
_RESIDUAL, _DEGENERATE_RESIDUAL = 1e-6, 1e-12  # the largest that a root may have, scaled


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
        regular = regular and abs(r.matrix[a, a]) > _SINGULAR_PIVOT
    if not regular:
        for a in range(size):
            for b in range(size):
                r.matrix[a, b] = _DAMPING if a == b else 0.0
                for c in range(size):
                    r.matrix[a, b] += r.normal[c, a] * r.normal[c, b]
        factor(r.matrix, size, r.pivots)
    return regular


@subroutine
def _judge_residual(r: Roots, size: int, regular: bool, rows: Floats) -> int:
    """What has been found where the steps have stopped."""
    allowed = _RESIDUAL if regular else _DEGENERATE_RESIDUAL
    for a in range(size):
        residual = r.table[r.free[a], 0]
        flat = rows[a] == 1.0 and not regular
        if residual != 0 and (flat or not abs(residual * rows[a]) < allowed):
            return NO_ROOT
    return SIMPLE if regular else DEGENERATE


@subroutine
def solve_root(system: System, parameters: Floats, r: Roots, size: int, y: Floats, cautious: bool) -> int:
    """Damped by the natural monotonicity test (Deuflhard 2004), and run on until rounding stops it.

    `cautious` steps do not overshoot a root that lies just before a kink.
    """
    units, rows, step, again, trial = r.work[1], r.work[2], r.work[3], r.work[4], r.work[5]
    call(system.reduced, y, parameters, r.table)
    previous, strength = math.inf, 1.0
    for _ in range(_MOST_ITERATIONS):
        regular = _linearise(system, r, size, y, units, rows)
        length = _correction(r, size, regular, rows, step)
        if length < _EXACT or (length < _CLOSE and length >= 0.9 * previous):
            return _judge_residual(r, size, regular, rows)
        if length == math.inf:
            return NO_ROOT
        previous, strength = length, min(0.4 if cautious and length > 1e-3 else 1.0, 4 * strength)
        for a in range(size):
            if system.kinds[r.free[a]] == SINGULAR:
                strength = min(strength, (20 + abs(y[r.free[a]])) / abs(step[a]))
        copy(y, trial)
        for halvings in range(9):
            for a in range(size):
                trial[r.free[a]] = y[r.free[a]] + strength * step[a] * units[a]
            call(system.reduced, trial, parameters, r.table)
            if length < _CLOSE or _correction(r, size, regular, rows, again) < (1 - strength / 4) * length:
                break
            if halvings == 8 or strength < 1e-4:
                return NO_ROOT
            strength /= 3
        for a in range(size):
            i = r.free[a]
            y[i] = trial[i]
            if not abs(y[i]) < (1e5 if system.kinds[i] == SINGULAR else 1e13 * r.scale[i]):
                return NO_ROOT
    return NO_ROOT
