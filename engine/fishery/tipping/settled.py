"""Margins of a fishery that has settled, as a parameter drifts slowly or the stock suffers a loss."""

import math
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.equilibria.stable_stretch import StretchEnd, stable_stretch
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.attractors.outcomes import UNDETERMINED_OUTCOME, collapse_floor
from engine.dynamics.results import Equilibrium, Fate, Outcome
from engine.dynamics.sweep import Sweep
from engine.fishery.long_run import LongRun, from_fate
from engine.fishery.roles import roles_of, struck_by_loss
from engine.fishery.tipping.drift import Drift, drift
from engine.fishery.tipping.scan import Scan
from engine.fishery.tipping.ways import Cause, Margin, Way, broad_outcome, is_tipping_point
from engine.model.schema import Axis

LOSS = Way("", 0.0, 1.0, 1.0)  # a share of the stock

_STRIDE = 0.015  # the longest step, as a share of the value
_BEYOND, _JUST_BEYOND = (0.01, 0.05, 0.15), (1e-3, 1e-4)  # where to look for what comes next
_OTHER_LEVEL = 0.05
_MOST_STRETCHES = 6
_PHASES = 6
_SHORT = 5e-4  # of a value: how far short of a margin the cycle is taken up
_SAME_DISTANCE = 1e-9
_COLLAPSE_IN_VIEW = 0.9  # how far a collapse of the swings is looked for, though another margin be nearer
_UNKNOWN = Fate(UNDETERMINED_OUTCOME)
_CAUSES: dict[str | None, Cause] = {
    None: "exchange",
    "branch-point": "exchange",
    **dict.fromkeys(("hopf", "neimark-sacker", "period-doubling"), "oscillation"),
}


def _loses_cycle(margin: Margin) -> bool:
    return margin.cause == "start" and margin.into.kind not in ("cycles", "quasi-periodic", "chaos")


