"""The brief that a manager takes to a meeting."""

from typing import Any
from urllib.parse import urlsplit

from dash import html

from app.components.controls import button
from app.components.plot import job_status
from app.figures.futures import probability_figure
from app.figures.style import Style
from app.language import _, exact, model_text
from app.page import View
from app.page.panel import Action
from app.report.document import Document
from app.scenario import edited, to_link
from app.tabs.manage import safety, targets
from app.tabs.manage.compare import basis
from app.tabs.manage.comparison import Compared, caveats, compared, table_cells
from app.tabs.manage.desk import MARGINS_JOB, REFERENCE_JOB, Desk, margins_of
from app.tabs.manage.outcome import series_figure, series_of
from app.tabs.manage.pins import description
from app.wording import management as words
from app.wording import margins as margin_words
from app.wording.comparison import origin_text
from app.wording.levers import left_out_text
from app.wording.names import Names
from app.wording.verdict import verdict
from engine import __version__
from engine.errors import InputError
from engine.fishery.margins import Margins
from engine.fishery.reference import References
from engine.fishery.risk import USUAL_RISK
from engine.fishery.roles import state_named
from engine.fishery.transform import left_out

# The view on the screen goes on with its own jobs meanwhile.
_FACTS_JOB, _COMPARE_JOBS = "report-facts", ("report-others", "report-main")
_JOBS = (REFERENCE_JOB, MARGINS_JOB, _FACTS_JOB, *_COMPARE_JOBS, "model")


def _verdict(page: Document, desk: Desk, found: Compared, margins: Margins) -> None:
    view = desk.view
    said = verdict(view.portrait, None, view.names, desk.case.threshold)
    page.heading(_("Verdict"))
    page.paragraph(f"{_('Current settings')}: {description(desk.scenario, desk.scenario)}.", "small")
    page.paragraph(said.headline, "headline")
    page.paragraph(" ".join((*said.details, margin_words.nearest_text(margins, view.names) or "")))
    current = found.entries[found.current].outlook
    if current.risk:
        page.paragraph(" ".join(words.risk_texts(current.risk, desk.names)))
    for text in words.warnings(desk.case, desk.references, current.projection, desk.names):
        page.paragraph(text, "warning")
    page.paragraph(left_out_text(left_out(desk.case.model, desk.policy)), "small")


def _comparison(page: Document, desk: Desk, found: Compared) -> None:
    page.heading(_("Comparison"))
    rows = [[e.look.name, description(e.scenario, desk.scenario)] for e in found.entries if e.scenario]
    if rows:
        page.table([_("Scenario"), _("Settings")], rows)
    for horizon in range(len(found.horizons)):
        page.table(*table_cells(desk, found, horizon, desk.view.option("relative", False)))
    for text in caveats(found):
        page.paragraph(text, "warning")
    page.paragraph(basis(desk), "small")
    runs = [(entry.look, entry.outlook.projection) for entry in found.entries]
    figures = {title: series_figure(desk, key, runs) for key, title in series_of(desk).items()}
    if risks := [(entry.look, entry.outlook.risk) for entry in found.entries if entry.outlook.risk]:
        below, collapsed = (
            [(look, getattr(risk, key)) for look, risk in risks] for key in ("below", "collapsed")
        )
        figures[_("Chance of being below the limit")] = probability_figure(below, desk.style, USUAL_RISK)
        figures[_("Chance of having collapsed")] = probability_figure(collapsed, desk.style)
    page.figures(figures)


def _references(page: Document, desk: Desk, references: References, found: Compared) -> None:
    page.heading(_("Reference points"))
    if references.points:
        page.table(*targets.reference_table(desk, references))
    page.paragraph(" ".join(words.reference_notes(references, desk.names)))
    page.paragraph(
        " ".join(f"{_(words.POINTS[key][0])}: {_(words.POINTS[key][1])}" for key in references.points),
        "small",
    )
    figures = {}
    if figure := targets.yield_plot(desk, references):
        figures[targets.yield_title(desk)] = figure
    if msy := references.points.get("msy"):
        figures[_("Kobe plot")] = targets.kobe_plot(
            desk, msy, found.entries[found.current].outlook.projection
        )[0]
    page.figures(figures, height=300)


def _safety(page: Document, names: Names, margins: Margins, facts: dict[str, tuple[str, str]]) -> None:
    page.heading(_("Safety margin"))
    for heading, (figure, meaning) in facts.items():
        page.paragraph(f"{heading}: {figure}. {meaning}")
    if margins.margins:
        table = safety.margins_table(margins, names)
        page.table(table.headings, table.rows)
    page.paragraph(margin_words.unmoved_text(margins, names), "small")


def _parameters(page: Document, desk: Desk) -> None:
    scenario, names = desk.scenario, desk.names
    page.heading(_("Parameters"))
    rows = [
        [
            names.with_symbol(name),
            exact(value),
            names.unit(name),
            origin_text(parameter, value, scenario.preset),
        ]
        for parameter, (name, value) in zip(
            scenario.model.parameters, scenario.parameters.items(), strict=True
        )
    ]
    rows += [
        [
            _("{state} at the start", state=names.label(name)),
            exact(value),
            names.unit(name),
            _start_origin(desk, name),
        ]
        for name, value in desk.case.start.items()
    ]
    page.table([_("Parameter"), _("Value"), _("Unit"), _("Source")], rows)
    page.paragraph("; ".join(map(model_text, scenario.model.sources)), "small")


def _start_origin(desk: Desk, state: str) -> str:
    fit = desk.scenario.sections.fit
    fitted = fit is not None and state in fit.names
    unchanged = desk.case.start[state] == state_named(desk.case.model, state).start
    return _("Fitted") if fitted and unchanged else _("Assumed")


def write_report(desk: Desk, address: str) -> bytes | None:
    """None until every calculation that it needs has ended."""
    view, scenario = desk.view, desk.scenario
    found, margins, facts = compared(desk, _COMPARE_JOBS), margins_of(view), safety.facts(desk, _FACTS_JOB)
    if not (found and margins and facts and desk.references and view.ready(view.model)):
        return None
    desk.style = Style()  # paper is light, whatever the screen's theme
    preset = model_text(scenario.preset.label) if scenario.preset else ""
    page = Document(_("Fishery brief"), " · ".join(filter(None, (model_text(scenario.model.name), preset))))
    page.paragraph(_(words.CAVEAT), "caveat")
    if found.partial or margins.partial:
        page.paragraph(_("Partial result: the calculation could not be finished."), "warning")
    _verdict(page, desk, found, margins)
    _comparison(page, desk, found)
    _references(page, desk, desk.references, found)
    _safety(page, view.names, margins, facts)
    _parameters(page, desk)
    page.heading(_("Reproduce this brief"))
    page.paragraph(
        _("Made with Bionomic {version}. This link opens the same scenarios:", version=__version__)
    )
    page.link(f"{address}#{to_link(edited(scenario, {'tab': 'manage'}))}")
    return page.html()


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
