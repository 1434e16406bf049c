"""Profile-likelihood intervals (Venzon and Moolgavkar 1988; Bates and Watts 1988, chapter 6)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, fdtri

from engine.arrays import Floats
from engine.fishery.fitting.search import LeastSquares, Optima

LEVEL = 0.95

# Each quantity is linear in (ln r, ln K, ln B0/K, final B/K), in logarithms except for the last.
_COEFFICIENTS = {
    "msy": (1.0, 1.0, 0.0, 0.0),
    "r": (1.0, 0.0, 0.0, 0.0),
    "K": (0.0, 1.0, 0.0, 0.0),
    "start": (0.0, 0.0, 1.0, 0.0),
    "depletion": (0.0, 0.0, 0.0, 1.0),
}
# The search bounds, as (side, coordinate), that leave an end open when they and not the data stop it.
_OPENED_BY = {
    ("msy", -1): [(0, 0)],
    ("msy", 1): [(1, 1), (0, 2)],
    ("r", -1): [(0, 0)],
    ("r", 1): [(1, 0)],
    ("K", 1): [(1, 1), (0, 2)],
    ("start", -1): [(0, 2)],
    ("start", 1): [(1, 2)],
}


@dataclass(frozen=True)
class Interval:
    """An end is None where the data set no limit."""

    low: float | None
    high: float | None

    def __contains__(self, value: float) -> bool:
        return (self.low is None or self.low <= value) and (self.high is None or value <= self.high)


def small_sample_ratio(problem: LeastSquares) -> float:
    """How many times the least sum of squares a point may have and stay in the interval, by the F test."""
    return 1 + float(fdtri(1, problem.degrees_of_freedom, LEVEL)) / problem.degrees_of_freedom


def large_sample_ratio(problem: LeastSquares) -> float:
    """The same by the chi-squared rule (nll within 1.92), which is too narrow on short series."""
    return math.exp(float(chdtri(1, 1 - LEVEL)) / len(problem.data))


def profile(problem: LeastSquares, optima: Optima, quantity: str, ratio: float) -> Interval:
    """The range of a quantity over all fits within `ratio` of the best, separate optima included."""
    limit = optima.squares[0] * ratio
    inside = optima.take(optima.squares <= limit)
    coefficients = np.array(_COEFFICIENTS[quantity])
    ends: list[float | None] = []
    for direction in (-1, 1):
        outward = direction * coefficients
        # The best optimum's basin can reach further than that of the outermost one.
        origins = {0, int(np.argmax(_heights(inside, outward)))}
        walks = [_walk(problem, inside.take(np.array([i])), outward, limit) for i in sorted(origins)]
        end = max(walks, key=lambda walk: _heights(walk, outward)[0])
        bounds = problem.at_bounds(end.points[0])
        is_open = any(bounds[where] for where in _OPENED_BY.get((quantity, direction), []))
        ends.append(None if is_open else _natural(problem, quantity, _heights(end, coefficients)[0]))
    return Interval(*ends)


def _heights(optima: Optima, coefficients: Floats) -> Floats:
    return optima.points @ coefficients[:3] + optima.finals * coefficients[3]


def _natural(problem: LeastSquares, quantity: str, height: float) -> float:
    if quantity == "depletion":
        return float(height)
    return math.exp(height) * {"msy": problem.scale / 4, "K": problem.scale}.get(quantity, 1.0)


def _walk(problem: LeastSquares, here: Optima, outward: Floats, limit: float) -> Optima:
    """Follow the profile outward to the last fit whose sum of squares is within `limit`.

    The quantity is pulled towards a target by a stiff spring. Wherever that comes to rest is exactly on the
    profile, so the spring need not be rigid. The stride doubles until it overshoots, then halves.
    """
    weight = 300 * math.sqrt(limit)
    target, stride, growing = _heights(here, outward)[0], 0.01, True
    for _ in range(120):
        there = problem.descend(here.points, pull=np.array([weight, target + stride, *outward]))
        advance = _heights(there, outward)[0] - _heights(here, outward)[0]
        if there.squares[0] <= limit and advance > 1e-3 * stride:
            here, target = there, target + stride
            stride = min(2 * stride, 0.5) if growing else stride / 2
        else:
            stride, growing = stride / 2, False
        if stride < 2e-6:
            if growing or here.squares[0] > limit * (1 - 1e-3) or advance <= 1e-3 * stride:
                break
            stride, growing = 0.01, True  # The overshoot was a failed descent, not the end of the interval.
    return here
