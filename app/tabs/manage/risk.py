"""The view of many futures: their spread, and the chances of a low stock and of a collapse."""

from functools import partial

from dash import html

from app.components.controls import toggle
from app.components.layout import fold, hint, note
from app.components.plot import plot
from app.components.tables import Table
from app.components.widgets import Node
from app.figures.futures import Look, each_year, paths_figure, probability_figure
from app.language import _, percent
from app.tabs.manage.desk import MAIN_JOB, OTHERS_JOB, Desk
from app.tabs.manage.levers import setting_field
from app.tabs.manage.outcome import PLOT_HEIGHT, grid, lead, series_of
from app.wording import management as words
from app.wording.comparison import futures_text
from engine.fishery.outlook import Risk
from engine.fishery.risk import USUAL_RISK, Uncertainty, usually_uncertain

_JOBS = [MAIN_JOB, OTHERS_JOB]


def assumptions(desk: Desk) -> str:
    return futures_text(desk.settings.chance, desk.scenario.sections.fit, desk.policy, desk.names)


def _settings(desk: Desk) -> Node:
    usual, model, fit = Uncertainty(), desk.case.model, desk.scenario.sections.fit
    shares = [
        setting_field(f"manage.risk.{key}", default=getattr(usual, key), percent=True, unit="%")
        for key in ("limit", "noise", "spread", "error")
    ]
    counts = [
        setting_field(f"manage.risk.{key}", default=getattr(usual, key)) for key in ("replicates", "seed")
    ]
    doubted = usually_uncertain(model)
    switches = [
        toggle(f"manage.risk.uncertain.{name}", desk.names.label(name), default=name in doubted)
        for name in model.parameter_names
        if not (fit and name in fit.names)
    ]
    return html.Div(
        fold(
            _("Limit and uncertainty"),
            html.Div([*shares, *counts], className="manage-fields"),
            hint(_("Parameters in doubt:")),
            html.Div(switches, className="manage-fields"),
        ),
        className="card manage-fold",
    )


def _bands_table(risks: list[tuple[Look, Risk]], key: str, first: int) -> Table:
    rows = [
        [look.name, year, *points]
        for look, risk in risks
        if key in risk.bands
        for year, points in enumerate(risk.bands[key].T.tolist(), first)
    ]
    return Table([_("Scenario"), _("Year"), percent(0.05), _("Median"), percent(0.95)], rows)


def chance_frames(height: int = PLOT_HEIGHT) -> list[Node]:
    return [
        plot("manage-below-limit", _("Chance of being below the limit"), height=height, jobs=_JOBS),
        plot("manage-collapsed", _("Chance of having collapsed"), height=height, jobs=_JOBS),
    ]


def draw_chances(desk: Desk, risks: list[tuple[Look, Risk]]) -> None:
    below, collapse = words.risk_texts(risks[-1][1], desk.names)
    figure = probability_figure(
        [(look, risk.below) for look, risk in risks], desk.style, USUAL_RISK, desk.names.year_zero
    )
    desk.view.plot("manage-below-limit", figure, summary=below)
    figure = probability_figure(
        [(look, risk.collapsed) for look, risk in risks], desk.style, None, desk.names.year_zero
    )
    desk.view.plot("manage-collapsed", figure, summary=collapse)


def draw(desk: Desk) -> None:
    view, fits, first = desk.view, [desk.scenario.sections.fit], desk.names.year_zero
    series = {key: title for key, title in series_of(desk).items() if not key.startswith("state-")}
    frames = [
        plot(f"manage-band-{key}", title, height=PLOT_HEIGHT, jobs=_JOBS) for key, title in series.items()
    ]
    view.put("manage-lead", lead(""))
    view.put("manage-controls", _settings(desk))
    view.put("manage-plots", grid(*chance_frames(), *frames))
    view.put(
        "manage-below",
        hint(_("Lines are medians, and 90% of the futures lie within each band.") + " " + assumptions(desk)),
    )
    results = {Look(_("Status quo")): desk.compare(OTHERS_JOB, [desk.status_quo], fits)}
    if desk.has_policy:
        results[Look(_("With the policy"), "blue")] = desk.compare(MAIN_JOB, [desk.case], fits)
    found = {look: result.outlooks[0].risk for look, result in results.items() if result}
    if len(found) < len(results):
        return
    failures = (words.failure_text(look.name, risk) for look, risk in found.items())
    view.put("manage-notes", [note(text, "warning") for text in failures if text])
    risks = [(look, risk) for look, risk in found.items() if risk]
    if len(risks) < len(found):
        return
    summary = " ".join(words.risk_texts(risks[-1][1], desk.names))
    view.put("manage-lead", lead(summary))
    draw_chances(desk, risks)
    for key in series:
        bands = [(look, risk.bands[key]) for look, risk in risks]
        medians = [(look, each_year(rows, first), rows[1]) for look, rows in bands]
        figure = paths_figure(medians, desk.unit(key) or desk.label(key), desk.style, desk.levels(key), bands)
        view.plot(
            f"manage-band-{key}", figure, summary=summary, table=partial(_bands_table, risks, key, first)
        )
