"""The checks that a fit must pass (Carvalho et al. 2021), as figures. `verdict` judges them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.fishery.fitting.statespace.estimates import estimates_of
from engine.fishery.fitting.statespace.kernels import SDC, SDI, Q
from engine.fishery.fitting.statespace.likelihood import Likelihood, Mode, Observations
from engine.fishery.fitting.statespace.posterior import Posterior
from engine.fishery.fitting.statespace.priors import Z95, with_depletion
from engine.fishery.fitting.statespace.search import refit

FEWEST_PEELED_YEARS = 5  # with an index, that a peel must keep
OTHER_STARTS = ("unfished", "heavy")


@dataclass(frozen=True)
class Peel:
    """A fit without the last years: its yearly means, which are that much shorter."""

    b_bmsy: Floats
    f_fmsy: Floats


@dataclass(frozen=True)
class Hindcast:
    """An index value, predicted with its 95% interval by a fit that ended the year before."""

    index: int
    year: int  # since the start
    observed: float
    predicted: float
    low: float
    high: float
    previous: float  # the latest value that the fit had seen


@dataclass(frozen=True)
class Checks:
    """The residuals are one step ahead and standardised, shaped like the series, with NaN in the gaps.

    `whole` is the fit itself, and `peels` are those of the `peels_tried` that converged. `other_starts` has
    the estimates had the first year's stock been taken as each of OTHER_STARTS, where those fits converged.
    """

    catch_residuals: Floats
    index_residuals: Floats
    whole: Peel
    peels: tuple[Peel, ...]
    peels_tried: int
    hindcasts: tuple[Hindcast, ...]
    other_starts: Mapping[str, Mapping[str, float]]

    @property
    def mohn_rho(self) -> dict[str, float]:
        """The mean relative excess of a peel's last year over the whole fit's (Mohn 1999), or NaN."""
        found = {}
        for name in ("b_bmsy", "f_fmsy"):
            whole, paths = getattr(self.whole, name), [getattr(peel, name) for peel in self.peels]
            ratios = [path[-1] / whole[len(path) - 1] for path in paths if whole[len(path) - 1] > 0]
            found[name] = float(np.mean(ratios)) - 1 if ratios else math.nan
        return found

    @property
    def mase(self) -> float:
        """The hindcasts' error in ln I over that of "same as last year" (Kell et al. 2021), or NaN."""
        own = sum(abs(math.log(each.predicted / each.observed)) for each in self.hindcasts)
        naive = sum(abs(math.log(each.previous / each.observed)) for each in self.hindcasts)
        return own / naive if naive else math.nan


def run_checks(posterior: Posterior, peels: int, budget: Budget) -> Checks | None:
    """None if the budget ran out."""
    residuals = _one_step_residuals(posterior.likelihood, posterior.mode, budget)
    years, kept, tried = len(posterior.likelihood.data.catches) - 1, [], 0
    hindcasts: list[Hindcast] = []
    for tried, peeled in enumerate(_peeled(posterior, peels, budget), 1):
        budget.report(0.2 + 0.6 * tried / peels)
        if peeled.optimum.covariance is not None:
            kept.append(Peel(*peeled.yearly_status(years - tried)))
            hindcasts += _hindcasts(peeled, posterior.likelihood.data, tried)
    others = dict(_other_starts(posterior, budget))
    whole = Peel(*posterior.yearly_status(years))
    return None if budget.spent else Checks(*residuals, whole, tuple(kept), tried, tuple(hindcasts), others)


def signal(likelihood: Likelihood, mode: Mode) -> float:
    """How much likelier the indices are, given the catches, than as noise about a level, in log units."""
    data = likelihood.data
    catches_alone = likelihood.observing(data.until(len(data.catches) - 1, 0))
    gain = catches_alone.mode(mode.unknowns, mode).nll - mode.nll
    for which, noise in enumerate(np.exp(mode.theta[SDI::2])):
        logs = data.indices[data.indices[:, 1] == which, 2]
        variance = max(float(logs.var()), noise**2)
        gain += len(logs) / 2 * (math.log(2 * math.pi * variance) + logs.var() / variance)
    return float(gain) if math.isfinite(gain) else math.nan


