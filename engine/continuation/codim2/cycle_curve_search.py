"""Finding the curves of a flow's bifurcating cycles, from families of cycles along lines of the plane."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Complexes, Floats
from engine.budget import Budget
from engine.continuation.codim2.cycle_curves import (
    CycleCurve,
    DoublingOfCycles,
    FoldOfCycles,
    InvasionOfCycles,
    MultiplierCurve,
    TorusOfCycles,
    nearest_invader,
)
from engine.continuation.codim2.equilibrium_curves import CurvePoint
from engine.continuation.codim2.events import CurveTracer
from engine.continuation.codim2.outline import outline
from engine.continuation.codim2.plane import LINES, curve_through, line_through
from engine.continuation.connections.polyline import distance_to
from engine.continuation.cycles.branch import CyclePoint, none_unstable
from engine.continuation.cycles.events import CycleEvent
from engine.continuation.cycles.families import Family
from engine.continuation.cycles.search import MOST_DOUBLINGS, FamilySearch
from engine.continuation.cycles.seeds import simulated_cycles
from engine.continuation.equilibria.faces import Face
from engine.continuation.follower import Follower, passes_through
from engine.continuation.locating import NotLocated, Step
from engine.continuation.results import BifurcationCurve, BifurcationKind
from engine.continuation.stops import PartialReason, Stop, partial_reasons
from engine.dynamics.attractors import limit_sets
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.periodic.orbit import Shooting
from engine.dynamics.sweep import Sweep

_PROBLEMS: dict[BifurcationKind, Callable[[Shooting], CycleCurve]] = {
    each.kind: each for each in (FoldOfCycles, InvasionOfCycles, DoublingOfCycles, TorusOfCycles)
}
# Distances in the plane, in shares of the axes.
_NEAR_END, _NEAR_ANCHOR, _NEAR_STEP, _ON_CURVE, _TOLERANCE = 0.03, 0.05, 0.1, 1e-5, 3e-8
_POINTS_FROM_HOPF, _POINTS_FROM_SIMULATION = 70, 50  # how far a family is followed
_NO_GROWTH = 1e-4
_TWIST = 0.1  # a multiplier this far from the positive axis may go on to a doubling or a torus
_INNER, _CORNERS = list(itertools.product(LINES[:3], repeat=2)), list(itertools.product(LINES[3:], repeat=2))


@dataclass
class _Traced:
    """`attracts[k]` says whether an attractor is involved from position k to the next."""

    problem: CycleCurve
    positions: list[Floats]
    attracts: list[bool] = field(default_factory=list)
    steps: list[tuple[CyclePoint, CyclePoint]] = field(default_factory=list)
    stops: tuple[Stop, Stop] = ("closed", "closed")

    def extend(self, positions: Floats, attracts: bool) -> None:
        self.positions += list(positions)
        self.attracts += [attracts] * len(positions)

    def holds(self, point: CyclePoint) -> bool:
        """The last short stretch, which is left out where the cycles shrink away, counts too."""
        problem, position = self.problem, point.unknowns[-2:]
        if (problem.shooting.held != point.facts.shooting.held).any():
            return False
        for end, stop in zip((self.positions[0], self.positions[-1]), self.stops, strict=True):
            small = stop == "codimension-two" and point.facts.shot.mesh.size < 1.5 * problem.smallest
            if small and abs(end - position).max() < _NEAR_END:
                return True
        if isinstance(problem, MultiplierCurve):
            return distance_to(np.array(self.positions), position) < _ON_CURVE
        near = (step for step in self.steps if abs(step[0].unknowns[-2:] - position).max() < _NEAR_STEP)
        return any(passes_through(FoldOfCycles(problem.shooting), *step, point) for step in near)


class CycleCurveSearch:
    def __init__(
        self, sweep: Sweep, budget: Budget, on_family: Callable[[Family, Floats, int], None]
    ) -> None:
        """`on_family` is told of each family, with a position on its line and the axis that it runs along."""
        self.sweep, self.budget, self._on_family = sweep, budget, on_family
        self.reasons: set[PartialReason] = set()
        self._traced: list[_Traced] = []
        self._lines: dict[tuple[int, float], FamilySearch] = {}
        self._hidden: list[tuple[CycleEvent, Floats, int]] = []  # doublings and torus points of no attractor
        self._twists = False

    def run(self, seeds: list[tuple[CurveTracer, CurvePoint]]) -> Iterator[float]:
        """From points of Hopf curves, and then from simulation. Yields the share done before each."""
        for done, seed in enumerate(seeds):
            yield 0.5 * done / len(seeds)
            self._from_hopf(*seed)
        # A planar cycle can only fold, and a search for more is made only at a sign of it.
        if len(self.sweep.model.states) > 2 and not self._twists:
            self._twists = any(map(self._shows_twist, _INNER + _CORNERS))
        positions = _INNER + _CORNERS if self._twists else [] if seeds else _INNER
        for done, position in enumerate(positions):
            yield 0.5 + 0.4 * done / len(positions)
            self._from_simulation(np.array(position))
        for each in self._hidden:
            yield 0.9
            self._from_event(*each)

    def _from_hopf(self, tracer: CurveTracer, point: CurvePoint) -> None:
        """Follow the cycles born at a point of a Hopf curve, across that curve."""
        position, along = point.unknowns[-2:], int(abs(point.tangent[-2:]).argmin())
        line = line_through(self.sweep, position, along)
        search = FamilySearch(line, self.budget, most_points=_POINTS_FROM_HOPF)
        face, states = Face(line, tracer.face.mask), tracer.face.states(point.facts.equilibrium.point)
        search.from_hopf(face, states, float(position[along]), tracer.form(point))
        self._from_families(search, 0, position, along)

    def _shows_twist(self, position: tuple[float, ...]) -> bool:
        """Whether the model's own start ends in chaos, on a torus, or on a cycle that twists."""
        if self.budget.spent:
            return False
        classifier = AttractorClassifier(self.sweep, self.sweep.at(position))
        (end,) = classifier.find_limit_sets(classifier.probes()[:1])
        if end[limit_sets.KIND] != limit_sets.CYCLE:
            return end[limit_sets.KIND] in (limit_sets.CHAOS, limit_sets.QUASI_PERIODIC)
        cycle = classifier.cycle(end[limit_sets.POINT :], end[limit_sets.PERIOD], int(end[limit_sets.ABSENT]))
        return cycle is not None and _twist(np.array(cycle.multipliers))

    def _from_simulation(self, position: Floats) -> None:
        """For cycles that no Hopf point in view gives birth to, along both lines through a position."""
        if self.budget.spent:
            return
        cycles, reasons = simulated_cycles(AttractorClassifier(self.sweep, self.sweep.at(position)))
        self.reasons |= reasons
        for along in (0, 1) if cycles else ():
            if (key := (along, float(position[1 - along]))) not in self._lines:
                line = line_through(self.sweep, position, along)
                self._lines[key] = FamilySearch(line, self.budget, most_points=_POINTS_FROM_SIMULATION)
            search, known = self._lines[key], len(self._lines[key].families)
            search.from_cycles(cycles, float(position[along]))
            self._from_families(search, known, position, along)

    def _from_families(self, search: FamilySearch, first: int, position: Floats, along: int) -> None:
        """A family is followed only a short way on purpose, so its stops do not make the map partial."""
        for family in itertools.islice(search.families, first, None):  # which grows meanwhile
            if not family.all_located:
                self.reasons.add("not-located")
            self._twists |= any(_twist(point.facts.multipliers) for point in family.points)
            search.to_parents(family)
            for event in filter(_has_curve, family.events):
                if event.kind != "fold-of-cycles" and not event.changes_stability:
                    self._hidden.append((event, position, along))
                elif (
                    self._from_event(event, position, along)
                    and event.kind == "period-doubling"
                    and family.doublings + 1 < MOST_DOUBLINGS
                ):
                    search.to_doubled(family, event.point)
            self._on_family(family, position, along)
        self.reasons |= search.missed

    def _from_event(self, event: CycleEvent, position: Floats, along: int) -> bool:
        """Whether it lies on a new curve, which is then traced."""
        if self.budget.spent:
            return False
        line = event.point.facts.shooting
        problem = _PROBLEMS[event.kind](Shooting(self.sweep, line.sweep.values, line.absent))
        guess = np.append(event.point.unknowns[:-1], position)
        guess[along - 2] = event.point.unknowns[-1]
        start = problem.start(event.point.facts.shot.mesh, guess, np.eye(len(guess))[-1 - along])
        if start is None:
            self.reasons.add("start-failed")
        if start is None or any(
            each.problem.kind == event.kind and each.holds(start) for each in self._traced
        ):
            return False
        whole = self._one_way(_PROBLEMS[event.kind](problem.shooting), start)
        if whole.stops[1] != "closed":
            back = self._one_way(problem, start.reversed())
            whole.positions[:0], whole.attracts[:0] = back.positions[:0:-1], back.attracts[::-1]
            whole.steps, whole.stops = whole.steps + back.steps, (back.stops[1], whole.stops[1])
        if event.kind == "fold-of-cycles":  # too rough to cut where that changes
            whole.attracts = [any(whole.attracts)] * len(whole.attracts)
        self.reasons.update(partial_reasons(whole.stops))
        self._traced.append(whole)
        return True

    def _one_way(self, problem: CycleCurve, start: CyclePoint) -> _Traced:
        traced, follower = _Traced(problem, [start.unknowns[-2:]]), Follower(problem, start, self.budget)
        for before, after in follower:
            if not isinstance(problem, MultiplierCurve):
                traced.steps.append((before, after))
                traced.extend(
                    after.unknowns[None, -2:],
                    any(none_unstable(p.facts.multipliers) for p in (before, after)),
                )
                continue
            step, ends = Step(problem, before, after), problem.clearance(after) < 0
            try:
                step = Step(problem, before, step.zero(problem.clearance).point) if ends else step
                cut = (
                    [step.zero(problem.escape).share]
                    if not ends and step.changes_sign(problem.escape)
                    else []
                )
            except NotLocated:
                step, cut = Step(problem, before, before) if ends else step, []
                self.reasons.update(() if ends else ["not-located"])
            for k, shares in enumerate(itertools.pairwise([0.0, *cut, 1.0])):
                traced.extend(
                    outline(self.sweep, step, _TOLERANCE, *shares), (problem.escape(before) < 0) != k
                )
            if ends:
                follower.stop = "resonance"
                break
        traced.stops = ("closed", follower.stop)
        return traced

    def curves(self, anchors: list[tuple[BifurcationKind, Floats]]) -> Iterator[BifurcationCurve]:
        """Cut where an attractor becomes involved. One that ends just short of its special point of
        equilibria, among the `anchors`, is joined to it."""
        for traced in self._traced:
            positions, attracts, start = list(traced.positions), list(traced.attracts), 0
            places = [place for kind, place in anchors if kind in traced.problem.ends_at]
            for end, stop in zip((0, -1), traced.stops, strict=True):
                gaps = [float(abs(place - positions[end]).max()) for place in places]
                if attracts and stop == "codimension-two" and min(gaps, default=1.0) < _NEAR_ANCHOR:
                    positions.insert(len(positions) if end else 0, places[np.argmin(gaps)])
                    attracts.insert(end, attracts[end])
            for involved, run in itertools.groupby(attracts):
                last = start + len(list(run))
                stops: tuple[Stop, Stop] = (
                    "codimension-two" if start else traced.stops[0],
                    "codimension-two" if last < len(attracts) else traced.stops[1],
                )
                piece = np.array(positions[start : last + 1])
                yield curve_through(self.sweep, piece, traced.problem.kind, None, involved, stops)
                start = last


def _has_curve(event: CycleEvent) -> bool:
    """Of the branch points of cycles, only invasions do."""
    if event.kind != "branch-point-of-cycles":
        return event.kind in _PROBLEMS
    return abs(nearest_invader(event.point.facts.shooting, event.point.facts.shot)[1]) < _NO_GROWTH


def _twist(multipliers: Complexes) -> bool:
    """Whether an attractor has multipliers off the positive axis."""
    return none_unstable(multipliers) and bool((abs(multipliers - abs(multipliers)) > _TWIST).any())
