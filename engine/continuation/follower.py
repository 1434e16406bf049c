"""Pseudo-arclength continuation (Keller 1977): one follower for every kind of curve."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.steps import OUTSIDE, Heading, cubic, look_ahead, predict, step_growth
from engine.continuation.stops import Stop

Facts = TypeVar("Facts")

_SAME_POINT = 1e-6  # a distance below which two solutions are one
_NEAR_EDGE = 1e-5  # a stall this near an end of the range is that end
_STEP_AFTER_CORNER = 1e-4
_SHRINK = 0.4  # of a step that failed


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
    def heading(self) -> Heading:
        """As kernels take it. They would be compiled again for an array with gaps."""
        return np.ascontiguousarray(self.unknowns), np.ascontiguousarray(self.tangent)

    @property
    def normal(self) -> Floats:
        return self.tangent * self.weights**2

    def length(self, change: Floats) -> float:
        scaled = change * self.weights
        return math.sqrt(scaled.dot(scaled))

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

    def plain_steps(
        self, point: Point[Facts], bend: Floats, step: float
    ) -> Iterable[tuple[Point[Facts], float]]:
        """A shortcut for a problem that is compiled: the next few points, each with the step to try after it.

        They must be the follower's own, and so end before any step that fails or leaves the range.
        """
        return ()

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
    return point.tangent.item(-1)


def between(before: Point[Facts], after: Point[Facts], share: float | Floats) -> Floats:
    """The cubic through both ends of a step with their tangents. An array of shares gives a row for each."""
    shares = np.array(share, float)
    rows = cubic(before.heading, after.heading, np.ascontiguousarray(before.weights), shares.ravel())
    return rows if shares.ndim else rows[0]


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
    speeds = other.tangent[-problem.axes :].tolist()
    index = speeds.index(max(speeds, key=abs)) - problem.axes
    value = other.unknowns.item(index)
    if (before.unknowns.item(index) - value) * (after.unknowns.item(index) - value) > 0:
        return False
    found = crossing(problem, before, after, index, value)
    return found is not None and problem.same(found, other)


class Follower(Generic[Facts]):
    """Iterates over steps: pairs of points in the same coordinates. Then `stop` says why it ended."""

    def __init__(self, problem: ContinuationProblem[Facts], start: Point[Facts], budget: Budget) -> None:
        self.problem, self.start, self.budget = problem, start, budget
        self.stop: Stop = "point-limit"
        self._bend = np.zeros(
            len(start.unknowns)
        )  # the last step's curvature, if the coordinates stay the same

    def __iter__(self) -> Iterator[tuple[Point[Facts], Point[Facts]]]:
        problem, point = self.problem, self.start
        step = problem.longest_step(point) / 4
        ready: deque[tuple[Point[Facts], float]] = deque()
        for count in range(problem.most_points):
            if count % 4 == 0 and self.budget.spent:
                self.stop = self.budget.why_spent()
                return
            was_ready = bool(ready)
            following, step, at_edge = (*ready.popleft(), False) if ready else self._step(point, step)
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
            if not ready:
                step = min(step, self._look_ahead(point, following))
            if problem.changes_coordinates:
                self._bend = np.zeros(len(rebased.unknowns))
            point = rebased
            if not was_ready:  # a run may have ended before a step that it could not take
                ready.extend(problem.plain_steps(point, self._bend, step))

    def _closing_point(self, point: Point[Facts], following: Point[Facts], step: float) -> Point[Facts]:
        """A closed curve's last step ends on its start, if that is near and in the same coordinates."""
        if self.problem.changes_coordinates:
            return following
        return self.start if point.length(self.start.unknowns - point.unknowns) < 2 * step else following

    def _look_ahead(self, before: Point[Facts], after: Point[Facts]) -> float:
        """Note the curvature, and return the longest step that the test functions allow."""
        weights, old, new = map(
            np.ascontiguousarray, (before.weights, before.test_functions, after.test_functions)
        )
        allowed = look_ahead(before.heading, after.heading, weights, old, new, self._bend)
        return max(allowed, self.problem.shortest_test_step)

    def _step(self, point: Point[Facts], step: float) -> tuple[Point[Facts] | None, float, bool]:
        """The next point, the step to try after it, and whether the point is on the range's edge."""
        problem, heading, weights = self.problem, point.heading, np.ascontiguousarray(point.weights)
        step = float(min(step, problem.longest_step(point)))
        while step >= problem.shortest_step:
            guess, normal = predict(heading, self._bend, step), point.normal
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
                slowness, most_turn = float(found.contraction), float(problem.most_turn)
                if growth := step_growth(heading, found.heading, weights, guess, slowness, step, most_turn):
                    return found, step * growth, bool(edge)
            step *= _SHRINK
        return None, step, False

    def _edge(self, inside: Floats, beyond: Floats) -> tuple[Floats, Floats] | None:
        """Where the line between two points leaves the range, and that edge's normal."""
        exits = [
            ((float(beyond[k] > 1) - inside[k]) / (beyond[k] - inside[k]), k)
            for k in range(-self.problem.axes, 0)
            if not -OUTSIDE <= beyond.item(k) <= 1 + OUTSIDE
        ]
        if not exits:
            return None
        share, k = min(exits)
        guess, normal = inside + share * (beyond - inside), np.zeros(len(inside))
        guess[k], normal[k] = round(guess[k]), 1.0
        return guess, normal
