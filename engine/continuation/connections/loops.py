"""From a cycle that lingers beside saddles to the connecting orbits that it is turning into."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats
from engine.continuation.connections.legs import (
    NEAR_SADDLE,
    End,
    Found,
    Leg,
    distances_from,
    route,
    saddles_on,
)
from engine.dynamics.integrate.coordinates import own_units
from engine.dynamics.sweep import Sweep
from engine.model.program import FREE, ZERO

_CLOSE = 0.02  # a cycle that comes within this share of its extent is expected to turn into a connection
_APART = (0.1, 0.6)  # between two visits it goes ten times as far off as it comes near, within these limits
_MOST_VISITS = 6
_TRACE = 1e-3  # a state that stays below this share of its peak is absent from a leg
_AT_THE_END = 1e-5  # a connection this near to the cycle, in position, is the one that it turns into


class Visit(NamedTuple):
    row: int  # of the cycle, where it is nearest
    distance: float
    saddle: End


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

    def visits(self) -> list[Visit]:
        """Each passage beside a saddle, the nearest first."""
        sweep, values, found = self.sweep, self.sweep.at(self.position), []
        states = own_units(sweep.system, self.points[:-1])
        for saddle in saddles_on(sweep, values, self.held):
            distances = distances_from(saddle, states, np.ptp(states, axis=0), sweep.code.scale(values))
            order = np.roll(np.arange(len(states)), -int(distances.argmax()))
            apart = np.clip(10 * distances.min(), *_APART)
            for run in np.split(order, np.flatnonzero(distances[order] > apart)):
                if len(run) and distances[row := int(run[distances[run].argmin()])] < min(NEAR_SADDLE, apart):
                    found.append(Visit(row, float(distances[row]), saddle))
        return sorted(found, key=lambda visit: visit.distance)[:_MOST_VISITS]

    def legs(self, visits: list[Visit]) -> list[Leg]:
        """Those of a loop through these saddles that a parameter makes or breaks, if there can be one."""
        count, ring, found = len(self.times) - 1, sorted(visits, key=lambda visit: visit.row), []
        for (first, _, source), (last, _, target) in zip(ring, ring[1:] + ring[:1], strict=True):
            rows = np.arange(first, last + 1 + (count if last <= first else 0))
            times = self.times[rows % count] + (self.times[-1] - self.times[0]) * (rows // count)
            points = self.points[rows % count]
            absent = (self.sweep.system.kinds != FREE) & (source.state == 0) & (target.state == 0)
            faint = absent & (points.max(axis=0) < self.points.max(axis=0) + np.log(_TRACE))
            way = route(self.sweep, source, target, self.held | faint)
            if way is None or way.conditions > 1:
                return []
            if way.conditions:
                found.append(Leg(source, target, way.held, times, points))
        return found


def connections_of(loop: Loop) -> tuple[list[Found], bool]:
    """Those that were solved for, and whether one was expected.

    A cycle may pass a saddle that its loop will not, so the farthest visits are left out in turn, and the
    loop that closes nearest to the cycle is taken.
    """
    visits, best, least, expected = loop.visits(), list[Found](), np.inf, False
    for count in range(len(visits), 0, -1):
        legs = loop.legs(visits[:count])
        expected |= bool(legs) and visits[0].distance < _CLOSE
        found = [each for leg in legs if (each := leg.solved(loop.sweep, loop.position))]
        gaps = (float(abs(each.solution.position - loop.position).max()) for each in found)
        if (gap := max(gaps, default=np.inf)) < least:
            best, least = found, gap
        if least < _AT_THE_END:
            break
    return best, expected
