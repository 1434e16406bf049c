"""The goal that Manage begins with, and the level that meets it."""

from dataclasses import replace
from datetime import date
from typing import Any

from dash import html

from app.components.controls import button, choice, number_field
from app.components.layout import hint, toolbar
from app.components.plot import job_status
from app.components.widgets import Node
from app.language import _
from app.page import View
from app.page.panel import Action
from app.scenario import Scenario, edited
from app.tabs.manage import pins
from app.tabs.manage.desk import Desk, setting_units
from app.wording.advice import GOALS
from app.wording.levers import LEVERS, lever_list
from app.wording.levers import SETTINGS as LABELS
from bionomic.wording.advice import advice_text, advised_level, level_text
from engine.fishery.advice import Advice, advise
from engine.fishery.goals.goal import BY_CHANCE, USUAL_REBUILDING, Goal, kinds_for, levers_for
from engine.fishery.policy import POLICIES, SETTINGS
from engine.fishery.roles import unfished_stock
from engine.fishery.schedule import Case
from engine.scenario.reading import expect, expect_number
from engine.scenario.settings import EARLIEST_YEAR

ADVICE_JOB = "advice"


def ask(desk: Desk, job: str, function: Any, label: str, **more: Any) -> Any:
    """A job about the goal. The lever's present level plays no part, so its slider does not disturb it."""
    settings, goal = desk.settings, desk.settings.goal
    assert goal
    setting, policy = SETTINGS[goal.lever][0].name, desk.policy
    if goal.lever in policy:
        policy = replace(policy, values={**policy.values, setting: 0.0})
    return desk.view.job(
        job, function, replace(desk.case, policy=policy), goal, settings.years, settings.chance,
        desk.scenario.sections.fit, label=label, seconds=120, later=True,
        ignoring=[f"policy.{goal.lever}.{setting}"], **more,
    )  # fmt: skip


def advice_of(desk: Desk) -> Advice | None:
    if desk.settings.goal is None:
        return None
    if ADVICE_JOB not in desk.view.memo:
        label, discount = _("Finding the level"), desk.settings.discount
        desk.view.memo[ADVICE_JOB] = ask(desk, ADVICE_JOB, advise, label, discount=discount)
    found = desk.view.memo[ADVICE_JOB]
    return found if isinstance(found, Advice) else None


def written_level(desk: Desk, lever: str, level: float) -> str:
    return level_text(level, setting_units(desk.scenario)[SETTINGS[lever][0].name], desk.voice)


def _edits(advice: Advice) -> dict[str, Any]:
    """What sets the advised level. Empty if there is none."""
    lever, level = advice.goal.lever, advised_level(advice)
    entry = {**advice.entry, SETTINGS[lever][0].name: level}
    return {} if level is None else {f"policy.{lever}": entry, "policy.stage": advice.stage}


def advised_case(desk: Desk) -> Case | None:
    """The fishery under the advice, unless that is the one on the screen."""
    advice = advice_of(desk)
    if advice is None or not _edits(advice):
        return None
    case = replace(desk.case, policy=edited(desk.scenario, _edits(advice)).sections.policy)
    return None if case == desk.case else case


def answer(desk: Desk, advice: Advice) -> tuple[str, str]:
    """The level in a few words, and what it achieves."""
    lever, level = advice.goal.lever, advised_level(advice)
    setting = SETTINGS[lever][0].name
    text = advice_text(advice, setting_units(desk.scenario)[setting], desk.voice)
    if others := [kind for kind in desk.policy.only(*POLICIES).starts if kind != lever]:
        text += " " + _("That is together with: {levers}.", levers=lever_list(others))
    return "" if level is None else f"{_(LABELS[setting])}: {written_level(desk, lever, level)}.", text


def _fields(desk: Desk, goal: Goal) -> list[Node]:
    levers = [(kind, _(LEVERS[kind])) for kind in levers_for(desk.case.model)]
    key, label = ("chance", _("Chance")) if goal.kind in BY_CHANCE else ("risk", _("Risk a year"))
    return [
        number_field(
            "manage.goal.year",
            _("By year") if goal.kind == "rebuild" else _("From year"),
            default=goal.year,
            offset=desk.names.year_zero,
            compact=True,
            action="manage-goal-year",
        ),
        number_field(
            f"manage.goal.{key}", label, default=getattr(goal, key), percent=True, unit="%", compact=True
        ),
        choice("manage.goal.lever", _("Lever"), levers, default=goal.lever),
    ]


def _answer(desk: Desk) -> Node:
    advice = advice_of(desk)
    if advice is None:
        return job_status(ADVICE_JOB)
    level, text = answer(desk, advice)
    buttons = [
        button(_("Apply"), edits=_edits(advice), look="primary", disabled=advised_case(desk) is None),
        button(_("Pin"), action="manage-pin-advice", icon="plus"),
    ]
    words = html.P([html.Strong(level), f" {text}"], role="status")
    return [words, html.Div(buttons, className="toolbar") if level else None, job_status(ADVICE_JOB)]


def draw(desk: Desk) -> None:
    view, goal, kinds = desk.view, desk.settings.goal, kinds_for(desk.case.model)
    if not kinds:
        return
    options = [("", _("Choose a goal…")), *((kind, _(GOALS[kind])) for kind in kinds)]
    first = choice("manage.goal.kind", _("Goal"), options, default="", action="manage-goal")
    rest = (
        _fields(desk, goal)
        if goal
        else [hint(_("Say what you want, and get the level of a lever that does it."))]
    )
    view.put("manage-goal", toolbar(first, *rest))
    view.put("manage-answer", _answer(desk) if goal else None)


def starts_low(desk: Desk) -> bool:
    """Then no policy can keep the first years' risk small."""
    limit = desk.settings.chance.limit * unfished_stock(desk.case.model, desk.case.parameters)
    return desk.case.start[desk.roles.stock] < 1.3 * limit


def _choose(view: View, kind: Any) -> Scenario:
    if not expect(kind, str, "goal"):
        return edited(view.scenario, {"manage.goal": None})
    desk = Desk(view)
    late = kind != "rebuild" and desk.verdict is not None and starts_low(desk)
    year = min(USUAL_REBUILDING, desk.settings.years - 1) if late else None
    return edited(view.scenario, {"manage.goal.kind": kind, "manage.goal.year": year})


def _set_year(view: View, value: Any) -> Scenario:
    """A year of the calendar starts one, from this year."""
    year, today = expect_number(value, "year"), date.today().year
    if year >= EARLIEST_YEAR and view.scenario.sections.manage.first_year is None:
        return edited(view.scenario, {"manage.first_year": today, "manage.goal.year": year - today})
    return edited(view.scenario, {"manage.goal.year": year})


def _pin(view: View, value: Any) -> Scenario | None:
    desk = Desk(view)
    advice = advice_of(desk)
    if advice is None or (level := advised_level(advice)) is None:
        return None
    name = f"{_(LEVERS[advice.goal.lever])} {written_level(desk, advice.goal.lever, level)}"
    pinned = pins.with_pin(view.scenario, name, edited(view.scenario, _edits(advice)))
    return edited(pinned, {"options.manage": "compare"})


ACTIONS: dict[str, Action] = {
    "manage-goal": _choose,
    "manage-goal-year": _set_year,
    "manage-pin-advice": _pin,
}
