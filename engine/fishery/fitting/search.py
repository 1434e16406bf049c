"""The search for the best fit: a grid of starts that hugs the crash edge, each followed downhill."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.arrays import Bools, Floats
from engine.fishery.fitting import kernels
from engine.fishery.fitting.series import Series

Start = Literal["unfished", "free"]

GROWTH_RANGE = (1e-3, 2.0)  # Past 2 the yearly model has no steady unfished stock.
CAPACITY_RANGE = (0.5, 1e4)  # In units of the largest catch.
START_RANGE = (0.01, 3.0)  # B0/K

_NO_PULL = np.zeros(6)
# Above r = 1 the stock overshoots and the surface is rugged, so the grid is finer there.
_GROWTH_GRID = np.concatenate([np.geomspace(0.002, 0.9, 16), np.linspace(1.05, 1.95, 10), [2.0]])
_START_GRID = np.array([0.02, 0.06, 0.15, 0.3, 0.45, 0.6, 0.8, 1.0, 1.2, 1.45, 1.9, 2.7])
_MARGIN_GRID = np.log1p(np.concatenate([np.geomspace(1e-9, 1e-3, 9), np.geomspace(3e-3, 3e3, 25)]))


@dataclass(frozen=True)
class Optima:
    """Where descents ended: points (n, 3), sums of squares, final B/K, and whether each converged."""

    points: Floats
    squares: Floats
    finals: Floats
    converged: Bools

    def take(self, which: np.ndarray) -> "Optima":
        return Optima(self.points[which], self.squares[which], self.finals[which], self.converged[which])

    def best(self, count: int = 1) -> "Optima":
        return self.take(np.argsort(self.squares, kind="stable")[:count])


@dataclass(frozen=True)
class LeastSquares:
    """A series in the scaled form that `kernels` describes."""

    catch: Floats
    data: Floats
    box: Floats
    scale: float

    @staticmethod
    def of(series: Series, start: Start) -> "LeastSquares":
        which, years = np.nonzero(~np.isnan(series.indices))
        data = np.column_stack([years, np.log(series.indices[which, years]), which])
        ranges = [GROWTH_RANGE, CAPACITY_RANGE, START_RANGE if start == "free" else (1.0, 1.0)]
        scale = float(series.catch.max())
        return LeastSquares(series.catch / scale, data, np.ascontiguousarray(np.log(ranges).T), scale)

    @property
    def degrees_of_freedom(self) -> int:
        """Observations, less the estimated r, K, start and catchabilities."""
        return len(self.data) - int(np.sum(self.box[0] < self.box[1])) - int(self.data[-1, 2]) - 1

    def observing(self, log_index: Floats) -> "LeastSquares":
        return replace(self, data=np.column_stack([self.data[:, 0], log_index, self.data[:, 2]]))

    def descend(self, starts: Floats, iterations: int = 400, pull: Floats = _NO_PULL) -> Optima:
        points = np.array(starts, dtype=float, order="C", ndmin=2)
        outcome = kernels.descend(points, self.catch, self.data, self.box, pull, iterations)
        squares = np.where(outcome[:, 1] > 0, outcome[:, 0], np.inf)
        # An exact fit would make the likelihood infinite.
        return Optima(points, np.maximum(squares, 1e-20), outcome[:, 1], outcome[:, 2] > 0)

    def depletion(self, point: Floats) -> Floats:
        """B/K at the start of each year."""
        path = np.zeros((len(self.catch) + 1, 4))
        kernels.project(np.array(point), self.catch, path)
        return path[:, 0].copy()

    def at_bounds(self, point: Floats) -> Bools:
        """Shape (2, 3): whether each estimated coordinate is at its lower or upper bound."""
        return (np.abs(point - self.box) < 1e-4) & (self.box[0] < self.box[1])


def find_optima(problem: LeastSquares, also_from: Floats | None = None) -> Optima:
    """Distinct local optima, the best first."""
    starts = _starts(problem) if also_from is None else np.vstack([_starts(problem), also_from])
    rough = problem.descend(starts, iterations=40)
    rough = _distinct(rough, 0.02).best(40)
    return _distinct(problem.descend(rough.points, iterations=3000), 0.01)


def _starts(problem: LeastSquares) -> Floats:
    """For each r and B0/K of a grid, every K that beats its neighbours on a ladder up from the crash edge."""
    starts = _START_GRID if problem.box[0, 2] < problem.box[1, 2] else np.ones(1)
    edge = np.log([(r, 1.0, start) for r in _GROWTH_GRID for start in starts])
    kernels.smallest_capacities(edge, problem.catch, problem.box, np.empty((len(problem.catch) + 1, 4)))
    ladder = np.repeat(edge[:, None, :], len(_MARGIN_GRID), axis=1)
    ladder[:, :, 1] = np.minimum(ladder[:, :, 1] + _MARGIN_GRID, problem.box[1, 1])
    squares = problem.descend(ladder.reshape(-1, 3), iterations=0).squares.reshape(ladder.shape[:2])
    padded = np.pad(squares, ((0, 0), (1, 1)), constant_values=np.inf)
    return ladder[(squares < padded[:, :-2]) & (squares <= padded[:, 2:])]


def _distinct(optima: Optima, spacing: float) -> Optima:
    ranked = optima.best(int(np.isfinite(optima.squares).sum()))
    _, first = np.unique(np.round(ranked.points / spacing), axis=0, return_index=True)
    return ranked.take(np.sort(first))
