"""The bifurcation curves in two parameters, started from one-parameter diagrams along lines of the plane."""

import itertools
from collections.abc import Iterator, Mapping

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.codim2.cycle_folds import CycleFoldSearch, line_through
from engine.continuation.codim2.equilibrium_curves import (
    CrossingCurve,
    CurvePoint,
    ExchangeCurve,
    FlipCurve,
    FoldCurve,
    HopfCurve,
    RestCurve,
)
from engine.continuation.codim2.events import CurveWalker, Leg
from engine.continuation.diagram import BranchSearch
from engine.continuation.equilibria.corrector import examine
from engine.continuation.equilibria.events import Event
from engine.continuation.equilibria.faces import Face, working_sweep
from engine.continuation.results import Bifurcation, BifurcationCurve, CurveMap, Ending
from engine.continuation.tracks import Track
from engine.dynamics.sweep import Sweep
from engine.model.inputs import check_axis
from engine.model.schema import Axis, Model

_LINES = (0.5137, 0.2571, 0.7643, 0.0113, 0.9871)


def _values(sweep: Sweep, positions: Floats) -> Floats:
    return np.array([list(sweep.varied_values(position).values()) for position in positions])


class CurveSearch:
    """The curves of feasible equilibria."""

    def __init__(self, sweep: Sweep, budget: Budget) -> None:
        self.sweep, self.budget = sweep, budget
        self.walks: list[tuple[CurveWalker, Leg, tuple[Ending, Ending]]] = []
        self.partial = False
        self._tracks: dict[tuple[type, int, int | None], list[Track]] = {}

    def along_line(self, along: int, fixed: float) -> None:
        position = np.full(2, fixed)
        search = BranchSearch(line_through(self.sweep, position, along), self.budget.portion(0, 0)).run()
        self.partial |= search.partial
        for event in search.events:
            if event.bifurcation and event.bifurcation.feasible:
                position[along] = event.point.unknowns[-1]
                self._from_event(event, position, along)

    def _problem(self, event: Event, position: Floats, along: int) -> tuple[RestCurve, Floats, object] | None:
        """The problem, the unknowns and the memory with which to start from a special point."""
        assert event.bifurcation
        face, kind = Face(self.sweep, event.face.mask), event.bifurcation.kind
        unknowns = face.unknowns(event.point.facts.point, position)
        if event.oscillation:
            frequency = event.oscillation.frequency
            product = 2 - 2 * np.cos(frequency) if face.system.discrete else frequency**2
            return HopfCurve(face), unknowns, product
        if kind == "branch-point" and event.exchanged is None:
            problem, rows = CrossingCurve(face), examine(face.system, face.chart, unknowns[None])[0][0]
            return problem, unknowns, problem.borders(rows, np.eye(2)[along])
        if kind == "branch-point" and event.exchanged in face.absent:
            return ExchangeCurve(face, int(event.exchanged or 0)), unknowns, None
        simple = {"fold": FoldCurve, "period-doubling": FlipCurve}.get(kind)
        return simple and (simple(face), unknowns, None)

    def _from_event(self, event: Event, position: Floats, along: int) -> None:
        if (setting := self._problem(event, position, along)) is None:
            return
        problem, unknowns, memory = setting
        tracks = self._tracks.setdefault((type(problem), event.face.mask, event.exchanged), [])
        if any(track.holds(unknowns) for track in tracks):
            return
        start = problem.solve(unknowns, None, memory)
        if start is None:
            self.partial = True
            return
        walker = CurveWalker(problem, self.budget)
        leg = walker.walk(start)
        back = Leg([start], ending="closed") if leg.ending == "closed" else walker.walk(start.reversed())
        whole = Leg(
            back.points[:0:-1] + leg.points, back.styles[::-1] + leg.styles, back.special + leg.special
        )
        self.partial |= leg.lost or back.lost or bool({leg.ending, back.ending} & {"budget", "stalled"})
        tracks.append(Track(problem, whole.points))
        self.walks.append((walker, whole, (back.ending, leg.ending)))

    def curves(self) -> Iterator[BifurcationCurve]:
        """Cut wherever their style changes."""
        for walker, leg, (first, last) in self.walks:
            points, start = _values(self.sweep, np.array([p.unknowns[-2:] for p in leg.points])), 0
            for (criticality, attracts), run in itertools.groupby(leg.styles):
                stop = start + len(list(run))
                endings: tuple[Ending, Ending] = (
                    "codimension-two" if start else first,
                    "codimension-two" if stop < len(leg.styles) else last,
                )
                yield BifurcationCurve(
                    walker.problem.kind, points[start : stop + 1], criticality, attracts, endings
                )
                start = stop

    def special_points(self) -> list[tuple[CurvePoint, Bifurcation]]:
        """Each once, though several curves may meet in it."""
        kept: list[tuple[CurvePoint, Bifurcation]] = []
        for walker, leg, _ in self.walks:
            for point, new in leg.special:
                sizes = abs(np.array(new.state)) + walker.face.scale
                if not any(
                    old.kind == new.kind
                    and abs(place.unknowns[-2:] - point.unknowns[-2:]).max() < 1e-5
                    and (abs(np.subtract(old.state, new.state)) < 1e-3 * sizes).all()
                    for place, old in kept
                ):
                    kept.append((point, new))
        return kept

    def hopf_seeds(self) -> Iterator[tuple[CurveWalker, CurvePoint]]:
        """Where the cycles may fold: beside each change of criticality, and spread along Hopf curves."""
        for walker, leg, _ in self.walks:
            if walker.problem.kind != "hopf":
                continue
            turning = [id(point) for point, each in leg.special if each.kind == "generalized-hopf"]
            places = [k for k, point in enumerate(leg.points) if id(point) in turning]
            picked = [k + offset for k in places for offset in (2, -2)]
            picked += [int(share * len(leg.points)) for share in (0.5, 0.15, 0.85)]
            for k in dict.fromkeys(picked):
                if 0 < k < len(leg.points) - 1 and k not in places:
                    yield walker, leg.points[k]


