"""Explore's main plot."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from app.components.clicks import clicked
from app.components.controls import button, choice, toggle
from app.components.layout import hint, note
from app.components.plot import plot
from app.components.tables import Table, grid_table, stability_cell
from app.components.widgets import Node
from app.figures.orbits import Space
from app.figures.phase_line import change_title, phase_line_figure
from app.figures.portrait import Backdrop, Contents, basin_figure, plane_figure, solid_figure
from app.language import _, listing, model_text, ngettext
from app.page import View
from app.page.panel import model_key
from app.scenario import Scenario, edited
from app.tabs.explore import framing, over_time
from app.wording.dynamics import domain_text
from app.wording.outcomes import attractor_names
from app.wording.undetermined import map_warnings
from engine.arrays import Floats
from engine.dynamics.basins import basin_map
from engine.dynamics.domain import declared_domain
from engine.dynamics.phase_plane import phase_line, phase_plane
from engine.dynamics.results import Cycle, Domain, EquilibriumSet
from engine.dynamics.trajectories import simulate
from engine.model import Axis
from engine.model.compiled import compiled
from engine.model.evaluation import holds
from engine.model.inputs import start_vector
from engine.model.program import SINGULAR
from engine.model.schema import Remark

_CLOSE_UP = 0.04  # of each state's range
_LINE_POINTS = 241
_MOST_OFFERED = 3


def key(view: View) -> object:
    shown = framing.chosen_view(view), framing.shown_states(view)
    return model_key(view), shown, view.model.period, _annotated(view)


def _annotated(view: View) -> bool:
    """A lesson's students are spared the mathematical fine print: domains, sectors and rough edges."""
    return view.scenario.sections.lesson is None


def layout(view: View) -> Node:
    kind, count = framing.chosen_view(view), len(view.model.states)
    words = {"solid": _("3D"), "plane": _("2D"), "basins": _("Basins")}
    offered = framing.views(view)
    tools = []
    if count > 1:
        options = [(name, words[name]) for name in offered]
        tools.append(
            choice("options.view", _("View"), options, default=offered[0], segmented=True, hide_label=True)
        )
        help = _("Widen the view to every equilibrium and cycle.")
        tools.append(toggle("options.everything", _("Wide view"), help=help))
    titles = {"basins": _("Where starts lead"), "line": _("Phase line")}
    titles |= {"plane": _("Phase plane")} if count == 2 else {}
    hints = {
        "solid": _("Drag to turn it; Ctrl and the wheel zoom. In a flat view, a click adds a start."),
        "basins": _(
            "Each colour is the future of the starts within it. Click to add a start, and drag to zoom."
        ),
    }
    return plot(
        "portrait",
        titles.get(kind, _("Trajectories")),
        height=440,
        tools=[*tools, _state_choices(view)],
        jobs=["basins"],
        on_click=None if kind == "solid" else "explore-start",
        on_zoom="explore-zoom",
        footer="playback",
        terms=_terms(view, kind),
        hint=hints.get(kind, _("Click to add a start, and drag to zoom.")),
    )


def _terms(view: View, kind: str) -> dict[str, str]:
    planar = len(view.model.states) == 2 and not view.model.period
    if kind == "basins":
        return {"basin": _("Basins")} | ({"separatrix": _("Separatrix")} if planar else {})
    if kind == "plane" and planar:
        bounded = view.model.domain and _annotated(view)
        return {"nullcline": _("Nullclines")} | ({"invariant": _("Invariant")} if bounded else {})
    return {}


def _state_choices(view: View) -> Node:
    names, shown = view.model.state_names, framing.shown_states(view)
    if len(shown) == len(names):
        return None
    places = {"across": (_("Across"), shown[0]), "up": (_("Up"), shown[-1])}
    if len(shown) == 3:
        places["depth"] = _("Depth"), shown[1]
    fields, taken = [], []
    for place, (label, name) in places.items():
        options = [(state, view.names.label(state)) for state in names if state not in taken]
        fields.append(choice(f"options.{place}", label, options, default=name))
        taken.append(name)
    return html.Div(fields, className="inline-fields")


