"""How a fleet's effort changed with its catch per effort."""

import numpy as np

from app.figures.arrays import packed
from app.figures.style import Figure, Style, Trace, translucent
from app.language import _
from engine.fishery.fitting.fleet import FleetFit


def catch_rate_title(found: FleetFit) -> str:
    return _("Catch per effort, at the last prices") if found.uses else _("Catch per effort")


def response_figure(found: FleetFit, style: Style) -> Figure:
    """A line is drawn only where the data support one."""
    colour, x, y = style.colour("effort"), found.profitability, 100 * np.expm1(found.growth)
    traces: list[Trace] = [
        {
            "x": packed(x),
            "y": packed(y),
            "text": [f"{year}–{year + 1}" for year in found.years.tolist()],
            "mode": "markers",
            "name": _("From one year to the next"),
            "marker": {"color": colour, "size": style.size(7)},
        }
    ]
    shapes = []
    if found.rate and (even := found.break_even_catch_rate):
        span = np.linspace(min(x.min(), even.value), max(x.max(), even.value), 30)
        fitted = 100 * np.expm1(found.rate.value * (span / even.value - 1))
        line = {"mode": "lines", "line": style.line(style.ink), "hoverinfo": "skip"}
        traces.append(line | {"x": packed(span), "y": packed(fitted), "name": _("Fitted response")})
        marker = {"color": style.ink, "size": style.size(11), "symbol": "diamond"}
        traces.append(
            {"x": [even.value], "y": [0], "mode": "markers", "marker": marker, "name": _("Break-even")}
        )
        ends = np.clip([even.interval.low or 0, even.interval.high or np.inf], 0.8 * span[0], 1.1 * span[-1])
        band = {"type": "rect", "x0": float(ends[0]), "x1": float(ends[1]), "yref": "paper", "y0": 0, "y1": 1}
        shade = translucent(style.colour("grey"), 0.18)
        shapes.append(
            band
            | {"fillcolor": shade, "line": {"width": 0}, "layer": "below"}
            | {"showlegend": True, "name": _("95% range")}
        )
    return style.figure(
        traces,
        xaxis=style.axis(catch_rate_title(found), hoverformat=".3~r"),
        yaxis=style.axis(_("Change in effort (%)"), zeroline=True, hoverformat=".1f"),
        shapes=shapes,
        showlegend=len(traces) > 1,
    )
