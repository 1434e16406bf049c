"""The row of tabs, and the actions that open a whole scenario."""

from typing import Any

from app.components.widgets import Node, widget
from app.language import _
from app.page import Panel, View
from app.scenario import Scenario, edited, from_link, from_preset, read_scenario
from app.tabs import TABS
from app.tabs.learn.panel import open_step
from engine.scenario.reading import expect


def _layout(view: View) -> Node:
    return widget("Tabs", label=_("Views"), tabs=[(tab.id, _(tab.label)) for tab in TABS])


def _open_link(view: View, link: Any) -> Scenario:
    return from_link(expect(link, str, "link"))


def _open_query(view: View, query: Any) -> Scenario:
    """An address written by hand: `?model=gause&preset=outcomes&tab=map` or `?lesson=stages&step=2`."""
    if "lesson" in expect(query, dict, "address"):
        step = str(query.get("step", 1))[:4]
        return open_step(view, {"id": query["lesson"], "step": int(step) if step.isdecimal() else None})
    model, preset, tab = (query.get(key) for key in ("model", "preset", "tab"))
    scenario = from_preset(str(model or view.scenario.source), preset and str(preset))
    return edited(scenario, {"tab": tab})


PANEL = Panel(
    layout=_layout,
    key=lambda view: None,
    actions={"link": _open_link, "query": _open_query, "replace": lambda view, data: read_scenario(data)},
    needs_model=False,
)