def draw(view: View, whole: EquilibriumSet | None, cycles: Sequence[Cycle]) -> list[Node]:
    """Returns the notes that belong with the plot."""
    kind, portrait = framing.chosen_view(view), view.portrait
    # The quick search's points stay unless the whole one says more, so that the plot is not sent twice.
    found = portrait.equilibria
    if whole and (whole.totals or len(whole.equilibria) > len(found)):
        found = whole.equilibria
    equilibria = [e for e in found if e.feasible or view.option("infeasible", False)]
    contents = Contents(portrait.trajectories, equilibria, cycles)
    space = Space(framing.axes(view, cycles), view.names, view.style)
    remarks = [
        r for r in view.model.remarks if _annotated(view) and holds(view.model, r.when, view.parameters)
    ]
    notes = [_remark(view, remark) for remark in remarks]
    if kind == "line":
        _draw_line(view, space.axes[0], contents)
        return notes
    # The flow's arrows, its nullclines and what it keeps within a domain all change through the year.
    domain = (
        None if view.model.period or not _annotated(view) else declared_domain(view.model, view.parameters)
    )
    summary = _("Trajectories, equilibria and cycles against {axes}.", axes=listing(space.titles))
    if kind == "solid":
        view.plot(
            "portrait", solid_figure(space, contents), summary=summary, table=lambda: over_time.table(view)
        )
    elif kind == "plane":
        backdrop = _backdrop(view, remarks, domain)
        if len(view.model.states) == 2 and not view.model.period:
            plane = phase_plane(view.model, view.parameters, *space.axes)
            backdrop = replace(backdrop, plane=plane, nearby=_nearby_orbits(view, space, backdrop))
        figure = plane_figure(space, contents, backdrop)
        view.plot("portrait", figure, summary=summary, table=lambda: over_time.table(view))
    else:
        notes += _draw_basins(view, space, contents, _backdrop(view, remarks, domain))
    if any(point.seasonal for point in equilibria):
        notes.append(hint(_("A marker shows where a yearly cycle, or a start, is as the year begins.")))
    beyond = [place for place, cycle in enumerate(cycles, 1) if space.share_shown(cycle) < 1]
    if beyond and kind != "basins":
        notes.insert(0, _beyond_view(beyond, cycles))
    if len(view.model.states) > 2 and not view.display.webgl:
        notes.append(note(_("This browser cannot draw in 3D, so the plot is a projection on two states.")))
    return [*notes, note(domain_text(domain, view.names))] if domain else notes


def _beyond_view(places: Sequence[int], cycles: Sequence[Cycle]) -> Node:
    text = ngettext(
        "A cycle reaches beyond this view.", "{count} cycles reach beyond this view.", len(places)
    )
    buttons = [
        button(
            _(
                "Show cycle {number} ({stability})",
                number=place,
                stability=stability_cell(cycles[place - 1].stable)["text"].lower(),
            ),
            edits={"options.cycle": place, "options.zoom": None},
            look="quiet",
        )
        for place in places[:_MOST_OFFERED]
    ]
    return note([text, html.Div(buttons)])


def _backdrop(view: View, remarks: Sequence[Remark], domain: Domain | None) -> Backdrop:
    model = view.model
    if len(model.states) != 2 or not _annotated(view):
        return Backdrop()
    kinds = compiled(model).system.kinds[:2]
    rough = [name for name, kind in zip(model.state_names, kinds, strict=True) if kind == SINGULAR]
    placed = [(start_vector(model, remark.at), model_text(remark.text)) for remark in remarks if remark.at]
    return Backdrop(domain=domain, rough_edges=() if model.discrete else rough, remarks=placed)


