"""The long-run regime at a parameter point, and its map over two parameters."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.budget import Budget
from engine.dynamics.attractors.census import MOST_CODES, stable_equilibria
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.attractors.outcomes import (
    UNDETERMINED_OUTCOME,
    name_regime,
)
from engine.dynamics.attractors.refinement import UNKNOWN
from engine.dynamics.plane.regimes import RegimeField
from engine.dynamics.results import DEFAULT_THRESHOLD, Reason, Regime, RegionMap
from engine.dynamics.sweep import Sweep, parameter_grid
from engine.model.evaluation import stock_capacity
from engine.model.schema import Axis, Model
from engine.parallel import in_chunks

SKETCH_GRID = 65


def regime_at(
    model: Model, parameters: Mapping[str, float], *, threshold: float = DEFAULT_THRESHOLD
) -> Regime:
    """Every stable equilibrium, and every other attractor that a spread of starts reaches."""
    sweep = Sweep.in_use(model, parameters).roughly()
    return AttractorClassifier(sweep, sweep.values, threshold).regime()


def stability_map(
    model: Model,
    parameters: Mapping[str, float],
    x: Axis,
    y: Axis,
    *,
    grid: int = 129,
    threshold: float = DEFAULT_THRESHOLD,
    budget: Budget | None = None,
) -> RegionMap:
    """The stable equilibria of every cell, with no simulation. A cell that has none has no outcomes."""
    budget = budget or Budget()
    sweep = Sweep.on_level(model, parameters, (x, y)).roughly()
    x_values, y_values, cells = parameter_grid(sweep, grid)
    stock = model.state_names.index(model.fishery.stock) if model.fishery else -1
    capacity = stock_capacity(model, dict(zip(sweep.model.parameter_names, cells.T, strict=True)))
    floors, codes = np.full(len(cells), threshold) * capacity, np.full((len(cells), MOST_CODES), -1)
    codes[:, 0] = 0  # undetermined, until its turn comes
    whole = in_chunks(
        lambda rows: stable_equilibria(sweep.system, cells[rows], stock, floors[rows], codes[rows]),
        len(cells),
        1024,
        budget,
    )
    keys = (codes[:, :5] + 1) @ (4096 ** np.arange(5))
    _, first, labels = np.unique(keys, return_index=True, return_inverse=True)
    regimes = [name_regime(model, codes[row]) for row in first]
    labels[codes[:, 0] == 0] = UNKNOWN
    partial = () if whole else (budget.why_unfinished(),)
    return _region_map(sweep, x_values, y_values, regimes, labels.reshape(grid, grid), partial)


def _region_map(
    sweep: Sweep,
    x_values: Floats,
    y_values: Floats,
    regimes: list[Regime],
    labels: Ints,
    partial: tuple[Reason, ...],
) -> RegionMap:
    """With only the regimes in use, in a fixed order. `partial` says why any cell is still UNKNOWN."""
    known = [*regimes, Regime((UNDETERMINED_OUTCOME,), partial)]
    reasons: dict[Regime, set[Reason]] = {}
    for label in np.unique(labels):
        reasons.setdefault(known[label], set()).update(known[label].reasons)
    used = [
        replace(regime, reasons=tuple(sorted(reasons[regime])))
        for regime in sorted(reasons, key=lambda regime: regime.outcomes)
    ]
    places = np.array([used.index(regime) if regime in used else 0 for regime in known])
    x, y = sweep.axes
    return RegionMap(x, y, x_values, y_values, tuple(used), places[labels], bool(partial), partial)


def region_map(
    model: Model,
    parameters: Mapping[str, float],
    x: Axis,
    y: Axis,
    *,
    grid: int = 129,
    threshold: float = DEFAULT_THRESHOLD,
    budget: Budget | None = None,
) -> RegionMap:
    """The regime of each cell. Coarser maps are offered to the budget's listener on the way."""
    budget = budget or Budget(120)
    sweep = Sweep.on_level(model, parameters, (x, y)).roughly()
    x_values, y_values, cells = parameter_grid(sweep, grid)
    field = RegimeField(sweep, cells, threshold, budget)
    for done in field.fill():
        if budget.spent:
            break
        budget.report(done, _region_map(sweep, x_values, y_values, *field.picture(), ("preview",)))
    partial = (budget.why_spent(),) if budget.spent else ()
    budget.report(1.0)
    equilibria, collapsed = field.equilibria.tallies()
    found = _region_map(sweep, x_values, y_values, *field.picture(), partial)
    return replace(found, equilibria=equilibria, collapsed=collapsed)


def region_sketch(
    model: Model,
    parameters: Mapping[str, float],
    x: Axis,
    y: Axis,
    *,
    threshold: float = DEFAULT_THRESHOLD,
    budget: Budget,
) -> RegionMap:
    """A preview of `region_map`: an outline, and as much more of a coarse map as a short budget allows.

    It is not for a model with conserved totals, whose level would need symbolic work, nor for a seasonal one,
    whose outline takes long.
    """
    sweep = Sweep.in_use(model, parameters, (x, y))
    x_values, y_values, cells = parameter_grid(sweep, SKETCH_GRID)
    allowed = Budget(math.inf, started=budget.started)
    field = RegimeField(sweep, cells, threshold, allowed, hasty=True)
    field.outline(budget)
    allowed.seconds = budget.seconds
    field.sharpen()
    return _region_map(sweep, x_values, y_values, *field.picture(), ("preview",))
