"""The long-run regime at a parameter point, and its map over two parameters."""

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
from engine.dynamics.attractors.refinement import UNKNOWN, refine
from engine.dynamics.results import DEFAULT_THRESHOLD, Reason, Regime, RegionMap
from engine.dynamics.sweep import Sweep, parameter_grid
from engine.model.evaluation import stock_capacity
from engine.model.schema import Axis, Model
from engine.parallel import in_chunks


def regime_at(
    model: Model, parameters: Mapping[str, float], *, threshold: float = DEFAULT_THRESHOLD
) -> Regime:
    """Every stable equilibrium, and every other attractor that a spread of starts reaches."""
    sweep = Sweep.in_use(model, parameters)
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
    sweep = Sweep.on_level(model, parameters, (x, y))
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
    sweep = Sweep.on_level(model, parameters, (x, y))
    x_values, y_values, cells = parameter_grid(sweep, grid)
    hints = stability_map(model, parameters, x, y, grid=grid, threshold=threshold, budget=budget).cells
    numbers: dict[Regime, int] = {}
    reasons: dict[Regime, set[Reason]] = {}

    def label(rows: Ints, columns: Ints) -> Ints:
        wanted = cells[rows * grid + columns]
        found: list[Regime | None] = [None] * len(wanted)

        def work(part: slice) -> None:
            found[part] = [AttractorClassifier(sweep, values, threshold).regime() for values in wanted[part]]

        in_chunks(work, len(wanted), 8, budget)
        for regime in found:
            if regime and regime.reasons:
                reasons.setdefault(regime, set()).update(regime.reasons)
        return np.array([numbers.setdefault(regime, len(numbers)) if regime else UNKNOWN for regime in found])

    for labels, done, final in refine(grid, 16, label, hints):
        regimes = [replace(regime, reasons=tuple(sorted(reasons.get(regime, ())))) for regime in numbers]
        result = _region_map(
            sweep, x_values, y_values, regimes, labels, () if final else (budget.why_unfinished(),)
        )
        budget.report(done, None if final else result)
    return result
