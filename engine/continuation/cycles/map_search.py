"""Finding the branches of a map's cycles along one parameter, from doublings and from simulation."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.cycles.events import multiplier_events
from engine.continuation.cycles.families import Family
from engine.continuation.cycles.map_branch import SPLIT, MapCycleProblem, MapPoint, present_states
from engine.continuation.cycles.search import Families
from engine.continuation.follower import Follower, passes_through
from engine.continuation.locating import NotLocated, Step
from engine.continuation.results import LONGEST_PERIOD
from engine.dynamics.sweep import Sweep

_MOST_FAMILIES = 40


class _Doubling(NamedTuple):
    states: Floats  # of the cycle or fixed point that doubles
    position: float


class MapFamilySearch(Families):
    def __init__(self, sweep: Sweep, budget: Budget) -> None:
        super().__init__(sweep, budget)
        self._doublings: list[_Doubling] = []  # whose doubled cycles are still to follow

    def from_doublings(self) -> Iterator[float]:
        """From each doubling of a fixed point. Yields the share done after each."""
        search = self._equilibria()
        points = [p for p in search.bifurcations() if p.kind == "period-doubling" and p.feasible]
        (axis,) = self.sweep.axes
        for done, point in enumerate(points):
            self._doublings.append(
                _Doubling(np.array([point.state]), axis.fraction(point.parameters[axis.name]))
            )
            self._follow_doublings()
            yield (done + 1) / len(points)

    def from_simulation(self, position: float) -> None:
        if self.budget.spent:
            self.missed.add(self.budget.why_spent())
            return
        classifier, cycles = self._simulated(position)
        for point, period, absent in cycles:
            if period <= LONGEST_PERIOD and (cycle := classifier.cycle(point, period, absent)):
                problem, start = self._solved(cycle.states[:-1], position)
                if start:  # again, without any state that was only dying out
                    problem, start = self._solved(start.facts.states, position)
                if not start or np.linalg.norm(problem.halves(start)) > SPLIT:
                    self._follow(problem, start, both_ways=True)
                    self._follow_doublings()

    def _solved(self, states: Floats, position: float) -> tuple[MapCycleProblem, MapPoint | None]:
        problem = self._problem(states, len(states))
        guess = problem.unknowns(states, position)
        return problem, problem.solve(guess, np.eye(len(guess))[-1])

    def _problem(self, states: Floats, period: int) -> MapCycleProblem:
        return MapCycleProblem(self.sweep, period, present_states(self.sweep, states))

    def _follow_doublings(self) -> None:
        while self._doublings:
            states, position = self._doublings.pop(0)
            problem = self._problem(states, 2 * len(states))
            twice = problem.unknowns(np.tile(states, (2, 1)), position)
            if problem.period <= LONGEST_PERIOD and (across := problem.splitting(twice)) is not None:
                self._follow(problem, problem.solve(twice + SPLIT / 2 * across, across), both_ways=False)

    def _is_known(self, problem: MapCycleProblem, point: MapPoint) -> bool:
        """Whether it lies on a family, or on the stretch beside a doubling that was left out of one."""
        for family in self.families:
            first = family.points[0].facts.states
            if len(first) == problem.period and len(family.points[0].unknowns) == len(point.unknowns):
                ends = zip((family.points[0], family.points[-1]), family.stops, strict=True)
                if any(stop == "meets-branch" and problem.gap(end, point) < 5 * SPLIT for end, stop in ends):
                    return True
                if any(passes_through(family.problem, *step, point) for step in family.steps):
                    return True
        return False

    def _follow(self, problem: MapCycleProblem, start: MapPoint | None, both_ways: bool) -> None:
        if start is None:
            self.missed.add("start-failed")
        elif self._is_known(problem, start):
            return
        elif len(self.families) >= _MOST_FAMILIES:
            self.missed.add("branch-limit")
        else:
            family = self._one_way(problem, start)
            if both_ways:
                family = family.completed(lambda: self._one_way(problem, start.reversed()))
            self.families.append(family)
            for end, stop in zip((family.points[0], family.points[-1]), family.stops, strict=True):
                if both_ways and stop == "meets-branch" and problem.period > 2:
                    # Simulation met this cycle before the one that it doubled from.
                    half = end.facts.states[: problem.period // 2]
                    self._follow(*self._solved(half, float(end.unknowns[-1])), both_ways=True)

    def _one_way(self, problem: MapCycleProblem, start: MapPoint) -> Family:
        family, follower = Family(problem, [start]), Follower(problem, start, self.budget)
        for before, after in follower:
            try:
                events = multiplier_events(Step(problem, before, after), kinked=True)
            except NotLocated:
                events, family.all_located = [], False
            family.extend(before, after, events)
            self._doublings += [
                _Doubling(event.point.facts.states, float(event.point.unknowns[-1]))
                for event in events
                if event.kind == "period-doubling"
            ]
        family.stops = ("meets-branch", follower.stop)
        return family
