"""Trajectories, equilibria and cycles as traces, in two dimensions or three."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.figures.arrays import packed
from app.figures.frames import within
from app.figures.style import Style, Trace, escaped
from app.wording.dynamics import cycle_name, equilibrium_name, start_name
from app.wording.names import Names
from engine.arrays import Bools, Floats
from engine.dynamics.results import Cycle, Equilibrium, Trajectory
from engine.model import Axis

TIME = "time axis"  # no state can have this name
_UNDERFLOW = 1e-300
_MANY_SAMPLES, _LEAP = 500, 0.3  # a leap is this share of a state's range


@dataclass(frozen=True)
class Space:
    """Two or three axes. Any that is not a state, such as time or a parameter, takes its values apart."""

    axes: Sequence[Axis]
    names: Names
    style: Style

    @property
    def solid(self) -> bool:
        return len(self.axes) == 3

    @property
    def titles(self) -> list[str]:
        return [self.names.time_title if a.name == TIME else self.names.title(a.name) for a in self.axes]

    def columns(self, states: Floats, other: Floats | float | None = None) -> list[Floats]:
        """By default, what has no value on the other axis is drawn at its far end."""
        known = self.names.model.state_names
        return [
            states[..., known.index(axis.name)]
            if axis.name in known
            else np.broadcast_to(axis.high if other is None else other, states.shape[:-1])
            for axis in self.axes
        ]

    def shows(self, states: Floats) -> Bools:
        return np.all([within(a, v) for a, v in zip(self.axes, self.columns(states), strict=True)], axis=0)

    def share_shown(self, cycle: Cycle) -> float:
        """Of its points. Those too small for any logarithmic axis are not counted against it."""
        lost = np.any(
            [a.log & (v < _UNDERFLOW) for a, v in zip(self.axes, self.columns(cycle.path), strict=True)],
            axis=0,
        )
        return float((self.shows(cycle.path) | (lost & ~lost.all())).mean())

    def trace(self, states: Floats, other: Floats | float | None = None, **more: Any) -> Trace:
        points = dict(zip("xyz", map(packed, self.columns(states, other)), strict=False))
        lines = (f"{escaped(title)}: %{{{key}:.4~g}}" for key, title in zip("xyz", self.titles, strict=False))
        hover = "<b>%{fullData.name}</b> %{text}<br>" if "text" in more else "<b>%{fullData.name}</b><br>"
        kind = {"type": "scatter3d" if self.solid else "scatter", "mode": "lines"}
        return kind | points | {"hovertemplate": f"{hover}{'<br>'.join(lines)}<extra></extra>"} | more

    def line(self, colour: str, *, stable: bool | None = True, width: float = 2) -> dict[str, Any]:
        # WebGL draws lines about half as wide.
        return self.style.line(colour, stable=stable, width=width * (1.9 if self.solid else 1))

    def marker(
        self, colour: str, *, stable: bool | None = True, size: float = 10, symbol: str = "circle"
    ) -> Any:
        if not self.solid:
            return self.style.marker(colour, stable=stable, size=size, symbol=symbol)
        shape = symbol if stable else f"{symbol}-open"
        return {"symbol": shape, "size": self.style.size(0.55 * size), "color": colour}


def skips_turns(run: Trajectory) -> bool:
    """A run of very many turns keeps few samples of each. Lines between those would cut across its loops."""
    moves = np.diff(run.states, axis=0)
    size = np.ptp(run.states, axis=0)
    return len(moves) > _MANY_SAMPLES and np.mean((np.abs(moves) > _LEAP * size).any(axis=1)) > 0.5


def trajectory_traces(space: Space, runs: Sequence[Trajectory], *, paths: bool = True) -> list[Trace]:
    traces = []
    for index, run in enumerate(runs):
        colour, name = space.style.series(index), start_name(index)
        look: dict[str, Any] = {"line": space.line(colour, width=1.6)}
        if space.names.model.discrete:
            look = {"mode": "lines+markers", "line": space.line(colour, width=0.5)}
            look["marker"] = {"color": colour, "size": space.style.size(2.5 if space.solid else 5)}
        elif skips_turns(run):
            look = {"mode": "markers", "marker": {"color": colour, "size": space.style.size(2)}}
        group = {"name": name, "legendgroup": name}
        if paths:
            traces.append(space.trace(run.states, run.times, showlegend=False, **group, **look))
        marker = space.marker(colour, size=9, symbol="diamond")
        traces.append(space.trace(run.states[:1], 0.0, mode="markers", marker=marker, **group))
    return traces


def equilibrium_traces(space: Space, equilibria: Sequence[Equilibrium]) -> list[Trace]:
    style = space.style
    groups: dict[tuple[str, bool | None, bool], list[Equilibrium]] = {}
    for point in equilibria:
        if space.shows(np.array([point.state]))[0]:
            key = equilibrium_name(point), point.feasible and point.stable, point.feasible
            groups.setdefault(key, []).append(point)
    loops = [
        space.trace(
            point.year.states,
            name=equilibrium_name(point),
            line=space.line(style.ink, stable=point.stable, width=2.4 if point.stable else 1.4),
            showlegend=False,
        )
        for point in equilibria
        if point.year and point.seasonal
    ]
    return loops + [
        space.trace(
            np.array([point.state for point in points]),
            name=name,
            mode="markers+text",
            text=[escaped(point.name) for point in points],
            textposition="top right",
            textfont={"color": style.ink, "size": style.size(12)},
            marker=space.marker(style.muted if stable is None else style.ink, stable=stable, size=11),
            opacity=1 if feasible else 0.4,
        )
        for (name, stable, feasible), points in groups.items()
    ]


def cycle_trace(space: Space, cycle: Cycle, other: float | None = None, **more: Any) -> Trace:
    colour = space.style.colour("cycle")
    look: dict[str, Any] = {"line": space.line(colour, stable=cycle.stable, width=2.6)}
    if space.names.model.discrete:
        look = {"mode": "markers", "marker": space.marker(colour, stable=cycle.stable, symbol="square")}
    name = cycle_name(cycle.stable)
    return space.trace(cycle.path, other, **{"name": name, "legendgroup": name, **look, **more})


def listed_once(traces: Sequence[Trace]) -> list[Trace]:
    """With each name in the legend only once."""
    seen, result = set(), []
    for trace in traces:
        name = trace.get("name") if trace.get("showlegend", True) else None
        result.append(
            trace | {"showlegend": bool(name) and name not in seen, "legendgroup": trace.get("name")}
        )
        seen.add(name)
    return result
