"""What the dynamics solvers return. States are always in the model's order and own units.

A `log10` array holds log10 of each state: accurate far below the smallest float, -inf at exactly zero and
NaN where the state is negative.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from engine.arrays import Floats, Ints
from engine.model.schema import Axis, Total

DEFAULT_THRESHOLD = 1e-3  # a stock below this share of its capacity has collapsed
STILL = 1e-7  # a relative range within the year that is all rounding

EquilibriumKind = Literal["node", "focus", "saddle", "saddle-focus", "non-hyperbolic", "no-jacobian"]
# What is known of whether a list of equilibria is whole.
Completeness = Literal[
    "complete",  # the equations were solved for all their roots
    "index-checked",  # new starts stopped finding roots, and the roots' indices add up
    "searched",  # new starts stopped finding roots
    "incomplete",  # they had not stopped, or the indices do not add up
]
OutcomeKind = Literal[
    "steady",  # an equilibrium with every state present
    "fleet-leaves",  # an equilibrium with stock but no effort
    "excluded",  # an equilibrium without some other state, such as the competitor
    "cycles",
    "quasi-periodic",
    "chaos",
    "collapse",  # the stock is lost, or settles below the collapse threshold
    "unbounded",
    "undetermined",
]
# Why an outcome is undetermined, a trajectory stops early, or a result is partial.
Reason = Literal[
    "unsettled",  # the orbit was followed as far as allowed, and met the test of no kind of attractor
    "neutral",  # it lies on a closed orbit that neither attracts nor repels, to within rounding
    "solver-failed",  # the equations have no value there, or no step is accurate enough
    "accuracy-lost",  # a state fell so low that the terms of an equation cancelled, and left rounding
    "only-unstable",  # every start that was tried ended exactly on an unstable equilibrium
    "step-limit",  # a trajectory used all its steps
    "unbounded",  # a trajectory grew without bound
    "out-of-time",
    "cancelled",
    "preview",  # the computation is still going on
]


@dataclass(frozen=True)
class Path:
    """A cycle of a seasonal model in continuous time, from the start of a period."""

    times: Floats
    states: Floats  # (len(times), n)
    minimum: tuple[float, ...]  # between the samples too
    maximum: tuple[float, ...]


@dataclass(frozen=True)
class Equilibrium:
    """In a seasonal model it is a yearly cycle, and `state` is where each period begins."""

    state: tuple[float, ...]
    name: str  # from the model file, or empty
    absent: tuple[str, ...]  # states that are exactly zero and cannot be less
    feasible: bool
    kind: EquilibriumKind
    stable: bool | None  # None where the eigenvalues cannot decide, or there are none
    eigenvalues: tuple[complex, ...] | None  # multipliers for a map; the least stable first
    recovery_time: float | None  # for a small disturbance to shrink by a factor e
    isolated: bool = True  # False for one sample of a whole curve of equilibria
    year: Path | None = field(default=None, compare=False)  # of a feasible yearly cycle

    @property
    def seasonal(self) -> bool:
        """Whether it moves within the year. An empty sea, for one, stays still whatever the seasons."""
        return not np.allclose(self.minimum, self.maximum, rtol=STILL, atol=0)

    @property
    def minimum(self) -> tuple[float, ...]:
        return self.year.minimum if self.year else self.state

    @property
    def maximum(self) -> tuple[float, ...]:
        return self.year.maximum if self.year else self.state


@dataclass(frozen=True)
class EquilibriumSet:
    equilibria: tuple[Equilibrium, ...]
    completeness: Completeness
    totals: tuple[Total, ...] = ()  # conserved; only the equilibria with these values are listed
    partial: bool = False  # the budget ended the search


@dataclass(frozen=True)
class Trajectory:
    times: Floats
    states: Floats  # (len(times), n)
    log10: Floats
    log10_min: tuple[float, ...]  # over the whole run, between the samples too
    status: Literal["done", "budget", "unbounded", "failed"]  # all but "done" stop before the horizon
    extinction_time: float | None  # when a state first reached exactly zero
    extinct: tuple[str, ...]
    collapse_time: float | None  # when the stock first fell below the threshold
    not_unique: tuple[str, ...]  # states that start at zero and stay, though they could also leave it
    steps: int
    stiff: bool  # the implicit method took part
    reason: Reason | None = None  # why it stops before the horizon
    inaccurate: tuple[str, ...] = ()  # states that fell so low that rounding swamped their equations


@dataclass(frozen=True)
class Cycle:
    """A periodic orbit. For a map the period is whole, and `states` are its points.

    So it is in a seasonal model, counted in periods of the seasons. The extremes are then those of `years`.
    """

    period: float
    stable: bool | None
    multipliers: tuple[complex, ...]  # the largest first; a flow's trivial multiplier 1 is left out
    times: Floats
    states: Floats  # the last row repeats the first
    log10: Floats
    minimum: tuple[float, ...]
    maximum: tuple[float, ...]
    log10_min: tuple[float, ...]
    error: float  # estimated relative error of the period
    years: Path | None = None

    @property
    def path(self) -> Floats:
        """The states to draw it by."""
        return (self.years or self).states

    @property
    def duration(self) -> float:
        """The period, in the model's unit of time."""
        return float(self.years.times[-1]) if self.years else self.period


