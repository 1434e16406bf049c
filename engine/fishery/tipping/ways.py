"""One value moving one way, and the margin at which the outcome changes."""

import math
from dataclasses import dataclass
from typing import Literal

from engine.dynamics.results import Fate, Outcome
from engine.model.schema import Parameter

REACH = 10.0  # a parameter is followed to this multiple of its value, and to this fraction
_INSIDE = 1e-6  # of the way back from a hard limit, at which equations often degenerate
_HAIR = 1e-3

Cause = Literal[
    "oscillation",  # the steady state stops damping swings
    "exchange",  # a species or the fleet leaves or returns
    "fold",  # the steady state ceases to exist
    "connection",  # the cycle grows into a homoclinic or heteroclinic orbit, and ends there
    "threshold",  # the steady stock passes the collapse threshold
    "start",  # found by following the start at each value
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


def broad_outcome(fate: Fate) -> Outcome:
    """What counts as one outcome: any collapse, and any swings, which a map passes between endlessly."""
    if fate.collapses:
        return Outcome("collapse")
    swings = fate.outcome.kind in ("quasi-periodic", "chaos")
    return Outcome("cycles", fate.outcome.absent) if swings else fate.outcome


@dataclass(frozen=True)
class Way:
    """A distance along it is a multiple of `unit`: the present value, or from zero the slider's range."""

    name: str
    now: float
    end: float
    unit: float

    @property
    def upward(self) -> bool:
        return self.end > self.now

    @property
    def length(self) -> float:
        return self.distance(self.end)

    def distance(self, value: float) -> float:
        return abs(value - self.now) / self.unit

    def value(self, distance: float) -> float:
        if distance >= self.length:
            return self.end
        return self.now + math.copysign(distance * self.unit, self.end - self.now)

    def holds(self, margin: Margin) -> bool:
        return margin.parameter == self.name and (margin.change > 0) == self.upward

    def margin(self, value: float, cause: Cause, fate: Fate) -> Margin:
        change = math.copysign(self.distance(value), self.end - self.now)
        return Margin(self.name, value, change, self.now == 0, cause, fate.outcome, fate.collapses)


def ways_of(
    name: str, now: float, limits: Parameter, slider: tuple[float, float], reach: float = REACH
) -> list[Way]:
    """Up and down, as far as the hard limits leave room."""
    ends = sorted((now * reach, now / reach)) if now else [min(slider[0], 0), max(slider[1], 0)]
    for limit in (limits.above, limits.at_least):
        if limit is not None and ends[0] <= limit:
            ends[0] = limit + _INSIDE * (now - limit)
    for limit in (limits.below, limits.at_most):
        if limit is not None and ends[1] >= limit:
            ends[1] = limit + _INSIDE * (now - limit)
    return [Way(name, now, end, abs(now) or slider[1] - slider[0]) for end in ends[::-1] if end != now]


def is_tipping_point(margin: Margin) -> bool:
    """Opening a closed fishery by a hair changes its outcome, but is no tipping point."""
    return not (margin.from_zero and abs(margin.change) < _HAIR)
