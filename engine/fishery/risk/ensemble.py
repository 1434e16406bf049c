"""Seeded ensembles: many futures under uncertain parameters, a noisy sea and a misjudged stock."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.fishery.policy import years as kernel
from engine.fishery.policy.levers import DISCOUNT, MOST_YEARS, whole_number
from engine.fishery.risk.uncertainty import MOST_REPLICATES, JointDraws, Uncertainty, usually_uncertain
from engine.fishery.roles import unfished_stock
from engine.fishery.schedule import Case, Runs, Schedule
from engine.model.schema import Parameter
from engine.parallel import in_chunks

_BATCH = 50
_TOLERANCE = 1e-6
_PARAMETERS, _FIT, _NOISE, _ESTIMATE = range(4)  # each source of chance has its own random numbers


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
    present_values: Floats | None = None  # as in a Projection
    parameters: Mapping[str, Floats] = field(default_factory=dict)  # each future's own


def _lognormal(normal: Floats, variation: float) -> Floats:
    variance = math.log1p(variation**2)
    return np.exp(math.sqrt(variance) * normal - variance / 2)


def _within_limits(parameter: Parameter, values: Floats) -> Floats:
    lows, highs = (parameter.above, parameter.at_least), (parameter.below, parameter.at_most)
    low = max((limit + 1e-6 * abs(limit) for limit in lows if limit is not None), default=-math.inf)
    high = min((limit - 1e-6 * abs(limit) for limit in highs if limit is not None), default=math.inf)
    return np.clip(values, low, high)


def _in_runs(shocks: Floats, schedule: Schedule, persistence: float) -> Floats:
    """The same shocks with yearly means that follow an AR(1) process, whose variance is as before."""
    by_year = shocks.reshape(len(shocks), schedule.years, schedule.parts)
    fresh = by_year.mean(axis=2)
    means = fresh.copy()
    for year in range(schedule.case.policy.starts["bad_years"] + 1, schedule.years):
        means[:, year] = persistence * means[:, year - 1] + math.sqrt(1 - persistence**2) * fresh[:, year]
    return (by_year + (means - fresh)[:, :, None]).reshape(shocks.shape)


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
    if persistence := schedule.case.policy.values.get("persistence"):
        shocks = _in_runs(shocks, schedule, persistence)
    errors = _lognormal(normal(_ESTIMATE, schedule.years), chance.error)
    return schedule.run(parameters, starts, shocks - chance.noise**2 / 2, errors), parameters


def run_ensemble(
    case: Case,
    years: int,
    chance: Uncertainty,
    fit: JointDraws | None = None,
    *,
    parts: int = 4,
    discount: float = DISCOUNT.value,
    budget: Budget | None = None,
) -> Ensemble:
    """`parts` is how often in a year the noise is drawn afresh."""
    budget, count = budget or Budget(), whole_number(chance.replicates, "replicates", 1, MOST_REPLICATES)
    schedule = Schedule(case, whole_number(years, "years", 1, MOST_YEARS), parts, _TOLERANCE, discount)
    shape = count, years, kernel.TOTALS + len(schedule.series)
    runs = Runs(np.full(shape, np.nan), np.full((count, 2), -1.0))
    drawn = np.zeros((count, len(schedule.values)))

    def work(rows: slice) -> None:
        (runs.years[rows], runs.endings[rows]), drawn[rows] = _run_batch(schedule, chance, fit, rows)
        budget.report(rows.stop / count)

    whole = in_chunks(work, count, _BATCH, budget)
    done = runs.endings[:, kernel.YEARS_DONE]
    good = done == years
    limit = chance.limit * unfished_stock(case.model, case.parameters)
    usual = schedule.capacities(np.array([list(schedule.values.values())]))[0]
    values = schedule.present_values(runs)
    return Ensemble(
        yearly={key: totals[good] for key, totals in schedule.totals(runs).items()},
        last_stock=runs.years[good, :, kernel.LAST_STOCK],
        limits=limit * (schedule.capacities(drawn[good]) / usual if usual else np.ones(good.sum())),
        collapse_times=runs.endings[good, kernel.COLLAPSE_TIME],
        limit=limit,
        failed=int(((done >= 0) & ~good).sum()),
        partial=not whole,
        present_values=None if values is None else values[good],
        parameters=dict(zip(case.model.parameter_names, drawn[good].T, strict=False)),
    )
