"""The order and the colours of long-run outcomes."""

import math
from collections.abc import Sequence

import numpy as np

from app.figures.style import Style
from app.wording.outcomes import rank
from engine.arrays import Floats, Ints
from engine.dynamics.results import Outcome
from engine.model import Model

# From safe to dangerous, on a light and on a dark ground: blue, yellow and red stay apart in all common
# kinds of colour blindness. Each region also carries its name or its number.
_RAMP = {
    0.0: ("#8fc1e8", "#1d5687"),
    0.25: ("#d7ebf2", "#3f6472"),
    0.45: ("#fdf0b2", "#6b662f"),
    0.6: ("#fdd283", "#86601c"),
    0.8: ("#f7a46e", "#96471f"),
    1.0: ("#e8756b", "#8f1f2f"),
}
_OFF_RAMP = {"undetermined": ("#c3c9cf", "#4a5058"), "unbounded": ("#cdb4e0", "#5d4480")}
_DANGERS = {
    "steady": 0.0,
    "excluded": 0.0,
    "fleet-leaves": 0.17,
    "cycles": 0.45,
    "quasi-periodic": 0.53,
    "chaos": 0.62,
}
_SPECIES_LOST = 0.09  # beside a fishery that goes on
_EXTINCT = 0.86  # the least for a species lost where none is fished
_MAY_DIE_OUT, _AT_RISK = 0.7, 0.76  # the least where the start decides that, or a collapse
_SHADES = (1.0, 1.35, 0.65, 1.7, 0.4)  # the strengths of one hue, for regimes whose danger is alike
_APART = 20  # the least distance between two fills


def certain_only(regimes: Sequence[Sequence[Outcome]], cells: Ints) -> tuple[list[Sequence[Outcome]], Ints]:
    """With every regime that is undetermined from any start merged into one, and the cells renumbered."""
    unknown = (Outcome("undetermined"),)
    merged = [unknown if unknown[0] in regime else regime for regime in regimes]
    kept = list(dict.fromkeys(merged))
    return kept, np.array([kept.index(regime) for regime in merged])[cells]


def _danger(regime: Sequence[Outcome], model: Model) -> float:
    """From 0 to 1. A stable state is no safer for that, if the stock is gone or a species is lost in it."""
    effort, dangers = model.fishery and model.fishery.effort, []
    for outcome in regime:
        danger = _DANGERS.get(outcome.kind, 1.0)
        if danger < 1 and set(outcome.absent) - {effort}:
            danger = danger + _SPECIES_LOST if model.fishery else _EXTINCT + 0.1 * danger
        dangers.append(danger)
    best, worst = min(dangers), max(dangers)
    if best < _EXTINCT <= worst < 1:  # never yellow, which stands for swings
        return _MAY_DIE_OUT + 0.15 * best
    if worst < 1:
        return 0.8 * worst + 0.2 * best
    return 1.0 if best == 1 else _AT_RISK + 0.2 * best


def safest_first(regimes: Sequence[Sequence[Outcome]], cells: Ints, model: Model) -> tuple[list[int], Ints]:
    """An order for a legend, with the undetermined last, and the cells renumbered to match."""
    ranks = [(_danger(regime, model), sorted(map(rank, regime))) for regime in regimes]
    order = sorted(range(len(regimes)), key=ranks.__getitem__)
    return order, np.argsort(order)[cells]


def danger_fill(danger: float, style: Style) -> str:
    parts = np.array([_parts(pair[style.dark]) for pair in _RAMP.values()]).T
    return _written(np.array([np.interp(danger, list(_RAMP), part) for part in parts]))


def kind_fill(kind: str, style: Style) -> str | None:
    """For the outcomes that are neither safe nor dangerous."""
    return _OFF_RAMP[kind][style.dark] if kind in _OFF_RAMP else None


def regime_fills(regimes: Sequence[Sequence[Outcome]], model: Model, style: Style) -> list[str]:
    """A different colour for each, by its danger. A common regime has the same one in every plot."""
    fills: dict[int, Floats] = {}
    ground = _parts(style.paper)
    simplicity = [(len(regime), sum(len(each.absent) for each in regime)) for regime in regimes]
    for index in sorted(range(len(regimes)), key=simplicity.__getitem__):
        regime = regimes[index]
        usual = kind_fill(regime[0].kind, style) if len(regime) == 1 else None
        colour = _parts(usual or danger_fill(_danger(regime, model), style))
        shades = [np.clip(ground + (colour - ground) * by, 0, 255) for by in _SHADES]
        gaps = [min((math.dist(shade, fill) for fill in fills.values()), default=_APART) for shade in shades]
        fills[index] = shades[int(np.minimum(gaps, _APART).argmax())]
    return [_written(fills[index]) for index in range(len(regimes))]


def _parts(colour: str) -> Floats:
    return np.array(list(bytes.fromhex(colour[1:])), dtype=float)


def _written(colour: Floats) -> str:
    return f"#{colour.round().astype(np.uint8).tobytes().hex()}"
