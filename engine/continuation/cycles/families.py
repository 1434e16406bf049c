"""Finding and following the families of cycles along one parameter."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.cycles.branch import SMALLEST, CyclePoint, CycleProblem
from engine.continuation.cycles.events import CycleEvent, cycle_events, repeats, retraces
from engine.continuation.diagram import BranchSearch
from engine.continuation.equilibria.events import Event
from engine.continuation.equilibria.faces import Face
from engine.continuation.equilibria.normal_form import Oscillation
from engine.continuation.follower import Follower, crossing, passes_through
from engine.continuation.locating import Lost
from engine.continuation.results import Ending
from engine.dynamics.attractors import limit_sets
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.integrate.coordinates import flow_coordinates
from engine.dynamics.periodic.orbit import Shooting
from engine.dynamics.sweep import Sweep
from engine.model.program import FACTOR

_NODES = 4


@dataclass
class Family:
    problem: CycleProblem
    points: list[CyclePoint] = field(default_factory=list)
    steps: list[tuple[CyclePoint, CyclePoint]] = field(default_factory=list)
    events: list[CycleEvent] = field(default_factory=list)
    endings: tuple[Ending, Ending] = ("hopf", "budget")
    lost: bool = False

    @property
    def partial(self) -> bool:
        return self.lost or bool({"budget", "stalled"} & set(self.endings))

    def crossings(self, position: float) -> Iterator[CyclePoint | None]:
        """The family's cycles at one position; None for any that could not be solved for."""
        for before, after in self.steps:
            if (before.unknowns[-1] - position) * (after.unknowns[-1] - position) <= 0:
                yield crossing(self.problem, before, after, -1, position)

    def holds(self, point: CyclePoint) -> bool:
        same_face = (self.problem.shooting.held == point.facts.shooting.held).all()
        return bool(same_face) and any(passes_through(self.problem, *step, point) for step in self.steps)


def beside_hopf(
    sweep: Sweep, face: Face, states: Floats, position: float, form: Oscillation, size: float = SMALLEST
) -> CyclePoint | None:
    """A small cycle, from the ellipse of the critical eigenvector."""
    shooting = Shooting(sweep, sweep.values, face.mask)
    logarithmic = sweep.system.kinds >= FACTOR
    centre = flow_coordinates(sweep.system, states) / shooting.units
    vector = form.vector / np.where(logarithmic & (states > 0), states, shooting.units)
    circle = np.exp(2j * math.pi * np.arange(_NODES) / _NODES)
    offsets = (circle[:, None] * vector).real * size / (2 * abs(vector).max())
    durations = np.full(_NODES, 2 * math.pi / (form.frequency * _NODES))
    guess = shooting.join(centre + offsets, durations, np.array([position]))
    normal = shooting.join(offsets, np.ones(_NODES), np.zeros(1))
    found = CycleProblem(shooting).start(shooting.mesh(guess), guess, normal / np.linalg.norm(normal))
    if found is None and size > SMALLEST / 20:
        return beside_hopf(sweep, face, states, position, form, size / 5)
    return found


def follow_family(start: CyclePoint, budget: Budget, locate: bool = True, most_points: int = 400) -> Family:
    """One way from `start`."""
    problem = CycleProblem(start.facts.shooting)
    problem.most_points = most_points
    family, follower = Family(problem, [start]), Follower(problem, start, budget)
    for before, after in follower:
        if repeats(after):
            follower.ending = "meets-branch"
            break
        family.steps.append((before, after))
        if retraces(before, after):
            follower.ending = "meets-branch"
            break
        try:
            events = cycle_events(problem, before, after) if locate else []
        except Lost:
            events, family.lost = [], True
        family.events += events
        family.points += [*(event.point for event in events), after]
    family.endings = ("hopf", follower.ending)
    return family


