"""A branch of periodic orbits, by multiple shooting, as a problem for the follower."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from engine.arrays import Complexes, Floats
from engine.continuation.equilibria.faces import drawn_speed
from engine.continuation.follower import ContinuationProblem, Point
from engine.continuation.stops import Stop
from engine.dynamics.integrate.coordinates import own_units
from engine.dynamics.periodic.orbit import Mesh, Path, Shooting, Shot
from engine.dynamics.results import Cycle

SMALLEST = 0.01  # the size of the first cycle beside a Hopf point
_TOLERANCE = 3e-9
_MOST_ITERATIONS = 8
_PATIENCE = 3  # with a first cycle, which has no shorter step to fall back on
_ON_UNIT_CIRCLE = 1.01  # a critical multiplier is computed only roughly, so it may be this large
_NEUTRAL_TEST = 1e-9  # a smaller test function is rounding
_LARGEST_LOGARITHMIC, _LARGEST_PLAIN, _FADED = 1e7, 1e3, 1e-9  # a cycle's peak over the state's typical size
_LINGERING = 1e-3  # the slowest speed on an orbit over the fastest
# Signs of a connecting orbit: the period over its least value, and the parameters' drift as it grows.
_LONG_PERIOD, _ENDLESS_PERIOD = 30, 5e3
_SLOW_DRIFT, _NO_DRIFT = 1e-3, 2e-6
_HUGE_MULTIPLIER = 1e100
_UNEVEN = 0.5  # the logarithm of the change in a shot's share of the period that calls for new nodes
_SMALL = 0.5  # the size of a cycle
_COSTLY = 1500  # steps times derivatives
_FAR = 1e-4  # after a shorter Newton step, the next is all but exact


@dataclass(frozen=True)
class Orbit:
    shooting: Shooting
    shot: Shot
    factors: tuple[Floats, Floats]  # of the bordered Jacobian
    multipliers: Complexes
    period: float
    tolerance: float

    @cached_property
    def path(self) -> Path | None:
        """Integrated more finely than the orbit was solved for, so that it shows the error."""
        return self.shooting.path(self.shot.mesh, self.shot.unknowns, self.tolerance / 20)

    def cycle(self, samples: int) -> Cycle | None:
        if self.path is None:
            return None
        residual = np.zeros(len(self.shot.unknowns))
        residual[: len(self.path.residual)] = -self.path.residual
        return self.shooting.cycle(self.shot, self.path, dgetrs(*self.factors, residual)[0], samples)


CyclePoint = Point[Orbit]
AnyCyclePoint = Point[Any]  # of a flow or a map: its facts have `multipliers` and `cycle`


def none_unstable(multipliers: Complexes) -> bool:
    """At a bifurcation: whether no multiplier lies outside the unit circle, so an attractor is involved."""
    return bool(abs(multipliers).max() < _ON_UNIT_CIRCLE)


def plus_one_test(point: AnyCyclePoint) -> float:
    """Zero where a multiplier is 1: at a fold or a branch point of cycles."""
    return float(point.test_functions[0])


def period_doubling_test(point: AnyCyclePoint) -> float:
    """Zero where a multiplier is -1."""
    return float(point.test_functions[1])


def _product_test(values: Complexes) -> float:
    """Changes sign when one real value does. Bounded, since multipliers can be huge."""
    with np.errstate(all="ignore"):
        return float(np.prod(values / np.sqrt(4 + abs(values) ** 2)).real)


def multiplier_tests(multipliers: Complexes) -> Floats:
    """The test functions of a branch of cycles."""
    tests = np.array([_product_test(multipliers - 1), _product_test(multipliers + 1)])
    # A family of neutral cycles has multipliers that wander about 1 by rounding alone.
    tests[abs(tests) < _NEUTRAL_TEST] = 0.0
    return tests


class CycleProblem(ContinuationProblem[Orbit]):
    most_turn = 0.45
    most_points = 400
    shortest_step = 1e-5
    shortest_test_step = 0.01
    resolution = 1e-7
    changes_coordinates = True
    keeps_nodes = 3  # steps in a row
    likeness = 1e-4  # two cycles differ if their periods or positions do by this much

    def __init__(self, shooting: Shooting, tolerance: float = _TOLERANCE) -> None:
        self.shooting, self.tolerance = shooting, tolerance
        self.axes = len(shooting.sweep.axes)
        self._least_period = math.inf
        self._converging_steps = 0
        self._extent = 0.0  # of the last cycle
        self._shares, self._kept = np.empty(0), 0  # of the period, as the nodes were laid; the steps since

    def _weights(self, mesh: Mesh, unknowns: Floats) -> Floats:
        durations = self.shooting.split(unknowns)[1]
        table = np.column_stack(
            [mesh.weights / math.sqrt(len(durations)), 0.5 * np.sqrt(durations / durations.sum())]
        )
        return np.append(table, np.full(self.axes, 2.0))

    def equations(self, shot: Shot, tolerance: float) -> tuple[Floats, Floats] | None:
        """The residual and its Jacobian."""
        return shot.residual, shot.jacobian

    def converged(self, length: float, previous: float, mismatch: float, size: float) -> bool:
        """`mismatch` is in units of the integrator's tolerance, which sets a floor to the steps' `length`."""
        return length < 3 * self.tolerance or (0.2 * previous < length < 1e-3 * size and mismatch < 100)

    def solve(
        self, mesh: Mesh, weights: Floats, guess: Floats, normal: Floats, facing: Floats, patience: int = 0
    ) -> CyclePoint | None:
        """Newton's method. The tangent has a positive product with `facing`.

        `patience` is the number of early steps that may be longer than the one before.
        """
        # A small cycle is nearly neutral, so its errors are magnified.
        tolerance = max(self.tolerance * mesh.size**2, 1e-13)
        unknowns, enough = guess, 0.0
        previous = longest = 0.7 * mesh.size + 0.1
        for count in range(_MOST_ITERATIONS + patience):
            shot = self.shooting.evaluate(mesh, unknowns, tolerance)
            equations = None if shot is None else self.equations(shot, tolerance)
            if shot is None or equations is None:
                return None
            factors = dgetrf(np.vstack([equations[1], normal]))[:2]
            step = dgetrs(*factors, np.append(-equations[0], 0.0))[0]
            length = float(np.linalg.norm(step * weights))
            mismatch = float(abs(shot.residual * weights[: -self.axes]).max()) / tolerance
            if length < enough or self.converged(length, previous, mismatch, mesh.size):
                return self._point(shot, factors, weights, facing, tolerance)
            if not length < (longest if count <= patience else previous):
                return None
            unknowns, previous = unknowns + step, length
            if length > _FAR and self._is_costly(shot):
                # Shots without derivatives take other steps, so they agree only to some tolerances.
                unknowns, enough = (
                    self._polished(shot, factors, step, weights, tolerance),
                    30 * self.tolerance,
                )
        return None

    def _is_costly(self, shot: Shot) -> bool:
        """Whether its derivatives take longer than several shots without them."""
        derivatives = self.shooting.n * len(self.shooting.free)
        return self.axes == 1 and shot.table[:, -1, -1].sum() * derivatives > _COSTLY

    def _polished(
        self, shot: Shot, factors: tuple[Floats, Floats], step: Floats, weights: Floats, tolerance: float
    ) -> Floats:
        """Broyden's method after a Newton `step` (Deuflhard 2004), for as long as it converges."""
        unknowns, steps, squares = shot.unknowns + step, [step], weights**2
        for _ in range(_MOST_ITERATIONS):
            if (residual := self.shooting.residual(shot.mesh, unknowns, tolerance)) is None:
                break
            new = dgetrs(*factors, np.append(-residual, 0.0))[0]
            for old, following in itertools.pairwise(steps):
                new += following * ((squares * old) @ new / (squares @ old**2))
            last = squares * steps[-1]
            new /= 1 - (last @ new) / (last @ steps[-1])
            length = math.sqrt(squares @ new**2)
            if not length**2 < last @ steps[-1]:
                break
            unknowns = unknowns + new
            steps.append(new)
            if length < 3 * self.tolerance:
                break
        return unknowns

    def _point(
        self,
        shot: Shot,
        factors: tuple[Floats, Floats],
        weights: Floats,
        facing: Floats,
        tolerance: float,
        multipliers: Complexes | None = None,
    ) -> CyclePoint:
        tangent = dgetrs(*factors, np.append(np.zeros(len(weights) - 1), 1.0))[0]
        tangent /= math.copysign(float(np.linalg.norm(tangent * weights)), tangent @ facing)
        multipliers = self.shooting.multipliers(shot) if multipliers is None else multipliers
        period = float(self.shooting.split(shot.unknowns)[1].sum())
        test_functions = multiplier_tests(multipliers)
        orbit = Orbit(self.shooting, shot, factors, multipliers, period, tolerance)
        return Point(
            shot.unknowns, tangent, weights, test_functions if self.axes == 1 else test_functions[:0], orbit
        )

    def start(self, mesh: Mesh, guess: Floats, normal: Floats) -> CyclePoint | None:
        return self.solve(mesh, self._weights(mesh, guess), guess, normal, normal, _PATIENCE)

    def correct(self, base: CyclePoint, guess: Floats, normal: Floats) -> CyclePoint | None:
        return self.solve(base.facts.shot.mesh, base.weights, guess, normal, base.normal)

    def rebase(self, point: CyclePoint) -> CyclePoint | None:
        """A mesh that suits the orbit's shape. Its nodes are kept for a few steps, while they stay even."""
        shooting, orbit = self.shooting, point.facts
        if orbit.path is None:
            return None
        width, durations = len(shooting.slots), shooting.split(point.unknowns)[1]
        self._kept += 1
        # A small cycle can be a thin ellipse, whose tips the nodes must be kept away from.
        if (
            orbit.shot.mesh.size > _SMALL
            and self._kept <= self.keeps_nodes
            and len(self._shares) == len(durations)
        ):
            even = abs(np.log(durations / orbit.period / self._shares)).max() < _UNEVEN
            if even and (shot := shooting.squared_up(orbit.shot, orbit.path)):
                weights = self._weights(shot.mesh, shot.unknowns)
                facing = point.tangent * weights**2
                factors = dgetrf(np.vstack([shot.jacobian, facing]))[:2]
                return self._point(shot, factors, weights, facing, orbit.tolerance, orbit.multipliers)
        moves = point.tangent[: -self.axes].reshape(-1, width)[:, :-1]
        mesh, unknowns, kept = shooting.remesh(orbit.shot, orbit.path, moves)
        durations = shooting.split(unknowns)[1]
        self._shares, self._kept = durations / durations.sum(), 0
        known = np.zeros((len(mesh.weights), width))
        known[0, :-1], known[:, -1] = moves[kept], self._period_slope(point)
        weights = self._weights(mesh, unknowns)
        facing = np.append(known, point.tangent[-self.axes :]) * weights**2
        return self.solve(mesh, weights, unknowns, facing, facing)

    def _period_slope(self, point: CyclePoint) -> float:
        """Of the period's logarithm, along the tangent."""
        durations, width = self.shooting.split(point.unknowns)[1], len(self.shooting.slots)
        return float(durations @ point.tangent[width - 1 : -self.axes : width] / durations.sum())

    def longest_step(self, point: CyclePoint) -> float:
        size, speed = (
            point.facts.shot.mesh.size,
            drawn_speed(self.shooting.sweep, point.unknowns, point.tangent),
        )
        shrinking = self._size_slope(point) < 0
        # A thin cycle slides along itself, which changes the durations and hardly moves the nodes.
        moves = (point.tangent * point.weights)[: -self.axes].reshape(-1, len(self.shooting.slots))[:, :-1]
        pace = float(np.linalg.norm(moves)) + 1e-9
        # A shrinking cycle must not step through its Hopf point.
        reach = 0.15 * size * min(5.0, max(1.0, 0.1 / pace)) if shrinking else 0.4 * size / pace
        return min(0.3, reach if size < 1 else 0.3, 0.06 / speed)

    def _size_slope(self, point: CyclePoint) -> float:
        width = len(self.shooting.slots)
        nodes, moves = (
            each[: -self.axes].reshape(-1, width)[:, :-1] for each in (point.unknowns, point.tangent)
        )
        return float(((nodes - nodes.mean(axis=0)) * moves).sum())

    def same(self, one: CyclePoint, other: CyclePoint) -> bool:
        first, second = one.facts.path, other.facts.path
        if first is None or second is None or abs(one.facts.period / other.facts.period - 1) > self.likeness:
            return False
        free = self.shooting.free
        ends = [path.extremes[:, free] / self.shooting.units[free] for path in (first, second)]
        close = abs(ends[0] - ends[1]).max() < 1e-2 * np.ptp(ends[0], axis=0).max()
        return bool(
            close and abs(one.unknowns[-self.axes :] - other.unknowns[-self.axes :]).max() < self.likeness
        )

    def _drift(self, point: CyclePoint) -> float:
        """How far the parameters move while the period grows by a factor e."""
        slope = self._period_slope(point)
        return float(abs(point.tangent[-self.axes :]).max()) / slope if slope > 0 else math.inf

    def _lingers(self, orbit: Orbit) -> bool:
        """Whether the orbit all but stops somewhere, as it does beside an equilibrium."""
        if orbit.path is None:
            return False
        states = own_units(self.shooting.system, orbit.path.points)
        moves = np.linalg.norm(np.diff(states, axis=0) / (np.ptp(states, axis=0) + 1e-300), axis=1)
        speeds = moves / np.maximum(np.diff(orbit.path.times), 1e-300)
        return bool(speeds.min() < _LINGERING * speeds.max())

    def stop(self, before: CyclePoint, after: CyclePoint) -> Stop | None:
        path, shooting = after.facts.path, self.shooting
        if path is None:
            return "integration-failed"
        extremes = path.extremes[:, shooting.free] / shooting.units[shooting.free]
        # The nodes of a thin cycle can draw together while it grows, so its extents are compared too.
        previous, self._extent = self._extent, float(np.ptp(extremes, axis=0).max())
        if self._extent < min(previous, 1.5 * SMALLEST) and self._size_slope(after) < 0:
            return "hopf"
        return self._escape(path) or ("connecting-orbit" if self._connects(before, after) else None)

    def _escape(self, path: Path) -> Stop | None:
        shooting = self.shooting
        peaks = abs(own_units(shooting.system, path.extremes)[:, shooting.free]).max(axis=0) / shooting.scale
        if (peaks > np.where(shooting.logarithmic, _LARGEST_LOGARITHMIC, _LARGEST_PLAIN)).any():
            return "unbounded"
        return "boundary" if (peaks[shooting.logarithmic] < _FADED).any() else None

    def _connects(self, before: CyclePoint, after: CyclePoint) -> bool:
        """Whether the cycles have all but become a connecting orbit. Called once for each step."""
        orbit = after.facts
        self._least_period = min(self._least_period, before.facts.period, orbit.period)
        growth = orbit.period / self._least_period
        long = growth > _LONG_PERIOD
        converging = self._drift(after) < (_SLOW_DRIFT if long else _NO_DRIFT) and self._lingers(orbit)
        self._converging_steps = self._converging_steps + 1 if converging else 0
        extreme = growth > _ENDLESS_PERIOD or (long and abs(orbit.multipliers[0]) > _HUGE_MULTIPLIER)
        return self._converging_steps >= 2 or bool(extreme and self._lingers(orbit))

    def why_stalled(self, point: CyclePoint) -> Stop:
        if self._drift(point) < _SLOW_DRIFT and self._lingers(point.facts):
            return "connecting-orbit"
        return super().why_stalled(point)
