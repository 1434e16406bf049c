"""Which view of the state space is chosen, which states it has, and how much of them it shows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from app.components.clicks import zoomed
from app.figures.frames import frame
from app.figures.orbits import TIME
from app.page import View
from app.scenario import Scenario, edited
from engine.dynamics.results import Cycle, Equilibrium
from engine.model import Axis

_NEARBY = 0.6  # equilibria within this share of the orbits' extent are taken into the frame
_BASIN_REACH = 5  # the basins reach this many times as far as the equilibria, or in a slice the orbit


def views(view: View) -> list[str]:
    """The usual one first."""
    count = len(view.model.states)
    if count == 1:
        return ["line"]
    offered = ["plane", "solid", "basins"] if count == 2 else ["solid", "plane", "basins"]
    return [name for name in offered if name != "solid" or view.display.webgl]


def chosen_view(view: View) -> str:
    return view.option("view", views(view)[0], views(view))


def shown_states(view: View) -> list[str]:
    """Across, then up; in 3D the depth comes between them."""
    names, roles = view.model.state_names, view.model.fishery
    solid = chosen_view(view) == "solid"
    if len(names) <= 2 or (solid and len(names) == 3):
        return list(names)
    usual = [name for name in ((roles.stock, roles.effort) if roles else ()) if name in names]
    shown: list[str] = []
    for key in ("across", "up", "depth")[: 2 + solid]:
        free = [name for name in (*usual, *names) if name not in shown]
        shown.append(view.option(key, free[0], free))
    return [shown[0], shown[2], shown[1]] if solid else shown


def axes(view: View, cycles: Sequence[Cycle] = ()) -> list[Axis]:
    framed = [_state_axis(view, name, cycles) for name in shown_states(view)]
    if chosen_view(view) == "solid":
        return [Axis(TIME, 0, view.scenario.horizon), *framed] if len(framed) == 2 else framed
    if view.option("zoom", "") != _zoom_tag(view):
        return framed
    wished = [
        replace(
            axis,
            low=view.option(f"zoom-{key}-low", axis.low),
            high=view.option(f"zoom-{key}-high", axis.high),
        )
        for key, axis in zip("xy", framed, strict=False)
    ]
    return wished if all(a.low < a.high and (a.low > 0 or not a.log) for a in wished) else framed


def followed(view: View, index: int) -> list[Any]:
    """A state along each run. One that runs away is followed only through its declared range."""
    low, high = view.model.states[index].range
    runs = [run.states[:, index] for run in view.portrait.trajectories]
    return [
        values.clip(min(low, values[0]), max(high, values[0]))
        if run.status == "unbounded" or fate.outcome.kind == "unbounded"
        else values
        for values, run, fate in zip(runs, view.portrait.trajectories, view.portrait.fates, strict=True)
    ]


def _state_axis(view: View, name: str, cycles: Sequence[Cycle]) -> Axis:
    model, portrait, kind = view.model, view.portrait, chosen_view(view)
    index = model.state_names.index(name)
    state, everything = model.states[index], view.option("everything", False)
    log = view.option("log", False) and state.nonnegative and kind != "line"
    kept = [e for e in portrait.equilibria if e.feasible or (everything and view.option("infeasible", False))]
    points = np.array([ends[index] for point in kept for ends in (point.minimum, point.maximum)])
    orbits = followed(view, index)
    if kind == "basins":
        return _basin_axis(view, index, points, orbits, log)
    if everything:
        declared = [state.range] if len(model.states) <= 2 else []
        return frame(name, [*orbits, points, *declared, *(cycle.path[:, index] for cycle in cycles)], log=log)
    orbits += [c.path[:, index] for place, c in enumerate(cycles, 1) if place == view.option("cycle", 0.0)]
    orbits += [f.equilibrium.state[index] for f in portrait.fates if f.equilibrium and not f.collapses]
    if len(model.states) <= 2:
        orbits += [fate.cycle.path[:, index] for fate in portrait.fates if fate.cycle]
        low, high = state.range
        orbits.append(points[(2 * low - high <= points) & (points <= 2 * high - low)])
        if kind == "line" or not state.nonnegative:
            orbits.append(state.range)
        return frame(name, orbits, log=log, from_zero=True)
    return frame(name, [*orbits, _nearby(view, kept, index)], log=log)


def _nearby(view: View, equilibria: Sequence[Equilibrium], index: int) -> list[float]:
    """A state's values at the equilibria that are close to the orbits in every state."""
    states = np.concatenate([run.states for run in view.portrait.trajectories])
    low, high = states.min(axis=0), states.max(axis=0)
    room = _NEARBY * (high - low)
    return [e.state[index] for e in equilibria if ((low - room <= e.state) & (e.state <= high + room)).all()]


def _basin_axis(view: View, index: int, points: Any, orbits: list[Any], log: bool) -> Axis:
    """For a planar model it ignores the starts, so that adding one does not recompute the basins."""
    state = view.model.states[index]
    low, high = state.range
    if points.size and points.max() > high:
        high = frame(state.name, [points], from_zero=True).high
    sizes = orbits[0] if len(view.model.states) > 2 else points
    if state.nonnegative and (sizes > 0).any() and not view.option("everything", False):
        high = min(high, frame(state.name, [_BASIN_REACH * sizes], from_zero=True).high)
    low = 0 if state.nonnegative else low
    return Axis(state.name, 1e-6 * high if log else low, high, log)


def _zoom_tag(view: View) -> str:
    """A zoom holds only for the axes that it was made on."""
    indices = [view.model.state_names.index(name) for name in shown_states(view)]
    return f"{indices}{'log' * view.option('log', False)}"


def zoom_edits(view: View, spans: Sequence[Axis]) -> dict[str, Any]:
    edits: dict[str, Any] = {"options.zoom": _zoom_tag(view)}
    for key, span in zip("xy", spans, strict=False):
        edits |= {f"options.zoom-{key}-low": span.low, f"options.zoom-{key}-high": span.high}
    return edits


def zoom(view: View, box: Any) -> Scenario | None:
    if box is None:
        return edited(
            view.scenario,
            {f"options.{key}": None for key in view.scenario.options if key.startswith(("zoom", "cycle"))},
        )
    if chosen_view(view) == "solid" or not view.ready(view.model):
        return None
    spans = [zoomed(box, key, axis) for key, axis in zip("xy", axes(view), strict=False)]
    positive = [state.name for state in view.model.states if state.nonnegative]
    spans = [replace(span, low=max(span.low, 0.0)) if span.name in positive else span for span in spans]
    return edited(view.scenario, zoom_edits(view, spans))
