"""The order and the colours of long-run outcomes."""

from collections.abc import Sequence

import numpy as np

from app.figures.style import Style
from app.wording.outcomes import rank
from engine.arrays import Ints
from engine.dynamics.results import Outcome

# Fills differ in lightness as well as hue. Each region also carries its number.
_FILLS = {
    ("steady",): "#9fd0f0",
    ("excluded",): "#8fd6bd",
    ("fleet-leaves",): "#e9e4cf",
    ("cycles",): "#e2a6cb",
    ("quasi-periodic",): "#b9b0ea",
    ("chaos",): "#8a7fd0",
    ("collapse",): "#ee9666",
    ("unbounded",): "#f5e77e",
    ("undetermined",): "#b4bcc4",
    ("steady", "cycles"): "#c9c5f2",
    ("steady", "collapse"): "#f7d9a0",
    ("excluded", "collapse"): "#cfdf8f",
    ("cycles", "collapse"): "#d9778f",
}
_SPARE_FILLS = ("#5fa8d3", "#f9c9c0", "#5cb8a0", "#d8b25a", "#d9f0f7", "#c08f70", "#a3b86c", "#f3e1f5")


def certain_only(regimes: Sequence[Sequence[Outcome]], cells: Ints) -> tuple[list[Sequence[Outcome]], Ints]:
    """With every regime that is undetermined from any start merged into one, and the cells renumbered."""
    unknown = (Outcome("undetermined"),)
    merged = [unknown if unknown[0] in regime else regime for regime in regimes]
    kept = list(dict.fromkeys(merged))
    return kept, np.array([kept.index(regime) for regime in merged])[cells]


def best_first(regimes: Sequence[Sequence[Outcome]], cells: Ints) -> tuple[list[int], Ints]:
    """An order for a legend, from steady to collapsed, and the cells renumbered to match."""
    ranks = [sorted((rank(outcome), len(outcome.absent)) for outcome in regime) for regime in regimes]
    order = sorted(range(len(regimes)), key=ranks.__getitem__)
    return order, np.argsort(order)[cells]


def regime_fills(regimes: Sequence[Sequence[Outcome]], style: Style) -> list[str]:
    """A different colour for each. A common regime has the same one in every plot."""
    fills: dict[int, str] = {}
    for index in sorted(range(len(regimes)), key=lambda k: sum(len(each.absent) for each in regimes[k])):
        usual = _FILLS.get(tuple(outcome.kind for outcome in sorted(regimes[index], key=rank)))
        free = [fill for fill in (usual, *_SPARE_FILLS) if fill and fill not in fills.values()]
        fills[index] = free[0] if free else _SPARE_FILLS[index % len(_SPARE_FILLS)]
    return [style.fill(fills[index]) for index in range(len(regimes))]
