"""Sustainable yield: the diagram of catch, revenue and cost, and a staged stock's harvest domain."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from app.figures.arrays import packed
from app.figures.style import Figure, Style, Trace, escaped, translucent
from app.language import _, number
from app.wording.names import Names, titled
from engine.arrays import Floats
from engine.fishery.reference import ReferencePoint, References
from engine.fishery.roles import roles_of
from engine.fishery.stages import HarvestDomain

_MARKS = {"msy": "circle", "mey": "diamond", "open_access": "square", "optimal": "triangle-up"}
_HOVER = "%{x:.4~g}, %{y:.4~g}<extra>%{fullData.name}</extra>"


def _line(name: str, x: Floats, y: Floats, line: Mapping[str, Any], **more: Any) -> Trace:
    return {
        "x": packed(x),
        "y": packed(y),
        "name": name,
        "mode": "lines",
        "line": line,
        "hovertemplate": _HOVER,
    } | more


def _mark(name: str, x: float, y: float, marker: Mapping[str, Any]) -> Trace:
    look = {"mode": "markers", "marker": marker, "cliponaxis": False, "hovertemplate": _HOVER}
    return {"x": [x], "y": [y], "name": escaped(name)} | look


def yield_figure(
    references: References, labels: Mapping[str, str], names: Names, style: Style, *, by_effort: bool
) -> Figure:
    """Reference points lie on the catch. With money, catch and revenue are scaled to the same peak."""
    curve, roles = references.curve, roles_of(names.model)
    assert curve is not None
    x = curve.effort if by_effort and curve.effort is not None else curve.stock
    catch, top = style.colour("catch"), 1.15 * float(np.nanmax(curve.catch))
    held = np.isfinite(curve.catch)
    area = {"fill": "toself", "fillcolor": translucent(catch, 0.13)}
    traces = [
        _line(
            _("Sustainable catch"),
            x,
            curve.catch,
            style.line(catch, width=5) | {"color": translucent(catch, 0.45)},
            **area if held.all() else {},
        )
    ]
    axes = {"yaxis": style.axis(titled(_("Catch"), names.catch_unit), range=[0, top])}
    if curve.revenue is not None and curve.cost is not None:
        traces += [
            _line(_("Revenue"), x, curve.revenue, style.line(style.colour("profit"), width=1.6), yaxis="y2"),
            _line(_("Cost"), x, curve.cost, style.line(style.colour("effort")), yaxis="y2"),
        ]
        money: dict[str, Any] = {
            "overlaying": "y",
            "side": "right",
            "showgrid": False,
            "exponentformat": "SI",
            "tickmode": "auto",
        }
        span = [0, 1.15 * float(np.nanmax(curve.revenue))]
        axes["yaxis2"] = style.axis(titled(_("Revenue and cost"), names.profit_unit), range=span, **money)
    shapes = []
    for key, point in references.points.items():
        at = point.effort if x is curve.effort and point.effort is not None else point.stock
        marker = style.marker(style.ink, stable=point.stable, size=11, symbol=_MARKS[key])
        traces.append(_mark(labels[key], at, point.catch, marker))
        drop = {"type": "line", "layer": "below", "x0": at, "x1": at, "y0": 0, "y1": point.catch}
        shapes.append(drop | {"line": style.line(style.muted, stable=None, width=1)})
    across = names.title(roles.effort if x is curve.effort else roles.stock)
    # Effort can grow without bound as the stock vanishes.
    shown = x[held & (curve.catch > 0.02 * top)]
    return style.figure(
        traces,
        xaxis=style.axis(across, range=[0, 1.06 * float(shown.max())]),
        shapes=shapes,
        showlegend=True,
        uirevision=f"{across} {top:.2g}",
        **axes,
    )


def domain_figure(domain: HarvestDomain, msy: ReferencePoint | None, names: Names, style: Style) -> Figure:
    """The states that harvesting can hold, with lines of equal yield."""
    stages, catch = names.model.state_names, style.colour("catch")
    outline = np.vstack([domain.edges[0], domain.edges[1][::-1]])
    area = {"fill": "toself", "fillcolor": translucent(catch, 0.13), "hoverinfo": "skip"}
    traces = [_line(_("Can be held by harvesting"), outline[:, 0], outline[:, 1], {"width": 0}, **area)]
    labels: list[dict[str, Any]] = []
    for level, line in zip(domain.levels, domain.contours, strict=True):
        if len(line):
            hover = {
                "hovertemplate": _("Yield {level}", level=level) + "<extra></extra>",
                "showlegend": not labels,
            }
            traces.append(
                _line(
                    _("Equal yield"),
                    line[:, 0],
                    line[:, 1],
                    style.line(catch, width=1),
                    legendgroup="yield",
                    **hover,
                )
            )
            x, y = line[np.nanargmax(line[:, 0])].tolist()
            font = {"size": style.size(10), "color": style.ink}
            labels.append(
                {"x": x, "y": y, "text": number(level), "showarrow": False, "font": font, "xanchor": "left"}
            )
    for stage, edge in zip(stages, domain.edges, strict=True):
        name = escaped(_("Only {stage} fished", stage=names.phrase(stage)))
        traces.append(
            _line(name, edge[:, 0], edge[:, 1], style.line(style.colour(names.hue(stage)), width=2.4))
        )
    if msy:
        marker = style.marker(style.ink, size=14, symbol="star")
        traces.append(_mark(_("MSY"), msy.state[stages[0]], msy.state[stages[1]], marker))
    right, top = (1.06 * outline.max(axis=0)).tolist()
    return style.figure(
        traces,
        xaxis=style.axis(names.title(stages[0]), range=[0, right]),
        yaxis=style.axis(names.title(stages[1]), range=[0, top]),
        annotations=labels,
        showlegend=True,
        uirevision=f"{right:.2g} {top:.2g}",
    )
