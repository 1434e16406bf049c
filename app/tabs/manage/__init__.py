"""The Manage tab: views of what a policy does. Its levers stand in the sidebar."""

from dash import html

from app.components.controls import choice
from app.components.layout import hint, note
from app.components.widgets import Node, widget
from app.language import N_, _
from app.page import Tab, View
from app.tabs.manage import (
    compare,
    goal,
    levers,
    optimal,
    outcome,
    pins,
    report,
    risk,
    safety,
    strategies,
    targets,
)
from app.tabs.manage.desk import Desk
from app.wording.management import CAVEAT

_VIEWS = {
    "outcome": (N_("What happens"), outcome.draw),
    "strategies": (N_("Trade-offs"), strategies.draw),
    "optimal": (N_("Best path"), optimal.draw),
    "targets": (N_("Reference points"), targets.draw),
    "safety": (N_("Safety margin"), safety.draw),
    "risk": (N_("Risk"), risk.draw),
    "compare": (N_("Compare"), compare.draw),
}


def _first_view(view: View) -> str:
    """A stock in stages starts unfished, so it has no path worth showing until a policy is set."""
    roles = view.scenario.model.fishery
    return "targets" if roles and roles.harvests else "outcome"


def _layout(view: View) -> Node:
    if view.scenario.model.fishery is None:
        return note(
            _(
                "Manage needs a model that says which of its parts are the stock, the effort and the catch. "
                "Choose a fishery model, or give this one its roles in the Model tab."
            )
        )
    views = [(key, _(label)) for key, (label, _draw) in _VIEWS.items()]
    bar = [
        choice(
            "options.manage", _("View"), views, default=_first_view(view), segmented=True, hide_label=True
        ),
        widget("ReportButton", label=_("Report")),
    ]
    # Each is filled apart, so that a change in one leaves the focus and the plots in the others alone.
    above: list[Node] = [
        html.Div(id=f"manage-{name}") for name in ("report", "lead", "notes", "controls", "list")
    ]
    above.insert(
        1, html.Section([html.Div(id="manage-goal"), html.Div(id="manage-answer")], className="card")
    )
    table = html.Section([html.Div(id="manage-table-head"), html.Div(id="manage-table")], className="card")
    below = [html.Div(id="manage-plots"), html.Div(id="manage-below"), hint(_(CAVEAT))]
    return html.Div([html.Div(bar, className="manage-bar"), *above, table, *below], className="manage")


def _draw(view: View) -> None:
    if view.scenario.model.fishery is None:
        return
    desk = Desk(view)
    levers.draw(desk)
    if view.jobs.at_rest():
        desk.references  # noqa: B018 - a lever that is switched on next takes its first setting from these
    _VIEWS[view.option("manage", _first_view(view), _VIEWS)][1](desk)
    report.draw(desk)


TAB = Tab(
    id="manage",
    label=N_("Manage"),
    layout=_layout,
    draw=_draw,
    actions=levers.ACTIONS
    | pins.ACTIONS
    | compare.ACTIONS
    | report.ACTIONS
    | goal.ACTIONS
    | strategies.ACTIONS,
    needs_model=False,
)
