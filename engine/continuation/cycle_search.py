"""All the cycles at one parameter point.

Simulation finds the stable ones. An unstable one is reached along its branch: from a Hopf point, or from a
stable cycle round a fold.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.cycles.families import FamilySearch, simulated_cycles
from engine.continuation.equilibria.faces import working_sweep
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.periodic.maps import search_map_cycles
from engine.dynamics.periodic.orbit import solve_cycle
from engine.dynamics.results import Cycle, CycleSet
from engine.dynamics.sweep import Sweep
from engine.errors import InputError
from engine.model.inputs import default_axis
from engine.model.schema import Axis, Model

_MOST_AXES = 4


def _distinct(cycles: Iterable[Cycle], scale: Floats) -> tuple[Cycle, ...]:
    kept: list[Cycle] = []
    for cycle in cycles:
        ends = np.array([cycle.minimum, cycle.maximum]) / scale
        if not any(
            math.isclose(cycle.period, other.period, rel_tol=1e-5)
            and abs(ends - np.array([other.minimum, other.maximum]) / scale).max()
            < 1e-3 * np.ptp(ends, axis=0).max()
            for other in kept
        ):
            kept.append(cycle)
    return tuple(sorted(kept, key=lambda cycle: (round(math.log(cycle.period), 6), cycle.maximum)))


def _axes(model: Model, values: Mapping[str, float]) -> list[Axis]:
    """The parameters that the model's author would vary come first."""
    ranked = sorted(
        model.parameters,
        key=lambda p: (p.name not in model.sweep[:1], p.name not in model.sweep, not p.range),
    )
    axes = []
    for parameter in ranked[:_MOST_AXES]:
        try:
            axes.append(default_axis(model, parameter.name, values[parameter.name]))
        except InputError:
            continue  # its limits leave it no room to vary
    return axes


def find_cycles(model: Model, parameters: Mapping[str, float], *, budget: Budget | None = None) -> CycleSet:
    """For a map: its stable cycles, and unstable ones of short period."""
    budget, here = budget or Budget(30), Sweep(model, parameters)
    classifier, values = AttractorClassifier(here, here.values), here.named(here.values)
    found = [classifier.cycle(*seed) for seed in simulated_cycles(classifier)]
    scale, partial = classifier.roots.scale, False
    if model.discrete:
        known = {int(cycle.period) for cycle in found if cycle}
        periods = {2, 3, 4, *(k for k in known if k <= 16), *(k // 2 for k in known if k in range(6, 34, 2))}
        found += search_map_cycles(here.code, here.values, sorted(periods))
    for axis in _axes(model, values) if len(model.states) > 1 and not model.discrete else ():
        budget.report(0.2, CycleSet(_distinct(filter(None, found), scale), True))
        sweep = working_sweep(model, values, [axis])
        position = min(1.0, max(0.0, sweep.axes[0].fraction(values[axis.name])))
        search = FamilySearch(sweep, budget, locate=False)
        for done in search.from_hopf_points():
            budget.report(0.2 + 0.7 * done)
        if any(found):
            search.from_simulation(position)
        for point in (point for family in search.families for point in family.crossings(position)):
            partial |= point is None
            if point is not None:
                found.append(solve_cycle(point.facts.shooting, point.facts.shot.mesh, point.unknowns))
        partial |= search.partial
        if search.families:
            break
    return CycleSet(_distinct(filter(None, found), scale), partial or not all(found))
