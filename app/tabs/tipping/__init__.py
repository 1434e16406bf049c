"""Tipping points: how the long run changes as one parameter does."""

from dataclasses import asdict
from functools import partial
from typing import Any

from dash import html

from app.components.axes import axis_bar, axis_choice, axis_range, held_fixed, out_of_range
from app.components.clicks import clicked, snapped, zoomed
from app.components.controls import choice, toggle
from app.components.layout import card, group, note, pair
from app.components.plot import plot
from app.components.widgets import Node
from app.figures.cycle_family import chosen_cycles, family_figure, family_space
from app.figures.diagram import Findings, current_value, diagram_figure
from app.language import N_, _
from app.page import Tab, View
from app.page.backdrops import backdrop
from app.page.panel import model_key
from app.scenario import Scenario, edited
from app.tabs.tipping import findings, sweep
from app.wording.glossary import explanation
from engine.continuation.cycle_diagram import cycle_diagram
from engine.continuation.cycle_search import find_cycles
from engine.continuation.cycles.between import interpolated_cycles, solved_twin
from engine.continuation.diagram import equilibrium_diagram
from engine.dynamics.orbits import orbit_diagram

_DIAGRAM_WAIT = 0.5  # seconds: long enough for the branches to follow a slider
_SEASONAL_COLUMNS = 160  # of the orbit diagram, where each step is an integration


def _has_cycles(view: View) -> bool:
    return not view.model.iterated and len(view.model.states) > 1


def _states(view: View) -> list[str]:
    """The one that the diagram shows, and then the one that the cycles are drawn against."""
    names, roles = view.model.state_names, view.model.fishery
    usual = [name for name in ((roles.stock, roles.effort) if roles else ()) if name in names]
    shown = view.option("state", [*usual, *names][0], names)
    return list(dict.fromkeys([shown, *usual, *names]))[:2]


def _layout(view: View) -> Node:
    if "tipping" not in view.scenario.axes:
        return note(_("This model has no parameter to vary."))
    names, model = view.names, view.model
    states = [(name, names.label(name)) for name in model.state_names]
    shown = [choice("options.state", _("Show"), states, default=_states(view)[0])]
    if any(state.nonnegative for state in model.states):
        scales = [("auto", _("Automatic")), ("linear", _("Linear")), ("log", _("Logarithmic"))]
        shown.append(choice("options.scale", _("Scale"), scales, default=sweep.chosen_scale(view)))
    hint = _("Click to set the parameter, and drag to zoom.")
    if model.period:
        hint = f"{_('Lines show the state as each year begins, and bands its range within the year.')} {hint}"
    infeasible = toggle("options.infeasible", _("Infeasible ones too"), help=explanation("infeasible"))
    sweeping = sweep.is_on(view)
    diagram = plot(
        "diagram",
        _("Orbit diagram") if model.discrete else _("The long run at each value"),
        height=420,
        tools=None if sweeping else infeasible,
        jobs=["diagram", "attractors", "families"],
        on_click="tipping-click",
        on_zoom="tipping-zoom",
        hint=hint,
        terms={"lyapunov-exponent": _("Lyapunov exponent")} if model.discrete and not sweeping else None,
    )
    family = plot(
        "family",
        _("Families of cycles"),
        height=380,
        jobs=["diagram", "attractors"],
        quiet=True,
        optional=True,
        footer="chosen-cycles",
    )
    return [
        axis_bar(
            view.display.cramped,
            group(_("Across"), axis_choice("tipping", _("Vary"), names), *axis_range("tipping")),
            group(_("Up"), *shown),
            beside=toggle(
                "options.sweep", _("Sweep"), help=_("Play the parameter through its range, as a film.")
            ),
        ),
        html.Div(id="tipping-notes", className="notes"),
        sweep.layout(view, diagram) if sweeping else pair(diagram, family) if _has_cycles(view) else diagram,
        card(_("Tipping points"), html.Div(id="tipping-table"), html.Div(id="branch-endings")),
    ]


