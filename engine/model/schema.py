"""A model as plain data: what a model file says, once read and checked."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, overload

from engine.arrays import Floats

FORMAT = 1

Origin = Literal["published", "fitted", "assumed", "illustrative"]


@dataclass(frozen=True)
class State:
    name: str
    equation: str
    start: float
    range: tuple[float, float]
    label: str = ""
    unit: str = ""
    help: str = ""
    scale: str = ""  # its typical size as an expression in the parameters; else the range serves
    held_at_zero: bool = False  # in a map, the next value is max(0, equation)

    @property
    def nonnegative(self) -> bool:
        return self.range[0] >= 0


@dataclass(frozen=True)
class Parameter:
    name: str
    value: float
    range: tuple[float, float] | None = None
    log: bool = False
    label: str = ""
    unit: str = ""
    help: str = ""
    group: str = ""
    origin: Origin = "assumed"
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None


@dataclass(frozen=True)
class Axis:
    """A parameter or a state, and the stretch of it that a diagram covers."""

    name: str
    low: float
    high: float
    log: bool = False

    def fraction(self, value: float) -> float:
        """Where `value` lies, from 0 at the low end to 1 at the high end."""
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low) if value > 0 else -math.inf
        return (value - self.low) / (self.high - self.low)

    @overload
    def value(self, fraction: float) -> float: ...
    @overload
    def value(self, fraction: Floats) -> Floats: ...
    def value(self, fraction: float | Floats) -> float | Floats:
        if self.log:
            return self.low * (self.high / self.low) ** fraction
        return self.low + (self.high - self.low) * fraction


@dataclass(frozen=True)
class Fleet:
    """One of several fleets on a stock. Their efforts and catches add up to the fishery's."""

    name: str
    effort: str  # an expression
    catch: str  # an expression
    cost: str = ""  # a parameter, if its cost of effort is not the fishery's
    label: str = ""


@dataclass(frozen=True)
class Total:
    """A weighted sum of states that never changes, and its value at the model's start."""

    weights: Mapping[str, float]
    value: float


@dataclass(frozen=True)
class Fishery:
    """Which parts of the equations mean what. Only `stock` is required."""

    stock: str  # a state
    effort: str = ""  # a state or a parameter
    competitor: str = ""  # a state: another species, be it a rival or a predator
    catchability: str = ""  # a parameter
    price: str = ""  # a parameter, per unit of catch
    cost: str = ""  # a parameter, per unit of effort
    catch: str = ""  # an expression
    profit: str = ""  # an expression; price * catch - cost * effort if left out
    capacity: str = ""  # an expression in the parameters: the unfished stock
    harvests: tuple[str, ...] = ()  # for stages: one parameter a state, taken from it each step
    catch_unit: str = ""
    profit_unit: str = ""
    growth: str = ""  # a parameter, which falls with productivity
    reserve: str = ""  # a parameter: the share of the grounds that is closed
    fleets: tuple[Fleet, ...] = ()

    @property
    def costs(self) -> tuple[str, ...]:
        """Every parameter that is a cost of effort."""
        return tuple(dict.fromkeys(filter(None, (self.cost, *(fleet.cost for fleet in self.fleets)))))

    @property
    def profit_text(self) -> str:
        """The profit as declared, or else revenue less cost. Empty if neither is known."""
        if self.profit or not (self.catch and self.price and self.cost and self.effort):
            return self.profit
        spent = [f"{fleet.cost or self.cost}*({fleet.effort})" for fleet in self.fleets]
        return " - ".join([f"{self.price}*({self.catch})", *(spent or [f"{self.cost}*{self.effort}"])])


@dataclass(frozen=True)
class Preset:
    name: str
    label: str = ""
    note: str = ""
    values: Mapping[str, float] = field(default_factory=dict)
    starts: tuple[Mapping[str, float], ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)  # other labels for states
    horizon: float | None = None
    tab: Literal["explore", "tipping", "map", "manage"] = "explore"
    axes: tuple[Axis, ...] = ()


@dataclass(frozen=True)
class Remark:
    """Something true of the model wherever the condition `when` holds."""

    when: str
    text: str
    at: Mapping[str, float] = field(default_factory=dict)  # the state that it is about, if any


@dataclass(frozen=True)
class Calendar:
    """The names by which a seasonal model's equations know the time. Only levers change them."""

    clock: str = "t"
    closed: str = ""  # a name that is 1 as each period begins, and 0 once the closed season is over
    share: str = ""  # an expression in the parameters: the share of the period that is closed

    @property
    def names(self) -> tuple[str, ...]:
        return (self.clock, self.closed) if self.closed else (self.clock,)


@dataclass(frozen=True)
class Model:
    name: str
    time: Literal["continuous", "discrete"]
    states: tuple[State, ...]
    parameters: tuple[Parameter, ...] = ()
    definitions: tuple[tuple[str, str], ...] = ()  # (name, expression); each may use earlier ones
    description: str = ""
    time_unit: str = ""
    horizon: float = 100.0
    sweep: tuple[str, ...] = ()  # the parameters that diagrams vary at first
    fishery: Fishery | None = None
    presets: tuple[Preset, ...] = ()
    equilibrium_names: tuple[tuple[str, tuple[str, ...]], ...] = ()  # (name, the states present)
    domain: str = ""  # a condition on the states, to shade and to test for invariance
    remarks: tuple[Remark, ...] = ()
    notes: tuple[str, ...] = ()
    corrections: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()
    period: str = ""  # an expression in the parameters. With it, the equations may use the time and repeat
    calendar: Calendar = Calendar()

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    @property
    def discrete(self) -> bool:
        return self.time == "discrete"

    @property
    def iterated(self) -> bool:
        """Whether its long run is that of a map: its own, or its period's."""
        return self.discrete or bool(self.period)

    @cached_property
    def state_names(self) -> tuple[str, ...]:
        return tuple(state.name for state in self.states)

    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def fingerprint(self) -> str:
        """The same for any two models that compile to the same code."""
        states = [(s.name, s.equation, s.range, s.scale, s.held_at_zero) for s in self.states]
        time = (self.period, self.calendar) if self.period else self.time
        text = repr((time, states, self.parameter_names, self.definitions))
        return hashlib.sha256(text.encode()).hexdigest()
