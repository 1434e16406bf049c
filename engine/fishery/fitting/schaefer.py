"""Fit the Schaefer surplus-production model with observation error (Polacheck, Hilborn and Punt 1993).

B[t+1] = B[t] + r B[t] (1 - B[t]/K) - C[t],    ln I[t] ~ Normal(ln(q B[t]), sigma^2)
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.errors import InputError
from engine.fishery.fitting.bootstrap import REPLICATES, Draws, bootstrap
from engine.fishery.fitting.estimate import Estimate, best_estimate
from engine.fishery.fitting.intervals import Interval, large_sample_ratio, profile, small_sample_ratio
from engine.fishery.fitting.search import LeastSquares, Start, find_optima
from engine.fishery.fitting.series import Series
from engine.fishery.fitting.verdict import SIGNIFICANCE, Concern, find_concerns, improvement_chance

STARTS: tuple[Start, ...] = ("unfished", "free")


@dataclass(frozen=True)
class Fit:
    """An estimate with its uncertainty and the reasons to doubt it.

    `intervals` holds 95% intervals of msy, r, K, depletion (final B/K) and, if estimated, start (B0/K).
    `other` is the estimate from the other start, and `start_p_value` tests the unfished start against the
    free one. `supported_start` is the one that "auto" takes. `draws` is None for an unreliable fit.
    """

    series: Series
    estimate: Estimate
    other: Estimate
    start_p_value: float
    supported_start: Start
    intervals: Mapping[str, Interval]
    large_sample_msy: Interval
    concerns: tuple[Concern, ...]
    draws: Draws | None

    @property
    def reliable(self) -> bool:
        return not any(concern.fatal for concern in self.concerns)

    @property
    def biomass_range(self) -> tuple[Floats, Floats]:
        """Each year's 95% bootstrap interval. Only a reliable fit has one."""
        assert self.draws
        low, high = np.quantile(self.draws.biomass, [0.025, 0.975], axis=0)
        return low, high


def fit_schaefer(
    series: Series, *, start: Start | Literal["auto"] = "auto", budget: Budget | None = None
) -> Fit:
    """Fit from both starts and report on `start`; "auto" takes the one that the data support."""
    if np.isnan(series.catch).any():
        raise InputError("The yearly fit needs every year's catch. The state-space fit allows gaps.")
    budget = budget or Budget()
    problems = {name: LeastSquares.of(series, name) for name in STARTS}
    optima = {"unfished": find_optima(problems["unfished"])}
    optima["free"] = find_optima(problems["free"], also_from=optima["unfished"].points)
    estimates = {name: best_estimate(series, name, problems[name], optima[name]) for name in STARTS}
    p_value = improvement_chance(
        optima["unfished"].squares[0], optima["free"].squares[0], 1, problems["free"].degrees_of_freedom
    )
    supported = _supported(estimates["free"], p_value)
    chosen = supported if start == "auto" else start
    problem, found, estimate = problems[chosen], optima[chosen], estimates[chosen]

    quantities = ["msy", "r", "K", "depletion", *(["start"] if chosen == "free" else [])]
    intervals = {name: profile(problem, found, name, small_sample_ratio(problem)) for name in quantities}
    concerns = find_concerns(series, estimate, intervals)
    if chosen == "unfished" and p_value < SIGNIFICANCE:
        matters = abs(math.log(estimates["free"].msy / estimate.msy)) > math.log(1.5)
        concerns.append(Concern("start-rejected", fatal=matters and p_value < 0.001))
    draws = None
    if not any(concern.fatal for concern in concerns):
        draws = bootstrap(problem, found, estimate.residuals[~np.isnan(estimate.residuals)], budget)
        if len(draws.r) < REPLICATES:
            concerns.append(Concern("few-replicates", values={"count": len(draws.r)}))
    return Fit(
        series=series,
        estimate=estimate,
        other=estimates["free" if chosen == "unfished" else "unfished"],
        start_p_value=p_value,
        supported_start=supported,
        intervals=intervals,
        large_sample_msy=profile(problem, found, "msy", large_sample_ratio(problem)),
        concerns=tuple(sorted(concerns, key=lambda concern: not concern.fatal)),
        draws=draws,
    )


def _supported(free: Estimate, p_value: float) -> Start:
    """A free start must fit clearly better, and not by running off to a stock far above its capacity."""
    return "free" if p_value < SIGNIFICANCE and "start-high" not in free.bounds_hit else "unfished"
