"""What stands behind the brief's first page."""

from app.figures.futures import probability_figure
from app.language import _, exact, model_text
from app.report.document import Document
from app.tabs.manage import safety, strategies, targets
from app.tabs.manage.compare import basis
from app.tabs.manage.comparison import Compared, table_cells
from app.tabs.manage.desk import Desk
from app.tabs.manage.outcome import series_figure, series_of
from app.wording import management as words
from app.wording import margins as margin_words
from app.wording.advice import MATRIX_TABLES
from app.wording.comparison import origin_text, start_origin
from engine.fishery.margins import ScenarioMargins
from engine.fishery.reference import References
from engine.fishery.risk import USUAL_RISK
from engine.fishery.strategies import StrategyMatrix


def matrix(page: Document, desk: Desk, found: StrategyMatrix) -> None:
    page.heading(_("Kobe II strategy matrix"))
    for key, title in MATRIX_TABLES.items():
        page.paragraph(_(title))
        page.table(*strategies.matrix_cells(desk, found, key), compact=True)
    page.paragraph(strategies.matrix_hint(desk, found), "small")


def comparison(page: Document, desk: Desk, found: Compared) -> None:
    page.heading(_("Comparison"))
    for horizon in range(len(found.horizons) - 1):
        cells = table_cells(desk, found, horizon, desk.view.option("relative", False))
        page.table(*cells, compact=found.is_crowded)
    page.paragraph(basis(desk), "small")
    runs = [(entry.look, entry.outlook.projection) for entry in found.entries]
    series = {key: title for key, title in series_of(desk).items() if key != "stock"}
    figures = {title: series_figure(desk, key, runs) for key, title in series.items()}
    if risks := [(entry.look, entry.outlook.risk) for entry in found.entries if entry.outlook.risk]:
        below, collapsed = (
            [(look, getattr(risk, key)) for look, risk in risks] for key in ("below", "collapsed")
        )
        figures[_("Chance of being below the limit")] = probability_figure(
            below, desk.style, USUAL_RISK, desk.names.year_zero
        )
        figures[_("Chance of having collapsed")] = probability_figure(
            collapsed, desk.style, None, desk.names.year_zero
        )
    page.figures(figures)


def references(page: Document, desk: Desk, points: References, found: Compared) -> None:
    page.heading(_("Reference points"))
    if points.points:
        page.table(*targets.reference_table(desk, points))
    page.paragraph(" ".join(words.reference_notes(points, desk.names)))
    page.paragraph(
        " ".join(f"{_(words.POINTS[key][0])}: {_(words.POINTS[key][1])}" for key in points.points), "small"
    )
    figures = {}
    if figure := targets.yield_plot(desk, points):
        figures[targets.yield_title(desk)] = figure
    if msy := points.points.get("msy"):
        run = found.entries[found.current].outlook.projection
        figures[_("Kobe plot")] = targets.kobe_plot(desk, msy, run)[0]
    page.figures(figures, height=300)


def margins(page: Document, desk: Desk, found: ScenarioMargins, facts: dict[str, tuple[str, str]]) -> None:
    page.heading(_("Safety margin"))
    for heading, (figure, meaning) in facts.items():
        page.paragraph(f"{heading}: {figure}. {meaning}")
    if found.nearest:
        table = safety.margins_table(found, desk.names)
        page.table(table.headings, table.rows)
    page.paragraph(margin_words.unmoved_text(found, desk.names), "small")


def parameters(page: Document, desk: Desk) -> None:
    scenario, names = desk.scenario, desk.names
    page.heading(_("Parameters"))
    rows = [
        [names.with_symbol(p.name), exact(value), names.unit(p.name), origin_text(p, value, scenario.preset)]
        for p, value in zip(scenario.model.parameters, scenario.parameters.values(), strict=True)
    ]
    rows += [
        [
            _("{state} at the start", state=names.label(name)),
            exact(value),
            names.unit(name),
            start_origin(name, value, scenario.model, scenario.sections.fit),
        ]
        for name, value in desk.case.start.items()
    ]
    page.table([_("Parameter"), _("Value"), _("Unit"), _("Source")], rows)
    page.paragraph("; ".join(map(model_text, scenario.model.sources)), "small")
