"""Map: the long run over two parameters."""

from dataclasses import asdict
from typing import Any

import numpy as np
from dash import html

from app.components.axes import axis_bar, axis_choice, axis_range, held_fixed, out_of_range
from app.components.clicks import clicked, snapped, zoomed
from app.components.controls import button, choice, toggle
from app.components.layout import card, group, hint, note
from app.components.plot import plot
from app.components.tables import button_cell, cell, data_table, grid_table
from app.components.widgets import Node
from app.figures.parameter_map import current_point, period_classes, period_figure, region_figure
from app.language import N_, _, number
from app.page import Tab, View
from app.page.panel import model_key
from app.scenario import Scenario, edited
from app.wording.bifurcations import bifurcation_name, curve_meaning
from app.wording.dynamics import totals_text
from app.wording.glossary import explanation
from app.wording.outcomes import region_labels
from app.wording.stops import partial_warning
from app.wording.undetermined import map_warnings
from engine.continuation.curves import curve_map
from engine.continuation.results import CurveMap
from engine.dynamics.orbits import period_map
from engine.dynamics.regions import region_map

_KEYS = ("x", "y")
_GRIDS = {False: 129, True: 257}
_SEASONAL_GRIDS = {False: 33, True: 65}  # where each step is an integration


def _layout(view: View) -> Node:
    axes, names = view.scenario.axes, view.names
    if "y" not in axes:
        return note(_("A map needs two parameters, and this model has fewer. See Tipping points."))
    tools = [
        toggle("options.fine", _("Finer"), help=_("Four times as many cells. It takes longer.")),
        toggle(
            "options.hidden-curves",
            _("Hidden curves"),
            help=_(
                "Tipping points of states that are unstable on both sides. They do not change the outcome."
            ),
        ),
    ]
    if view.model.discrete:
        kinds = [("periods", _("Periods")), ("outcomes", _("Outcomes"))]
        tools.insert(
            0, choice("options.map", _("View"), kinds, default="periods", segmented=True, hide_label=True)
        )
    across, up = _("Across"), _("Up")
    return [
        axis_bar(
            view.display.cramped,
            group(across, axis_choice("x", across, names), *axis_range("x")),
            group(up, axis_choice("y", up, names, without=[axes["x"].name]), *axis_range("y")),
        ),
        html.Div(id="map-notes", className="notes"),
        plot(
            "map",
            _("The long run at each pair of values"),
            height=420,
            tools=tools,
            jobs=["map", "curves"],
            on_click="map-click",
            on_zoom="map-zoom",
            terms={"period": _("Period"), "chaos": _("Chaos")} if view.model.discrete else None,
            hint=_(
                "Click to set both parameters. Drag to zoom in and recalculate, and double-click to zoom out."
            ),
        ),
        card(_("Curves and special points"), html.Div(id="map-points")),
    ]


