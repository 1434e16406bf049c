"""Telling whether a solution lies on a curve that has been followed already."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.continuation.follower import ContinuationProblem, Point, between

_ON_CHORD = 1e-14  # a squared distance
_NEAR_CHORD = 0.01  # a squared distance over the chord's squared length
_SAME_POINT = 1e-6


class Track:
    """A curve whose points all have the same coordinates."""

    def __init__(self, problem: ContinuationProblem[Any], points: Sequence[Point[Any]]) -> None:
        self.problem, self.points = problem, points
        self._places = np.array([point.unknowns for point in points])
        self._chords = np.diff(self._places, axis=0)
        self._squares = (self._chords**2).sum(axis=1) + 1e-300

    def holds(self, unknowns: Floats) -> bool:
        offsets = unknowns - self._places[:-1]
        shares = np.clip((offsets * self._chords).sum(axis=1) / self._squares, 0, 1)
        misses = offsets - shares[:, None] * self._chords
        distances = (misses**2).sum(axis=1)
        if distances.min(initial=1.0) < _ON_CHORD:
            return True
        for k in np.flatnonzero(distances < _NEAR_CHORD * self._squares).tolist():
            direction = self._chords[k] / np.sqrt(self._squares[k])
            before, after = (p if p.tangent @ direction > 0 else p.reversed() for p in self.points[k : k + 2])
            guess = between(before, after, shares[k])
            found = self.problem.correct(
                before, guess + direction * ((unknowns - guess) @ direction), direction
            )
            if found is not None and abs(found.unknowns - unknowns).max() < _SAME_POINT:
                return True
        return False
