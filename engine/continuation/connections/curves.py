"""Curves of connecting orbits, from Bogdanov-Takens points, families of cycles and loops of saddles."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.codim2.equilibrium_curves import CurvePoint
from engine.continuation.codim2.plane import curve_through, line_through
from engine.continuation.connections.field import Field
from engine.continuation.connections.loops import connections_of
from engine.continuation.connections.manifolds import EDGE, closing_legs
from engine.continuation.connections.orbit import Frame, Solution, solve
from engine.continuation.connections.polyline import distance_to, miss, polyline
from engine.continuation.connections.problem import ConnectionCurve, ConnectionPoint, curve_point
from engine.continuation.connections.refinement import Resolution, fitted
from engine.continuation.connections.search import attracts, kind_of, slow_ends
from engine.continuation.connections.takens import beside_takens_point
from engine.continuation.cycles.families import Family
from engine.continuation.follower import Follower
from engine.continuation.results import Bifurcation, BifurcationCurve, BifurcationKind
from engine.continuation.stops import PartialReason, Stop, partial_reasons
from engine.dynamics.sweep import Sweep

# Distances in the plane, in shares of the axes.
_ON_CURVE, _AT_END, _NEAR_ANCHOR = 1e-5, 2e-3, 0.02
_SAME_LOOP = 0.6  # a loop of saddles this near to a known curve is taken for that curve's
_ON_EDGE = 1e-8
_MOST_MISS = 1e-6  # of an arc over two steps; over one it is about sixteen times less
_MOST_HALVINGS = 4
_PATIENCE = 6


@dataclass
class _Traced:
    kind: BifurcationKind
    line: Floats
    attracts: bool
    stops: tuple[Stop, Stop]

    def holds(self, solution: Solution) -> bool:
        """The last short stretch before an end in the plane counts too."""
        ends = self.line[[0, -1]][[stop != "range" for stop in self.stops]]
        near = (abs(ends - solution.position).max(axis=1) < _AT_END).any()
        return self.kind == kind_of(solution) and (
            near or distance_to(self.line, solution.position) < _ON_CURVE
        )


def _headings(points: list[ConnectionPoint]) -> tuple[Floats, Floats]:
    """The positions, and the unit tangents there."""
    tangents = np.array([point.tangent[-2:] for point in points])
    positions = np.array([point.facts.position for point in points])
    return positions, tangents / (np.linalg.norm(tangents, axis=1, keepdims=True) + 1e-300)


class ConnectionCurveSearch:
    def __init__(self, sweep: Sweep, budget: Budget) -> None:
        self.sweep, self.budget = sweep, budget
        self.reasons: set[PartialReason] = set()
        self._traced: list[_Traced] = []
        self._anchors: list[Floats] = []

    def from_takens_points(self, special: list[tuple[CurvePoint, Bifurcation]]) -> None:
        points = [(at.unknowns[-2:], each.state) for at, each in special if each.kind == "bogdanov-takens"]
        self._anchors = [position for position, _ in points]
        for position, state in () if self.budget.spent else points:
            start, expected = beside_takens_point(self.sweep, np.array(state), position)
            if start:
                self._follow(start, False)
            elif expected:
                self.reasons.add("start-failed")

    def from_family(self, family: Family, position: Floats, along: int) -> None:
        """The family lies on the line through `position` along one axis."""
        for end in () if self.budget.spent else slow_ends(family):
            found, expected = connections_of(end.loop)
            if end.endless and expected and not found:
                self.reasons.add("connection-unsolved")
            for each in found:
                place = np.where(np.arange(2) == along, each.solution.position, position)
                if start := self._in_plane(each.solution, place, along):
                    self._follow(start, end.endless and end.stable)

    def from_saddles(self) -> None:
        """At the plane's corners, the middles of its edges and its centre."""
        for position in map(np.array, itertools.product((EDGE, 0.5, 1 - EDGE), repeat=2)):
            legs = [] if self.budget.spent else closing_legs(self.sweep, self.sweep.at(position))
            for leg, along in itertools.product(legs, (0, 1)):
                kind = "homoclinic" if leg.source is leg.target else "heteroclinic"
                if any(c.kind == kind and distance_to(c.line, position) < _SAME_LOOP for c in self._traced):
                    continue
                found = leg.solved(line_through(self.sweep, position, along), position[[along]])
                if found and abs(found.solution.position[0] - 0.5) < 0.5 + _ON_EDGE:
                    place = np.where(np.arange(2) == along, found.solution.position, position)
                    if start := self._in_plane(found.solution, place, along):
                        self._follow(start, False)

    def _in_plane(self, solution: Solution, place: Floats, along: int) -> Solution | None:
        """A connection beyond the end of its line may yet cross that edge of the plane elsewhere."""
        old, outside = solution.frame, abs(place[along] - 0.5) > 0.5
        field, (orbit, centres, _) = Field(self.sweep, old.field.held), old.split(solution.unknowns)
        units = old.field.units / field.units
        frame = Frame(field, old.mesh, old.absent, orbit * units, centres * units, place.clip(0, 1))
        hold = along if outside else 1 - along
        found = solve(
            frame, frame.guess, np.eye(1, len(frame.guess), len(frame.guess) - 2 + hold)[0], _PATIENCE
        )
        found = found and fitted(found, Resolution(), hold)
        if found is None and abs(place[along] - 0.5) < 0.5 + _ON_EDGE:
            self.reasons.add("start-failed")
        return found if found and abs(found.position - 0.5).max() < 0.5 + _ON_EDGE else None

    def _follow(self, solution: Solution, stable: bool) -> None:
        if known := [each for each in self._traced if each.holds(solution)]:
            known[0].attracts |= stable
            return
        start = curve_point(solution)
        forward, last = self._one_way(start)
        backward, first = ([start], last) if last == "closed" else self._one_way(start.reversed())
        points = [*(point.reversed() for point in backward[:0:-1]), *forward]
        line = polyline(self.sweep, *_headings(points))
        for end, stop in zip((0, -1), (first, last), strict=True):
            gaps = [float(abs(anchor - line[end]).max()) for anchor in self._anchors]
            if stop == "codimension-two" and min(gaps, default=1.0) < _NEAR_ANCHOR:
                line = np.insert(line, len(line) if end else 0, self._anchors[np.argmin(gaps)], axis=0)
        self.reasons.update(partial_reasons((first, last)))
        stable = stable or any(attracts(point.facts) for point in points)
        self._traced.append(_Traced(kind_of(solution), line, stable, (first, last)))

    def _one_way(self, start: ConnectionPoint) -> tuple[list[ConnectionPoint], Stop]:
        """Each point is on a mesh of its own."""
        problem = ConnectionCurve()
        steps = list(follower := Follower(problem, start, self.budget))
        points, last = [before for before, _ in steps] or [start], None
        if follower.stop == "closed":
            last = start
        elif steps and follower.stop not in partial_reasons([follower.stop]):
            on_edge = np.flatnonzero(abs(steps[-1][1].facts.position - 0.5) > 0.5 - 1e-12)
            last = problem.refitted(steps[-1][1], int(on_edge[0]) if len(on_edge) else None)
        return self._filled(problem, [*points, last] if last else points), follower.stop

    def _filled(self, problem: ConnectionCurve, points: list[ConnectionPoint]) -> list[ConnectionPoint]:
        """With more points solved for, wherever the arcs between them would stray."""
        for _ in range(_MOST_HALVINGS):
            positions, headings = _headings(points)
            loose = {0} if len(points) == 2 else set()
            for k in range(len(points) - 2):
                if miss(positions[k : k + 3], headings[k : k + 3]) > _MOST_MISS:
                    loose |= {k, k + 1}
            if not loose or self.budget.spent:
                break
            for k in sorted(loose, reverse=True):
                point, gap = points[k], float(np.linalg.norm(positions[k + 1] - positions[k]))
                step = min(gap / float(np.linalg.norm(point.tangent[-2:])), problem.longest_step(point)) / 2
                middle = problem.correct(point, point.unknowns + step * point.tangent, point.normal)
                if middle := middle and problem.refitted(middle):
                    ahead = (middle.facts.position - positions[k]) @ (
                        positions[k + 1] - middle.facts.position
                    )
                    points[k + 1 : k + 1] = [middle] if ahead > 0 else []
        return points

    def curves(self) -> Iterator[BifurcationCurve]:
        for each in self._traced:
            if len(each.line) > 1:
                yield curve_through(self.sweep, each.line, each.kind, None, each.attracts, each.stops)
