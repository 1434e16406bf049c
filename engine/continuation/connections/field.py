"""The flow on one face, in the coordinates of a connecting orbit."""

import numpy as np

from engine.arrays import Bools, Floats
from engine.dynamics.integrate.coordinates import own_units
from engine.dynamics.sweep import Sweep
from engine.jit import call, inner_kernel
from engine.model.program import FACTOR, FREE, ZERO


@inner_kernel
def _tables(address: int, points: Floats, parameters: Floats, out: Floats) -> None:
    for k in range(len(points)):
        call(address, points[k], parameters, out[k])


class Field:
    """A point has the flow coordinates of the states that are not `held` at zero, over their `units`."""

    def __init__(self, sweep: Sweep, held: Bools) -> None:
        kinds = sweep.system.kinds
        self.sweep, self.held, self.free = sweep, held, np.flatnonzero(~held)
        self.n, self.axes = len(self.free), len(sweep.axes)
        self.logarithmic, self.factor = kinds[self.free] != FREE, kinds[self.free] >= FACTOR
        self.units = np.where(self.logarithmic, 1.0, sweep.code.scale(sweep.values)[self.free])
        self._columns = np.concatenate([[0], 1 + self.free, 1 + len(held) + sweep.varied])

    def points(self, flow: Floats) -> Floats:
        return flow[..., self.free] / self.units

    def flow(self, points: Floats) -> Floats:
        """The flow coordinates of all the states."""
        whole = np.full((*points.shape[:-1], len(self.held)), ZERO)
        whole[..., self.free] = points * self.units
        return whole

    def states(self, points: Floats) -> Floats:
        return own_units(self.sweep.system, self.flow(points))

    def table(self, points: Floats, position: Floats) -> Floats:
        """At each point, a row for each state: its rate, then its derivatives by states and position."""
        sweep, size = self.sweep, len(self.held)
        values, flow = sweep.at(position), self.flow(points).reshape(-1, size)
        out = np.empty((len(flow), size * (1 + size + len(values))))
        _tables(sweep.system.flow_jacobian, flow, values, out)
        table = out.reshape(*points.shape[:-1], size, -1)[..., self.free[:, None], self._columns]
        return np.asarray(
            table * (np.concatenate([[1], self.units, sweep.stretch(values)]) / self.units[:, None])
        )
