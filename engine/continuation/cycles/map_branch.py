"""A branch of a map's cycles of one period, as a problem for the follower.

Every point of the cycle is an unknown, in a chart that is linear near zero and logarithmic far out.
"""

import math
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Complexes, Floats
from engine.continuation.cycles.branch import multiplier_tests
from engine.continuation.equilibria.faces import chart_widths, drawn_speed
from engine.continuation.follower import ContinuationProblem, Point
from engine.continuation.stops import Stop
from engine.dynamics.periodic.maps import linearise_map, map_cycle
from engine.dynamics.results import Cycle
from engine.dynamics.seasons.paths import with_years
from engine.dynamics.sweep import Sweep
from engine.model.program import FREE

SPLIT = 1e-4  # between the two halves of the first cycle beside a doubling
_MOST_ITERATIONS = 10
_NUDGE = 1e-7  # of the difference in the position
_SAME_CYCLE = 1e-6
_ABSENT = 1e-12  # a state's peak, as a share of its typical size
_YEAR_SAMPLES = 16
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
        cycle = map_cycle(self.sweep.system, self.values, self.states[0], len(self.states))
        return with_years(self.sweep.code, self.values, cycle, _YEAR_SAMPLES)


MapPoint = Point[MapOrbit]


class Linearised(NamedTuple):
    """The map at some points. Each array is shaped (trial cycles, period, ...)."""

    states: Floats
    images: Floats
    jacobians: Floats
    switches: Floats  # each is zero at a kink, where those are being watched


def present_states(sweep: Sweep, states: Floats) -> Bools:
    """Those that do not stay at zero all round a cycle."""
    return (states.max(axis=0) > _ABSENT * sweep.code.scale(sweep.values)) | (sweep.system.kinds == FREE)


