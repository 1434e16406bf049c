"""Nullclines and flow arrows of a planar model."""

from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats
from engine.dynamics.integrate.coordinates import packed_to_own_units
from engine.dynamics.planar.contours import zero_lines
from engine.dynamics.results import Curve, PhasePlane
from engine.dynamics.sweep import Sweep
from engine.errors import InputError
from engine.model.evaluation import evaluate
from engine.model.inputs import check_span, parameter_values
from engine.model.schema import Axis, Model

_GRID = 90
_ARROWS = 15


def phase_plane(model: Model, parameters: Mapping[str, float], x: Axis, y: Axis) -> PhasePlane:
    """`x` and `y` are the model's two states, in order. For a map, the flow is the change in one step."""
    if model.state_names != (check_span(x).name, check_span(y).name):
        raise InputError("A phase plane needs a model with two states.")
    values = parameter_values(model, parameters)

    def change(fractions: Floats) -> tuple[Floats, Floats]:
        points = np.stack(np.meshgrid(x.value(fractions), y.value(fractions)))
        known = values | {x.name: points[0], y.name: points[1]}
        rates = [
            np.broadcast_to(evaluate(model, state.equation, known), points[0].shape) for state in model.states
        ]
        return points, np.stack(rates) - points * model.discrete

    # The first line lies just off the edge, where an axis would itself be a nullcline and hide the others.
    fractions = np.linspace(1e-9, 1, _GRID)
    nullclines = []
    for name, rate in zip(model.state_names, change(fractions)[1], strict=True):
        across, up = zero_lines(rate).T / (_GRID - 1)
        nullclines.append(Curve("nullcline", np.column_stack([x.value(across), y.value(up)]), name))
    points, rates = (array.reshape(2, -1).T for array in change((np.arange(_ARROWS) + 0.5) / _ARROWS))
    with np.errstate(all="ignore"):
        for i, axis in enumerate((x, y)):
            rates[:, i] /= points[:, i] * np.log(axis.high / axis.low) if axis.log else axis.high - axis.low
        directions = rates / np.hypot(*rates.T)[:, None]
    drawn = np.isfinite(directions).all(axis=1)
    return PhasePlane(tuple(nullclines), points[drawn], directions[drawn])


def phase_line(model: Model, parameters: Mapping[str, float], sizes: Floats) -> Floats:
    """For a model with one state: its rate at each size, or its change over a step or a period."""
    (state,) = model.states
    if not model.period:
        return evaluate(model, state.equation, {**parameters, state.name: sizes}) - sizes * model.discrete
    sweep = Sweep.in_use(model, parameters)
    starts = sizes.clip(0) if state.nonnegative else sizes
    images = np.array([sweep.code.flow_rates(start[None], sweep.values) for start in starts])
    return packed_to_own_units(sweep.system, images)[:, 0] - starts
