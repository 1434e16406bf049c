"""The parts that the page is made of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from flask import Flask

from app.components.widgets import Node
from app.page.view import View
from app.scenario import Scenario

Action = Callable[[View, Any], Scenario | None]


def model_key(view: View) -> object:
    scenario = view.scenario
    return scenario.source, scenario.text, dict(scenario.preset.labels) if scenario.preset else None


@dataclass(frozen=True, kw_only=True)
class Panel:
    """`layout` builds what rarely changes, and `draw` fills it in at every request.

    key: `layout` runs again when the repr of this changes, and when the language does.
    actions: what buttons and clicks on plots call, by a name that is unique in the page. An action is given
        an unchecked value from the browser. It may return a new scenario, or raise InputError.
    routes: adds to the server any address of the panel's own, such as a printable page.
    needs_model: `draw` waits until the effective model is compiled.
    """

    layout: Callable[[View], Node]
    draw: Callable[[View], None] = lambda view: None
    key: Callable[[View], object] = model_key
    actions: Mapping[str, Action] = field(default_factory=dict)
    routes: Callable[[Flask], None] = lambda server: None
    needs_model: bool = True


@dataclass(frozen=True, kw_only=True)
class Tab(Panel):
    id: str
    label: str  # marked with N_
