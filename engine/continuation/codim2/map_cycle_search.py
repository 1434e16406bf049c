"""Finding the borders of a map's stable cycles in two parameters.

A cycle that simulation finds is followed along a straight line until it is lost. The border there is traced
to its corners, and on from each corner.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy.ndimage import convolve

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.codim2.map_cycle_curves import BEYOND, FLIP, PRESENT, MapCycleCurve
from engine.continuation.codim2.outline import crosses, outline
from engine.continuation.codim2.plane import curve_through
from engine.continuation.connections.polyline import distance_to
from engine.continuation.cycles.map_branch import MapPoint, present_states
from engine.continuation.cycles.map_samples import Samples, sample_cycles
from engine.continuation.follower import Follower
from engine.continuation.locating import NotLocated, Step
from engine.continuation.results import BifurcationCurve, BifurcationKind
from engine.continuation.stops import PartialReason, Stop, partial_reasons
from engine.dynamics.sweep import Sweep
from engine.model.schema import Axis

_SIDE, _SEASONAL_SIDE = 128, 16  # of the grid of samples. A step of a seasonal model is a whole integration.
_SHORT_PERIOD = 6  # a longer cycle's region must hold three samples together, or it is a mere streak in chaos
_NEIGHBOURS = ((1, 0), (-1, 0), (0, 1), (0, -1))
_MOST_CURVES = 400
_MOST_KINKS = 40  # that one straight line crosses
_TOLERANCE = 2e-7  # of the lines between a curve's points, in shares of the axes
_SAME_CURVE, _SAME_CORNER, _SAME_HEADING = 3e-6, 1e-6, 1e-2
_FIRST_STEP = 2e-5  # away from a corner or a kink
_SPLIT = 4e-3  # of the first cycle beside a doubling
_BESIDE_LINE = 0.1  # of the grid's side: so near to a line that met no border at once, no other is tried


@dataclass
class _Arc:
    """One way along a curve."""

    last: MapPoint
    positions: list[Floats] = field(default_factory=list)
    stop: Stop = "point-limit"
    at_corner: bool = False


@dataclass
class _Borders:
    """What is known for one period."""

    lines: list[tuple[BifurcationKind, Floats]] = field(default_factory=list)
    departures: list[tuple[BifurcationKind, Floats, Floats]] = field(default_factory=list)  # corner, heading

    def holds(self, kind: BifurcationKind, position: Floats) -> bool:
        return any(kind == own and distance_to(line, position) < _SAME_CURVE for own, line in self.lines)

    def leaves(self, kind: BifurcationKind, corner: Floats, heading: Floats) -> bool:
        return any(
            kind == own
            and abs(corner - place).max() < _SAME_CORNER
            and abs(heading - way).max() < _SAME_HEADING
            for own, place, way in self.departures
        )

    def part(self, one: Floats, other: Floats) -> bool:
        """Whether a border passes between two positions."""
        return any(crosses(line, one, other) for _, line in self.lines)


class MapCurveSearch:
    def __init__(self, sweep: Sweep, budget: Budget) -> None:
        self.sweep, self.budget = sweep, budget
        self.curves: list[BifurcationCurve] = []
        self.reasons: set[PartialReason] = set()
        self._borders: defaultdict[int, _Borders] = defaultdict(_Borders)
        self._pending: list[Callable[[], object]] = []

    def from_samples(self, drawn: Sequence[Axis]) -> Iterator[float]:
        """Short periods first. Yields the share done before each."""
        side = _SEASONAL_SIDE if self.sweep.model.period else _SIDE
        both = [
            sample_cycles(self.sweep, drawn, side, False, self.budget),
            sample_cycles(self.sweep, drawn, side // 2, True, self.budget),
        ]
        periods = np.unique(np.concatenate([each.periods[each.periods > 1] for each in both])).tolist()
        for done, period in enumerate(periods):
            yield done / len(periods)
            for samples in both:
                self._around(samples, period)

    def _around(self, samples: Samples, period: int) -> None:
        """From each sample of a period toward each neighbour of another, unless a border lies between."""
        tried: list[tuple[int, int, int, int]] = []
        padded = np.pad(samples.periods, 1, mode="edge")
        own = samples.periods == period
        if period > _SHORT_PERIOD:
            own &= convolve(own.astype(int), np.ones((3, 3), int), mode="constant") >= 3
        for (i, j), (di, dj) in itertools.product(np.argwhere(own).tolist(), _NEIGHBOURS):
            if padded[i + 1 + di, j + 1 + dj] == period or self.budget.spent:
                continue
            here, there = samples.positions[i, j], samples.positions[i + di, j + dj]
            heading = np.array([di, dj], dtype=float)
            if self._borders[period].part(here, there) or any(
                each[2:] == (di, dj) and math.dist(each[:2], (i, j)) < _BESIDE_LINE * len(own)
                for each in tried
            ):
                continue
            self._from_states(samples.tails[i, j, -period:], here, heading)
            while self._pending and not self.budget.spent:
                self._pending.pop(0)()
            if not self._borders[period].part(here, there):
                tried.append((i, j, di, dj))

    def _from_states(self, states: Floats, position: Floats, heading: Floats) -> None:
        """A guess that is no stable cycle of this period was a slow transient, and is dropped."""
        present = present_states(self.sweep, states)
        if not present.any():
            return
        problem = MapCycleCurve(self.sweep, len(states), present, None)
        guess = problem.unknowns(states, position)
        problem = problem.along(problem.pieces_at(guess, 0.0)[0], position, heading)
        start = problem.solve(guess, np.append(np.zeros(len(guess) - 2), heading))
        if start is None or problem.least_gap(start.unknowns) < _SPLIT / 10:
            return
        if (present_states(self.sweep, start.facts.states) != present).any():
            self._from_states(start.facts.states, position, heading)  # without a state that was dying out
        elif start.test_functions.min() > 0:
            self._to_border(problem, start)

    def _to_border(self, problem: MapCycleCurve, start: MapPoint) -> None:
        """Along a line, and over any kinks that the cycle survives."""
        for _ in range(_MOST_KINKS):
            arc = self._follow(problem, start)
            corner, heading = arc.last.unknowns, start.tangent[-2:] / np.linalg.norm(start.tangent[-2:])
            if not arc.at_corner:
                if arc.stop == "meets-branch" and problem.period % 2 == 0 and problem.period > 2:
                    # Simulation may have missed the cycle that this one doubled from.
                    half = arc.last.facts.states[: problem.period // 2]
                    self._pending.append(partial(self._from_doubling, half, corner[-2:], heading))
                return
            across = np.append(np.zeros(len(corner) - 2), heading)
            for sides in problem.pieces_at(corner) if arc.stop == "kink" else ():
                other = problem.along(sides, corner[-2:], heading)
                beyond = other.solve(corner + _FIRST_STEP * across, across)
                if beyond and beyond.test_functions.min() > 0:
                    problem, start = other, beyond
                    break
            else:
                self._through(problem, corner)
                return

    def _through(self, problem: MapCycleCurve, unknowns: Floats) -> None:
        """Trace the border through a point that is no corner."""
        for curve, tangent in problem.borders_at(unknowns):
            if self._borders[curve.period].holds(curve.kind, unknowns[-2:]):
                continue
            start = curve.solve(unknowns, tangent)
            if start and start.test_functions.min() > 0:
                self._trace(curve, start, None)

    def _from_corner(self, problem: MapCycleCurve, corner: Floats) -> None:
        for (curve, tangent), sign in itertools.product(problem.borders_at(corner), (1, -1)):
            if self._borders[curve.period].leaves(curve.kind, corner[-2:], _heading(sign * tangent)):
                continue
            start = curve.solve(corner + sign * _FIRST_STEP * tangent, sign * tangent)
            if start and start.test_functions.min() > 0 and _in_plane(start):
                self._borders[curve.period].departures.append(
                    (curve.kind, corner[-2:], _heading(sign * tangent))
                )
                self._trace(curve, start, corner[-2:])

    def _from_doubling(self, states: Floats, position: Floats, heading: Floats) -> None:
        """From near a doubling, into the region of the cycle that doubles."""
        curve = MapCycleCurve(self.sweep, len(states), present_states(self.sweep, states), None)
        guess = curve.unknowns(states, position)
        curve = MapCycleCurve(self.sweep, curve.period, curve.present, curve.pieces_at(guess, 0.0)[0], FLIP)
        if found := curve.solve(guess, np.append(np.zeros(len(guess) - 2), [heading[1], -heading[0]])):
            self._through(curve, found.unknowns)
            self._from_states(found.facts.states, found.unknowns[-2:] + _FIRST_STEP * heading, heading)

    def _doubled(self, curve: MapCycleCurve, point: MapPoint) -> None:
        """Across a doubling, to the far border of the doubled cycles, which the samples may have missed."""
        sides = None if curve.sides is None else np.tile(curve.sides, (2, 1))
        position, along = point.unknowns[-2:], _heading(point.tangent)
        problem = MapCycleCurve(self.sweep, 2 * curve.period, curve.present, sides)
        problem = problem.along(sides, position, np.array([along[1], -along[0]]))
        twice = problem.unknowns(np.tile(point.facts.states, (2, 1)), position)
        if (across := problem.splitting(twice)) is not None:
            start = problem.solve(twice + _SPLIT / 2 * across, across)
            if start and start.test_functions.min() > 0 and _in_plane(start):
                self._to_border(problem, start)

    def _trace(self, curve: MapCycleCurve, start: MapPoint, corner: Floats | None) -> None:
        """Both ways, or away from the `corner` that `start` lies just past."""
        if len(self.curves) >= _MOST_CURVES:
            self.reasons.add("branch-limit")
            return
        borders, arcs = self._borders[curve.period], [self._follow(curve, start)]
        if corner is not None:
            back = _Arc(start, [corner[None]], "codimension-two" if curve.sides is None else "kink")
        elif arcs[0].stop == "closed":
            back = _Arc(start, stop="closed")
        else:
            arcs.append(back := self._follow(curve, start.reversed()))
        earlier = [each[::-1] for each in back.positions[::-1]]
        positions, stops = (
            np.vstack([*earlier, start.unknowns[-2:], *arcs[0].positions]),
            (back.stop, arcs[0].stop),
        )
        self.reasons.update(partial_reasons(stops))
        borders.lines.append((curve.kind, positions))
        for arc in arcs:
            if arc.at_corner:
                borders.departures.append((curve.kind, arc.last.unknowns[-2:], -_heading(arc.last.tangent)))
                self._pending.append(partial(self._from_corner, curve, arc.last.unknowns))
        if curve.zero == FLIP and curve.period <= _SHORT_PERIOD:
            self._pending.append(partial(self._doubled, curve, start))
        if len(positions) > 1:
            drawn = curve_through(self.sweep, positions, curve.kind, None, True, stops)
            self.curves.append(replace(drawn, period=curve.period * (2 if curve.zero == FLIP else 1)))

    def _follow(self, problem: MapCycleCurve, start: MapPoint) -> _Arc:
        """Until a margin reaches zero."""
        arc, follower = _Arc(start), Follower(problem, start, self.budget)
        for before, after in follower:
            margin = None
            try:
                # Locating one zero may show that another margin had been lost before it.
                while (lost := np.flatnonzero(after.test_functions < (0 if margin is None else -1e-8))).size:
                    first, last = before.test_functions[lost], after.test_functions[lost]
                    margin = int(lost[(first / (first - last)).argmin()])
                    zero = Step(problem, before, after).zero(partial(_margin, margin))
                    after = zero.point
                    if not zero.smooth:
                        break
            except NotLocated:
                arc.stop = "no-convergence"
                return arc
            arc.last = after
            if not problem.line:
                arc.positions.append(outline(self.sweep, Step(problem, before, after), _TOLERANCE))
            if margin is not None:
                arc.stop = (
                    "kink" if margin >= BEYOND else "boundary" if margin == PRESENT else "codimension-two"
                )
                arc.at_corner = margin != PRESENT
                return arc
        arc.stop = follower.stop
        return arc


def _margin(index: int, point: MapPoint) -> float:
    return float(point.test_functions[index])


def _heading(tangent: Floats) -> Floats:
    return np.asarray(tangent[-2:] / (np.linalg.norm(tangent[-2:]) + 1e-300))


def _in_plane(point: MapPoint) -> bool:
    return bool((abs(point.unknowns[-2:] - 0.5) <= 0.5).all())
