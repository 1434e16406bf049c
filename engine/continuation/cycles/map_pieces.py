"""The smooth pieces of a map that has kinks (di Bernardo and others 2008).

Each min, max or abs is a switch, and so is the holding of a state at zero. With its side chosen for every
switch, the map is smooth, and goes on smoothly past the kinks.
"""

from functools import partial, reduce
from typing import Any

import numpy as np

from engine.arrays import Bools, Floats
from engine.dynamics.sweep import Sweep
from engine.model.evaluation import evaluate_in
from engine.model.expressions import OPERATIONS
from engine.model.program import FACTOR, FREE, HELD

_COMPLEX_STEP = 1e-40


def has_pieces(sweep: Sweep) -> bool:
    """A year of a seasonal flow smooths its kinks."""
    return not sweep.model.period and bool(sweep.system.kinked or (sweep.system.kinds == HELD).any())


@np.errstate(all="ignore")
def on_piece(
    sweep: Sweep, values: Floats, states: Floats, sides: Bools | None
) -> tuple[Floats, Floats, Floats]:
    """The images, the Jacobians and the switches at `states[k]`, for the parameters `values[k]`.

    `states` is shaped (k, period, n) and `sides` (period, switches). A side is True where it stands for the
    switch being at least zero. Without `sides`, each switch takes its own.
    """
    model, n = sweep.model, states.shape[-1]
    switches: list[Floats] = []
    shape = (*states.shape[:-1], n)

    def choose(sign: int, first: Any, second: Any) -> Any:
        switch = np.broadcast_to(sign * np.real(first - second), shape)[..., :1]
        side = switch >= 0 if sides is None else sides[:, len(switches), None]
        switches.append(switch)
        return np.where(side, first, second)

    operations = OPERATIONS | {
        "min": lambda *each: reduce(partial(choose, -1), each),
        "max": lambda *each: reduce(partial(choose, 1), each),
        "abs": lambda value: choose(1, value, -value),
    }
    # Derivatives come from the complex step (Squire and Trapp 1998), by each state along the last axis.
    nudged = np.moveaxis(states[..., None] + 1j * _COMPLEX_STEP * np.eye(n), -2, 0)
    named = dict(
        zip(model.parameter_names + model.state_names, [*values.T[..., None, None], *nudged], strict=True)
    )
    images = np.empty((*shape, n), dtype=complex)
    for i, image in enumerate(
        evaluate_in(operations, model, [state.equation for state in model.states], named)
    ):
        images[..., i, :] = choose(1, image, 0.0) if FREE < sweep.system.kinds[i] < FACTOR else image
    return (
        images[..., 0].real,
        images.imag / _COMPLEX_STEP,
        np.concatenate([np.empty((*shape[:-1], 0)), *switches], axis=-1),
    )
