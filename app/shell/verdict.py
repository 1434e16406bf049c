"""The answer in words, above every tab."""

from dash import html

from app.components.layout import note
from app.components.plot import job_status
from app.components.widgets import Node, widget
from app.language import _
from app.lessons import lesson_named
from app.page import Panel, View
from app.scenario import Scenario
from app.serving import runtime
from app.tabs import learn
from app.tabs.manage.desk import MODELS_JOB, PLOTTING_TABS, VERDICT_JOB, Desk
from app.wording import long_run
from app.wording.fitting import doubt_text
from app.wording.levers import policy_note
from bionomic.wording.verdict import statement
from engine.dynamics.regions import regime_at
from engine.dynamics.results import Regime
from engine.fishery.transform import left_out
from engine.jit import NotCompiledYetError

_ICONS = {"safe": "check", "caution": "warning", "danger": "fall", "undetermined": "question"}


def _layout(view: View) -> Node:
    return html.Div(id="verdict-text", role="status")


def _banner(status: str, icon: str, label: str, headline: str, *details: Node) -> Node:
    badge = html.Div([widget("Icon", name=icon), html.Strong(label) if label else None], className="badge")
    words = html.Div([html.P(headline, className="headline"), *details])
    return html.Div([badge, words], className=f"verdict {status}")


def _regime(view: View) -> Regime | None:
    """What other starts lead to. It would answer a lesson's question, so there it waits for the check."""
    lesson = view.scenario.sections.lesson
    if not view.jobs.at_rest() or (lesson and not lesson.checked):
        return None
    return runtime().compute(regime_at, view.model, view.parameters, threshold=view.scenario.threshold)


def _description(view: View) -> Node:
    said = long_run.described(view.portrait, _regime(view), view.names, view.scenario.threshold)
    return _banner("unjudged", said.icon, "", said.headline, html.P(" ".join(said.details)))


def _is_taught(scenario: Scenario) -> bool:
    """Most lessons are about the run without chance. BMSY and risks would answer or contradict them."""
    lesson, policy = scenario.sections.lesson, scenario.sections.policy
    if lesson is None or lesson_named(lesson.id).judged:
        return False
    return not (policy and (scenario.tab == "manage" or left_out(scenario.model, policy, seasonal=True)))


def _answer(view: View) -> Node:
    scenario, working = view.scenario, _("Working out where this fishery is heading…")
    if scenario.tab == "learn":
        headline, detail = learn.introduction()
        return _banner("unjudged", "book", "", headline, html.P(detail))
    if not scenario.model.fishery:
        return _description(view)
    if scenario.tab != "manage" and view.jobs.is_hurried():
        return _banner("undetermined", "question", _("Checking"), working)
    return _description(view) if _is_taught(scenario) else _judgement(view, working)


def _judgement(view: View, working: str) -> Node:
    desk = Desk(view)
    found, jobs = desk.verdict, view.jobs
    stuck = job_status(
        *(job for job in (MODELS_JOB, VERDICT_JOB) if job in jobs.reports and not jobs.pending(job))
    )
    if found is None:
        waiting = jobs.pending(MODELS_JOB)
        headline = working if waiting else _("There is no verdict.")
        return _banner("undetermined", "question", _("Checking") if waiting else "", headline, stuck)
    said = statement(found, desk.voice, pending=jobs.pending(VERDICT_JOB))
    status, label, details = (
        found.status,
        said.status,
        [doubt_text(view.scenario.model), said.figures, *said.details, said.risk],
    )
    if not view.scenario.sections.lesson:  # it would give answers away
        details.append(said.margin)
    if view.scenario.tab in PLOTTING_TABS:
        others, failing = long_run.other_starts(
            view.portrait, _regime(view), view.names, found.prospect.limit
        )
        details += [*long_run.recovery(found.prospect.long_run.fate, view.names), *others]
        if failing and status == "safe":  # a tick would stand above a run that fails
            status, label = "undetermined", _("Start 1 only")
    return _banner(
        status, _ICONS[status], label, said.headline, html.P(" ".join(filter(None, details))), stuck
    )


def _policy_notes(view: View) -> Node:
    scenario, policy = view.scenario, view.scenario.sections.policy
    missing = left_out(scenario.model, policy, seasonal=True)
    if (lesson := scenario.sections.lesson) and not missing:
        controls = lesson_named(lesson.id).step(lesson.step).controls
        if {path.split(".")[1] for path in controls if path.startswith("policy.")} == set(policy.starts):
            return None  # the step itself hands over this lever
    there = (
        long_run.described(view.portrait, None, view.names, scenario.threshold).headline if missing else ""
    )
    return note(policy_note(policy, missing, there)) if policy else None


def _draw(view: View) -> None:
    scenario = view.scenario
    if scenario.tab != "data":  # that tab has a banner of its own
        try:
            view.put("verdict-text", _answer(view))
        except NotCompiledYetError:
            waiting = _("The verdict follows once the solvers are compiled.")
            view.put("verdict-text", _banner("undetermined", "question", _("Checking"), waiting))
            raise
    if scenario.tab in PLOTTING_TABS:
        view.put("policy-notes", _policy_notes(view))


PANEL = Panel(layout=_layout, draw=_draw, key=lambda view: None)
