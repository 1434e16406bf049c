"""The view that sets pinned scenarios against the status quo."""

from typing import Any

from dash import html

from app.components.controls import button, choice
from app.components.layout import hint, note
from app.components.plot import job_status, plot
from app.components.tables import data_table
from app.language import _
from app.page import View
from app.page.panel import Action
from app.tabs.manage import pins, risk
from app.tabs.manage.comparison import banded, caveats, compared, full_table, table_cells
from app.tabs.manage.desk import MAIN_JOB, OTHERS_JOB, Desk
from app.tabs.manage.outcome import PLOT_HEIGHT, grid, series_figure, series_of
from engine.errors import InputError

_JOBS = [MAIN_JOB, OTHERS_JOB]
_HORIZONS = ("short", "medium", "long")


def basis(desk: Desk) -> str:
    text = _(
        "Every policy meets the same parameters, start and pressures; the status quo has no policy. Figures "
        "are medians, with the range of 90% of the futures. Lines leave chance out, and bands hold that "
        "range."
    )
    return f"{text} {risk.assumptions(desk)}"


def draw(desk: Desk) -> None:
    view, series = desk.view, series_of(desk)
    count = len(desk.scenario.sections.pins)
    height = PLOT_HEIGHT + 20 * (count + 1)  # room for a legend with one name a line
    frames = [plot(f"manage-{key}", title, height=height, jobs=_JOBS) for key, title in series.items()]
    view.put("manage-controls", pins.controls())
    view.put("manage-list", pins.listed(desk))
    view.put("manage-plots", grid(*frames, *risk.chance_frames(height), wide=count > 2))
    view.put("manage-below", hint(basis(desk)))
    horizon = view.option("horizon", "long", _HORIZONS)
    spans = zip(_HORIZONS, (_("Short"), _("Medium"), _("Long")), strict=True)
    ways = [(False, _("Absolute")), (True, _("Relative"))]
    tools = [
        choice("options.horizon", _("Horizon"), spans, default="long", segmented=True, hide_label=True),
        choice("options.relative", _("Figures"), ways, default=False, segmented=True, hide_label=True),
        button(_("CSV"), action="manage-csv", icon="download", look="quiet"),
    ]
    view.put(
        "manage-table-head",
        html.Div([html.H2(_("Comparison")), html.Div(tools, className="card-tools")], className="card-head"),
    )
    found = compared(desk)
    if found is None:
        view.put("manage-table", job_status(*_JOBS))
        return
    cells = table_cells(desk, found, _HORIZONS.index(horizon), view.option("relative", False))
    notes = html.Div([note(text, "warning") for text in caveats(desk, found)], className="notes")
    view.put("manage-table", [data_table(_("Comparison"), *cells), notes, job_status(*_JOBS)])
    runs = [(entry.look, entry.outlook.projection) for entry in found.entries]
    for key in series:
        summary = _("{series} over time.", series=series[key])
        view.plot(f"manage-{key}", series_figure(desk, key, runs, banded(found)), summary=summary)
    if risks := [(entry.look, entry.outlook.risk) for entry in found.entries if entry.outlook.risk]:
        risk.draw_chances(desk, risks)


def _export(view: View, value: Any) -> None:
    desk = Desk(view)
    found = compared(desk)
    if found is None:
        raise InputError("The comparison is still being calculated. Try again in a moment.")
    view.download("bionomic-comparison.csv", full_table(desk, found).csv(), "text/csv")


ACTIONS: dict[str, Action] = {"manage-csv": _export}
