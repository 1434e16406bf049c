"""Which starts lead where, over two states, and the curves that part them."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Ints
from engine.budget import Budget
from engine.dynamics.attractors import limit_sets
from engine.dynamics.attractors.catalogue import Catalogue
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.attractors.outcomes import UNDETERMINED_OUTCOME
from engine.dynamics.attractors.refinement import UNKNOWN, refine
from engine.dynamics.planar.separatrices import collapse_threshold, saddle_separatrices
from engine.dynamics.results import DEFAULT_THRESHOLD, Attractor, BasinMap, Curve
from engine.dynamics.sweep import Sweep, grid_values
from engine.errors import InputError
from engine.model.inputs import check_span, start_vector
from engine.model.schema import Axis, Model


def _state_index(model: Model, axis: Axis) -> int:
    start_vector(model, {check_span(axis).name: axis.low})
    return model.state_names.index(axis.name)


def basin_map(
    model: Model,
    parameters: Mapping[str, float],
    start: Mapping[str, float],
    x: Axis,
    y: Axis,
    *,
    grid: int = 129,
    threshold: float = DEFAULT_THRESHOLD,
    budget: Budget | None = None,
) -> BasinMap:
    """`x` and `y` are states, and `start` fixes the others. Cells are sampled at their centres, so none
    lies on an axis, where a start is special."""
    budget = budget or Budget(60)
    across, up = _state_index(model, x), _state_index(model, y)
    if across == up:
        raise InputError("Choose two different states for the axes.")
    sweep, base = Sweep.in_use(model, parameters).roughly(), start_vector(model, start)
    classifier = AttractorClassifier(sweep, sweep.values, threshold)
    x_values, y_values = (
        grid_values(Axis(a.name, a.value(0.5 / max(grid, 2)), a.value(1 - 0.5 / max(grid, 2)), a.log), grid)
        for a in (x, y)
    )
    catalogue = Catalogue(classifier)

    def label(rows: Ints, columns: Ints) -> Ints:
        starts = np.tile(base, (len(rows), 1))
        starts[:, across], starts[:, up] = x_values[columns], y_values[rows]
        ends = classifier.find_limit_sets_in_parallel(starts, budget)
        labels, done = np.full(len(rows), UNKNOWN), ~np.isnan(ends[:, limit_sets.KIND])
        labels[done] = catalogue.number(ends[done])
        return labels

    planar_flow = len(base) == 2 and not sweep.model.discrete
    box = (x, y) if across == 0 else (y, x)
    curves: tuple[Curve, ...] = saddle_separatrices(classifier, box) if planar_flow else ()
    for labels, done, final in refine(grid, 32, label):
        if final and planar_flow:
            collapsing = np.array([a.outcome.kind == "collapse" for a in catalogue.attractors])[labels]
            sides = (collapsing, x_values, y_values) if across == 0 else (collapsing.T, y_values, x_values)
            curves += collapse_threshold(classifier, *sides, budget)
        used, cells = np.unique(labels, return_inverse=True)
        reasons = () if final else (budget.why_unfinished(),)
        left_out = Attractor(UNDETERMINED_OUTCOME, None, None, reasons)
        attractors = [*catalogue.attractors, left_out]
        result = BasinMap(
            x,
            y,
            x_values,
            y_values,
            tuple(attractors[k] for k in used),
            cells.reshape(grid, grid),
            curves,
            not final,
            reasons,
        )
        budget.report(done, None if final else result)
    return result
