"""The bifurcation diagram: long-run states against one parameter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from app.figures.arrays import packed
from app.figures.bifurcations import SYMBOLS
from app.figures.cells import position
from app.figures.diagram_labels import branch_labels, point_labels
from app.figures.frames import frame, framed_axis, within
from app.figures.orbits import listed_once
from app.figures.style import BEACON, Figure, Style, Trace, escaped, translucent
from app.figures.yearly_ranges import yearly_band
from app.language import _, number
from app.wording.bifurcations import bifurcation_name
from app.wording.dynamics import branch_name, cycle_name
from app.wording.names import Names
from app.wording.outcomes import period_name
from engine.arrays import Floats
from engine.continuation.results import Bifurcation, Branch, Connection, CycleBranch, CycleDiagram, Diagram
from engine.dynamics.results import OrbitDiagram
from engine.model import Axis

_HOVER = "<b>%{fullData.name}</b><br>%{x:.6~g}; %{y:.4~g}<extra></extra>"
_ORBIT_ROWS = 300
_LOG_DEPTH = 1e-40  # of the largest value: a deeper crash runs off the foot of the plot
_LOWER_PANEL = 0.22
_SQUASHED = 0.03  # of a linear axis


@dataclass(frozen=True)
class Findings:
    """The orbit diagram is for maps. It and the cycles may be still to come."""

    diagram: Diagram
    cycles: CycleDiagram | None = None
    orbits: OrbitDiagram | None = None

    @property
    def cycle_branches(self) -> tuple[CycleBranch, ...]:
        return self.cycles.branches if self.cycles else ()

    @property
    def connections(self) -> tuple[Connection, ...]:
        return self.cycles.connections if self.cycles else ()

    def bifurcations(self, *, infeasible: bool = False) -> list[Bifurcation]:
        found = (*self.diagram.bifurcations, *(self.cycles.bifurcations if self.cycles else ()))
        name = self.diagram.axis.name
        return sorted((b for b in found if b.feasible or infeasible), key=lambda b: b.parameters[name])


def stretches(*flags: Sequence[Any]) -> Iterator[tuple[slice, tuple[Any, ...]]]:
    """Runs of segments with equal flags, as slices of the points that share their ends."""
    start = 0
    for key, run in groupby(list(zip(*flags, strict=True))[:-1]):
        end = start + len(list(run))
        yield slice(start, end + 1), key
        start = end


def diagram_figure(
    found: Findings,
    state: str,
    names: Names,
    style: Style,
    *,
    scale: str = "linear",
    infeasible: bool = False,
    bare: bool = False,
) -> Figure:
    """scale: of the state: "linear", "log", or "auto" for whichever shows the tipping points.
    bare: for a small plot, without the legend and the lower panel.
    """
    axis, index = found.diagram.axis, names.model.state_names.index(state)
    points = found.bifurcations(infeasible=infeasible)
    if names.model.period:
        points = [_as_the_year_begins(point, found) for point in points]
    positive = names.model.states[index].nonnegative
    up = _state_frame(found, state, index, positive and scale == "log", infeasible, names)
    if positive and scale == "auto":
        up = _unsquashed(found, index, up)
    colour = style.ink if found.orbits and not names.model.period else style.colour(names.hue(state))
    traces = [_orbit_picture(found.orbits, index, up, style)] if found.orbits else []
    if names.model.period:
        traces += [
            yearly_band(*each, up, style.colour(names.hue(state)), style) for each in _ranges(found, index)
        ]
    for family in found.cycle_branches:
        traces += (
            _strands(family, index, style) if names.model.iterated else _envelope(family, index, up, style)
        )
    for branch in found.diagram.branches:
        traces += _branch(branch, index, colour, style, infeasible)
    traces += [_marker(point, axis, index, style, names) for point in points]
    layout: dict[str, Any] = {
        "xaxis": framed_axis(style, names.title(axis.name), axis),
        "yaxis": framed_axis(style, names.title(state), up, margin=0.03),
    }
    if bare:
        layout["showlegend"] = False
    elif lower := _lower_panel(found, names, style):
        traces += lower[0]
        layout["yaxis2"] = lower[1] | {"domain": [0, _LOWER_PANEL], "nticks": 4}
        layout["yaxis"]["domain"] = [_LOWER_PANEL + 0.05, 1]
        layout["xaxis"]["anchor"] = "y2"
    # The later doublings of a cascade lie too close together to label.
    named = [p for p in points if not (found.orbits and p.kind == "period-doubling" and (p.period or 0) > 8)]
    labels = point_labels(named, axis, up, index, style, names)
    labels += branch_labels(found.diagram, up, index, colour, style)
    return style.figure(
        listed_once(traces), annotations=labels, uirevision=repr((axis, state, up.log)), **layout
    )


def _as_the_year_begins(point: Bifurcation, found: Findings) -> Bifurcation:
    """A point on a cycle of several years holds its peak, which lies on none of the lines that are drawn."""
    value = point.parameters[found.diagram.axis.name]
    for family in found.cycle_branches:
        for k in np.flatnonzero(np.isclose(family.values, value, rtol=1e-9, atol=0)):
            if np.allclose(family.cycles[k].maximum, point.state, rtol=1e-6, atol=0):
                return replace(point, state=tuple(family.cycles[k].states.max(axis=0).tolist()))
    return point


def current_value(axis: Axis, value: float, style: Style) -> Figure:
    """An overlay."""
    if not axis.low <= value <= axis.high:
        return {"layout": {}}
    line = {"type": "line", "x0": value, "x1": value, "yref": "paper", "y0": 0, "y1": 1}
    label = {
        "x": position(axis, value),
        "yref": "paper",
        "y": 1,
        "xanchor": "left" if axis.fraction(value) < 0.75 else "right",
        "yanchor": "top",
        "text": _("Now: {value}", value=number(value, 4)),
        "showarrow": False,
        "bgcolor": style.ink,
        "borderpad": 2,
        "font": {"color": style.paper, "size": style.size(11)},
    }
    return {"layout": {"shapes": [line | {"line": style.line(style.ink, width=1)}], "annotations": [label]}}


def _ranges(found: Findings, index: int) -> Iterator[tuple[Floats, Floats, Floats]]:
    """For each stable stretch of a seasonal model's cycles: the values, and the extremes at each."""
    for branch in found.diagram.branches:
        if branch.seasonal and branch.minimum is not None and branch.maximum is not None:
            for part, (shown,) in stretches((branch.stable & branch.feasible).tolist()):
                if shown:
                    yield branch.values[part], branch.minimum[part, index], branch.maximum[part, index]
    for family in found.cycle_branches:
        lows, highs = np.array([(cycle.minimum[index], cycle.maximum[index]) for cycle in family.cycles]).T
        for part, (stable,) in stretches(family.stable.tolist()):
            if stable:
                yield family.values[part], lows[part], highs[part]


