"""A branch of periodic orbits, as a problem for the follower."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from engine.arrays import Complexes, Floats
from engine.continuation.equilibria.faces import drawn_speed
from engine.continuation.follower import Point, Problem
from engine.continuation.results import Ending
from engine.dynamics.integrate.coordinates import own_units
from engine.dynamics.periodic.orbit import Mesh, Path, Shooting, Shot
from engine.dynamics.results import Cycle

SMALLEST = 0.01  # the size of the first cycle beside a Hopf point
_TOLERANCE = 3e-9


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


def product_test(values: Complexes) -> float:
    """Changes sign when one real value does. Bounded, since multipliers can be huge."""
    with np.errstate(all="ignore"):
        return float(np.prod(values / np.sqrt(4 + abs(values) ** 2)).real)


class CycleProblem(Problem[Orbit]):
    most_turn = 0.45
    most_points = 400
    shortest_step = 1e-5
    finest_watch = 0.01
    resolution = 1e-7
    likeness = 1e-4  # two cycles differ if their periods or positions do by this much

    def __init__(self, shooting: Shooting, tolerance: float = _TOLERANCE) -> None:
        self.shooting, self.tolerance = shooting, tolerance
        self.axes = len(shooting.sweep.axes)
        self._least_period = math.inf
        self._creeping = 0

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
        self, mesh: Mesh, weights: Floats, guess: Floats, normal: Floats, facing: Floats
    ) -> CyclePoint | None:
        """Newton's method. The tangent has a positive product with `facing`."""
        # A small cycle is nearly neutral, so its errors are magnified.
        tolerance = max(self.tolerance * mesh.size**2, 1e-13)
        unknowns, previous = guess, 0.7 * mesh.size + 0.1
        for _ in range(8):
            shot = self.shooting.evaluate(mesh, unknowns, tolerance)
            equations = None if shot is None else self.equations(shot, tolerance)
            if shot is None or equations is None:
                return None
            factors = dgetrf(np.vstack([equations[1], normal]))[:2]
            step = dgetrs(*factors, np.append(-equations[0], 0.0))[0]
            length = float(np.linalg.norm(step * weights))
            mismatch = float(abs(shot.residual * weights[: -self.axes]).max()) / tolerance
            if self.converged(length, previous, mismatch, mesh.size):
                return self._point(shot, factors, weights, facing, tolerance)
            if not length < previous:
                return None
            unknowns, previous = unknowns + step, length
        return None

    def _point(
        self, shot: Shot, factors: tuple[Floats, Floats], weights: Floats, facing: Floats, tolerance: float
    ) -> CyclePoint:
        tangent = dgetrs(*factors, np.append(np.zeros(len(weights) - 1), 1.0))[0]
        tangent /= math.copysign(float(np.linalg.norm(tangent * weights)), tangent @ facing)
        multipliers = self.shooting.multipliers(shot)
        period = float(self.shooting.split(shot.unknowns)[1].sum())
        watched = np.array([product_test(multipliers - 1), product_test(multipliers + 1)])
        # A family of neutral cycles has multipliers that wander about 1 by rounding alone.
        watched[abs(watched) < 1e-9] = 0.0
        orbit = Orbit(self.shooting, shot, factors, multipliers, period, tolerance)
        return Point(shot.unknowns, tangent, weights, watched if self.axes == 1 else watched[:0], orbit)

    def start(self, mesh: Mesh, guess: Floats, normal: Floats) -> CyclePoint | None:
        return self.solve(mesh, self._weights(mesh, guess), guess, normal, normal)

    def correct(self, base: CyclePoint, guess: Floats, normal: Floats) -> CyclePoint | None:
        return self.solve(base.facts.shot.mesh, base.weights, guess, normal, base.normal)

    def rebase(self, point: CyclePoint) -> CyclePoint | None:
        """A new mesh, as the orbit's shape now asks."""
        shooting, orbit = self.shooting, point.facts
        if orbit.path is None:
            return None
        width = len(shooting.slots)
        moves = point.tangent[: -self.axes].reshape(-1, width)[:, :-1]
        mesh, unknowns, kept = shooting.remesh(orbit.shot, orbit.path, moves)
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
        return min(0.3, (0.15 if shrinking else 0.4) * size if size < 1 else 0.3, 0.06 / speed)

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

    def _creep(self, point: CyclePoint) -> float:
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
        return bool(speeds.min() < 1e-3 * speeds.max())

    def ending(self, before: CyclePoint, after: CyclePoint) -> Ending | None:
        orbit, shooting = after.facts, self.shooting
        if orbit.path is None:
            return "stalled"
        self._least_period = min(self._least_period, before.facts.period, orbit.period)
        extremes = orbit.path.extremes[:, shooting.free] / shooting.units[shooting.free]
        if np.ptp(extremes, axis=0).max() < 1.5 * SMALLEST and self._size_slope(after) < 0:
            return "hopf"
        scale = shooting.sweep.code.scale(shooting.sweep.values)[shooting.free]
        peaks = abs(own_units(shooting.system, orbit.path.extremes)[:, shooting.free]).max(axis=0) / scale
        if (peaks > np.where(shooting.logarithmic, 1e7, 1e3)).any():
            return "unbounded"
        if (peaks[shooting.logarithmic] < 1e-9).any():
            return "boundary"
        growth = orbit.period / self._least_period
        creeping = self._creep(after) < (1e-3 if growth > 30 else 2e-6) and self._lingers(orbit)
        self._creeping = self._creeping + 1 if creeping else 0
        extreme = growth > 5e3 or (growth > 30 and abs(orbit.multipliers[0]) > 1e100)
        return "connecting-orbit" if self._creeping >= 2 or (extreme and self._lingers(orbit)) else None

    def stalled(self, point: CyclePoint) -> Ending:
        if self._creep(point) < 1e-3 and self._lingers(point.facts):
            return "connecting-orbit"
        return super().stalled(point)
