"""Periodic orbits of flows: the shooting equations, their mesh, and the finished Cycle."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Complexes, Floats
from engine.dynamics.integrate.coordinates import log10_states, own_units
from engine.dynamics.periodic.floquet import NEUTRAL_MULTIPLIER, flow_multipliers
from engine.dynamics.periodic.shooting import assemble, land_on, shoot, trace
from engine.dynamics.results import Cycle
from engine.dynamics.sweep import Sweep
from engine.model.program import FACTOR, FREE, ZERO

PRECISE = 1e-11  # the integrator's tolerance for a cycle that is reported by itself
TRUSTED_ERROR = 1e-6
_RARE = 1e-3  # a state whose peak is below this share of its typical size may be dying out
_MOST_NODES = 120
_ROWS_A_SHOT = 100
_MOST_ROWS = 60_000


@dataclass(frozen=True)
class Mesh:
    planes: Floats  # as `shoot` takes them
    weights: Floats  # (nodes, free states): how much a change in each counts
    size: float  # the orbit's extent, at most 1


@dataclass(frozen=True)
class Shot:
    """The shooting equations at `unknowns`."""

    mesh: Mesh
    unknowns: Floats
    residual: Floats
    jacobian: Floats
    table: Floats  # as `shoot` fills it


@dataclass(frozen=True)
class Path:
    """An orbit drawn out, in flow coordinates."""

    times: Floats
    points: Floats
    extremes: Floats
    residual: Floats


class Shooting:
    """The periodic orbits on one face: the states in the `absent` mask stay at zero."""

    def __init__(self, sweep: Sweep, values: Floats, absent: int) -> None:
        self.sweep, self.system, self.absent = sweep, sweep.system, absent
        logarithmic = self.system.kinds != FREE
        self.n = len(logarithmic)
        self.held = np.array([bool(absent >> i & 1) for i in range(self.n)]) & logarithmic
        self.free = np.flatnonzero(~self.held)
        self.slots = np.append(self.free, self.n)
        scale = sweep.code.scale(values)
        self.units, self.scale = np.where(logarithmic, 1.0, scale), scale[self.free]
        self.logarithmic, self._rare = logarithmic[self.free], np.log(_RARE * self.scale)
        # An absent factor's multiplier comes from its growth rate, and needs no derivative.
        self._sources = np.flatnonzero(~self.held | (self.system.kinds < FACTOR))

    @cached_property
    def _rows(self) -> Floats:
        return np.empty((_MOST_ROWS, 1 + self.n))

    def split(self, unknowns: Floats) -> tuple[Floats, Floats, Floats]:
        """Full nodes, durations and the position in the sweep."""
        cut = len(unknowns) - len(self.sweep.axes)
        table = unknowns[:cut].reshape(-1, len(self.slots))
        nodes = np.full((len(table), self.n), ZERO)
        nodes[:, self.free] = table[:, :-1]
        return nodes, np.exp(table[:, -1]), unknowns[cut:]

    def join(self, nodes: Floats, durations: Floats, position: Floats) -> Floats:
        return np.append(np.column_stack([nodes[:, self.free], np.log(durations)]), position)

    def _weights(self, points: Floats, low: Floats, high: Floats) -> tuple[Floats, float]:
        """How much a change in each free state counts at each point of an orbit, and the orbit's size."""
        extents = high - low + 1e-300
        size = min(1.0, float(extents.max()))
        # Far below its peak, a state's exact size matters less, and so it does if that peak is rare.
        below = 0.5 * np.maximum(high - points, 0) + 3 * np.maximum(self._rare - high, 0)
        depths = np.where(self.logarithmic, 1 + below, np.maximum(1, extents / 3))
        # A state that swings little counts for more, so that a thin ellipse is met as a circle. Three
        # are enough for that, and a further one may be a slow state that drifts far more than it swings.
        least = sorted(extents.tolist())[-3:][0]
        return np.minimum(np.maximum(size / np.maximum(extents, least), 1), 30) / depths, size

    def _mesh(self, unknowns: Floats, extremes: Floats) -> Mesh:
        """Planes through the nodes, square to the flow."""
        nodes, _, position = self.split(unknowns)
        values = self.sweep.at(position)
        rates = np.array([self.sweep.code.flow_rates(node * self.units, values) for node in nodes])
        return self.planes(nodes, rates / self.units, extremes)

    def planes(self, nodes: Floats, rates: Floats, extremes: Floats | None = None) -> Mesh:
        """Through the nodes, square to their `rates`."""
        free = self.free
        low, high = (nodes.min(axis=0), nodes.max(axis=0)) if extremes is None else extremes / self.units
        weights, size = self._weights(nodes[:, free], low[free], high[free])
        normals = rates[:, free] * weights**2
        planes = np.zeros((len(nodes), 3, self.n))
        planes[:, 0, free] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
        planes[:, 1, free], planes[:, 2, free] = nodes[:, free], weights / size
        return Mesh(planes, weights, size)

    def _table(self, mesh: Mesh, unknowns: Floats, tolerance: float, slopes: bool) -> Floats | None:
        sweep, sizes = self.sweep, abs(unknowns)
        if not (sizes.max() < 1e7 and sizes[len(self.free) :: len(self.slots)].max() < 700):
            return None
        nodes, durations, position = self.split(unknowns)
        if abs(position).max(initial=0) > 3:
            return None
        values, table = sweep.at(position), np.zeros((len(nodes), self.n + len(position) + 2, self.n + 1))
        sources, varied = (self._sources, sweep.varied) if slopes else (self._sources[:0], sweep.varied[:0])
        aims = (nodes, durations, mesh.planes, self.units)
        landed = shoot(self.system, values, sources, varied, sweep.stretch(values), *aims, tolerance, table)
        return table if landed else None

    def _assembled(self, mesh: Mesh, unknowns: Floats, table: Floats) -> Shot | None:
        count = len(unknowns) - len(self.sweep.axes)
        residual, jacobian = np.empty(count), np.zeros((count, len(unknowns)))
        assemble(table, self.slots, unknowns, residual, jacobian)
        return Shot(mesh, unknowns, residual, jacobian, table) if np.isfinite(jacobian).all() else None

    def evaluate(self, mesh: Mesh, unknowns: Floats, tolerance: float) -> Shot | None:
        table = self._table(mesh, unknowns, tolerance, True)
        return None if table is None else self._assembled(mesh, unknowns, table)

    def residual(self, mesh: Mesh, unknowns: Floats, tolerance: float) -> Floats | None:
        """Without the derivatives, which are most of the work."""
        if (table := self._table(mesh, unknowns, tolerance, False)) is None:
            return None
        goals = unknowns[: len(table) * len(self.slots)].reshape(len(table), -1).copy()
        goals[:, :-1] = goals[np.arange(1 - len(table), 1), :-1]
        return (table[:, 0, self.slots] - goals).ravel()

    def squared_up(self, shot: Shot, path: Path) -> Shot | None:
        """A solution with its planes square to the flow again. It needs no integration."""
        rates = shot.table[np.arange(len(shot.table)) - 1, -1, :-1]
        mesh, table = self.planes(self.split(shot.unknowns)[0], rates, path.extremes), shot.table.copy()
        land_on(mesh.planes, table)
        return self._assembled(mesh, shot.unknowns, table)

    def path(self, mesh: Mesh | None, unknowns: Floats, tolerance: float) -> Path | None:
        nodes, durations, position = self.split(unknowns)
        planes = np.empty((0, 3, self.n)) if mesh is None else mesh.planes
        rows, arrivals, extremes = self._rows, np.empty((len(nodes), self.n + 1)), np.empty((2, self.n))
        values = self.sweep.at(position)
        count = trace(
            self.system, values, nodes, durations, planes, self.units, tolerance, rows, arrivals, extremes
        )
        if not count:
            return None
        goals = np.column_stack([np.roll(nodes, -1, axis=0), np.log(durations)])
        residual = (arrivals - goals)[:, self.slots].ravel()
        return Path(rows[:count, 0].copy(), rows[:count, 1:].copy(), extremes, residual)

    def from_point(self, point: Floats, period: float, position: Floats) -> tuple[Mesh, Floats] | None:
        """A first guess, from a point in flow coordinates that nearly returns after `period`."""
        path = self.path(None, self.join((point / self.units)[None], np.array([period]), position), 1e-9)
        if path is None or (path.extremes[0, self.free] <= ZERO).any():
            return None  # a cycle that touches zero is not smooth
        return self._mesh_on(path, np.arange(len(path.times)) / _ROWS_A_SHOT, 0, position)

    def remesh(self, shot: Shot, path: Path, moves: Floats) -> tuple[Mesh, Floats, int]:
        """Fresh nodes that share out the work and the instability evenly.

        The first is an old one, whose index is returned: one that `moves` much, so that it tells which way a
        branch is heading.
        """
        _, durations, position = self.split(shot.unknowns)
        weights, free = shot.mesh.weights, self.free
        slopes = (
            shot.table[:, 1 + free][:, :, free] * np.roll(weights, -1, axis=0)[:, None] / weights[:, :, None]
        )
        growth = np.log(np.maximum(abs(slopes).max(axis=(1, 2)), 1))
        starts = np.append(0, np.cumsum(durations))
        rows = abs(path.times[:, None] - starts).argmin(axis=0)
        steps = np.arange(len(path.times))
        effort = steps / _ROWS_A_SHOT + np.interp(steps, rows, np.append(0, np.cumsum(growth))) / 2.5
        merit = np.linalg.norm(moves * weights, axis=1) / (1 + self._bends(path)[rows[:-1]]) + 1e-9
        kept = int(merit.argmax())
        return *self._mesh_on(path, effort, int(rows[kept]), position), kept

    def _bends(self, path: Path) -> Floats:
        """How sharply the path turns around each row, where a plane would be a poor target."""
        free = self.free
        points = path.points[:, free] / self.units[free]
        weights, size = self._weights(points, *(path.extremes / self.units)[:, free])
        pieces = np.diff(points, axis=0) * weights[1:] / size
        lengths = np.sqrt((pieces**2).sum(axis=1)) + 1e-300
        headings = pieces / lengths[:, None]
        turns = np.sqrt(((headings - np.roll(headings, 1, axis=0)) ** 2).sum(axis=1)) / (
            lengths + np.roll(lengths, 1)
        )
        ring = np.concatenate([turns[-2:], turns, turns[:3]])
        return np.asarray(np.lib.stride_tricks.sliding_window_view(ring, 5).max(axis=1))

    def _mesh_on(self, path: Path, effort: Floats, first: int, position: Floats) -> tuple[Mesh, Floats]:
        """Nodes from row `first` on, about one unit of `effort` apart, each where the path is straightest."""
        last, period = len(effort) - 1, path.times[-1]
        count = min(max(4, math.ceil(effort[-1])), _MOST_NODES)
        twice, bends = np.append(effort[:-1], effort + effort[-1]), np.tile(self._bends(path)[:-1], 2)
        goals = effort[first] + effort[-1] / count * (np.arange(1, count)[:, None] + [-0.3, 0.3])
        windows = np.searchsorted(twice, goals).tolist()
        rows = np.array([first, *(low + bends[low:high].argmin() for low, high in windows if low < high)])
        times = np.append(path.times[rows % last] + period * (rows >= last), path.times[first] + period)
        unknowns = self.join(path.points[rows % last] / self.units, np.diff(times), position)
        return self._mesh(unknowns, path.extremes), unknowns

    def multipliers(self, shot: Shot) -> Complexes:
        """The nontrivial Floquet multipliers, the largest first."""
        return flow_multipliers(shot.table, self.held, self.system.kinds >= FACTOR)

    def cycle(self, shot: Shot, path: Path, correction: Floats, samples: int) -> Cycle:
        """`correction` is the Newton step that the finer `path` asks for, and so the measure of the error."""
        period = float(self.split(shot.unknowns)[1].sum())
        better = float(self.split(shot.unknowns + correction)[1].sum())
        error = max(abs(better / period - 1), 1e-13)
        multipliers = self.multipliers(shot)
        margin = abs(multipliers[0]) - 1
        times, points = self._resample(path, samples)
        extremes = own_units(self.system, path.extremes)
        return Cycle(
            period=better,
            stable=None
            if abs(margin) < NEUTRAL_MULTIPLIER or not error < TRUSTED_ERROR
            else bool(margin < 0),
            multipliers=tuple(multipliers.tolist()),
            times=times,
            states=own_units(self.system, points),
            log10=log10_states(self.system, points),
            minimum=tuple(extremes[0].tolist()),
            maximum=tuple(extremes[1].tolist()),
            log10_min=tuple(log10_states(self.system, path.extremes[0]).tolist()),
            error=error,
        )

    def _resample(self, path: Path, samples: int) -> tuple[Floats, Floats]:
        """Start at the first state's peak, with points spread evenly on linear, logarithmic and time axes."""
        peak = int(path.points[:-1, self.free[0]].argmax())
        points = np.concatenate([path.points[peak:-1], path.points[: peak + 1]])
        times = (
            np.concatenate([path.times[peak:-1], path.times[: peak + 1] + path.times[-1]]) - path.times[peak]
        )
        views = np.column_stack([times, points[:, self.free], own_units(self.system, points)[:, self.free]])
        moves = np.diff(views, axis=0) / (np.ptp(views, axis=0) + 1e-300)
        length = np.concatenate([[0], np.cumsum(np.sqrt((moves**2).sum(axis=1)))])
        even = np.linspace(0, length[-1], samples)
        return np.interp(even, length, times), np.column_stack([np.interp(even, length, p) for p in points.T])


def solve_cycle(shooting: Shooting, mesh: Mesh, unknowns: Floats, samples: int = 600) -> Cycle | None:
    """Newton's method at fixed parameters, from a close guess. None if it does not converge."""
    count = len(unknowns) - len(shooting.sweep.axes)

    def step_for(shot: Shot) -> Floats:
        step = np.zeros(len(unknowns))
        step[:count] = np.linalg.solve(shot.jacobian[:, :count], -shot.residual)
        return step

    previous = math.inf
    try:
        for _ in range(12):
            if (shot := shooting.evaluate(mesh, unknowns, PRECISE)) is None:
                return None
            step = step_for(shot)
            length = (
                float(abs(step[:count].reshape(len(mesh.weights), -1)[:, :-1] * mesh.weights).max())
                / mesh.size
            )
            if abs(step).max() < 1e-8 or (length < 1e-5 and length > 0.5 * previous):
                path = shooting.path(mesh, unknowns, PRECISE / 20)
                if path is None:
                    return None
                return shooting.cycle(shot, path, step_for(replace(shot, residual=path.residual)), samples)
            if length > 0.5:
                return None
            unknowns, previous = unknowns + step, length
    except np.linalg.LinAlgError:
        pass
    return None