def _state_frame(found: Findings, state: str, index: int, log: bool, infeasible: bool, names: Names) -> Axis:
    """Holds all that attracts. Other branches may run far away, and are followed only so far."""
    branches = found.diagram.branches
    attracting: list[Any] = [b.states[b.stable & b.feasible, index] for b in branches]
    attracting += [[c.minimum[index], c.maximum[index]] for b in found.cycle_branches for c in b.cycles]
    attracting += [point.state[index] for point in found.bifurcations()]
    if names.model.period:
        attracting += [ends for _values, *both in _ranges(found, index) for ends in both]
    if found.orbits:
        attracting.append(found.orbits.states[..., index])
    declared = names.model.states[index].range
    core = frame(state, [*attracting, declared])
    others = np.concatenate([np.empty(0), *(b.states[b.feasible | infeasible, index] for b in branches)])
    reach = core.high - core.low
    others = others[(core.low - 0.5 * reach <= others) & (others <= core.high + reach)]
    whole = frame(state, [*attracting, others], log=log, from_zero=True)
    return Axis(state, max(whole.low, _LOG_DEPTH * whole.high), whole.high, True) if whole.log else whole


def _unsquashed(found: Findings, index: int, linear: Axis) -> Axis:
    """A log axis, if a tipping point would lie against zero. Deeper crashes run off its foot."""
    sizes = [p.state[index] for p in found.diagram.bifurcations if p.feasible and p.changes_stability]
    least = min((size for size in sizes if size > 1e-8 * linear.high), default=np.inf)
    if least > _SQUASHED * linear.high:
        return linear
    return Axis(linear.name, least / 100, 2.5 * linear.high, log=True)


def _branch(branch: Branch, index: int, colour: str, style: Style, infeasible: bool) -> list[Trace]:
    traces = []
    for part, (stable, feasible) in stretches(branch.stable.tolist(), branch.feasible.tolist()):
        if feasible or infeasible:
            firm = stable if branch.has_jacobian else None
            line = style.line(
                colour if feasible else style.muted, stable=firm, width=3 if stable and feasible else 1.4
            )
            name = branch_name(branch, stable, feasible)
            xy = {"x": packed(branch.values[part]), "y": packed(branch.states[part, index]), "mode": "lines"}
            hover = f"{escaped(branch.name)} {_HOVER}"
            traces.append(
                xy | {"name": name, "line": line, "opacity": 1 if feasible else 0.45, "hovertemplate": hover}
            )
    return traces


def _cycle_line(family: CycleBranch, part: slice, stable: bool, values: Floats, style: Style) -> Trace:
    return {
        "x": packed(family.values[part]),
        "y": packed(values[part]),
        "customdata": family.values[part].tolist(),
        "mode": "lines",
        "name": cycle_name(stable),
        "line": style.line(style.colour("cycle"), stable=stable, width=2.4 if stable else 1.6),
        "hovertemplate": _HOVER,
    }


