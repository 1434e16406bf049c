"""Ranges for the states of a model whose file gives none."""

import math
from collections.abc import Callable

import numpy as np

from engine.arrays import Bools, Floats
from engine.model import limits
from engine.model.evaluation import evaluate
from engine.model.expressions import parse
from engine.model.schema import Model
from engine.model.seasons import period_of

_OPERATIONS = 60_000  # About 0.1 s.
_SAMPLES = 200

_Rates = Callable[..., Floats]  # of the states and the time


def guess_ranges(model: Model) -> list[tuple[float, float]]:
    """Round ranges that hold the start of the orbit, from zero if the state cannot cross it."""

    def rates(state: Floats, time: Floats | float = 0.0) -> Floats:
        values: dict[str, Floats | float] = dict(zip(model.state_names, state, strict=True))
        if model.period:
            values[model.calendar.clock] = time
        return np.array(
            [np.broadcast_to(evaluate(model, s.equation, values), state[0].shape) for s in model.states]
        )

    def size(texts: list[str]) -> int:
        return sum(1 for text in texts for _ in parse(text).walk())

    cost = size([s.equation for s in model.states])
    cost += len(model.states) * (10 + size([text for _, text in model.definitions]))
    start = np.array([state.start for state in model.states])
    with np.errstate(all="ignore"):
        orbit = _orbit(model, rates, start, _OPERATIONS // cost)
        # An orbit that runs away says nothing about the size of what is interesting.
        orbit = orbit[np.all(np.abs(orbit) < min(1e6 * (1 + np.abs(start).max()), limits.MAGNITUDE), axis=1)]
        orbit = np.vstack([start, orbit])
        tops = np.array([_round_up(1.5 * top) for top in np.abs(orbit).max(axis=0)])
        times = np.linspace(0, period_of(model, {}) if model.period else 0, _SAMPLES)
        positive = _stay_positive(lambda state: rates(state, times), tops, orbit.min(axis=0) >= 0)
    return [(0.0 if keeps else -top, top) for keeps, top in zip(positive, tops.tolist(), strict=True)]


def _orbit(model: Model, rates: _Rates, start: Floats, evaluations: int) -> Floats:
    points = [start]
    if model.discrete:
        for _ in range(min(evaluations, 200)):
            points.append(rates(points[-1]))
    elif np.all(np.isfinite(rates(start))):
        from scipy.integrate import RK45  # Slow to import.

        solver = RK45(lambda time, state: rates(state, time), 0.0, start, model.horizon, rtol=1e-3, atol=1e-9)
        while solver.status == "running" and solver.nfev < evaluations:
            solver.step()
            points.append(solver.y.copy())
    return np.array(points)


def _stay_positive(rates: _Rates, tops: Floats, candidates: Bools) -> Bools:
    """Drop each candidate that can fall from zero while the other candidates are positive, until none can."""
    shares = np.random.default_rng(0).random((len(tops), _SAMPLES))
    positive = candidates.copy()
    while True:
        samples = tops[:, None] * np.where(positive[:, None], shares, 2 * shares - 1)
        for i in np.flatnonzero(positive):
            at_zero = np.where(np.arange(len(tops))[:, None] == i, 0.0, samples)
            if np.any(rates(at_zero)[i] < 0):
                positive[i] = False
                break
        else:
            return positive


def _round_up(value: float) -> float:
    if value < 1e-20:
        return 1.0
    exponent = math.floor(math.log10(value))
    steps = (float(f"{step}e{exponent}") for step in (1, 2, 5, 10, 20))
    return min(limits.MAGNITUDE, next(step for step in steps if step >= value))
