"""Margins by running the fishery at ever more distant values, and bisecting the first change."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from engine.budget import Budget
from engine.dynamics.results import Fate
from engine.fishery.long_run import LongRun
from engine.fishery.tipping.ways import Margin, Way, broad_outcome, is_tipping_point

_DISTANCES = (0.03, 0.1, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9, 1.3, 2, 3, 4.5, 6.5, 9, 20, 50, 130, 350, math.inf)
_PRECISION = 2e-5  # of a distance, or of the value where that is larger
_BESIDE = 1e-3  # how far either side of a known tipping point the run is tried
_BESIDE_CONNECTION = 5e-5  # beside which runs hardly slow down
_JUMP = 0.1  # the least step in the logarithm of a steady stock that is a change of outcome
_ELASTICITY = 3  # a stock that moves no more than this many times as fast as a value is not suspected of one

Trial = Callable[[Way, float], LongRun]


@dataclass
class Scan:
    """`trial` runs the fishery at a value. `known` are tipping points worth a look, however narrow."""

    now: LongRun
    trial: Trial
    budget: Budget
    known: Sequence[Margin] = ()
    undecided: dict[str, float] = field(default_factory=dict)  # the nearest distance with no answer
    finished: bool = True

    def margins(self, ways: Sequence[Way], within: float = math.inf, nearest: bool = False) -> list[Margin]:
        """The first on each way, the nearest first. All advance together, so `nearest` stops early."""
        found: list[Margin] = []
        reached = dict.fromkeys(ways, (0.0, self.now))
        for done, distance in enumerate(_DISTANCES):
            for way, (low, last) in list(reached.items()):
                if self.budget.spent:
                    self.finished = False
                    return sorted(found, key=lambda margin: abs(margin.change))
                high = min(distance, way.length, within)
                margin, reached[way] = self._advance(way, low, last, high)
                if margin and (is_tipping_point(margin) or not way.name):
                    found.append(margin)
                    within = min(within, abs(margin.change)) if nearest and not margin.from_zero else within
                if margin or high >= min(way.length, within):
                    del reached[way]
            self.budget.report((done + 1) / len(_DISTANCES))
        return sorted(found, key=lambda margin: abs(margin.change))

    def first_changes(self, ways: Sequence[Way], within: float) -> dict[Way, Fate]:
        """What each way first leads to, at a glance: the change is not located."""
        found = {}
        for way in ways:
            for distance in dict.fromkeys(min(each, way.length, within) for each in _DISTANCES):
                if not self.budget.spent and self._changed(fate := self.trial(way, way.value(distance)).fate):
                    found[way] = fate
                    break
        return found

    def _changed(self, fate: Fate) -> bool | None:
        outcome = broad_outcome(fate)
        return None if outcome.kind == "undetermined" else outcome != broad_outcome(self.now.fate)

    def _advance(
        self, way: Way, low: float, last: LongRun, high: float
    ) -> tuple[Margin | None, tuple[float, LongRun]]:
        """The margin between two distances, or else the farthest run known to keep the outcome."""
        if high <= low:
            return None, (low, last)
        for known in self.known:
            if way.holds(known) and low < abs(known.change) <= high and (margin := self._at(way, known, low)):
                return margin, (low, last)
        run = self.trial(way, way.value(high))
        changed = self._changed(run.fate)
        if changed is None:
            self.undecided[way.name] = min(high, self.undecided.get(way.name, math.inf))
            return None, (low, last)
        margin = self._bisect(way, low, high, run.fate) if changed else self._jump(way, low, last, high, run)
        return margin, (high, run)

    def _at(self, way: Way, known: Margin, low: float) -> Margin | None:
        """Runs slow down without bound at a bifurcation, so its value is better than theirs."""
        distance = abs(known.change)
        beside = (_BESIDE_CONNECTION if known.cause == "connection" else _BESIDE) * (
            abs(known.value) / way.unit
        )
        inside = self.trial(way, way.value(max(distance - beside, low))).fate
        if self._changed(inside):
            return self._bisect(way, low, distance - beside, inside)
        outside = self.trial(way, way.value(distance + beside)).fate
        if (changed := self._changed(outside)) is None:
            return known
        return way.margin(known.value, known.cause, outside) if changed else None

    def _is_located(self, way: Way, low: float, high: float) -> bool:
        size = max(abs(way.value(high)) / way.unit if way.now else 0.0, high, 0.01)
        return high - low < _PRECISION * size or self.budget.spent

    def _bisect(self, way: Way, low: float, high: float, beyond: Fate) -> Margin:
        """A run that cannot be decided counts as changed, so that the margin errs on the near side."""
        while not self._is_located(way, low, high):
            fate = self.trial(way, way.value(middle := (low + high) / 2)).fate
            changed = self._changed(fate)
            low, high = (middle, high) if changed is False else (low, middle)
            beyond = fate if changed else beyond
        self.finished &= not self.budget.spent
        return way.margin(way.value((low + high) / 2), "start", beyond)

    def _jump(self, way: Way, low: float, near: LongRun, high: float, far: LongRun) -> Margin | None:
        """The same kind of outcome may lie at quite another level."""
        moved = abs(math.log(way.value(high) / way.value(low))) if way.now else 0.0
        if _gap(near, far) < _JUMP + _ELASTICITY * moved:
            return None
        while not self._is_located(way, low, high):
            run = self.trial(way, way.value(middle := (low + high) / 2))
            if self._changed(run.fate):
                return self._bisect(way, low, middle, run.fate)
            if run.stock is None or _gap(near, run) > _gap(run, far):
                high, far = middle, run if run.stock else far
            else:
                low, near = middle, run
            if _gap(near, far) < _JUMP:
                return None
        return way.margin(way.value((low + high) / 2), "start", far.fate)


def _gap(one: LongRun, other: LongRun) -> float:
    """Between two steady stocks, in their logarithms."""
    if not (one.stock and other.stock) or one.fate.collapses:
        return 0.0
    (low, high), (other_low, other_high) = one.stock, other.stock
    steady = 0 < low == high and 0 < other_low == other_high
    return abs(math.log(low / other_low)) if steady else 0.0