def _envelope(family: CycleBranch, index: int, up: Axis, style: Style) -> list[Trace]:
    lows, highs = np.array([(cycle.minimum[index], cycle.maximum[index]) for cycle in family.cycles]).T
    lows = lows.clip(up.value(-0.1)) if up.log else lows
    traces = []
    for part, (stable,) in stretches(family.stable.tolist()):
        shade = {"fill": "tonexty", "fillcolor": translucent(style.colour("cycle"), 0.1 if stable else 0.04)}
        traces.append(_cycle_line(family, part, stable, lows, style))
        traces.append(_cycle_line(family, part, stable, highs, style) | shade)
    return traces


def _strands(family: CycleBranch, index: int, style: Style) -> list[Trace]:
    """A line for each point of a map's cycle, thin enough to leave the orbit diagram in sight."""
    sizes, traces = np.array([cycle.states[:-1, index] for cycle in family.cycles]), []
    for part, (stable,) in stretches(family.stable.tolist()):
        # One trace for them all, with the pen lifted between.
        values = np.tile(np.append(family.values[part], np.nan), sizes.shape[1])
        heights = np.pad(sizes[part].T, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
        line = style.line(
            style.colour("cycle") if stable else style.muted, stable=stable, width=2 if stable else 0.8
        )
        xy = {"x": packed(values), "y": packed(heights), "mode": "lines"}
        traces.append(xy | {"name": cycle_name(stable), "line": line, "hovertemplate": _HOVER})
    return traces


def _marker(point: Bifurcation, axis: Axis, index: int, style: Style, names: Names) -> Trace:
    symbol, value = SYMBOLS[point.kind], point.parameters[axis.name]
    size = (15 if symbol == "star" else 11) * (1 if point.changes_stability else 0.7)
    marker = {"symbol": symbol, "size": style.size(size), "color": BEACON}
    return {
        "x": [value],
        "y": [point.state[index]],
        "customdata": [value],
        "mode": "markers",
        "name": bifurcation_name(point, discrete=names.model.discrete),
        "marker": marker | {"line": {"color": style.ink, "width": 1}},
        "opacity": 1 if point.feasible else 0.45,
        "showlegend": False,
        "cliponaxis": False,
        "hovertemplate": _HOVER,
    }


def _orbit_picture(orbits: OrbitDiagram, index: int, up: Axis, style: Style) -> Trace:
    """The attractor as pixels: tens of thousands of markers would be slow, and would need WebGL."""
    spacing = np.geomspace if up.log else np.linspace
    edges = spacing(up.low, up.high, _ORBIT_ROWS + 1)
    sizes = orbits.states[..., index]
    columns, visits = np.nonzero(within(up, sizes))
    rows = (np.searchsorted(edges, sizes[columns, visits], "right") - 1).clip(0, _ORBIT_ROWS - 1)
    counts = np.zeros((_ORBIT_ROWS, len(orbits.values)), dtype=int)
    np.add.at(counts, (rows, columns), 1)
    colour = style.colour("cycle")
    return {
        "type": "heatmap",
        "x": packed(orbits.values, precise=True),
        "y": packed(edges, precise=True),
        "z": packed(counts.clip(0, 2)),
        "zsmooth": False if up.log or orbits.axis.log else "fast",
        "zmin": 0,
        "zmax": 2,
        "colorscale": [
            [0, translucent(colour, 0)],
            [0.5, translucent(colour, 0.7)],
            [1, translucent(colour, 1)],
        ],
        "showscale": False,
        "hoverinfo": "skip",
    }


def _lower_panel(found: Findings, names: Names, style: Style) -> tuple[list[Trace], dict[str, Any]] | None:
    if orbits := found.orbits:
        curve = {
            "x": packed(orbits.values),
            "y": packed(orbits.lyapunov),
            "text": [period_name(period, bool(names.model.period)) for period in orbits.periods.tolist()],
            "yaxis": "y2",
            "mode": "lines",
            "line": style.line(style.colour("indigo"), width=1.3),
            "hovertemplate": "%{x:.5~g}; %{y:.3~g}<br>%{text}<extra></extra>",
        }
        known = orbits.lyapunov[np.isfinite(orbits.lyapunov)]
        span = frame("", [known.clip(-3 * max(known.max(initial=0), 0.15)), 0.0])
        up = framed_axis(style, "", span, zeroline=True, zerolinecolor=style.muted)
        up["title"]["text"] = _("Lyapunov exponent").replace(" ", "<br>", 1)
        return [curve], up
    traces, periods = [], []
    for family in found.cycle_branches:
        periods.append(np.array([cycle.period for cycle in family.cycles]))
        parts = stretches(family.stable.tolist())
        traces += [
            _cycle_line(family, p, stable, periods[-1], style) | {"yaxis": "y2"} for p, (stable,) in parts
        ]
    if not traces:
        return None
    known = np.concatenate(periods)
    span = frame("", [0.99 * known, 1.01 * known], log=known.max() > 30 * known.min())
    return traces, framed_axis(style, names.period_title, span, nticks=4)
