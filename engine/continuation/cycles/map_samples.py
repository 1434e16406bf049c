"""The stable cycles that a map settles on, over a grid of two parameters."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.budget import Budget
from engine.continuation.results import LONGEST_PERIOD
from engine.dynamics.integrate.coordinates import packed_to_own_units
from engine.dynamics.periodic.maps import iterate_each
from engine.dynamics.sweep import Sweep
from engine.model.inputs import start_vector
from engine.model.program import FREE
from engine.model.schema import Axis

_ROUNDS = (64, 128, 384)  # ever longer waits for an orbit to close
_CLOSED, _SHORTER = (
    1e-5,
    1e-3,
)  # the relative gap at which it has, and at which a shorter period is the true one
_OFFSETS = (0.4863, 0.5291)  # within a cell, away from round numbers


class Samples(NamedTuple):
    positions: Floats  # (side, side, 2)
    periods: Ints  # 0 where the orbit did not close
    tails: Floats  # (side, side, LONGEST_PERIOD + 1, n): each orbit's last points


@np.errstate(all="ignore")
def sample_cycles(sweep: Sweep, drawn: Sequence[Axis], side: int, scattered: bool, budget: Budget) -> Samples:
    """From the model's own start, or else from `scattered` ones. The grid is even on the `drawn` axes."""
    grids = [
        axis.value((np.arange(side) + offset) / side) for axis, offset in zip(drawn, _OFFSETS, strict=True)
    ]
    shares = [list(map(axis.fraction, grid)) for axis, grid in zip(sweep.axes, grids, strict=True)]
    values = np.tile(sweep.values, (side**2, 1))
    values[:, sweep.varied] = list(itertools.product(*grids))
    starts, scale = np.tile(start_vector(sweep.model, {}), (side**2, 1)), sweep.code.scale(sweep.values)
    if scattered:
        free = sweep.system.kinds == FREE
        starts = scale * np.random.default_rng(0).uniform(-1.0 * free, 1, starts.shape) ** np.where(
            free, 1, 2
        )
    tails, periods = np.repeat(starts[:, None], LONGEST_PERIOD + 1, axis=1), np.zeros(side**2, int)
    for running in np.array_split(np.arange(side**2), side):
        for length in _ROUNDS:
            if budget.spent:
                break
            part = tails[running]
            iterate_each(sweep.system, values[running], np.empty((length, len(scale))), part)
            tails[running], states = part, packed_to_own_units(sweep.system, part)
            gaps = (abs(states[:, -2::-1] - states[:, -1:]) / (abs(states[:, -1:]) + 1e-3 * scale)).max(
                axis=2
            )
            closed = (gaps < _CLOSED).any(axis=1)
            periods[running[closed]] = 1 + (gaps[closed] < _SHORTER).argmax(axis=1)
            running = running[~closed & np.isfinite(gaps).all(axis=1)]
    return Samples(
        np.stack(np.meshgrid(*shares, indexing="ij"), axis=-1),
        periods.reshape(side, side),
        packed_to_own_units(sweep.system, tails).reshape(side, side, *tails.shape[1:]),
    )
