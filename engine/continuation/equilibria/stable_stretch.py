"""How far one stable equilibrium can be followed along a parameter before something ends it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.continuation.equilibria.branch import EquilibriumPoint, EquilibriumProblem
from engine.continuation.equilibria.events import EventFinder
from engine.continuation.equilibria.faces import Face
from engine.continuation.follower import Follower
from engine.continuation.locating import NotLocated
from engine.continuation.results import BifurcationKind
from engine.continuation.stops import Stop
from engine.dynamics.results import Equilibrium
from engine.dynamics.sweep import Sweep
from engine.model.program import SINGULAR, ZERO


@dataclass(frozen=True)
class StretchEnd:
    """At most one of `bifurcation`, `stop` and `guarded` is set. With none, a state has reached zero."""

    value: float
    state: Floats
    bifurcation: BifurcationKind | None = None
    stop: Stop | None = None
    guarded: bool = False


def stable_stretch(
    sweep: Sweep,
    equilibrium: Equilibrium,
    upward: bool,
    stride: float,
    guard: Callable[[Floats, float], float],
    budget: Budget,
) -> StretchEnd:
    """From one end of the sweep's axis, where `equilibrium` lies, toward the other.

    `stride` is the longest step, as a share of the axis. `guard` takes the states and the parameter's value,
    and the stretch ends too where it turns negative.
    """
    face = Face(sweep, sum(1 << sweep.model.state_names.index(name) for name in equilibrium.absent))
    # A single branch has no other seeds to reveal what a long step jumped over.
    problem, axis = EquilibriumProblem(face, stride), sweep.axes[0]

    def place(point: EquilibriumPoint) -> tuple[float, Floats]:
        return float(axis.value(point.unknowns[-1])), face.states(point.facts.point)

    def clearance(point: EquilibriumPoint) -> float:
        return guard(*place(point)[::-1])

    state = np.array(equilibrium.state)
    with np.errstate(all="ignore"):
        point = np.where(face.system.kinds == SINGULAR, np.maximum(np.log(state), ZERO), state)
    ahead = np.append(np.zeros(face.size), 1.0 if upward else -1.0)
    last = problem.solve(face.unknowns(point, [0.0 if upward else 1.0]), ahead)
    if last is None:
        return StretchEnd(axis.low if upward else axis.high, state, stop="no-convergence")
    follower = Follower(problem, last, budget)
    for before, last in follower:
        finder = EventFinder(problem, before, last)
        try:
            events = [e for e in finder.events() if not e.bifurcation or e.bifurcation.changes_stability]
            crossed = finder.step.zero(clearance) if clearance(last) < 0 < clearance(before) else None
        except NotLocated:
            return StretchEnd(*place(before), stop="no-convergence")
        if crossed and not (events and events[0].share < crossed.share):
            return StretchEnd(*place(crossed.point), guarded=True)
        if events:
            found = events[0].bifurcation
            return StretchEnd(*place(events[0].point), bifurcation=found.kind if found else None)
    return StretchEnd(*place(last), stop=follower.stop)
