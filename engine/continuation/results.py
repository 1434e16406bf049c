"""What continuation returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np

from engine.arrays import Bools, Floats
from engine.continuation.stops import PartialReason, Stop
from engine.dynamics.results import STILL, Cycle
from engine.model.schema import Axis, Total

LONGEST_PERIOD = 16  # of a map's cycles that are followed. A cascade of doublings has no last one.

BifurcationKind = Literal[
    "fold",
    "branch-point",
    "hopf",
    "period-doubling",  # of a map's fixed point, or of a flow's cycle
    "neimark-sacker",  # likewise; on a cycle it is a torus point
    "border",  # stability or existence changes where a min, max or abs switches sides
    "fold-of-cycles",
    "branch-point-of-cycles",
    "cusp",
    "bogdanov-takens",
    "generalized-hopf",
    "zero-hopf",
    "double-hopf",
    "homoclinic",
    "heteroclinic",
]
Criticality = Literal["supercritical", "subcritical", "degenerate"]
# Coarser than a Stop: "budget" is any limit, and "stalled" any failure of the solver.
Ending = Literal[
    "range",
    "closed",
    "unbounded",
    "boundary",
    "hopf",
    "connecting-orbit",
    "meets-branch",
    "codimension-two",
    "budget",
    "stalled",
]
_COARSER: dict[Stop, Ending] = {
    "kink": "boundary",
    "resonance": "boundary",
    "saddle-lost": "codimension-two",
    "meets-saddle": "codimension-two",
    "narrows": "boundary",
    "unstable": "unbounded",
    "out-of-time": "budget",
    "cancelled": "budget",
    "point-limit": "budget",
    "no-convergence": "stalled",
    "integration-failed": "stalled",
}


def endings_of(stops: tuple[Stop, Stop]) -> tuple[Ending, Ending]:
    first, last = (_COARSER.get(stop) or cast(Ending, stop) for stop in stops)
    return first, last


@dataclass(frozen=True)
class Bifurcation:
    kind: BifurcationKind
    parameters: Mapping[str, float]  # the varied ones
    state: tuple[float, ...]  # the equilibrium, the cycle's maximum of each state, or the saddle entered
    feasible: bool = True
    changes_stability: bool = True  # False where the solution is unstable on both sides
    subtype: Literal["transcritical", "pitchfork"] | None = None
    criticality: Criticality | None = None
    frequency: float | None = None  # angular; for a map, the angle turned each step
    lyapunov_coefficient: float | None = None
    period: float | None = None  # set where the point lies on a cycle, and at a Hopf point
    branches: tuple[str, ...] = ()  # names of the equilibria involved, where the model names them


@dataclass(frozen=True)
class Branch:
    """Equilibria along one curve. Every special point is one of the points.

    `stable[k]` and `feasible[k]` describe the segment from point k to point k + 1; the last entry repeats.
    """

    name: str
    absent: tuple[str, ...]
    values: Floats
    states: Floats  # (points, n)
    stable: Bools
    feasible: Bools
    has_jacobian: bool  # if False, stability is undecided along the whole branch
    endings: tuple[Ending, Ending]
    stops: tuple[Stop, ...] = ()  # the exact cause of each ending
    # In a seasonal model the `states` begin a yearly cycle, and these are its extremes. Shaped alike.
    minimum: Floats | None = None
    maximum: Floats | None = None

    @property
    def seasonal(self) -> bool:
        """Whether it moves within the year."""
        if self.minimum is None or self.maximum is None:
            return False
        return not np.allclose(self.minimum, self.maximum, rtol=STILL, atol=0)


@dataclass(frozen=True)
class Diagram:
    axis: Axis
    branches: tuple[Branch, ...]
    bifurcations: tuple[Bifurcation, ...]  # sorted by parameter value; infeasible ones are marked
    partial: bool = False
    partial_reasons: tuple[PartialReason, ...] = ()
    totals: tuple[Total, ...] = ()  # conserved, and held at their values at the model's start


@dataclass(frozen=True)
class CycleBranch:
    """A family of cycles. `stable[k]` describes the segment from cycle k to cycle k + 1."""

    values: Floats
    cycles: tuple[Cycle, ...]  # each with the same number of samples, so that they stack into a surface
    stable: Bools
    endings: tuple[Ending, Ending]
    stops: tuple[Stop, ...] = ()  # the exact cause of each ending


@dataclass(frozen=True)
class Connection:
    """An orbit that leaves one saddle and enters another, or the same one."""

    kind: BifurcationKind
    value: float  # of the varied parameter
    error: float  # the change in that value on a finer mesh, with the ends nearer to the saddles
    source: tuple[float, ...]
    target: tuple[float, ...]
    times: Floats  # over the stretch that was solved for
    states: Floats


@dataclass(frozen=True)
class CycleDiagram:
    axis: Axis
    branches: tuple[CycleBranch, ...]
    bifurcations: tuple[Bifurcation, ...]
    partial: bool = False
    partial_reasons: tuple[PartialReason, ...] = ()
    connections: tuple[Connection, ...] = ()  # in which families end; each is among the bifurcations too


@dataclass(frozen=True)
class BifurcationCurve:
    """A curve in two parameters. Hopf curves are cut where their criticality changes."""

    kind: BifurcationKind
    points: Floats  # (k, 2)
    criticality: Criticality | None = None
    changes_stability: bool = True  # False if no attractor is involved anywhere along it
    endings: tuple[Ending, Ending] = ("range", "range")
    stops: tuple[Stop, ...] = ()  # the exact cause of each ending
    period: int | None = None  # on a curve of a map's cycles. For a doubling, the period that is born.


@dataclass(frozen=True)
class CurveMap:
    x: Axis
    y: Axis
    curves: tuple[BifurcationCurve, ...]
    bifurcations: tuple[Bifurcation, ...]  # codimension two
    partial: bool = False
    partial_reasons: tuple[PartialReason, ...] = ()
    totals: tuple[Total, ...] = ()  # as in a Diagram
