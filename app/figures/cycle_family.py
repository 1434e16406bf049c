"""Families of cycles as surfaces over the varied parameter, with the equilibria that they surround."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from app.figures.arrays import packed
from app.figures.diagram import Findings, stretches
from app.figures.frames import frame, framed_axis, scene
from app.figures.orbits import Space, cycle_trace, listed_once
from app.figures.style import Figure, Style, Trace
from app.wording.bifurcations import bifurcation_name
from app.wording.dynamics import branch_name, cycle_name
from app.wording.names import Names
from engine.arrays import Floats
from engine.continuation.results import Connection, CycleBranch
from engine.dynamics.results import Cycle
from engine.model import Axis

_MOST_RINGS, _MOST_SAMPLES = 70, 120
_DRAWN_RINGS = 7
_LOG_DEPTH = 1e-40


def family_space(
    found: Findings, states: Sequence[str], names: Names, style: Style, *, log: bool, solid: bool
) -> Space:
    """Without 3D, the parameter is left out and the cycles are seen along it."""
    axes = [_spanned(found)] if solid else []
    for name in states:
        k = names.model.state_names.index(name)
        sizes = [[c.minimum[k], c.maximum[k]] for family in found.cycle_branches for c in family.cycles]
        sizes += [[o.states[:, k].min(), o.states[:, k].max()] for o in found.connections]
        stable = [branch.states[branch.stable & branch.feasible, k] for branch in found.diagram.branches]
        known: Sequence[Any] = (
            sizes or [each for each in stable if each.size] or [names.model.states[k].range]
        )
        span = frame(name, known, log=log and names.model.states[k].nonnegative, from_zero=True)
        axes.append(Axis(name, max(span.low, _LOG_DEPTH * span.high), span.high, True) if span.log else span)
    return Space(axes, names, style)


def _spanned(found: Findings) -> Axis:
    """The part of the diagram's range that has cycles, and a little more."""
    axis = found.diagram.axis
    places = [axis.fraction(value) for family in found.cycle_branches for value in family.values.tolist()]
    if not places or min(places) == max(places):
        return axis
    room = 0.15 * (max(places) - min(places))
    return replace(
        axis, low=axis.value(max(0, min(places) - room)), high=axis.value(min(1, max(places) + room))
    )


def family_figure(found: Findings, space: Space) -> Figure:
    style, traces = space.style, []
    for family in found.cycle_branches:
        for part, (stable,) in stretches(family.stable.tolist()):
            traces += _sheet(space, family, part, stable)
    for orbit in found.connections:
        traces += _connection(space, orbit)
    for branch in found.diagram.branches:
        for part, (stable, feasible) in stretches(branch.stable.tolist(), branch.feasible.tolist()):
            if feasible:
                firm = stable if branch.has_jacobian else None
                line = space.line(style.colour("blue"), stable=firm, width=2.4 if stable else 1)
                name = branch_name(branch, stable, feasible)
                traces.append(space.trace(branch.states[part], branch.values[part], name=name, line=line))
    layout = {"uirevision": ",".join(axis.name for axis in space.axes), "showlegend": False}
    if space.solid:
        box = scene(style, space.titles, space.axes)
        return style.figure(
            traces, scene=box, margin=dict.fromkeys("lrtb", 0), dragmode="turntable", **layout
        )
    x, y = (
        framed_axis(style, title, axis, margin=0.02)
        for title, axis in zip(space.titles, space.axes, strict=True)
    )
    return style.figure(listed_once(traces), xaxis=x, yaxis=y, **layout)


def chosen_cycles(space: Space, value: float, chosen: Sequence[Cycle]) -> Figure:
    """An overlay."""
    return {
        "data": [
            cycle_trace(space, cycle, value, line=space.line(space.style.ink, stable=cycle.stable, width=3))
            for cycle in chosen
        ]
    }


def _connection(space: Space, orbit: Connection) -> list[Trace]:
    """With its saddles, which are hollow like anything unstable."""
    name, colour = bifurcation_name(orbit), space.style.colour("amber")
    saddles, marker = np.array([orbit.source, orbit.target]), space.marker(colour, stable=False)
    return [
        space.trace(orbit.states, orbit.value, name=name, line=space.line(colour, width=3)),
        space.trace(saddles, orbit.value, name=name, mode="markers", marker=marker),
    ]


def _spread(count: int, most: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _rings(cycles: Sequence[Cycle], values: Floats) -> list[int]:
    """Spread by size and value, since most of a family's cycles may crowd beside a connecting orbit."""
    shapes = np.array([(*c.minimum, *c.maximum, value) for c, value in zip(cycles, values, strict=True)])
    moves = abs(np.diff(shapes, axis=0) / (np.ptp(shapes, axis=0) + 1e-9 * abs(shapes).max() + 1e-300))
    way = np.append(0, np.cumsum(moves.mean(axis=1)))
    return sorted({int(abs(way - goal).argmin()) for goal in np.linspace(0, way[-1], _DRAWN_RINGS)})


def _sheet(space: Space, family: CycleBranch, part: slice, stable: bool) -> list[Trace]:
    """A surface with a few of its cycles drawn on it, which are dashed if it is unstable."""
    style, cycles, values = space.style, family.cycles[part], family.values[part]
    colour = style.colour("cycle" if stable else "grey")
    line = space.line(colour, stable=stable, width=0.8)
    traces = [cycle_trace(space, cycles[k], float(values[k]), line=line) for k in _rings(cycles, values)]
    if space.solid:
        rings, samples = _spread(len(cycles), _MOST_RINGS), _spread(len(cycles[0].times), _MOST_SAMPLES)
        states = np.stack([cycles[k].states[samples] for k in rings])
        columns = space.columns(states, values[rings, None])
        surface = {
            key: packed(c.clip(a.low, a.high)) for key, c, a in zip("xyz", columns, space.axes, strict=True)
        }
        quiet = {axis: {"highlight": False} for axis in "xyz"}
        look = {
            "colorscale": [[0, colour], [1, colour]],
            "showscale": False,
            "opacity": 0.4,
            "contours": quiet,
        }
        traces.append(surface | look | {"type": "surface", "name": cycle_name(stable), "hoverinfo": "skip"})
    return traces