def _draw(view: View) -> None:
    scenario, names = view.scenario, view.names
    if "y" not in scenario.axes:
        return
    x, y = (scenario.axes[key] for key in _KEYS)
    fixed = held_fixed(view.parameters, x, y)
    grid = (_SEASONAL_GRIDS if view.model.period else _GRIDS)[view.option("fine", False)]
    patient: dict[str, Any] = {
        "later": True,
        "ignoring": [scenario.path_of(x.name), scenario.path_of(y.name)],
    }
    filling: dict[str, Any] = patient | {"label": _("Filling in the map"), "seconds": 180, "grid": grid}
    periods = regions = None
    if view.model.discrete and view.option("map", "periods") != "outcomes":
        periods = view.job("map", period_map, view.model, fixed, scenario.starts[0], x, y, **filling)
    else:
        regions = view.job(
            "map", region_map, view.started_model, fixed, x, y, threshold=scenario.threshold, **filling
        )
    curves = view.job(
        "curves",
        curve_map,
        view.started_model,
        fixed,
        x,
        y,
        label=_("Tracing the curves"),
        seconds=120,
        **patient,
    )
    unsure = [note(text, "warning") for text in map_warnings(regions)]
    levels = map(hint, totals_text(curves.totals if curves else ()))
    view.put("map-notes", [out_of_range(scenario, names, *_KEYS), *unsure, *levels])
    view.put("map-points", _points(view, curves) if curves else None)
    hidden, titles = (
        view.option("hidden-curves", False),
        [names.title(x.name), names.title(y.name), _("Outcome")],
    )
    layers: list[np.ndarray] = []
    if periods:
        figure = period_figure(periods, curves, names, view.style, hidden=hidden)
        _kinds, cells, labels = period_classes(periods)
        layers, titles = (
            [periods.periods.clip(0), periods.lyapunov],
            [*titles, _("Period"), _("Lyapunov exponent")],
        )
        values = periods.x_values, periods.y_values
    elif regions:
        figure = region_figure(regions, curves, names, view.style, hidden=hidden)
        cells, labels, values = (
            regions.cells,
            region_labels(regions, names),
            (regions.x_values, regions.y_values),
        )
    else:
        return
    view.plot(
        "map",
        figure,
        overlay=current_point(x, y, [view.parameters[x.name], view.parameters[y.name]], view.style),
        summary=_("The regions are: {outcomes}.", outcomes="; ".join(labels)),
        table=lambda: grid_table(titles, *values, np.array(labels)[cells], *layers),
    )


def _points(view: View, found: CurveMap) -> Node:
    axes, discrete, hidden = (
        (found.x.name, found.y.name),
        view.model.discrete,
        view.option("hidden-curves", False),
    )
    rows: list[list[Any]] = []
    curves = {
        bifurcation_name(c, discrete=discrete): c for c in found.curves if c.changes_stability or hidden
    }
    for name, curve in curves.items():
        rows.append(
            [_("Curve: {kind}", kind=name), curve_meaning(curve, bool(view.model.period)), None, None, None]
        )
    for point in found.bifurcations:
        if point.feasible:
            edits = {view.scenario.path_of(name): point.parameters[name] for name in axes}
            place = [cell(number(point.parameters[name], 7), numeric=True) for name in axes]
            go = button_cell(button(_("Go there"), edits=edits, look="quiet"))
            rows.append([bifurcation_name(point, discrete=discrete), explanation(point.kind), *place, go])
    warning = note(text, "warning") if (text := partial_warning(found.partial_reasons)) else None
    if not rows:
        return warning if found.partial else hint(_("No curve of tipping points was found in this range."))
    headings = [_("Kind"), _("What happens"), *map(view.names.title, axes), _("Set")]
    width = len(headings) if len(rows) > len(curves) else 2
    return [
        data_table(_("Curves and special points"), headings[:width], [row[:width] for row in rows]),
        warning,
    ]


def _click(view: View, click: Any) -> Scenario | None:
    scenario = view.scenario
    if "y" not in scenario.axes:
        return None
    values = snapped(click, 2) or [clicked(click, key, scenario.axes[key]) for key in _KEYS]
    paths = [scenario.path_of(scenario.axes[key].name) for key in _KEYS]
    return edited(scenario, dict(zip(paths, values, strict=True)))


def _zoom(view: View, box: Any) -> Scenario:
    axes = {key: axis for key, axis in view.scenario.axes.items() if key in _KEYS}
    spans = {
        key: asdict(zoomed(box, key, axis)) if box else {"name": axis.name} for key, axis in axes.items()
    }
    return edited(view.scenario, {f"axes.{key}": span for key, span in spans.items()})


def _key(view: View) -> object:
    across = view.scenario.axes.get("x")
    return model_key(view), view.display.cramped, view.model.parameter_names, across and across.name


TAB = Tab(
    id="map",
    label=N_("Map"),
    layout=_layout,
    draw=_draw,
    key=_key,
    actions={"map-click": _click, "map-zoom": _zoom},
)
