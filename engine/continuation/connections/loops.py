"""From a cycle that lingers beside saddles to the connecting orbits that it is turning into."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from engine.arrays import Bools, Floats
from engine.continuation.connections.collocation import node_times
from engine.continuation.connections.field import Field
from engine.continuation.connections.orbit import Frame, Solution, solve
from engine.continuation.connections.refinement import Resolution, checked, fitted
from engine.dynamics.integrate.coordinates import flow_coordinates, own_units
from engine.dynamics.roots.completion import enough_roots
from engine.dynamics.roots.faces import is_feasible, plain_states
from engine.dynamics.sweep import Sweep
from engine.model.program import FACTOR, FREE, ZERO

# Distances from a saddle, as shares of the cycle's extent.
_VISIT = 0.3  # a cycle that comes this near may be turning into a loop through it
_CLOSE = 0.02  # and one that comes this near is expected to
_APART = (0.1, 0.6)  # between two visits it goes ten times as far off as it comes near, within these limits
_MOST_VISITS = 6
_HYPERBOLIC = 1e-9  # the least real part of an eigenvalue, over the largest eigenvalue
_TRACE = 1e-3  # a state that stays below this share of its peak is absent from a leg
_INTERVALS = 40
_PATIENCE = 15
_AT_THE_END = 1e-5  # a connection this near to the cycle, in position, is the one that it turns into


class Visit(NamedTuple):
    row: int  # of the cycle, where it is nearest
    distance: float
    state: Floats
    jacobian: Floats


class Found(NamedTuple):
    solution: Solution
    error: float  # of the parameter, in its own units


@dataclass(frozen=True)
class Loop:
    """One turn of a cycle in flow coordinates, at a position in a sweep of one parameter."""

    sweep: Sweep
    position: Floats
    times: Floats
    points: Floats  # the last row repeats the first

    @property
    def held(self) -> Bools:
        return np.asarray(self.points.max(axis=0) <= ZERO)

    def _saddles(self) -> Iterator[tuple[Floats, Floats]]:
        """The hyperbolic ones on the cycle's face, each with its Jacobian."""
        sweep, values, free = self.sweep, self.sweep.at(self.position), ~self.held
        search = enough_roots(sweep, values)
        for point in search.roots.points[: search.count]:
            state = plain_states(sweep.code, point)
            jacobian = sweep.code.jacobian(state, values)
            on_face = is_feasible(sweep.system, point) and not state[self.held].any()
            if on_face and np.isfinite(block := jacobian[free][:, free]).all():
                spectrum = np.linalg.eigvals(block)
                hyperbolic = abs(spectrum.real).min() > _HYPERBOLIC * abs(spectrum).max()
                if hyperbolic and spectrum.real.min() < 0 < spectrum.real.max():
                    yield state, jacobian

    def visits(self) -> list[Visit]:
        """Each passage beside a saddle, the nearest first."""
        states, found = own_units(self.sweep.system, self.points[:-1]), []
        extents = np.ptp(states, axis=0)
        sizes = self.sweep.code.scale(self.sweep.at(self.position))
        extents = np.maximum(extents, 0.01 * sizes * min(1.0, (extents / sizes).max()))
        for state, jacobian in self._saddles():
            distances = abs((states - state) / extents).max(axis=1)
            order = np.roll(np.arange(len(states)), -int(distances.argmax()))
            apart = np.clip(10 * distances.min(), *_APART)
            for run in np.split(order, np.flatnonzero(distances[order] > apart)):
                if len(run) and distances[row := int(run[distances[run].argmin()])] < min(_VISIT, apart):
                    found.append(Visit(row, float(distances[row]), state, jacobian))
        return sorted(found, key=lambda visit: visit.distance)[:_MOST_VISITS]

    def _stretch(self, source: Visit, target: Visit) -> tuple[Floats, Floats]:
        """The times and points from one visit to the next."""
        count = len(self.times) - 1
        rows = np.arange(source.row, target.row + 1 + (count if target.row <= source.row else 0))
        times = self.times[rows % count] + (self.times[-1] - self.times[0]) * (rows // count)
        distinct = np.append(True, np.diff(times) > 0)
        return times[distinct], self.points[rows[distinct] % count]

    def _vanishing(self, visit: Visit, heading: int) -> Bools:
        """The states absent at a saddle and from every orbit that enters it, or at `heading` -1 leaves."""
        kinds = self.sweep.system.kinds
        absent, growth = (kinds != FREE) & (visit.state == 0) & ~self.held, np.diag(visit.jacobian).copy()
        if (joint := absent & (kinds < FACTOR)).any():  # stages or patches, which grow or fade together
            growth[joint] = np.linalg.eigvals(visit.jacobian[joint][:, joint]).real.max()
        return np.asarray(absent & (heading * growth > 0))

    def leg(self, source: Visit, target: Visit) -> Frame | None:
        """A guess at the connection between two visits, if one parameter can make or break it.

        That takes saddles with equally many unstable directions, within the face that the connection lies on.
        One along an invariant axis has more to leave by than to avoid, and so exists at any value.
        """
        times, points = self._stretch(source, target)
        ends = np.array([source.state, target.state])
        absent = (self.sweep.system.kinds != FREE) & (ends == 0)
        faint = absent.all(axis=0) & (points.max(axis=0) < self.points.max(axis=0) + np.log(_TRACE))
        held = self.held | faint | self._vanishing(source, -1) | self._vanishing(target, 1)
        if ends[:, held].any() or held.all() or len(times) < 4:
            return None
        unstable = {
            int((np.linalg.eigvals(v.jacobian[~held][:, ~held]).real > 0).sum()) for v in (source, target)
        }
        if len(unstable) > 1 or not 0 < min(unstable) < (~held).sum():
            return None
        field = Field(self.sweep, held)
        rows = np.linspace(0, len(times) - 1, max(_INTERVALS, len(times) // 16) + 1)
        mesh = np.interp(rows, np.arange(len(times)), times)
        orbit = CubicSpline(times, field.points(points))(node_times(mesh))
        centres = field.points(flow_coordinates(self.sweep.system, ends))
        return Frame(field, mesh, absent[:, field.free], orbit, centres, self.position)


def _solved(frame: Frame) -> Found | None:
    rough = solve(frame, frame.guess, None, _PATIENCE)
    solution = rough and fitted(rough, Resolution(), patience=_PATIENCE)
    sure = solution and checked(solution, Resolution())
    return Found(sure[0], float(sure[1][0])) if sure else None


def connections_of(loop: Loop) -> tuple[list[Found], bool]:
    """Those that were solved for, and whether one was expected.

    A cycle may pass a saddle that its loop will not, so the farthest visits are left out in turn, and the
    loop that closes nearest to the cycle is taken.
    """
    visits, best, least, expected = loop.visits(), list[Found](), np.inf, False
    for count in range(len(visits), 0, -1):
        ring = sorted(visits[:count], key=lambda visit: visit.row)
        legs = [leg for pair in zip(ring, ring[1:] + ring[:1], strict=True) if (leg := loop.leg(*pair))]
        expected |= bool(legs) and visits[0].distance < _CLOSE
        found = list(filter(None, map(_solved, legs)))
        gap = max(
            (float(abs(each.solution.position - loop.position).max()) for each in found), default=np.inf
        )
        if gap < least:
            best, least = found, gap
        if least < _AT_THE_END:
            break
    return best, expected
