"""The equilibria over a plane of parameters, each continued from a neighbouring cell by Newton's method."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.budget import Budget
from engine.dynamics.attractors.census import LOW_STOCK, MOST_CODES, record_equilibria
from engine.dynamics.attractors.refinement import UNKNOWN
from engine.dynamics.plane.samples import Samples, on_border
from engine.dynamics.roots.completion import enough_roots
from engine.dynamics.roots.search import SAME_ROOT, SHORT, search_face, set_scale, solve_from
from engine.dynamics.roots.workspace import MOST_ROOTS, Roots, new_roots
from engine.dynamics.sweep import Sweep
from engine.jit import kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.evaluation import stock_capacity
from engine.model.program import HELD
from engine.parallel import in_chunks


class _Known(NamedTuple):
    """The roots of the cells solved so far. A face here names all the states that vanish together."""

    points: Floats
    faces: Ints
    spans: Ints  # for each cell: where its roots begin and end


class Plane(NamedTuple):
    """What kernels need to know of each cell."""

    values: Floats  # the parameters
    stock: int
    floors: Floats  # below which the stock has collapsed
    optional: int  # the mask of the states that have faces of their own
    known: _Known


@subroutine
def load_roots(plane: Plane, cell: int, roots: Roots) -> int:
    """Put a solved cell's roots in `roots`, and return their number."""
    first, end = plane.known.spans[cell, 0], plane.known.spans[cell, 1]
    for k in range(end - first):
        copy(plane.known.points[first + k], roots.points[k])
        roots.faces[k] = plane.known.faces[first + k] & plane.optional
    return int(end - first)


@subroutine
def _continue_face(
    system: System, parameters: Floats, r: Roots, face: int, known: _Known, sources: Ints, count: int
) -> tuple[int, int]:
    """Add the roots that the sources' lead to. Returns the new count, and the most that any source has."""
    most, tried = 0, 0
    for source in sources:
        if source < 0:
            continue
        own = 0
        for k in range(known.spans[source, 0], known.spans[source, 1]):
            own += known.faces[k] == face
        if tried >> min(own, 62) & 1:
            continue  # a nearer source had as many, and so most likely the same
        most, tried = max(most, own), tried | 1 << min(own, 62)
        for k in range(known.spans[source, 0], known.spans[source, 1]):
            if known.faces[k] == face:
                count = solve_from(system, parameters, r, face, known.points[k : k + 1], SAME_ROOT, count)
    return count, most


@kernel
def _continue_roots(
    system: System,
    plane: Plane,
    faces: Ints,
    cells: Ints,
    sources: Ints,
    search: bool,
    codes: Ints,
    found: _Known,
) -> None:
    """For each of the `cells`. A face is searched afresh if `search`, or if it has lost a root."""
    r, end = new_roots(len(system.kinds), plane.values.shape[1]), 0
    for row, cell in enumerate(cells):
        values, count = plane.values[cell], 0
        set_scale(system, values, r)
        for face in faces:
            first, most = count, MOST_ROOTS
            if system.kinked or not system.affine[face]:
                count, most = _continue_face(system, values, r, face, plane.known, sources[row], count)
            if search or count - first < most:
                count = search_face(system, values, r, face, SHORT, count)
        for k in range(count):
            copy(r.points[k], found.points[end + k])
            found.faces[end + k] = r.faces[k]
            r.faces[k] &= plane.optional
        found.spans[row, 0], found.spans[row, 1], end = end, end + count, end + count
        record_equilibria(system, values, r, count, plane.stock, plane.floors[cell], codes[row])


