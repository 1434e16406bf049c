"""Finding and following the branches of equilibria along one parameter.

Branches start from a search for all equilibria at many parameter values, and from every branch point.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.equilibria.branch import EquilibriumPoint, EquilibriumProblem
from engine.continuation.equilibria.events import Event, EventFinder, is_uneventful
from engine.continuation.equilibria.faces import Face
from engine.continuation.follower import Follower
from engine.continuation.locating import NotLocated
from engine.continuation.results import Bifurcation, Branch, endings_of
from engine.continuation.stops import PartialReason, Stop, partial_reasons
from engine.continuation.tracks import Track
from engine.dynamics.roots.completion import MODEST_EFFORT, enough_roots
from engine.dynamics.roots.search import THOROUGH
from engine.dynamics.sweep import Sweep

# Round values are where models are degenerate, so none of these positions is round.
_POSITIONS = (*((0.4472 + 0.6180339887 * np.arange(21)) % 1).tolist(), 1.3e-3, 0.9987, 1.7e-5, 0.999983)
_QUICK = 32  # starts on each face
_FLAT_POSITION, _FLAT_STATE = 1e-10, 0.1  # how near a branch point rounding can turn a steep branch back
_MOST_BRANCHES = 300
_MOST_DEGENERATE = 2  # positions at which equilibria may fail to be isolated by chance
_OFF_BRANCH_POINT = 3e-4  # how far along a new branch its start is moved, clear of the singularity
_SAME_POSITION, _SAME_STATE = 1e-7, 1e-5  # of two special points; the second is relative


class BranchSearch:
    """After `run`, `events` holds the special points of all `branches`, each once for each branch on it."""

    def __init__(self, sweep: Sweep, budget: Budget) -> None:
        self.sweep, self.budget = sweep, budget
        self.branches: list[Branch] = []
        self.events: list[Event] = []
        self.reasons: set[PartialReason] = set()
        self._problems: dict[int, EquilibriumProblem] = {}
        self._tracks: dict[int, list[Track]] = {}
        self._failed: list[tuple[int, Floats]] = []  # seeds; another may yet lead through them

    def run(self) -> "BranchSearch":
        degenerate, thorough = 0, False
        for done, position in enumerate(_POSITIONS):
            search = enough_roots(self.sweep, self.sweep.at([position]), THOROUGH if thorough else _QUICK)
            if not done or thorough:
                # The quick search serves for as long as the homotopy shows that it misses nothing.
                found = search.count
                search.solve(MODEST_EFFORT if not self.budget.spent else 0)
                thorough = thorough or search.count > found
            roots, count = search.roots, search.count
            degenerate += not search.isolated
            if search.full:
                self.reasons.add("branch-limit")
            self._grow(
                (search.whole_face(k), roots.points[k], position) for k in range(count) if roots.isolated[k]
            )
            self.budget.report((done + 1) / len(_POSITIONS))
        if degenerate > _MOST_DEGENERATE:
            self.reasons.add("not-isolated")
        if not all(self._is_followed(*seed) for seed in self._failed):
            self.reasons.add("start-failed")
        self.events = [event for event in self.events if not _is_false_fold(event, self.events)]
        return self

    def _is_followed(self, mask: int, unknowns: Floats) -> bool:
        return any(track.holds(unknowns) for track in self._tracks.setdefault(mask, []))

    def bifurcations(self) -> tuple[Bifurcation, ...]:
        return tuple(_merged(self.events))

    def _grow(self, seeds: Iterable[tuple[int, Floats, float]]) -> None:
        """Follow each seed that lies on no known branch, and the branches that cross it."""
        queue = deque((*seed, False) for seed in seeds)
        while queue:
            mask, point, position, on_branch_point = queue.popleft()
            if mask not in self._problems:
                self._problems[mask] = EquilibriumProblem(Face(self.sweep, mask))
            problem = self._problems[mask]
            unknowns = problem.face.unknowns(point, [position])
            if problem.bounds.escape(unknowns) or self._is_followed(mask, unknowns):
                continue
            start = problem.start(unknowns)
            if start and on_branch_point:
                side = start.tangent * (1 if (position < 0.5) == (start.tangent[-1] > 0) else -1)
                start = problem.solve(start.unknowns + _OFF_BRANCH_POINT * side, side)
            if start is None and not on_branch_point:
                self._failed.append((mask, unknowns))
            if start is None or not 0 <= start.unknowns[-1] <= 1:
                continue
            if (spent := self.budget.spent) or len(self.branches) >= _MOST_BRANCHES:
                self.reasons.add(self.budget.why_spent() if spent else "branch-limit")
                return
            known = len(self.events)
            self._follow(problem, start)
            queue.extend((*lead, True) for event in self.events[known:] for lead in event.leads_to)

    def _follow(self, problem: EquilibriumProblem, start: EquilibriumPoint) -> None:
        points, special, last = self._one_way(problem, start)
        first: Stop = last
        if last != "closed" and (back := problem.reverse(start)):
            earlier, earlier_special, first = self._one_way(problem, back)
            points, special = earlier[:0:-1] + points, earlier_special[:0:-1] + special
        self.reasons.update(partial_reasons((first, last)))
        self._tracks[problem.face.mask].append(Track(problem, points))
        if len(points) > 1:
            self.branches.append(_branch(problem.face, points, special, (first, last)))

    def _one_way(
        self, problem: EquilibriumProblem, start: EquilibriumPoint
    ) -> tuple[list[EquilibriumPoint], list[bool], Stop]:
        """The points from `start` to an end, and which of them are special."""
        points, special = [start], [False]
        follower = Follower(problem, start, self.budget)
        for before, after in follower:
            if not is_uneventful(problem.face, before, after):
                self._add_events(EventFinder(problem, before, after), points, special)
            if not problem.is_released(after):
                points.append(after)
                special.append(False)
        return points, special, follower.stop

    def _add_events(self, finder: EventFinder, points: list[EquilibriumPoint], special: list[bool]) -> None:
        """With a plain point between any two."""
        try:
            events = finder.events()
            for k, event in enumerate(events):
                if k and (event.share - events[k - 1].share) * finder.step.length > _SAME_POSITION:
                    points.append(finder.step.at((event.share + events[k - 1].share) / 2))
                    special.append(False)
                points.append(event.point)
                special.append(True)
            self.events += events
        except NotLocated:
            self.reasons.add("not-located")


def _branch(
    face: Face, points: list[EquilibriumPoint], special: list[bool], stops: tuple[Stop, Stop]
) -> Branch:
    states = face.states(np.array([point.facts.point for point in points]))
    growth = np.array([point.test_functions for point in points])[:, : states.shape[1]].max(axis=1)
    has_jacobian = not np.isnan(growth).all()
    growth[special] = 0.0
    stable = growth[:-1] + growth[1:] < 0
    feasible = (states[:-1] + states[1:])[:, face.signed].min(axis=1, initial=0) >= 0
    return Branch(
        name=face.name,
        absent=face.absent_names,
        values=np.array([face.sweep.axes[0].value(point.unknowns.item(-1)) for point in points]),
        states=states,
        stable=np.append(stable, stable[-1]),
        feasible=np.append(feasible, feasible[-1]),
        has_jacobian=has_jacobian,
        endings=endings_of(stops),
        stops=stops,
    )


def _is_false_fold(event: Event, events: list[Event]) -> bool:
    """Whether it is a fold at the very parameter value of a branch point close by, as rounding makes."""
    if event.bifurcation is None or event.bifurcation.kind != "fold":
        return False
    state = np.array(event.bifurcation.state)
    return any(
        other.bifurcation
        and other.bifurcation.kind == "branch-point"
        and abs(other.point.unknowns[-1] - event.point.unknowns[-1]) < _FLAT_POSITION
        and (abs(state - other.bifurcation.state) < _FLAT_STATE * event.face.scale).all()
        for other in events
    )


def _merged(events: list[Event]) -> list[Bifurcation]:
    """Each point once, though every branch through it reports it."""
    kept: list[tuple[float, Bifurcation]] = []
    for event in events:
        if (new := event.bifurcation) is None:
            continue
        position, sizes = float(event.point.unknowns[-1]), abs(np.array(new.state)) + event.face.scale
        for k, (place, old) in enumerate(kept):
            near = (
                abs(place - position) < _SAME_POSITION
                and (abs(np.subtract(old.state, new.state)) < _SAME_STATE * sizes).all()
            )
            if near and old.kind == new.kind:
                subtype = "pitchfork" if new.subtype == "pitchfork" else old.subtype or new.subtype
                names = tuple(sorted({*old.branches, *new.branches}))
                changes = old.changes_stability or new.changes_stability
                kept[k] = place, replace(old, subtype=subtype, branches=names, changes_stability=changes)
                break
        else:
            kept.append((position, new))
    ordered = [point for _, point in sorted(kept, key=lambda pair: pair[0])]
    return [point for point in ordered if point.kind != "border" or point.changes_stability]
