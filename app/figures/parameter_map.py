"""Outcomes over two parameters, with the curves that part them."""

from collections.abc import Sequence

import numpy as np

from app.figures.arrays import packed
from app.figures.bifurcations import LOOKS
from app.figures.cells import cell_marks, cell_traces, numbered
from app.figures.frames import framed_axis
from app.figures.orbits import listed_once
from app.figures.regimes import best_first, certain_only, regime_fills
from app.figures.style import BEACON, Figure, Style, Trace, wrapped
from app.language import _
from app.wording.bifurcations import bifurcation_name, short_name
from app.wording.names import Names
from app.wording.outcomes import period_name, regime_name
from engine.arrays import Ints
from engine.continuation.results import CurveMap
from engine.dynamics.results import PeriodMap, RegionMap
from engine.model import Axis

_HOVER = "<b>%{fullData.name}</b><br>%{x:.6~g}; %{y:.6~g}<extra></extra>"
_IN_UPPER_LEGEND = {"legend": "legend2"}
_LONGEST_NAMED = 8
_LONGER, _CHAOS, _UNREPEATING = _LONGEST_NAMED + 1, _LONGEST_NAMED + 2, _LONGEST_NAMED + 3
_PERIOD_FILLS = {
    -2: "#ee9666",
    -1: "#f5e77e",
    1: "#9fd0f0",
    2: "#8fd6bd",
    3: "#f7d9a0",
    4: "#5cb8a0",
    5: "#e2a6cb",
    6: "#cfdf8f",
    7: "#5fa8d3",
    8: "#c08f70",
    _LONGER: "#f3e1f5",
    _CHAOS: "#8a7fd0",
    _UNREPEATING: "#c4cbd2",
}


def region_figure(
    regions: RegionMap, curves: CurveMap | None, names: Names, style: Style, *, hidden: bool
) -> Figure:
    """`hidden` adds the curves along which no attractor changes."""
    merged, cells = certain_only([regime.outcomes for regime in regions.regimes], regions.cells)
    order, cells = best_first(merged, cells)
    regimes = [merged[k] for k in order]
    labels, fills = numbered([regime_name(each, names) for each in regimes]), regime_fills(regimes, style)
    marks = [str(k + 1) for k in range(len(labels))]
    return _figure(regions, cells, labels, marks, fills, _curves(curves, names, style, hidden), names, style)


def period_classes(periods: PeriodMap) -> tuple[list[int], Ints, list[str]]:
    """The kinds of attractor on the map, each cell's index among them, and their names."""
    kinds = np.where(periods.periods == 0, _UNREPEATING, np.minimum(periods.periods, _LONGER))
    used, cells = np.unique(np.where(periods.chaotic == 1, _CHAOS, kinds), return_inverse=True)
    words = {
        _LONGER: _("Period above {period}", period=_LONGEST_NAMED),
        _CHAOS: _("Chaos"),
        _UNREPEATING: _("No period found, and no clear chaos"),
    }
    return (
        used.tolist(),
        cells.reshape(kinds.shape),
        [words.get(kind) or period_name(kind) for kind in used.tolist()],
    )


def period_figure(
    periods: PeriodMap, curves: CurveMap | None, names: Names, style: Style, *, hidden: bool
) -> Figure:
    kinds, cells, labels = period_classes(periods)
    signs = {-2: "0", -1: "∞", _LONGER: f">{_LONGEST_NAMED}", _CHAOS: "✳", _UNREPEATING: "~"}
    marks = [signs.get(kind, str(kind)) for kind in kinds]
    labels = [
        f"{label} ({signs[kind]})" if kind in signs else label
        for kind, label in zip(kinds, labels, strict=True)
    ]
    fills = [style.fill(_PERIOD_FILLS[kind]) for kind in kinds]
    return _figure(periods, cells, labels, marks, fills, _curves(curves, names, style, hidden), names, style)


def _figure(
    result: RegionMap | PeriodMap,
    cells: Ints,
    labels: Sequence[str],
    marks: Sequence[str],
    fills: Sequence[str],
    curves: Sequence[Trace],
    names: Names,
    style: Style,
) -> Figure:
    grid, axes = (result.x_values, result.y_values, cells), (result.x, result.y)
    x, y = (
        framed_axis(style, names.title(axis.name), axis, showgrid=False, ticks="outside") for axis in axes
    )
    return style.figure(
        listed_once(
            [*cell_traces(*grid, labels, fills, style), *(curve | _IN_UPPER_LEGEND for curve in curves)]
        ),
        xaxis=x,
        yaxis=y,
        annotations=cell_marks(*grid, marks, axes, style),
        legend=style.legend(beside=True),
        legend2=style.legend(),
        uirevision=repr(axes),
        **({"height": 420 + 36 * len(labels)} if style.narrow else {}),
    )


def _curves(found: CurveMap | None, names: Names, style: Style, hidden: bool) -> list[Trace]:
    if found is None:
        return []
    discrete = names.model.discrete
    traces: list[Trace] = []
    for curve in found.curves:
        if curve.changes_stability or hidden:
            colour = style.ink if LOOKS[curve.kind].symbol == "star" else style.colour(LOOKS[curve.kind].hue)
            line = style.line(colour, stable=curve.criticality != "subcritical", width=2.2)
            name = bifurcation_name(curve, discrete=discrete)
            if not curve.changes_stability:
                line, name = style.line(colour, stable=None, width=1), _("{curve}, hidden", curve=name)
            xy = {"x": packed(curve.points[:, 0]), "y": packed(curve.points[:, 1]), "mode": "lines"}
            traces.append(xy | {"name": wrapped(name), "line": line, "hovertemplate": _HOVER})
    for point in found.bifurcations:
        if point.feasible:
            place = [point.parameters[found.x.name], point.parameters[found.y.name]]
            marker = {
                "symbol": LOOKS[point.kind].symbol,
                "size": style.size(14),
                "color": BEACON,
            }
            traces.append(
                {
                    "x": place[:1],
                    "y": place[1:],
                    "customdata": [place],
                    "mode": "markers+text",
                    "name": bifurcation_name(point, discrete=discrete),
                    "text": [short_name(point, discrete=discrete)],
                    "textposition": "middle right" if found.x.fraction(place[0]) < 0.7 else "middle left",
                    "marker": marker | {"line": {"color": style.ink, "width": 1}},
                    "showlegend": False,
                    "hovertemplate": _HOVER,
                }
            )
    return traces


def current_point(x: Axis, y: Axis, values: Sequence[float], style: Style) -> Figure:
    """An overlay."""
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
    inside = all(axis.low <= value <= axis.high for axis, value in zip((x, y), values, strict=True))
    return {"data": [trace | _IN_UPPER_LEGEND] if inside else []}
