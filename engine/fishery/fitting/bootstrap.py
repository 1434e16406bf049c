"""The joint uncertainty of the estimates, by resampling residuals and fitting again."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.fishery.fitting.search import LeastSquares, Optima

REPLICATES = 400
_FEWEST = 100  # even with no time left, since a handful would pass for certainty


@dataclass(frozen=True)
class Draws:
    """Equally likely fits. Row i of every array belongs to the same one."""

    r: Floats
    K: Floats
    q: Floats  # (draws, indices)
    biomass: Floats  # (draws, years + 1)


def catchabilities(problem: LeastSquares, biomass: Floats) -> Floats:
    """The best q of each index: the geometric mean of index over biomass."""
    years, which = problem.data[:, 0].astype(int), problem.data[:, 2].astype(int)
    return np.exp(np.bincount(which, problem.data[:, 1] - np.log(biomass[years])) / np.bincount(which))


def bootstrap(problem: LeastSquares, optima: Optima, residuals: Floats, budget: Budget) -> Draws:
    """Refit to the fitted index plus shuffled residuals. Stops early once the budget is spent."""
    random = np.random.default_rng(0)
    expected = problem.data[:, 1] - residuals
    # Residuals are smaller than the errors behind them, by the degrees of freedom that the fit used.
    errors = residuals * math.sqrt(len(residuals) / problem.degrees_of_freedom)
    starts = optima.take(optima.squares < 1.5 * optima.squares[0]).best(3).points
    rows = []
    for _ in range(REPLICATES):
        replicate = problem.observing(expected + random.choice(errors, len(errors)))
        found = replicate.descend(starts, iterations=150).best()
        point = found.points[0] if np.isfinite(found.squares[0]) else starts[0]
        capacity = math.exp(point[1]) * problem.scale
        biomass = problem.depletion(point) * capacity
        rows.append((math.exp(point[0]), capacity, catchabilities(replicate, biomass), biomass))
        if len(rows) >= _FEWEST and budget.spent:
            break
    return Draws(*(np.array(column) for column in zip(*rows, strict=True)))
