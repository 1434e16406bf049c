"""A branch of equilibria on one face, as a problem for the follower."""

import math
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.continuation.equilibria.corrector import correct_rest, examine
from engine.continuation.equilibria.faces import Face, Rest, drawn_speed
from engine.continuation.follower import Point, Problem
from engine.continuation.results import Ending

RestPoint = Point[Rest]
EDGE = 1e-11  # nearer than this to an end of the range, the parameter is lost in rounding


class RestBranch(Problem[Rest]):
    def __init__(self, face: Face) -> None:
        self.face, self._weights = face, np.ones(face.size + 1)
        self.bounds = face.bounds(deepest=-600, farthest=1e7)
        self._signed = np.searchsorted(face.present, face.signed)

    def solve(self, guess: Floats, normal: Floats) -> RestPoint | None:
        """The solution on a plane, facing the way of its normal."""
        face = self.face
        determinant, contraction, unknowns, tangent, point, rates, spectrum = correct_rest(
            face.system, face.chart, guess, normal
        )
        if math.isnan(determinant):
            return None
        if abs(tangent[-1]) < 1e-12:
            tangent[-1] = 0.0  # or rounding would put folds all along a line of equilibria
        growth = face.growth(spectrum)
        growth[: face.size].sort()
        watched = np.concatenate((growth, unknowns[self._signed], (tangent[-1], determinant)))
        facts = Rest(point, rates, spectrum, determinant)
        return Point(unknowns, tangent, self._weights, watched, facts, contraction)

    def start(self, unknowns: Floats) -> RestPoint | None:
        """From a solution that is known nearly."""
        directions = self.null_space(unknowns)
        return None if directions is None else self.solve(unknowns, directions[-1].copy())

    def null_space(self, unknowns: Floats, balanced: bool = True) -> Floats | None:
        """Orthonormal directions, those that change the equations least coming last."""
        rows = examine(self.face.system, self.face.chart, unknowns[None])[0][0, :, :-1]
        if not np.isfinite(rows).all():
            return None
        sizes = abs(rows).max(axis=1, keepdims=True, initial=1e-300) if balanced else 1.0
        return np.linalg.svd(np.vstack([rows / sizes, np.zeros(len(unknowns))]))[2]

    def correct(self, base: RestPoint, guess: Floats, normal: Floats) -> RestPoint | None:
        return self.solve(guess, normal if normal @ base.tangent >= 0 else -normal)

    def reverse(self, point: RestPoint) -> RestPoint | None:
        return self.solve(point.unknowns, -point.tangent)

    def longest_step(self, point: RestPoint) -> float:
        # Far outside the plot, a branch needs few points.
        far = abs(point.unknowns[:-1]).max(initial=0) > 2.4
        return min(0.4 if far else 0.08, 0.04 / drawn_speed(self.face.sweep, point.unknowns, point.tangent))

    def ending(self, before: RestPoint, after: RestPoint) -> Ending | None:
        if all(not EDGE < point.unknowns[-1] < 1 - EDGE for point in (before, after)):
            return "range"
        released = len(self.face.held) and (after.facts.rates[self.face.held] > 0).any()
        return "boundary" if released else self.bounds.escape(after.unknowns)

    def stalled(self, point: RestPoint) -> Ending:
        if abs(point.unknowns[:-1]).max(initial=0) > 4:
            return "unbounded"
        return super().stalled(point)

    def beyond_corner(self, point: RestPoint) -> RestPoint | None:
        corner = point.unknowns + 2e-8 * point.tangent
        directions = self.null_space(corner) if self.face.system.kinked else None
        for side in () if directions is None else (directions[-1].copy(), -directions[-1]):
            found = self.solve(corner + 1e-6 * side, side)
            if (
                found
                and abs(found.tangent @ point.tangent) < 0.999
                and point.length(found.unknowns - corner) < 1e-4
            ):
                return replace(found, watched=point.watched)
        return None

    def side_branches(self, point: RestPoint) -> list[Floats]:
        """Points on the other branch through a branch point, sought across this one in the null space."""
        directions = self.null_space(point.unknowns, balanced=False)
        if directions is None:
            return []
        first, second = directions[-2:]
        across = first * (second @ point.tangent) - second * (first @ point.tangent)
        across /= np.linalg.norm(across)
        found = (self.solve(point.unknowns + reach * across, across) for reach in (1e-3, -1e-3))
        return [each.unknowns for each in found if each]