def _findings(view: View) -> Findings | None:
    axis, model = view.scenario.axes["tipping"], view.started_model
    fixed = held_fixed(view.parameters, axis)
    label = _("Following the equilibria")
    diagram = view.job("diagram", equilibrium_diagram, model, fixed, axis, label=label, wait=_DIAGRAM_WAIT)
    cycles = orbits = None
    start = view.scenario.starts[0]
    if model.period:
        slow: dict[str, Any] = {"columns": _SEASONAL_COLUMNS, "later": True, "seconds": 90}
        orbits = view.job("attractors", orbit_diagram, model, fixed, start, axis, **slow)
        orbits = orbits if orbits and orbits.irregular else None  # the branches show all that repeats
    elif model.discrete:
        orbits = view.job("attractors", orbit_diagram, model, fixed, start, axis, wait=_DIAGRAM_WAIT)
    if model.iterated or _has_cycles(view):
        cycles = view.job(
            "families" if model.iterated else "attractors",
            cycle_diagram,
            model,
            fixed,
            axis,
            label=_("Following the cycles"),
            seconds=90,
            later=True,
            ignoring=[view.scenario.path_of(axis.name)],
        )
    return Findings(diagram, cycles, orbits) if diagram else None


def _draw_families(view: View, found: Findings, states: list[str]) -> None:
    name, names, log = found.diagram.axis.name, view.names, sweep.chosen_scale(view) == "log"
    value = view.parameters[name]
    estimates = interpolated_cycles(found.cycle_branches, value)
    search = None
    if estimates:
        search = view.job("cycles", find_cycles, view.started_model, view.parameters, seconds=12, later=True)
    solved = [solved_twin(each, search.cycles if search else ()) for each in estimates]
    cycles = [twin or estimate for twin, estimate in zip(solved, estimates, strict=True)]
    space = family_space(found, states, names, view.style, log=log, solid=view.display.webgl)
    view.plot(
        "family",
        backdrop(
            view, (found.diagram, found.cycles), ("family", space.axes), partial(family_figure, found, space)
        ),
        overlay=chosen_cycles(space, value, cycles),
        summary=_("Each cycle is a ring at its own value of {parameter}.", parameter=names.phrase(name)),
        table=lambda: findings.cycles_table(view, found),
    )
    words = (
        findings.cycles_words(view, name, cycles, list(map(bool, solved))) if found.cycle_branches else None
    )
    view.put("chosen-cycles", [words, *findings.connections_words(found)])


def _draw(view: View) -> None:
    if "tipping" not in view.scenario.axes:
        return
    view.put("tipping-notes", out_of_range(view.scenario, view.names, "tipping"))
    if (found := _findings(view)) is None:
        return
    axis, names, style, states = found.diagram.axis, view.names, view.style, _states(view)
    value, infeasible = view.parameters[axis.name], view.option("infeasible", False)
    look: dict[str, Any] = {
        "scale": sweep.chosen_scale(view),
        "infeasible": infeasible,
        "bare": sweep.is_on(view),
    }
    build = partial(diagram_figure, found, states[0], names, style, **look)
    view.plot(
        "diagram",
        backdrop(view, (found.diagram, found.cycles, found.orbits), ("diagram", states[0], look), build),
        overlay=current_value(axis, value, style),
        summary=findings.summary(view, found),
        table=lambda: findings.diagram_table(view, found),
    )
    if sweep.is_on(view):
        sweep.draw(view, found, states)
    elif _has_cycles(view) and found.cycles and (found.cycles.branches or found.cycles.connections):
        _draw_families(view, found, states[::-1])
    view.put("tipping-table", findings.points_table(view, found))
    view.put("branch-endings", findings.endings(view, found))


def _click(view: View, click: Any) -> Scenario | None:
    if (axis := view.scenario.axes.get("tipping")) is None:
        return None
    (value,) = snapped(click, 1) or [clicked(click, "x", axis)]
    return edited(view.scenario, {view.scenario.path_of(axis.name): value})


def _zoom(view: View, box: Any) -> Scenario | None:
    if (axis := view.scenario.axes.get("tipping")) is None:
        return None
    return edited(
        view.scenario, {"axes.tipping": asdict(zoomed(box, "x", axis)) if box else {"name": axis.name}}
    )


TAB = Tab(
    id="tipping",
    label=N_("Tipping points"),
    layout=_layout,
    draw=_draw,
    key=lambda view: (
        model_key(view),
        view.display.cramped,
        view.model.parameter_names,
        view.model.period,
        sweep.is_on(view),
        view.option("log", False),
    ),
    actions={"tipping-click": _click, "tipping-zoom": _zoom},
)