def _nearby_orbits(view: View, space: Space, backdrop: Backdrop) -> list[Floats]:
    """In a close-up of a remark's point, orbits from the view's edges, which show its sectors."""
    x, y = space.axes
    spans = zip(space.axes, (state.range for state in view.model.states), strict=True)
    close = all(axis.high - axis.low <= 3 * _CLOSE_UP * (high - low) for axis, (low, high) in spans)
    if not (close and any(space.shows(state[None])[0] for state, _text in backdrop.remarks)):
        return []
    places = [place for along in (0.02, 0.1, 0.25, 0.5, 0.8) for place in ((along, 1e-6), (along, 1))]
    starts = ({x.name: x.value(across), y.name: y.value(up)} for across, up in places)
    horizon = view.scenario.horizon
    return [simulate(view.model, view.parameters, start, horizon, most_steps=2000).states for start in starts]


def _remark(view: View, remark: Remark) -> Node:
    if not remark.at or len(view.model.states) != 2:
        return note(model_text(remark.text))
    spans = []
    for state, centre in zip(view.model.states, start_vector(view.model, remark.at).tolist(), strict=True):
        reach = _CLOSE_UP * (state.range[1] - state.range[0])
        spans.append(Axis(state.name, max(centre - reach, state.range[0]), centre + reach))
    flat = {"options.view": "plane", "options.log": False}
    edits = flat | framing.zoom_edits(View(edited(view.scenario, flat)), spans)
    return note([model_text(remark.text), button(_("Look closer"), edits=edits, look="quiet")])


def _draw_basins(view: View, space: Space, contents: Contents, backdrop: Backdrop) -> list[Node]:
    shown = [axis.name for axis in space.axes]
    fixed = {name: size for name, size in view.scenario.starts[0].items() if name not in shown}
    basins = view.job(
        "basins",
        basin_map,
        view.model,
        view.parameters,
        fixed,
        *space.axes,
        threshold=view.scenario.threshold,
        label=_("Following each start"),
        seconds=60,
        later=True,
    )
    if basins:
        labels = attractor_names(basins.attractors, view.names)
        view.plot(
            "portrait",
            basin_figure(space, contents, basins, backdrop),
            summary=_("The starts lead to: {outcomes}.", outcomes="; ".join(labels)),
            table=lambda: grid_table(
                [*space.titles, _("Outcome")],
                basins.x_values,
                basins.y_values,
                np.array(labels)[basins.cells],
            ),
        )
    unsure = [note(text, "warning") for text in map_warnings(basins)]
    if not fixed:
        return unsure
    others = listing(view.names.quantity(name, size) for name, size in fixed.items())
    return [
        *unsure,
        note(_("This is a slice: every start in it has {others}, as start 1 does.", others=others)),
    ]


def _draw_line(view: View, axis: Axis, contents: Contents) -> None:
    sizes = np.linspace(axis.low, axis.high, _LINE_POINTS)
    changes = phase_line(view.model, view.parameters, sizes)
    titles = [view.names.title(axis.name), change_title(view.names)]
    view.plot(
        "portrait",
        phase_line_figure(axis, sizes, changes, contents, view.names, view.style),
        summary=_("The state grows where the curve is above zero, and shrinks where it is below."),
        table=lambda: Table(titles, np.column_stack([sizes, changes]).tolist()),
    )


def add_start(view: View, click: Any) -> Scenario | None:
    """States that the plot does not show are taken from start 1."""
    if framing.chosen_view(view) == "solid" or not view.ready(view.model):
        return None
    start = dict(view.scenario.starts[0])
    for key, axis in zip("xy", framing.axes(view), strict=False):
        state = view.model.states[view.model.state_names.index(axis.name)]
        start[axis.name] = clicked(click, key, axis, least=0 if state.nonnegative else None)
    return edited(view.scenario, {"starts": [*map(dict, view.scenario.starts), start]})
