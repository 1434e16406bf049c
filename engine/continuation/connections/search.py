"""The connecting orbits along one parameter, from families of cycles and from loops of saddles."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.connections.collocation import evaluate
from engine.continuation.connections.legs import Found
from engine.continuation.connections.loops import Loop, connections_of
from engine.continuation.connections.manifolds import EDGE, closing_legs
from engine.continuation.connections.orbit import Solution
from engine.continuation.cycles.families import Family
from engine.continuation.results import Bifurcation, BifurcationKind, Connection
from engine.continuation.stops import PartialReason
from engine.dynamics.integrate.coordinates import own_units
from engine.dynamics.roots.description import equilibrium_name
from engine.dynamics.sweep import Sweep

_SLOW = 0.15  # a cycle beside a saddle slows to this share of its greatest speed
_ON_EDGE = 1e-8  # a connection this far outside the range is on its end
_SAME_POSITION, _SAME_STATE = 1e-7, 1e-3  # the second is a share of the orbit's extent
_POSITIONS = 5  # at which the saddles are searched for loops
_SAMPLES = 240


class FamilyEnd(NamedTuple):
    loop: Loop
    stable: bool
    endless: bool  # the period seemed to grow without bound


def kind_of(solution: Solution) -> BifurcationKind:
    return "homoclinic" if solution.homoclinic else "heteroclinic"


def attracts(solution: Solution) -> bool:
    """Whether the cycles beside it are stable: its saddles draw in faster than they repel."""
    field, ratio = solution.frame.field, 1.0
    for saddle in solution.saddles:
        jacobian = field.sweep.code.jacobian(saddle.state, field.sweep.at(solution.position))
        rates = np.sort(np.linalg.eigvals(np.nan_to_num(jacobian)).real)
        if rates[-2] >= 0:
            return False
        ratio *= -rates[-2] / rates[-1]
    return bool(ratio > 1)


def _slows(loop: Loop) -> bool:
    states = own_units(loop.sweep.system, loop.points)
    moves = np.linalg.norm(np.diff(states, axis=0) / (np.ptp(states, axis=0) + 1e-300), axis=1)
    speeds = moves / np.maximum(np.diff(loop.times), 1e-300)
    return bool(speeds.min() < _SLOW * speeds.max())


def slow_ends(family: Family) -> Iterator[FamilyEnd]:
    """The ends of a flow's family at which the cycles grow slow, so that they may be nearing a connection."""
    for points, stop in zip((family.points, family.points[::-1]), family.stops, strict=True):
        orbit, endless = points[0].facts, stop == "connecting-orbit"
        slowing = len(points) == 1 or orbit.period > points[1].facts.period
        if stop in ("hopf", "closed", "meets-branch") or not (endless or slowing) or orbit.path is None:
            continue
        loop = Loop(orbit.shooting.sweep, points[0].unknowns[-1:], orbit.path.times, orbit.path.points)
        if _slows(loop):
            yield FamilyEnd(loop, bool(abs(orbit.multipliers[0]) < 1), endless)


def described(found: Found) -> Connection:
    solution, frame = found.solution, found.solution.frame
    times = np.interp(np.linspace(0, len(frame.mesh) - 1, _SAMPLES), np.arange(len(frame.mesh)), frame.mesh)
    source, target = (tuple(saddle.state.tolist()) for saddle in solution.saddles)
    value = float(frame.field.sweep.axes[0].value(solution.position[0]))
    states = frame.field.states(evaluate(frame.mesh, solution.orbit, times))
    return Connection(kind_of(solution), value, found.error, source, target, times - times[0], states)


class ConnectionSearch:
    def __init__(self, sweep: Sweep, budget: Budget) -> None:
        self.sweep, self.budget = sweep, budget
        self.connections: list[Connection] = []
        self.bifurcations: list[Bifurcation] = []  # mirror images at one saddle make a single one
        self.reasons: set[PartialReason] = set()

    def from_family(self, family: Family) -> None:
        for end in () if self.sweep.model.discrete else slow_ends(family):
            if self.budget.cancelled():  # a family that used all the time is worth the moment that this takes
                self.reasons.add("cancelled")
                return
            found, expected = connections_of(end.loop)
            if end.endless and expected and not found:
                self.reasons.add("connection-unsolved")
            for each in found:
                self._add(each, end.stable if end.endless else attracts(each.solution))

    def from_saddles(self) -> None:
        for position in () if self.sweep.model.discrete else np.linspace(EDGE, 1 - EDGE, _POSITIONS)[:, None]:
            for leg in () if self.budget.spent else closing_legs(self.sweep, self.sweep.at(position)):
                if found := leg.solved(self.sweep, position):
                    self._add(found, attracts(found.solution))

    def _add(self, found: Found, stable: bool) -> None:
        if abs(found.solution.position[0] - 0.5) > 0.5 + _ON_EDGE:
            return
        new = described(found)
        axis, room = self.sweep.axes[0], _SAME_STATE * np.ptp(new.states, axis=0).max()
        twins = [
            old
            for old in self.connections
            if abs(old.value - new.value)
            < _SAME_POSITION * (axis.high - axis.low) + 10 * (old.error + new.error)
            and abs(np.subtract([old.source, old.target], [new.source, new.target])).max() < room
        ]
        if not twins:
            model = self.sweep.model
            absent = [
                tuple(s.name for s, size in zip(model.states, end, strict=True) if s.nonnegative and not size)
                for end in (new.source, new.target)
            ]
            names = tuple(dict.fromkeys(filter(None, (equilibrium_name(model, each) for each in absent))))
            self.bifurcations.append(
                Bifurcation(new.kind, {axis.name: new.value}, new.target, True, stable, branches=names)
            )
        if not any(abs(_box(old) - _box(new)).max() < 10 * room for old in twins):
            self.connections.append(new)


def _box(connection: Connection) -> Floats:
    return np.array([connection.states.min(axis=0), connection.states.max(axis=0)])
