"""Pinning scenarios, and the file that holds them."""

from typing import Any

from dash import html

from app.components.controls import button, text_field
from app.components.files import file_drop, sent_file
from app.components.layout import card, hint, note, toolbar
from app.components.widgets import Node
from app.figures.futures import Look
from app.language import _, model_text
from app.page import View
from app.page.panel import Action
from app.scenario import Scenario, edited, read_scenario
from app.scenario.files import read_scenario_file, write_scenario_file
from app.scenario.pins import MOST_PINS, NAME_LENGTH, check_name
from app.scenario.schema import Pin
from app.tabs.manage.desk import Desk, names_of, setting_units
from app.tabs.manage.worlds import in_world_of, is_comparable, is_of_another_world, is_shown_as_saved
from app.wording.comparison import value_text
from app.wording.levers import LEVERS
from app.wording.management import policy_summary
from engine.errors import InputError
from engine.fishery.policy import POLICIES, PRESSURES, Policy
from engine.scenario.files import FILE_BYTES
from engine.scenario.reading import FORMAT


def levers_text(policy: Policy, scenario: Scenario) -> str:
    return policy_summary(policy, names_of(scenario), setting_units(scenario))


def world_text(scenario: Scenario, against: Scenario) -> str:
    """Where its world differs."""
    if scenario.model.fingerprint != against.model.fingerprint:
        return _("Model: {name}", name=model_text(scenario.model.name))
    own, other = ({**each.parameters, **each.starts[0]} for each in (scenario, against))
    parts = [
        value_text(name, value, names_of(against)) for name, value in own.items() if other[name] != value
    ]
    pressures = scenario.sections.policy.only(*PRESSURES)
    if pressures != against.sections.policy.only(*PRESSURES):
        parts.append(levers_text(pressures, against) if pressures else _("No pressures"))
    return "; ".join(parts) or _("Other uncertainty, or another collapse threshold")


def _world(index: int, pin: Pin, now: Scenario) -> Node:
    """The flag on a pin that was saved in another world, with the way to see it in either."""
    if not is_of_another_world(pin, now):
        return None
    saved, differences = is_shown_as_saved(pin, now), world_text(pin.scenario, now)
    text = (
        _("Shown as saved, in another world ({differences}).", differences=differences)
        if saved
        else _("Saved in another world ({differences}), and shown in this one.", differences=differences)
    )
    label = _("Show in this world") if saved else _("Show as saved")
    switch = button(label, edits={f"pins.{index}.as_saved": not saved}, look="quiet")
    return note([text, switch if in_world_of(now, pin) else None], "warning" if saved else "info")


def _row(desk: Desk, index: int, pin: Pin) -> Node:
    now, comparable = desk.scenario, is_comparable(pin, desk.scenario)
    colour = desk.style.colour(Look.numbered(pin.name, index).hue) if comparable else "transparent"
    about = (
        [hint(levers_text(pin.scenario.sections.policy.only(*POLICIES), now)), _world(index, pin, now)]
        if comparable
        else [hint(_("Of another model, so not compared here."))]
    )
    remove = _("Remove {name}", name=pin.name)
    return html.Li(
        [
            html.Span(className="swatch", style={"background": colour}),
            html.Div([html.Strong(pin.name), *about]),
            button(_("Open"), action="manage-open", value=pin.name, look="quiet"),
            button(
                remove, action="manage-unpin", value=pin.name, icon="close", look="quiet", hide_label=True
            ),
        ]
    )


def controls() -> Node:
    return card(
        _("Scenarios"),
        toolbar(
            text_field("local.manage.name", _("Name for the current settings")),
            button(_("Pin"), action="manage-pin", icon="plus", look="primary"),
        ),
        tools=[
            button(_("Save"), action="manage-save", icon="download", look="quiet"),
            file_drop(_("Load"), action="manage-load", accept=".json", limit=FILE_BYTES),
        ],
    )


def listed(desk: Desk) -> Node:
    rows = [_row(desk, index, pin) for index, pin in enumerate(desk.scenario.sections.pins)]
    if not rows:
        return hint(
            _("Pin up to {count} scenarios to keep them side by side while you try others.", count=MOST_PINS)
        )
    return html.Ul(rows, className="card manage-pins")


def _usual_name(scenario: Scenario) -> str:
    levers = " + ".join(_(LEVERS[kind]) for kind in scenario.sections.policy.only(*POLICIES).starts)
    name = levers if 0 < len(levers) <= NAME_LENGTH - 2 else _("Scenario")
    taken = [pin.name for pin in scenario.sections.pins]
    return next(new for new in (name, *(f"{name} {i}" for i in range(2, 9))) if new not in taken)


def with_pin(scenario: Scenario, name: str, pinned: Scenario) -> Scenario:
    return edited(scenario, {"pins": [pin.to_json() for pin in (*scenario.sections.pins, Pin(name, pinned))]})


def _pin(view: View, value: Any) -> Scenario:
    scenario, typed = view.scenario, view.local.get("name")
    pinned = with_pin(
        scenario, check_name(typed) if str(typed or "").strip() else _usual_name(scenario), scenario
    )
    view.keep("name", "")
    return pinned


def _unpin(view: View, name: Any) -> Scenario:
    return edited(
        view.scenario, {"pins": [pin.to_json() for pin in view.scenario.sections.pins if pin.name != name]}
    )


def _open(view: View, name: Any) -> Scenario:
    now = view.scenario
    for pin in now.sections.pins:
        if pin.name == name:
            kept = ["pins", "options", "tab", *(["manage"] if pin.scenario.model == now.model else [])]
            common = {key: value for key, value in now.to_json().items() if key in kept}
            return read_scenario({"format": FORMAT, **pin.to_json()["scenario"], **common})
    raise InputError("This page is out of date. Reload it.")


def _save(view: View, value: Any) -> None:
    view.download("bionomic-scenarios.json", write_scenario_file(view.scenario), "application/json")


def _load(view: View, value: Any) -> Scenario:
    loaded = read_scenario_file(*sent_file(value, FILE_BYTES))
    return edited(loaded, {"tab": "manage", "options.manage": "compare"})


ACTIONS: dict[str, Action] = {
    "manage-pin": _pin,
    "manage-unpin": _unpin,
    "manage-open": _open,
    "manage-save": _save,
    "manage-load": _load,
}
