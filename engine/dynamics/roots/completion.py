"""Going on from the first search for equilibria, until there is reason to think that none is left."""

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.dynamics.results import Completeness
from engine.dynamics.roots.faces import joint_faces
from engine.dynamics.roots.homotopy import effort, path_ends
from engine.dynamics.roots.index import index_agrees
from engine.dynamics.roots.polynomials import Polynomial, numerators, on_face
from engine.dynamics.roots.search import (
    SAME_ROOT,
    THOROUGH,
    find_roots,
    place_starts,
    search_face,
    solve_from,
)
from engine.dynamics.roots.workspace import MOST_ROOTS, new_roots
from engine.dynamics.seasons.period_map import PeriodMap
from engine.dynamics.sweep import Sweep
from engine.model.program import FACTOR, FREE, HELD, SINGULAR, ZERO

# The homotopy's `effort` over all faces: about a fifth of a second, and a few seconds.
MODEST_EFFORT, FULL_EFFORT = 8_000, 100_000
_SEASONAL_ATTEMPTS = 12  # each step of Newton's method integrates a whole period
_CROWDED = 4  # roots on one face
_LEAST_STARTS, _STARTS_PER_ROOT, _MOST_ROUNDS = 200, 8, 12
_ROUGH = 1e-4  # Newton's method scatters about a multiple root, so nearer roots than this are not new


