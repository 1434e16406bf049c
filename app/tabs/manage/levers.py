"""The panel of policies and pressures."""

from functools import partial
from typing import Any

from dash import html

from app.components.controls import choice, number_field, text_field, toggle
from app.components.layout import fold, hint
from app.components.widgets import Node
from app.language import _
from app.page import View
from app.page.panel import Action
from app.scenario import Scenario, edited
from app.tabs.manage.desk import Desk, setting_units
from app.wording import levers as words
from app.wording.names import Names
from bionomic.wording.terms import counts_years
from engine.fishery.policy import POLICIES, PRESSURES, SETTINGS, SWITCHES, obstacle
from engine.fishery.reference import DISCOUNT
from engine.fishery.roles import fleet_kind, profit_text, roles_of
from engine.fishery.suggestions import best_stage, suggest
from engine.fishery.transform import lever_parameters
from engine.model import Axis, Model
from engine.scenario.settings import USUAL_YEARS

_SLIDERS = {
    "rule_change": (0.0, 0.5),
    "creep": (0.0, 0.08),
    "price_swing": (-0.5, 0.5),
    "cost_swing": (-0.5, 0.5),
    "loss": (0.0, 1.0),
    "bad_fall": (0.0, 1.0),
    "persistence": (0.0, 0.9),
}


def setting_field(path: str, **options: Any) -> Node:
    """For the setting that the path ends in."""
    key = path.rpartition(".")[2]
    help = _(words.SETTING_HELP[key]) if key in words.SETTING_HELP else ""
    return number_field(path, _(words.SETTINGS[key]), help=help, **options)


def _group(model: Model, kinds: tuple[str, ...]) -> list[Node]:
    obstacles = {kind: obstacle(model, kind) for kind in kinds}
    levers = [
        html.Div(
            [
                toggle(
                    f"policy.{kind}",
                    _(words.LEVERS[kind]),
                    help=_(words.LEVER_HELP[kind]),
                    action=f"manage-{kind}",
                ),
                html.Div(id=f"lever-{kind}", className="lever-settings"),
            ],
            className="lever",
        )
        for kind in kinds
        if not obstacles[kind]
    ]
    reasons = [reason for reason in dict.fromkeys(obstacles.values()) if reason and reason != "no-reserve"]
    return [
        *levers,
        *(hint(words.obstacle_text([k for k in kinds if obstacles[k] == r], r)) for r in reasons),
    ]


def layout(view: View) -> Node:
    model, policy = view.scenario.model, view.scenario.sections.policy
    if model.fishery is None:
        return None
    horizon = [
        setting_field("manage.first_year", optional=True),
        setting_field("manage.years", default=USUAL_YEARS),
    ]
    if profit_text(model):
        horizon.append(setting_field("manage.discount", default=DISCOUNT.value, percent=True, unit="%"))
    if not counts_years(model):
        horizon.append(hint(_("A year here is one unit of the model's own time.")))
    if len(view.scenario.starts) > 1:
        horizon.append(hint(_("Manage follows the first start.")))
    groups = [
        fold(_("Policies"), *_group(model, POLICIES), open=True),
        fold(_("Pressures"), *_group(model, PRESSURES), open=any(kind in policy for kind in PRESSURES)),
        fold(_("Years"), *horizon, open=True),
        fold(_("Your names and units"), *_terms(view)),
    ]
    return html.Div(groups, className="manage-levers")


def _terms(view: View) -> list[Node]:
    names, roles = Names(view.scenario.model, view.scenario.preset), roles_of(view.scenario.model)
    boxes = {
        "stock": (_("Name of the stock"), names.label(roles.stock)),
        "stock_unit": (_("Unit of stock and catch"), names.unit(roles.stock)),
        "effort_unit": (_("Unit of effort"), names.unit(roles.effort)),
        "currency": (_("Currency"), names.profit_unit.partition("/")[0]),
    }
    fields = [
        text_field(f"manage.terms.{key}", label, placeholder=usual) for key, (label, usual) in boxes.items()
    ]
    return [*fields, hint(_("These change the labels only. No number is converted."))]


def _settings(desk: Desk, kind: str) -> list[Node]:
    model, units = desk.case.model, setting_units(desk.scenario)
    spans = _SLIDERS | {
        key: p.range for key, p in lever_parameters(model, desk.case.parameters).items() if p.range
    }
    unused = {*SWITCHES, "" if desk.roles.price else "price_swing", "" if desk.roles.cost else "cost_swing"}
    fields = [
        setting_field(
            f"policy.{kind}.{key}",
            unit=units[key],
            percent=units[key] == "%",
            slider=Axis(key, *spans[key]) if key in spans else None,
        )
        for key in (setting.name for setting in SETTINGS[kind])
        if key not in unused
    ]
    if kind == "rule":
        when = [(0, _("Except for a closure")), (1, _("Only above the trigger"))]
        fields.append(choice("policy.rule.rule_waived", _("That limit holds"), when, default=0))
    if kind in ("quota", "rule") and desk.roles.harvests:
        stages = [(index, desk.names.label(name)) for index, name in enumerate(model.state_names)]
        fields.append(choice("policy.stage", _("Stage to fish"), stages, default=0))
    elif kind == "quota" and fleet_kind(model) != "none":
        ways = [(1, _("Always caught in full")), (0, _("Only an upper limit"))]
        fields.append(choice("policy.quota.taken", _("The quota is"), ways, default=1))
    if kind == "overrun" and not desk.policy.only("quota", "rule"):
        fields.append(hint(_("It has no effect without a quota or a harvest control rule.")))
    if kind == "delay" and "rule" not in desk.policy:
        fields.append(hint(_("It has no effect without a harvest control rule.")))
    label = _("In year") if kind == "loss" else _(words.SETTINGS["from"])
    return [*fields, number_field(f"policy.{kind}.from", label, default=0, offset=desk.names.year_zero)]


def draw(desk: Desk) -> None:
    for kind in desk.policy.starts:
        desk.view.put(f"lever-{kind}", _settings(desk, kind))


def _switch(kind: str, view: View, on: Any) -> Scenario:
    if not on:
        return edited(view.scenario, {f"policy.{kind}": None})
    desk = Desk(view)
    case, changes = desk.case, dict[str, Any]()
    if kind in ("quota", "rule") and not desk.policy.only("quota", "rule"):
        changes["policy.stage"] = best_stage(desk.references)
    changes[f"policy.{kind}"] = suggest(case.model, case.parameters, case.start, desk.references, kind)
    return edited(view.scenario, changes)


ACTIONS: dict[str, Action] = {f"manage-{kind}": partial(_switch, kind) for kind in SETTINGS}
