"""Map: the long run over two parameters."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
from dash import html

from app.components.axes import axis_bar, axis_choice, axis_range, held_fixed, out_of_range
from app.components.clicks import clicked, snapped, zoomed
from app.components.controls import button, choice, toggle
from app.components.layout import card, fold, group, hint, note
from app.components.plot import plot
from app.components.tables import Table, button_cell, cell, data_table, grid_table
from app.components.widgets import Node
from app.figures.parameter_map import Picture, map_figure, map_overlay, period_picture, region_picture
from app.figures.style import Figure
from app.language import N_, _, number
from app.page import Tab, View
from app.page.backdrops import backdrop
from app.page.panel import model_key
from app.scenario import Scenario, edited
from app.serving import crowding, runtime
from app.serving.solvers import remainder
from app.wording.bifurcations import bifurcation_name, curve_meaning, special_point_words
from app.wording.dynamics import totals_text
from app.wording.names import Names
from app.wording.outcomes import region_labels
from app.wording.stops import partial_warning
from app.wording.undetermined import map_warnings
from bionomic.wording.borders import bare_border_lines
from engine.continuation.borders import BorderReason, period_borders, regime_borders
from engine.continuation.curves import curve_map
from engine.continuation.results import BifurcationCurve, CurveMap
from engine.dynamics.orbits import period_map
from engine.dynamics.regions import SKETCH_GRID, region_map, region_sketch
from engine.dynamics.results import PeriodMap, RegionMap
from engine.model import Axis
from engine.model.compiled import is_compiled
from engine.model.in_use import model_in_use

_KEYS = ("x", "y")
_GRIDS = {False: 129, True: 257}
_SEASONAL_GRIDS = {False: 65, True: 129}  # where each step is an integration
_SKETCH_SECONDS = 0.06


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
    colours = _("Colours run from steady (blue) through swings (yellow) to loss (red).")
    use = _("Click to set both parameters. Drag to zoom in, and double-click to zoom out.")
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
            footer="map-remarks",
            on_click="map-click",
            on_zoom="map-zoom",
            terms={"period": _("Period"), "chaos": _("Chaos")} if view.model.discrete else None,
            hint=use if view.model.discrete else f"{colours} {use}",  # periods have colours of their own
        ),
        card(_("Curves and special points"), html.Div(id="map-points")),
    ]


def _draw(view: View) -> None:
    scenario, names = view.scenario, view.names
    if "y" not in scenario.axes:
        return
    x, y = (scenario.axes[key] for key in _KEYS)
    plane = held_fixed(view.parameters, x, y), x, y
    patient: dict[str, Any] = {
        "later": True,
        "ignoring": [scenario.path_of(x.name), scenario.path_of(y.name)],
    }
    found = _filled(view, *plane, patient)
    curves = view.job(
        "curves", curve_map, view.started_model, *plane, label=_("Tracing the curves"), seconds=120, **patient
    )
    view.put("map-notes", out_of_range(scenario, names, *_KEYS))
    view.put("map-points", _points(view, curves) if curves else None)
    if found is None:
        return
    hidden = view.option("hidden-curves", False)
    picture, figure, remarks = backdrop(
        view, (found, curves), ("map", hidden), partial(_drawn, view, found, curves, hidden)
    )
    view.put("map-remarks", remarks)
    view.plot(
        "map",
        figure,
        overlay=map_overlay(
            picture, curves, [view.parameters[x.name], view.parameters[y.name]], names, view.style
        ),
        summary=_("The regions are: {outcomes}.", outcomes="; ".join(picture.labels)),
        table=lambda: _table(picture, names),
    )


def _drawn(
    view: View, found: RegionMap | PeriodMap, curves: CurveMap | None, hidden: bool
) -> tuple[Picture, Figure, Node]:
    names, style = view.names, view.style
    picture = (
        period_picture(found, style) if isinstance(found, PeriodMap) else region_picture(found, names, style)
    )
    return picture, map_figure(picture, curves, names, style, hidden=hidden), _remarks(view, picture, curves)


def _filled(
    view: View, fixed: dict[str, float], x: Axis, y: Axis, patient: dict[str, Any]
) -> RegionMap | PeriodMap | None:
    """The map as far as its job has come. Until that has something to show, a sketch made here and now."""
    scenario, model = view.scenario, view.started_model
    filling: dict[str, Any] = patient | {
        "label": _("Filling in the map"),
        "seconds": 180,
        "grid": (_SEASONAL_GRIDS if model.period else _GRIDS)[view.option("fine", False)],
    }
    sketch = partial(runtime().compute, seconds=_SKETCH_SECONDS)
    found: RegionMap | PeriodMap | None
    if view.model.discrete and view.option("map", "periods") != "outcomes":
        arguments = view.model, fixed, scenario.starts[0], x, y
        found = view.job("map", period_map, *arguments, **filling)
        sketch = partial(sketch, period_map, *arguments, grid=SKETCH_GRID)
    else:
        found = view.job("map", region_map, model, fixed, x, y, threshold=scenario.threshold, **filling)
        sketch = partial(sketch, region_sketch, model, fixed, x, y, threshold=scenario.threshold)
    if found or not view.jobs.pending("map") or crowding.is_crowded or remainder.is_awaited:
        return found
    # A request does no symbolic work, and has no time for a period map.
    ready = (
        model is view.model and not model.period and is_compiled(model_in_use(model, fixed, [x.name, y.name]))
    )
    return replace(sketch(), partial=True, partial_reasons=("preview",)) if ready else None


def _remarks(view: View, picture: Picture, curves: CurveMap | None) -> Node:
    """They follow the map, which would otherwise jump as they come and go."""
    found = picture.result
    if "preview" in found.partial_reasons:
        return hint(_("This is a rough sketch: thin regions may be missing."))
    texts, details = list(totals_text(curves.totals if curves else ())), []
    if specks := [label for label, seen in zip(picture.labels, picture.listed, strict=True) if not seen]:
        details.append(_("Too small or too thin to see: {outcomes}.", outcomes="; ".join(specks)))
    if curves and not found.partial and "preview" not in curves.partial_reasons:
        borders = _bare_borders(view, picture, curves)
        # A missing curve is a shortfall. The other borders have none by their nature.
        texts += bare_border_lines((each for each in borders if each[0] == "not-traced"), _)
        details += bare_border_lines((each for each in borders if each[0] != "not-traced"), _)
    return [
        *(note(text, "warning") for text in map_warnings(found)),
        *map(hint, texts),
        fold(_("What the map does not show"), *map(hint, details)) if details else None,
    ]


def _bare_borders(view: View, picture: Picture, curves: CurveMap) -> list[tuple[BorderReason, str, str]]:
    found = picture.result
    if isinstance(found, PeriodMap):
        pairs = [(each.reason, *each.between) for each in period_borders(found, picture.cells, curves)]
    else:
        shown = dict(zip(found.cells.ravel().tolist(), picture.cells.ravel().tolist(), strict=True))
        borders = regime_borders(found, curves, view.model.discrete or bool(view.model.period))
        sides = [(each.reason, [shown[k] for k in each.between]) for each in borders]
        pairs = [(reason, min(both), max(both)) for reason, both in sides]
    return [
        (reason, picture.marks[one], picture.marks[other])
        for reason, one, other in sorted(pairs)
        if one != other and picture.listed[one] and picture.listed[other]
    ]


def _table(picture: Picture, names: Names) -> Table:
    found = picture.result
    titles, values = (
        [names.title(found.x.name), names.title(found.y.name), _("Outcome")],
        (found.x_values, found.y_values),
    )
    if isinstance(found, RegionMap):
        return grid_table(titles, *values, np.array(region_labels(found, names))[found.cells])
    columns = np.array(picture.words)[picture.cells], found.periods.clip(0), found.lyapunov
    return grid_table([*titles, _("Period"), _("Lyapunov exponent")], *values, *columns)


def _points(view: View, found: CurveMap) -> Node:
    tables = [each for each in (_curves_table(view, found), _special_points_table(view, found)) if each]
    warning = note(text, "warning") if (text := partial_warning(found.partial_reasons)) else None
    if not tables:
        return warning if found.partial else hint(_("No curve of tipping points was found in this range."))
    return [*tables, warning]


def _curves_table(view: View, found: CurveMap) -> Node:
    curves: dict[str, list[BifurcationCurve]] = {}
    for curve in found.curves:
        if curve.changes_stability or view.option("hidden-curves", False):
            curves.setdefault(bifurcation_name(curve, discrete=view.model.discrete), []).append(curve)
    rows = [
        _described(view, name, curve_meaning(alike, bool(view.model.period)))
        for name, alike in curves.items()
    ]
    return data_table(_("Curve"), _headings(view, _("Curve")), rows) if rows else None


def _special_points_table(view: View, found: CurveMap) -> Node:
    axes, rows = (found.x.name, found.y.name), []
    for point in (each for each in found.bifurcations if each.feasible):
        edits = {view.scenario.path_of(name): point.parameters[name] for name in axes}
        place = [cell(number(point.parameters[name], 7), numeric=True) for name in axes]
        go = button_cell(button(_("Go there"), edits=edits, look="quiet"))
        name, _short, meaning = special_point_words(point, view.model.iterated)
        rows.append([*_described(view, name, meaning), *place, go])
    headings = [*_headings(view, _("Special point")), *map(view.names.title, axes), _("Set")]
    return data_table(_("Special point"), headings, rows) if rows else None


def _headings(view: View, first: str) -> list[str]:
    return [first] if view.display.narrow else [first, _("What happens")]


def _described(view: View, name: str, meaning: str) -> list[Any]:
    """A phone has no room for a column of sentences."""
    return [cell(name, detail=meaning)] if view.display.narrow else [name, meaning]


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