class Settled:
    """The fishery on the attractor that `start` leads to."""

    def __init__(self, sweep: Sweep, start: Floats, threshold: float, budget: Budget) -> None:
        self.sweep, self.model, self.start, self.threshold = sweep, sweep.model, start, threshold
        self.budget, self.undecided = budget, dict[str, float]()
        self.classifier = AttractorClassifier(sweep, sweep.values, threshold)
        self.fate = self.classifier.classify(start[None])[0]

    def states(self) -> Floats:
        """The equilibrium, or several moments of the cycle with its lowest stock among them."""
        if self.fate.equilibrium:
            return np.array([self.fate.equilibrium.state])
        if self.fate.cycle is None:
            return np.empty((0, len(self.model.states)))
        states, times = self.fate.cycle.states[:-1], self.fate.cycle.times[:-1]
        lowest = np.argmin(states[:, max(self.classifier.stock, 0)])
        moments = np.searchsorted(times, np.linspace(0, times[-1], _PHASES))
        return states[np.unique(np.append(moments, lowest))]

    def margins(self, ways: Sequence[Way], nearest: bool = False) -> list[Margin]:
        """The nearest first. A steady state is continued; anything else is run at each value."""
        equilibrium, found = self.fate.equilibrium, list[Margin]()
        if not (equilibrium and equilibrium.stable) or self.fate.collapses:
            return self._scanned(ways, nearest)
        # Near margins are looked for first, to spare following the other ways far.
        for within in (0.15, 0.9, math.inf) if nearest else (math.inf,):
            for done, way in enumerate(ways):
                margin = self._continued(way, equilibrium, within)
                if margin and is_tipping_point(margin):
                    found = [each for each in found if not way.holds(each)] + [margin]
                    within = abs(margin.change) if nearest and not margin.from_zero else within
                self.budget.report((done + 1) / len(ways))
            if found:
                break
        return sorted(found, key=lambda margin: abs(margin.change))

    def largest_loss(self) -> tuple[float, Fate | None] | None:
        """The share, at the worst moment of a cycle, and where a larger loss leads. None if it has none."""
        states, roles = self.states(), roles_of(self.model)
        if not len(states) or self.fate.collapses:
            return None
        now, struck = from_fate(self.model, self.fate), struck_by_loss(self.model)
        # A competitor that is shut out is never quite gone, and a loss of stock may let it back in.
        shut_out = np.isin(self.model.state_names, [roles.competitor]) & (states == 0)
        states = states + shut_out * self.threshold * self.classifier.roots.scale
        runs: dict[float, LongRun] = {}

        def trial(way: Way, share: float) -> LongRun:
            fates = self.classifier.classify(states * (1 - share * struck), False)
            worst = next((f for f in fates if broad_outcome(f) != broad_outcome(self.fate)), fates[0])
            return runs.setdefault(share, from_fate(self.model, worst))

        if broad_outcome(trial(LOSS, 0.0).fate) != broad_outcome(self.fate):
            return None
        scan = Scan(now, trial, self.budget)
        found = scan.margins([LOSS])
        if not scan.finished or (scan.undecided and not found):
            return None
        if not found:
            return 1.0, None
        return found[0].value, runs[min(share for share in runs if share > found[0].value)].fate

    def _fate_at(self, way: Way, value: float, start: Floats, solve_cycle: bool = False) -> Fate:
        values = self.sweep.values.copy()
        values[self.model.parameter_names.index(way.name)] = value
        return AttractorClassifier(self.sweep, values, self.threshold).classify(start[None], solve_cycle)[0]

    def _scanned(self, ways: Sequence[Way], nearest: bool) -> list[Margin]:
        """A sudden change can throw the fishery off a cycle that a slow one would carry along. So wherever a
        run loses the cycle, the cycle itself is followed, and the runs begin again from where it ends."""
        on_cycle = self.fate.cycle is not None and not self.fate.collapses
        start, now = self.states()[0] if on_cycle else self.start, from_fate(self.model, self.fate)
        drifts: dict[Way, Drift | None] = {}

        @cache
        def run(way: Way, value: float, state: tuple[float, ...]) -> LongRun:
            return from_fate(self.model, self._fate_at(way, value, np.array(state)))

        def trial(way: Way, value: float) -> LongRun:
            last = drifts.get(way)
            if last and way.distance(value) <= way.distance(last.value) + _SAME_DISTANCE:
                return now
            return run(way, value, tuple(last.state if last else start))

        while True:
            known = [
                way.margin(d.value, "connection", _UNKNOWN) for way, d in drifts.items() if d and d.connects
            ]
            scan, followed = Scan(now, trial, self.budget, known), on_cycle and not self.model.discrete
            margins = scan.margins(ways, nearest=nearest)
            if nearest and followed:
                changes = scan.first_changes(ways, _COLLAPSE_IN_VIEW)
                fatal = [way for way, fate in changes.items() if fate.outcome.kind == "collapse"]
                margins += scan.margins(fatal, nearest=True)
            found = {next(way for way in ways if way.holds(each)): each for each in margins}
            found = {way: self._sharpened(way, each, start) for way, each in found.items()}
            lost = [
                way for way, each in found.items() if followed and way not in drifts and _loses_cycle(each)
            ]
            drifts |= {way: self._drift(way, found[way], start) for way in lost}
            if self.budget.spent or not any(drifts[way] for way in lost):
                self.undecided |= scan.undecided
                return sorted(found.values(), key=lambda margin: abs(margin.change))

    def _drift(self, way: Way, margin: Margin, start: Floats) -> Drift | None:
        """From just short of a margin. None if the cycle gets no further than that."""
        first = way.value(max(abs(margin.change) - _SHORT * abs(margin.value) / way.unit, 0))
        if (cycle := self._fate_at(way, first, start, True).cycle) is None:
            return None
        last = drift(
            self._along(way, first, way.end),
            cycle,
            way.upward,
            lambda state, value: self._above_floor(way, state, value) > 0,
            self.budget,
        )
        return last if last and (last.connects or way.distance(last.value) > abs(margin.change)) else None

    def _sharpened(self, way: Way, margin: Margin, start: Floats) -> Margin:
        """Where the steady state beyond a margin loses its stability, if that is the same point."""
        if margin.collapses or margin.cause == "connection":
            return margin
        beyond = way.value(abs(margin.change) + _BEYOND[1] * abs(margin.value) / way.unit)
        fate = self._fate_at(way, beyond, start)
        if not (fate.equilibrium and fate.equilibrium.stable):
            return margin
        end = self._stretch(way, fate.equilibrium, beyond, way.now)
        same = end.bifurcation and math.isclose(end.value, margin.value, rel_tol=_BEYOND[0])
        return way.margin(end.value, _CAUSES.get(end.bifurcation, "fold"), fate) if same else margin

    def _along(self, way: Way, first: float, last: float) -> Sweep:
        low, high = sorted((first, last))
        named = {**self.sweep.named(self.sweep.values), way.name: first}
        return Sweep(self.model, named, [Axis(way.name, low, high, log=low > 0)])

    def _above_floor(self, way: Way, state: Floats, value: float) -> float:
        stock = self.classifier.stock
        if stock < 0 or state[stock] > 30 * self.classifier.floor:  # the floor moves with some parameters
            return 1.0
        named = {**self.sweep.named(self.sweep.values), way.name: value}
        return float(state[stock] / collapse_floor(self.model, named, self.threshold)[1] - 1)

    def _stretch(self, way: Way, equilibrium: Equilibrium, first: float, last: float) -> StretchEnd:
        sweep, (low, high) = self._along(way, first, last), sorted((first, last))
        stride = _STRIDE / math.log(high / low) if low > 0 else _STRIDE * min(1, way.unit / (high - low))
        return stable_stretch(
            sweep, equilibrium, first < last, stride, partial(self._above_floor, way), self.budget
        )

    def _continued(self, way: Way, equilibrium: Equilibrium, within: float) -> Margin | None:
        value, last = way.now, way.value(within)
        for _ in range(_MOST_STRETCHES):
            if way.distance(value) >= way.distance(last):
                return None
            end = self._stretch(way, equilibrium, value, last)
            if end.stop == "range" or self.budget.spent:
                return None
            if end.guarded:
                return way.margin(end.value, "threshold", Fate(Outcome("collapse"), collapses=True))
            value, fate = self._what_follows(way, end)
            if not self._carries_on(end, fate):
                cause = "fold" if end.stop else _CAUSES.get(end.bifurcation, "fold")
                return way.margin(end.value, cause, fate)
            assert fate.equilibrium
            equilibrium = fate.equilibrium  # only a limit began or ceased to bind
        return way.margin(value, "fold", Fate(UNDETERMINED_OUTCOME, reason="solver-failed"))

    def _what_follows(self, way: Way, end: StretchEnd) -> tuple[float, Fate]:
        """A value a little past the end, and where the disturbed fishery goes there."""
        scale, nudge = self.classifier.roots.scale, 1 + 0.01 * (-1) ** np.arange(1, len(end.state) + 1)
        start = np.where(abs(end.state) < 1e-6 * scale, 1e-4 * scale, end.state * nudge)
        size = abs(end.value) / way.unit if way.now else 0.4

        def past(share: float) -> tuple[float, Fate]:
            value = way.value(way.distance(end.value) + share * size)
            return value, self._fate_at(way, value, start)

        for share in _BEYOND:
            found = past(share)
            if found[1].outcome != UNDETERMINED_OUTCOME:
                break
        # The trouble may lie in a window narrower than that.
        for share in _JUST_BEYOND if end.bifurcation and self._carries_on(end, found[1]) else ():
            near = past(share)
            if near[1].outcome != UNDETERMINED_OUTCOME and not self._carries_on(end, near[1]):
                return near
        return found

    def _carries_on(self, end: StretchEnd, fate: Fate) -> bool:
        """Whether the same outcome holds, at much the same level."""
        if broad_outcome(fate) != broad_outcome(self.fate) or not (
            fate.equilibrium and fate.equilibrium.stable
        ):
            return False
        room = _OTHER_LEVEL * (abs(end.state) + self.classifier.roots.scale)
        return bool((abs(fate.equilibrium.state - end.state) <= room).all())
