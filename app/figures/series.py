"""Stocks, effort, catch and profit over time, one above another."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.figures.arrays import packed
from app.figures.frames import frame, framed_axis
from app.figures.style import Figure, Style, escaped
from app.language import _
from app.wording.dynamics import start_name
from engine.arrays import Floats

_ROW_HEIGHT = 78
_LEAST_HEIGHT = 470


@dataclass(frozen=True)
class Row:
    title: str
    hue: str
    values: Sequence[Floats]  # one array for each start
    log: bool = False
    floor: float | None = None  # a collapse threshold to draw
    framed: Sequence[Floats] = ()  # what the axis holds, if not all the values


def series_figure(
    times: Sequence[Floats], rows: Sequence[Row], time_title: str, style: Style, *, discrete: bool = False
) -> Figure:
    """With one start each row has its variable's colour. With several, each start keeps its own."""
    height = max(_LEAST_HEIGHT, round(style.size(_ROW_HEIGHT)) * len(rows) + 50)
    heading = style.size(24) / height
    xs = [packed(each) for each in times]
    traces, headings, shapes = [], [], []
    axes: dict[str, Any] = {}
    for place, row in enumerate(rows):
        suffix = str(place + 1) if place else ""
        top, bottom = 1 - place / len(rows) - heading, 1 - (place + 1) / len(rows)
        span = frame("", [*(row.framed or row.values), row.floor or np.nan], log=row.log)
        look = {"domain": [max(bottom, 0), top], "nticks": 4 if len(rows) > 3 else 6, "fixedrange": True}
        axes[f"yaxis{suffix}"] = framed_axis(style, "", span, margin=0.02, **look)
        if not span.log:
            axes[f"yaxis{suffix}"]["exponentformat"] = "SI" if 1e-3 < span.high - span.low < 1e9 else "power"
        font = {"size": 15 if style.projector else 12, "color": style.colour(row.hue), "weight": 600}
        corner = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "xanchor": "left", "yanchor": "bottom"}
        headings.append(corner | {"text": escaped(row.title), "font": font, "showarrow": False})
        for index, values in enumerate(row.values):
            colour = style.series(index) if len(times) > 1 else style.colour(row.hue)
            dots = discrete and len(values) <= 120
            traces.append(
                {
                    "x": xs[index],
                    "y": packed(values),
                    "yaxis": f"y{suffix}",
                    "name": start_name(index),
                    "mode": "lines+markers" if dots else "lines",
                    "line": style.line(colour, width=1 if discrete else 1.6),
                    "marker": {"size": style.size(4)},
                    "hovertemplate": "%{x:.4~g}: %{y:.4~g}<extra>%{fullData.name}</extra>",
                }
            )
        if row.floor:
            key = {
                "text": f"┈ {_('Collapse threshold')}",
                "font": {"size": style.size(10), "color": style.muted},
            }
            headings.append(headings[-1] | key | {"x": 1, "xanchor": "right"})
            level = {
                "xref": "paper",
                "x0": 0,
                "x1": 1,
                "yref": f"y{suffix}",
                "y0": row.floor,
                "y1": row.floor,
            }
            line = style.line(style.muted, stable=None, width=1)
            shapes.append(level | {"type": "line", "line": line})
    end = max(float(each[-1]) for each in times) or 1.0
    across = style.axis(time_title, anchor=f"y{len(rows) if len(rows) > 1 else ''}", range=[0, end])
    return style.figure(
        traces,
        xaxis=across,
        annotations=headings,
        shapes=shapes,
        showlegend=False,
        height=height,
        uirevision=end,
        **axes,
    )
