"""Curves of folds of cycles in two parameters."""

from collections.abc import Callable, Iterator

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.codim2.equilibrium_curves import CurvePoint
from engine.continuation.codim2.events import CurveTracer
from engine.continuation.codim2.plane import curve_through, line_through
from engine.continuation.cycles.branch import CyclePoint, CycleProblem, none_unstable
from engine.continuation.cycles.families import Family, follow_family
from engine.continuation.cycles.search import FamilySearch
from engine.continuation.cycles.seeds import cycle_near_hopf
from engine.continuation.equilibria.faces import Face
from engine.continuation.follower import Follower, passes_through
from engine.continuation.results import BifurcationCurve
from engine.continuation.stops import PartialReason, Stop, partial_reasons
from engine.dynamics.periodic.orbit import Shooting, Shot
from engine.dynamics.sweep import Sweep
from engine.model.program import SINGULAR

_SMALL = 0.1  # a shrinking cycle of this size is taken to have reached its generalized Hopf point
_SMALL_AT_STALL = 0.3  # and so is one of this size, if the corrector fails
_GRAZING = 1e-5  # a share of a state's typical size
_NUDGE = 1e-4  # of the difference along the null vector, over the cycle's size
_NEAR_END, _NEAR_ANCHOR, _NEAR_STEP = 0.03, 0.05, 0.1  # distances in the plane, in shares of the axes
_POINTS_FROM_HOPF, _POINTS_FROM_SIMULATION = 70, 50  # how far a family is followed in search of folds


class FoldOfCycles(CycleProblem):
    """The shooting equations, and the condition that their Jacobian is singular (Govaerts 2000)."""

    most_points = 300
    most_turn = 0.6
    shortest_step = 2e-4
    likeness = 5e-3

    def __init__(self, shooting: Shooting) -> None:
        super().__init__(shooting)
        self._nulls: tuple[Floats, Floats] | None = None

    def _bordered_solutions(self, shot: Shot) -> tuple[Floats, Floats] | None:
        """The right and left null vectors, each followed by the test function that is zero at a fold."""
        count = len(shot.residual)
        if self._nulls is None or len(self._nulls[0]) != count:
            left, _, right = np.linalg.svd(shot.jacobian[:, :count])
            self._nulls = left[:, -1], right[-1]
        bordered, last = np.zeros((count + 1, count + 1)), np.eye(count + 1)[-1]
        bordered[:count, :count] = shot.jacobian[:, :count]
        bordered[:count, -1], bordered[-1, :count] = self._nulls
        try:
            return np.linalg.solve(bordered, last), np.linalg.solve(bordered.T, last)
        except np.linalg.LinAlgError:
            return None

    def equations(self, shot: Shot, tolerance: float) -> tuple[Floats, Floats] | None:
        if (solutions := self._bordered_solutions(shot)) is None:
            return None
        right, left = solutions
        # Second derivatives are symmetric, so one shot along the null vector gives the whole gradient.
        moves = right[:-1].reshape(len(shot.mesh.weights), -1)
        nudge = (
            _NUDGE
            * shot.mesh.size
            / max(abs(moves[:, :-1] * shot.mesh.weights).max(), abs(moves[:, -1]).max())
        )
        moved = self.shooting.evaluate(shot.mesh, shot.unknowns + nudge * np.append(moves, [0, 0]), tolerance)
        if moved is None:
            return None
        gradient = -left[:-1] @ (moved.jacobian - shot.jacobian) / nudge
        return np.append(shot.residual, right[-1]), np.vstack([shot.jacobian, gradient])

    def converged(self, length: float, previous: float, mismatch: float, size: float) -> bool:
        # The condition is made of derivatives, and is that much less accurate than the orbit.
        return mismatch < 100 and (length < 1e-4 or 0.2 * previous < length < 0.01 * size)

    def rebase(self, point: CyclePoint) -> CyclePoint | None:
        self._nulls = None
        return super().rebase(point)

    def stop(self, before: CyclePoint, after: CyclePoint) -> Stop | None:
        # The curve is tangent to the Hopf curve where it ends, so the rest of it is short.
        if after.facts.shot.mesh.size < _SMALL and self._size_slope(after) < 0:
            return "codimension-two"
        return super().stop(before, after)

    def why_stalled(self, point: CyclePoint) -> Stop:
        if point.facts.shot.mesh.size < _SMALL_AT_STALL:
            return "codimension-two"
        return "boundary" if self._grazes_zero(point) else super().why_stalled(point)

    def _grazes_zero(self, point: CyclePoint) -> bool:
        """A state under a root can reach zero in finite time, and cycles end where they first touch it."""
        path, sweep = point.facts.path, self.shooting.sweep
        singular = (sweep.system.kinds == SINGULAR) & ~self.shooting.held
        floor = np.log(_GRAZING * sweep.code.scale(sweep.values))
        return path is not None and bool((path.extremes[0] < floor)[singular].any())


