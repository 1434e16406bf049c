"""Loops of saddles that nearly close, found by running out along each saddle's one unstable direction.

They show a connection whose cycles are out of reach: unstable ones with no Hopf point in view, or a band too
narrow for simulation to hit.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import connected_components

from engine.arrays import Floats
from engine.continuation.connections.legs import (
    NEAR_SADDLE,
    End,
    Leg,
    distances_from,
    route,
    saddles_on,
)
from engine.dynamics.results import Trajectory
from engine.dynamics.sweep import Sweep
from engine.dynamics.trajectories import simulate
from engine.model.program import FREE, ZERO

EDGE = 1e-9  # how far inside its ends a range is sampled, lest rounding pass a parameter's hard limit
_MOST_SADDLES = 12
_NUDGE = 1e-5  # off the saddle, as a share of each state's size
_PATIENCE = 30  # times the sum of the time scales of leaving a saddle and of entering one
_LONGEST_RUN, _MOST_STEPS = 1e5, 600
_TOLERANCE = 1e-7


def _runs(sweep: Sweep, values: Floats, saddle: End, entering: float) -> Iterator[Trajectory]:
    """Along both halves of the unstable direction, where they are feasible."""
    signed, named = sweep.system.kinds == FREE, sweep.named(values)
    sizes = np.where(signed | (saddle.state == 0), sweep.code.scale(values), saddle.state)
    rates, vectors = np.linalg.eig(saddle.jacobian * sizes / sizes[:, None])
    rate, way = rates.real.max(), vectors[:, rates.real.argmax()].real
    horizon = min(_PATIENCE * (1 / rate + 1 / entering), _LONGEST_RUN)
    for side in (_NUDGE, -_NUDGE):
        start = saddle.state + side * sizes * np.where(abs(way) > 1e-12, way, 0)
        if (signed | (start >= 0)).all():
            first = dict(zip(sweep.model.state_names, start.tolist(), strict=True))
            yield simulate(sweep.model, named, first, horizon, tolerance=_TOLERANCE, most_steps=_MOST_STEPS)


def _arrival(run: Trajectory, target: End, sizes: Floats) -> int | None:
    """The row at which a run first comes near to a saddle, unless it has passed that saddle before."""
    extents = np.maximum.accumulate(run.states) - np.minimum.accumulate(run.states)
    with np.errstate(all="ignore"):
        distances = distances_from(target, run.states, extents, sizes)
        within = distances < 2 * NEAR_SADDLE
    if not within.any():
        return None
    first = int(within.argmax())
    passage = distances[first : first + int(np.append(~within[first:], True).argmax())]
    return first + int(passage.argmin()) if passage.min() < NEAR_SADDLE else None


def closing_legs(sweep: Sweep, values: Floats) -> list[Leg]:
    """Those legs of the loops that one parameter can make or break."""
    nothing, sizes = np.zeros(len(sweep.model.states), bool), sweep.code.scale(values)
    saddles = [each for each in saddles_on(sweep, values, nothing) if each.unstable(nothing) == 1][
        :_MOST_SADDLES
    ]
    routes = (route(sweep, one, other, nothing) for one in saddles for other in saddles)
    if not any(each and each.conditions == 1 for each in routes):
        return []
    entering = min(float(abs(np.linalg.eigvals(each.jacobian).real).min()) for each in saddles)
    leads, legs = np.zeros((len(saddles),) * 2, bool), []
    for i, source in enumerate(saddles):
        for run in _runs(sweep, values, source, entering):
            arrivals = [(row, j) for j, each in enumerate(saddles) if (row := _arrival(run, each, sizes))]
            if not arrivals:
                continue
            row, j = min(arrivals)
            logs = np.maximum(run.log10[: row + 1] * math.log(10), ZERO)
            points = np.where(sweep.system.kinds == FREE, run.states[: row + 1], logs)
            way = route(sweep, source, saddles[j], points.max(axis=0) <= ZERO)
            leads[i, j] |= way is not None
            if way and way.conditions == 1:
                legs.append((i, j, Leg(source, saddles[j], way.held, run.times[: row + 1], points)))
    loops = connected_components(leads, connection="strong")[1]
    return [leg for i, j, leg in legs if loops[i] == loops[j]]
