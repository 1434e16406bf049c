"""How far a fishery's cycle lasts as one parameter drifts slowly, and whether it ends in a connection."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.connections.loops import Loop, connections_of
from engine.continuation.connections.search import described
from engine.continuation.cycles.branch import CyclePoint, CycleProblem
from engine.continuation.follower import Follower
from engine.continuation.results import Connection
from engine.dynamics.integrate.coordinates import flow_coordinates, own_units
from engine.dynamics.periodic.orbit import Shooting
from engine.dynamics.results import Cycle
from engine.dynamics.sweep import Sweep
from engine.model.program import FREE

_MOST_POINTS = 80
_LOOK_EVERY = 4  # steps, for a connection
_AT_HAND = 2e-3  # a cycle this near to a connection, as a share of the value, is taken to last until it


class Drift(NamedTuple):
    value: float  # up to which the cycle is stable, and its stock above the collapse threshold
    state: Floats  # on the last cycle
    connects: bool


def _first_point(sweep: Sweep, cycle: Cycle, upward: bool) -> CyclePoint | None:
    absent = np.flatnonzero((sweep.system.kinds != FREE) & (np.array(cycle.maximum) == 0))
    shooting = Shooting(sweep, sweep.values, sum(1 << int(i) for i in absent))
    point = flow_coordinates(sweep.system, cycle.states[0])
    if (guess := shooting.from_point(point, cycle.period, np.array([float(not upward)]))) is None:
        return None
    return CycleProblem(shooting).start(*guess, np.eye(len(guess[1]))[-1] * (1 if upward else -1))


def drift(
    sweep: Sweep, cycle: Cycle, upward: bool, survives: Callable[[Floats, float], bool], budget: Budget
) -> Drift | None:
    """The `cycle` is at one end of the sweep. `survives` judges each state's minimum at a value."""
    if (start := _first_point(sweep, cycle, upward)) is None:
        return None
    axis, problem, heading = sweep.axes[0], CycleProblem(start.facts.shooting), 1 if upward else -1
    problem.most_points = _MOST_POINTS
    last: Drift | None = None
    ahead: list[Connection] = []
    points = itertools.chain([start], (after for _, after in Follower(problem, start, budget)))
    for count, point in enumerate(points):
        orbit, value = point.facts, float(axis.value(point.unknowns[-1]))
        if orbit.path is None or abs(orbit.multipliers[0]) >= 1 or heading * point.tangent[-1] < 0:
            break
        if not survives(own_units(sweep.system, orbit.path.extremes[0]), value):
            break
        last = Drift(value, own_units(sweep.system, orbit.path.points[0]), False)
        if count % _LOOK_EVERY == 0 and not ahead:
            loop = Loop(sweep, point.unknowns[-1:], orbit.path.times, orbit.path.points)
            ahead = [described(each) for each in connections_of(loop)[0]]
        for each in ahead:
            at_hand = (
                -1e-6
                < heading * (each.value - value) / max(abs(value), 1e-3 * (axis.high - axis.low))
                < _AT_HAND
            )
            if at_hand and survives(each.states.min(axis=0), each.value):
                return last._replace(value=each.value, connects=True)
    return last
