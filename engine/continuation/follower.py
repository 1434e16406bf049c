"""Pseudo-arclength continuation (Keller 1977): one follower for every kind of curve."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.stops import Stop

Facts = TypeVar("Facts")

_SAME_POINT = 1e-6  # a distance below which two solutions are one
_NEAR_EDGE = 1e-5  # a stall this near an end of the range is that end
_OUTSIDE = 1e-12  # a position must pass an end of the range by this much to have left it
_STEP_AFTER_CORNER = 1e-4
_ACROSS_CORNER = 1e-5  # a shorter step is one that turned a corner
_OVERSHOOT = 1.4  # of the distance to a test function's predicted zero
_MOST_CONTRACTION = 0.05  # of Newton's method in an accepted step
_AIM, _MOST_GROWTH, _SHRINK = 0.7, 2.0, 0.4  # share of the allowed turn; factors on the step


@dataclass(frozen=True, slots=True)
class Point(Generic[Facts]):
    """A solution. The last unknowns are its position in the sweep. `weights` measure lengths."""

    unknowns: Floats
    tangent: Floats  # of unit length
    weights: Floats
    test_functions: Floats  # smooth functions whose zeros a step must not jump over in pairs
    facts: Facts
    contraction: float = 0.0  # Newton's second step over its first: large where another curve is near

    @property
    def normal(self) -> Floats:
        return self.tangent * self.weights**2

    def length(self, change: Floats) -> float:
        scaled = change * self.weights
        return math.sqrt(scaled @ scaled)

    def reversed(self) -> "Point[Facts]":
        return replace(self, tangent=-self.tangent)


class ContinuationProblem(ABC, Generic[Facts]):
    """A curve: one equation fewer than unknowns. A subclass corrects points, limits steps and says when
    to stop."""

    axes = 1  # how many of the unknowns are positions
    most_turn = 0.2  # radians in one step
    most_points = 2000
    shortest_step = 1e-9
    shortest_test_step = 2e-4  # the shortest step taken for the sake of a test function
    resolution = 1e-13  # of a located point, as a share of its step
    changes_coordinates = False  # whether each step begins with `rebase`

    @abstractmethod
    def correct(self, base: Point[Facts], guess: Floats, normal: Floats) -> Point[Facts] | None:
        """The solution on the plane through `guess`, in the coordinates of `base` and facing its way."""

    @abstractmethod
    def longest_step(self, point: Point[Facts]) -> float: ...

    @abstractmethod
    def stop(self, before: Point[Facts], after: Point[Facts]) -> Stop | None:
        """Why the curve should not be followed past `after`, if it should not."""

    def rebase(self, point: Point[Facts]) -> Point[Facts] | None:
        """The same solution in coordinates that suit the next step, if the problem `changes_coordinates`."""
        return point

    def same(self, one: Point[Facts], other: Point[Facts]) -> bool:
        return one.length(one.unknowns - other.unknowns) < _SAME_POINT

    def beyond_corner(self, point: Point[Facts]) -> Point[Facts] | None:
        """Where the equations have a kink just ahead: the first point on its other side."""
        return None

    def why_stalled(self, point: Point[Facts]) -> Stop:
        position = point.unknowns[-self.axes :]
        return "range" if (np.minimum(position, 1 - position) < _NEAR_EDGE).any() else "no-convergence"


def fold_test(point: Point[Facts]) -> float:
    """Zero where a branch turns back in its parameter."""
    return float(point.tangent[-1])


def between(before: Point[Facts], after: Point[Facts], share: float) -> Floats:
    """The cubic through both ends of a step with their tangents."""
    chord = after.unknowns - before.unknowns
    length = before.length(chord)
    bend = (1 - share) * (length * before.tangent - chord) - share * (length * after.tangent - chord)
    return before.unknowns + share * chord + share * (1 - share) * bend


def crossing(
    problem: ContinuationProblem[Facts], before: Point[Facts], after: Point[Facts], index: int, value: float
) -> Point[Facts] | None:
    """The point of a step at which one unknown has `value`, which must lie between its ends' values."""
    low, high, rising = 0.0, 1.0, after.unknowns[index] > before.unknowns[index]
    for _ in range(16):
        guess = between(before, after, (low + high) / 2)
        low, high = ((low + high) / 2, high) if (guess[index] < value) == rising else (low, (low + high) / 2)
    normal = np.zeros(len(guess))
    guess[index], normal[index] = value, 1.0
    return problem.correct(before, guess, normal)


def passes_through(
    problem: ContinuationProblem[Facts], before: Point[Facts], after: Point[Facts], other: Point[Facts]
) -> bool:
    """Whether a step meets `other`, which may be in other coordinates but for its position."""
    index = int(abs(other.tangent[-problem.axes :]).argmax()) - problem.axes
    value = other.unknowns[index]
    if (before.unknowns[index] - value) * (after.unknowns[index] - value) > 0:
        return False
    found = crossing(problem, before, after, index, value)
    return found is not None and problem.same(found, other)