def simulated_cycles(classifier: AttractorClassifier) -> Iterator[tuple[Floats, float, int]]:
    """A point, the period and the absent states of each cycle that a spread of starts reaches.

    In the plane, running time backward reaches the unstable cycles too.
    """
    rows = [classifier.probe()]
    if len(classifier.sweep.model.states) == 2 and not classifier.sweep.system.discrete:
        rows.append(classifier.backward().probe())
    found = np.concatenate(rows)
    found = found[found[:, limit_sets.KIND] == limit_sets.CYCLE]
    for row in found[np.unique(found[:, limit_sets.POINT :], axis=0, return_index=True)[1]]:
        yield row[limit_sets.POINT :], float(row[limit_sets.PERIOD]), int(row[limit_sets.ABSENT])


class FamilySearch:
    def __init__(self, sweep: Sweep, budget: Budget, locate: bool = True, most_points: int = 400) -> None:
        self.sweep, self.budget = sweep, budget
        self._follow = partial(follow_family, budget=budget, locate=locate, most_points=most_points)
        self.families: list[Family] = []
        self._missed = False

    @property
    def partial(self) -> bool:
        return self._missed or any(family.partial for family in self.families)

    def from_hopf_points(self) -> Iterator[float]:
        """Yields the share done after each."""
        search = BranchSearch(self.sweep, self.budget.portion(0, 0)).run()
        self._missed |= search.partial
        points = [e for e in search.events if e.oscillation and e.bifurcation and e.bifurcation.feasible]
        for done, event in enumerate(points):
            self._from_hopf(event)
            yield (done + 1) / len(points)

    def _from_hopf(self, event: Event) -> None:
        assert event.oscillation
        states, position = event.face.states(event.point.facts.point), float(event.point.unknowns[-1])
        start = beside_hopf(self.sweep, event.face, states, position, event.oscillation)
        if start is None:
            self._missed = True
        elif not any(f.endings[1] == "hopf" and _alike(f.points[-1], start) for f in self.families):
            self.families.append(self._follow(start))

    def from_simulation(self, position: float) -> None:
        if self.budget.spent:
            self._missed = True
            return
        for point, period, absent in simulated_cycles(
            AttractorClassifier(self.sweep, self.sweep.at([position]))
        ):
            shooting = Shooting(self.sweep, self.sweep.values, absent)
            guess = shooting.from_point(point, period, np.array([position]))
            start = guess and CycleProblem(shooting).start(*guess, np.eye(len(guess[1]))[-1])
            if start is None:
                self._missed = True
            elif not any(family.holds(start) or _past_the_end(family, start) for family in self.families):
                self.families.append(self._both_ways(start))

    def _both_ways(self, start: CyclePoint) -> Family:
        family = self._follow(start)
        if family.endings[1] == "closed":
            family.endings = ("closed", "closed")
            return family
        back = self._follow(start.reversed())
        return Family(
            family.problem,
            back.points[:0:-1] + family.points,
            back.steps + family.steps,
            back.events + family.events,
            (back.endings[1], family.endings[1]),
            back.lost or family.lost,
        )


def _alike(small: CyclePoint, other: CyclePoint) -> bool:
    """Whether two small cycles surround the same Hopf point."""
    shooting = small.facts.shooting
    centres = [point.facts.shooting.split(point.unknowns)[0].mean(axis=0) for point in (small, other)]
    return bool(
        abs(small.unknowns[-1] - other.unknowns[-1]) < 0.02
        and abs(small.facts.period / other.facts.period - 1) < 0.02
        and abs(centres[0] - centres[1])[shooting.free].max() < 3 * SMALLEST
    )


def _past_the_end(family: Family, point: CyclePoint) -> bool:
    """Whether a cycle belongs to the stretch of a family that was left out, beside a Hopf point or a
    connecting orbit."""
    for end, ending in zip((family.points[0], family.points[-1]), family.endings, strict=True):
        if ending == "hopf" and point.facts.shot.mesh.size < 2 * SMALLEST and _alike(end, point):
            return True
        near = abs(end.unknowns[-1] - point.unknowns[-1]) < 5e-3
        if ending == "connecting-orbit" and near and point.facts.period > end.facts.period:
            return True
    return False
