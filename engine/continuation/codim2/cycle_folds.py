"""Curves of folds of cycles in two parameters."""

from collections.abc import Iterator

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.codim2.equilibrium_curves import CurvePoint
from engine.continuation.codim2.events import CurveWalker
from engine.continuation.cycles.branch import CyclePoint, CycleProblem
from engine.continuation.cycles.events import CycleEvent
from engine.continuation.cycles.families import FamilySearch, beside_hopf, follow_family
from engine.continuation.equilibria.faces import Face
from engine.continuation.follower import Follower, passes_through
from engine.continuation.results import Ending
from engine.dynamics.periodic.orbit import Shooting, Shot
from engine.dynamics.sweep import Sweep

_SMALL = 0.1


class FoldOfCycles(CycleProblem):
    """The shooting equations, and the condition that their Jacobian is singular (Govaerts 2000)."""

    most_points = 300
    most_turn = 0.6
    shortest_step = 2e-4
    likeness = 5e-3

    def __init__(self, shooting: Shooting) -> None:
        super().__init__(shooting)
        self._nulls: tuple[Floats, Floats] | None = None

    def equations(self, shot: Shot, tolerance: float) -> tuple[Floats, Floats] | None:
        count = len(shot.residual)
        if self._nulls is None or len(self._nulls[0]) != count:
            left, _, right = np.linalg.svd(shot.jacobian[:, :count])
            self._nulls = left[:, -1], right[-1]
        bordered = np.zeros((count + 1, count + 1))
        bordered[:count, :count], (bordered[:count, -1], bordered[-1, :count]) = (
            shot.jacobian[:, :count],
            self._nulls,
        )
        last = np.eye(count + 1)[-1]
        try:
            right, left = np.linalg.solve(bordered, last), np.linalg.solve(bordered.T, last)
        except np.linalg.LinAlgError:
            return None
        # Second derivatives are symmetric, so one shot along the null vector gives the whole gradient.
        moves = right[:-1].reshape(len(shot.mesh.weights), -1)
        nudge = (
            1e-4 * shot.mesh.size / max(abs(moves[:, :-1] * shot.mesh.weights).max(), abs(moves[:, -1]).max())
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

    def ending(self, before: CyclePoint, after: CyclePoint) -> Ending | None:
        # The curve is tangent to the Hopf curve where it ends, so the rest of it is short.
        if after.facts.shot.mesh.size < _SMALL and self._size_slope(after) < 0:
            return "codimension-two"
        return super().ending(before, after)

    def stalled(self, point: CyclePoint) -> Ending:
        return "codimension-two" if point.facts.shot.mesh.size < 0.3 else super().stalled(point)


def line_through(sweep: Sweep, position: Floats, along: int) -> Sweep:
    """The sweep of one of two axes, with the other fixed."""
    return Sweep(sweep.model, sweep.named(sweep.at(position)), [sweep.axes[along]])


class CycleFoldSearch:
    """`curves` gets each curve's positions, whether an attractor is born along it, and its endings."""

    def __init__(self, sweep: Sweep, budget: Budget) -> None:
        self.sweep, self.budget = sweep, budget
        self.curves: list[tuple[Floats, bool, tuple[Ending, Ending]]] = []
        self.partial = False
        self._steps: list[tuple[FoldOfCycles, CyclePoint, CyclePoint]] = []

    def from_hopf(self, walker: CurveWalker, point: CurvePoint) -> None:
        """Follow the cycles born at a point of a Hopf curve, across that curve, to their first folds."""
        position, along = point.unknowns[-2:], int(abs(point.tangent[-2:]).argmin())
        line = line_through(self.sweep, position, along)
        face, states = Face(line, walker.face.mask), walker.face.states(point.facts.rest.point)
        start = beside_hopf(line, face, states, float(position[along]), walker.form(point))
        if start is not None:
            self._from_events(follow_family(start, self.budget, most_points=70).events, position, along)

    def from_simulation(self, position: Floats, along: int) -> None:
        """For cycles that no Hopf point in view gives birth to."""
        search = FamilySearch(line_through(self.sweep, position, along), self.budget, most_points=50)
        search.from_simulation(float(position[along]))
        for family in search.families:
            self._from_events(family.events, position, along)

    def _from_events(self, events: list[CycleEvent], position: Floats, along: int) -> None:
        for fold in (event.point for event in events if event.kind == "fold-of-cycles"):
            line = fold.facts.shooting
            shooting = Shooting(self.sweep, line.sweep.values, line.absent)
            guess = np.append(fold.unknowns[:-1], position)
            guess[along - 2] = fold.unknowns[-1]
            start = FoldOfCycles(shooting).start(fold.facts.shot.mesh, guess, np.eye(len(guess))[-1 - along])
            if start is None:
                self.partial = True
            elif not self._known(start):
                self._follow(start)

    def _known(self, point: CyclePoint) -> bool:
        small = point.facts.shot.mesh.size < 1.5 * _SMALL
        for positions, _, endings in self.curves if small else ():
            for end, ending in zip(positions[[0, -1]], endings, strict=True):
                if ending == "codimension-two" and abs(end - point.unknowns[-2:]).max() < 0.03:
                    return True
        return any(passes_through(*step, point) for step in self._same_face(point))

    def _same_face(self, point: CyclePoint) -> Iterator[tuple[FoldOfCycles, CyclePoint, CyclePoint]]:
        for problem, before, after in self._steps:
            near = abs(before.unknowns[-2:] - point.unknowns[-2:]).max() < 0.1
            if near and (problem.shooting.held == point.facts.shooting.held).all():
                yield FoldOfCycles(problem.shooting), before, after

    def _follow(self, start: CyclePoint) -> None:
        forward, last = self._leg(start)
        backward, first = ([], last) if last == "closed" else self._leg(start.reversed())
        points = [*backward[::-1], start, *forward]
        self.partial |= bool({first, last} & {"budget", "stalled"})
        attracts = any(abs(point.facts.multipliers).max() < 1.01 for point in points)
        self.curves.append((np.array([point.unknowns[-2:] for point in points]), attracts, (first, last)))

    def _leg(self, start: CyclePoint) -> tuple[list[CyclePoint], Ending]:
        problem = FoldOfCycles(start.facts.shooting)
        follower = Follower(problem, start, self.budget)
        steps = [(problem, before, after) for before, after in follower]
        self._steps += steps
        return [after for _, _, after in steps], follower.ending
