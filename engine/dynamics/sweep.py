"""A model with some of its parameters varied along axes."""

import copy
import math
from collections.abc import Mapping, Sequence

import numpy as np

from engine.arrays import Floats
from engine.dynamics.seasons.period_map import PeriodMap, code_of
from engine.errors import InputError
from engine.model.conservation import conserved_totals, on_level
from engine.model.in_use import model_in_use
from engine.model.inputs import check_axis, parameter_vector
from engine.model.schema import Axis, Model, Total
from engine.model.seasons import check_period, stroboscopic

LARGEST_GRID = 513


class Sweep:
    """A position in the sweep is one fraction for each axis, from 0 at its low end to 1 at its high end.

    A seasonal model becomes its period map here, so that all that follows takes it as it would any map.
    """

    def __init__(self, model: Model, parameters: Mapping[str, float], axes: Sequence[Axis] = ()) -> None:
        if len({axis.name for axis in axes}) < len(axes):
            raise InputError("Choose two different parameters for the axes.")
        self.model = stroboscopic(model)
        self.totals: tuple[Total, ...] = ()
        self.axes = tuple(check_axis(model, axis) for axis in axes)
        self.code = code_of(model, [axis.name for axis in axes])
        self.system = self.code.system
        self.values = parameter_vector(model, parameters)
        self.varied = np.array([model.parameter_names.index(axis.name) for axis in axes], dtype=np.int64)
        for share in (0.0, 0.37, 1.0)[: 1 + 2 * len(axes)] if model.period else ():
            check_period(model, self.named(self.at([share] * len(axes))))

    @classmethod
    def in_use(cls, model: Model, parameters: Mapping[str, float], axes: Sequence[Axis] = ()) -> "Sweep":
        """With the faces that the model has at these values. Only the axes' parameters may then change."""
        return cls(model_in_use(model, parameters, [axis.name for axis in axes]), parameters, axes)

    @classmethod
    def on_level(cls, model: Model, parameters: Mapping[str, float], axes: Sequence[Axis] = ()) -> "Sweep":
        """As `in_use`, and with any conserved `totals` kept at their values at the model's start.

        The sweep's model may then have more parameters, and need symbolic work: this belongs in a job.
        """
        sweep = cls.in_use(model, parameters, axes)
        spans = {axis.name: (axis.low, axis.high) for axis in sweep.axes}
        if totals := conserved_totals(sweep.model, parameters, spans):
            sweep = cls(on_level(sweep.model, totals), parameters, axes)
            sweep.totals = totals
        return sweep

    def roughly(self) -> "Sweep":
        """For a picture of thousands of cells, or for first guesses, where a period map may be less exact."""
        if not isinstance(self.code, PeriodMap):
            return self
        rough = copy.copy(self)
        rough.code = self.code.rough()
        rough.system = rough.code.system
        return rough

    def at(self, position: Sequence[float] | Floats) -> Floats:
        """The parameter vector at a position."""
        values = self.values.copy()
        for index, axis, fraction in zip(self.varied, self.axes, position, strict=True):
            values[index] = axis.value(fraction)
        return values

    def stretch(self, values: Floats) -> Floats:
        """The derivative of each varied parameter by its fraction."""
        return np.array(
            [
                values[index] * math.log(axis.high / axis.low) if axis.log else axis.high - axis.low
                for index, axis in zip(self.varied, self.axes, strict=True)
            ]
        )

    def varied_values(self, position: Sequence[float] | Floats) -> dict[str, float]:
        return {axis.name: float(axis.value(f)) for axis, f in zip(self.axes, position, strict=True)}

    def named(self, values: Floats) -> dict[str, float]:
        return dict(zip(self.model.parameter_names, values.tolist(), strict=True))


def grid_values(axis: Axis, count: int, largest: int = LARGEST_GRID) -> Floats:
    if not 2 <= count <= largest:
        raise InputError(
            "The grid must have between 2 and {limit} points a side.", field="grid", limit=largest
        )
    return (np.geomspace if axis.log else np.linspace)(axis.low, axis.high, count, dtype=float)


def parameter_grid(sweep: Sweep, grid: int) -> tuple[Floats, Floats, Floats]:
    """The values on each axis, and the parameter vector of each cell, row by row."""
    x_values, y_values = (grid_values(axis, grid) for axis in sweep.axes)
    cells = np.tile(sweep.values, (grid, grid, 1))
    cells[:, :, sweep.varied[0]], cells[:, :, sweep.varied[1]] = x_values, y_values[:, None]
    return x_values, y_values, cells.reshape(grid * grid, -1)
