"""The sweep: a portrait and its eigenvalues that move with the diagram's marker.

Every frame is sent at once as a set of overlays, so that playing them asks nothing of the server.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from app.components.axes import held_fixed
from app.components.plot import plot
from app.components.tables import Table
from app.components.widgets import Node, widget
from app.figures.diagram import Findings, current_value
from app.figures.frames import frame
from app.figures.orbits import Space
from app.figures.phase_line import phase_line_figure
from app.figures.portrait import Backdrop, Contents, plane_figure
from app.figures.spectrum import spectrum_figure, spectrum_overlay, with_spectra
from app.figures.style import Figure
from app.language import _, number
from app.page import View
from app.tabs.explore import over_time
from app.wording.bifurcations import bifurcation_name
from app.wording.dynamics import equilibrium_name
from engine.continuation.cycles.between import interpolated_cycles
from engine.dynamics.phase_plane import phase_line
from engine.dynamics.snapshots import Snapshot, snapshots
from engine.model import Axis
from engine.model.latex import symbol_text

_JOBS = ["diagram", "sweep"]
_LINE_POINTS = 121


def is_on(view: View) -> bool:
    return view.option("sweep", False)


def chosen_scale(view: View) -> str:
    """Until one is chosen here, Explore's log axes carry over."""
    return view.option("scale", "log" if view.option("log", False) else "auto", ("auto", "linear", "log"))


def layout(view: View, diagram: Node) -> Node:
    spectrum = _("Multipliers") if view.model.iterated else _("Eigenvalues")
    terms = {"multiplier" if view.model.iterated else "eigenvalue": spectrum}
    edge = _("An equilibrium is stable while all of its own lie in the shaded part.")
    plots = [
        diagram,
        plot(
            "sweep-portrait",
            _("Trajectories"),
            height=300,
            jobs=_JOBS,
            hint=_("Filled is stable, hollow is not."),
        ),
        plot("sweep-spectrum", spectrum, height=300, jobs=_JOBS, quiet=True, hint=edge, terms=terms),
    ]
    player = widget(
        "SweepPlayer", play=_("Play"), pause=_("Pause"), label=_("Sweep through the parameter's range")
    )
    return html.Div([player, html.Div(plots, className="sweep-plots")], className="sweep")


def _axis(view: View, name: str, frames: Sequence[Snapshot]) -> Axis:
    """Holds what attracts, and the orbits as far as the state's declared range."""
    index = view.model.state_names.index(name)
    state = view.model.states[index]
    runs = [run.states[:, index] for each in frames for run in each.trajectories]
    settled = [e.state[index] for each in frames for e in each.equilibria if e.feasible and e.stable]
    values: list[Any] = [settled, [run[0] for run in runs], *(run.clip(*state.range) for run in runs)]
    whole = [state.range] if len(view.model.states) == 1 else []
    log = chosen_scale(view) == "log" and state.nonnegative and not whole
    framed = frame(name, [*values, *whole], log=log)
    return replace(framed, low=max(framed.low, 1e-6 * framed.high)) if framed.log else framed


def _painter(view: View, found: Findings, axes: Sequence[Axis]) -> Callable[[Snapshot], Figure]:
    model, space = view.model, Space(axes, view.names, view.style)
    sizes = np.linspace(axes[0].low, axes[0].high, _LINE_POINTS)

    def paint(shot: Snapshot) -> Figure:
        feasible = [point for point in shot.equilibria if point.feasible]
        contents = Contents(
            shot.trajectories, feasible, interpolated_cycles(found.cycle_branches, shot.value)
        )
        if len(axes) > 1:
            return plane_figure(space, contents, Backdrop())
        changes = phase_line(model, {**view.parameters, found.diagram.axis.name: shot.value}, sizes)
        return phase_line_figure(axes[0], sizes, changes, contents, view.names, view.style)

    return paint


def _stage(pictures: Sequence[Figure]) -> Figure:
    """The axes that all the frames share."""
    layout = pictures[0]["layout"] | {"showlegend": False}
    layout["xaxis"] = layout["xaxis"] | {"nticks": 4, "tickangle": 0}
    lows, highs = zip(*(each["layout"]["yaxis"]["range"] for each in pictures), strict=True)
    layout["yaxis"] = layout["yaxis"] | {"range": [min(lows), max(highs)]}
    return {"data": [], "layout": layout}


def _spectrum_table(view: View, axis: Axis, frames: Sequence[Snapshot]) -> Table:
    rows = [
        [shot.value, f"{equilibrium_name(point)} {point.name}".strip(), *point.state, root.real, root.imag]
        for shot in frames
        for point in with_spectra(shot.equilibria)
        for root in point.eigenvalues or ()
    ]
    parameter, *states = map(view.names.title, (axis.name, *view.model.state_names))
    return Table([parameter, _("Equilibrium"), *states, _("Real part"), _("Imaginary part")], rows)


def draw(view: View, found: Findings, shown: Sequence[str]) -> None:
    """`shown` are the diagram's state and its partner. 3D would be unreadable at this size."""
    axis, scenario, style, discrete = found.diagram.axis, view.scenario, view.style, view.model.iterated
    points = {
        p.parameters[axis.name]: p for p in found.diagram.bifurcations if p.feasible and p.changes_stability
    }
    film = view.job(
        "sweep",
        snapshots,
        view.model,
        held_fixed(view.parameters, axis),
        scenario.starts,
        scenario.horizon,
        axis,
        tuple(points),
        label=_("Preparing the sweep"),
        seconds=15,
        later=True,
        ignoring=[scenario.path_of(axis.name)],
    )
    if film is None:
        return
    paint = _painter(view, found, [_axis(view, name, film.frames) for name in shown])
    pictures = [paint(shot) for shot in film.frames]
    now = Snapshot(view.parameters[axis.name], view.portrait.equilibria, view.portrait.trajectories)

    def caption(value: float) -> str:
        text = f"{symbol_text(axis.name)} = {number(value, 4)}"
        return (
            f"{text}: {bifurcation_name(points[value], discrete=view.model.discrete)}"
            if value in points
            else text
        )

    view.plot(
        "sweep-portrait",
        _stage(pictures),
        overlay={"data": paint(now)["data"]},
        summary=_("Trajectories and equilibria at {place}.", place=caption(now.value)),
        table=lambda: over_time.table(view),
    )
    view.plot(
        "sweep-spectrum",
        spectrum_figure([shot.equilibria for shot in film.frames], style, discrete=discrete),
        overlay=spectrum_overlay(now.equilibria, style, discrete=discrete),
        summary=_("The eigenvalues of the equilibria at {place}.", place=caption(now.value)),
        table=lambda: _spectrum_table(view, axis, film.frames),
    )
    frames = [
        {
            "value": shot.value,
            "caption": caption(shot.value),
            "tipping": shot.value in points,
            "overlays": {
                "diagram": current_value(axis, shot.value, style),
                "sweep-portrait": {"data": picture["data"]},
                "sweep-spectrum": spectrum_overlay(shot.equilibria, style, discrete=discrete),
            },
        }
        for shot, picture in zip(film.frames, pictures, strict=True)
    ]
    view.share("sweep", {"path": scenario.path_of(axis.name), "frames": frames})
    view.share("sweep-caption", caption(now.value))
