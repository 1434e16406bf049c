"""Safety margins: how far each parameter can move before the fishery's long-run outcome changes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.attractors.outcomes import collapse_floor
from engine.dynamics.results import DEFAULT_THRESHOLD, Equilibrium, Fate, Outcome
from engine.dynamics.roots.faces import is_feasible, plain_states
from engine.dynamics.roots.stability import root_spectrum
from engine.dynamics.sweep import Sweep
from engine.model.inputs import default_axis, parameter_named, start_vector
from engine.model.program import SINGULAR, ZERO
from engine.model.rewriting import depends_on
from engine.model.schema import Axis, Model

REACH = 10.0  # a parameter is followed to this multiple of its value, and to this fraction
_STRIDES = 40
_SCAN = 10
_BEYOND = (0.004, 0.02, 0.06)  # where on the way to look for what comes next, past a tipping point

Cause = Literal[
    "oscillation",  # the steady state stops damping swings
    "exchange",  # a species or the fleet leaves or returns
    "fold",  # the steady state ceases to exist
    "threshold",  # the steady stock passes the collapse threshold
    "start",  # found by following the start at each value, to about three digits
]


@dataclass(frozen=True)
class Margin:
    parameter: str
    value: float  # where the outcome changes
    change: float  # from the present value, as a share of it; from zero, as a share of the slider's range
    from_zero: bool
    cause: Cause
    into: Outcome
    collapses: bool  # on the way there, or on each cycle


@dataclass(frozen=True)
class Margins:
    fate: Fate  # as things are
    margins: tuple[Margin, ...]  # the nearest first; none for a way in which nothing changes within reach
    searched: tuple[str, ...]
    partial: bool = False


def broad_outcome(fate: Fate) -> Outcome:
    """What counts as one outcome: any collapse, and any swings, which a map passes between endlessly."""
    if fate.collapses:
        return Outcome("collapse")
    swings = fate.outcome.kind in ("quasi-periodic", "chaos")
    return Outcome("cycles", fate.outcome.absent) if swings else fate.outcome


class _Way:
    """One parameter moving one way, from position 0 where it is now to 1 at the end of its reach."""

    def __init__(self, sweep: Sweep, name: str, upward: bool, reach: float, threshold: float) -> None:
        self.sweep, self.threshold = sweep, threshold
        self.index = sweep.model.parameter_names.index(name)
        parameter, now = parameter_named(sweep.model, name), float(sweep.values[self.index])
        if now:
            end = now * (reach if upward == (now > 0) else 1 / reach)
            self.unit = abs(now)
        else:
            span = default_axis(sweep.model, name)
            end, self.unit = max(span.high, 0) if upward else min(span.low, 0), span.high - span.low
        for limit in (parameter.above, parameter.at_least, parameter.below, parameter.at_most):
            if limit is not None and min(now, end) <= limit <= max(now, end) and limit != now:
                end = limit + 1e-6 * (now - limit)
        at_limit = now == (parameter.at_most if upward else parameter.at_least)
        self.axis = Axis(name, now, now if at_limit else end, log=now != 0)
        self.enough = 1.0  # the position past which a change is of no interest

    def stop_at(self, change: float) -> None:
        now, end = self.axis.low, self.axis.high
        if change * self.unit < abs(end - now):
            self.enough = self.axis.fraction(now + math.copysign(change * self.unit, end - now))

    def values(self, position: float) -> Floats:
        values = self.sweep.values.copy()
        values[self.index] = self.axis.value(position)
        return values

    def fate(self, position: float, start: Floats) -> Fate:
        return AttractorClassifier(self.sweep, self.values(position), self.threshold).classify(
            start[None], False
        )[0]

    def margin(self, position: float, cause: Cause, fate: Fate) -> Margin:
        value, now = self.axis.value(position), self.axis.low
        change = (value - now) / self.unit
        return Margin(self.axis.name, value, change, now == 0, cause, fate.outcome, fate.collapses)


class _Follower:
    """Keeps to a stable equilibrium along a way, by Newton's method on its face."""

    def __init__(self, way: _Way, equilibrium: Equilibrium) -> None:
        self.way, self.code, self.model = way, way.sweep.code, way.sweep.model
        self.scale, self.singular = self.code.scale(way.sweep.values), self.code.system.kinds == SINGULAR
        self.rest_on(equilibrium)

    def rest_on(self, equilibrium: Equilibrium) -> None:
        absent = np.isin(self.model.state_names, equilibrium.absent)
        self.face, self.free = int(absent @ 2 ** np.arange(len(absent))), np.flatnonzero(~absent)
        self.block = np.ix_(self.free, self.free + 1)
        with np.errstate(all="ignore"):
            self.point = np.where(
                self.singular, np.maximum(np.log(equilibrium.state), ZERO), equilibrium.state
            )

    def _solve(self, values: Floats) -> Floats | None:
        point, free = self.point.copy(), self.free
        units = np.where(self.singular, 1 + 0.5 * abs(point), abs(point) + 0.05 * self.scale)[free]
        for _ in range(12):
            table = self.code.reduced_table(point, values)
            try:
                step = np.linalg.solve(table[self.block], -table[free, 0])
            except np.linalg.LinAlgError:
                return None
            point[free] += step
            if not abs((point - self.point)[free] / units).max(initial=0) < 0.5:
                return None  # it may have jumped to another equilibrium
            if abs(step / units).max(initial=0) < 1e-11:
                return point
        return None

    def move(self, position: float) -> Cause | None:
        """Go there, or else stay and say what stands in the way."""
        values = self.way.values(position)
        point = self._solve(values)
        if point is None:
            return "fold"
        if not is_feasible(self.code.system, point):
            return "exchange"
        spectrum = root_spectrum(self.code, values, point, self.face)
        if spectrum is not None and (abs(spectrum[0]) - 1 if self.model.discrete else spectrum[0].real) > 0:
            if spectrum[0].imag or spectrum[0].real < 0:
                return "oscillation"
            return "exchange" if self.face else "fold"
        stock, floor = collapse_floor(self.model, self.way.sweep.named(values), self.way.threshold)
        if stock >= 0 and plain_states(self.code, point)[stock] < floor:
            return "threshold"
        self.point = point
        return None

    def run(self, position: float) -> tuple[float, Cause | None]:
        stride, longest = 1 / _STRIDES, 1 / _STRIDES
        for _ in range(600):
            cause = self.move(target := min(position + stride, 1.0))
            if cause is None and target >= self.way.enough:
                return target, None
            if cause is None:
                position, stride = target, min(2 * stride, longest)
            elif stride < 1e-10:
                return position, cause
            else:
                stride /= 2
                # A real barrier lies within the stride, so there is no call to speed up again.
                longest = longest if cause == "fold" else stride
        return position, "fold"