class Follower(Generic[Facts]):
    """Iterates over steps: pairs of points in the same coordinates. Then `stop` says why it ended."""

    def __init__(self, problem: ContinuationProblem[Facts], start: Point[Facts], budget: Budget) -> None:
        self.problem, self.start, self.budget = problem, start, budget
        self.stop: Stop = "point-limit"
        self._bend: Floats | float = 0.0  # the last step's curvature, if the coordinates stay the same

    def __iter__(self) -> Iterator[tuple[Point[Facts], Point[Facts]]]:
        problem, point = self.problem, self.start
        step = problem.longest_step(point) / 4
        for count in range(problem.most_points):
            if count % 4 == 0 and self.budget.spent:
                self.stop = self.budget.why_spent()
                return
            following, step, at_edge = self._step(point, min(step, problem.longest_step(point)))
            if following is None:
                following, step = problem.beyond_corner(point), _STEP_AFTER_CORNER
            if following is None:
                self.stop = problem.why_stalled(point)
                return
            if count > 2 and passes_through(problem, point, following, self.start):
                self.stop = "closed"
                yield point, self._closing_point(point, following, step)
                return
            yield point, following
            stop = "range" if at_edge else problem.stop(point, following)
            if stop:
                self.stop = stop
                return
            rebased = problem.rebase(following) if problem.changes_coordinates else following
            if rebased is None:
                self.stop = problem.why_stalled(following)
                return
            self._bend = 0.0 if problem.changes_coordinates else self._curvature(point, following)
            step, point = min(step, self._test_function_step(point, following)), rebased

    def _closing_point(self, point: Point[Facts], following: Point[Facts], step: float) -> Point[Facts]:
        """A closed curve's last step ends on its start, if that is near and in the same coordinates."""
        if self.problem.changes_coordinates:
            return following
        return self.start if point.length(self.start.unknowns - point.unknowns) < 2 * step else following

    def _curvature(self, before: Point[Facts], after: Point[Facts]) -> Floats | float:
        """Zero across a corner, which says nothing of what follows it."""
        length = before.length(after.unknowns - before.unknowns)
        return (after.tangent - before.tangent) / length if length > _ACROSS_CORNER else 0.0

    def _test_function_step(self, before: Point[Facts], after: Point[Facts]) -> float:
        """Only a little past the nearest zero that the test functions are heading for."""
        with np.errstate(all="ignore"):
            ahead = after.test_functions / (before.test_functions - after.test_functions)
        nearest = ahead[ahead > 0].min(initial=math.inf)
        return max(
            _OVERSHOOT * nearest * before.length(after.unknowns - before.unknowns),
            self.problem.shortest_test_step,
        )

    def _step(self, point: Point[Facts], step: float) -> tuple[Point[Facts] | None, float, bool]:
        """The next point, the step to try after it, and whether the point is on the range's edge."""
        problem = self.problem
        while step >= problem.shortest_step:
            guess, normal = point.unknowns + step * (point.tangent + step / 2 * self._bend), point.normal
            edge = self._edge(point.unknowns, guess)
            found = None if edge else problem.correct(point, guess, normal)
            edge = edge if found is None else self._edge(point.unknowns, found.unknowns)
            if edge:
                guess, normal = edge
                if point.length(guess - point.unknowns) < problem.shortest_step:
                    break
                step = min(step, point.length(guess - point.unknowns))
                found = problem.correct(point, guess, normal)
            if found is not None:
                turn = self._turn(point, guess, found, step)
                if turn < problem.most_turn:
                    growth = min(_MOST_GROWTH, _AIM * problem.most_turn / (turn + 1e-9))
                    return found, step * growth, bool(edge)
            step *= _SHRINK
        return None, step, False

    def _turn(self, point: Point[Facts], guess: Floats, found: Point[Facts], step: float) -> float:
        """The worst of three signs of too long a step, as angles: the tangent's turn, the predictor's miss
        and a slow corrector."""
        return max(
            math.acos(max(-1.0, min(1.0, float(point.normal @ found.tangent)))),
            2 * point.length(found.unknowns - guess) / step,
            self.problem.most_turn * math.sqrt(1 / _MOST_CONTRACTION * found.contraction),
        )

    def _edge(self, inside: Floats, beyond: Floats) -> tuple[Floats, Floats] | None:
        """Where the line between two points leaves the range, and that edge's normal."""
        exits = [
            ((float(beyond[k] > 1) - inside[k]) / (beyond[k] - inside[k]), k)
            for k in range(-self.problem.axes, 0)
            if not -_OUTSIDE <= beyond[k] <= 1 + _OUTSIDE
        ]
        if not exits:
            return None
        share, k = min(exits)
        guess, normal = inside + share * (beyond - inside), np.zeros(len(inside))
        guess[k], normal[k] = round(guess[k]), 1.0
        return guess, normal
