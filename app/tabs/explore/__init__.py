"""Explore: where the fishery is heading."""

from dash import html

from app.components.controls import toggle
from app.components.layout import card, pair
from app.components.plot import job_status, plot
from app.components.widgets import Node
from app.language import N_, _
from app.page import Tab, View
from app.tabs.explore import framing, over_time, playback, state_space
from app.tabs.explore.findings import cycles_table, equilibria_table, notes
from app.wording.glossary import explanation
from engine.continuation.cycle_search import find_cycles
from engine.dynamics.equilibria import all_equilibria
from engine.dynamics.results import Cycle, CycleSet


def _layout(view: View) -> Node:
    positive = any(state.nonnegative for state in view.model.states)
    log = toggle(
        "options.log", _("Log axes"), help=_("Each step along an axis multiplies, which shows deep crashes.")
    )
    details = [
        toggle("options.eigenvalues", _("Eigenvalues"), help=explanation("eigenvalue")),
        toggle("options.infeasible", _("Infeasible ones too"), help=explanation("infeasible")),
    ]
    return [
        pair(
            state_space.layout(view),
            plot("series", _("Over time"), height=470, tools=log if positive else None),
        ),
        html.Div(id="explore-notes", className="notes"),
        card(
            _("Yearly and longer cycles") if view.model.period else _("Equilibria and cycles"),
            html.Div(id="equilibria"),
            html.Div(id="cycles"),
            job_status("cycles"),
            tools=details,
        ),
    ]


def _cycles(view: View) -> tuple[list[Cycle], CycleSet | None]:
    """Those that the starts reach, at once, and the others when the search ends; and its result."""
    cycles = [fate.cycle for fate in view.portrait.fates if fate.cycle]
    search = None
    if view.model.iterated or len(view.model.states) > 1:
        label = _("Looking for other cycles")
        search = view.job(
            "cycles", find_cycles, view.started_model, view.parameters, label=label, seconds=12, later=True
        )
    distinct: list[Cycle] = []
    for cycle in (*(search.cycles if search else ()), *cycles):
        # A yearly cycle is listed with the equilibria.
        if cycle.period > bool(cycle.years) and not any(_alike(cycle, known) for known in distinct):
            distinct.append(cycle)
    return distinct, None if "cycles" in view.jobs.reports else search


def _alike(one: Cycle, other: Cycle) -> bool:
    extents = zip(one.minimum, one.maximum, other.maximum, strict=True)
    same_place = all(
        abs(high - theirs) <= 1e-2 * (high - low) + 1e-9 * abs(high) for low, high, theirs in extents
    )
    return same_place and one.stable == other.stable and abs(one.period / other.period - 1) < 1e-4


def _draw(view: View) -> None:
    view.accept_sketch()
    label = _("Looking for other equilibria")
    whole = view.job(
        "all-equilibria", all_equilibria, view.started_model, view.parameters, label=label, later=True
    )
    cycles, search = _cycles(view)
    over_time.draw(view)
    playback.draw(view)
    remarks = state_space.draw(view, whole, cycles)
    view.put("explore-notes", [*remarks, *notes(view)])
    view.put("equilibria", equilibria_table(view, whole))
    view.put("cycles", cycles_table(view, cycles, search))


TAB = Tab(
    id="explore",
    label=N_("Explore"),
    layout=_layout,
    draw=_draw,
    key=state_space.key,
    actions={"explore-start": state_space.add_start, "explore-zoom": framing.zoom},
)
