"""A map's attractor along one parameter (the orbit diagram) and over two (periods and chaos)."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats
from engine.dynamics.attractors.periods import map_attractors
from engine.dynamics.integrate.coordinates import packed_to_own_units
from engine.dynamics.results import OrbitDiagram, PeriodMap
from engine.dynamics.sweep import Sweep, grid_values, parameter_grid
from engine.errors import InputError
from engine.model.inputs import start_vector
from engine.model.schema import Axis, Model
from engine.parallel import in_chunks


def _run(
    sweep: Sweep, cells: Floats, start: Mapping[str, float], rounds: int, kept: int
) -> tuple[Floats, Floats]:
    if not sweep.model.discrete:
        raise InputError("This diagram needs a model in discrete time.")
    state = start_vector(sweep.model, start)
    facts, tails = np.empty((len(cells), 3)), np.full((len(cells), kept, len(state)), np.nan)
    in_chunks(
        lambda rows: map_attractors(sweep.system, cells[rows], state, rounds, facts[rows], tails[rows]),
        len(cells),
        64,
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
    facts, tails = _run(sweep, cells, start, 12, 80)
    return OrbitDiagram(sweep.axes[0], values, tails, facts[:, 0].astype(np.int64), facts[:, 1].copy())


def period_map(
    model: Model,
    parameters: Mapping[str, float],
    start: Mapping[str, float],
    x: Axis,
    y: Axis,
    *,
    grid: int = 161,
) -> PeriodMap:
    sweep = Sweep.in_use(model, parameters, (x, y)).roughly()
    x_values, y_values, cells = parameter_grid(sweep, grid)
    periods, exponents, chaotic = _run(sweep, cells, start, 10, 0)[0].T.reshape(3, grid, grid)
    return PeriodMap(
        sweep.axes[0],
        sweep.axes[1],
        x_values,
        y_values,
        periods.astype(np.int64),
        exponents,
        chaotic.astype(np.int64),
    )
