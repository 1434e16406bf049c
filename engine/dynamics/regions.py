"""The long-run regime at a parameter point, and its map over two parameters."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats, Ints
from engine.budget import Budget
from engine.dynamics.attractors.census import MOST_CODES, record_attractors, stable_equilibria
from engine.dynamics.attractors.classifier import AttractorClassifier, name_outcome
from engine.dynamics.attractors.refinement import UNKNOWN, refine
from engine.dynamics.results import DEFAULT_THRESHOLD, Outcome, Regime, RegionMap
from engine.dynamics.sweep import Sweep, grid_values
from engine.model.evaluation import stock_capacity
from engine.model.schema import Axis, Model
from engine.parallel import in_chunks

_UNDETERMINED = Regime((Outcome("undetermined"),))


def _regime(model: Model, codes: Ints) -> Regime:
    outcomes = [
        name_outcome(model, code >> 9, code & 255, bool(code & 256)) for code in codes.tolist() if code >= 0
    ]
    collapses = {outcome for outcome in outcomes if outcome.kind == "collapse"}
    return Regime(
        tuple(sorted([*collapses, *(outcome for outcome in outcomes if outcome.kind != "collapse")]))
    )


def _regime_of(sweep: Sweep, values: Floats, threshold: float) -> Regime:
    classifier = AttractorClassifier(sweep, values, threshold)
    ends, codes = classifier.probe(), np.empty(MOST_CODES, dtype=np.int64)
    record_attractors(
        sweep.system,
        values,
        classifier.roots,
        classifier.count,
        ends,
        classifier.stock,
        classifier.floor,
        codes,
    )
    regime = _regime(sweep.model, codes)
    return regime if regime.outcomes else _UNDETERMINED


def regime_at(
    model: Model, parameters: Mapping[str, float], *, threshold: float = DEFAULT_THRESHOLD
) -> Regime:
    """Every stable equilibrium, and every other attractor that a spread of starts reaches."""
    sweep = Sweep(model, parameters)
    return _regime_of(sweep, sweep.values, threshold)


def parameter_grid(sweep: Sweep, grid: int) -> tuple[Floats, Floats, Floats]:
    """The values on each axis, and the parameter vector of each cell, row by row."""
    x_values, y_values = (grid_values(axis, grid) for axis in sweep.axes)
    cells = np.tile(sweep.values, (grid, grid, 1))
    cells[:, :, sweep.varied[0]], cells[:, :, sweep.varied[1]] = x_values, y_values[:, None]
    return x_values, y_values, cells.reshape(grid * grid, -1)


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
    sweep = Sweep(model, parameters, (x, y))
    x_values, y_values, cells = parameter_grid(sweep, grid)
    stock = model.state_names.index(model.fishery.stock) if model.fishery else -1
    capacity = stock_capacity(model, dict(zip(model.parameter_names, cells.T, strict=True)))
    floors, codes = np.full(len(cells), threshold) * capacity, np.full((len(cells), MOST_CODES), -1)
    codes[:, 0] = 0  # undetermined, until its turn comes
    whole = in_chunks(
        lambda rows: stable_equilibria(sweep.system, cells[rows], stock, floors[rows], codes[rows]),
        len(cells),
        1024,
        budget or Budget(),
    )
    keys = (codes[:, :5] + 1) @ (4096 ** np.arange(5))
    _, first, labels = np.unique(keys, return_index=True, return_inverse=True)
    regimes = [_regime(model, codes[row]) for row in first]
    return _region_map(sweep, x_values, y_values, regimes, labels.reshape(grid, grid), not whole)


def _region_map(
    sweep: Sweep, x_values: Floats, y_values: Floats, regimes: list[Regime], labels: Ints, partial: bool
) -> RegionMap:
    """With only the regimes in use, in a fixed order. The label UNKNOWN stands for undetermined."""
    known = [*regimes, _UNDETERMINED]
    used = sorted({known[label] for label in np.unique(labels)}, key=lambda regime: regime.outcomes)
    places = np.array([used.index(regime) if regime in used else 0 for regime in known])
    return RegionMap(sweep.axes[0], sweep.axes[1], x_values, y_values, tuple(used), places[labels], partial)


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
    sweep = Sweep(model, parameters, (x, y))
    x_values, y_values, cells = parameter_grid(sweep, grid)
    hints = stability_map(model, parameters, x, y, grid=grid, threshold=threshold, budget=budget).cells
    numbers: dict[Regime, int] = {}

    def label(rows: Ints, columns: Ints) -> Ints:
        wanted = cells[rows * grid + columns]
        found: list[Regime | None] = [None] * len(wanted)

        def work(part: slice) -> None:
            found[part] = [_regime_of(sweep, values, threshold) for values in wanted[part]]

        in_chunks(work, len(wanted), 8, budget)
        return np.array([numbers.setdefault(regime, len(numbers)) if regime else UNKNOWN for regime in found])

    for labels, done, final in refine(grid, 16, label, hints):
        result = _region_map(sweep, x_values, y_values, list(numbers), labels, not final)
        budget.report(done, None if final else result)
    return result
