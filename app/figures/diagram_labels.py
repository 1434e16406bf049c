"""The labels on a bifurcation diagram."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from app.figures.cells import position
from app.figures.frames import within
from app.figures.style import Style, escaped, translucent
from app.wording.bifurcations import short_name
from app.wording.names import Names
from engine.continuation.results import Bifurcation, Diagram
from engine.model import Axis


def point_labels(
    points: Sequence[Bifurcation], axis: Axis, up: Axis, index: int, style: Style, names: Names
) -> list[dict[str, Any]]:
    """Each on a leader line, lengthened until it is clear of the labels before it."""
    labels: list[dict[str, Any]] = []
    taken: list[tuple[float, float]] = []
    width, height = (0.3 if style.narrow else 0.16), 0.065  # about a label's share of the plot
    for point in points:
        value, size = point.parameters[axis.name], point.state[index]
        if not (point.feasible and up.low <= size <= up.high):
            continue
        across, level = axis.fraction(value), up.fraction(size)
        way = 1 if level < 0.8 else -1
        for step in range(1, 7):
            place = level + way * height * (step + 0.2)
            if all(abs(across - x) > width or abs(place - y) > 0.9 * height for x, y in taken):
                break
        taken.append((across, place))
        labels.append(
            {
                "x": position(axis, value),
                "y": position(up, size),
                "ax": 0,
                "ayref": "y",
                "ay": position(up, up.value(place)),
                "xanchor": "left" if across < 0.08 else "right" if across > 0.92 else "center",
                "text": short_name(point, discrete=names.model.discrete),
                "arrowcolor": style.muted,
                "arrowwidth": 1,
                "arrowhead": 0,
                "standoff": 7,
                "bgcolor": translucent(style.paper, 0.8),
                "font": {
                    "size": style.size(11),
                    "color": style.ink if point.changes_stability else style.muted,
                },
            }
        )
    return labels


def branch_labels(diagram: Diagram, up: Axis, index: int, colour: str, style: Style) -> list[dict[str, Any]]:
    """A branch that the model names is labelled in the middle of its stable part."""
    labels = []
    for branch in diagram.branches:
        shown = np.flatnonzero(branch.stable & branch.feasible & within(up, branch.states[:, index]))
        if branch.name and len(shown):
            places = np.array([diagram.axis.fraction(value) for value in branch.values[shown]])
            k = shown[abs(places - (places.min() + places.max()) / 2).argmin()]
            place = {
                "x": position(diagram.axis, branch.values[k]),
                "y": position(up, branch.states[k, index]),
            }
            text = {
                "text": escaped(branch.name),
                "font": {"size": style.size(11), "color": colour, "weight": 600},
            }
            labels.append(
                place | text | {"showarrow": False, "xanchor": "left", "yanchor": "bottom", "yshift": 2}
            )
    return labels
