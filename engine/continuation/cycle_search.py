"""All the cycles at one parameter point.

Simulation finds the stable ones. An unstable one is reached along its branch: from a Hopf point, or from a
stable cycle round a fold.
"""

from collections.abc import Mapping

from engine.budget import Budget
from engine.continuation.cycles.at_point import (
    crossing_cycles,
    distinct_cycles,
    search_axes,
    short_periods,
    yearly_cycles,
)
from engine.continuation.cycles.search import FamilySearch
from engine.continuation.cycles.seeds import simulated_cycles
from engine.continuation.equilibria.faces import working_sweep
from engine.continuation.stops import partial_reasons
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.periodic.maps import search_map_cycles
from engine.dynamics.results import CycleSet
from engine.dynamics.sweep import Sweep
from engine.model.schema import Model


def find_cycles(model: Model, parameters: Mapping[str, float], *, budget: Budget | None = None) -> CycleSet:
    """For a map: its stable cycles, and unstable ones of short period. So too, with seasons, the yearly."""
    budget, here = budget or Budget(30), Sweep.on_level(model, parameters)
    model = here.model
    classifier, values = AttractorClassifier(here, here.values), here.named(here.values)
    (simulated, reasons), scale = simulated_cycles(classifier), classifier.roots.scale
    found = [classifier.cycle(*each) for each in simulated]
    if model.discrete:
        found += search_map_cycles(here.code, here.values, short_periods(filter(None, found)))
    if model.period:
        found += yearly_cycles(classifier)
    for axis in search_axes(model, values) if len(model.states) > 1 and not model.discrete else ():
        budget.report(0.2, CycleSet(distinct_cycles(found, scale), True, ("preview",)))
        sweep = working_sweep(model, values, [axis])
        position = min(1.0, max(0.0, sweep.axes[0].fraction(values[axis.name])))
        search = FamilySearch(sweep, budget, locate=False)
        for done in search.from_hopf_points():
            budget.report(0.2 + 0.7 * done)
        if any(found):
            search.from_cycles(simulated, position)
        found += crossing_cycles(search, position)
        reasons |= search.reasons
        if search.families:
            break
    if not all(found):
        reasons.add("cycle-unsolved")
    return CycleSet(distinct_cycles(found, scale), bool(reasons), partial_reasons(reasons))
