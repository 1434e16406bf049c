"""The steps of the search for all cycles at one parameter point."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from engine.arrays import Floats
from engine.continuation.cycles.search import FamilySearch
from engine.continuation.results import LONGEST_PERIOD
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.periodic.maps import map_cycle
from engine.dynamics.periodic.orbit import solve_cycle
from engine.dynamics.results import Cycle
from engine.dynamics.roots.description import describe_roots
from engine.dynamics.seasons.paths import with_years
from engine.errors import InputError
from engine.model.inputs import default_axis
from engine.model.rewriting import depends_on
from engine.model.schema import Axis, Model

_MOST_AXES = 4
_SAME_PERIOD, _SAME_EXTENT = 1e-5, 1e-3  # both relative


def distinct_cycles(cycles: Iterable[Cycle | None], scale: Floats) -> tuple[Cycle, ...]:
    kept: list[Cycle] = []
    for cycle in filter(None, cycles):
        ends = np.array([cycle.minimum, cycle.maximum]) / scale
        if not any(
            math.isclose(cycle.period, other.period, rel_tol=_SAME_PERIOD)
            and abs(ends - np.array([other.minimum, other.maximum]) / scale).max()
            < _SAME_EXTENT * np.ptp(ends, axis=0).max()
            for other in kept
        ):
            kept.append(cycle)
    return tuple(sorted(kept, key=lambda cycle: (round(math.log(cycle.period), 6), cycle.maximum)))


def search_axes(model: Model, values: Mapping[str, float]) -> list[Axis]:
    """Of the parameters in the equations, those that the model's author would vary come first."""
    used = set().union(*(depends_on(model, state.equation) for state in model.states))
    ranked = sorted(
        (parameter for parameter in model.parameters if parameter.name in used),
        key=lambda p: (p.name not in model.sweep[:1], p.name not in model.sweep, not p.range),
    )
    axes = []
    for parameter in ranked[:_MOST_AXES]:
        try:
            axes.append(default_axis(model, parameter.name, values[parameter.name]))
        except InputError:
            continue  # its limits leave it no room to vary
    return axes


def short_periods(known: Iterable[Cycle]) -> list[int]:
    """The periods at which a map's unstable cycles are sought: the shortest, and those of the `known`
    cycles and of the cycles that they doubled from."""
    periods = {int(cycle.period) for cycle in known}
    halves = {k // 2 for k in periods if k % 2 == 0}
    return sorted(
        {2, 3, 4}
        | {k for k in periods if k <= LONGEST_PERIOD}
        | {k for k in halves if 2 < k <= LONGEST_PERIOD}
    )


def yearly_cycles(classifier: AttractorClassifier) -> Iterator[Cycle]:
    """The fixed points of a period map, unless they stay still all year."""
    sweep, values = classifier.sweep, classifier.values
    for point in describe_roots(sweep.model, sweep.code, values, classifier.roots, classifier.count):
        if point.seasonal:
            yield with_years(sweep.code, values, map_cycle(sweep.system, values, np.array(point.state), 1))


def crossing_cycles(search: FamilySearch, position: float) -> Iterator[Cycle | None]:
    """Where the families cross `position`; None for a cycle that could not be solved for."""
    for family in search.families:
        for point in family.crossings(position):
            yield solve_cycle(point.facts.shooting, point.facts.shot.mesh, point.unknowns) if point else None