class CycleFoldSearch:
    """Starts from the folds of families of cycles along lines of the plane."""

    def __init__(
        self, sweep: Sweep, budget: Budget, on_family: Callable[[Family, Floats, int], None]
    ) -> None:
        """`on_family` is told of each family, with a position on its line and the axis that it runs along."""
        self.sweep, self.budget, self._on_family = sweep, budget, on_family
        # Each curve's positions, whether an attractor is born along it, and its stops.
        self._curves: list[tuple[Floats, bool, tuple[Stop, Stop]]] = []
        self.reasons: set[PartialReason] = set()
        self._steps: list[tuple[FoldOfCycles, CyclePoint, CyclePoint]] = []

    def from_hopf(self, tracer: CurveTracer, point: CurvePoint) -> None:
        """Follow the cycles born at a point of a Hopf curve, across that curve, to their first folds."""
        position, along = point.unknowns[-2:], int(abs(point.tangent[-2:]).argmin())
        line = line_through(self.sweep, position, along)
        face, states = Face(line, tracer.face.mask), tracer.face.states(point.facts.equilibrium.point)
        start = cycle_near_hopf(line, face, states, float(position[along]), tracer.form(point))
        if start is None:
            self.reasons.add("start-failed")
        else:
            self._from_family(
                follow_family(start, self.budget, most_points=_POINTS_FROM_HOPF), position, along
            )

    def from_simulation(self, position: Floats, along: int) -> None:
        """For cycles that no Hopf point in view gives birth to."""
        search = FamilySearch(
            line_through(self.sweep, position, along), self.budget, most_points=_POINTS_FROM_SIMULATION
        )
        search.from_simulation(float(position[along]))
        self.reasons |= search.missed
        for family in search.families:
            self._from_family(family, position, along)

    def curves(self, anchors: list[Floats]) -> Iterator[BifurcationCurve]:
        """A curve that ends just short of a generalized Hopf point, one of the `anchors`, is joined to it."""
        for positions, attracts, stops in self._curves:
            for end, stop in zip((0, -1), stops, strict=True):
                gaps = [float(abs(anchor - positions[end]).max()) for anchor in anchors]
                if stop == "codimension-two" and min(gaps, default=1.0) < _NEAR_ANCHOR:
                    nearest = anchors[np.argmin(gaps)]
                    positions = np.insert(positions, len(positions) if end else 0, nearest, axis=0)
            if len(positions) > 1:
                yield curve_through(self.sweep, positions, "fold-of-cycles", None, attracts, stops)

    def _from_family(self, family: Family, position: Floats, along: int) -> None:
        """The family is followed only a short way on purpose, so its stops do not make the map partial."""
        self._on_family(family, position, along)
        if not family.all_located:
            self.reasons.add("not-located")
        for fold in (event.point for event in family.events if event.kind == "fold-of-cycles"):
            line = fold.facts.shooting
            shooting = Shooting(self.sweep, line.sweep.values, line.absent)
            guess = np.append(fold.unknowns[:-1], position)
            guess[along - 2] = fold.unknowns[-1]
            start = FoldOfCycles(shooting).start(fold.facts.shot.mesh, guess, np.eye(len(guess))[-1 - along])
            if start is None:
                self.reasons.add("start-failed")
            elif not self._known(start):
                self._follow(start)

    def _known(self, point: CyclePoint) -> bool:
        small = point.facts.shot.mesh.size < 1.5 * _SMALL
        for positions, _, stops in self._curves if small else ():
            for end, stop in zip(positions[[0, -1]], stops, strict=True):
                if stop == "codimension-two" and abs(end - point.unknowns[-2:]).max() < _NEAR_END:
                    return True
        return any(passes_through(*step, point) for step in self._same_face(point))

    def _same_face(self, point: CyclePoint) -> Iterator[tuple[FoldOfCycles, CyclePoint, CyclePoint]]:
        for problem, before, after in self._steps:
            near = abs(before.unknowns[-2:] - point.unknowns[-2:]).max() < _NEAR_STEP
            if near and (problem.shooting.held == point.facts.shooting.held).all():
                yield FoldOfCycles(problem.shooting), before, after

    def _follow(self, start: CyclePoint) -> None:
        forward, last = self._one_way(start)
        backward, first = ([], last) if last == "closed" else self._one_way(start.reversed())
        points = [*backward[::-1], start, *forward]
        self.reasons.update(partial_reasons((first, last)))
        attracts = any(none_unstable(point.facts.multipliers) for point in points)
        self._curves.append((np.array([point.unknowns[-2:] for point in points]), attracts, (first, last)))

    def _one_way(self, start: CyclePoint) -> tuple[list[CyclePoint], Stop]:
        problem = FoldOfCycles(start.facts.shooting)
        follower = Follower(problem, start, self.budget)
        steps = [(problem, before, after) for before, after in follower]
        self._steps += steps
        return [after for _, _, after in steps], follower.stop
