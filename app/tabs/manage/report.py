"""The brief that a manager takes to a meeting."""

from typing import Any
from urllib.parse import urlsplit

from dash import html

from app.components.controls import button
from app.components.plot import job_status
from app.figures.style import Style
from app.language import _, listing, model_text
from app.page import View
from app.page.jobs import DirectJobs
from app.page.panel import Action
from app.report.document import Document
from app.scenario import Scenario, edited, to_link
from app.tabs.manage import appendix, goal, safety, strategies
from app.tabs.manage.comparison import Compared, banded, caveats, compared, table_cells
from app.tabs.manage.desk import MARGINS_JOB, MODELS_JOB, REFERENCE_JOB, VERDICT_JOB, Desk
from app.tabs.manage.outcome import series_figure
from app.tabs.manage.pins import levers_text, world_text
from app.wording import management as words
from app.wording.comparison import assumed_text
from app.wording.fitting import doubt_text
from bionomic.wording.verdict import statement
from engine import __version__
from engine.errors import InputError
from engine.fishery.policy import POLICIES, PRESSURES
from engine.fishery.verdict import Verdict

# The view on the screen goes on with its own jobs meanwhile.
_FACTS_JOB, _COMPARE_JOBS = "report-facts", ("report-others", "report-main")
_OWN_ADDRESS = "http://127.0.0.1:8050/"
_GOAL_JOBS = (goal.ADVICE_JOB, strategies.MATRIX_JOB)
_JOBS = (*_GOAL_JOBS, REFERENCE_JOB, MARGINS_JOB, _FACTS_JOB, *_COMPARE_JOBS, VERDICT_JOB, MODELS_JOB)


def _first_page(page: Document, desk: Desk, judged: Verdict, found: Compared) -> None:
    """It stands alone: the status, the choice, one table, one plot, the main risk and what is assumed."""
    scenario, names, said = desk.scenario, desk.names, statement(judged, desk.voice)
    page.status(
        judged.status,
        said.status,
        said.headline,
        " ".join((said.figures, *said.details, doubt_text(scenario.model))),
    )
    page.fact(_("The choice"), f"{levers_text(desk.policy.only(*POLICIES), scenario)}.")
    if advice := goal.advice_of(desk):
        page.fact(_("The advice"), " ".join(goal.answer(desk, advice)).strip())
    if pressures := desk.policy.only(*PRESSURES):
        page.fact(_("Pressures"), f"{levers_text(pressures, scenario)}.")
    page.table(*table_cells(desk, found, len(found.horizons) - 1, False), compact=found.is_crowded)
    saved = [entry.look.name for entry in found.entries if entry.saved]
    legend = [_("Medians over many futures, with the range of 90% of them.")]
    legend += [_("In another world, so not like for like: {names}.", names=listing(saved))] if saved else []
    page.paragraph(" ".join(legend), "small")
    runs = [(entry.look, entry.outlook.projection) for entry in found.entries]
    title = _("{stock}: lines leave chance out, and bands hold 90% of the futures", stock=desk.label("stock"))
    page.wide_figure(title, series_figure(desk, "stock", runs, banded(found)))
    page.fact(_("The main risk"), f"{said.risk} {said.margin}")
    page.fact(_("The inputs"), assumed_text(desk.case, scenario.preset, scenario.sections.fit, names))
    page.paragraph(_(words.CAVEAT), "small")


def _scenarios(page: Document, desk: Desk, judged: Verdict, found: Compared) -> None:
    now = desk.scenario
    rows = [
        [
            entry.look.name,
            "; ".join(
                [
                    levers_text(entry.case.policy.only(*POLICIES), now),
                    *([world_text(entry.saved, now)] if entry.saved else []),
                ]
            ),
        ]
        for entry in found.entries
    ]
    page.table([_("Scenario"), _("Settings")], rows)
    impossible = words.impossible(desk.case, judged.prospect.msy, judged.prospect.projection, desk.names)
    for text in (*impossible, *caveats(desk, found)):
        page.paragraph(text, "warning")


def _has_failed(view: View, *jobs: str) -> bool:
    """A goal that the fishery cannot take leaves the brief without advice, and does not hold it up."""
    return any(job in view.jobs.reports and view.jobs.reports[job]["state"] == "refused" for job in jobs)


def write_report(desk: Desk, address: str) -> bytes | None:
    """None until every calculation that it needs has ended."""
    matrix = strategies.matrix_of(desk)
    if desk.settings.goal and matrix is None and not _has_failed(desk.view, *_GOAL_JOBS):
        return None
    scenario, judged, margins = desk.scenario, desk.verdict, desk.margins
    found, facts = (
        compared(desk, _COMPARE_JOBS, goal.advised_case(desk)),
        safety.facts(desk, margins, _FACTS_JOB),
    )
    if not (found and margins and facts and desk.references and judged and judged.margins):
        return None
    desk.style = Style()  # paper is light, whatever the screen's theme
    preset = model_text(scenario.preset.label) if scenario.preset else ""
    about = (desk.names.terms.stock, model_text(scenario.model.name), preset)
    page = Document(_("Fishery brief"), " · ".join(filter(None, about)))
    if found.partial or margins.partial or judged.partial:
        page.paragraph(_("Partial result: the calculation could not be finished."), "warning")
    _first_page(page, desk, judged, found)
    page.new_page(_("Appendix"))
    _scenarios(page, desk, judged, found)
    if matrix and matrix.levels:
        appendix.matrix(page, desk, matrix)
    appendix.comparison(page, desk, found)
    appendix.references(page, desk, desk.references, found)
    appendix.margins(page, desk, margins, facts)
    appendix.parameters(page, desk)
    page.heading(_("Reproduce this brief"))
    page.paragraph(
        _("Made with Bionomic {version}. This link opens the same scenarios:", version=__version__)
    )
    page.link(f"{address}#{to_link(edited(scenario, {'tab': 'manage'}))}")
    return page.html()


def report_of(scenario: Scenario, seconds: float) -> bytes:
    """Without a page. Its link is to a dashboard on the reader's own machine."""
    content = write_report(Desk(View(scenario, jobs=DirectJobs(seconds))), _OWN_ADDRESS)
    assert content
    return content


def _address(value: Any) -> str:
    """The page's own address, which only the browser knows, without its scenario."""
    try:
        parts = urlsplit(value if isinstance(value, str) else "")
    except ValueError:
        parts = None
    if not parts or parts.scheme not in ("http", "https") or len(parts.netloc + parts.path) > 500:
        raise InputError("This page is out of date. Reload it.")
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def draw(desk: Desk) -> None:
    view = desk.view
    if not view.local.get("report"):
        return
    if content := write_report(desk, _address(view.local["report"])):
        view.download("bionomic-brief.html", content, "text/html")
        view.keep("report", None)
        return
    stop = button(_("Cancel"), edits={"local.manage.report": None}, look="quiet")
    stuck = [job for job in _JOBS if job in view.jobs.reports and not view.jobs.pending(job)]
    view.put(
        "manage-report",
        html.Div([_("Preparing the report…"), stop, job_status(*stuck)], className="note", role="status"),
    )


def _request(view: View, address: Any) -> None:
    view.keep("report", _address(address))


ACTIONS: dict[str, Action] = {"manage-report": _request}
