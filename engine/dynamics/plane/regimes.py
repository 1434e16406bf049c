"""The regime of every cell of a plane, from as few simulations as will settle it.

The stable equilibria are cheap, and are known for every cell first. Among cells that share them, the other
attractors are probed for on a lattice, and then continued from cell to cell as far as they go.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.budget import Budget
from engine.dynamics.attractors.census import MOST_CODES
from engine.dynamics.attractors.maps import round_length
from engine.dynamics.attractors.outcomes import UNDETERMINED_OUTCOME, name_regime, reasons_in
from engine.dynamics.attractors.refinement import UNKNOWN
from engine.dynamics.plane.cell import EVERY_PROBE, INNER_PROBES, take_census
from engine.dynamics.plane.equilibria import EquilibriumField
from engine.dynamics.plane.samples import Samples, lattice, on_border, tilted_lattice
from engine.dynamics.plane.seeds import Seeds, no_seeds
from engine.dynamics.results import Reason, Regime
from engine.dynamics.sweep import Sweep
from engine.parallel import in_chunks

_LATTICE = 16  # blocks along a side
# By the lattice's stride: one cell in so many is searched for new equilibria, and in so many solved.
_SHARES = {1: (1, 1), 2: (5, 1), 4: (13, 5), 8: (65, 13)}
_QUARTER = EVERY_PROBE // 0b1111  # every fourth bit
_SLIVER = 3  # a label with at most so many of the nine cells around one of its own


class RegimeField:
    """`cells` has the parameter vectors of a square grid. If `hasty`, hard cells are skipped."""

    def __init__(
        self, sweep: Sweep, cells: Floats, threshold: float, budget: Budget, hasty: bool = False
    ) -> None:
        self._sweep, self._budget, self._hasty = sweep, budget, hasty
        self.equilibria = EquilibriumField(sweep, cells, threshold, budget)
        self._for_borders = budget  # of the equilibria
        self._size = self.equilibria.samples.size
        self._stride = 2 ** max(0, int(np.log2((self._size - 1) / _LATTICE) + 0.5))
        self._samples, self._groups = Samples(self._size), np.full(len(cells), UNKNOWN)
        self._start = np.array([state.start for state in sweep.model.states], dtype=float)
        self._seeds = no_seeds(len(cells), len(self._start))
        self._tried = np.zeros(len(cells), np.int64)  # the kinds of all the seeds that a cell was given
        self._labels: dict[tuple[bytes, int], int] = {}  # by codes and reasons
        self._reasons: dict[Regime, set[Reason]] = {}

    def fill(self) -> Iterator[float]:
        """Do all the work, and yield the share done after each pass. Ends early if the budget does."""
        size, stride, equilibria = self._size, self._stride, self.equilibria
        searched, solved = _SHARES[min(stride, max(_SHARES))]
        equilibria.search_thoroughly(lattice(size, 4 * stride))
        equilibria.solve(tilted_lattice(size, searched), 2 * stride, search=True)
        equilibria.solve(np.union1d(tilted_lattice(size, solved), lattice(size, stride)), stride)
        self._settle_equilibria()
        probes = 0 if stride > 1 else EVERY_PROBE
        self._examine(lattice(size, 4 * stride), 4 * stride, EVERY_PROBE)
        self._examine_groups()
        self._examine(lattice(size, 2 * stride), 2 * stride, probes, quarter=True)
        yield 0.2
        self._examine(lattice(size, stride), stride, probes, quarter=True)
        self._examine(self._spread(self._border_cells(), stride), stride, INNER_PROBES)
        yield from self._follow_borders()
        while len(cells := self._samples.missing(self._beside_slivers())) and not self._budget.spent:
            self._examine(cells, 1, EVERY_PROBE)
            self._follow(1)
        while not self._budget.spent and self._take_census(self._untried(), 1):
            self._follow(1)

    def outline(self, for_borders: Budget) -> None:
        """The least that makes a picture: the stable equilibria, and one census for each set of them."""
        self._for_borders = for_borders
        size, stride, equilibria = self._size, self._stride, self.equilibria
        equilibria.search_thoroughly(np.array([size // 4, 3 * size // 4]) * (size + 1))
        equilibria.solve(lattice(size, 4 * stride), size // 2, search=True)
        equilibria.solve(lattice(size, stride), 2 * stride)
        self._settle_equilibria()
        self._examine_groups()

    def sharpen(self) -> None:
        """After `outline`, with the cheapest steps first, for a budget that is not expected to last."""
        size, stride = self._size, self._stride
        self._examine(lattice(size, 8 * stride), size, quarter=True)
        self._examine(lattice(size, 4 * stride), 4 * stride, quarter=True)
        self._follow(2 * stride)
        for _ in self._follow_borders():
            pass

    def picture(self) -> tuple[list[Regime], Ints]:
        """The regimes so far, and each cell's index among them, or UNKNOWN."""
        regimes = [replace(each, reasons=tuple(sorted(why))) for each, why in self._reasons.items()]
        return regimes, self._samples.filled().reshape(self._size, self._size)

    def _settle_equilibria(self) -> None:
        self.equilibria.settle(self._for_borders)
        self._groups = self.equilibria.samples.filled()
        self._samples.regroup(self._groups, self._size if self._hasty else 2 * self._stride)

    def _examine_groups(self) -> None:
        self._examine(self._spread(np.arange(self._size**2), self._size), self._size, EVERY_PROBE)

    def _follow_borders(self) -> Iterator[float]:
        for level in range(self._stride.bit_length()):
            yield 0.4 + 0.6 * (2**level - 1) / (2 * self._stride - 1)
            self._follow(self._stride >> level)

    def _follow(self, stride: int) -> None:
        """Wherever two regimes meet, each one's attractors are continued into the other."""
        while not self._budget.spent and self._examine(self._samples.disputed(stride), stride):
            pass

    def _border_cells(self) -> Ints:
        """Where the stable equilibria change. Cycles are born there, and may not go far."""
        return np.flatnonzero(on_border(self._groups.reshape(self._size, self._size)))

    def _spread(self, cells: Ints, tile: int) -> Ints:
        """The most central one for each set of stable equilibria, in each square of that side."""
        rows, columns = np.divmod(cells, self._size)
        keys = (self._groups[cells] * self._size + rows // tile) * self._size + columns // tile
        _, first, members, counts = np.unique(keys, True, True, True)
        gaps = np.hypot(*(each - (np.bincount(members, each) / counts)[members] for each in (rows, columns)))
        return cells[np.lexsort((gaps, members))[np.cumsum(counts) - counts]] if len(first) else cells

    def _beside_slivers(self) -> Ints:
        """A regime thinner than a cell shows only here and there along a border, so the rest is probed."""
        size, labels = self._size, self._samples.filled().reshape(self._size, self._size)
        decided = [UNDETERMINED_OUTCOME not in regime.outcomes for regime in self._reasons]
        border, near = self._border_cells(), np.zeros((size, size), dtype=bool)
        groups, reach = self._groups.reshape(size, size), self._stride
        for cell in border[self._samples.labels[border] != UNKNOWN].tolist():
            j, i = divmod(cell, size)
            around = np.s_[max(j - 1, 0) : j + 2, max(i - 1, 0) : i + 2]
            alike = (labels[around] == labels[j, i]).sum()
            if alike <= _SLIVER and alike < (groups[around] == groups[j, i]).sum() and decided[labels[j, i]]:
                window = np.s_[max(j - reach, 0) : j + reach + 1, max(i - reach, 0) : i + reach + 1]
                near[window] |= groups[window] == groups[j, i]
        return border[near.ravel()[border]]

    def _untried(self) -> Ints:
        """The cells that were computed before a neighbour turned out to have some further attractor."""
        kinds = self._seeds.kinds.reshape(self._size, self._size).copy()
        for view in (kinds, kinds.T):
            view[1:] |= view[:-1]
            view[:-1] |= view[1:]
        cells = np.flatnonzero((self._samples.labels != UNKNOWN) & (kinds.ravel() & ~self._tried != 0))
        self._tried[cells] |= kinds.flat[cells]
        return cells

    def _examine(self, cells: Ints, stride: int, probes: int = 0, quarter: bool = False) -> bool:
        """As `_take_census`, for those not yet computed."""
        cells = self._samples.missing(cells)
        if self.equilibria.solve(cells, min(stride, 2)):
            self._settle_equilibria()
        return self._take_census(
            cells[self.equilibria.samples.labels[cells] != UNKNOWN], stride, probes, quarter
        )

    def _take_census(self, cells: Ints, stride: int, probes: int = 0, quarter: bool = False) -> bool:
        """With seeds from neighbours `stride` away. False if that labelled no cell.

        `probes` is a mask. `quarter` adds a quarter of them, which neighbours on the lattice take in turn.
        """
        if not len(cells):
            return False
        sources, spacing = self._samples.sources(cells, stride), max(stride, self._stride)
        rows, columns = (each // spacing for each in np.divmod(cells, self._size))
        chosen = (_QUARTER << (2 * rows + columns + rows // 2) % 4) * quarter | probes
        chosen[sources.max(axis=1) < 0] = EVERY_PROBE
        codes, reasons = np.empty((len(cells), MOST_CODES), np.int64), np.full(len(cells), -1)
        common = self._sweep.system, self.equilibria.plane, self._start, self._hasty
        own = no_seeds(len(cells), len(self._start))

        def work(part: slice) -> None:
            reasons[part] = 0
            given = cells[part], sources[part], chosen[part], self._seeds
            take_census(
                *common,
                round_length(self._sweep.model),
                *given,
                Seeds(own.rows[part], own.counts[part], own.kinds[part]),
                codes[part],
                reasons[part],
            )

        in_chunks(work, len(cells), 1 if self._hasty else min(1 + len(cells) // 24, 8), self._budget)
        self._tried[cells] |= (
            np.bitwise_or.reduce(self._seeds.kinds[sources] * (sources >= 0), axis=1) | own.kinds
        )
        self._seeds.rows[cells], self._seeds.counts[cells], self._seeds.kinds[cells] = own
        labels = np.array(
            [self._label(*each) for each in zip(codes, reasons.tolist(), strict=True)], np.int64
        )
        self._samples.add(cells, labels, self._size if self._hasty else 2 * spacing)
        return bool((labels != UNKNOWN).any())

    def _label(self, codes: Ints, reasons: int) -> int:
        """`reasons` is a mask, or -1 for a cell that has not had its turn."""
        if reasons < 0 or (self._hasty and (reasons or codes[0] < 0)):
            return UNKNOWN
        if (key := (codes.tobytes(), reasons)) not in self._labels:
            regime, why = name_regime(self._sweep.model, codes), reasons_in(reasons)
            if not regime.outcomes:
                regime, why = Regime((UNDETERMINED_OUTCOME,)), {"only-unstable"}
            self._reasons.setdefault(regime, set()).update(why)
            self._labels[key] = list(self._reasons).index(regime)
        return self._labels[key]
