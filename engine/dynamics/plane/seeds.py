"""What a cell hands on to its neighbours: a start that leads to each attractor but its stable equilibria."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.dynamics.attractors.limit_sets import ABSENT, CHAOS, CYCLE, PERIOD, POINT, UNDETERMINED
from engine.dynamics.roots.search import SPREAD
from engine.jit import inlined, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import DEEP, FREE

MOST_SEEDS = 6
# Entries of a seed: the attractor's code, a class of periods that tells cycles apart, the index of the probe
# that leads there, and if that is -1, from START on a packed start that does.
CODE, PERIOD_CLASS, PROBE, START = range(4)

_INVADER = 1e-8  # the share of its typical size at which an absent state is put back, to see if it invades
_JIGGLE = 1e-4  # takes a seed off any line of symmetry, where it would stay though repelled


class Seeds(NamedTuple):
    rows: Floats  # (cells, MOST_SEEDS, START + n)
    counts: Ints
    kinds: Ints  # a bit for each attractor, but the undetermined. Rarely, two share one.


def no_seeds(cells: int, n: int) -> Seeds:
    return Seeds(np.empty((cells, MOST_SEEDS, START + n)), *np.zeros((2, cells), np.int64))


@subroutine
def kinds_of(rows: Floats) -> int:
    bits = 0
    for k in range(len(rows)):
        code = int(rows[k, CODE])
        bits |= (code != UNDETERMINED) << 9 * (code >> 9) + code % 512 % 9
    return bits


@inlined
def moves(code: int) -> bool:
    """Whether it is a cycle, a torus or chaos."""
    return CYCLE <= code >> 9 <= CHAOS


@subroutine
def _slot(rows: Floats, count: int, code: float, period_class: float) -> int:
    """Where that attractor stands among the first `count` rows, or else `count`."""
    for k in range(count):
        if rows[k, CODE] == code and rows[k, PERIOD_CLASS] == period_class:
            return k
    return count


@subroutine
def gather_seeds(seeds: Seeds, sources: Ints, out: Floats) -> int:
    """One for each attractor that the `sources` have, from the first that has it. Returns their number.

    Cycles come first, since one that is confirmed ends the other orbits early, and the undetermined last.
    """
    count = 0
    for turn in range(3):
        for source in sources:
            for k in range(seeds.counts[source] if source >= 0 else 0):
                row = seeds.rows[source, k]
                kind = int(row[CODE]) >> 9
                due = turn == (0 if kind == CYCLE else 2 if kind == UNDETERMINED else 1)
                if due and count < len(out) and _slot(out, count, row[CODE], row[PERIOD_CLASS]) == count:
                    copy(row, out[count])
                    count += 1
    return count


@subroutine
def _start_beside(system: System, end: Floats, scale: Floats, out: Floats) -> None:
    for i in range(len(scale)):
        value, jiggle = end[POINT + i], _JIGGLE * (SPREAD[0, i] - 0.5)
        if system.kinds[i] == FREE:
            out[i] = value + jiggle * scale[i]
        elif int(end[ABSENT]) >> i & 1:
            out[i] = _INVADER * scale[i]
        else:
            out[i] = value if value < -DEEP else math.exp(value + jiggle)


@subroutine
def leave_seeds(
    system: System, scale: Floats, starts: Floats, probes: Ints, ends: Floats, reached: Ints, out: Floats
) -> int:
    """From the starts that were tried, with each one's index among the `probes`. Returns their number."""
    count = 0
    for k in range(len(ends)):
        code = reached[k]
        period_class = math.floor(2 * math.log2(ends[k, PERIOD]) + 0.5) if code >> 9 == CYCLE else 0
        slot = _slot(out, count, code, period_class)
        # A probe moves with the equilibria, so it makes a better seed than a start that is handed down.
        if code < 0 or slot == len(out) or (slot < count and (moves(code) or out[slot, PROBE] >= 0)):
            continue
        row, count = out[slot], max(count, slot + 1)
        row[CODE], row[PERIOD_CLASS], row[PROBE] = code, period_class, -1 if moves(code) else probes[k]
        if moves(code):
            _start_beside(system, ends[k], scale, row[START:])
        else:
            copy(starts[k], row[START:])
    return count
