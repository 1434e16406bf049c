"""The search for a level. A lever need not act in one direction, so its whole range is scanned first."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from engine.budget import Budget
from engine.fishery.goals.dial import LIMITS, Dial
from engine.fishery.goals.goal import Goal
from engine.fishery.goals.trials import ROUGH, Futures, Trial, sampling_error, try_case

MAXIMISED = ("catch", "value", "fleet")
_GRID = 13
_WIDENINGS = 5  # doublings of a limit's range
_ZOOMS = 3
# The precision of a level, as a share of the range: without chance, and times the root of the futures.
_EXACT, _NOISY = 2e-5, 0.04
_TRIALS = 26  # about as many as a search takes, for its progress


class LevelSearch:
    """Places are strictnesses, from 0 at the most lenient level to 1 at the strictest."""

    def __init__(self, dial: Dial, goal: Goal, futures: Futures, budget: Budget) -> None:
        self.dial, self.goal, self.futures, self.budget = dial, goal, futures.of(dial.case), budget
        self.count = self.futures.count
        self._trials: dict[tuple[float, int], Trial] = {}
        self._tried_in_full: set[float] = set()
        self._precision = _EXACT if self.count == 1 else _NOISY / self.count**0.5
        self._widen()

    def trial(self, place: float, rough: bool = False) -> Trial:
        if not rough:
            self._tried_in_full.add(place)
        key = self.dial.level(place), min(ROUGH, self.count) if rough else self.count
        if key not in self._trials:
            self._trials[key] = try_case(self.dial.at(key[0]), self.goal, self.futures, self.budget, key[1])
            self.budget.report(min(len(self._trials) / _TRIALS, 0.98))
        return self._trials[key]

    def slack(self, place: float, rough: bool = False) -> float:
        return self.trial(place, rough).slack(self.goal.needed)

    def _widen(self) -> None:
        """A limit's slider may end while it still binds, as for a large stock and a near goal."""
        usual = self.dial
        for _ in range(_WIDENINGS if self.dial.lever in LIMITS else 0):
            edge = self.trial(0, rough=True)
            falling = self.goal.kind in MAXIMISED and edge.objective <= self.trial(0.1, rough=True).objective
            if edge.slack(self.goal.needed) < 0 or falling:
                return
            self.dial = replace(self.dial, lenient=2 * self.dial.lenient)
        self.dial = usual  # the goal is met however high the limit

    def _places(self) -> list[float]:
        """A grid, made finer about each peak that falls short, where a narrow window could hide."""
        places = np.linspace(0, 1, _GRID).tolist()
        for _ in range(_ZOOMS):
            slacks = [self.slack(place, rough=True) for place in places]
            first = next((i for i, slack in enumerate(slacks) if slack >= 0), len(places))
            peaks = [
                i for i in range(1, min(first, len(places) - 1)) if slacks[i - 1] < slacks[i] > slacks[i + 1]
            ]
            peaks = sorted(peaks, key=slacks.__getitem__)[-2:]
            places = sorted(
                {*places, *((places[i] + places[i + side]) / 2 for i in peaks for side in (-1, 1))}
            )
        return places

    def solve(self) -> float | None:
        """The most lenient place that meets the goal, or for a largest catch and the like the best one."""
        places = self._places()
        hopeful = self._hopeful(places)
        if self.goal.kind in MAXIMISED:
            hopeful.sort(key=lambda place: -self.trial(place, rough=True).objective)
        found = next((place for place in hopeful if self.slack(place) >= 0), None)
        if found is None:
            return None
        index = places.index(found)
        if self.goal.kind in MAXIMISED:
            return self._best(places[max(index - 1, 0)], found, places[min(index + 1, len(places) - 1)])
        while index and self.slack(places[index - 1]) >= 0:
            index -= 1
        return self._edge(places[index], places[index - 1], self.goal.needed) if index else 0.0

    def can_be_met(self) -> bool:
        hopeful = sorted(self._hopeful(self._places()), key=lambda place: -self.slack(place, rough=True))
        return any(self.slack(place) >= 0 for place in hopeful[:2])

    def _hopeful(self, places: list[float]) -> list[float]:
        """The first pass only says where to look, so its near misses count too."""
        doubt = sampling_error(self.goal.needed, ROUGH) if self.count > ROUGH else 0.0
        return [
            place for place in places if self.trial(place, rough=True).slack(self.goal.needed - doubt) >= 0
        ]

    def closest(self) -> float:
        """Where the goal is missed by least."""
        return max(
            self._places(), key=lambda place: (self.trial(place, True).chance, self.slack(place, True))
        )

    def _edge(self, meets: float, fails: float, needed: float, precision: float = 0.0) -> float:
        """The last place toward `fails` that is known to meet the goal (Brent 1973)."""
        known = [meets]

        def slack(place: float) -> float:
            if (found := self.trial(place).slack(needed)) >= 0:
                known.append(place)
            return found

        brentq(slack, meets, fails, xtol=max(precision, self._precision), maxiter=40, disp=False)
        return min(known, key=lambda place: abs(place - fails))

    def _best(self, low: float, found: float, high: float) -> float:
        low, high = (
            end if self.slack(end) >= 0 else self._edge(found, end, self.goal.needed) for end in (low, high)
        )
        tried = [low, found, high]

        def loss(place: float) -> float:
            tried.append(float(place))
            return -self.trial(float(place)).objective

        best = max(tried, key=lambda place: self.trial(place).objective)
        inward = best + 4 * self._precision * (1 if best == low else -1)
        if high - low > 8 * self._precision and (low < best < high or loss(inward) < loss(best)):
            options = {"xatol": 10 * self._precision, "maxiter": 12}
            minimize_scalar(loss, bounds=(low, high), method="bounded", options=options)
        return max(
            (place for place in tried if self.slack(place) >= 0), key=lambda p: self.trial(p).objective
        )

    def nearest_edge(self, place: float, needed: float) -> float | None:
        """Where another share of the futures just does well: the sampling error of an edge at `place`."""
        meets = self.trial(place).slack(needed) >= 0
        step, tried = 1 / (_GRID - 1), self._tried_in_full
        # Past the edge of a window, the goal is met more surely on the side with more slack.
        low, high = (self.slack(min(max(place + way * step, 0.0), 1.0), rough=True) for way in (-1, 1))
        way = 1 if (high >= low) != meets else -1
        rungs = {min(max(place + way * step * steps, 0.0), 1.0) for steps in (0, 2, 5, _GRID)}
        ladder = sorted(rungs | {each for each in tried if way * (each - place) > 0}, reverse=way < 0)
        for near, far in pairwise(ladder):
            if (self.trial(far).slack(needed) >= 0) != meets:
                return self._edge(*((near, far) if meets else (far, near)), needed, 2 * self._precision)
        return ladder[-1] if meets else None