class MapCycleProblem(ContinuationProblem[MapOrbit]):
    most_points = 600
    shortest_step = 1e-8
    shortest_test_step = SPLIT
    resolution = 1e-11
    converged, noise = 1e-13, 1e-9  # the length of a Newton step, and of one that has stopped shrinking

    def __init__(self, sweep: Sweep, period: int, present: Bools) -> None:
        self.sweep, self.period, self.present, self.axes = sweep, period, present, len(sweep.axes)
        self._widths = chart_widths(sweep)[present]
        self._signed = sweep.system.kinds != FREE
        self._weights = np.append(np.full(period * len(self._widths), period**-0.5), np.ones(self.axes))

    def unknowns(self, states: Floats, position: float | Floats) -> Floats:
        return np.append(self._chart(states), position)

    def _chart(self, states: Floats) -> Floats:
        return np.asarray(np.arcsinh(states[..., self.present] / self._widths) / 3)

    def _rows(self, unknowns: Floats) -> Floats:
        return unknowns[..., : -self.axes].reshape(*unknowns.shape[:-1], self.period, len(self._widths))

    def _states(self, unknowns: Floats) -> Floats:
        states = np.zeros((*unknowns.shape[:-1], self.period, len(self.present)))
        states[..., self.present] = self._widths * np.sinh(3 * self._rows(unknowns))
        return states

    def _values(self, stencil: Floats) -> Floats:
        """The parameter vector for each row of unknowns."""
        values = np.tile(self.sweep.values, (len(stencil), 1))
        for k, axis in enumerate(self.sweep.axes, -self.axes):
            values[:, self.sweep.varied[k]] = axis.value(stencil[:, k])
        return values

    def _linearise(self, stencil: Floats) -> Linearised:
        """For each row of unknowns."""
        states = self._states(stencil)
        images, jacobians = np.empty_like(states), np.empty((*states.shape, len(self.present)))
        linearise_map(self.sweep.system, self._values(stencil), states, images, jacobians)
        return Linearised(states, images, jacobians, np.empty((*states.shape[:-1], 0)))

    def _matching(self, unknowns: Floats, at: Linearised, slopes: Floats) -> tuple[Floats, Floats]:
        """Each image less the next point, and its Jacobian. `slopes` are the images', along each axis."""
        kept, size, steps = self.present, len(self._widths), np.arange(self.period)
        before, after = (3 * np.hypot(each[0][:, kept], self._widths) for each in (at.states, at.images))
        blocks = np.zeros((self.period, size, self.period, size))
        blocks[steps, :, steps] = at.jacobians[0][:, kept][:, :, kept] * before[:, None] / after[:, :, None]
        blocks[steps, :, (steps + 1) % self.period] -= np.eye(size)
        residual = (self._chart(at.images[0]) - self._rows(unknowns)[(steps + 1) % self.period]).ravel()
        forcing = (slopes[:, :, kept] / after).reshape(self.axes, -1).T
        return residual, np.hstack([blocks.reshape(len(residual), -1), forcing])

    def equations(self, unknowns: Floats) -> tuple[Floats, Floats, Linearised]:
        """The residual, its Jacobian, and the map at the cycle's points."""
        stencil = np.array([unknowns, unknowns])
        stencil[1, -1] += _NUDGE
        at = self._linearise(stencil)
        return *self._matching(unknowns, at, (at.images[1:] - at.images[0]) / _NUDGE), at

    @np.errstate(all="ignore")
    def solve(self, guess: Floats, normal: Floats) -> MapPoint | None:
        """The solution on a plane, facing the way of its normal."""
        unknowns, previous = guess, 1.0
        targets = np.zeros((len(guess), 2))
        targets[-1, 1] = 1.0
        for _ in range(_MOST_ITERATIONS):
            residual, jacobian, at = self.equations(unknowns)
            targets[:-1, 0] = -residual
            try:
                step, tangent = np.linalg.solve(np.vstack([jacobian, normal]), targets).T
            except np.linalg.LinAlgError:
                return None
            length = float(abs(step).max())
            if length < self.converged or 0.3 * previous < length < self.noise:
                return self._point(unknowns, tangent / np.linalg.norm(tangent * self._weights), at)
            if not length < previous:
                return None
            unknowns, previous = unknowns + step, length
        return None

    def _apart(self, jacobians: Floats) -> Floats:
        """The absent states' own growth counts, where they have one. Their effect on the others does not."""
        if self.present.all():
            return jacobians
        return np.where(self.present[:, None] == self.present, np.nan_to_num(jacobians, posinf=1e9), 0.0)

    def _point(self, unknowns: Floats, tangent: Floats, at: Linearised) -> MapPoint | None:
        monodromy = reduce(np.matmul, self._apart(at.jacobians[0])[::-1])
        if not np.isfinite(monodromy).all():
            return None
        multipliers = np.linalg.eigvals(monodromy).astype(complex)
        multipliers = multipliers[np.argsort(-abs(multipliers))]
        states, values = np.roll(at.images[0], 1, axis=0), self.sweep.at(unknowns[-self.axes :])
        held = bool((states[:, self.present & self._signed] == 0).any())
        orbit = MapOrbit(self.sweep, values, states, multipliers, held)
        return Point(unknowns, tangent, self._weights, self._tests(unknowns, at, multipliers), orbit)

    def _tests(self, unknowns: Floats, at: Linearised, multipliers: Complexes) -> Floats:
        return multiplier_tests(multipliers)

    def correct(self, base: MapPoint, guess: Floats, normal: Floats) -> MapPoint | None:
        return self.solve(guess, normal if normal @ base.tangent >= 0 else -normal)

    @np.errstate(all="ignore")
    def splitting(self, unknowns: Floats) -> Floats | None:
        """For a cycle of half the period, run twice: the direction in which its multiplier of -1 splits it.

        None if that multiplier is an absent state's, which cannot swing about zero.
        """
        jacobians = self._linearise(unknowns[None]).jacobians[0][:, self.present][:, :, self.present]
        monodromy = np.linalg.multi_dot([*jacobians[: self.period // 2][::-1], np.eye(len(self._widths))])
        multipliers, vectors = np.linalg.eig(np.nan_to_num(monodromy))
        if not (flips := abs(multipliers + 1) < _FLIP).any():
            return None
        moves = [vectors[:, flips.argmax()].real]
        for jacobian in jacobians[:-1]:
            moves.append(jacobian @ moves[-1])
        charted = moves / (3 * self._widths * np.cosh(3 * self._rows(unknowns)))
        direction = np.append(charted, np.zeros(self.axes))
        return np.asarray(direction / np.linalg.norm(direction * self._weights))

    def halves(self, point: MapPoint) -> Floats:
        """The differences between the two halves of a cycle, which vanish on the one that it doubled from."""
        if self.period % 2:
            return np.full(1, math.inf)
        first, second = point.unknowns[: -self.axes].reshape(2, -1)
        return np.asarray((first - second) * math.sqrt(2 / self.period))

    def gap(self, one: MapPoint, other: MapPoint) -> float:
        """The distance between two cycles, whichever point each starts from."""
        first, second = self._rows(one.unknowns), self._rows(other.unknowns)
        nearest = min(abs(np.roll(first, shift, axis=0) - second).max() for shift in range(self.period))
        return float(max(nearest, abs(one.unknowns - other.unknowns)[-self.axes :].max()))

    def same(self, one: MapPoint, other: MapPoint) -> bool:
        return self.gap(one, other) < _SAME_CYCLE

    def longest_step(self, point: MapPoint) -> float:
        split = float(np.linalg.norm(self.halves(point)))
        return min(0.06, 0.35 * split, 0.02 / drawn_speed(self.sweep, point.unknowns, point.tangent))

    def stop(self, before: MapPoint, after: MapPoint) -> Stop | None:
        first, last = (float(np.linalg.norm(self.halves(point))) for point in (before, after))
        if last < min(first, 2 * SPLIT):
            return "meets-branch"
        return "unbounded" if abs(self._rows(after.unknowns)).max() > _ESCAPED else None

    def why_stalled(self, point: MapPoint) -> Stop:
        if (stop := super().why_stalled(point)) == "range":
            return stop
        if point.facts.held or (self._rows(point.unknowns)[:, self._signed[self.present]] < _VANISHED).any():
            return "boundary"
        return "kink" if self.sweep.system.kinked else stop