def _one_step_residuals(likelihood: Likelihood, mode: Mode, budget: Budget) -> tuple[Floats, Floats]:
    """Each year's data against their prediction from the earlier years' alone (Thygesen et al. 2017)."""
    data, noise = likelihood.data, np.exp(2 * mode.theta)
    years = len(data.catches)
    of_catch, of_indices = np.full(years - 1, np.nan), np.full((len(noise[SDI::2]), years), np.nan)
    for year in range(1, years):
        earlier = likelihood.observing(data.until(year, year))
        if budget.spent or not math.isfinite((found := earlier.mode(mode.unknowns, mode)).nll):
            continue
        variances = earlier.variances(found)
        for slot, which, value in data.indices[data.index_years == year]:
            j, own = int(slot), 2 * int(which)
            error = value - found.states[j] - mode.theta[Q + own]
            of_indices[int(which), year] = error / math.sqrt(variances[j] + noise[SDI + own])
        # Before any catch has been seen, nothing predicts one.
        if not np.isnan(data.catches[year, 0]) and not np.isnan(data.catches[:year, 0]).all():
            predicted, variance = earlier.catch_in(found, year)
            of_catch[year] = (data.catches[year, 0] - predicted) / math.sqrt(variance + noise[SDC])
    return of_catch, of_indices


def _peeled(posterior: Posterior, count: int, budget: Budget) -> Iterator[Posterior]:
    """Fits with one year fewer each time."""
    data, near = posterior.likelihood.data, posterior
    for peel in range(1, count + 1):
        left = data.until(len(data.catches) - 1 - peel, _index_end(data) - peel)
        if (
            budget.spent
            or len(set(left.index_years)) < FEWEST_PEELED_YEARS
            or np.isnan(left.catches[:, 0]).all()
        ):
            return
        likelihood = posterior.likelihood.observing(left).without_unseen_indices()
        kept = likelihood.priors.free[near.likelihood.priors.free]
        guess = replace(near.optimum, covariance=near.covariance[np.ix_(kept, kept)])
        found = Posterior(likelihood, refit(likelihood, guess, budget))
        near = near if found.optimum.covariance is None else found
        yield found


def _index_end(data: Observations) -> int:
    """The number of years of data, where an index may run a year beyond the catches."""
    return max(len(data.catches) - 1, int(data.index_years.max()) + 1)


def _hindcasts(peeled: Posterior, whole: Observations, peel: int) -> Iterator[Hindcast]:
    year, seen = _index_end(whole) - peel, peeled.likelihood.data.indices
    for slot, which, value in whole.indices[whole.index_years == year]:
        earlier, own, at = seen[seen[:, 1] == which, 2], 2 * int(which), np.array(int(slot))
        if len(earlier):
            level = peeled.state(at) + peeled.parameter(Q + own)
            reach = Z95 * math.sqrt(peeled.variance(level, at) + math.exp(2 * peeled.mode.theta[SDI + own]))
            logs = (value, level.value, level.value - reach, level.value + reach, earlier[-1])
            yield Hindcast(int(which), year, *np.exp(logs).tolist())


def _other_starts(posterior: Posterior, budget: Budget) -> Iterator[tuple[str, Mapping[str, float]]]:
    for name in OTHER_STARTS:
        likelihood = replace(posterior.likelihood, priors=with_depletion(posterior.likelihood.priors, name))
        found = refit(likelihood, posterior.optimum, budget)
        if found.covariance is not None:
            values, excess = (
                estimates_of(Posterior(likelihood, found)).values,
                found.mode.nll - posterior.mode.nll,
            )
            yield name, {key: values[key] for key in ("msy", "b_bmsy", "f_fmsy")} | {"excess_nll": excess}
