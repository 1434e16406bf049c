"""The posterior as a mixture of normal ones, over a grid of growth rates and process noises.

One normal approximation is too sure of itself: a slower or noisier stock than the best fit's leaves MSY far
less certain. Normal windows on a grid add up to a constant, so the posterior is the sum of its products with
each. Every product is narrow enough in those two directions to be nearly normal.
"""

import heapq
import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from engine.arrays import Floats
from engine.budget import Budget
from engine.fishery.fitting.statespace.kernels import FMSY, SDB
from engine.fishery.fitting.statespace.posterior import Posterior
from engine.fishery.fitting.statespace.search import rough_refit

_SPACING, _WINDOW = 1.8, 0.85  # in standard deviations at the optimum
_NEGLIGIBLE = 3.0  # The grid grows no further from a part whose log weight is this far below the largest.
_MOST_PARTS = 60
_LEVELS = np.array([0.025, 0.975])


@dataclass(frozen=True)
class Mixture:
    parts: tuple[Posterior, ...]
    weights: Floats

    @staticmethod
    def of_one(posterior: Posterior) -> "Mixture":
        return Mixture((posterior,), np.ones(1))

    def limits(self, means: Floats, deviations: Floats) -> Floats:
        """Shape (2, quantities): their 95% limits, from their moments in each part (parts, quantities)."""
        low, high = ((means - 3 * deviations).min(axis=0), (means + 3 * deviations).max(axis=0))
        middle, reach = np.tile((low + high) / 2, (2, 1)), (high - low) / 4
        for _ in range(24):
            below = np.einsum("p,lpq->lq", self.weights, ndtr((middle[:, None] - means) / deviations))
            middle, reach = middle + np.where(below < _LEVELS[:, None], reach, -reach), reach / 2
        return middle

    def counts(self, total: int) -> list[int]:
        """How many of `total` draws fall to each part."""
        return np.diff(np.round(total * np.cumsum(self.weights)), prepend=0).astype(int).tolist()


def mixture_around(best: Posterior, budget: Budget) -> Mixture:
    priors = best.likelihood.priors
    picked = np.eye(len(priors.free))[[FMSY, SDB]]
    spread = picked[:, priors.free] @ best.covariance @ picked[:, priors.free].T
    axes = np.linalg.solve(np.linalg.cholesky(spread), picked)
    bend = axes[:, priors.free].T @ axes[:, priors.free] / _WINDOW**2
    centre = replace(best.optimum, covariance=np.linalg.inv(np.linalg.inv(best.covariance) + bend))
    parts: list[Posterior] = []
    logs: list[float] = []
    # The heaviest part's neighbours come first, and each starts from that part's optimum.
    waiting, seen = [(-math.inf, (0, 0), centre)], {(0, 0)}
    while waiting and len(parts) < _MOST_PARTS and not budget.spent:
        lightness, (i, j), near = heapq.heappop(waiting)
        if logs and -lightness < max(logs) - _NEGLIGIBLE:
            break
        window = np.column_stack(
            [axes @ best.mode.unknowns + _SPACING * np.array([i, j]), np.full(2, _WINDOW)]
        )
        seen_through = replace(
            priors, weights=np.vstack([priors.weights, axes]), normals=np.vstack([priors.normals, window])
        )
        likelihood = replace(best.likelihood, priors=seen_through)
        found = rough_refit(likelihood, near, budget)
        if found.covariance is not None:
            parts.append(Posterior(likelihood, found))
            logs.append(float(np.linalg.slogdet(found.covariance)[1]) / 2 - found.mode.nll)
            for place in {(i + 1, j), (i - 1, j), (i, j + 1), (i, j - 1)} - seen:
                seen.add(place)
                heapq.heappush(waiting, (-logs[-1], place, found))
    if not parts:
        return Mixture.of_one(best)
    weights = np.exp(np.array(logs) - max(logs))
    return Mixture(tuple(parts), weights / weights.sum())