@dataclass(frozen=True, order=True)
class Outcome:
    kind: OutcomeKind
    absent: tuple[str, ...] = ()


@dataclass(frozen=True)
class Fate:
    """Where one start leads in the long run."""

    outcome: Outcome
    equilibrium: Equilibrium | None = None  # may have stable=None: approached, but only weakly or on a face
    cycle: Cycle | None = None
    lyapunov: float | None = None  # the largest exponent, for maps and for chaos
    extinction_time: float | None = None
    collapses: bool = False  # on the way, or on each cycle, the stock falls below the threshold
    reason: Reason | None = None  # why the outcome is undetermined


@dataclass(frozen=True)
class Portrait:
    """What Explore draws at once: one trajectory and one fate for each start."""

    equilibria: tuple[Equilibrium, ...]
    trajectories: tuple[Trajectory, ...]
    fates: tuple[Fate, ...]


@dataclass(frozen=True)
class CycleSet:
    cycles: tuple[Cycle, ...]
    partial: bool = False
    partial_reasons: tuple[str, ...] = ()  # codes of engine.continuation.stops


@dataclass(frozen=True)
class Regime:
    """Every attractor found at one parameter point. With several outcomes, the start decides."""

    outcomes: tuple[Outcome, ...]  # sorted; an outcome stands twice if two equilibria share it
    # Why an outcome is undetermined; in a map, over all the regime's cells. They part no regimes.
    reasons: tuple[Reason, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class RegionMap:
    """`cells[j, i]` indexes `regimes` at `x_values[i]`, `y_values[j]`."""

    x: Axis
    y: Axis
    x_values: Floats
    y_values: Floats
    regimes: tuple[Regime, ...]
    cells: Ints
    partial: bool = False  # still coarse in places
    partial_reasons: tuple[Reason, ...] = ()
    # Cells with the same number here have the same stable equilibria, whatever the collapse threshold.
    equilibria: Ints | None = None
    collapsed: Ints | None = None  # how many of those lie below that threshold


@dataclass(frozen=True)
class PeriodMap:
    """For a map, the attractor reached from one start at each pair of parameter values."""

    x: Axis
    y: Axis
    x_values: Floats
    y_values: Floats
    periods: Ints  # 0 where none was found, -1 where the orbit is unbounded, -2 where it dies out
    lyapunov: Floats
    chaotic: Ints  # 1 where the exponent is clearly positive
    partial: bool = False  # still coarse: most cells copy a neighbour
    partial_reasons: tuple[Reason, ...] = ()


@dataclass(frozen=True)
class OrbitDiagram:
    axis: Axis
    values: Floats
    states: Floats  # (len(values), points, n); NaN where unbounded
    periods: Ints  # as in PeriodMap
    lyapunov: Floats

    @property
    def irregular(self) -> bool:
        """Whether some orbit never repeats, and keeps going to and fro."""
        orbits = self.states[(self.periods == 0) & (self.lyapunov > -0.01)]
        steps = np.diff(orbits, axis=1)
        steps[abs(steps) < 1e-4 * abs(orbits[:, 1:])] = 0.0
        return bool(((steps[:, 1:] * steps[:, :-1] < 0).sum(axis=1) > 1).any())


@dataclass(frozen=True)
class Curve:
    """A line in state space."""

    kind: Literal["separatrix", "collapse-threshold", "nullcline", "domain"]
    states: Floats  # (points, n); a row of NaN lifts the pen
    state: str = ""  # whose nullcline it is


@dataclass(frozen=True)
class Attractor:
    outcome: Outcome
    state: tuple[float, ...] | None  # the equilibrium, if it is one
    period: float | None
    reasons: tuple[Reason, ...] = field(default=(), compare=False)  # why the outcome is undetermined


@dataclass(frozen=True)
class BasinMap:
    """`cells[j, i]` indexes `attractors` for the start at `x_values[i]`, `y_values[j]`."""

    x: Axis
    y: Axis
    x_values: Floats
    y_values: Floats
    attractors: tuple[Attractor, ...]
    cells: Ints
    curves: tuple[Curve, ...]  # for planar flows
    partial: bool = False
    partial_reasons: tuple[Reason, ...] = ()


@dataclass(frozen=True)
class PhasePlane:
    """The backdrop of a planar model."""

    nullclines: tuple[Curve, ...]
    arrow_points: Floats  # (k, 2)
    arrow_directions: Floats  # (k, 2): unit vectors, in shares of each axis's drawn length


@dataclass(frozen=True)
class Domain:
    """The region that a planar model's file declares, and whether the dynamics keep it."""

    outline: Floats  # (points, 2), closed; empty if the region is
    invariant: bool | None
    escape: tuple[float, ...] | None  # a point inside that leaves
