"""Explore's time series."""

import numpy as np

from app.components.tables import Table
from app.figures.series import Row, series_figure
from app.language import _, listing
from app.page import View
from app.tabs.explore.framing import followed
from app.wording.names import titled
from engine.arrays import Floats
from engine.dynamics.attractors.outcomes import collapse_floor
from engine.model.evaluation import fishery_series

_NEAR_COLLAPSE = 10  # the threshold is drawn once the stock comes within this factor of it
_MOST_TEETH, _FINE = 15, 8  # years, and samples in each


def _is_comb(view: View, times: Floats) -> bool:
    """Whether closed seasons would cut the catch into more teeth than the eye can follow, finely sampled."""
    return bool(view.model.calendar.closed) and _MOST_TEETH < times[-1] < len(times) / _FINE


def _yearly_means(times: Floats, values: Floats) -> Floats:
    """An unfinished last year has none."""
    totals = np.append(0, np.cumsum(np.diff(times) * (values[1:] + values[:-1]) / 2))
    means = np.diff(np.interp(np.arange(int(times[-1]) + 1), times, totals))
    return np.append(means, np.nan)[np.maximum(np.ceil(times).astype(int) - 1, 0)]


def _rows(view: View) -> list[Row]:
    model, names, runs = view.model, view.names, view.portrait.trajectories
    log = view.option("log", False)
    stock, floor = collapse_floor(model, view.parameters, view.scenario.threshold)
    rows = []
    for index, state in enumerate(model.states):
        values = [run.states[:, index] for run in runs]
        near = index == stock and min(each.min() for each in values) < _NEAR_COLLAPSE * floor
        title, hue = names.title(state.name), names.hue(state.name)
        # A run that blows up in finite time would flatten all that came before.
        framed = followed(view, index) if not log and any(run.status == "unbounded" for run in runs) else ()
        rows.append(Row(title, hue, values, log and state.nonnegative, floor if near else None, framed))
    if roles := model.fishery:
        series = [fishery_series(model, view.parameters, run.states, run.times) for run in runs]
        titles = {
            "catch": titled(_("Catch"), names.catch_unit),
            "profit": titled(_("Profit"), names.profit_unit),
        }
        for role in filter(series[0].__contains__, titles):
            values = [each[role] for each in series]
            if all(_is_comb(view, run.times) for run in runs):
                values = [_yearly_means(run.times, each) for run, each in zip(runs, values, strict=True)]
                titles[role] = _("{series}, mean of each year", series=titles[role])
            if not roles.harvests or any(each.any() for each in values):  # an unharvested stock has no catch
                rows.append(Row(titles[role], role, values, log and role == "catch"))
    return rows


def table(view: View) -> Table:
    """With logarithms too, where a state sinks below what a number can hold."""
    rows, runs = _rows(view), view.portrait.trajectories
    deep = [
        k for k in range(len(view.model.states)) if any(-np.inf < run.log10_min[k] < -300 for run in runs)
    ]
    titles = [row.title for row in rows] + [f"log10 {rows[k].title}" for k in deep]
    lines = [
        [index + 1, *line]
        for index, run in enumerate(runs)
        for line in np.column_stack(
            [run.times, *(row.values[index] for row in rows), run.log10[:, deep]]
        ).tolist()
    ]
    return Table([_("Start"), view.names.time_title, *titles], lines)


def draw(view: View) -> None:
    rows, times = _rows(view), [run.times for run in view.portrait.trajectories]
    view.plot(
        "series",
        series_figure(times, rows, view.names.time_title, view.style, discrete=view.model.discrete),
        summary=_("{series} over time.", series=listing(row.title for row in rows)),
        table=lambda: table(view),
    )