def _from_steady(way: _Way, now: Fate, equilibrium: Equilibrium) -> Margin | None:
    follower, position = _Follower(way, equilibrium), 0.0
    for _ in range(6):
        position, cause = follower.run(position)
        if cause is None:
            return None
        here = plain_states(follower.code, follower.point)
        start = np.where(
            here == 0, 1e-4 * follower.scale, here * (1 + 0.01 * (-1) ** np.arange(1, len(here) + 1))
        )
        start = np.where(abs(start) < 1e-6 * follower.scale, 1e-4 * follower.scale, start)
        for beyond in _BEYOND:
            fate = way.fate(min(position + beyond, 1.0), start)
            if fate.outcome.kind != "undetermined":
                break
        if broad_outcome(fate) != broad_outcome(now) or not (fate.equilibrium and fate.equilibrium.stable):
            return way.margin(position, cause, fate)
        if (abs(fate.equilibrium.state - here) > 0.05 * (abs(here) + follower.scale)).any():
            return way.margin(position, cause, fate)  # the same kind of outcome, at quite another level
        # Only a limit began or ceased to bind.
        follower.rest_on(fate.equilibrium)
        position = min(position + beyond, 1.0)
    return way.margin(position, "fold", Fate(Outcome("undetermined")))


def _from_start(way: _Way, now: Fate, start: Floats, budget: Budget) -> Margin | None:
    def changed(fate: Fate) -> bool:
        return broad_outcome(fate) not in (broad_outcome(now), Outcome("undetermined"))

    low = 0.0
    for high in np.linspace(0, 1, _SCAN + 1)[1:] ** 2:
        if budget.spent or low >= way.enough:
            return None
        if changed(found := way.fate(high, start)):
            break
        low = high
    else:
        return None
    while high - low > 1e-3 * max(high, 0.05) and not budget.spent:
        fate = way.fate(middle := (low + high) / 2, start)
        if changed(fate):
            high, found = middle, fate
        elif broad_outcome(fate).kind == "undetermined":
            low = high = middle  # orbits slow down without bound at the very edge
        else:
            low = middle
    return way.margin(float(low + high) / 2, "start", found)


def _search(way: _Way, now: Fate, start: Floats, budget: Budget) -> Margin | None:
    if way.axis.low == way.axis.high:
        return None
    if now.equilibrium and now.equilibrium.stable and not now.collapses:
        return _from_steady(way, now, now.equilibrium)
    return _from_start(way, now, start, budget)


def safety_margins(
    model: Model,
    parameters: Mapping[str, float],
    start: Mapping[str, float],
    *,
    nearest: bool = False,
    skip: tuple[str, ...] = (),
    threshold: float = DEFAULT_THRESHOLD,
    budget: Budget | None = None,
) -> Margins:
    """A steady fishery is followed as a parameter drifts slowly. For any other outcome, the start is.

    `nearest` asks for the nearest margin alone, which is much quicker.
    """
    budget, sweep, state = budget or Budget(), Sweep(model, parameters), start_vector(model, start)
    now = AttractorClassifier(sweep, sweep.values, threshold).classify(state[None], False)[0]
    used = set().union(*(depends_on(model, each.equation) for each in model.states)) - {*skip}
    names = [name for name in model.parameter_names if name in used and now.outcome.kind != "undetermined"]
    found: list[Margin] = []
    searched = []
    for name in names:
        for upward in (True, False):
            way = _Way(sweep, name, upward, REACH, threshold)
            way.stop_at(min(abs(each.change) for each in found) if nearest and found else math.inf)
            margin = _search(way, now, state, budget)
            # Opening a closed fishery by a hair changes its outcome, but is no tipping point.
            if margin and not budget.spent and not (margin.from_zero and abs(margin.change) < 1e-3):
                found.append(margin)
        if budget.spent:
            break
        searched.append(name)
        budget.report(len(searched) / len(names))
    found.sort(key=lambda margin: abs(margin.change))
    return Margins(now, tuple(found[:1] if nearest else found), tuple(searched), searched != names)


def creep_margin(
    model: Model,
    parameters: Mapping[str, float],
    start: Mapping[str, float],
    now: Fate,
    threshold: float,
    budget: Budget,
) -> Margin | None:
    """The first change of outcome as catchability rises, up to a thousandfold."""
    if (
        not (model.fishery and model.fishery.catchability)
        or now.collapses
        or now.outcome.kind == "undetermined"
    ):
        return None
    way = _Way(Sweep(model, parameters), model.fishery.catchability, True, REACH**3, threshold)
    return _search(way, now, start_vector(model, start), budget)


def years_of_creep(margin: Margin, rate: float) -> float:
    return math.log1p(margin.change) / math.log1p(rate)
