"""A square grid of labels, of which only some are computed. The others copy the nearest one of their group.

Cells are numbered row by row.
"""

import numpy as np

from engine.arrays import Bools, Ints
from engine.dynamics.attractors.refinement import UNKNOWN
from engine.jit import inner_kernel

_AROUND = np.array([(0, 0), (0, -1), (0, 1), (-1, 0), (1, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)])


@inner_kernel
def _claim(size: int, groups: Ints, cells: Ints, reach: int, gaps: Ints, origins: Ints) -> None:
    for cell in cells:
        row, column = cell // size, cell % size
        for j in range(max(row - reach, 0), min(row + reach + 1, size)):
            for i in range(max(column - reach, 0), min(column + reach + 1, size)):
                other, gap = j * size + i, (j - row) ** 2 + (i - column) ** 2
                if gap < gaps[other] and groups[other] == groups[cell]:
                    gaps[other], origins[other] = gap, cell


@inner_kernel
def _disputed(size: int, groups: Ints, lines: Ints, origins: Ints, labels: Ints, out: Ints) -> int:
    count, last = 0, len(lines) - 1
    for j in range(len(lines)):
        for i in range(len(lines)):
            cell = lines[j] * size + lines[i]
            if origins[cell] == cell:
                continue
            differs = origins[cell] < 0
            for row in range(max(j - 1, 0), min(j + 1, last) + 1):
                for column in range(max(i - 1, 0), min(i + 1, last) + 1):
                    other = lines[row] * size + lines[column]
                    if groups[other] == groups[cell] and origins[other] >= 0:
                        differs |= labels[origins[other]] != labels[origins[cell]]
            out[count] = cell
            count += differs
    return count


def _lines(size: int, stride: int) -> Ints:
    return np.append(np.arange(0, size - 1, stride), size - 1)


def lattice(size: int, stride: int) -> Ints:
    """Every `stride`-th cell of every `stride`-th row, and the last of each."""
    lines = _lines(size, stride)
    return (lines[:, None] * size + lines).ravel()


def tilted_lattice(size: int, share: int) -> Ints:
    """One in `share` cells of every row and column, so that no strip along an axis passes between them.

    It is square for a share that divides 65.
    """
    return np.flatnonzero((np.arange(size)[:, None] + 8 * np.arange(size)) % share == 0)


def on_border(labels: Ints) -> Bools:
    """The cells of a square grid that share a side with one of another label."""
    border = np.zeros(labels.shape, dtype=bool)
    for own, view in ((border, labels), (border.T, labels.T)):
        changes = view[1:] != view[:-1]
        own[1:] |= changes
        own[:-1] |= changes
    return border


class Samples:
    def __init__(self, size: int) -> None:
        self.size = size
        self.labels = np.full(size**2, UNKNOWN)  # of the computed cells
        self._groups = np.zeros(size**2, dtype=np.int64)
        self._origins, self._gaps = np.full(size**2, -1), np.full(size**2, 2 * size**2)

    def add(self, cells: Ints, labels: Ints, reach: int) -> None:
        """Cells up to `reach` away may copy these. Any that are still UNKNOWN are left out."""
        cells, labels = cells[labels != UNKNOWN], labels[labels != UNKNOWN]
        self.labels[cells] = labels
        _claim(self.size, self._groups, cells, reach, self._gaps, self._origins)

    def regroup(self, groups: Ints, reach: int) -> None:
        self._groups, self._origins[:], self._gaps[:] = groups, -1, 2 * self.size**2
        self.add(computed := np.flatnonzero(self.labels != UNKNOWN), self.labels[computed], reach)

    def missing(self, cells: Ints) -> Ints:
        return cells[self.labels[cells] == UNKNOWN]

    def filled(self) -> Ints:
        """Every cell's label: UNKNOWN where none of its group has been computed within reach."""
        return np.where(self._origins < 0, UNKNOWN, self.labels[self._origins])

    def disputed(self, stride: int) -> Ints:
        """The lattice's cells still to compute: without a label, or beside another in their group."""
        lines = _lines(self.size, stride)
        out = np.empty(len(lines) ** 2, dtype=np.int64)
        return out[: _disputed(self.size, self._groups, lines, self._origins, self.labels, out)]

    def sources(self, cells: Ints, stride: int) -> Ints:
        """For each cell, those that it and its eight neighbours on the lattice copy, its own first; or -1."""
        rows, columns = (
            np.clip(place[:, None] + stride * offsets, 0, self.size - 1)
            for place, offsets in zip(np.divmod(cells, self.size), _AROUND.T, strict=True)
        )
        return self._origins[rows * self.size + columns]
