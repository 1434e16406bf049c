"""The view of the safety margins: each from today's stock, and once the fishery has settled."""

from dash import html

from app.components.layout import hint
from app.components.plot import job_status, plot
from app.components.tables import Table
from app.components.widgets import Node
from app.figures.margins import margins_figure
from app.language import _
from app.tabs.manage.desk import MAIN_JOB, MARGINS_JOB, Desk
from app.wording import margins as words
from app.wording.names import Names
from bionomic.wording.verdict import margin_text
from engine.fishery.margins import ScenarioMargins
from engine.fishery.resilience import scenario_resilience
from engine.fishery.suggestions import TYPICAL_CREEP


def margins_table(found: ScenarioMargins, names: Names) -> Table:
    headings = [_("Parameter"), _("Measured"), _("Change"), _("Tipping value"), _("What follows")]
    both = [(each, _("From today")) for each in found.from_today]
    both += [(each, _("Once settled")) for each in found.once_settled]
    order = list(
        dict.fromkeys(each.parameter for each, _when in sorted(both, key=lambda p: abs(p[0].change)))
    )
    rows = [
        [
            words.margin_title(each.parameter, names),
            when,
            words.change_text(each),
            each.value,
            words.destination(each, found.fate, names),
        ]
        for each, when in sorted(both, key=lambda pair: (order.index(pair[0].parameter), pair[0].change > 0))
    ]
    return Table(headings, rows)


def facts(desk: Desk, margins: ScenarioMargins | None, job: str) -> dict[str, tuple[str, str]] | None:
    """By heading, a figure and what it means."""
    policy, names = desk.policy, desk.names
    found = desk.view.job(
        job, scenario_resilience, desk.case, label=_("Testing sudden losses"), seconds=30, later=True
    )
    if found is None or margins is None:
        return None
    shown = {
        _("Largest sudden loss it recovers from"): words.loss_fact(margins),
        _("Recovery time"): words.recovery_fact(found, names),
    }
    if desk.roles.catchability:
        rate, first = policy.values.get("creep", TYPICAL_CREEP), policy.starts.get("creep", 0)
        shown[_("Creep reaches a tipping point")] = words.creep_fact(found, rate, first, names)
    return shown


def tile(heading: str, figure: str, meaning: str) -> Node:
    return html.Div([html.H2(heading), html.P(figure, className="figure"), hint(meaning)], className="card")


def draw(desk: Desk) -> None:
    view, found = desk.view, desk.margins
    tiles = [tile(heading, *fact) for heading, fact in (facts(desk, found, MAIN_JOB) or {}).items()]
    view.put("manage-lead", [html.Div(tiles, className="manage-tiles"), job_status(MAIN_JOB)])
    chart = plot(
        "manage-margins",
        _("How far each parameter can move before the outcome changes"),
        height=360,
        jobs=[MARGINS_JOB],
        hint=_(
            "The upper bar of each pair is from today's stock. The lower, paler one is once it has settled."
        ),
    )
    view.put("manage-plots", job_status(MARGINS_JOB) if found and not found.nearest else chart)
    if found is None:
        return
    if found.nearest:
        figure, summary = margins_figure(found, desk.names, desk.style), margin_text(found, desk.voice)
        view.plot("manage-margins", figure, summary=summary, table=lambda: margins_table(found, desk.names))
    view.put("manage-below", hint(words.unmoved_text(found, desk.names)))
