"""The checks of a state-space fit: its one-step residuals, its peels and its hindcasts."""

import numpy as np

from app.figures.arrays import packed
from app.figures.fitting import by_year, index_times, index_traces
from app.figures.style import Figure, Style, Trace, translucent
from app.language import _
from engine.fishery.fitting import Series
from engine.fishery.fitting.statespace.diagnostics import Checks

_RECENT_YEARS = 15


def _level(y: float, style: Style, **line: object) -> dict[str, object]:
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "layer": "below"}
    return across | {"line": {"color": style.muted, "width": 1, **line}}


def one_step_figure(series: Series, checks: Checks, style: Style) -> Figure:
    catches = {
        "type": "bar",
        "x": packed(series.years[:-1]),
        "y": packed(checks.catch_residuals),
        "name": _("Catch"),
        "marker": {"color": translucent(style.colour("catch"), 0.45)},
    }
    traces = [catches, *index_traces(series, checks.index_residuals, style)]
    levels = [_level(0, style), _level(-2, style, dash="dot"), _level(2, style, dash="dot")]
    return by_year(
        style, traces, _("Error (standard deviations)"), zero=False, shapes=levels, showlegend=True
    )


def peel_figure(series: Series, checks: Checks, style: Style) -> Figure:
    """Each earlier fit ends in a dot."""
    traces = [
        {
            "x": packed(series.years[: len(peel.b_bmsy)]),
            "y": packed(peel.b_bmsy),
            "mode": "lines+markers",
            "line": style.line(style.muted, width=1),
            "marker": {
                "color": style.ink,
                "size": [0] * (len(peel.b_bmsy) - 1) + [style.size(8)],
                "opacity": 1,
            },
            "name": _("Fits that end earlier"),
            "legendgroup": "peels",
            "showlegend": peel is checks.peels[0],
        }
        for peel in checks.peels
    ]
    whole = {"x": packed(series.years[:-1]), "y": packed(checks.whole.b_bmsy), "mode": "lines"}
    whole |= {"line": style.line(style.colour("stock"), width=2.5), "name": _("With every year")}
    return by_year(
        style, [whole, *traces], _("B/BMSY"), shapes=[_level(1, style, dash="dot")], showlegend=True
    )


def hindcast_figure(series: Series, checks: Checks, style: Style) -> Figure:
    """Each index is divided by its recent mean, so that all share one axis."""
    last = max(each.year for each in checks.hindcasts)
    recent = np.where(np.arange(len(series.years)) > last - _RECENT_YEARS, series.indices, np.nan)
    means = np.nansum(recent, axis=1) / np.maximum(np.count_nonzero(~np.isnan(recent), axis=1), 1)
    traces: list[Trace] = []
    for index in sorted({each.index for each in checks.hindcasts}):
        own = [each for each in checks.hindcasts if each.index == index]
        low, predicted, high = (
            np.array([(each.low, each.predicted, each.high) for each in own]).T / means[index]
        )
        colour = style.series(index + 1) if len(means) > 1 else style.colour("stock")
        reach = {"array": (high - predicted).tolist(), "arrayminus": (predicted - low).tolist()}
        traces.append(
            {
                "x": packed(index_times(series)[index, [each.year for each in own]]),
                "y": packed(predicted),
                "mode": "markers",
                "marker": {"color": colour, "size": style.size(11), "symbol": "circle-open"},
                "error_y": reach | {"color": translucent(colour, 0.5), "thickness": 1.5, "width": 0},
                "name": _("Predicted, with 95% range"),
                "legendgroup": "predicted",
                "showlegend": not traces,
            }
        )
    seen = index_traces(series, recent / np.where(means > 0, means, 1)[:, None], style)
    return by_year(style, [*traces, *seen], _("Index (its mean is 1)"), showlegend=True)
