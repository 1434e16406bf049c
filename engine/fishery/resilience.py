"""What a settled fishery can stand: a sudden loss of stock, and catchability that creeps up."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.results import DEFAULT_THRESHOLD, Fate
from engine.dynamics.sweep import Sweep
from engine.dynamics.trajectories import simulate
from engine.fishery.margins import Margin, broad_outcome, creep_margin
from engine.fishery.roles import roles_of
from engine.model import limits
from engine.model.inputs import start_vector
from engine.model.schema import Model

RECOVERED = 0.05  # a stock has recovered once it stays this near its steady size
_PHASES = 6
_LOSSES = np.append(np.linspace(0, 0.95, 20)[1:], [0.98, 0.99, 0.999, 1.0])


@dataclass(frozen=True)
class Resilience:
    """The losses are None unless the fishery settles, or cycles, without collapsing."""

    now: Fate
    largest_loss: float | None  # as a share of the stock; on a cycle, at the worst of several moments
    beyond: Fate | None  # where a slightly larger loss leads
    tested_loss: float | None
    recovery_time: float | None  # from the tested loss, for a steady fishery
    creep: Margin | None
    partial: bool = False


def _settled_states(model: Model, fate: Fate) -> Floats:
    if fate.equilibrium:
        return np.array([fate.equilibrium.state])
    if fate.cycle is None:
        return np.empty((0, len(model.states)))
    states, times = fate.cycle.states[:-1], fate.cycle.times[:-1]
    lowest = np.argmin(states[:, model.state_names.index(roles_of(model).stock)])
    moments = np.searchsorted(times, np.linspace(0, times[-1], _PHASES))
    return states[np.unique(np.append(moments, lowest))]


def _recovery_time(model: Model, parameters: Mapping[str, float], now: Fate, start: Floats) -> float | None:
    if not (now.equilibrium and now.equilibrium.recovery_time):
        return None
    stock = model.state_names.index(roles_of(model).stock)
    steady, horizon = now.equilibrium.state[stock], 10 * now.equilibrium.recovery_time + 10
    while horizon <= limits.HORIZON:
        named = dict(zip(model.state_names, start.tolist(), strict=True))
        run = simulate(model, parameters, named, horizon, tolerance=1e-8, most_points=40_000)
        if run.status != "done":
            return None
        excess = abs(run.states[:, stock] / steady - 1) - RECOVERED
        last = int(np.flatnonzero(excess > 0).max(initial=-1))
        if last < 0:
            return 0.0
        if run.times[last] < horizon / 2:
            share = 1.0 if model.discrete else excess[last] / (excess[last] - excess[last + 1])
            return float(run.times[last] + share * (run.times[last + 1] - run.times[last]))
        horizon *= 4
    return None


def resilience(
    model: Model,
    parameters: Mapping[str, float],
    start: Mapping[str, float],
    *,
    loss: float = 0.5,
    threshold: float = DEFAULT_THRESHOLD,
    budget: Budget | None = None,
) -> Resilience:
    """Recovery is timed from `loss`, or from half the largest loss if the fishery cannot stand that."""
    budget, sweep, roles = budget or Budget(), Sweep(model, parameters), roles_of(model)
    classifier = AttractorClassifier(sweep, sweep.values, threshold)
    now = classifier.classify(start_vector(model, start)[None])[0]
    creep, settled = (
        creep_margin(model, parameters, start, now, threshold, budget),
        _settled_states(model, now),
    )
    struck = np.isin(model.state_names, model.state_names if roles.harvests else [roles.stock])
    if not len(settled) or now.collapses:
        return Resilience(now, None, None, None, None, creep, budget.spent)

    # A competitor that is shut out is never quite gone, and a loss of stock may let it back in.
    shut_out = np.isin(model.state_names, [roles.competitor]) & (settled == 0)
    settled = settled + shut_out * threshold * classifier.roots.scale

    def failure(share: float) -> Fate | None:
        for fate in classifier.classify(settled * (1 - share * struck), False):
            if fate.equilibrium != now.equilibrium or broad_outcome(fate) != broad_outcome(now):
                return fate
        return None

    low, high, beyond = 0.0, 0.0, failure(0.0)
    if beyond:
        return Resilience(now, None, None, None, None, creep, budget.spent)
    for share in _LOSSES.tolist():
        low, high, beyond = high, share, failure(share)
        if beyond or budget.spent:
            break
    while beyond and high - low > 1e-5 and not budget.spent:
        if fate := failure(middle := (low + high) / 2):
            high, beyond = middle, fate
        else:
            low = middle
    if budget.spent:
        return Resilience(now, None, None, None, None, creep, True)
    largest = low if beyond else high
    tested = loss if loss <= largest else largest / 2
    recovery = _recovery_time(model, parameters, now, settled[0] * (1 - tested * struck))
    return Resilience(now, largest, beyond, tested, recovery, creep)
