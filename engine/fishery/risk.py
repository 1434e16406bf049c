"""Seeded ensembles: many futures under uncertain parameters, a noisy sea and a misjudged stock."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.errors import InputError
from engine.fishery import years as kernel
from engine.fishery.policy import checked_number, checked_table, share, whole_number
from engine.fishery.roles import roles_of, state_named, unfished_stock
from engine.fishery.schedule import Case, Runs, Schedule
from engine.model.expressions import names_in, parse
from engine.model.rewriting import depends_on
from engine.model.schema import Model, Parameter
from engine.parallel import in_chunks

MOST_REPLICATES = 10_000
USUAL_RISK = 0.05  # the yearly probability of being below the limit that is usually accepted
_BATCH = 50
_TOLERANCE = 1e-6
_PARAMETERS, _FIT, _NOISE, _ESTIMATE = range(4)  # each source of chance has its own random numbers


@dataclass(frozen=True)
class Uncertainty:
    """Each source is lognormal with mean one, and given by its coefficient of variation or near it."""

    replicates: int = 500
    seed: int = 1
    spread: float = 0.1  # of each uncertain parameter
    uncertain: tuple[str, ...] | None = None  # by default, those of `usually_uncertain`
    noise: float = 0.1  # σ in dx = f dt + σ x dW
    error: float = 0.2  # of the stock estimate that a rule acts on
    limit: float = 0.2  # as a share of the unfished stock


@dataclass(frozen=True)
class JointDraws:
    """Equally likely fits. Each row has a factor for each of `names`: parameters, or states at the start."""

    names: tuple[str, ...]
    factors: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Ensemble:
    """`yearly` is as in a Projection, with one row a future. Those that failed are left out."""

    yearly: Mapping[str, Floats]
    last_stock: Floats  # at the end of each year
    limits: Floats  # each future's limit, which moves with its carrying capacity
    collapse_times: Floats  # NaN where it never collapses
    limit: float
    failed: int
    partial: bool


def usually_uncertain(model: Model) -> tuple[str, ...]:
    """The parameters of the stock's equation, but for those that people set and for exponents."""
    roles = roles_of(model)
    texts = [state.equation for state in model.states] + [text for _, text in model.definitions]
    powers = [node for text in texts for node in parse(text).walk() if node.kind == "^"]
    exact = {roles.effort, *roles.harvests}.union(*(names_in(node.operands[1]) for node in powers))
    stages = model.states if roles.harvests else [state_named(model, roles.stock)]
    used = set().union(*(depends_on(model, state.equation) for state in stages))
    return tuple(name for name in model.parameter_names if name in used - exact)


def uncertainty_from_table(model: Model, table: Any) -> Uncertainty:
    """In the table, "uncertain" switches single parameters on or off."""
    defaults = dataclasses.asdict(Uncertainty())
    given = defaults | dict(checked_table(table, "risk", defaults))
    names = None
    if given["uncertain"] is not None:
        wishes, usual = (
            checked_table(given["uncertain"], "uncertain", model.parameter_names),
            usually_uncertain(model),
        )
        if any(type(wish) is not bool for wish in wishes.values()):
            raise InputError("{key} must be true or false.", field="uncertain", key="uncertain")
        names = tuple(name for name in model.parameter_names if wishes.get(name, name in usual))
    return Uncertainty(
        replicates=whole_number(given["replicates"], "replicates", 1, MOST_REPLICATES),
        seed=whole_number(given["seed"], "seed", 0, 2**31 - 1),
        uncertain=names,
        **{name: checked_number(given[name], share(name)) for name in ("spread", "noise", "error", "limit")},
    )


def _lognormal(normal: Floats, variation: float) -> Floats:
    variance = math.log1p(variation**2)
    return np.exp(math.sqrt(variance) * normal - variance / 2)


def _within_limits(parameter: Parameter, values: Floats) -> Floats:
    lows, highs = (parameter.above, parameter.at_least), (parameter.below, parameter.at_most)
    low = max((limit + 1e-6 * abs(limit) for limit in lows if limit is not None), default=-math.inf)
    high = min((limit - 1e-6 * abs(limit) for limit in highs if limit is not None), default=math.inf)
    return np.clip(values, low, high)


def _run_batch(
    schedule: Schedule, chance: Uncertainty, fit: JointDraws | None, rows: slice
) -> tuple[Runs, Floats]:
    """The numbers depend on the seed and the future's number alone, so that scenarios share them."""
    model, count = schedule.case.model, rows.stop - rows.start

    def stream(source: int) -> np.random.Generator:
        return np.random.default_rng([chance.seed, source, rows.start // _BATCH])

    def normal(source: int, columns: int) -> Floats:
        return stream(source).standard_normal((columns, _BATCH)).T[:count]

    uncertain = usually_uncertain(model) if chance.uncertain is None else chance.uncertain
    spreads = _lognormal(normal(_PARAMETERS, len(model.parameters)), chance.spread)
    factors = {name: spreads[:, model.parameter_names.index(name)] for name in uncertain if chance.spread}
    if fit:
        drawn = np.array(fit.factors)[stream(_FIT).integers(len(fit.factors), size=_BATCH)[:count]]
        factors |= dict(zip(fit.names, drawn.T, strict=True))
    parameters = np.tile(list(schedule.values.values()), (count, 1)).astype(float)
    starts = np.tile(schedule.start, (count, 1))
    for name, factor in factors.items():
        if name in model.state_names:
            starts[:, model.state_names.index(name)] *= factor
        else:
            index = model.parameter_names.index(name)
            parameters[:, index] = _within_limits(model.parameters[index], parameters[:, index] * factor)
    # Held for one part of a year, this rate adds to the stock's logarithm just what Itô's equation does.
    shocks = normal(_NOISE, schedule.years * schedule.parts) * chance.noise * math.sqrt(schedule.parts)
    errors = _lognormal(normal(_ESTIMATE, schedule.years), chance.error)
    return schedule.run(parameters, starts, shocks - chance.noise**2 / 2, errors), schedule.capacities(
        parameters
    )


def run_ensemble(
    case: Case,
    years: int,
    chance: Uncertainty,
    fit: JointDraws | None = None,
    *,
    parts: int = 4,
    budget: Budget | None = None,
) -> Ensemble:
    """`parts` is how often in a year the noise is drawn afresh."""
    budget, count = budget or Budget(), whole_number(chance.replicates, "replicates", 1, MOST_REPLICATES)
    schedule = Schedule(case, years, parts, _TOLERANCE)
    runs = Runs(np.empty((count, years, kernel.TOTALS + len(schedule.series))), np.full((count, 2), -1.0))
    capacities = np.empty(count)

    def work(rows: slice) -> None:
        (runs.years[rows], runs.endings[rows]), capacities[rows] = _run_batch(schedule, chance, fit, rows)
        budget.report(rows.stop / count)

    whole = in_chunks(work, count, _BATCH, budget)
    done = runs.endings[:, kernel.YEARS_DONE]
    good = done == years
    limit = chance.limit * unfished_stock(case.model, case.parameters)
    usual = schedule.capacities(np.array([list(schedule.values.values())]))[0]
    return Ensemble(
        yearly={key: totals[good] for key, totals in schedule.totals(runs).items()},
        last_stock=runs.years[good, :, kernel.LAST_STOCK],
        limits=limit * (capacities[good] / usual if usual else np.ones(good.sum())),
        collapse_times=runs.endings[good, kernel.COLLAPSE_TIME],
        limit=limit,
        failed=int(((done >= 0) & ~good).sum()),
        partial=not whole,
    )
