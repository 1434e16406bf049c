"""The view of what happens, year by year, with the policy and without it."""

import dataclasses
from collections.abc import Sequence

from dash import html

from app.components.layout import hint, note
from app.components.plot import plot
from app.components.tables import Table
from app.components.widgets import Node
from app.figures.futures import Look, each_year, paths_figure, spells_figure
from app.figures.style import Figure
from app.language import _
from app.tabs.manage import goal
from app.tabs.manage.desk import MAIN_JOB, Desk
from app.wording import management as words
from app.wording.levers import LEVERS, effect_name
from engine.fishery.outlook import Risk
from engine.fishery.policy import POLICIES
from engine.fishery.projection import Projection
from engine.fishery.roles import catch_text, fleet_key, fleet_mix, profit_text

PLOT_HEIGHT = 215


def series_of(desk: Desk, public: bool = False) -> dict[str, str]:
    """What the model has to plot, with each one's heading."""
    model, roles = desk.case.model, desk.roles
    present = {
        "stock": True,
        "catch": catch_text(model),
        "effort": roles.effort,
        "profit": profit_text(model),
    }
    series = {key: desk.label(key) for key, there in present.items() if there}
    shared = ("catch", "profit") if roles.price and roles.cost else ("catch",)
    series |= {
        fleet_key(fleet, key): desk.label(fleet_key(fleet, key)) for key in shared for fleet in roles.fleets
    }
    series |= {"public": desk.label("public")} if public else {}
    others = [
        name for name in model.state_names if name not in (roles.stock, roles.effort, *fleet_mix(model))
    ]
    return series | {f"state-{name}": desk.names.label(name) for name in others}


def series_figure(
    desk: Desk, key: str, runs: Sequence[tuple[Look, Projection]], risks: Sequence[tuple[Look, Risk]] = ()
) -> Figure:
    """States are drawn month by month, and the rest as yearly sums. `risks` add their bands."""
    state = desk.roles.stock if key == "stock" else key.removeprefix("state-") if "state-" in key else ""
    first = desk.names.year_zero
    if state:
        index = desk.case.model.state_names.index(state)
        paths = [(look, first + run.times, run.states[:, index]) for look, run in runs]
    else:
        yearly = [(look, run.yearly.get(key, 0 * run.yearly["stock"])) for look, run in runs]
        paths = [(look, each_year(values, first), values) for look, values in yearly]
    unit = desk.names.unit(state) if state else desk.unit(key)
    title = unit or (desk.names.label(state) if state else desk.label(key))
    bands = [(look, risk.bands[key]) for look, risk in risks if key in risk.bands]
    return paths_figure(paths, title, desk.style, desk.levels(key), bands)


def lead(text: str) -> Node:
    """It keeps its room while empty, so that the plots below stay put as a slider moves."""
    return html.P(text, className="manage-summary")


def grid(*plots: Node, wide: bool = False) -> Node:
    return html.Div(list(plots), className="manage-grid" + " wide" * wide) if plots else None


def draw(desk: Desk) -> None:
    view, policy = desk.view, desk.policy
    series = series_of(desk, "tax" in policy or "fee" in policy)
    height = PLOT_HEIGHT + 20 * bool(desk.has_policy and desk.status_quo.policy)  # for a longer legend
    frames = [plot(f"manage-{key}", title, height=height, jobs=[MAIN_JOB]) for key, title in series.items()]
    timeline = (
        plot("manage-levers", _("Which lever binds when"), height=115, jobs=[MAIN_JOB]) if policy else None
    )
    view.put("manage-plots", [grid(*frames[:4]), timeline, grid(*frames[4:])])
    goal.draw(desk)
    cases = {Look(_("Status quo")): desk.status_quo}
    if desk.has_policy:
        cases[Look(_("With the policy"), "blue")] = desk.case
    if desk.status_quo.policy:
        cases[Look(_("No pressures"), "green", "circle")] = dataclasses.replace(
            desk.case, policy=policy.only(*POLICIES)
        )
    if advised := goal.advised_case(desk):
        cases[Look(_("Advice"), "purple", "diamond")] = advised
    runs = desk.project(list(cases.values()))
    if runs is None:
        view.put("manage-lead", lead(""))
        return
    run, baseline = (runs[1], runs[0]) if desk.has_policy else (runs[0], None)
    summary = words.outcome_text(run, baseline, desk.names)
    if baseline:
        summary = f"{summary} {words.fleets_text(run, baseline, desk.names)}".strip()
    if advised and summary:  # beneath the advice, these figures would be taken for its result
        summary = _("The advice is not applied yet. {outcome}", outcome=summary)
    view.put("manage-lead", lead(summary))
    view.put(
        "manage-notes",
        [
            note(text, "warning")
            for text in words.warnings(desk.case, desk.levels("catch").get(_("MSY")), run, desk.names)
        ],
    )
    view.put("manage-below", [hint(text) for text in words.remarks(desk.case, run)])
    shown = list(zip(cases, runs, strict=True))
    for key in series:
        view.plot(f"manage-{key}", series_figure(desk, key, shown), summary=summary)
    if policy:
        labels = {kind: _(LEVERS[kind]) for kind in policy.starts}
        figure = spells_figure(run.spells, labels, desk.settings.years, desk.style, desk.names.year_zero)
        timeline = _("The years in which each lever has an effect.")
        view.plot(
            "manage-levers", figure, summary=timeline, table=lambda: _spells_table(run, desk.names.year_zero)
        )


def _spells_table(run: Projection, first: int) -> Table:
    rows = [
        [_(LEVERS[spell.lever]), effect_name(spell.effect), first + spell.first, first + spell.end - 1]
        for spell in run.spells
    ]
    return Table([_("Lever"), _("Effect"), _("From year"), _("To year")], rows)
