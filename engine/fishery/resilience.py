"""What a settled fishery can stand: a sudden loss of stock, and catchability that creeps up."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.dynamics.results import DEFAULT_THRESHOLD, Fate
from engine.dynamics.sweep import Sweep
from engine.dynamics.trajectories import simulate
from engine.fishery.long_run import long_run
from engine.fishery.margins import Margin, creep_margin
from engine.fishery.roles import roles_of, struck_by_loss
from engine.fishery.schedule import Case
from engine.fishery.tipping.settled import Settled
from engine.fishery.transform import apply_policy
from engine.model import limits
from engine.model.inputs import start_vector
from engine.model.schema import Model

RECOVERED = 0.05  # a stock has recovered once it stays this near its steady size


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


def _recovery_time(model: Model, parameters: Mapping[str, float], now: Fate, start: Floats) -> float | None:
    if not (now.equilibrium and now.equilibrium.recovery_time):
        return None
    stock = model.state_names.index(roles_of(model).stock)
    steady: float | Floats = now.equilibrium.state[stock]
    horizon = 10 * now.equilibrium.recovery_time + 10
    while horizon <= limits.HORIZON:
        named = dict(zip(model.state_names, start.tolist(), strict=True))
        run = simulate(model, parameters, named, horizon, tolerance=1e-8, most_points=40_000)
        if run.status != "done":
            return None
        if year := now.equilibrium.year:
            steady = np.interp(run.times % year.times[-1], year.times, year.states[:, stock])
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
    budget = budget or Budget()
    settled = Settled(Sweep(model, parameters), start_vector(model, start), threshold, budget)
    now, struck = settled.fate, struck_by_loss(model)
    creep, borne = creep_margin(model, parameters, start, now, threshold, budget), settled.largest_loss()
    if borne is None:
        return Resilience(now, None, None, None, None, creep, budget.spent)
    largest, beyond = borne
    tested = loss if loss <= largest else largest / 2
    recovery = _recovery_time(model, parameters, now, settled.states()[0] * (1 - tested * struck))
    return Resilience(now, largest, beyond, tested, recovery, creep)


def scenario_resilience(case: Case, *, budget: Budget | None = None) -> Resilience:
    """Where the real run settles, leaving out any creep, since that is what is asked about."""
    policy = case.policy.only(*(kind for kind in case.policy.starts if kind != "creep"))
    later = long_run(replace(case, policy=policy))
    if later.fate.collapses or later.fate.outcome.kind == "undetermined":
        return Resilience(later.fate, None, None, None, None, None)
    managed = apply_policy(case.model, case.parameters, policy, seasonal=True)
    start, loss = dict(zip(case.model.state_names, later.state, strict=True)), policy.values.get("loss", 0.5)
    return resilience(
        managed.model, managed.parameters, start, loss=loss, threshold=case.threshold, budget=budget
    )
