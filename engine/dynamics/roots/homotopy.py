"""Every isolated root of a system of polynomials, by a total-degree homotopy (Morgan 1987).

The roots of F + gamma t G, where G_i = z_i^d_i - z_n^d_i, are followed in projective space as ln t falls. For
all but a few complex gamma the paths never meet, and each isolated root of F is the end of one.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Complexes, Floats, Ints
from engine.dynamics.roots.polynomials import Polynomial
from engine.jit import kernel, subroutine
from engine.linear import copy, factor, solve

_FIRST, _LAST = 25.0, -70.0  # ln t
_LONGEST_STEP, _SHORTEST_STEP, _MOST_STEPS = 3.0, 1e-4, 600
_SETTLED = 1e-13  # a path's speed by ln t at its end
_CORRECTED = 1e-8  # the second Newton step after each prediction
_ENDGAME, _SLOW = math.log(1e-5), 0.1  # a path that stalls below this ln t and speed is near a singular end
_REGULAR = 1e8  # a path to a simple root slows in proportion to t, by a factor under this
_SAME_END = 9  # decimal places
_TRIES = ((0.83, 1e-4), (2.31, 1e-5), (4.47, 1e-6))  # the angle of gamma, and the predictor's tolerance


class _Homotopy(NamedTuple):
    """Each term has a row of homogeneous exponents, and its equation. The rest is work space."""

    exponents: Ints
    equations: Ints
    coefficients: Complexes
    fading: Ints  # 1 for the terms of G
    powers: Complexes
    matrix: Complexes
    pivots: Ints


@subroutine
def _direction(h: _Homotopy, z: Complexes, time: float, correcting: bool, out: Complexes) -> float:
    """Newton's step, or the path's slope by ln t, at right angles to z. Returns its length."""
    size, t = len(z), math.exp(time)
    for j in range(size):
        out[j], h.powers[j, 0] = 0.0, 1.0
        for k in range(1, h.powers.shape[1]):
            h.powers[j, k] = h.powers[j, k - 1] * z[j]
        for i in range(size):
            h.matrix[i, j] = z[j].conjugate() if i == size - 1 else 0.0
    for term in range(len(h.equations)):
        i, weight = h.equations[term], h.coefficients[term] * (t if h.fading[term] else 1.0)
        value = weight
        for j in range(size):
            if h.exponents[term, j]:
                value *= h.powers[j, h.exponents[term, j]]
                slope = weight * h.exponents[term, j]
                for k in range(size):
                    if h.exponents[term, k]:
                        slope *= h.powers[k, h.exponents[term, k] - (k == j)]
                h.matrix[i, j] += slope
        if correcting or h.fading[term]:
            out[i] -= value
    factor(h.matrix, size, h.pivots)  # type: ignore[arg-type]
    for j in range(size):
        if h.matrix[j, j] == 0:
            return math.inf
    solve(h.matrix, size, h.pivots, out)  # type: ignore[arg-type]
    square = 0.0
    for j in range(size):
        square += out[j].real ** 2 + out[j].imag ** 2
    return math.sqrt(square) if square == square else math.inf


@subroutine
def _advance(h: _Homotopy, z: Complexes, time: float, step: float, work: Complexes) -> tuple[float, float]:
    """A Runge-Kutta step and two of Newton's, into `work[0]`. Returns the predictor's miss and the speed."""
    following, stage, slope = work[0], work[1], work[2]
    copy(z, following)  # type: ignore[arg-type]
    copy(z, stage)  # type: ignore[arg-type]
    speed, share = 0.0, 0.0
    for k in range(4):
        speed = _direction(h, stage, time - share * step, False, slope)
        share = 0.5 if k < 2 else 1.0
        for j in range(len(z)):
            following[j] -= step * slope[j] / (3 if 0 < k < 3 else 6)
            stage[j] = z[j] - share * step * slope[j]
    miss = length = 0.0
    for k in range(2):
        length = _direction(h, following, time - step, True, slope)
        miss = length if k == 0 else miss
        for j in range(len(z)):
            following[j] += slope[j]
    return (miss if length < _CORRECTED and length < 0.05 * miss + 0.1 * _CORRECTED else math.inf), speed


@kernel
def _follow(h: _Homotopy, points: Complexes, tolerance: float, times: Floats, speeds: Floats) -> None:
    """Move each of `points` to the end of its path, and note ln t and its speed there."""
    work = np.zeros((3, points.shape[1]), np.complex128)
    for path in range(len(points)):
        z, time, step, speed = points[path], _FIRST, _LONGEST_STEP, math.inf
        for _ in range(_MOST_STEPS):
            miss, slope = _advance(h, z, time, step, work)
            if miss < tolerance:
                square = 0.0
                for j in range(len(z)):
                    square += abs(work[0, j]) ** 2
                for j in range(len(z)):
                    z[j] = work[0, j] / math.sqrt(square)
                time, speed = time - step, slope
            step = min(_LONGEST_STEP, step * min(2.0, max(0.3, 0.8 * (tolerance / (miss + 1e-300)) ** 0.2)))
            settled = speed < _SETTLED and time < _ENDGAME
            if settled or time < _LAST or step < _SHORTEST_STEP:
                break
        times[path], speeds[path] = time, speed


def _degrees(system: list[Polynomial]) -> list[int]:
    return [max(map(sum, polynomial)) for polynomial in system]


def effort(system: list[Polynomial]) -> int:
    """Paths times terms, to which the time taken is roughly proportional."""
    return math.prod(_degrees(system)) * sum(map(len, system))


def _homotopy(system: list[Polynomial], gamma: complex) -> _Homotopy:
    size, degrees, terms = len(system) + 1, _degrees(system), []
    for i, (polynomial, degree) in enumerate(zip(system, degrees, strict=True)):
        largest = max(map(abs, polynomial.values()))
        terms += [((*e, degree - sum(e)), i, complex(value / largest), 0) for e, value in polynomial.items()]
        terms += [
            (tuple(degree * (j == k) for j in range(size)), i, value, 1)
            for k, value in ((i, gamma), (size - 1, -gamma))
        ]
    exponents, equations, coefficients, fading = map(np.array, zip(*terms, strict=True))
    powers, matrix = np.zeros((size, max(degrees) + 1), complex), np.zeros((size, size), complex)
    return _Homotopy(exponents, equations, coefficients, fading, powers, matrix, np.zeros(size, np.int64))


class PathEnds(NamedTuple):
    """The real parts of the finite ends that may be real."""

    simple: Floats
    singular: Floats  # known only roughly
    accounted: bool  # every path was followed to its end, and no two ended on one simple root


def path_ends(system: list[Polynomial]) -> PathEnds:
    """None of the polynomials may be constant."""
    circles = [np.exp(2j * np.pi * np.arange(degree) / degree) for degree in _degrees(system)]
    starts = np.array(list(itertools.product(*circles, [1.0]))) / math.sqrt(len(system) + 1)
    for angle, tolerance in _TRIES:
        points, times, speeds = starts.copy(), np.empty(len(starts)), np.empty(len(starts))
        _follow(_homotopy(system, complex(np.exp(1j * angle))), points, tolerance, times, speeds)
        finite = abs(points[:, -1]) > 1e-13
        roots = points[finite, :-1] / points[finite, -1:]
        simple = (speeds < np.minimum(_SETTLED, _REGULAR * np.exp(times)))[finite]
        distinct = len(np.unique(np.arcsinh(roots[simple] * (1 + 0.3j)).round(_SAME_END) + 0.0, axis=0))
        if accounted := bool(
            (times < _ENDGAME).all() and (speeds < _SLOW).all() and distinct == simple.sum()
        ):
            break
    real = (abs(roots.imag) <= np.where(simple, 1e-6, 0.1)[:, None] * (abs(roots) + 0.1)).all(axis=1)
    return PathEnds(roots[real & simple].real, roots[real & ~simple].real, accounted)
