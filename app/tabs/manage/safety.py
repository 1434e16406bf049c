"""The view of the safety margins, and the nearest one for the verdict."""

from dash import html

from app.components.layout import hint
from app.components.plot import job_status, plot
from app.components.tables import Table
from app.components.widgets import Node
from app.figures.margins import margins_figure
from app.language import _
from app.page import View
from app.tabs.manage.desk import MAIN_JOB, MARGINS_JOB, Desk, margins_of
from app.wording import margins as words
from app.wording.levers import left_out_text, policy_note
from app.wording.names import Names
from engine.fishery.margins import Margins
from engine.fishery.resilience import resilience
from engine.fishery.suggestions import TYPICAL_CREEP
from engine.fishery.transform import left_out


def margin_sentence(view: View) -> str | None:
    wanted = view.model.fishery and not view.scenario.sections.lesson  # it would give answers away
    found = margins_of(view, nearest=True) if wanted else None
    return words.nearest_text(found, view.names) if found else None


def left_out_sentence(view: View) -> str | None:
    """Beside Manage's own plots, which include everything, the verdict has to say what it does not."""
    scenario = view.scenario
    return (
        left_out_text(left_out(scenario.model, scenario.sections.policy))
        if scenario.tab == "manage"
        else None
    )


def policy_sentence(view: View) -> str | None:
    policy = view.scenario.sections.policy
    return policy_note(policy, left_out(view.scenario.model, policy)) or None


def margins_table(found: Margins, names: Names) -> Table:
    headings = [_("Parameter"), _("Change"), _("Tipping value"), _("What follows")]
    rows = [
        [
            names.title(each.parameter),
            words.change_text(each),
            each.value,
            words.destination(each, found.fate, names),
        ]
        for each in found.margins
    ]
    return Table(headings, rows)


def facts(desk: Desk, job: str) -> dict[str, tuple[str, str]] | None:
    """By heading, a figure and what it means."""
    view, policy = desk.view, desk.policy
    found = view.job(
        job,
        resilience,
        view.model,
        view.parameters,
        desk.case.start,
        loss=policy.values.get("loss", 0.5),
        threshold=desk.case.threshold,
        label=_("Testing sudden losses"),
        seconds=30,
        later=True,
    )
    if found is None:
        return None
    shown = {
        _("Largest sudden loss it recovers from"): words.loss_fact(found),
        _("Recovery time"): words.recovery_fact(found, view.names),
    }
    if desk.roles.catchability:
        rate, first = policy.values.get("creep", TYPICAL_CREEP), policy.starts.get("creep", 0)
        shown[_("Creep reaches a tipping point")] = words.creep_fact(found, rate, first, view.names)
    return shown


def _tile(heading: str, figure: str, meaning: str) -> Node:
    return html.Div([html.H2(heading), html.P(figure, className="figure"), hint(meaning)], className="card")


def draw(desk: Desk) -> None:
    view, found, shown = desk.view, margins_of(desk.view), facts(desk, MAIN_JOB)
    tiles = [_tile(heading, *fact) for heading, fact in (shown or {}).items()]
    view.put("manage-lead", [html.Div(tiles, className="manage-tiles"), job_status(MAIN_JOB)])
    title = _("How far each parameter can move before the outcome changes")
    chart = plot("manage-margins", title, height=360, jobs=[MARGINS_JOB])
    view.put("manage-plots", job_status(MARGINS_JOB) if found and not found.margins else chart)
    if found is None:
        return
    if found.margins:
        summary = words.nearest_text(found, view.names) or ""
        figure = margins_figure(found, view.names, desk.style)
        view.plot("manage-margins", figure, summary=summary, table=lambda: margins_table(found, view.names))
    view.put("manage-below", hint(words.unmoved_text(found, view.names)))