class RootSearch:
    """The roots at one parameter point. The first search is quick, and each method may add to it."""

    def __init__(
        self, sweep: Sweep, values: Floats, attempts: int = THOROUGH, room: int = MOST_ROOTS
    ) -> None:
        self.sweep, self.values = sweep, values
        attempts = min(attempts, _SEASONAL_ATTEMPTS) if sweep.model.period else attempts
        self.roots = new_roots(len(sweep.model.states), len(values))
        if room > MOST_ROOTS:
            self.roots = self.roots._replace(
                points=np.zeros((room, len(self.roots.scale))),
                faces=np.zeros(room, np.int64),
                isolated=np.zeros(room, np.bool_),
            )
        if isinstance(sweep.code, PeriodMap):
            self._polish(0, find_roots(sweep.code.rough().system, values, self.roots, attempts))
        else:
            self.count = find_roots(sweep.system, values, self.roots, attempts)
        self.joint = joint_faces(sweep.model, sweep.code, values)
        for face in self.joint:
            known = self.count
            self.count = search_face(sweep.system, values, self.roots, face, attempts, known)
            self.roots.faces[known : self.count] &= self._optional

    def _polish(self, first: int, count: int) -> None:
        """The roots from `first` on, which a rough search found. A degenerate one stays as it is."""
        roots, self.count = self.roots, first
        units = np.where(self.sweep.system.kinds == SINGULAR, 1.0, roots.scale)
        rough = (each[first:count].copy() for each in (roots.points, roots.faces, roots.isolated))
        for point, face, isolated in zip(*rough, strict=True):
            self._solve_from(int(face), point[None], SAME_ROOT)
            if not (abs(self._on(face) - point) < 10 * _ROUGH * units).all(axis=1).any():
                roots.points[self.count], roots.faces[self.count] = point, face
                roots.isolated[self.count], self.count = isolated, self.count + 1

    @property
    def _optional(self) -> int:
        """The states that have faces of their own. A root's face names no others."""
        return sum(1 << i for i, kind in enumerate(self.sweep.system.kinds.tolist()) if kind >= HELD)

    def whole_face(self, index: int) -> int:
        """A root's face, with the states that vanish together there."""
        face = int(self.roots.faces[index])
        if not self.joint:
            return face
        zero = face | sum(1 << i for i, value in enumerate(self.roots.points[index].tolist()) if value == 0)
        return next((face | joint for joint in self.joint if not joint & ~zero), face)

    def crowded_faces(self) -> list[int]:
        """Those with so many feasible roots that the first search may well have missed some."""
        faces = self.roots.faces[: self.count].tolist()
        if len(faces) - len(set(faces)) < _CROWDED - 1:
            return []
        kinds = self.sweep.system.kinds
        feasible = (self.roots.points[: self.count, (kinds > FREE) & (kinds < SINGULAR)] >= 0).all(axis=1)
        return np.flatnonzero(np.bincount(self.roots.faces[: self.count][feasible]) >= _CROWDED).tolist()

    @property
    def full(self) -> bool:
        return self.count == len(self.roots.points)

    @property
    def isolated(self) -> bool:
        return bool(self.roots.isolated[: self.count].all())

    def _faces(self) -> list[int]:
        """Those on which one solve is not exact."""
        system, optional = self.sweep.system, self._optional
        faces = (
            face for face in range(min(optional, 2 ** len(system.kinds) - 2), -1, -1) if not face & ~optional
        )
        return [face for face in faces if system.kinked or not system.affine[face]]

    def _on(self, face: int) -> Floats:
        return self.roots.points[: self.count][self.roots.faces[: self.count] == face]

    def search_on(self, faces: list[int], patience: int = 1, budget: Budget | None = None) -> bool:
        """Rounds of new starts on each face, until `patience` in a row find nothing. False if cut short."""
        random, ended = np.random.default_rng(patience), True
        for face in faces:
            dry = 0
            for _ in range(_MOST_ROUNDS + patience):
                if dry == patience or (budget and budget.spent):
                    break
                known, before = self._on(face), self.count
                starts = random.random((_LEAST_STARTS + _STARTS_PER_ROOT * len(known), len(self.roots.scale)))
                place_starts(self.sweep.system, self.roots.scale, face, known, starts)
                if isinstance(code := self.sweep.code, PeriodMap):
                    system = code.rough().system
                    self._polish(
                        before, solve_from(system, self.values, self.roots, face, starts, _ROUGH, before)
                    )
                else:
                    self._solve_from(face, starts, _ROUGH)
                dry = dry + 1 if self.count == before else 0
            ended = ended and dry == patience
        return ended and not self.full

    def _systems(self) -> list[tuple[int, list[int], list[Polynomial]]] | None:
        """For each face that may have a root: its present states and its polynomials. Or None."""
        sweep, kinds, faces = self.sweep, self.sweep.system.kinds, self._faces()
        if sweep.model.period:
            return None
        whole = numerators(sweep.model, sweep.named(self.values), self.roots.scale) if faces else []
        if whole is None:
            return None
        systems, nonzero = [], (kinds >= FACTOR).tolist()
        for face in faces:
            present = [i for i in range(len(kinds)) if not face >> i & 1]
            system = [on_face(whole[i], present, nonzero) for i in present]
            if not any(len(each) == 1 and not any(max(each)) for each in system):  # a constant is never zero
                systems.append((face, present, system))
        return systems

    def solve(self, most_effort: int, budget: Budget | None = None) -> bool:
        """By homotopy, if the equations are rational and that is affordable. True if no root is left."""
        systems = self._systems()
        if systems is None or not all(all(system) for _, _, system in systems):
            return False
        if sum(effort(system) for _, _, system in systems) > most_effort:
            return False
        complete = True
        for face, present, system in systems:
            if budget and budget.spent:
                return False
            ends = path_ends(system)
            self._add(face, present, ends.simple, SAME_ROOT)
            self._add(face, present, ends.singular, _ROUGH)
            complete = complete and ends.accounted
        return complete and self.isolated and not self.full

    def _add(self, face: int, present: list[int], shares: Floats, apart: float) -> None:
        """From the present states, each as a share of its typical size."""
        singular = self.sweep.system.kinds == SINGULAR
        states = np.zeros((len(shares), len(singular)))
        states[:, present] = shares * self.roots.scale[present]
        with np.errstate(all="ignore"):
            starts = np.where(singular, np.where(states == 0, ZERO, np.log(states)), states)
        self._solve_from(face, starts[np.isfinite(starts).all(axis=1)], apart)

    def _solve_from(self, face: int, starts: Floats, apart: float) -> None:
        self.count = solve_from(self.sweep.system, self.values, self.roots, face, starts, apart, self.count)

    def _index_agrees(self) -> bool | None:
        """Faces that hold only in part are left out, since roots elsewhere on them are not kept."""
        kinds = self.sweep.system.kinds.tolist()
        partial = sum(1 << i for i, kind in enumerate(kinds) if kind != FACTOR)
        checks = {
            face: index_agrees(self.sweep.code, self.values, face, self._on(face))
            for face in self._faces()
            if not face & partial
        }
        return False if False in checks.values() else None if None in checks.values() else True

    def complete(self, budget: Budget, most_effort: int = FULL_EFFORT) -> Completeness:
        """Do all that can be done, and say what that shows."""
        ended = self.search_on(self._faces(), 2, budget)
        if self.solve(most_effort, budget):
            return "complete"
        if not ended:
            return "incomplete"
        agrees = self._index_agrees() if self.isolated else None
        if agrees is False and self.search_on(self._faces(), 20, budget):
            agrees = self._index_agrees()
        return "searched" if agrees is None else "index-checked" if agrees else "incomplete"


def enough_roots(
    sweep: Sweep, values: Floats, attempts: int = THOROUGH, room: int = MOST_ROOTS
) -> RootSearch:
    """As quick as the first search, unless that finds so many roots that there may well be more."""
    search = RootSearch(sweep, values, attempts, room)
    if faces := search.crowded_faces():
        search.search_on(faces)
    return search
