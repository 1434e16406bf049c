"""The view of trade-offs: every lever on one plot, the cost of waiting, and the Kobe II strategy matrix."""

import math
from typing import Any

import orjson
from dash import html

from app.components.controls import button, choice
from app.components.layout import card, hint, note
from app.components.plot import job_status, plot
from app.components.tables import Table, cell, data_table
from app.components.widgets import Node
from app.figures.futures import Look
from app.figures.trade_offs import trade_off_figure
from app.language import _, percent
from app.page import View
from app.page.panel import Action
from app.scenario import Scenario, edited
from app.tabs.manage import goal
from app.tabs.manage.desk import MAIN_JOB, OTHERS_JOB, Desk
from app.tabs.manage.pins import levers_text
from app.wording import advice as words
from app.wording.levers import LEVERS, SETTINGS
from app.wording.management import rounded
from engine.errors import InputError
from engine.fishery import policy as levers
from engine.fishery.advice import Waiting, cost_of_waiting
from engine.fishery.goals.goal import USUAL_REBUILDING, levers_for
from engine.fishery.roles import profit_text
from engine.fishery.strategies import Choice, StrategyMatrix, strategy_matrix, trade_offs, undominated
from engine.scenario.reading import damaged, expect

MATRIX_JOB = "matrix"
Cells = tuple[list[Any], list[list[Any]]]


def _level_heading(lever: str) -> str:
    return _(SETTINGS[levers.SETTINGS[lever][0].name])


def matrix_of(desk: Desk) -> StrategyMatrix | None:
    advice = goal.advice_of(desk)
    if advice is None:
        return None
    near = float(f"{advice.level:.2g}") if advice.finding == "met" and advice.level else None
    found: StrategyMatrix | None = goal.ask(
        desk, MATRIX_JOB, strategy_matrix, _("Filling the matrix"), near=near
    )
    return found


def matrix_cells(desk: Desk, found: StrategyMatrix, which: str) -> Cells:
    """A chance that reaches the goal's is marked."""
    wanted = desk.settings.goal.chance if desk.settings.goal else 1.0

    def shown(share: float) -> dict[str, Any]:
        text, good = percent(math.floor(100 * share + 1e-9) / 100, 3), share >= wanted - 1e-9
        if found.futures > 1 and not 0.01 <= share <= 0.99:
            text = f">{percent(0.99)}" if share > 0.5 else f"<{percent(0.01)}"
        return cell(text, numeric=True, tone="good" * good, mark="●" * good)

    rows = [
        [goal.written_level(desk, found.lever, level), *map(shown, shares)]
        for level, shares in zip(found.levels, getattr(found, which).tolist(), strict=True)
    ]
    return [_level_heading(found.lever), *map(desk.names.year, found.years)], rows


def matrix_hint(desk: Desk, found: StrategyMatrix) -> str:
    return _(
        "Chances by level and year, from {count} futures. A dot marks {chance} or more.",
        count=found.futures,
        chance=percent(desk.settings.goal.chance if desk.settings.goal else 1.0),
    )


def _matrix(desk: Desk) -> Node:
    found, which = matrix_of(desk), desk.view.option("matrix", "both", words.MATRIX_TABLES)
    options = [(key, _(label)) for key, label in words.MATRIX_TABLES.items()]
    tools = [
        choice("options.matrix", _("Chance"), options, default="both", segmented=True, hide_label=True),
        button(_("CSV"), action="manage-matrix-csv", icon="download", look="quiet"),
    ]
    title, body = _("Kobe II strategy matrix"), []
    if found and found.levels:
        body = [data_table(title, *matrix_cells(desk, found, which)), hint(matrix_hint(desk, found))]
    return card(title, *body, job_status(MATRIX_JOB), tools=tools)


def _waiting_cells(desk: Desk, lever: str, found: Waiting) -> Cells:
    measures = {"catch": desk.title("catch"), "present_value": desk.title("present_value")}
    measures = {key: title for key, title in measures.items() if getattr(found.waits[0], key) is not None}

    def amount(value: float | None, base: float) -> dict[str, Any]:
        text = "–" if value is None else rounded(float(f"{value:.3g}"))
        return cell(text, numeric=True, detail=words.difference(value, base))

    rows = [
        [
            words.wait_name(wait),
            cell(
                _("Out of reach") if wait.level is None else goal.written_level(desk, lever, wait.level),
                numeric=True,
            ),
            *(amount(getattr(wait, key), getattr(found.waits[0], key)) for key in measures),
        ]
        for wait in found.waits
    ]
    return [_("Acting"), _level_heading(lever), *measures.values()], rows


