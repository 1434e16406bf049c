"""Finding the families of cycles along one parameter, each once."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from engine.budget import Budget
from engine.continuation.cycles.branch import SMALLEST, CyclePoint, CycleProblem
from engine.continuation.cycles.families import Family, follow_family
from engine.continuation.cycles.seeds import SimulatedCycle, cycle_near_hopf, simulated_cycles
from engine.continuation.equilibria.events import Event
from engine.continuation.equilibria.search import BranchSearch
from engine.continuation.stops import PartialReason
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.periodic.orbit import Shooting
from engine.dynamics.sweep import Sweep

_SAME_HOPF = 0.02  # in position, and relatively in period
_NEAR_CONNECTION = 5e-3  # in position


class Families:
    """What a search along one parameter has found, for a flow or a map."""

    def __init__(self, sweep: Sweep, budget: Budget) -> None:
        self.sweep, self.budget = sweep, budget
        self.families: list[Family] = []
        self.missed: set[PartialReason] = set()  # why a whole family may be missing

    @property
    def reasons(self) -> set[PartialReason]:
        return self.missed.union(*(family.reasons for family in self.families))

    def _equilibria(self) -> BranchSearch:
        search = BranchSearch(self.sweep, self.budget.portion(0, 0)).run()
        self.missed |= search.reasons
        return search

    def _simulated(self, position: float) -> tuple[AttractorClassifier, list[SimulatedCycle]]:
        classifier = AttractorClassifier(self.sweep.roughly(), self.sweep.at([position]))
        cycles, reasons = simulated_cycles(classifier)
        self.missed |= reasons
        return classifier, cycles


class FamilySearch(Families):
    def __init__(self, sweep: Sweep, budget: Budget, locate: bool = True, most_points: int = 400) -> None:
        super().__init__(sweep, budget)
        self._follow = partial(follow_family, budget=budget, locate=locate, most_points=most_points)

    def from_hopf_points(self) -> Iterator[float]:
        """Yields the share done after each."""
        points = [
            e for e in self._equilibria().events if e.normal_form and e.bifurcation and e.bifurcation.feasible
        ]
        for done, event in enumerate(points):
            self._from_hopf(event)
            yield (done + 1) / len(points)

    def _from_hopf(self, event: Event) -> None:
        assert event.normal_form
        states, position = event.face.states(event.point.facts.point), float(event.point.unknowns[-1])
        start = cycle_near_hopf(self.sweep, event.face, states, position, event.normal_form)
        if start is None:
            self.missed.add("start-failed")
        elif not any(f.stops[1] == "hopf" and _same_hopf_point(f.points[-1], start) for f in self.families):
            self.families.append(self._follow(start))

    def from_simulation(self, position: float) -> None:
        if self.budget.spent:
            self.missed.add(self.budget.why_spent())
            return
        self.from_cycles(self._simulated(position)[1], position)

    def from_cycles(self, cycles: Iterable[SimulatedCycle], position: float) -> None:
        for point, period, absent in cycles:
            shooting = Shooting(self.sweep, self.sweep.values, absent)
            guess = shooting.from_point(point, period, np.array([position]))
            start = guess and CycleProblem(shooting).start(*guess, np.eye(len(guess[1]))[-1])
            if start is None:
                self.missed.add("start-failed")
            elif not any(family.holds(start) or _past_the_end(family, start) for family in self.families):
                self.families.append(self._both_ways(start))

    def _both_ways(self, start: CyclePoint) -> Family:
        return self._follow(start).completed(lambda: self._follow(start.reversed()))


def _same_hopf_point(small: CyclePoint, other: CyclePoint) -> bool:
    """Whether two small cycles surround the same Hopf point."""
    shooting = small.facts.shooting
    centres = [point.facts.shooting.split(point.unknowns)[0].mean(axis=0) for point in (small, other)]
    return bool(
        abs(small.unknowns[-1] - other.unknowns[-1]) < _SAME_HOPF
        and abs(small.facts.period / other.facts.period - 1) < _SAME_HOPF
        and abs(centres[0] - centres[1])[shooting.free].max() < 3 * SMALLEST
    )


def _past_the_end(family: Family, point: CyclePoint) -> bool:
    """Whether a cycle belongs to the stretch of a family that was left out, beside a Hopf point or a
    connecting orbit."""
    for end, stop in zip((family.points[0], family.points[-1]), family.stops, strict=True):
        if stop == "hopf" and point.facts.shot.mesh.size < 2 * SMALLEST and _same_hopf_point(end, point):
            return True
        near = abs(end.unknowns[-1] - point.unknowns[-1]) < _NEAR_CONNECTION
        if stop == "connecting-orbit" and near and point.facts.period > end.facts.period:
            return True
    return False
