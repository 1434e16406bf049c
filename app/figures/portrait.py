"""The state space: in 3D, as a plane with its flow, or coloured by where each start leads."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.figures.arrays import packed
from app.figures.cells import cell_marks, cell_traces, numbered
from app.figures.frames import framed_axis, scene
from app.figures.orbits import (
    Space,
    cycle_trace,
    equilibrium_traces,
    listed_once,
    skips_turns,
    trajectory_traces,
)
from app.figures.regimes import regime_fills, safest_first
from app.figures.style import Figure, Trace, escaped, translucent, wrapped
from app.language import _
from app.wording.outcomes import attractor_names
from engine.arrays import Floats
from engine.dynamics.results import (
    BasinMap,
    Curve,
    Cycle,
    Domain,
    Equilibrium,
    PhasePlane,
    Trajectory,
)

_ARROW = 0.028  # of the plot's width
_LEGIBLE_SHARE = 0.5  # in 3D, a smaller piece of a cycle is only a stray mark


@dataclass(frozen=True)
class Contents:
    runs: Sequence[Trajectory]
    equilibria: Sequence[Equilibrium]
    cycles: Sequence[Cycle]


@dataclass(frozen=True)
class Backdrop:
    """What lies behind the orbits of a planar model."""

    plane: PhasePlane | None = None
    domain: Domain | None = None
    rough_edges: Sequence[str] = ()  # states at whose zero the equations have no derivative
    remarks: Sequence[tuple[Floats, str]] = ()  # a state, and what is true there
    nearby: Sequence[Floats] = ()  # orbits around such a state, in a close-up of it


def _orbits(space: Space, contents: Contents, *, paths: bool = True) -> list[Trace]:
    least = _LEGIBLE_SHARE if space.solid else 0
    cycles = [cycle_trace(space, cycle) for cycle in contents.cycles if space.share_shown(cycle) > least]
    runs = trajectory_traces(space, contents.runs, paths=paths)
    return [*runs, *cycles, *equilibrium_traces(space, contents.equilibria)]


def _revision(space: Space) -> str:
    return ",".join(axis.name for axis in space.axes)


def solid_figure(space: Space, contents: Contents) -> Figure:
    style, floor = space.style, space.axes[2]
    shadows = [
        space.trace(run.states, run.times, line=space.line(style.shadow, width=1), hoverinfo="skip")
        | {"z": packed(np.full(len(run.times), floor.value(-0.015))), "hovertemplate": None}
        for run in contents.runs
        if not (space.names.model.discrete or skips_turns(run))
    ]
    return style.figure(
        listed_once([*_orbits(space, contents), *shadows]),
        scene=scene(style, space.titles, space.axes),
        uirevision=_revision(space),
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        legend=style.legend(y=1, yanchor="top", bgcolor="rgba(0,0,0,0)"),
        dragmode="turntable",
    )


def _flat_figure(space: Space, traces: Sequence[Trace], margin: float, **layout: object) -> Figure:
    x, y = (
        framed_axis(space.style, t, a, margin=margin) for t, a in zip(space.titles, space.axes, strict=True)
    )
    revision = repr(space.axes)
    return space.style.figure(listed_once(traces), xaxis=x, yaxis=y, uirevision=revision, **layout)


def plane_figure(space: Space, contents: Contents, backdrop: Backdrop) -> Figure:
    traces = [*_domain(space, backdrop.domain), *_rough_edges(space, backdrop)]
    faint = space.line(space.style.muted, width=1)
    traces += [space.trace(states, name=_("Nearby orbits"), line=faint) for states in backdrop.nearby]
    traces += [*_orbits(space, contents), *_remarks(space, backdrop)]
    shapes = [_arrows(space, backdrop.plane)] if backdrop.plane else []
    for curve in backdrop.plane.nullclines if backdrop.plane else ():
        shape, key = _nullcline(space, curve)
        shapes.append(shape)
        if shape["path"]:
            traces.append(key)
    return _flat_figure(space, traces, 0.025, shapes=[shape for shape in shapes if shape["path"]])


def basin_figure(space: Space, contents: Contents, basins: BasinMap, backdrop: Backdrop) -> Figure:
    """In a slice through more states, orbits leave the plane, so only their starts are drawn."""
    order, cells = safest_first(
        [[attractor.outcome] for attractor in basins.attractors], basins.cells, space.names.model
    )
    attractors = [basins.attractors[k] for k in order]
    style, grid = space.style, (basins.x_values, basins.y_values, cells)
    labels = numbered(attractor_names(attractors, space.names))
    fills = regime_fills([[attractor.outcome] for attractor in attractors], space.names.model, style)
    traces = [*cell_traces(*grid, labels, fills, style), *(_curve(space, curve) for curve in basins.curves)]
    if len(space.names.model.states) == 2:
        traces += [*_rough_edges(space, backdrop), *_orbits(space, contents), *_remarks(space, backdrop)]
    else:
        traces += trajectory_traces(space, contents.runs, paths=False)
    marks = cell_marks(*grid, [str(k + 1) for k in range(len(labels))], space.axes, style)
    return _flat_figure(space, traces, 0.015, annotations=marks)


def _curve(space: Space, curve: Curve) -> Trace:
    style = space.style
    if curve.kind == "collapse-threshold":
        name, line = _("Edge of collapse"), style.line(style.ink, stable=False, width=2.2)
    else:
        name, line = _("Separatrix"), style.line(style.ink, stable=None, width=1.6)
    return space.trace(curve.states, name=name, line=line)


def _strokes(points: Floats, line: dict[str, Any]) -> dict[str, Any]:
    """One shape, where a trace would give the browser an element for each of hundreds of strokes."""
    drawn = np.isfinite(points).all(axis=1)
    pens = np.where(np.append(False, drawn)[:-1], "L%.7g,%.7g", "M%.7g,%.7g")[drawn].tolist()
    path = "".join(pens) % tuple(points[drawn].ravel().tolist())
    return {"type": "path", "path": path, "line": line, "layer": "below"}


def _nullcline(space: Space, curve: Curve) -> tuple[dict[str, Any], Trace]:
    """The line, and its entry in the legend."""
    colour = translucent(space.style.colour(space.names.hue(curve.state)), 0.3)
    name = escaped(_("No change in {state}", state=space.names.phrase(curve.state)))
    line = space.style.line(colour, width=4)
    return _strokes(curve.states, line), {
        "x": [None],
        "y": [None],
        "mode": "lines",
        "name": name,
        "line": line,
    }


def _arrows(space: Space, plane: PhasePlane) -> dict[str, Any]:
    along = plane.arrow_directions * _ARROW
    across = along[:, ::-1] * [-1, 1]
    tip, gap = along / 2, np.full_like(along, np.nan)
    offsets = np.stack(
        [-tip, tip, gap, tip - 0.4 * along + 0.25 * across, tip, tip - 0.4 * along - 0.25 * across, gap], 1
    )
    points = np.empty_like(offsets)
    for k, axis in enumerate(space.axes):
        centres = np.array([axis.fraction(value) for value in plane.arrow_points[:, k]])
        points[..., k] = axis.value(centres[:, None] + offsets[..., k])
    line = space.style.line(translucent(space.style.muted, 0.45), width=1)
    return _strokes(points.reshape(-1, 2), line)


def _domain(space: Space, domain: Domain | None) -> list[Trace]:
    if domain is None or not domain.outline.size:
        return []
    colour = space.style.colour("green")
    look: dict[str, Any] = {
        "line": space.style.line(colour, stable=domain.invariant, width=1),
        "fill": "toself",
    }
    name = _("Domain (invariant)") if domain.invariant else _("Domain (orbits can leave it)")
    return [
        space.trace(domain.outline, name=name, fillcolor=translucent(colour, 0.1), hoveron="points", **look)
    ]


def _rough_edges(space: Space, backdrop: Backdrop) -> list[Trace]:
    line = space.style.line(translucent(space.style.colour("amber"), 0.55), width=5)
    traces = []
    for k, axis in enumerate(space.axes):
        if axis.name in backdrop.rough_edges and axis.low <= 0:
            ends = np.zeros((2, 2))
            ends[:, 1 - k] = space.axes[1 - k].low, space.axes[1 - k].high
            edge = {"x": packed(ends[:, 0]), "y": packed(ends[:, 1]), "mode": "lines", "hoverinfo": "name"}
            traces.append(edge | {"name": _("Solutions need not be unique"), "line": line})
    return traces


def _remarks(space: Space, backdrop: Backdrop) -> list[Trace]:
    marker = {"symbol": "circle-open", "size": space.style.size(24), "color": space.style.colour("amber")}
    return [
        space.trace(state[None], mode="markers", marker=marker | {"line": {"width": 2}})
        | {"hovertemplate": f"{wrapped(text)}<extra></extra>"}
        for state, text in backdrop.remarks
    ]
