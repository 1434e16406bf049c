"""Kernels that list the attractors at each of many parameter points.

An attractor is coded as kind << 9 | low stock << 8 | absent mask, and a point's codes are sorted.
"""

import math

import numpy as np

from engine.arrays import Floats, Ints
from engine.dynamics.attractors.capture import Targets, find_targets
from engine.dynamics.attractors.limit_sets import ABSENT, EQUILIBRIUM, KIND, POINT, ROOT
from engine.dynamics.roots.search import SHORT, SPREAD, find_roots, set_scale
from engine.dynamics.roots.stability import ATTRACTING, REPELLING, WEAK_FOCUS
from engine.dynamics.roots.workspace import Roots, new_roots
from engine.jit import kernel, subroutine
from engine.model.compiled import System
from engine.model.program import FREE, SINGULAR

MOST_CODES = 8
MOST_PROBES = 24
LOW_STOCK = 1 << 8


@subroutine
def _record(codes: Ints, code: int, most: int) -> None:
    """Insert a code in order, unless it stands `most` times already. Free slots hold -1."""
    copies = 0
    for other in codes:
        copies += other == code
    for slot in range(len(codes) if copies < most else 0):
        if code > codes[slot]:
            code, codes[slot] = codes[slot], code


@subroutine
def _equilibrium_code(system: System, point: Floats, absent: int, stock: int, floor: float) -> int:
    size = math.exp(point[stock]) if system.kinds[stock] != FREE else point[stock]
    return EQUILIBRIUM << 9 | (stock >= 0 and size < floor) << 8 | absent


@subroutine
def _record_stable(system: System, targets: Targets, stock: int, floor: float, codes: Ints) -> None:
    for slot in range(len(codes)):
        codes[slot] = -1
    for k in range(len(targets.radii)):
        if targets.stability[k] == ATTRACTING:
            _record(codes, _equilibrium_code(system, targets.points[k], targets.absent[k], stock, floor), 2)


@kernel
def _targets(system: System, parameters: Floats, roots: Roots, count: int) -> Targets:
    return find_targets(system, parameters, roots, count, np.zeros(len(roots.scale), np.bool_))


@kernel
def record_equilibria(
    system: System, parameters: Floats, roots: Roots, count: int, stock: int, floor: float, codes: Ints
) -> None:
    """The codes of the stable equilibria among the roots."""
    _record_stable(system, _targets(system, parameters, roots, count), stock, floor, codes)


@kernel
def stable_equilibria(system: System, parameters: Floats, stock: int, floors: Floats, codes: Ints) -> None:
    """For each row of `parameters`, the codes of its stable equilibria, from a short search."""
    roots = new_roots(len(system.kinds), parameters.shape[1])
    for row in range(len(parameters)):
        count = find_roots(system, parameters[row], roots, SHORT)
        record_equilibria(system, parameters[row], roots, count, stock, floors[row], codes[row])


@kernel
def make_probes(
    system: System, parameters: Floats, roots: Roots, count: int, start: Floats, probes: Floats
) -> tuple[int, int]:
    """Starts that between them reach the likely attractors: the model's own, some spread over its range,
    each state nearly lost, and both sides of each unstable equilibrium. Returns their number, and a bit mask
    with one beside each unstable equilibrium that has all its states."""
    set_scale(system, parameters, roots)
    targets, n, scale = _targets(system, parameters, roots, count), len(start), roots.scale
    total, inner = 3 + n, 0
    for i in range(n):
        free = system.kinds[i] == FREE
        probes[0, i] = start[i] if free or start[i] > 0 else 0.01 * scale[i]
        probes[1, i] = scale[i] * (0.9 - 0.13 * SPREAD[0, i])
        probes[2, i] = scale[i] * (0.6 * SPREAD[1, i] - 0.7 if free else 0.1 + 0.4 * SPREAD[1, i])
        extreme = -0.9 if free else 1e-100 if system.kinds[i] == SINGULAR else 1e-5
        for k in range(n):
            probes[3 + k, i] = scale[i] * (0.5 + 0.5 * SPREAD[2 + k, i] if i != k else extreme)
    for k in range(len(targets.radii)):
        sides = 0 if targets.stability[k] == ATTRACTING else 1 if targets.absent[k] else 2
        for side in range(min(sides, len(probes) - total)):
            for i in range(n):
                value, nudge = targets.points[k, i], (0.02 + 0.03 * SPREAD[k, i]) * (1 - 2 * side)
                nudge *= 4.0 if targets.stability[k] == WEAK_FOCUS else 1.0
                if targets.absent[k] >> i & 1:
                    probes[total, i] = 0.1 * abs(nudge) * scale[i]
                elif system.kinds[i] == FREE:
                    probes[total, i] = value + 0.1 * nudge * scale[i]
                else:
                    probes[total, i] = math.exp(value) * (1 + nudge)
            total, inner = total + 1, inner | side << total
    return total, inner


@kernel
def record_attractors(
    system: System,
    parameters: Floats,
    roots: Roots,
    count: int,
    ends: Floats,
    stock: int,
    floor: float,
    codes: Ints,
    reached: Ints,
) -> None:
    """The codes of the stable equilibria, and of whatever else the starts reached.

    `reached` gets each start's code, or -1 if it ended on a stable equilibrium or a saddle.
    """
    targets = _targets(system, parameters, roots, count)
    _record_stable(system, targets, stock, floor, codes)
    for start, row in enumerate(ends):
        kind, absent = int(row[KIND]), int(row[ABSENT])
        reached[start] = kind << 9 | absent
        if kind == EQUILIBRIUM:
            reached[start] = _equilibrium_code(system, row[POINT:], absent, stock, floor)
            for k in range(len(targets.radii)):
                if targets.roots[k] == row[ROOT] and targets.stability[k] in (ATTRACTING, REPELLING):
                    reached[start] = -1
        if reached[start] >= 0:
            _record(codes, reached[start], 1)
