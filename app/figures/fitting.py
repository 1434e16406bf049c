"""A fit to catches and an index: the stock, the catches, and what the fit leaves unexplained."""

from typing import Any

import numpy as np

from app.figures.arrays import packed
from app.figures.kobe import kobe_figure
from app.figures.style import Figure, Style, Trace, escaped, translucent
from app.language import _
from app.wording.names import titled
from engine.arrays import Floats
from engine.fishery.fitting import Fit, Series
from engine.fishery.fitting.summary import Summary

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star", "pentagon")
_NAME_LENGTH = 24


def by_year(style: Style, traces: list[Trace], title: str, *, zero: bool = True, **layout: Any) -> Figure:
    yaxis = style.axis(title, rangemode="tozero" if zero else "normal", hoverformat=",.4~r")
    yaxis |= {"minexponent": 8, "separatethousands": True}
    return style.figure(traces, xaxis=style.axis(_("Year"), tickformat="d"), yaxis=yaxis, **layout)


def index_times(series: Series) -> Floats:
    """When each index value was measured, in calendar years."""
    return series.years + (np.zeros(series.indices.shape) if series.timing is None else series.timing)


def index_traces(series: Series, values: Floats, style: Style, **more: Any) -> list[Trace]:
    """Each index keeps its colour and its symbol from plot to plot."""
    traces = []
    for n, (name, own) in enumerate(zip(series.index_names, values, strict=True)):
        colour = style.series(n + 1) if len(values) > 1 else style.ink
        seen = ~np.isnan(own)
        traces.append(
            {
                "x": packed(index_times(series)[n, seen]),
                "y": packed(own[seen]),
                "mode": "markers",
                "name": escaped(name if len(name) <= _NAME_LENGTH else f"…{name[-_NAME_LENGTH:]}"),
                "marker": {"color": colour, "size": style.size(6), "symbol": _SYMBOLS[n % len(_SYMBOLS)]},
                **more,
            }
        )
    return traces


def _band(x: Floats, low: Floats, high: Floats, colour: str, name: str) -> Trace:
    return {
        "x": packed(np.concatenate([x, x[::-1]])),
        "y": packed(np.concatenate([high, low[::-1]])),
        "mode": "none",
        "fill": "toself",
        "fillcolor": translucent(colour, 0.18),
        "hoverinfo": "skip",
        "name": name,
    }


def stock_figure(found: Summary, unit: str, style: Style) -> Figure:
    """Each index is divided by its catchability, so that all lie on the stock's scale."""
    series, stock, colour = found.series, found.biomass, style.colour("stock")
    years = series.years.astype(float)
    line = {"x": packed(years), "y": packed(stock.values), "mode": "lines", "line": style.line(colour)}
    traces = [
        _band(years, stock.low, stock.high, colour, _("95% range")),
        line | {"name": _("Fitted stock")},
        *index_traces(series, series.indices / np.array(found.q)[:, None], style),
    ]
    return by_year(style, traces, titled(_("Stock"), unit))


def index_figure(series: Series, style: Style) -> Figure:
    """The indices alone, for when there is no fit to show."""
    relative = series.indices / np.nanmean(series.indices, axis=1, keepdims=True)
    return by_year(style, index_traces(series, relative, style), _("Index (its mean is 1)"), showlegend=True)


def catch_figure(series: Series, found: Summary | None, unit: str, style: Style) -> Figure:
    bars = {"type": "bar", "x": packed(series.years[:-1]), "y": packed(series.catch), "name": _("Catch")}
    traces = [bars | {"marker": {"color": translucent(style.colour("catch"), 0.75)}}]
    if found:
        ends, span = series.years[[0, -1]].astype(float) - 0.5, found.msy_interval
        low, high, msy = (np.full(2, value or 0.0) for value in (span.low, span.high, found.msy))
        line = {"x": packed(ends), "y": packed(msy), "mode": "lines", "line": style.line(style.ink)}
        traces += [
            _band(ends, low, high, style.colour("grey"), _("95% range of MSY")),
            line | {"name": _("MSY")},
        ]
    return by_year(style, traces, titled(_("Catch"), unit), showlegend=found is not None)


def status_figure(found: Summary, style: Style) -> Figure:
    """The Kobe plot, over a cloud of where equally likely fits put the last year."""
    stocks, fishings = found.kobe_draws
    cloud = {
        "x": packed(stocks),
        "y": packed(fishings),
        "mode": "markers",
        "marker": {"color": translucent(style.colour("blue"), 0.3), "size": style.size(4)},
        "hoverinfo": "skip",
        "name": _("Its uncertainty"),
        "legendrank": 2000,
    }
    figure = kobe_figure(*found.kobe, found.series.years[:-1].tolist(), style, under=[cloud])
    span = figure["layout"]["yaxis"]["range"]
    span[1] = float(np.clip(1.1 * np.quantile(fishings, 0.975), span[1], 1.6 * span[1]))
    return figure


def residual_figure(fit: Fit, style: Style) -> Figure:
    several = len(fit.series.index_names) > 1
    traces = index_traces(fit.series, 100 * np.expm1(fit.estimate.residuals), style, showlegend=several)
    if not several:
        traces[0] |= {"type": "bar", "marker": {"color": style.colour("grey")}}
        del traces[0]["mode"]
    figure = by_year(style, traces, _("Index above the fit (%)"), zero=False)
    figure["layout"]["yaxis"] |= {"zeroline": True, "zerolinecolor": style.muted}
    return figure
