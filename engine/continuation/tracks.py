"""Telling whether a solution lies on a curve that has been followed already."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.continuation.follower import ContinuationProblem, Point
from engine.continuation.steps import cubic
from engine.jit import kernel, subroutine

_ON_CURVE = 1e-14  # a squared distance from a step's chord or cubic
_NEAR_CHORD = 0.01  # a squared distance over the chord's squared length
_SAME_POINT = 1e-6
_NONE, _ON = -1, -2


@subroutine
def _projection(start: Floats, end: Floats, point: Floats) -> tuple[float, float, float]:
    """The share of a chord that is nearest to `point`, the squared distance and its squared length."""
    along, square, distance = 0.0, 1e-300, 0.0
    for i in range(len(point)):
        along += (point[i] - start[i]) * (end[i] - start[i])
        square += (end[i] - start[i]) ** 2
    share = min(max(along / square, 0.0), 1.0)
    for i in range(len(point)):
        distance += (point[i] - start[i] - share * (end[i] - start[i])) ** 2
    return share, distance, square


@kernel
def _next_chord(
    places: Floats, tangents: Floats, weights: Floats, point: Floats, first: int
) -> tuple[int, Floats, Floats]:
    """The next chord that passes near `point` (or _NONE, or _ON if it is on the curve), a guess at the curve
    abreast of the point, and the chord's direction."""
    size = len(point)
    direction, ends, shares = np.zeros(size), np.zeros((2, size)), np.zeros(1)
    for k in range(first, len(places) - 1):
        shares[0], distance, square = _projection(places[k], places[k + 1], point)
        if distance < _ON_CURVE:
            return _ON, direction, direction
        if not distance < _NEAR_CHORD * square:
            continue
        for end in range(2):
            facing = 0.0
            for i in range(size):
                direction[i] = (places[k + 1, i] - places[k, i]) / math.sqrt(square)
                facing += tangents[k + end, i] * direction[i]
            for i in range(size):
                ends[end, i] = tangents[k + end, i] if facing > 0 else -tangents[k + end, i]
        guess, ahead = cubic((places[k], ends[0]), (places[k + 1], ends[1]), weights[k], shares)[0], 0.0
        for i in range(size):
            ahead += (point[i] - guess[i]) * direction[i]
        distance = 0.0
        for i in range(size):
            guess[i] += ahead * direction[i]
            distance += (point[i] - guess[i]) ** 2
        return _ON if distance < _ON_CURVE else k, guess, direction
    return _NONE, direction, direction


class Track:
    """A curve whose points all have the same coordinates."""

    def __init__(self, problem: ContinuationProblem[Any], points: Sequence[Point[Any]]) -> None:
        self.problem, self.points = problem, points
        self._places = np.array([point.unknowns for point in points])
        self._tangents = np.array([point.tangent for point in points])
        self._weights = np.array([point.weights for point in points])

    def holds(self, unknowns: Floats) -> bool:
        k, unknowns = -1, np.ascontiguousarray(unknowns)
        while True:
            k, guess, direction = _next_chord(self._places, self._tangents, self._weights, unknowns, k + 1)
            if k < 0:
                return k == _ON
            found = self.problem.correct(self.points[k], guess, direction)
            if found is not None and max(abs(found.unknowns - unknowns).tolist()) < _SAME_POINT:
                return True
