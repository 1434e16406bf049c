"""The borders on a map that no curve runs along, and why."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.continuation.results import LONGEST_PERIOD, CurveMap
from engine.dynamics.results import PeriodMap, RegionMap

BorderReason = Literal[
    "chaos",  # chaos begins or ends there
    "locking",  # a map's orbit locks into cycles, in more bands than can be traced
    "threshold",  # a stable equilibrium's stock passes the collapse threshold
    "basin",  # no attractor changes, but whether any start that was tried collapses or escapes
    "one-start",  # between cycles of unrelated periods, on a map that follows a single start
    "range",  # one of the regimes holds only on the map's very edge
    "undetermined",  # the outcome on one side
    "not-traced",
]
_REACH = 2  # a curve so many cells from a border is its own
_SHORTEST = 4  # sides of cells. A border is as uncertain as that where several meet.

Sides = tuple[Ints, Ints]  # the cells on either side of each piece of a border, numbered row by row


@dataclass(frozen=True)
class BareBorder:
    between: tuple[int, int]  # two of the map's labels
    reason: BorderReason
    share: float  # of all the border between them
    point: tuple[float, float]  # on it


def near_curves(found: RegionMap | PeriodMap, curves: CurveMap, reach: int) -> Bools:
    """The cells within `reach` of a curve along which some attractor changes."""
    size = len(found.x_values)
    near = np.zeros((size + 2 * reach, size + 2 * reach), dtype=bool)
    for curve in (each for each in curves.curves if each.changes_stability and len(each.points)):
        places = [
            np.interp(values, grid, np.arange(size))
            for values, grid in zip(curve.points.T, (found.x_values, found.y_values), strict=True)
        ]
        lengths = np.append(0, np.cumsum(np.hypot(*np.diff(places))))
        steps = np.arange(0, np.nanmax(lengths) + 1, 0.5)
        columns, rows = (
            np.nan_to_num(np.interp(steps, lengths, each)).round().astype(int) for each in places
        )
        near[rows + reach, columns + reach] = True
    for view in (near, near.T):
        for _ in range(reach):
            view[1:] |= view[:-1]
            view[:-1] |= view[1:]
    return near[reach : reach + size, reach : reach + size]


def _bare_borders(
    found: RegionMap | PeriodMap, labels: Ints, curves: CurveMap, why: Callable[[Sides], list[BorderReason]]
) -> tuple[BareBorder, ...]:
    size, flat = len(labels), labels.ravel()
    cells, near = np.arange(size**2).reshape(size, size), near_curves(found, curves, _REACH).ravel()
    sides = np.hstack([[view[1:].ravel(), view[:-1].ravel()] for view in (cells, cells.T)])
    sides = sides[:, flat[sides[0]] != flat[sides[1]]]
    sides = np.where(flat[sides[0]] < flat[sides[1]], sides, sides[::-1])
    inner, borders = set(labels[1:-1, 1:-1].ravel().tolist()), []
    keys = flat[sides[0]] * (flat.max() + 1) + flat[sides[1]]
    for key in np.unique(keys):
        whole = sides[:, keys == key]
        first, second = whole[:, ~near[whole].any(axis=0)]
        if len(first) < _SHORTEST:
            continue
        between = int(flat[first[0]]), int(flat[second[0]])
        reasons = why((first, second))
        if size > 2 and not inner.issuperset(between):
            reasons = ["range" if each in ("basin", "not-traced") else each for each in reasons]
        counts = Counter(reasons).most_common()
        for reason, count in (each for each in counts if each[1] >= min(_SHORTEST, counts[0][1])):
            k = [k for k, each in enumerate(reasons) if each == reason][count // 2]
            rows, columns = np.divmod([first[k], second[k]], size)
            point = _middle(found.x_values, columns), _middle(found.y_values, rows)
            borders.append(BareBorder(between, reason, count / whole.shape[1], point))
    return tuple(borders)


def _middle(values: Floats, places: Ints) -> float:
    return float(values[places].mean())


def regime_borders(found: RegionMap, curves: CurveMap, discrete: bool) -> tuple[BareBorder, ...]:
    """`between` indexes the map's regimes."""

    def why(sides: Sides) -> list[BorderReason]:
        one, other = (Counter(found.regimes[found.cells.flat[side[0]]].outcomes) for side in sides)
        changed = {outcome.kind for outcome in (one - other) + (other - one)}
        if any(outcome.kind == "undetermined" for outcome in one + other):
            return ["undetermined"] * len(sides[0])
        if "chaos" in changed:
            return ["chaos"] * len(sides[0])
        if found.equilibria is None or found.collapsed is None:
            return ["not-traced"] * len(sides[0])
        same, level = (
            each.flat[sides[0]] == each.flat[sides[1]] for each in (found.equilibria, found.collapsed)
        )
        usual: BorderReason = "not-traced"
        if discrete and "quasi-periodic" in changed and changed <= {"cycles", "quasi-periodic"}:
            usual = "locking" if "cycles" in changed else usual
        elif changed <= {"collapse", "unbounded"}:
            usual = "basin"
        return [
            "not-traced" if not alike else usual if even else "threshold"
            for alike, even in zip(same.tolist(), level.tolist(), strict=True)
        ]

    return _bare_borders(found, found.cells, curves, why)


def period_borders(found: PeriodMap, labels: Ints, curves: CurveMap) -> tuple[BareBorder, ...]:
    """Between the `labels`, which sort the cells into classes of periods."""

    def why(sides: Sides) -> list[BorderReason]:
        periods, chaotic = found.periods.ravel()[list(sides)], found.chaotic.ravel()[list(sides)]
        endless = (periods == 0) | (periods > LONGEST_PERIOD)
        locked = endless.any(axis=0) & (periods != 1).all(axis=0) & (periods >= 0).all(axis=0)
        shorter, longer = np.sort(periods, axis=0)
        # No bifurcation turns a cycle into one whose period is not a multiple of its own.
        unrelated = (shorter > 1) & (longer % shorter.clip(1) != 0)
        kinds = (chaotic.any(axis=0), locked, unrelated)
        return cast(
            list[BorderReason], np.select(kinds, ("chaos", "locking", "one-start"), "not-traced").tolist()
        )

    return _bare_borders(found, labels, curves, why)
