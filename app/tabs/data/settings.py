"""What the user knows of the stock, and which fit to make."""

from typing import Any

from dash import html

from app.components.controls import choice
from app.components.layout import fold, toolbar
from app.components.widgets import Node
from app.language import _
from app.page import View
from app.tabs.data.columns import decimal_choice
from engine.fishery.fitting import Assumptions
from engine.fishery.fitting.statespace.priors import CHOICES


def _is_yearly(view: View) -> bool:
    return view.local.get("method") == "yearly"


def choices(view: View) -> dict[str, Any]:
    """As JSON: the arguments of `Assumptions`, or the yearly fit's start."""
    if _is_yearly(view):
        return {"start": start if (start := view.local.get("start")) in ("unfished", "free") else "auto"}
    given = {name: view.local.get(name) for name in ("shape", "growth", "depletion")}
    return {name: value for name, value in given.items() if value in CHOICES[name]}


def arguments(chosen: dict[str, Any]) -> dict[str, Any]:
    """`choices` as `examine` takes them."""
    return chosen if "start" in chosen else {"assumptions": Assumptions(**chosen)}


def panel(view: View) -> Node:
    methods = [("", _("State-space")), ("yearly", _("Yearly, simpler"))]
    starts = [("auto", _("As the data suggest")), ("unfished", _("Unfished")), ("free", _("Estimated"))]
    shapes = [("free", _("Estimated")), ("schaefer", "Schaefer"), ("fox", "Fox")]
    yearly = _is_yearly(view)
    more = toolbar(
        choice("local.data.method", _("Kind of fit"), methods, default="", segmented=True),
        choice("local.data.start", _("The stock in the first year"), starts, default="auto", segmented=True)
        if yearly
        else choice(
            "local.data.shape", _("Shape of the growth curve"), shapes, default="free", segmented=True
        ),
        decimal_choice(),
    )
    return [html.Div(None if yearly else _knowledge()), fold(_("Settings of the fit"), more)]


def _knowledge() -> Node:
    unknown = ("unknown", _("I do not know"))
    speeds = [
        unknown,
        ("very-slow", _("Very slowly, like orange roughy")),
        ("slow", _("Slowly, like ling")),
        ("medium", _("At a medium pace, like cod")),
        ("fast", _("Fast, like many anchovies")),
    ]
    states = [
        unknown,
        ("unfished", _("Unfished")),
        ("light", _("Lightly fished")),
        ("half", _("Down to about half")),
        ("heavy", _("Heavily depleted")),
    ]
    return toolbar(
        choice("local.data.growth", _("The species grows"), speeds, default="unknown"),
        choice("local.data.depletion", _("The stock in the first year"), states, default="unknown"),
    )
