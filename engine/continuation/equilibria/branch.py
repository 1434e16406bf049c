"""A branch of equilibria on one face, as a problem for the follower."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.continuation.equilibria.corrector import correct_equilibrium, examine
from engine.continuation.equilibria.faces import Face, FaceEquilibrium
from engine.continuation.equilibria.run import longest_step, run_steps
from engine.continuation.follower import ContinuationProblem, Point
from engine.continuation.stops import Stop

EquilibriumPoint = Point[FaceEquilibrium]
EDGE = 1e-11  # nearer than this to an end of the range, the parameter is lost in rounding
_ESCAPED = 4  # a chart coordinate at which a stall means unbounded growth
_TO_CORNER, _PAST_CORNER = 2e-8, 1e-6  # distances from a stall to the kink, and from there to a trial
_SAME_CORNER = 1e-4  # a trial that lands farther off has found another branch
_STRAIGHT = 0.999  # the cosine of a turn too slight to be a corner
_VANISHED, _NEARLY_VANISHED = 1e-13, 1e-2  # shares of typical sizes; the second serves at a stall
_SIDE_STEP = 1e-3  # from a branch point to the other branch


class EquilibriumProblem(ContinuationProblem[FaceEquilibrium]):
    """Its test functions are the growth rates, the signed states, the fold test and the determinant."""

    def __init__(self, face: Face, stride: float = math.inf) -> None:
        """`stride` is the longest step, as a share of the axis."""
        self.face, self._weights, self._stride = face, np.ones(face.size + 1), float(stride)
        self.bounds = face.bounds(deepest=-600, farthest=1e7)

    def solve(self, guess: Floats, normal: Floats) -> EquilibriumPoint | None:
        """The solution on a plane, facing the way of its normal."""
        face = self.face
        determinant, contraction, unknowns, tangent, tests, point, rates, spectrum = correct_equilibrium(
            face.system, face.chart, guess, normal
        )
        if math.isnan(determinant):
            return None
        facts = FaceEquilibrium(point, rates, spectrum, determinant)
        return Point(unknowns, tangent, self._weights, tests, facts, contraction)

    def start(self, unknowns: Floats) -> EquilibriumPoint | None:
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

    def correct(self, base: EquilibriumPoint, guess: Floats, normal: Floats) -> EquilibriumPoint | None:
        return self.solve(guess, normal if normal.dot(base.tangent) >= 0 else -normal)

    def reverse(self, point: EquilibriumPoint) -> EquilibriumPoint | None:
        return self.solve(point.unknowns, -point.tangent)

    def longest_step(self, point: EquilibriumPoint) -> float:
        chart = self.face.chart
        return longest_step(point.heading, chart.spans[0], bool(chart.logarithmic[0]), self._stride)

    def plain_steps(
        self, point: EquilibriumPoint, bend: Floats, step: float
    ) -> Iterator[tuple[EquilibriumPoint, float]]:
        face, limits = self.face, (self.most_turn, self.shortest_step, self.shortest_test_step, self._stride)
        count, numbers, headings, tested, states, spectra = run_steps(
            face.system, face.chart, point.heading, point.test_functions, bend, step, limits
        )
        rows = zip(numbers[:count].tolist(), *headings, tested, *states, spectra, strict=False)
        for (contraction, following), unknowns, tangent, tests, state, rates, spectrum in rows:
            facts = FaceEquilibrium(state, rates, spectrum, tests.item(-1))
            yield Point(unknowns, tangent, self._weights, tests, facts, contraction), following

    def stop(self, before: EquilibriumPoint, after: EquilibriumPoint) -> Stop | None:
        if not (EDGE < after.unknowns.item(-1) < 1 - EDGE or EDGE < before.unknowns.item(-1) < 1 - EDGE):
            return "range"
        vanished = self.face.at_joint_face(after.facts.point, _VANISHED)
        return "boundary" if self.is_released(after) or vanished else self.bounds.escape(after.unknowns)

    def is_released(self, point: EquilibriumPoint) -> bool:
        """Whether a state that the face holds at zero would now grow."""
        return bool(len(self.face.held) and (point.facts.rates[self.face.held] > 0).any())

    def why_stalled(self, point: EquilibriumPoint) -> Stop:
        if abs(point.unknowns[:-1]).max(initial=0) > _ESCAPED:
            return "unbounded"
        if self.face.at_joint_face(point.facts.point, _NEARLY_VANISHED):
            return "boundary"
        return super().why_stalled(point)

    def beyond_corner(self, point: EquilibriumPoint) -> EquilibriumPoint | None:
        corner = point.unknowns + _TO_CORNER * point.tangent
        directions = self.null_space(corner) if self.face.system.kinked else None
        for side in () if directions is None else (directions[-1].copy(), -directions[-1]):
            found = self.solve(corner + _PAST_CORNER * side, side)
            if (
                found
                and abs(found.tangent @ point.tangent) < _STRAIGHT
                and point.length(found.unknowns - corner) < _SAME_CORNER
            ):
                return replace(found, test_functions=point.test_functions)
        return None

    def side_branches(self, point: EquilibriumPoint) -> list[Floats]:
        """Points on the other branch through a branch point, sought across this one in the null space
        (Keller 1977)."""
        directions = self.null_space(point.unknowns, balanced=False)
        if directions is None:
            return []
        first, second = directions[-2:]
        across = first * (second @ point.tangent) - second * (first @ point.tangent)
        across /= np.linalg.norm(across)
        found = (self.solve(point.unknowns + reach * across, across) for reach in (_SIDE_STEP, -_SIDE_STEP))
        return [each.unknowns for each in found if each]
