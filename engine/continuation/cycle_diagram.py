"""Every branch of cycles along one parameter: those born from equilibria and those that simulation finds."""

from collections.abc import Mapping

from engine.budget import Budget
from engine.continuation.connections.search import ConnectionSearch
from engine.continuation.cycles.families import describe_family
from engine.continuation.cycles.map_search import MapFamilySearch
from engine.continuation.cycles.search import FamilySearch
from engine.continuation.equilibria.faces import working_sweep
from engine.continuation.results import Bifurcation, CycleBranch, CycleDiagram
from engine.continuation.stops import PartialReason, partial_reasons
from engine.model.inputs import check_axis
from engine.model.schema import Axis, Model
from engine.model.seasons import stroboscopic

_POSITIONS = (0.517, 0.263, 0.771, 0.131, 0.389, 0.643, 0.893, 0.031, 0.983)


def cycle_diagram(
    model: Model, parameters: Mapping[str, float], axis: Axis, *, budget: Budget | None = None
) -> CycleDiagram:
    """A map's cycles are followed up to a period of `LONGEST_PERIOD`. The budget's listener gets previews."""
    budget, axis, model = budget or Budget(60), check_axis(model, axis), stroboscopic(model)
    if not model.discrete and len(model.states) < 2:
        return CycleDiagram(axis, (), ())
    sweep = working_sweep(model, parameters, [axis])
    search = MapFamilySearch(sweep, budget) if model.discrete else FamilySearch(sweep, budget)
    loops = ConnectionSearch(sweep, budget)
    described: list[tuple[CycleBranch, list[Bifurcation]]] = []

    def take_in_families() -> None:
        for family in search.families[len(described) :]:
            described.append(describe_family(sweep, family))
            loops.from_family(family)

    def diagram(reasons: tuple[PartialReason, ...]) -> CycleDiagram:
        take_in_families()
        points = [*(p for _, found in described for p in found), *loops.bifurcations]
        points.sort(key=lambda p: p.parameters[axis.name])
        reasons = partial_reasons([*reasons, *loops.reasons])
        branches = tuple(branch for branch, _ in described if len(branch.cycles) > 1)
        return CycleDiagram(axis, branches, tuple(points), bool(reasons), reasons, tuple(loops.connections))

    for done in search.from_doublings() if isinstance(search, MapFamilySearch) else search.from_hopf_points():
        budget.report(0.7 * done, diagram(("preview",)))
    for count, position in enumerate(_POSITIONS):
        search.from_simulation(position)
        budget.report(0.7 + 0.3 * (count + 1) / len(_POSITIONS))
    take_in_families()  # first, since their cycles tell whether a connection ends an attractor
    loops.from_saddles()
    return diagram(partial_reasons(search.reasons))