def _waiting(desk: Desk, lever: str) -> Node:
    label, title, body = _("Finding the cost of waiting"), _("What waiting costs"), []
    found: Waiting | None = goal.ask(
        desk, OTHERS_JOB, cost_of_waiting, label, discount=desk.settings.discount
    )
    if found:
        body = [html.P(words.deadline_text(found, desk.names), className="manage-summary")]
    if found and any(wait.level is not None for wait in found.waits):
        about = _("The level that then meets the goal, and means over all the years shown and the futures.")
        body += [data_table(title, *_waiting_cells(desk, lever, found)), hint(about)]
    return card(title, *body, job_status(OTHERS_JOB))


def _described(desk: Desk, each: Choice) -> str:
    policy = levers.policy_from_table(
        desk.case.model, {each.lever: each.entry, "stage": each.stage} if each.lever else {}
    )
    return levers_text(policy, desk.scenario)


def _front(desk: Desk) -> Node:
    view, settings = desk.view, desk.settings
    ways = [("catch", _("Catch"))] + [("present_value", _("Present value"))] * bool(
        profit_text(desk.case.model)
    )
    measure = view.option("trade", "catch", dict(ways))
    first = (settings.goal.year if settings.goal else 0) or USUAL_REBUILDING
    first = min(first, settings.years - 1) if desk.verdict and goal.starts_low(desk) else 0
    found = desk.verdict and view.job(
        MAIN_JOB, trade_offs, desk.status_quo, settings.years, settings.chance, desk.scenario.sections.fit,
        first_year=first, discount=settings.discount, label=_("Trying every lever"), seconds=120, later=True,
        ignoring=[f"policy.{kind}.{each.name}" for kind in levers.POLICIES for each in levers.SETTINGS[kind]],
    )  # fmt: skip
    about = _(
        "Each point is one lever alone; click it to set that policy. No other point beats a ringed one on "
        "both counts. The risk is that of the worst year from {year} on.",
        year=desk.names.year(first),
    )
    if found and (best := undominated(found.choices, measure)):
        looks = {kind: Look.numbered(_(LEVERS[kind]), i) for i, kind in enumerate(levers.POLICIES)}
        looks = {kind: looks[kind] for kind in levers_for(desk.case.model)} | {
            "": Look(_("Status quo"), "grey", "star")
        }
        figure = trade_off_figure(
            found.choices,
            measure,
            desk.title(measure),
            looks,
            lambda each: _described(desk, each),
            desk.style,
        )
        headings = [_("Settings"), _("Risk of a low stock"), desk.title(measure), _("Unbeaten")]
        view.plot(
            "manage-trade-offs",
            figure,
            summary=f"{_('Unbeaten')}: {'; '.join(_described(desk, each) for each in best)}.",
            table=lambda: Table(
                headings,
                [
                    [_described(desk, c), c.risk, getattr(c, measure), "●" * (c in best)]
                    for c in found.choices
                ],
            ),
        )
        about += " " + _("Each rests on {count} futures.", count=found.futures)
    return plot(
        "manage-trade-offs",
        _("Yield against risk"),
        height=400 if desk.style.narrow else 320,
        jobs=[MAIN_JOB],
        tools=choice("options.trade", _("Yield"), ways, default="catch", segmented=True, hide_label=True),
        on_click="manage-choose",
        hint=about,
    )


def draw(desk: Desk) -> None:
    view, aim = desk.view, desk.settings.goal
    if not levers_for(desk.case.model):
        view.put("manage-lead", note(_("This model can take no lever, so there is nothing to trade off.")))
        return
    goal.draw(desk)
    view.put("manage-plots", _front(desk))
    prompt = hint(_("Choose a goal to see what waiting costs, and the Kobe II strategy matrix."))
    view.put("manage-below", [_waiting(desk, aim.lever), _matrix(desk)] if aim else prompt)


def _choose(view: View, place: Any) -> Scenario | None:
    """The clicked point's lever replaces the policy, and the pressures stay."""
    if (custom := expect(place, dict, "point").get("custom")) is None:
        return None
    try:
        chosen = expect(orjson.loads(expect(custom, str, "point")), dict, "point")
    except orjson.JSONDecodeError:
        raise damaged("point") from None
    pressures = levers.policy_to_table(view.scenario.sections.policy.only(*levers.PRESSURES))
    return edited(view.scenario, {"policy": pressures | chosen})


def _export(view: View, value: Any) -> None:
    desk = Desk(view)
    found = matrix_of(desk)
    if found is None or found.partial:
        raise InputError("The matrix is still being calculated. Try again in a moment.")
    rows = [
        [
            level,
            desk.names.year_zero + year,
            *(float(getattr(found, key)[i, j]) for key in words.MATRIX_TABLES),
        ]
        for i, level in enumerate(found.levels)
        for j, year in enumerate(found.years)
    ]
    headings = [_level_heading(found.lever), _("Year"), *map(_, words.MATRIX_TABLES.values())]
    view.download("bionomic-kobe-matrix.csv", Table(headings, rows).csv(), "text/csv")


ACTIONS: dict[str, Action] = {"manage-choose": _choose, "manage-matrix-csv": _export}
