"""Finding the families of cycles along one parameter, each once."""

import itertools
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.cycles.branch import SMALLEST, CyclePoint, CycleProblem
from engine.continuation.cycles.doubling import (
    doubled_cycle,
    halved_cycle,
    halves_gap,
    near_its_parent,
    run_once,
)
from engine.continuation.cycles.families import Family, follow_family
from engine.continuation.cycles.seeds import SimulatedCycle, cycle_near_hopf, simulated_cycles
from engine.continuation.equilibria.faces import Face
from engine.continuation.equilibria.normal_form import HopfNormalForm
from engine.continuation.equilibria.search import BranchSearch
from engine.continuation.stops import PartialReason
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.periodic.orbit import Shooting
from engine.dynamics.sweep import Sweep

MOST_DOUBLINGS = 3  # in a row that are followed. A cascade has no last one.
_WILDEST_DOUBLED = 1e4  # a multiplier beyond which doubled cycles are not worth their cost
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
        self._explored = 0  # families whose doublings have been taken up

    def from_hopf_points(self) -> Iterator[float]:
        """Yields the share done after each."""
        points = [
            e for e in self._equilibria().events if e.normal_form and e.bifurcation and e.bifurcation.feasible
        ]
        for done, event in enumerate(points):
            assert event.normal_form
            states, position = event.face.states(event.point.facts.point), float(event.point.unknowns[-1])
            self.from_hopf(event.face, states, position, event.normal_form)
            self.through_doublings()
            yield (done + 1) / len(points)

    def from_hopf(self, face: Face, states: Floats, position: float, form: HopfNormalForm) -> None:
        start = cycle_near_hopf(self.sweep, face, states, position, form)
        if start is None:
            self.missed.add("start-failed")
        elif not any(f.stops[1] == "hopf" and _same_hopf_point(f.points[-1], start) for f in self.families):
            self.families.append(self._follow(start))

    def from_simulation(self, position: float) -> None:
        if self.budget.spent:
            self.missed.add(self.budget.why_spent())
            return
        self.from_cycles(self._simulated(position)[1], position)
        self.through_doublings()

    def from_cycles(self, cycles: Iterable[SimulatedCycle], position: float) -> None:
        for point, period, absent in cycles:
            alike = (family for family in self.families if family.points[0].facts.shooting.absent == absent)
            if any(family.passes_near(point, period, position) for family in alike):
                continue
            shooting = Shooting(self.sweep, self.sweep.values, absent)
            guess = shooting.from_point(point, period, np.array([position]))
            start = guess and CycleProblem(shooting).start(*guess, np.eye(len(guess[1]))[-1])
            self._both_ways(start and run_once(start))

    def _both_ways(self, start: CyclePoint | None) -> None:
        if start is None:
            self.missed.add("start-failed")
        elif not self._is_known(start):
            self.families.append(self._follow(start).completed(lambda: self._follow(start.reversed())))

    def _is_known(self, point: CyclePoint) -> bool:
        return any(family.holds(point) or _past_the_end(family, point) for family in self.families)

    def through_doublings(self) -> None:
        """From each new family to the cycles that it doubled from, and to those that double from it."""
        while self._explored < len(self.families) and not self.budget.spent:
            family = self.families[self._explored]
            self._explored += 1
            self.to_parents(family)
            for event in family.events if family.doublings < MOST_DOUBLINGS else ():
                if event.kind == "period-doubling" and event.changes_stability:
                    self.to_doubled(family, event.point)

    def to_parents(self, family: Family) -> None:
        ends = list(zip((family.points[0], family.points[-1]), family.stops, strict=True))
        for end, stop in ends[bool(family.doublings) :]:
            if stop == "meets-branch" and (parent := halved_cycle(end)):
                self._both_ways(parent)

    def to_doubled(self, family: Family, point: CyclePoint) -> None:
        if (start := doubled_cycle(point)) is None:
            self.missed.add("start-failed")
            return
        for other, end in itertools.product(self.families, (0, -1)):
            if other.stops[end] == "meets-branch" and near_its_parent(other.points[end], start):
                # It was followed from the other side, and its last step passed over the doubling.
                if halves_gap(start) < halves_gap(other.points[end]):
                    other.points.insert(len(other.points) if end else 0, start)
                return
        if not self._is_known(start):
            doubled = self._follow(start, wildest=_WILDEST_DOUBLED)
            doubled.stops, doubled.doublings = ("meets-branch", doubled.stops[1]), family.doublings + 1
            self.families.append(doubled)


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
    """Whether a cycle belongs to the stretch of a family that was left out, beside a Hopf point, a
    doubling or a connecting orbit."""
    for (end, *next_), stop in zip((family.points[:2], family.points[:-3:-1]), family.stops, strict=True):
        if stop == "hopf" and point.facts.shot.mesh.size < 2 * SMALLEST and _same_hopf_point(end, point):
            return True
        near = abs(end.unknowns[-1] - point.unknowns[-1]) < _NEAR_CONNECTION
        if stop == "connecting-orbit" and near and point.facts.period > end.facts.period:
            return True
        if stop == "meets-branch" and any(near_its_parent(each, point) for each in (end, *next_)):
            return True
    return False
