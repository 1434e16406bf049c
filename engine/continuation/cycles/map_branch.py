"""A branch of a map's cycles of one period, as a problem for the follower.

Every point of the cycle is an unknown, in a chart that is linear near zero and logarithmic far out.
"""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Complexes, Floats
from engine.continuation.cycles.branch import multiplier_tests
from engine.continuation.equilibria.faces import chart_widths, drawn_speed
from engine.continuation.follower import ContinuationProblem, Point
from engine.continuation.stops import Stop
from engine.dynamics.periodic.maps import map_cycle
from engine.dynamics.results import Cycle
from engine.dynamics.sweep import Sweep
from engine.model.program import FREE

SPLIT = 1e-4  # between the two halves of the first cycle beside a doubling
_MOST_ITERATIONS = 10
_CONVERGED, _NOISE = 1e-13, 1e-9  # the length of a Newton step, and of one that has stopped shrinking
_NUDGE = 1e-7  # of the difference in the position
_SAME_CYCLE = 1e-6
_FLIP = 1e-4  # how near -1 the multiplier of a doubling lies
_VANISHED, _ESCAPED = 1e-4, 5  # chart coordinates: zero at a stall, and far outside any plot


@dataclass(frozen=True)
class MapOrbit:
    sweep: Sweep
    values: Floats
    states: Floats  # (period, n)
    multipliers: Complexes
    held: bool  # a state is held at zero on the way

    def cycle(self, samples: int) -> Cycle:
        """A map's cycle has its own points, however many `samples` are asked for."""
        return map_cycle(self.sweep.system, self.values, self.states[0], len(self.states))


MapPoint = Point[MapOrbit]


