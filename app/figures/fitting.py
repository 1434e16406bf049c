"""A fit to catches and an index: the stock, the catches, and what the fit leaves unexplained."""

from typing import Any

import numpy as np

from app.figures.arrays import packed
from app.figures.kobe import kobe_figure
from app.figures.style import Figure, Style, Trace, escaped, translucent
from app.language import _
from app.wording.names import titled
from engine.arrays import Floats
from engine.fishery.fitting import Fit, Series, kobe_ratios

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star", "pentagon")
_NAME_LENGTH = 24


def _by_year(style: Style, traces: list[Trace], title: str, *, zero: bool = True, **layout: Any) -> Figure:
    yaxis = style.axis(title, rangemode="tozero" if zero else "normal", hoverformat=",.4~r")
    yaxis |= {"minexponent": 8, "separatethousands": True}
    return style.figure(traces, xaxis=style.axis(_("Year"), tickformat="d"), yaxis=yaxis, **layout)


def _indices(series: Series, values: Floats, style: Style, **more: Any) -> list[Trace]:
    """Each index keeps its colour and its symbol from plot to plot."""
    traces = []
    for n, (name, own) in enumerate(zip(series.index_names, values, strict=True)):
        colour = style.series(n + 1) if len(values) > 1 else style.ink
        seen = ~np.isnan(own)
        traces.append(
            {
                "x": packed(series.years[seen]),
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


def stock_figure(fit: Fit, unit: str, style: Style) -> Figure:
    """Each index is divided by its catchability, so that all lie on the stock's scale."""
    series, found, colour = fit.series, fit.estimate, style.colour("stock")
    years = series.years.astype(float)
    line = {"x": packed(years), "y": packed(found.biomass), "mode": "lines", "line": style.line(colour)}
    traces = [
        _band(years, *fit.biomass_range, colour, _("95% range")),
        line | {"name": _("Fitted stock")},
        *_indices(series, series.indices / np.array(found.q)[:, None], style),
    ]
    return _by_year(style, traces, titled(_("Stock"), unit))


def index_figure(series: Series, style: Style) -> Figure:
    """The indices alone, for when there is no fit to show."""
    relative = series.indices / np.nanmean(series.indices, axis=1, keepdims=True)
    return _by_year(style, _indices(series, relative, style), _("Index (its mean is 1)"), showlegend=True)


def catch_figure(fit: Fit, unit: str, style: Style) -> Figure:
    series = fit.series
    bars = {"type": "bar", "x": packed(series.years[:-1]), "y": packed(series.catch), "name": _("Catch")}
    traces = [bars | {"marker": {"color": translucent(style.colour("catch"), 0.75)}}]
    if fit.reliable:
        ends, span = series.years[[0, -1]].astype(float) - 0.5, fit.intervals["msy"]
        low, high, msy = (np.full(2, value or 0.0) for value in (span.low, span.high, fit.estimate.msy))
        line = {"x": packed(ends), "y": packed(msy), "mode": "lines", "line": style.line(style.ink)}
        traces += [_band(ends, low, high, style.colour("grey"), _("95% range")), line | {"name": _("MSY")}]
    return _by_year(style, traces, titled(_("Catch"), unit), showlegend=fit.reliable)


def status_figure(fit: Fit, style: Style) -> Figure:
    """The Kobe plot, over a cloud of where equally likely fits put the last year."""
    assert fit.draws
    series, found, draws = fit.series, fit.estimate, fit.draws
    stocks, fishings = kobe_ratios(series.catch, draws.r, draws.K, draws.biomass)
    cloud = {
        "x": packed(stocks[:, -1]),
        "y": packed(fishings[:, -1]),
        "mode": "markers",
        "marker": {"color": translucent(style.colour("blue"), 0.3), "size": style.size(4)},
        "hoverinfo": "skip",
        "name": _("Its uncertainty"),
        "legendrank": 2000,
    }
    path = kobe_ratios(series.catch, found.r, found.K, found.biomass)
    figure = kobe_figure(*path, series.years[:-1].tolist(), style, under=[cloud])
    span = figure["layout"]["yaxis"]["range"]
    span[1] = float(np.clip(1.1 * np.quantile(fishings[:, -1], 0.975), span[1], 1.6 * span[1]))
    return figure


def residual_figure(fit: Fit, style: Style) -> Figure:
    several = len(fit.series.index_names) > 1
    traces = _indices(fit.series, 100 * np.expm1(fit.estimate.residuals), style, showlegend=several)
    if not several:
        traces[0] |= {"type": "bar", "marker": {"color": style.colour("grey")}}
        del traces[0]["mode"]
    figure = _by_year(style, traces, _("Index above the fit (%)"), zero=False)
    figure["layout"]["yaxis"] |= {"zeroline": True, "zerolinecolor": style.muted}
    return figure