def _cycle_curves(folds: CycleFoldSearch, anchors: list[Floats]) -> Iterator[BifurcationCurve]:
    """A curve that stops just short of a generalized Hopf point, one of the `anchors`, is joined to it."""
    for positions, attracts, endings in folds.curves:
        for end, ending in zip((0, -1), endings, strict=True):
            gaps = [float(abs(anchor - positions[end]).max()) for anchor in anchors]
            if ending == "codimension-two" and min(gaps, default=1.0) < 0.05:
                positions = np.insert(
                    positions, len(positions) if end else 0, anchors[np.argmin(gaps)], axis=0
                )
        if len(positions) > 1:
            yield BifurcationCurve("fold-of-cycles", _values(folds.sweep, positions), None, attracts, endings)


def curve_map(
    model: Model,
    parameters: Mapping[str, float],
    x: Axis,
    y: Axis,
    *,
    cycles: bool = True,
    budget: Budget | None = None,
) -> CurveMap:
    """The curves and their codimension-two points. Folds of `cycles` take longest and come last, so the
    budget's listener gets the rest as a preview."""
    budget, sweep = budget or Budget(90), working_sweep(model, parameters, [x, y])
    search, folds = CurveSearch(sweep, budget), CycleFoldSearch(sweep, budget)

    def result(partial: bool) -> CurveMap:
        special = search.special_points()
        anchors = [point.unknowns[-2:] for point, each in special if each.kind == "generalized-hopf"]
        curves = (*search.curves(), *_cycle_curves(folds, anchors))
        points = tuple(each for _, each in special)
        return CurveMap(check_axis(model, x), check_axis(model, y), curves, points, partial)

    for done, (fixed, along) in enumerate(itertools.product(_LINES, (0, 1)), 1):
        search.along_line(along, fixed)
        budget.report(0.03 * done)
    if cycles and not model.discrete and len(model.states) > 1:
        seeds = list(search.hopf_seeds())
        for done, seed in enumerate(seeds):
            budget.report(0.3 + 0.6 * done / len(seeds), result(True))
            folds.from_hopf(*seed)
        for position in () if seeds else itertools.product(_LINES[:3], repeat=2):
            folds.from_simulation(np.array(position), int(position[0] < position[1]))
    return result(search.partial or folds.partial or budget.spent)
