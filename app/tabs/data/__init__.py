"""Data: fit a stock to the user's own catches, say whether to trust it, and hand it to Manage.

The server keeps nothing of the files. The browser holds them, and also what was last drawn from them, which
is sent back to it for as long as the question stays the same.
"""

from dataclasses import asdict
from functools import partial
from typing import Any

from dash import html

from app.components.layout import banner
from app.components.plot import job_status
from app.components.tables import Table
from app.components.widgets import Node
from app.language import N_, _
from app.page import Tab, View
from app.page.digest import digest
from app.tabs.data import checks, columns, fleet, plots, settings, sources, use, verdict
from engine.fishery.fitting import StateSpaceFit
from engine.fishery.fitting.transfer import fitted_stock
from engine.tables.examination import Examination, examine

_SECONDS = 30


def _layout(view: View) -> Node:
    top = [
        html.Section(
            [html.Div(id=f"data-{id}") for id in ("files", "columns", "settings")],
            className="card data-source",
        ),
        html.Div([job_status("fit"), html.Div(id="data-verdict")], className="data-answer"),
    ]
    return [
        html.Div(top, className="data-top"),
        *(html.Div(id=f"data-{id}") for id in ("use", "checks", "plots", "fleet")),
    ]


def _draw(view: View) -> None:
    # Above a user's own data, the verdict on the current scenario would pass for a verdict on those.
    view.put("verdict-text", _banner())
    view.put("data-files", sources.panel(view))
    files = sources.files(view)
    if not files:
        view.put("data-verdict", sources.guide())
        return
    choices, how = columns.choices(view), settings.choices(view)
    question = [digest(files), digest(choices, how, view.display.language, view.style)]
    held = _table(view.local.get("drawn"))
    if held.get("question") != question:
        job = partial(view.job, label=_("Fitting"), seconds=_SECONDS, wait=0.5, private=True)
        found = job("fit", examine, files, **choices, **settings.arguments(how))
        if found is None:
            if held.get("files") == question[0]:  # The controls stay while their new answer is awaited.
                _show_controls(view, held)
            return
        held = {"question": question, "files": question[0], **_drawn(view, found)}
        view.keep("drawn", held)
    _show(view, held)


def _banner() -> Node:
    return banner(
        "upload",
        _("Bring your own fishery."),
        _("Estimate your stock from its catches. The other tabs change only when you use the result."),
    )


def _drawn(view: View, found: Examination) -> dict[str, Any]:
    drawn = {"columns": columns.panel(found), "verdict": verdict.panel(found)}
    if found.fit and found.reading:
        drawn |= {"plots": plots.drawn(found.fit, found.reading.catch_unit, view.style)}
        if found.fleet and found.reading.fleet:
            drawn["fleet"] = fleet.drawn(
                found.fleet, found.reading.fleet, found.reading.catch_unit, view.style
            )
        if found.fit.reliable:
            drawn |= {"stock": asdict(fitted_stock(found.fit)), "unit": found.reading.catch_unit}
            drawn |= {"doubtful": bool(found.fit.concerns), "name": found.stock}
            drawn |= {"checks": checks.listed(found.fit)} if isinstance(found.fit, StateSpaceFit) else {}
    return drawn


def _show_controls(view: View, held: dict[str, Any]) -> None:
    view.put("data-columns", held.get("columns"))
    view.put("data-settings", settings.panel(view) if held.get("columns") else None)


def _show(view: View, held: dict[str, Any]) -> None:
    """`held` is not trusted: it goes back to the browser that sent it, or is checked where it is used."""
    _show_controls(view, held)
    view.put("data-verdict", held.get("verdict"))
    checking = "checks" in held and view.local.get("checking")
    titles = plots.TITLES | (plots.CHECK_TITLES if checking else {})
    drawn = {name: _table(each) for name, each in _table(held.get("plots")).items() if name in titles}
    view.put("data-plots", plots.frames(plots.TITLES, drawn))
    if checking:
        view.put("data-checks", checks.panel(held["checks"], plots.frames(plots.CHECK_TITLES, drawn)))
    boats = _table(held.get("fleet"))
    view.put("data-fleet", fleet.panel(boats))
    drawn |= {fleet.PLOT: _table(boats["plot"])} if "plot" in boats else {}
    for name, each in drawn.items():
        table = partial(Table, each.get("headings", ()), each.get("rows", ()))
        view.plot(name, each.get("figure", {}), summary=each.get("summary", ""), table=table)
    if "stock" in held and view.local.get("using"):
        view.put("data-use", use.form(view))


def _table(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


TAB = Tab(
    id="data",
    label=N_("Data"),
    layout=_layout,
    draw=_draw,
    key=lambda view: None,
    actions={**sources.ACTIONS, **columns.ACTIONS, **use.ACTIONS},
    needs_model=False,
)
