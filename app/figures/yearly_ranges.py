"""In the diagram of a seasonal model: the bands that stable cycles sweep within their years."""

import numpy as np

from app.figures.arrays import packed
from app.figures.style import Style, Trace, translucent
from app.language import _
from engine.arrays import Floats
from engine.model import Axis


def yearly_band(values: Floats, lows: Floats, highs: Floats, up: Axis, colour: str, style: Style) -> Trace:
    lows = lows.clip(up.value(-0.1)) if up.log else lows
    return {
        "x": packed(np.append(values, values[::-1])),
        "y": packed(np.append(lows, highs[::-1])),
        "mode": "lines",
        "fill": "toself",
        "fillcolor": translucent(colour, 0.14),
        "line": style.line(translucent(colour, 0.4), width=0.8),
        "name": _("Range within the year"),
        "hoveron": "points",
        "hovertemplate": "<b>%{fullData.name}</b><br>%{x:.6~g}; %{y:.4~g}<extra></extra>",
    }