class EquilibriumField:
    """Labels each cell by its stable equilibria. `cells` has the parameter vectors of a square grid."""

    def __init__(self, sweep: Sweep, cells: Floats, threshold: float, budget: Budget) -> None:
        model, kinds = sweep.model, sweep.system.kinds.tolist()
        self._sweep, self._budget = sweep, budget
        stock = model.state_names.index(model.fishery.stock) if model.fishery else -1
        capacity = stock_capacity(model, dict(zip(model.parameter_names, cells.T, strict=True)))
        self.samples = Samples(math.isqrt(len(cells)))
        self._from_afar = np.zeros(len(cells), dtype=bool)
        self.codes: dict[bytes, int] = {}  # the label of each census
        optional = sum(1 << i for i, kind in enumerate(kinds) if kind >= HELD)
        self._faces = [face for face in range(optional, -1, -1) if not face & ~optional]
        floors = np.full(len(cells), threshold) * capacity
        self.plane = Plane(cells, stock, floors, optional, self._room(0, len(cells)))

    def search_thoroughly(self, cells: Ints) -> None:
        """These seed all the others, so they come first."""
        seeds: dict[int, tuple[Floats, list[int], list[int]]] = {}

        def work(part: slice) -> None:
            search = enough_roots(self._sweep, self.plane.values[cells[part.start]])
            faces = [search.whole_face(k) for k in range(search.count)]
            seeds[part.start] = search.roots.points[: search.count], faces, search.joint

        in_chunks(work, len(cells), 1, self._budget)
        for k, (points, faces, joint) in sorted(seeds.items()):
            self._faces += [face for face in joint if face not in self._faces]
            self._keep(
                cells[k : k + 1], _Known(points, np.array(faces, np.int64), np.array([[0, len(faces)]]))
            )
        self._solve(cells, cells[:, None].copy(), True, self.samples.size)

    def solve(self, cells: Ints, stride: int, search: bool = False) -> bool:
        """Those not yet solved, from neighbours `stride` away. True if that changes any label."""
        if not len(cells := self.samples.missing(cells)):
            return False
        copied = self.samples.filled()[cells]
        self._solve(cells, self.samples.sources(cells, stride), search, 2 * stride)
        return bool((self.samples.labels[cells] != copied).any())

    def _follow_borders(self, stride: int, budget: Budget) -> None:
        while len(cells := self.samples.disputed(stride)) and not budget.spent:
            self.solve(cells, stride)

    def settle(self, budget: Budget) -> None:
        """Follow every border. A cell on one that was solved from afar may lack its neighbours' roots."""
        self._follow_borders(2, budget)
        while not budget.spent:
            self._follow_borders(1, budget)
            border = on_border(self.samples.filled().reshape(self.samples.size, -1)).ravel()
            if not len(cells := np.flatnonzero(border & self._from_afar)):
                break
            self._solve(cells, self.samples.sources(cells, 1), False, 2)

    def tallies(self) -> tuple[Ints, Ints]:
        """For each cell: a label that takes no notice of the collapse threshold, and the count below it."""
        codes = np.array([np.frombuffer(each, np.int64) for each in self.codes], np.int64).reshape(
            -1, MOST_CODES
        )
        low, kinds = (codes >= 0) & (codes & LOW_STOCK > 0), dict[bytes, int]()
        labels = [kinds.setdefault(row.tobytes(), len(kinds)) for row in np.sort(codes - LOW_STOCK * low)]
        cells = self.samples.filled().reshape(self.samples.size, -1)
        return np.array([*labels, UNKNOWN], np.int64)[cells], np.append(low.sum(axis=1), 0)[cells]

    def _room(self, roots: int, cells: int) -> _Known:
        points = np.empty((roots, len(self._sweep.system.kinds)))
        return _Known(points, np.empty(roots, np.int64), np.zeros((cells, 2), np.int64))

    def _keep(self, cells: Ints, found: _Known) -> None:
        (points, faces, spans), end = self.plane.known, found.spans[-1, 1]
        spans[cells] = found.spans + len(faces)
        points, faces = (
            np.concatenate([points, found.points[:end]]),
            np.concatenate([faces, found.faces[:end]]),
        )
        self.plane = self.plane._replace(known=_Known(points, faces, spans))

    def _solve(self, cells: Ints, sources: Ints, search: bool, reach: int) -> None:
        codes, faces = np.empty((len(cells), MOST_CODES), np.int64), np.array(self._faces)
        done: dict[int, tuple[slice, _Known]] = {}

        def work(part: slice) -> None:
            found = self._room(MOST_ROOTS * len(cells[part]), len(cells[part]))
            _continue_roots(
                self._sweep.system, self.plane, faces, cells[part], sources[part], search, codes[part], found
            )
            end = found.spans[-1, 1]
            done[part.start] = part, _Known(found.points[:end].copy(), found.faces[:end].copy(), found.spans)

        in_chunks(work, len(cells), 16 if search else 64, self._budget)
        labels = np.full(len(cells), UNKNOWN)
        for _, (part, found) in sorted(done.items()):
            self._keep(cells[part], found)
            labels[part] = [self.codes.setdefault(row.tobytes(), len(self.codes)) for row in codes[part]]
        self._from_afar[cells] = reach > 2
        self.samples.add(cells, labels, reach)
