"""The plots of a fit, as JSON that the browser can keep."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from dash import html

from app.components.plot import plot
from app.components.widgets import Node
from app.figures import fit_checks, fitting
from app.figures.style import Figure, Style
from app.language import N_, _
from app.wording.fitting import status_text
from app.wording.state_space import rho_text, skill_text
from engine.arrays import Floats
from engine.fishery.fitting import Fit, Series, StateSpaceFit
from engine.fishery.fitting.statespace.diagnostics import Checks
from engine.fishery.fitting.summary import summary_of

TITLES = {
    "fit-stock": N_("The stock, and the index it is fitted to"),
    "fit-kobe": N_("Stock and fishing, year by year (Kobe plot)"),
    "fit-index": N_("Your index"),
    "fit-catch": N_("Catches"),
    "fit-residuals": N_("What the fit leaves unexplained (residuals)"),
}
CHECK_TITLES = {
    "fit-one-step": N_("Errors in predicting each year from those before"),
    "fit-peels": N_("The fit without its last years (retrospective)"),
    "fit-hindcasts": N_("The last years, predicted unseen (hindcast)"),
}
_SCATTER = N_("In a good fit these scatter around zero, with no long runs on one side.")
_HINTS = {
    "fit-residuals": _SCATTER,
    "fit-one-step": _SCATTER,
    "fit-peels": N_("In a good fit the dots lie close to the thick line, and not all on one side."),
    "fit-hindcasts": N_("Each prediction is from a fit that ended the year before."),
}


def frames(titles: Mapping[str, str], names: Collection[str]) -> Node:
    shown = [
        plot(name, _(title), height=330, hint=_(_HINTS.get(name, "")))
        for name, title in titles.items()
        if name in names
    ]
    return html.Div(shown, className="fit-plots") if shown else None


def _entry(
    figure: Figure, summary: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]
) -> dict[str, Any]:
    return {"figure": figure, "summary": summary, "headings": [_("Year"), *headings], "rows": list(rows)}


def _yearly(series: Series, *columns: Floats) -> list[list[Any]]:
    """A column that ends early is filled up with gaps."""
    return [
        [str(year), *(float(column[k]) if k < len(column) else None for column in columns)]
        for k, year in enumerate(series.years[: max(map(len, columns))])
    ]


def drawn(fit: Fit | StateSpaceFit, unit: str, style: Style) -> dict[str, Any]:
    """An unreliable fit shows the data alone."""
    series, found, names = fit.series, summary_of(fit), fit.series.index_names
    catches = _("The largest catch was {catch}.", catch=float(np.nanmax(series.catch)))
    figure = fitting.catch_figure(series, found, unit, style)
    plots = {"fit-catch": _entry(figure, catches, [_("Catch")], _yearly(series, series.catch))}
    if found is None:
        alone = _entry(fitting.index_figure(series, style), "", names, _yearly(series, *series.indices))
        return plots | {"fit-index": alone}
    stock = found.biomass
    first, last = stock.values[[0, -1]].tolist()
    plots["fit-stock"] = _entry(
        fitting.stock_figure(found, unit, style),
        _("The fitted stock went from {first} to {last}.", first=first, last=last),
        [_("Fitted stock"), _("95% range, low"), _("95% range, high"), *names],
        _yearly(series, stock.values, stock.low, stock.high, *series.indices),
    )
    plots["fit-kobe"] = _entry(
        fitting.status_figure(found, style),
        status_text(found),
        [_("B/BMSY"), _("F/FMSY")],
        _yearly(series, *found.kobe),
    )
    if isinstance(fit, StateSpaceFit):
        return plots | (_checks(series, fit.checks, style) if fit.checks else {})
    residuals = _entry(
        fitting.residual_figure(fit, style),
        _(
            "The index is typically {percent}% off the fit.",
            percent=float(100 * np.expm1(fit.estimate.sigma)),
        ),
        [_("ln({index} / fit)", index=name) for name in names],
        _yearly(series, *fit.estimate.residuals),
    )
    return plots | {"fit-residuals": residuals}


def _checks(series: Series, checks: Checks, style: Style) -> dict[str, Any]:
    errors = _yearly(series, checks.catch_residuals, *checks.index_residuals)
    figure = fit_checks.one_step_figure(series, checks, style)
    plots = {"fit-one-step": _entry(figure, _(_SCATTER), [_("Catch"), *series.index_names], errors)}
    if checks.peels:
        paths = [each.b_bmsy for each in (checks.whole, *checks.peels)]
        headings = [_("B/BMSY, fitted to {year}", year=str(series.years[len(each) - 1])) for each in paths]
        figure = fit_checks.peel_figure(series, checks, style)
        plots["fit-peels"] = _entry(figure, rho_text(checks) or "", headings, _yearly(series, *paths))
    if checks.hindcasts:
        plots["fit-hindcasts"] = _entry(
            fit_checks.hindcast_figure(series, checks, style),
            skill_text(checks) or "",
            [_("Index"), _("Observed"), _("Predicted"), _("95% range, low"), _("95% range, high")],
            [
                (
                    str(series.years[h.year]),
                    series.index_names[h.index],
                    h.observed,
                    h.predicted,
                    h.low,
                    h.high,
                )
                for h in sorted(checks.hindcasts, key=lambda each: (each.index, each.year))
            ],
        )
    return plots
