"""A model with one state: how fast it changes at each size."""

from collections.abc import Sequence

import numpy as np

from app.figures.arrays import packed
from app.figures.frames import frame, framed_axis, within
from app.figures.orbits import listed_once
from app.figures.portrait import Contents
from app.figures.style import Figure, Style, Trace, translucent
from app.language import _
from app.wording.dynamics import equilibrium_name, start_name
from app.wording.names import Names
from engine.arrays import Floats
from engine.model import Axis

_HEADROOM = 3
_LEAST_STRETCH = 0.05  # of the axis, on each side, so that a lone start still has a stretch around it


def change_title(names: Names) -> str:
    if names.model.period:
        return _("Change in one year")
    return _("Change in one step") if names.model.discrete else _("Rate of change")


def phase_line_figure(
    axis: Axis, sizes: Floats, changes: Floats, contents: Contents, names: Names, style: Style
) -> Figure:
    def on_line(values: Sequence[float], name: str, marker: dict[str, object]) -> Trace:
        hover = "%{fullData.name}: %{x:.4~g}<extra></extra>"
        points = {"x": list(values), "y": [0] * len(values), "mode": "markers", "hovertemplate": hover}
        return points | {"name": name, "marker": marker}

    curve = {"x": packed(sizes), "y": packed(changes), "mode": "lines", "name": change_title(names)}
    traces = [curve | {"line": style.line(style.colour(names.hue(axis.name))), "showlegend": False}]
    spaced = slice(len(sizes) // 24, None, len(sizes) // 12)
    for symbol, moving in (("triangle-right", changes[spaced] > 0), ("triangle-left", changes[spaced] < 0)):
        arrow = {"symbol": symbol, "size": style.size(9), "color": style.muted}
        traces.append(
            on_line(sizes[spaced][moving].tolist(), "", arrow) | {"hoverinfo": "skip", "hovertemplate": None}
        )
    for index, run in enumerate(contents.runs):
        marker = style.marker(style.series(index), size=9, symbol="diamond")
        traces.append(on_line([run.states[0, 0]], start_name(index), marker))
    for point in contents.equilibria:
        if within(axis, np.array(point.state))[0]:
            marker = style.marker(style.ink, stable=point.stable, size=12)
            if point.seasonal:
                year = on_line((*point.minimum, *point.maximum), _("Range within the year"), {})
                band = style.line(translucent(style.colour("cycle"), 0.45), width=9)
                traces.append(year | {"mode": "lines", "line": band})
            traces.append(on_line(point.state, equilibrium_name(point), marker))
    up = framed_axis(style, change_title(names), _change_frame(sizes, changes, contents), margin=0.04)
    return style.figure(
        listed_once(traces),
        xaxis=framed_axis(style, names.title(axis.name), axis, margin=0.025),
        yaxis=up | {"zeroline": True, "zerolinecolor": style.muted},
        uirevision=repr(axis),
    )


def _change_frame(sizes: Floats, changes: Floats, contents: Contents) -> Axis:
    """Fitted to the stretch where things happen, since the far ends can be steep enough to flatten it."""
    places = [point.state[0] for point in contents.equilibria] + [run.states[0, 0] for run in contents.runs]
    room = _LEAST_STRETCH * np.ptp(sizes)
    inner = abs(changes[(min(places) - room <= sizes) & (sizes <= max(places) + room) & np.isfinite(changes)])
    reach = _HEADROOM * inner.max(initial=0) or np.inf
    return frame("", [changes.clip(-reach, reach), 0.0])
