"""Equilibria, cycles and tipping points along one parameter."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

from bionomic.analyses.cycles import Cycle, named_cycle
from bionomic.inputs import SECONDS, Values, Vary, allowance, axes, settings
from bionomic.isolation import own_engine
from bionomic.models import ModelSource
from bionomic.results import Result, by_state, without_none
from bionomic.wording.completeness import totals_text
from bionomic.wording.stops import partial_lines
from bionomic.wording.tables import cell_text, table
from engine.arrays import Bools, Floats
from engine.continuation import results
from engine.continuation.results import BifurcationKind, Criticality, Ending
from engine.continuation.stops import Stop, partial_reasons
from engine.model import Axis, Model
from engine.model.schema import Total
from engine.model.seasons import period_of


@dataclass(frozen=True)
class Bifurcation(Result):
    """A field that does not apply is None, and `to_dict` leaves it out."""

    kind: BifurcationKind
    parameters: dict[str, float]  # the varied ones
    state: dict[str, float]  # the equilibrium, the cycle's maximum of each state, or the saddle entered
    feasible: bool
    changes_stability: bool  # False where the solution is unstable on both sides
    subtype: str | None  # "transcritical" or "pitchfork"
    criticality: Criticality | None
    frequency: float | None  # angular; for a map, the angle turned each step
    lyapunov_coefficient: float | None
    period: float | None
    branches: tuple[str, ...]  # names of the equilibria involved, where the model names them

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in super().to_dict().items() if value is not None}


def named_bifurcation(model: Model, values: Values, point: results.Bifurcation) -> Bifurcation:
    period = point.period
    if period and model.period:
        period *= period_of(model, {**values, **point.parameters})
    return Bifurcation._of(point, state=by_state(model, point.state), period=period)


def bifurcation_table(points: Sequence[Bifurcation], partial: bool) -> str:
    if not points:
        return (
            "The search left open whether this range has a bifurcation point."
            if partial
            else "No bifurcation point was found in this range."
        )
    headings = ["kind", *points[0].parameters, "type", "period", "on", *points[0].state]
    rows = [
        [
            point.kind,
            *(f"{value:.10g}" for value in point.parameters.values()),
            point.subtype or point.criticality,
            point.period,
            ", ".join(point.branches) or None,
            *point.state.values(),
        ]
        for point in points
    ]
    used = [any(each is not None for each in column) for column in zip(*rows, strict=True)]
    return table(list(compress(headings, used)), (list(compress(row, used)) for row in rows))


def _stretch(values: Floats, stops: tuple[Stop, ...]) -> str:
    return f"{len(values)} points from {values[0]:.7g} ({stops[0]}) to {values[-1]:.7g} ({stops[1]})"


@dataclass(frozen=True, repr=False)
class Branch(Result):
    """Equilibria along one curve. `stable[k]` and `feasible[k]` hold from point k to point k + 1."""

    name: str
    absent: tuple[str, ...]
    values: Floats  # of the varied parameter
    states: dict[str, Floats]
    stable: Bools
    feasible: Bools
    has_jacobian: bool  # if False, stability is undecided along the whole branch
    endings: tuple[Ending, Ending]
    stops: tuple[Stop, ...]  # the exact cause of each ending
    min: dict[str, Floats] | None = None  # within the year, where the `states` begin yearly cycles
    max: dict[str, Floats] | None = None

    def to_dict(self) -> dict[str, Any]:
        return without_none(super().to_dict(), "min", "max")

    def __repr__(self) -> str:
        return f"<Branch {cell_text(self.name) or 'of equilibria'}: {_stretch(self.values, self.stops)}>"


def _named_branch(model: Model, branch: results.Branch) -> Branch:
    low, high = (
        None if each is None else by_state(model, each.T) for each in (branch.minimum, branch.maximum)
    )
    return Branch._of(branch, states=by_state(model, branch.states.T), min=low, max=high)


@dataclass(frozen=True, repr=False)
class CycleBranch(Result):
    values: Floats  # of the varied parameter
    cycles: tuple[Cycle, ...]
    endings: tuple[Ending, Ending]
    stops: tuple[Stop, ...]  # the exact cause of each ending

    def __repr__(self) -> str:
        return f"<Branch of cycles: {_stretch(self.values, self.stops)}>"


@dataclass(frozen=True, repr=False)
class Connection(Result):
    """A homoclinic or heteroclinic orbit, from the saddle `source` to the saddle `target`."""

    kind: BifurcationKind
    value: float  # of the varied parameter
    error: float  # estimated, of that value
    source: dict[str, float]
    target: dict[str, float]
    times: Floats
    states: dict[str, Floats]

    def __repr__(self) -> str:
        return f"<{self.kind.capitalize()} orbit at {self.value:.10g}>"


def _named_connection(model: Model, orbit: results.Connection) -> Connection:
    source, target, states = (by_state(model, each) for each in (orbit.source, orbit.target, orbit.states.T))
    return Connection._of(orbit, source=source, target=target, states=states)


@dataclass(frozen=True, repr=False)
class Branches(Result):
    parameters: dict[str, float]
    bifurcations: tuple[Bifurcation, ...]  # the feasible ones, by rising parameter
    infeasible_bifurcations: tuple[Bifurcation, ...]
    branches: tuple[Branch, ...]
    cycle_branches: tuple[CycleBranch, ...]
    partial: bool
    partial_reasons: tuple[str, ...]
    axis: Axis
    totals: tuple[Total, ...]  # conserved, and held at their values at the model's start
    longest_period: int | None  # of the cycles followed, for a map with `cycles`
    connections: tuple[Connection, ...] = ()  # the orbits of the homoclinic and heteroclinic bifurcations

    def __repr__(self) -> str:
        name, lines = self.axis.name, [bifurcation_table(self.bifurcations, self.partial)]
        for branch in self.cycle_branches:
            first, last = (
                f"{name} = {branch.values[k]:.7g} (period {branch.cycles[k].period:.7g}, end: {end})"
                for k, end in zip((0, -1), branch.stops, strict=True)
            )
            lines.append(f"Cycles from {first} to {last}.")
        if any(branch.min for branch in self.branches):
            lines.append(
                "The branches are of yearly cycles, and a state is the one with which the year begins."
            )
            lines += [f"Cycles of up to {self.longest_period} years are followed."] * bool(
                self.longest_period
            )
        elif self.longest_period:
            lines.append(f"Cycles are followed up to period {self.longest_period}.")
        return "\n".join(lines + totals_text(self.totals) + partial_lines(self.partial_reasons))


@own_engine()
def branches(
    model: ModelSource,
    parameters: Values | None = None,
    *,
    preset: str | None = None,
    vary: Vary | None = None,
    cycles: bool = False,
    budget: float = SECONDS,
) -> Branches:
    """Follow the equilibria, and with `cycles` the cycles too, as one parameter changes.

    `vary` is `{"q": (1e-4, 3e-3)}`, or a name alone for its slider's range. After `budget` seconds the search
    stops, with `partial` set.
    """
    model, values, chosen = settings(model, parameters, preset)
    (axis,), allowed = axes(model, vary, chosen, 1), allowance(budget)
    from engine.continuation.cycle_diagram import cycle_diagram
    from engine.continuation.diagram import equilibrium_diagram

    steady = equilibrium_diagram(model, values, axis, budget=allowed)
    periodic = (
        cycle_diagram(model, values, axis, budget=allowed) if cycles else results.CycleDiagram(axis, (), ())
    )
    points = [
        named_bifurcation(model, values, point) for point in steady.bifurcations + periodic.bifurcations
    ]
    points.sort(key=lambda point: point.parameters[axis.name])
    return Branches(
        parameters=values,
        bifurcations=tuple(point for point in points if point.feasible),
        infeasible_bifurcations=tuple(point for point in points if not point.feasible),
        branches=tuple(_named_branch(model, each) for each in steady.branches),
        cycle_branches=tuple(
            CycleBranch._of(each, cycles=tuple(named_cycle(model, cycle) for cycle in each.cycles))
            for each in periodic.branches
        ),
        partial=steady.partial or periodic.partial,
        partial_reasons=partial_reasons(steady.partial_reasons + periodic.partial_reasons),
        axis=axis,
        totals=steady.totals,
        longest_period=results.LONGEST_PERIOD if cycles and model.iterated else None,
        connections=tuple(_named_connection(model, each) for each in periodic.connections),
    )
