"""A map's attractor along one parameter (the orbit diagram) and over two (periods and chaos)."""

import math
from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.dynamics.attractors.periods import map_attractors
from engine.dynamics.attractors.refinement import UNKNOWN
from engine.dynamics.integrate.coordinates import packed_to_own_units
from engine.dynamics.plane.samples import Samples, lattice
from engine.dynamics.results import OrbitDiagram, PeriodMap
from engine.dynamics.sweep import Sweep, grid_values, parameter_grid
from engine.errors import InputError
from engine.model.inputs import start_vector
from engine.model.schema import Axis, Model
from engine.parallel import in_chunks

_PREVIEW_STRIDE = 4


def _run(
    sweep: Sweep,
    cells: Floats,
    start: Mapping[str, float],
    rounds: int,
    kept: int,
    budget: Budget | None = None,
) -> tuple[Floats, Floats]:
    """Rows that the budget left out are NaN."""
    if not sweep.model.discrete:
        raise InputError("This diagram needs a model in discrete time.")
    state = start_vector(sweep.model, start)
    facts, tails = np.full((len(cells), 3), np.nan), np.full((len(cells), kept, len(state)), np.nan)
    in_chunks(
        lambda rows: map_attractors(sweep.system, cells[rows], state, rounds, facts[rows], tails[rows]),
        len(cells),
        min(1 + len(cells) // 32, 64),
        budget,
    )
    return facts, packed_to_own_units(sweep.system, tails)


def orbit_diagram(
    model: Model,
    parameters: Mapping[str, float],
    start: Mapping[str, float],
    axis: Axis,
    *,
    columns: int = 600,
) -> OrbitDiagram:
    sweep = Sweep.in_use(model, parameters, (axis,)).roughly()
    values = grid_values(sweep.axes[0], columns, 4000)
    cells = np.tile(sweep.values, (columns, 1))
    cells[:, sweep.varied[0]] = values
    facts, tails = _run(sweep, cells, start, 4 if model.period else 12, 80)
    return OrbitDiagram(sweep.axes[0], values, tails, facts[:, 0].astype(np.int64), facts[:, 1].copy())


def period_map(
    model: Model,
    parameters: Mapping[str, float],
    start: Mapping[str, float],
    x: Axis,
    y: Axis,
    *,
    grid: int = 161,
    budget: Budget | None = None,
) -> PeriodMap:
    """Coarser maps are offered to the budget's listener on the way. If it ends, the finest is the result."""
    budget, sweep = budget or Budget(math.inf), Sweep.in_use(model, parameters, (x, y)).roughly()
    x_values, y_values, cells = parameter_grid(sweep, grid)
    facts, samples = np.zeros((len(cells), 3)), Samples(grid)
    for stride in (2**level for level in reversed(range(max(1, (grid // 4).bit_length())))):
        wanted = samples.missing(lattice(grid, stride))
        facts[wanted] = _run(sweep, cells[wanted], start, 10, 0, budget)[0]
        done = wanted[~np.isnan(facts[wanted, 0])]
        samples.add(done, done, stride)
        reasons = (budget.why_unfinished(),) if stride > 1 or len(done) < len(wanted) else ()
        copied = samples.filled()
        shown = np.where(copied[:, None] == UNKNOWN, (0, np.nan, 0), facts[copied])
        periods, exponents, chaotic = shown.T.reshape(3, grid, grid)
        columns = periods.astype(np.int64), exponents, chaotic.astype(np.int64)
        found = PeriodMap(sweep.axes[0], sweep.axes[1], x_values, y_values, *columns, bool(reasons), reasons)
        if budget.spent:
            break
        budget.report(1 / stride**2, found if 1 < stride <= _PREVIEW_STRIDE else None)
    return found
