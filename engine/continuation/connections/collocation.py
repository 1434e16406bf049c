"""Piecewise polynomials, and Newton's step for collocation at Gauss points (de Boor and Swartz 1973).

A mesh is its intervals' ends, in time. An orbit on it has a row for each of its `node_times`.
"""

import math

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg.lapack import dgetrf, dgetrs

from engine.arrays import Floats

DEGREE = 6  # even, so that no real eigenvalue makes an interval's equations singular
_FEWEST_INTERVALS, _MOST_INTERVALS = 8, 300
_MOST_COARSENING = 2.5  # of an interval, from one mesh to the next

_NODES = -np.cos(np.linspace(0, math.pi, DEGREE + 1))
_GAUSS = legendre.leggauss(DEGREE)[0]
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, DEGREE))
_VALUES = legendre.legvander(_GAUSS, DEGREE) @ _TO_LEGENDRE
_SLOPES = 2 * legendre.legvander(_GAUSS, DEGREE - 1) @ legendre.legder(_TO_LEGENDRE)


def node_times(mesh: Floats) -> Floats:
    return np.append(mesh[:-1, None] + np.diff(mesh)[:, None] * (_NODES[:-1] + 1) / 2, mesh[-1])


def _pieces(orbit: Floats) -> Floats:
    """(intervals, DEGREE + 1, states)"""
    return orbit[np.arange(0, len(orbit) - 1, DEGREE)[:, None] + np.arange(DEGREE + 1)]


def gauss_points(orbit: Floats) -> Floats:
    """(intervals, DEGREE, states)"""
    return _VALUES @ _pieces(orbit)


def evaluate(mesh: Floats, orbit: Floats, times: Floats) -> Floats:
    """Beyond the mesh, the orbit stays at its ends."""
    index = np.clip(np.searchsorted(mesh, times) - 1, 0, len(mesh) - 2)
    places = np.clip(2 * (times - mesh[index]) / np.diff(mesh)[index] - 1, -1, 1)
    return np.asarray(
        ((legendre.legvander(places, DEGREE) @ _TO_LEGENDRE)[:, None] @ _pieces(orbit)[index])[:, 0]
    )


def roughness(orbit: Floats, weights: Floats) -> Floats:
    """Each interval's highest Legendre coefficient, which is larger than its error."""
    return np.asarray((abs(_TO_LEGENDRE[-1] @ _pieces(orbit)) * weights[DEGREE // 2 :: DEGREE]).max(axis=1))


def wanted_lengths(mesh: Floats, rough: Floats) -> Floats:
    """At each point of a mesh, the interval that would bring `rough` to one."""
    lengths = np.diff(mesh) * np.minimum((rough + 1e-300) ** (-1 / DEGREE), _MOST_COARSENING)
    return np.minimum(np.append(lengths, math.inf), np.append(math.inf, lengths))


def graded_mesh(times: Floats, lengths: Floats) -> Floats:
    """From the first of `times` to the last, with intervals of about those `lengths` and no sudden jump."""
    lengths = np.minimum.accumulate(lengths - times) + times
    lengths = np.maximum(np.minimum.accumulate((lengths + times)[::-1])[::-1] - times, 1e-12 * np.ptp(times))
    growth = np.diff(np.log(lengths))
    growth[abs(growth) < 1e-9] = 1e-9
    counts = np.append(0, np.cumsum(np.diff(times) / lengths[:-1] * growth / np.expm1(growth)))
    count = min(max(math.ceil(counts[-1]), _FEWEST_INTERVALS), _MOST_INTERVALS)
    places = np.interp(np.linspace(0, counts[-1], count + 1), counts, np.arange(len(times)))
    index = np.minimum(places.astype(int), len(growth) - 1)
    shares = np.expm1((places - index) * growth[index]) / np.expm1(growth[index])
    return np.asarray(times[index] + shares * np.diff(times)[index])


class Linearisation:
    """The collocation equations and some further `rows`, factored.

    The unknowns are the orbit and then some others, of which the last are the parameters. `table` has, at the
    Gauss points, each rate and then its derivatives by the states and the parameters. The nodes within an
    interval are eliminated first. Raises LinAlgError where that fails.
    """

    def __init__(self, mesh: Floats, orbit: Floats, table: Floats, rows: Floats) -> None:
        count, n, self._axes = len(mesh) - 1, orbit.shape[1], table.shape[-1] - orbit.shape[1] - 1
        table = table * np.diff(mesh)[:, None, None, None]
        blocks = _SLOPES[:, None, :, None] * np.eye(n)[:, None]
        blocks = (blocks - table[..., None, 1 : 1 + n] * _VALUES[:, None, :, None]).reshape(
            count, DEGREE * n, -1
        )
        given = np.concatenate(
            [table[..., 1 + n :], (table[..., 0] - _SLOPES @ _pieces(orbit))[..., None]], -1
        )
        given = np.concatenate([-blocks[..., :n], given.reshape(count, DEGREE * n, -1)], -1)
        # Each interval's later nodes, by its first node, the parameters and one.
        self._later = later = np.linalg.solve(blocks[..., n:], given)
        self._n, self._joins = n, count * n
        through = (rows[:, n : orbit.size].reshape(len(rows), count, 1, -1) @ later)[:, :, 0]
        matrix = np.zeros((self._joins + len(rows),) * 2)
        places = np.arange(self._joins).reshape(count, n)
        matrix[places[:, :, None], places[:, None]] = -later[:, -n:, :n]
        matrix[places, places + n] = 1.0
        matrix[: self._joins, -self._axes :] = -later[:, -n:, n:-1].reshape(self._joins, -1)
        below = matrix[self._joins :]
        below[:, : self._joins], below[:, self._joins + n :] = (
            through[..., :n].reshape(len(rows), -1),
            rows[:, orbit.size :],
        )
        below[:, :n] += rows[:, :n]
        below[:, -self._axes :] += through[..., n:-1].sum(axis=1)
        self._defects = np.append(later[:, -n:, -1], -through[..., -1].sum(axis=1))
        self._factors = dgetrf(matrix)[:2]

    def solve(self, goals: Floats, defects: float = 1.0) -> Floats:
        """The change that moves the rows by `goals`, and removes this share of the equations' `defects`."""
        right = defects * self._defects
        right[self._joins :] += goals
        ends, n = dgetrs(*self._factors, right)[0], self._n
        firsts = ends[: self._joins].reshape(-1, n, 1)
        later = (self._later[..., :n] @ firsts)[..., 0]
        later += self._later[..., n:] @ np.append(ends[-self._axes :], defects)
        return np.concatenate([ends[:n], later.ravel(), ends[self._joins + n :]])

    def sensitivity(self) -> Floats:
        """How far the parameters move for a unit jump in each state, at the worst point of the mesh."""
        last = np.eye(len(self._defects), self._axes, self._axes - len(self._defects))
        adjoint = dgetrs(*self._factors, last, trans=1)[0]
        return np.asarray(abs(adjoint[: self._joins]).reshape(-1, self._n, self._axes).max(axis=(0, 2)))
