"""A grid of labelled cells as a filled map with a legend in words."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from app.figures.arrays import packed
from app.figures.style import Style, Trace, escaped, wrapped
from engine.arrays import Bools, Floats, Ints
from engine.model import Axis

_LEAST_DEPTH = 0.012  # of the map's width: a thinner region has no room for its number


def cell_traces(
    x: Floats,
    y: Floats,
    cells: Ints,
    labels: Sequence[str],
    fills: Sequence[str],
    style: Style,
    width: int = 44,
) -> list[Trace]:
    """`cells[j, i]` indexes `labels`. The page's script turns `meta.labels` into each cell's hover text.

    The keys for the legend follow the map, and their lines have that `width`.
    """
    count = len(labels)
    heatmap = {
        "type": "heatmap",
        "x": packed(x, precise=True),
        "y": packed(y, precise=True),
        "z": cells.tolist(),
        "zmin": -0.5,
        "zmax": count - 0.5,
        "colorscale": [[(k + side) / count, fill] for k, fill in enumerate(fills) for side in (0, 1)],
        "showscale": False,
        "meta": {"labels": [wrapped(label) for label in labels]},
        "hovertemplate": "%{text}<br>%{x:.5~g}; %{y:.5~g}<extra></extra>",
    }
    marker = {"symbol": "square", "size": style.size(14), "line": {"color": style.muted, "width": 0.5}}
    keys = [
        {
            "x": [None],
            "y": [None],
            "mode": "markers",
            "name": wrapped(label, width),
            "marker": marker | {"color": fill},
        }
        for label, fill in zip(labels, fills, strict=True)
    ]
    return [heatmap, *keys]


def numbered(labels: Sequence[str]) -> list[str]:
    return [f"{index}. {label}" for index, label in enumerate(labels, 1)]


def cell_marks(
    x: Floats, y: Floats, cells: Ints, marks: Sequence[str], axes: Sequence[Axis], style: Style
) -> list[dict[str, Any]]:
    """Annotations that write each label's mark deep inside its region, so that colour is not alone."""
    annotations = []
    for index, mark in enumerate(marks):
        depth = depths(cells == index)
        if depth.max() - 1 > _LEAST_DEPTH * len(x):
            rows, columns = np.nonzero(depth == depth.max())
            row, column = rows[len(rows) // 2], columns[len(rows) // 2]
            place = {"x": position(axes[0], x[column]), "y": position(axes[1], y[row])}
            font = {"size": style.size(13), "color": style.ink, "weight": 600}
            annotations.append(place | {"text": escaped(mark), "showarrow": False, "font": font})
    return annotations


def position(axis: Axis, value: float) -> float:
    """Ranges and annotations on a logarithmic axis are placed by their logarithm."""
    return float(np.log10(value) if axis.log else value)


def depths(region: Bools) -> Ints:
    """How many rounds it takes to wear each cell away, from all sides."""
    left = np.pad(region, 1)
    found, inner = np.zeros(region.shape, dtype=np.int64), left[1:-1, 1:-1]
    while inner.any():
        found += inner
        inner &= left[2:, 1:-1] & left[:-2, 1:-1] & left[1:-1, 2:] & left[1:-1, :-2]
    return found
