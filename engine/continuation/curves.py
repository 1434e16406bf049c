"""The bifurcation curves in two parameters, started from one-parameter diagrams along lines of the plane."""

import itertools
from collections.abc import Mapping

from engine.budget import Budget
from engine.continuation.codim2.cycle_curve_search import CycleCurveSearch
from engine.continuation.codim2.map_cycle_search import MapCurveSearch
from engine.continuation.codim2.plane import LINES
from engine.continuation.codim2.search import CurveSearch
from engine.continuation.connections.curves import ConnectionCurveSearch
from engine.continuation.equilibria.faces import working_sweep
from engine.continuation.results import CurveMap
from engine.continuation.stops import PartialReason, partial_reasons
from engine.model.inputs import check_axis
from engine.model.schema import Axis, Model
from engine.model.seasons import stroboscopic


def curve_map(
    model: Model,
    parameters: Mapping[str, float],
    x: Axis,
    y: Axis,
    *,
    cycles: bool = True,
    budget: Budget | None = None,
) -> CurveMap:
    """The curves and their codimension-two points. The curves of `cycles` take longest and come last, so the
    budget's listener gets the rest as a preview."""
    model = stroboscopic(model)
    budget, sweep = budget or Budget(90), working_sweep(model, parameters, [x, y])
    loops = ConnectionCurveSearch(sweep, budget)
    search, periodic = CurveSearch(sweep, budget), CycleCurveSearch(sweep, budget, loops.from_family)
    locked = MapCurveSearch(sweep, budget)

    def result(reasons: tuple[PartialReason, ...]) -> CurveMap:
        special = search.special_points()
        anchors = [(each.kind, point.unknowns[-2:]) for point, each in special]
        curves = (*search.curves(), *periodic.curves(anchors), *loops.curves(), *locked.curves)
        points = tuple(each for _, each in special)
        return CurveMap(
            check_axis(model, x), check_axis(model, y), curves, points, bool(reasons), reasons, sweep.totals
        )

    for done, (fixed, along) in enumerate(itertools.product(LINES, (0, 1)), 1):
        search.along_line(along, fixed)
        budget.report(0.03 * done)
    if cycles and model.discrete:
        for share in locked.from_samples([check_axis(model, axis) for axis in (x, y)]):
            budget.report(0.3 + 0.7 * share, result(("preview",)))
    if cycles and not model.discrete and len(model.states) > 1:
        loops.from_takens_points(search.special_points())
        for share in periodic.run(list(search.hopf_seeds())):
            budget.report(0.3 + 0.7 * share, result(("preview",)))
        loops.from_saddles()
    spent = [budget.why_spent()] if budget.spent else []
    return result(
        partial_reasons([*search.reasons, *periodic.reasons, *loops.reasons, *locked.reasons, *spent])
    )