class MapCycleProblem(ContinuationProblem[MapOrbit]):
    most_points = 600
    shortest_step = 1e-8
    shortest_test_step = SPLIT
    resolution = 1e-11

    def __init__(self, sweep: Sweep, period: int, present: Bools) -> None:
        self.sweep, self.period, self.present = sweep, period, present
        self._widths = chart_widths(sweep)[present]
        self._signed = sweep.system.kinds != FREE
        self._weights = np.append(np.full(period * len(self._widths), period**-0.5), 1.0)

    def unknowns(self, states: Floats, position: float) -> Floats:
        return np.append(np.arcsinh(states[:, self.present] / self._widths) / 3, position)

    def _rows(self, unknowns: Floats) -> Floats:
        return unknowns[:-1].reshape(self.period, len(self._widths))

    def _linearise(self, unknowns: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The states, their images, the Jacobians there, and the images' slopes by the position."""
        code, states = self.sweep.code, np.zeros((self.period, len(self.present)))
        states[:, self.present] = self._widths * np.sinh(3 * self._rows(unknowns))
        values, nudged = self.sweep.at(unknowns[-1:]), self.sweep.at(unknowns[-1:] + _NUDGE)
        images = np.array([code.rates(state, values) for state in states])
        slopes = (np.array([code.rates(state, nudged) for state in states]) - images) / _NUDGE
        jacobians = np.array([code.jacobian(state, values) for state in states])
        held = self._signed & (images < 0)
        images[held], slopes[held], jacobians[held] = 0.0, 0.0, 0.0
        return states, images, jacobians, slopes

    @np.errstate(all="ignore")
    def solve(self, guess: Floats, normal: Floats) -> MapPoint | None:
        """The solution on a plane, facing the way of its normal."""
        unknowns, previous, kept, size = guess, 1.0, self.present, len(self._widths)
        targets = np.zeros((len(guess), 2))
        targets[-1, 1] = 1.0
        for _ in range(_MOST_ITERATIONS):
            states, images, jacobians, slopes = self._linearise(unknowns)
            before, after = (3 * np.hypot(each[:, kept], self._widths) for each in (states, images))
            matrix = np.zeros((len(guess), len(guess)))
            matrix[:-1, :-1] = -np.roll(np.eye(len(guess) - 1), size, axis=1)
            for j, block in enumerate(jacobians[:, kept][:, :, kept] * before[:, None] / after[:, :, None]):
                matrix[j * size : (j + 1) * size, j * size : (j + 1) * size] = block
            matrix[:-1, -1], matrix[-1] = (slopes[:, kept] / after).ravel(), normal
            targets[:-1, 0] = np.roll(unknowns[:-1], -size) - self.unknowns(images, 0.0)[:-1]
            try:
                step, tangent = np.linalg.solve(matrix, targets).T
            except np.linalg.LinAlgError:
                return None
            length = float(abs(step).max())
            if length < _CONVERGED or 0.3 * previous < length < _NOISE:
                held = bool((images[:, kept & self._signed] == 0).any())
                return self._point(unknowns, tangent, np.roll(images, 1, axis=0), jacobians, held)
            if not length < previous:
                return None
            unknowns, previous = unknowns + step, length
        return None

    def _point(
        self, unknowns: Floats, tangent: Floats, states: Floats, jacobians: Floats, held: bool
    ) -> MapPoint | None:
        # The absent states' own growth counts, where they have one. Their effect on the others does not.
        apart = np.where(self.present[:, None] == self.present, np.nan_to_num(jacobians, posinf=1e9), 0.0)
        monodromy = np.linalg.multi_dot(apart[::-1])
        if not np.isfinite(monodromy).all():
            return None
        multipliers = np.linalg.eigvals(monodromy).astype(complex)
        multipliers = multipliers[np.argsort(-abs(multipliers))]
        orbit = MapOrbit(self.sweep, self.sweep.at(unknowns[-1:]), states, multipliers, held)
        tangent = tangent / np.linalg.norm(tangent * self._weights)
        return Point(unknowns, tangent, self._weights, multiplier_tests(multipliers), orbit)

    def correct(self, base: MapPoint, guess: Floats, normal: Floats) -> MapPoint | None:
        return self.solve(guess, normal if normal @ base.tangent >= 0 else -normal)

    @np.errstate(all="ignore")
    def splitting(self, unknowns: Floats) -> Floats | None:
        """For a cycle of half the period, run twice: the direction in which its multiplier of -1 splits it.

        None if that multiplier is an absent state's, which cannot swing about zero.
        """
        jacobians = self._linearise(unknowns)[2][:, self.present][:, :, self.present]
        monodromy = np.linalg.multi_dot([*jacobians[: self.period // 2][::-1], np.eye(len(self._widths))])
        multipliers, vectors = np.linalg.eig(np.nan_to_num(monodromy))
        if not (flips := abs(multipliers + 1) < _FLIP).any():
            return None
        moves = [vectors[:, flips.argmax()].real]
        for jacobian in jacobians[:-1]:
            moves.append(jacobian @ moves[-1])
        direction = np.append(moves / (3 * self._widths * np.cosh(3 * self._rows(unknowns))), 0.0)
        return np.asarray(direction / np.linalg.norm(direction * self._weights))

    def halves(self, point: MapPoint) -> Floats:
        """The differences between the two halves of a cycle, which vanish on the one that it doubled from."""
        if self.period % 2:
            return np.full(1, math.inf)
        first, second = point.unknowns[:-1].reshape(2, -1)
        return np.asarray((first - second) * math.sqrt(2 / self.period))

    def gap(self, one: MapPoint, other: MapPoint) -> float:
        """The distance between two cycles, whichever point each starts from."""
        first, second = self._rows(one.unknowns), self._rows(other.unknowns)
        nearest = min(abs(np.roll(first, shift, axis=0) - second).max() for shift in range(self.period))
        return float(max(nearest, abs(one.unknowns[-1] - other.unknowns[-1])))

    def same(self, one: MapPoint, other: MapPoint) -> bool:
        return self.gap(one, other) < _SAME_CYCLE

    def longest_step(self, point: MapPoint) -> float:
        split = float(np.linalg.norm(self.halves(point)))
        return min(0.06, 0.35 * split, 0.02 / drawn_speed(self.sweep, point.unknowns, point.tangent))

    def stop(self, before: MapPoint, after: MapPoint) -> Stop | None:
        first, last = (float(np.linalg.norm(self.halves(point))) for point in (before, after))
        if last < min(first, 2 * SPLIT):
            return "meets-branch"
        return "unbounded" if abs(after.unknowns[:-1]).max() > _ESCAPED else None

    def why_stalled(self, point: MapPoint) -> Stop:
        if (stop := super().why_stalled(point)) == "range":
            return stop
        if point.facts.held or (self._rows(point.unknowns)[:, self._signed[self.present]] < _VANISHED).any():
            return "boundary"
        return "kink" if self.sweep.system.kinked else stop
