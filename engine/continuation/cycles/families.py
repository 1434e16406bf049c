"""Following one family of cycles along one parameter, and describing it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from engine.arrays import Bools, Floats
from engine.budget import Budget
from engine.continuation.connections.polyline import distance_to
from engine.continuation.cycles.branch import AnyCyclePoint, CyclePoint, CycleProblem, none_unstable
from engine.continuation.cycles.doubling import is_double_cover
from engine.continuation.cycles.events import CycleEvent, cycle_events, retraces
from engine.continuation.follower import ContinuationProblem, Follower, between, crossing, passes_through
from engine.continuation.locating import NotLocated
from engine.continuation.results import Bifurcation, CycleBranch, endings_of
from engine.continuation.stops import PartialReason, Stop, partial_reasons
from engine.dynamics.results import Cycle
from engine.dynamics.sweep import Sweep

_SAMPLES = 120  # of each cycle in a result
_CLOSE = 5e-3  # of two cycles, relatively in period and in each state's swing
_ROUGH = 1e-8  # the integrator's tolerance for that comparison
_MANY_UNKNOWNS, _WILDEST_COSTLY = 200, 10.0
_NEUTRAL = 1e-8  # a cycle whose largest multiplier is this near to 1 is not called stable


@dataclass
class Family:
    problem: ContinuationProblem[Any]
    points: list[AnyCyclePoint] = field(default_factory=list)
    steps: list[tuple[AnyCyclePoint, AnyCyclePoint]] = field(default_factory=list)
    events: list[CycleEvent] = field(default_factory=list)
    stops: tuple[Stop, Stop] = ("hopf", "point-limit")
    all_located: bool = True
    doublings: int = 0  # how many lie between it and the family that the search began with

    @property
    def reasons(self) -> tuple[PartialReason, ...]:
        """Why it is partial, if it is."""
        return partial_reasons(self.stops if self.all_located else (*self.stops, "not-located"))

    def extend(self, before: AnyCyclePoint, after: AnyCyclePoint, events: list[CycleEvent]) -> None:
        self.steps.append((before, after))
        self.events += events
        self.points += [*(event.point for event in events), after]

    def completed(self, other_way: Callable[[], "Family"]) -> "Family":
        """With the stretch on the other side of its start, unless it has come round to that."""
        if self.stops[1] == "closed":
            return replace(self, stops=("closed", "closed"))
        back = other_way()
        return Family(
            self.problem,
            back.points[:0:-1] + self.points,
            back.steps + self.steps,
            back.events + self.events,
            (back.stops[1], self.stops[1]),
            back.all_located and self.all_located,
        )

    def crossings(self, position: float) -> Iterator[CyclePoint | None]:
        """The family's cycles at one position; None for any that could not be solved for."""
        for before, after in self.steps:
            if (before.unknowns[-1] - position) * (after.unknowns[-1] - position) <= 0:
                yield crossing(self.problem, before, after, -1, position)

    def passes_near(self, point: Floats, period: float, position: float) -> bool:
        """A quick test for a simulated cycle, against the one interpolated here. False decides nothing."""
        for before, after in self.steps:
            first, last, shooting = before.unknowns[-1], after.unknowns[-1], before.facts.shooting
            if not (first - position) * (last - position) < 0:
                continue
            guesses = between(before, after, np.linspace(0, 1, 200))
            guess = guesses[abs(guesses[:, -1] - position).argmin()]
            if abs(shooting.split(guess)[1].sum() / period - 1) > _CLOSE:
                continue
            if path := shooting.path(None, guess, _ROUGH):
                offsets = (path.points - point)[:, shooting.free]
                spans = np.ptp(offsets, axis=0) + 1e-300
                within = (abs(offsets).min(axis=0) <= spans).all()  # else a constant state overflows
                if within and distance_to(offsets / spans, np.zeros(len(spans))) < _CLOSE:
                    return True
        return False

    def holds(self, point: CyclePoint) -> bool:
        same_face = (self.points[0].facts.shooting.held == point.facts.shooting.held).all()
        return bool(same_face) and any(passes_through(self.problem, *step, point) for step in self.steps)


def follow_family(
    start: CyclePoint, budget: Budget, locate: bool = True, most_points: int = 400, wildest: float = math.inf
) -> Family:
    """One way from `start`, until a multiplier exceeds the `wildest`."""
    problem = CycleProblem(start.facts.shooting)
    problem.most_points = most_points
    family, follower = Family(problem, [start]), Follower(problem, start, budget)
    for before, after in follower:
        if is_double_cover(before, after):
            follower.stop = "meets-branch"
            break
        if retraces(before, after):
            family.steps.append((before, after))
            follower.stop = "meets-branch"
            break
        try:
            events = cycle_events(problem, before, after) if locate else []
        except NotLocated:
            events, family.all_located = [], False
        family.extend(before, after, events)
        if abs(after.facts.multipliers[0]) > (
            min(wildest, _WILDEST_COSTLY) if _is_costly(after) else wildest
        ):
            follower.stop = "unstable"
            break
    family.stops = ("hopf", follower.stop)
    return family


def _is_costly(point: CyclePoint) -> bool:
    """With fewer states, a long unstable cycle can be a canard or a basin's edge, and is worth its cost."""
    return len(point.facts.shooting.free) > 3 and len(point.unknowns) > _MANY_UNKNOWNS


def _stable_segments(cycles: list[Cycle], special: list[bool]) -> Bools:
    """For the segment from each cycle to the next; the last entry repeats."""
    margins = np.where(special, 0.0, [np.tanh(abs(cycle.multipliers[0]) - 1) for cycle in cycles])
    stable = margins[:-1] + margins[1:] < -_NEUTRAL
    for k in np.flatnonzero((margins[:-1] == 0) & (margins[1:] == 0)):
        # Between two special points, each of which turns stability over or leaves it lost.
        multipliers = np.array([cycle.multipliers for cycle in cycles[k : k + 2]])
        stable[k] = k > 0 and not stable[k - 1] and none_unstable(multipliers)
    return np.append(stable, stable[-1:])


def describe_family(sweep: Sweep, family: Family) -> tuple[CycleBranch, list[Bifurcation]]:
    drawn = [(point, cycle) for point in family.points if (cycle := point.facts.cycle(_SAMPLES))]
    cycles = {id(point): cycle for point, cycle in drawn}
    special = {id(event.point) for event in family.events}
    branch = CycleBranch(
        values=np.array([sweep.axes[0].value(point.unknowns[-1]) for point, _ in drawn]),
        cycles=tuple(cycles.values()),
        stable=_stable_segments([cycle for _, cycle in drawn], [id(point) in special for point, _ in drawn]),
        endings=endings_of(family.stops),
        stops=family.stops,
    )
    return branch, [
        Bifurcation(
            kind=event.kind,
            parameters=sweep.varied_values(event.point.unknowns[-1:]),
            state=cycles[id(event.point)].maximum,
            changes_stability=event.changes_stability,
            # A map's doubling gives the period that is born, as it does on a fixed point.
            period=cycles[id(event.point)].period
            * (1 + (sweep.model.discrete and event.kind == "period-doubling")),
        )
        for event in family.events
        if id(event.point) in cycles
    ]
