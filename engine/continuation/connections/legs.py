"""From a stretch of an orbit between two saddles to the connection that lies beside it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from engine.arrays import Bools, Floats
from engine.continuation.connections.collocation import node_times
from engine.continuation.connections.field import Field
from engine.continuation.connections.orbit import Frame, Solution, solve
from engine.continuation.connections.refinement import Resolution, checked, fitted
from engine.dynamics.integrate.coordinates import flow_coordinates
from engine.dynamics.roots.completion import enough_roots
from engine.dynamics.roots.faces import is_feasible, plain_states
from engine.dynamics.sweep import Sweep
from engine.model.program import FACTOR, FREE

NEAR_SADDLE = 0.3  # an orbit that comes within this share of its extent may have a connection beside it
_LEAST_EXTENT = 0.01  # of a state that hardly moves, as a share of the widest swing
_HYPERBOLIC = 1e-9  # the least real part of an eigenvalue, over the largest eigenvalue
_INTERVALS = 40
_PATIENCE = 15


class End(NamedTuple):
    """A saddle, in the model's own units."""

    state: Floats
    jacobian: Floats

    def unstable(self, held: Bools) -> int:
        return int((np.linalg.eigvals(self.jacobian[~held][:, ~held]).real > 0).sum())

    def vanishing(self, sweep: Sweep, held: Bools, heading: int) -> Bools:
        """The states absent here and from every orbit that enters, or at `heading` -1 leaves."""
        kinds = sweep.system.kinds
        absent, growth = (kinds != FREE) & (self.state == 0) & ~held, np.diag(self.jacobian).copy()
        if (joint := absent & (kinds < FACTOR)).any():  # stages or patches, which grow or fade together
            growth[joint] = np.linalg.eigvals(self.jacobian[joint][:, joint]).real.max()
        return np.asarray(absent & (heading * growth > 0))


class Found(NamedTuple):
    solution: Solution
    error: float  # of the parameter, in its own units


def saddles_on(sweep: Sweep, values: Floats, held: Bools) -> Iterator[End]:
    """The hyperbolic saddles of the face on which the `held` states are zero."""
    search = enough_roots(sweep, values)
    for point in search.roots.points[: search.count]:
        state = plain_states(sweep.code, point)
        if not is_feasible(sweep.system, point) or state[held].any():
            continue
        jacobian = sweep.code.jacobian(state, values)
        if np.isfinite(block := jacobian[~held][:, ~held]).all():
            spectrum = np.linalg.eigvals(block)
            hyperbolic = abs(spectrum.real).min() > _HYPERBOLIC * abs(spectrum).max()
            if hyperbolic and spectrum.real.min() < 0 < spectrum.real.max():
                yield End(state, jacobian)


def distances_from(end: End, states: Floats, extents: Floats, sizes: Floats) -> Floats:
    """Of each of an orbit's `states`, as a share of its `extents`. `sizes` are the states' typical ones."""
    widest = np.minimum((extents / sizes).max(axis=-1, keepdims=True), 1)
    return np.asarray(
        abs((states - end.state) / np.maximum(extents, _LEAST_EXTENT * widest * sizes)).max(axis=1)
    )


class Route(NamedTuple):
    """How one saddle can lead to another."""

    held: Bools  # the states that are zero all the way
    conditions: int  # how many parameters must be tuned; none along an invariant axis, for instance


def route(sweep: Sweep, source: End, target: End, held: Bools) -> Route | None:
    """From the count of unstable directions within the face that it lies on. None if there can be none."""
    held = held | source.vanishing(sweep, held, -1) | target.vanishing(sweep, held, 1)
    if source.state[held].any() or target.state[held].any() or held.all():
        return None
    leaving, avoided = source.unstable(held), target.unstable(held)
    return Route(held, max(avoided - leaving + 1, 0)) if leaving and avoided < (~held).sum() else None


class Leg(NamedTuple):
    source: End
    target: End
    held: Bools
    times: Floats
    points: Floats  # in flow coordinates

    def solved(self, sweep: Sweep, position: Floats) -> Found | None:
        """With the parameter of a sweep set free, from the position at which the leg was run."""
        distinct, field = np.append(True, np.diff(self.times) > 0), Field(sweep, self.held)
        times, points = self.times[distinct], field.points(self.points[distinct])
        if len(times) < 4 or not np.isfinite(points).all():
            return None
        rows = np.linspace(0, len(times) - 1, max(_INTERVALS, len(times) // 16) + 1)
        mesh, ends = (
            np.interp(rows, np.arange(len(times)), times),
            np.array([self.source.state, self.target.state]),
        )
        absent, centres = field.logarithmic & (ends[:, field.free] == 0), flow_coordinates(sweep.system, ends)
        orbit = CubicSpline(times, points)(node_times(mesh))
        frame = Frame(field, mesh, absent, orbit, field.points(centres), position)
        rough = solve(frame, frame.guess, None, _PATIENCE)
        solution = rough and fitted(rough, Resolution(), patience=_PATIENCE)
        sure = solution and checked(solution, Resolution())
        return Found(sure[0], float(sure[1][0])) if sure else None
