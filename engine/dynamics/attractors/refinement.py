"""Labelling a grid from coarse to fine, computing only where the labels change."""

from collections.abc import Callable, Iterator

import numpy as np

from engine.arrays import Bools, Ints

UNKNOWN = -1


def _lines(count: int, stride: int) -> Ints:
    return np.unique(np.append(np.arange(0, count, stride), count - 1))


def _differs(labels: Ints) -> Bools:
    """For each block between four neighbouring entries, whether they are not all alike."""
    corner = labels[:-1, :-1]
    return (corner != labels[1:, :-1]) | (corner != labels[:-1, 1:]) | (corner != labels[1:, 1:])


def _beside_a_change(labels: Ints) -> Bools:
    blocks = np.pad(_differs(labels), 1)
    return blocks[:-1, :-1] | blocks[1:, :-1] | blocks[:-1, 1:] | blocks[1:, 1:]


def refine(
    count: int, coarsest: int, label: Callable[[Ints, Ints], Ints]
) -> Iterator[tuple[Ints, float, bool]]:
    """Yield a full `count` by `count` grid of labels after each pass, the share done, and if it is final.

    `label(rows, columns)` computes cells, giving UNKNOWN for any that it had no time for. The first pass has
    about `coarsest` cells a side. Later ones compute a cell only if it lies beside a different label,
    so a boundary is followed wherever it leads; the others copy a computed neighbour.
    """
    passes = max(0, int(np.log2(max(count - 1, 1) / coarsest) + 0.5))
    labels, computed = np.full((count, count), UNKNOWN), np.zeros((count, count), dtype=bool)
    for level in range(passes + 1):
        lines = _lines(count, 2 ** (passes - level))
        block = np.ix_(lines, lines)
        wanted = np.full((len(lines), len(lines)), level == 0)
        finished = True
        while finished:
            rows, columns = np.nonzero((wanted | _beside_a_change(labels[block])) & ~computed[block])
            if not len(rows):
                break
            rows, columns = lines[rows], lines[columns]
            found = label(rows, columns)
            done = found != UNKNOWN
            labels[rows[done], columns[done]], computed[rows[done], columns[done]] = found[done], True
            finished = bool(done.all())
        closest = lines[abs(np.arange(count)[:, None] - lines).argmin(axis=1)]
        labels = labels[np.ix_(closest, closest)]
        yield labels.copy(), (2 ** (level + 1) - 1) / (2 ** (passes + 1) - 1), finished and level == passes
        if not finished:
            return
