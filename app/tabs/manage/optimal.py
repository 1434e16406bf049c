"""The view of the optimal path, beside open access and the user's own policy."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from dash import html

from app.components.controls import number_field
from app.components.layout import hint, note
from app.components.plot import job_status, plot
from app.components.widgets import Node
from app.figures.futures import Look, paths_figure
from app.figures.optimal import solid_paths_figure
from app.language import _, error_text
from app.tabs.manage.desk import MAIN_JOB, OTHERS_JOB, Desk
from app.tabs.manage.levers import setting_field
from app.tabs.manage.outcome import PLOT_HEIGHT, grid, lead
from app.wording import optimal as words
from app.wording.names import titled
from bionomic.wording.optimal import FAILURES
from engine.arrays import Floats
from engine.errors import InputError
from engine.fishery.exploitation import control_problem, optimal_path, usual_limits
from engine.fishery.optimal.results import OptimalPath
from engine.fishery.optimal.yardstick import Worth, comparable, counted, worth
from engine.fishery.policy.levers import DISCOUNT, MOST_YEARS
from engine.fishery.projection import Projection, project
from engine.fishery.roles import fleet_kind, profit_text
from engine.fishery.schedule import scheduled_model

_LIMITS = ("max_effort", "min_effort", "floor")
_SECONDS = 90
_YEAR, _FISHING, _EARNED = "year", "fishing", "earned"
_SOLID_HEIGHT = 420

Series = Mapping[str, Floats]  # by the keys above, and "state-" and a name


def _controls(desk: Desk) -> Node:
    roles, case = desk.roles, desk.case
    usual = {*usual_limits(case.model, case.parameters).values()}
    unit = desk.unit("effort") if roles.effort else ""
    labels = (_("Most effort"), _("Least effort"))
    if not roles.effort:
        staged = (_("Most harvest of a stage"), _("Least harvest of a stage"))
        labels = staged if roles.harvests else (_("Most fishing mortality"), _("Least fishing mortality"))
    defaults = (usual.pop() if len(usual) == 1 else None, 0, 0)
    fields = [
        number_field(f"options.{name}", label, unit=own, default=default, optional=True)
        for name, label, own, default in zip(
            _LIMITS,
            (*labels, _("Floor on the stock")),
            (unit, unit, desk.unit("stock")),
            defaults,
            strict=True,
        )
    ]
    if not profit_text(case.model):  # otherwise the sidebar has it
        fields.append(setting_field("manage.discount", default=DISCOUNT.value, percent=True, unit="%"))
    return html.Div(html.Div(fields, className="manage-fields"), className="card manage-fold")


def _solved(desk: Desk) -> OptimalPath | None:
    """Raises an InputError at once, without a job, if the question cannot be asked."""
    view, case = desk.view, desk.case
    asked: dict[str, Any] = {name: view.option(name, math.nan) for name in _LIMITS}
    asked = {name: value for name, value in asked.items() if not math.isnan(value)}
    asked |= {"discount": desk.settings.discount, "policy": counted(desk.policy)}
    fishery = (case.model, case.parameters, case.start)
    control_problem(*fishery, **asked)
    label = _("Finding the best path")
    return view.job(MAIN_JOB, optimal_path, *fishery, **asked, label=label, seconds=_SECONDS, later=True)


def _rivals(desk: Desk) -> dict[Look, Projection] | None:
    free = _("Open access") if fleet_kind(desk.case.model) == "open" else _("Status quo")
    policies = {Look(free): counted(desk.policy)}
    if desk.has_policy:
        policies[Look(_("Your policy"), "blue")] = comparable(desk.policy)
    cases = {look: dataclasses.replace(desk.case, policy=policy) for look, policy in policies.items()}
    if not desk.view.all_ready([scheduled_model(case).model for case in cases.values()], OTHERS_JOB):
        return None
    return {look: project(case, MOST_YEARS, desk.settings.discount) for look, case in cases.items()}


def _shown(desk: Desk, times: Floats, series: Series, *, stepped: bool) -> Series:
    """Over the years of the tab. If `stepped`, the fishing holds from each time to the next."""
    kept = np.arange(min(int(np.searchsorted(times, desk.settings.years)) + 1, len(times)))
    points, holds = (kept.repeat(2)[1:], kept.repeat(2)[:-1]) if stepped else (kept, kept)
    shown = {key: values[holds if key == _FISHING else points] for key, values in series.items()}
    return shown | {_YEAR: desk.names.year_zero + times[points]}


def _optimal_series(desk: Desk, path: OptimalPath) -> Series:
    course = path.course
    assert course
    series = {f"state-{name}": values for name, values in course.states.items()}
    series |= {_FISHING: course.effort if desk.roles.effort else course.catch, _EARNED: course.earned}
    times = course.times
    if path.steady_state and times[-1] < desk.settings.years:
        times = np.append(times, desk.settings.years)
        series = {key: np.append(values, values[-1]) for key, values in series.items()}
    return _shown(desk, times, series, stepped=True)


def _rival_series(desk: Desk, run: Projection, value: Worth | None) -> Series:
    model, effort = desk.case.model, desk.roles.effort
    series = {f"state-{name}": values for name, values in zip(model.state_names, run.states.T, strict=True)}
    yearly = run.yearly["effort" if effort else "catch"]
    series[_FISHING] = series.get(f"state-{effort}", yearly[run.times.astype(int).clip(max=len(yearly) - 1)])
    earned = value.earned if value else np.full(2, math.nan)
    series[_EARNED] = np.interp(run.times, np.arange(len(earned)), earned)
    return _shown(desk, run.times, series, stepped=effort not in model.state_names)


def _headings(desk: Desk) -> dict[str, tuple[str, str]]:
    """The label and the unit of each series but the value."""
    roles, names, fishing = desk.roles, desk.names, "effort" if desk.roles.effort else "catch"
    others = [roles.competitor] if roles.competitor else desk.case.model.state_names if roles.harvests else ()
    states = {f"state-{name}": (names.label(name), names.unit(name)) for name in (roles.stock, *others)}
    stock, *rest = states.items()
    return dict([stock, (_FISHING, (desk.label(fishing), desk.unit(fishing))), *rest])


def _draw_paths(desk: Desk, path: OptimalPath, paths: list[tuple[Look, Series]], summary: str) -> None:
    view, headings = desk.view, _headings(desk)
    stock, _fishing, *others = headings
    for key, (label, unit) in (
        headings | {_EARNED: (_("Value"), words.value_unit(path, desk.names))}
    ).items():
        lines = [(look, series[_YEAR], series[key]) for look, series in paths]
        figure = paths_figure(lines, unit or label, desk.style, desk.levels("stock") if key == stock else {})
        view.plot(f"optimal-{key}", figure, summary=summary)
    axes = (stock, others[0], _FISHING) if others else (_YEAR, stock, _FISHING)
    titles = [titled(*headings.get(key, (_("Year"), ""))) for key in axes]
    curves = [(look, [series[key] for key in axes]) for look, series in paths]
    view.plot(
        "optimal-solid", solid_paths_figure(curves, titles, desk.style, timed=not others), summary=summary
    )


def _frames(desk: Desk) -> list[Node]:
    titles = {key: label for key, (label, _unit) in _headings(desk).items()}
    titles[_EARNED] = _("Present value earned so far")
    jobs = [MAIN_JOB, OTHERS_JOB]
    flat = [
        plot(f"optimal-{key}", text, height=PLOT_HEIGHT, jobs=jobs, quiet=True)
        for key, text in titles.items()
    ]
    solid = plot("optimal-solid", _("The paths in 3D"), height=_SOLID_HEIGHT, jobs=jobs, quiet=True)
    return [job_status(*jobs), grid(*flat), grid(solid, wide=True)]


def draw(desk: Desk) -> None:
    view, names = desk.view, desk.names
    try:
        path = _solved(desk)
    except InputError as error:
        if error.field:
            view.put("manage-controls", _controls(desk))
            view.reject("manage.discount" if error.field == "discount" else f"options.{error.field}", error)
        view.put("manage-notes", note(error_text(error), "warning"))
        return
    view.put("manage-controls", _controls(desk))
    if path and path.failure:
        view.put("manage-notes", [note(_(FAILURES[path.failure]), "warning"), job_status(MAIN_JOB)])
        return
    view.put("manage-lead", lead(""))
    view.put("manage-plots", _frames(desk))
    rivals = _rivals(desk)
    if path is None or rivals is None:
        return
    values = {look: worth(run, path) for look, run in rivals.items()}
    shares = [words.share_text(look.name, value, path) for look, value in reversed(values.items())]
    summary = " ".join(filter(None, [words.plan_text(path, names), *shares]))
    view.put("manage-lead", lead(summary))
    warnings = words.warnings(path, desk.policy, desk.levels("stock").get(_("Limit")), names)
    view.put("manage-notes", [note(text, "warning") for text in warnings])
    view.put("manage-below", hint(" ".join(words.remarks(path, desk.policy, names))))
    paths = [(look, _rival_series(desk, run, values[look])) for look, run in rivals.items()]
    _draw_paths(
        desk,
        path,
        [*paths, (Look(_("Best path"), "orange", "diamond"), _optimal_series(desk, path))],
        summary,
    )
