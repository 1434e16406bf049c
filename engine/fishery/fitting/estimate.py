"""The maximum-likelihood estimate under one assumption about the first year."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.fishery.fitting.bootstrap import catchabilities
from engine.fishery.fitting.search import LeastSquares, Optima, Start
from engine.fishery.fitting.series import Series

_BOUND_NAMES = (("r-low", "K-low", "start-low"), ("r-high", "K-high", "start-high"))


@dataclass(frozen=True)
class Estimate:
    """`biomass` is at the start of each of the series' years. `residuals` is shaped like its indices."""

    start: Start
    r: float
    K: float
    q: tuple[float, ...]
    sigma: float
    nll: float
    biomass: Floats
    residuals: Floats
    degrees_of_freedom: int
    converged: bool
    bounds_hit: tuple[str, ...]

    @property
    def B0(self) -> float:
        return float(self.biomass[0])

    @property
    def msy(self) -> float:
        return self.r * self.K / 4

    @property
    def depletion(self) -> float:
        """B/K after the last catch."""
        return float(self.biomass[-1] / self.K)


def best_estimate(series: Series, start: Start, problem: LeastSquares, optima: Optima) -> Estimate:
    point, count = optima.points[0], series.observations
    capacity = math.exp(point[1]) * problem.scale
    biomass = problem.depletion(point) * capacity
    q = catchabilities(problem, biomass)
    variance = optima.squares[0] / count
    bounds = [_BOUND_NAMES[side][j] for side, j in np.argwhere(problem.at_bounds(point))]
    if optima.finals[0] < 1e-4:
        bounds.append("stock-exhausted")
    return Estimate(
        start=start,
        r=math.exp(point[0]),
        K=capacity,
        q=tuple(q.tolist()),
        sigma=math.sqrt(variance),
        nll=count / 2 * (math.log(2 * math.pi * variance) + 1),
        biomass=biomass,
        residuals=np.log(series.indices / np.outer(q, biomass)),
        degrees_of_freedom=problem.degrees_of_freedom,
        converged=bool(optima.converged[0]),
        bounds_hit=tuple(bounds),
    )


def kobe_ratios(
    catch: Floats, r: Floats | float, capacity: Floats | float, biomass: Floats
) -> tuple[Floats, Floats]:
    """B/Bmsy and F/Fmsy in each year with a catch, for one fit or (along the first axis) for many."""
    fished = biomass[..., :-1]
    return 2 * fished / np.expand_dims(capacity, -1), 2 * catch / fished / np.expand_dims(r, -1)
