"""Outcomes over two parameters, with the curves that part them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from app.figures.arrays import packed
from app.figures.bifurcations import CURVE_COLOURS, SYMBOLS
from app.figures.cells import cell_traces
from app.figures.frames import framed_axis
from app.figures.orbits import listed_once
from app.figures.regimes import certain_only, danger_fill, kind_fill, regime_fills, safest_first
from app.figures.region_labels import Labeller, Spot
from app.figures.style import BEACON, Figure, Style, Trace, wrapped
from app.language import _
from app.wording.bifurcations import bifurcation_name, special_point_words
from app.wording.names import Names
from app.wording.outcomes import brief_regime_name, period_name, regime_name
from engine.arrays import Ints
from engine.continuation.borders import near_curves
from engine.continuation.results import BifurcationCurve, CurveMap
from engine.dynamics.results import Outcome, PeriodMap, RegionMap

_HOVER = "<b>%{fullData.name}</b><br>%{x:.6~g}; %{y:.6~g}<extra></extra>"
_IN_UPPER_LEGEND = {"legend": "legend2"}
_LONGEST_NAMED = 8
_LONGER, _CHAOS, _UNREPEATING = _LONGEST_NAMED + 1, _LONGEST_NAMED + 2, _LONGEST_NAMED + 3
_SIGNS = {-2: "0", -1: "∞", _LONGER: f">{_LONGEST_NAMED}", _CHAOS: "✳", _UNREPEATING: "~"}
# Blue, orange and red mean what they do on a map of outcomes. Cycles need more colours than lie between.
_PERIOD_DANGERS = {1: 0.0, 2: 0.45, _CHAOS: 0.7, -2: 1.0}
_PERIOD_FILLS = {
    3: "#cfdf8f",
    4: "#8fd6bd",
    5: "#e2a6cb",
    6: "#5cb8a0",
    7: "#b9b0ea",
    8: "#c9b08a",
    _LONGER: "#f3e1f5",
}
_SPECK = 5e-4  # a regime with a smaller share of the cells cannot be made out
_SHORTEST_CURVE = 0.01  # likewise, as a share of the axes
_LEGEND_LETTERS, _LEGEND_PIXELS = 32, 235  # fixed, so that the map holds still while its regimes change


@dataclass(frozen=True)
class Picture:
    """A map as it is shown. `cells` indexes the lists, which run from the safest class to the worst."""

    result: RegionMap | PeriodMap
    cells: Ints
    labels: list[str]  # in full
    words: list[str]  # to be written on the map
    marks: list[str]  # likewise, where the words have no room
    fills: list[str]
    listed: list[bool]  # whether it can be made out


def _can_be_seen(cells: Ints) -> list[bool]:
    """A strip one cell wide does not count: it lies under a curve, or under the frame."""
    framed = np.pad(cells, 1, constant_values=-1)
    sides = (framed[2:, 1:-1], framed[:-2, 1:-1], framed[1:-1, 2:], framed[1:-1, :-2])
    joined = np.sum([side == cells for side in sides], axis=0) >= 3
    return [bool(count > _SPECK * cells.size) for count in np.bincount(cells.ravel(), joined.ravel())]


def region_picture(regions: RegionMap, names: Names, style: Style) -> Picture:
    merged, cells = certain_only([regime.outcomes for regime in regions.regimes], regions.cells)
    order, cells = safest_first(merged, cells, names.model)
    regimes, listed = [merged[k] for k in order], _can_be_seen(cells)
    marks = [str(count) if seen else "" for count, seen in zip(np.cumsum(listed), listed, strict=True)]
    waiting = {"preview", *regions.partial_reasons} >= {
        why for each in regions.regimes for why in each.reasons
    }

    def named(name: Callable[[Sequence[Outcome], Names], str]) -> list[str]:
        texts = (
            _("Not calculated yet")
            if waiting and regions.partial and each[0].kind == "undetermined"
            else name(each, names)
            for each in regimes
        )
        return [f"{mark}. {text}" if mark else text for mark, text in zip(marks, texts, strict=True)]

    fills = regime_fills(regimes, names.model, style)
    return Picture(regions, cells, named(regime_name), named(brief_regime_name), marks, fills, listed)


def period_picture(periods: PeriodMap, style: Style) -> Picture:
    kinds = np.where(periods.periods == 0, _UNREPEATING, np.minimum(periods.periods, _LONGER))
    kinds = np.where(periods.chaotic == 1, _CHAOS, kinds)
    order = [*range(1, _LONGER + 1), _UNREPEATING, _CHAOS, -2, -1]
    used = [kind for kind in order if (kinds == kind).any()]
    cells = np.select([kinds == kind for kind in used], list(range(len(used))))
    special = {
        _LONGER: _("Period above {period}", period=_LONGEST_NAMED),
        _CHAOS: _("Chaos"),
        _UNREPEATING: _("No period found, and no clear chaos"),
    }
    words = [special.get(kind) or period_name(kind) for kind in used]
    labels = [
        f"{text} ({_SIGNS[kind]})" if kind in _SIGNS else text for kind, text in zip(used, words, strict=True)
    ]
    marks = [_SIGNS.get(kind, str(kind)) for kind in used]
    fills = [_period_fill(kind, style) for kind in used]
    return Picture(periods, cells, labels, words, marks, fills, _can_be_seen(cells))


def _period_fill(kind: int, style: Style) -> str:
    if kind in _PERIOD_FILLS:
        return style.fill(_PERIOD_FILLS[kind])
    plain = kind_fill({-1: "unbounded", _UNREPEATING: "undetermined"}.get(kind, ""), style)
    return plain or danger_fill(_PERIOD_DANGERS[kind], style)


def map_figure(
    picture: Picture, curves: CurveMap | None, names: Names, style: Style, *, hidden: bool
) -> Figure:
    """`hidden` adds the curves along which no attractor changes."""
    result, axes = picture.result, (picture.result.x, picture.result.y)
    x, y = (
        framed_axis(style, names.title(axis.name), axis, showgrid=False, ticks="outside") for axis in axes
    )
    grid = result.x_values, result.y_values, picture.cells
    filled, *keys = cell_traces(
        *grid, picture.labels, picture.fills, style, 50 if style.narrow else _LEGEND_LETTERS
    )
    lines = (curve | _IN_UPPER_LEGEND for curve in _curves(curves, names, style, hidden))
    room: dict[str, Any] = {"margin": {"l": 8, "r": style.size(_LEGEND_PIXELS), "t": 32, "b": 8}}
    return style.figure(
        listed_once([filled, *compress(keys, picture.listed), *lines]),
        xaxis=x,
        yaxis=y,
        legend=style.legend(beside=True),
        legend2=style.legend(),
        uirevision=repr(axes),
        **({"height": 420 + 36 * sum(picture.listed)} if style.narrow else room),
    )


def _length(curve: BifurcationCurve, found: CurveMap) -> float:
    """As a share of the axes."""
    spans = zip((found.x, found.y), curve.points.T, strict=True)
    return float(sum(abs(axis.fraction(each.max()) - axis.fraction(each.min())) for axis, each in spans))


def _curves(found: CurveMap | None, names: Names, style: Style, hidden: bool) -> list[Trace]:
    if found is None:
        return []
    discrete = names.model.discrete
    traces: list[Trace] = []
    for curve in found.curves:
        if curve.changes_stability or hidden:
            colour = CURVE_COLOURS[curve.kind][style.dark]
            # A long cycle's region is often as thin as a line.
            width = 1.1 if (curve.period or 0) > 2 else 2.2
            line = style.line(colour, stable=curve.criticality != "subcritical", width=width)
            name = bifurcation_name(curve, discrete=discrete)
            if not curve.changes_stability:
                line, name = style.line(colour, stable=None, width=1), _("{curve}, hidden", curve=name)
            seen = {"showlegend": _length(curve, found) > _SHORTEST_CURVE}
            xy = {"x": packed(curve.points[:, 0]), "y": packed(curve.points[:, 1]), "mode": "lines"}
            traces.append(xy | seen | {"name": wrapped(name), "line": line, "hovertemplate": _HOVER})
    for point in found.bifurcations:
        if point.feasible:
            place = [point.parameters[found.x.name], point.parameters[found.y.name]]
            marker = {
                "symbol": SYMBOLS[point.kind],
                "size": style.size(14),
                "color": BEACON,
            }
            traces.append(
                {
                    "x": place[:1],
                    "y": place[1:],
                    "customdata": [place],
                    "mode": "markers",
                    "name": special_point_words(point, names.model.iterated)[0],
                    "marker": marker | {"line": {"color": style.ink, "width": 1}},
                    "showlegend": False,
                    "hovertemplate": _HOVER,
                }
            )
    return traces


def map_overlay(
    picture: Picture, curves: CurveMap | None, values: Sequence[float], names: Names, style: Style
) -> Figure:
    """The marker at the current `values`, and all the writing, which must make way for it."""
    result, axes = picture.result, (picture.result.x, picture.result.y)
    inside = all(axis.low <= value <= axis.high for axis, value in zip(axes, values, strict=True))
    now = Spot(axes[0].fraction(values[0]), axes[1].fraction(values[1])) if inside else Spot(-1, -1)
    lines = near_curves(result, curves, 1) if curves else np.zeros(picture.cells.shape, dtype=bool)
    labeller, writing = Labeller(picture.cells, lines, axes, style, now), []
    for point in (each for each in (curves.bifurcations if curves else ()) if each.feasible):
        across, up = (axis.fraction(point.parameters[axis.name]) for axis in axes)
        writing.append(labeller.beside(Spot(across, up, special_point_words(point, names.model.iterated)[1])))
    for k in compress(range(len(picture.listed)), picture.listed):
        if name := labeller.inside(k, picture.marks[k], picture.words[k]):
            writing.append(name)
    marker = {"symbol": "circle-dot", "size": style.size(15), "color": style.paper}
    trace = {
        "x": [values[0]],
        "y": [values[1]],
        "mode": "markers",
        "name": _("Now"),
        "marker": marker | {"line": {"color": style.ink, "width": 2.5}},
        "cliponaxis": False,
        "hovertemplate": _HOVER,
    }
    return {"data": [trace | _IN_UPPER_LEGEND] if inside else [], "layout": {"annotations": writing}}
