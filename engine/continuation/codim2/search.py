"""Finding the curves of bifurcating equilibria, from one-parameter diagrams along lines of the plane."""

import itertools
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.codim2.equilibrium_curves import (
    BranchPointCurve,
    CurvePoint,
    CurveProblem,
    FoldCurve,
    HopfCurve,
    PeriodDoublingCurve,
    TranscriticalCurve,
)
from engine.continuation.codim2.events import Arc, CurveTracer
from engine.continuation.codim2.outline import outline
from engine.continuation.codim2.plane import curve_through, line_through
from engine.continuation.equilibria.corrector import examine
from engine.continuation.equilibria.events import Event
from engine.continuation.equilibria.faces import Face
from engine.continuation.equilibria.search import BranchSearch
from engine.continuation.locating import NotLocated, Step
from engine.continuation.results import Bifurcation, BifurcationCurve
from engine.continuation.stops import PartialReason, Stop
from engine.continuation.tracks import Track
from engine.dynamics.sweep import Sweep

_SAME_POSITION, _SAME_STATE = 1e-5, 1e-3  # of two special points; the second is relative
_TOLERANCE = 2e-7  # of the lines between a seasonal curve's points, in shares of the axes
_ALONG = 0.8  # the least cosine between a step and its ends' tangents, which a singular end may lack


class CurveSearch:
    """The curves of feasible equilibria."""

    def __init__(self, sweep: Sweep, budget: Budget) -> None:
        self.sweep, self.budget = sweep, budget
        self._outlines: dict[tuple[int, int], Floats] = {}
        self._traced: list[tuple[CurveTracer, Arc, tuple[Stop, Stop]]] = []
        self.reasons: set[PartialReason] = set()
        self._tracks: dict[tuple[type, int, int | None], list[Track]] = {}

    def along_line(self, along: int, fixed: float) -> None:
        position = np.full(2, fixed)
        search = BranchSearch(line_through(self.sweep, position, along), self.budget.portion(0, 0)).run()
        self.reasons |= search.reasons
        for event in search.events:
            if event.bifurcation and event.bifurcation.feasible:
                position[along] = event.point.unknowns[-1]
                self._from_event(event, position, along)

    def _problem(
        self, event: Event, position: Floats, along: int
    ) -> tuple[CurveProblem, Floats, object] | None:
        """The problem, the unknowns and the auxiliary with which to start from a special point."""
        assert event.bifurcation
        face, kind = Face(self.sweep, event.face.mask), event.bifurcation.kind
        unknowns = face.unknowns(event.point.facts.point, position)
        if event.normal_form:
            frequency = event.normal_form.frequency
            product = 2 - 2 * np.cos(frequency) if face.system.discrete else frequency**2
            return HopfCurve(face), unknowns, product
        if kind == "branch-point" and event.invader is None:
            problem, rows = BranchPointCurve(face), examine(face.system, face.chart, unknowns[None])[0][0]
            return problem, unknowns, problem.borders(rows, np.eye(2)[along])
        if kind == "branch-point" and event.invader in face.absent:
            return TranscriticalCurve(face, int(event.invader or 0)), unknowns, None
        simple = {"fold": FoldCurve, "period-doubling": PeriodDoublingCurve}.get(kind)
        return simple and (simple(face), unknowns, None)

    def _from_event(self, event: Event, position: Floats, along: int) -> None:
        if (setting := self._problem(event, position, along)) is None:
            return
        problem, unknowns, auxiliary = setting
        tracks = self._tracks.setdefault((type(problem), event.face.mask, event.invader), [])
        if any(track.holds(unknowns) for track in tracks):
            return
        start = problem.solve(unknowns, None, auxiliary)
        if start is None:
            self.reasons.add("start-failed")
            return
        tracer = CurveTracer(problem, self.budget)
        arc = tracer.trace(start)
        back = Arc([start], stop="closed") if arc.stop == "closed" else tracer.trace(start.reversed())
        whole = Arc(
            back.points[:0:-1] + arc.points,
            back.characters[::-1] + arc.characters,
            back.special + arc.special,
        )
        self.reasons.update(arc.reasons, back.reasons)
        tracks.append(Track(problem, whole.points))
        self._traced.append((tracer, whole, (back.stop, arc.stop)))

    def curves(self) -> Iterator[BifurcationCurve]:
        """Cut wherever their criticality changes, or an attractor becomes involved."""
        for tracer, arc, (first, last) in self._traced:
            positions, start = np.array([point.unknowns[-2:] for point in arc.points]), 0
            for (criticality, attracts), run in itertools.groupby(arc.characters):
                end = start + len(list(run))
                stops: tuple[Stop, Stop] = (
                    "codimension-two" if start else first,
                    "codimension-two" if end < len(arc.characters) else last,
                )
                kind, piece = tracer.problem.kind, positions[start : end + 1]
                if self.sweep.model.period:
                    pairs = itertools.pairwise(arc.points[start : end + 1])
                    piece = np.vstack([piece[:1], *(self._between(tracer, *pair) for pair in pairs)])
                yield curve_through(self.sweep, piece, kind, criticality, attracts, stops)
                start = end

    def _between(self, tracer: CurveTracer, first: CurvePoint, last: CurvePoint) -> Floats:
        """Positions after `first` up to `last`, so close that lines between them stay on the curve."""
        if (key := (id(first), id(last))) not in self._outlines:
            chord, self._outlines[key] = last.unknowns - first.unknowns, last.unknowns[None, -2:]
            ends = [each if each.tangent @ chord > 0 else each.reversed() for each in (first, last)]
            if min(each.tangent @ chord for each in ends) > _ALONG * np.linalg.norm(chord) > 0:
                with suppress(NotLocated):
                    self._outlines[key] = outline(self.sweep, Step(tracer.problem, *ends), _TOLERANCE)
        return self._outlines[key]

    def special_points(self) -> list[tuple[CurvePoint, Bifurcation]]:
        """Each once, though several curves may meet in it."""
        kept: list[tuple[CurvePoint, Bifurcation]] = []
        for tracer, arc, _ in self._traced:
            for point, new in arc.special:
                sizes = abs(np.array(new.state)) + tracer.face.scale
                if not any(
                    old.kind == new.kind
                    and abs(place.unknowns[-2:] - point.unknowns[-2:]).max() < _SAME_POSITION
                    and (abs(np.subtract(old.state, new.state)) < _SAME_STATE * sizes).all()
                    for place, old in kept
                ):
                    kept.append((point, new))
        return kept

    def hopf_seeds(self) -> Iterator[tuple[CurveTracer, CurvePoint]]:
        """Where the cycles may fold: beside each change of criticality, and spread along Hopf curves."""
        for tracer, arc, _ in self._traced:
            if tracer.problem.kind != "hopf":
                continue
            turning = [id(point) for point, each in arc.special if each.kind == "generalized-hopf"]
            places = [k for k, point in enumerate(arc.points) if id(point) in turning]
            picked = [k + offset for k in places for offset in (2, -2)]
            picked += [int(share * len(arc.points)) for share in (0.5, 0.15, 0.85)]
            for k in dict.fromkeys(picked):
                if 0 < k < len(arc.points) - 1 and k not in places:
                    yield tracer, arc.points[k]
