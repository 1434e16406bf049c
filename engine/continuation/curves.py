"""The bifurcation curves in two parameters, started from one-parameter diagrams along lines of the plane."""

import itertools
from collections.abc import Mapping

import numpy as np

from engine.budget import Budget
from engine.continuation.codim2.cycle_folds import CycleFoldSearch
from engine.continuation.codim2.map_cycle_search import MapCurveSearch
from engine.continuation.codim2.search import CurveSearch
from engine.continuation.connections.curves import ConnectionCurveSearch
from engine.continuation.equilibria.faces import working_sweep
from engine.continuation.results import CurveMap
from engine.continuation.stops import PartialReason, partial_reasons
from engine.model.inputs import check_axis
from engine.model.schema import Axis, Model
from engine.model.seasons import stroboscopic

_LINES = (0.5137, 0.2571, 0.7643, 0.0113, 0.9871)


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
    search, folds = CurveSearch(sweep, budget), CycleFoldSearch(sweep, budget, loops.from_family)
    locked = MapCurveSearch(sweep, budget)

    def result(reasons: tuple[PartialReason, ...]) -> CurveMap:
        special = search.special_points()
        anchors = [point.unknowns[-2:] for point, each in special if each.kind == "generalized-hopf"]
        curves = (*search.curves(), *folds.curves(anchors), *loops.curves(), *locked.curves)
        points = tuple(each for _, each in special)
        return CurveMap(
            check_axis(model, x), check_axis(model, y), curves, points, bool(reasons), reasons, sweep.totals
        )

    for done, (fixed, along) in enumerate(itertools.product(_LINES, (0, 1)), 1):
        search.along_line(along, fixed)
        budget.report(0.03 * done)
    if cycles and model.discrete:
        for share in locked.from_samples([check_axis(model, axis) for axis in (x, y)]):
            budget.report(0.3 + 0.7 * share, result(("preview",)))
    if cycles and not model.discrete and len(model.states) > 1:
        loops.from_takens_points(search.special_points())
        seeds = list(search.hopf_seeds())
        for done, seed in enumerate(seeds):
            budget.report(0.3 + 0.6 * done / len(seeds), result(("preview",)))
            folds.from_hopf(*seed)
        for position in () if seeds else itertools.product(_LINES[:3], repeat=2):
            folds.from_simulation(np.array(position), int(position[0] < position[1]))
        loops.from_saddles()
    spent = [budget.why_spent()] if budget.spent else []
    return result(partial_reasons([*search.reasons, *folds.reasons, *loops.reasons, *locked.reasons, *spent]))
