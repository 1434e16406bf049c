"""The choice of a diagram's parameter and range, and what follows from it."""

from collections.abc import Collection, Mapping
from dataclasses import asdict

from dash import html

from app.components.controls import button, choice, number_field, toggle
from app.components.layout import fold, note, toolbar
from app.components.widgets import Node
from app.language import _
from app.scenario import Scenario
from app.wording.names import Names
from engine.model import Axis
from engine.model.inputs import default_axis
from engine.model.latex import symbol_text


def axis_bar(folded: bool, *groups: Node, beside: Node = None) -> Node:
    """What is `beside` the axes stays in sight when they are folded away."""
    if folded:
        return html.Div([fold(_("Axes"), toolbar(*groups)), beside], className="folded-axes")
    return toolbar(*groups, beside)


def axis_choice(key: str, label: str, names: Names, *, without: Collection[str] = ()) -> Node:
    offered = [name for name in names.model.parameter_names if name not in without]
    options = [(name, " · ".join(dict.fromkeys((symbol_text(name), names.label(name))))) for name in offered]
    return choice(f"axes.{key}.name", label, options)


def axis_range(key: str) -> list[Node]:
    return [
        number_field(f"axes.{key}.low", _("From"), compact=True),
        number_field(f"axes.{key}.high", _("To"), compact=True),
        toggle(f"axes.{key}.log", _("Log")),
    ]


def held_fixed(parameters: Mapping[str, float], *axes: Axis) -> dict[str, float]:
    """Without the varied ones, so that moving those finds the same diagram in the cache."""
    varied = {axis.name for axis in axes}
    return {name: value for name, value in parameters.items() if name not in varied}


def out_of_range(scenario: Scenario, names: Names, *keys: str) -> Node:
    """A note, if the current values are not on the plot."""
    values, edits = scenario.effective.parameters, {}
    for key in keys:
        axis = scenario.axes[key]
        if not axis.low <= values[axis.name] <= axis.high:
            edits[f"axes.{key}"] = asdict(default_axis(names.model, axis.name, values[axis.name]))
    if not edits:
        return None
    return note(
        [
            _("The current values lie outside this plot."),
            button(_("Widen the view"), edits=edits, look="quiet"),
        ]
    )
