"""Every branch of cycles along one parameter: those born at Hopf points and those that simulation finds."""

from collections.abc import Mapping

import numpy as np

from engine.budget import Budget
from engine.continuation.cycles.families import Family, FamilySearch
from engine.continuation.equilibria.faces import working_sweep
from engine.continuation.results import Bifurcation, CycleBranch, CycleDiagram
from engine.dynamics.sweep import Sweep
from engine.model.inputs import check_axis
from engine.model.schema import Axis, Model

_SAMPLES = 120
_POSITIONS = (0.517, 0.263, 0.771, 0.131, 0.389, 0.643, 0.893, 0.031, 0.983)


def _describe(sweep: Sweep, family: Family) -> tuple[CycleBranch, list[Bifurcation]]:
    drawn = [(point, cycle) for point in family.points if (cycle := point.facts.cycle(_SAMPLES))]
    cycles = {id(point): cycle for point, cycle in drawn}
    special = {id(event.point) for event in family.events}
    margins = np.array([0.0 if id(p) in special else np.tanh(abs(c.multipliers[0]) - 1) for p, c in drawn])
    stable = margins[:-1] + margins[1:] < -1e-8
    for k in np.flatnonzero((margins[:-1] == 0) & (margins[1:] == 0)):
        # Between two special points, each of which turns stability over or leaves it lost.
        stable[k] = (
            k > 0 and not stable[k - 1] and max(abs(c.multipliers[0]) for _, c in drawn[k : k + 2]) < 1.01
        )
    branch = CycleBranch(
        values=np.array([sweep.axes[0].value(point.unknowns[-1]) for point, _ in drawn]),
        cycles=tuple(cycles.values()),
        stable=np.append(stable, stable[-1:]),
        endings=family.endings,
    )
    return branch, [
        Bifurcation(
            kind=event.kind,
            parameters=sweep.varied_values(event.point.unknowns[-1:]),
            state=cycles[id(event.point)].maximum,
            changes_stability=event.changes_stability,
            period=cycles[id(event.point)].period,
        )
        for event in family.events
        if id(event.point) in cycles
    ]


def cycle_diagram(
    model: Model, parameters: Mapping[str, float], axis: Axis, *, budget: Budget | None = None
) -> CycleDiagram:
    """Empty for a map, whose cycles the orbit diagram shows. The budget's listener gets previews."""
    budget, axis = budget or Budget(60), check_axis(model, axis)
    if model.discrete or len(model.states) < 2:
        return CycleDiagram(axis, (), ())
    sweep = working_sweep(model, parameters, [axis])
    search = FamilySearch(sweep, budget)
    described: list[tuple[CycleBranch, list[Bifurcation]]] = []

    def diagram(partial: bool) -> CycleDiagram:
        described.extend(_describe(sweep, family) for family in search.families[len(described) :])
        points = sorted((p for _, found in described for p in found), key=lambda p: p.parameters[axis.name])
        branches = tuple(branch for branch, _ in described if len(branch.cycles) > 1)
        return CycleDiagram(axis, branches, tuple(points), partial)

    for done in search.from_hopf_points():
        budget.report(0.7 * done, diagram(True))
    for count, position in enumerate(_POSITIONS):
        search.from_simulation(position)
        budget.report(0.7 + 0.3 * (count + 1) / len(_POSITIONS))
    return diagram(search.partial)
