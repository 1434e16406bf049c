"""The attractors of one cell: those that its neighbours have, continued, and those that probes reach."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.dynamics.attractors.census import MOST_PROBES, make_probes, record_attractors
from engine.dynamics.attractors.flows import MOST_STEPS, PROBE_TOLERANCE, classify_flow_orbits
from engine.dynamics.attractors.limit_sets import CYCLE, KIND, POINT, REASON, UNDETERMINED, WANDERING
from engine.dynamics.attractors.maps import BRIEF, classify_map_orbits
from engine.dynamics.periodic.convergence import ROUGH
from engine.dynamics.plane.equilibria import Plane, load_roots
from engine.dynamics.plane.seeds import (
    CODE,
    MOST_SEEDS,
    PROBE,
    START,
    Seeds,
    gather_seeds,
    kinds_of,
    leave_seeds,
    moves,
)
from engine.dynamics.roots.workspace import Roots, new_roots
from engine.jit import kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System

EVERY_PROBE = (1 << MOST_PROBES) - 1
INNER_PROBES = (
    1 << MOST_PROBES
)  # in a mask of probes: one beside each unstable equilibrium with all its states
_ROUGH_STEPS, _HASTY_STEPS = 7000, 1500


class _Trials(NamedTuple):
    """The starts tried in one cell."""

    starts: Floats
    probes: Ints  # each one's index among the probes, or -1
    ends: Floats
    reached: Ints


@kernel
def _follow(
    system: System,
    values: Floats,
    roots: Roots,
    count: int,
    stock: int,
    hasty: bool,
    length: int,
    t: _Trials,
    first: int,
    end: int,
) -> None:
    """Roughly. Orbits that are left open may need more digits, and get them until one stays open."""
    starts, ends = t.starts[first:end], t.ends[first:end]
    if system.discrete:
        return classify_map_orbits(system, values, roots, count, starts, stock, BRIEF, True, length, ends)
    steps = _HASTY_STEPS if hasty else _ROUGH_STEPS
    classify_flow_orbits(system, values, roots, count, starts, stock, ROUGH, steps, True, ends)
    for k in range(0 if hasty else end):
        if k >= first and t.ends[k, KIND] == UNDETERMINED and t.ends[k, REASON] != WANDERING:
            start, out = t.starts[k : k + 1], t.ends[k : k + 1]
            classify_flow_orbits(
                system, values, roots, count, start, stock, PROBE_TOLERANCE, MOST_STEPS, False, out
            )
        if t.ends[k, KIND] == UNDETERMINED:
            break
    return None


@subroutine
def _further_probes(seeds: Floats, reached: Ints, codes: Ints) -> int:
    """The probes that are called for by a lost seed, by an attractor that no seed foretold, or by none."""
    wanted = EVERY_PROBE if codes[0] < 0 else 0
    for code in reached:
        foretold = code < 0 or code == UNDETERMINED
        for k in range(len(seeds)):
            foretold |= seeds[k, CODE] == code
        wanted |= 0 if foretold else EVERY_PROBE
    for k in range(len(seeds)):
        expected = int(seeds[k, CODE])
        found = expected == UNDETERMINED
        for code in reached:
            found |= code == expected
        if not found:  # a seed may have overshot a cycle that lies close to its basin's edge
            wanted |= INNER_PROBES if expected >> 9 == CYCLE else 0 if moves(expected) else EVERY_PROBE
    return wanted


@kernel
def take_census(
    system: System,
    plane: Plane,
    start: Floats,
    hasty: bool,
    length: int,
    cells: Ints,
    sources: Ints,
    chosen: Ints,
    seeds: Seeds,
    own: Seeds,
    codes: Ints,
    reasons: Ints,
) -> None:
    """Follow the seeds of each cell's `sources`, and the probes in its mask in `chosen`.

    Fills its `codes`, its `own` seeds and a bit mask of the `reasons` why any start is undetermined.
    `length` is a map's `round_length`.
    """
    n, room = len(start), MOST_SEEDS + MOST_PROBES
    t = _Trials(
        np.empty((room, n)), np.empty(room, np.int64), np.empty((room, POINT + n)), np.empty(room, np.int64)
    )
    roots, probes = new_roots(n, plane.values.shape[1]), np.empty((MOST_PROBES, n))
    given = np.empty((MOST_SEEDS, START + n))
    for row, cell in enumerate(cells):
        values, count = plane.values[cell], load_roots(plane, cell, roots)
        total, inner = make_probes(system, values, roots, count, start, probes)
        seeded = gather_seeds(seeds, sources[row], given)
        first, end, wanted, left = 0, seeded, chosen[row], (1 << total) - 1
        for k in range(seeded):
            t.probes[k] = min(int(given[k, PROBE]), total - 1)
            copy(given[k, START:] if t.probes[k] < 0 else probes[t.probes[k]], t.starts[k])
            left &= ~(1 << t.probes[k]) if t.probes[k] >= 0 else left
        for turn in range(3):
            wanted = (wanted | (inner if wanted & INNER_PROBES else 0)) & left
            for k in range(total):
                if wanted >> k & 1:
                    copy(probes[k], t.starts[end])
                    t.probes[end], end = k, end + 1
            if turn and end == first:
                break
            _follow(system, values, roots, count, plane.stock, hasty, length, t, first, end)
            record_attractors(
                system,
                values,
                roots,
                count,
                t.ends[:end],
                plane.stock,
                plane.floors[cell],
                codes[row],
                t.reached,
            )
            first, left = end, left & ~wanted
            wanted = _further_probes(given[:seeded], t.reached[:end], codes[row])
        own.counts[row] = leave_seeds(
            system, roots.scale, t.starts, t.probes, t.ends[:end], t.reached, own.rows[row]
        )
        own.kinds[row] = kinds_of(own.rows[row, : own.counts[row]])
        for k in range(end):
            reasons[row] |= (t.ends[k, KIND] == UNDETERMINED) << int(t.ends[k, REASON])
