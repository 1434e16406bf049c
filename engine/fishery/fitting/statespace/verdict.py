"""Whether a state-space fit can be trusted, as reason codes."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import chdtrc, stdtr

from engine.arrays import Floats
from engine.fishery.fitting.series import Series
from engine.fishery.fitting.statespace.diagnostics import Checks
from engine.fishery.fitting.statespace.estimates import Estimates
from engine.fishery.fitting.statespace.priors import Assumptions
from engine.fishery.fitting.verdict import SIGNIFICANCE, Concern

LEAST_SIGNAL = 2.0  # See `diagnostics.signal`. Few shuffled indices reach it.
USUAL_RHO = (-0.22, 0.30)  # Hurtado-Ferro et al. (2015)
MOSTLY_PRIORS = 0.5
AS_LIKELY = 2.0  # in nll: a fit this much worse lies within the best one's 95% limits
FEWEST_HINDCASTS = 3
_FEWEST_RESIDUALS = 8
_LAGS = 4
_HEADLINES = ("msy", "b_bmsy", "f_fmsy")


def _apart(one: float, other: float) -> float:
    """The factor between two values."""
    return 1.0 if one == other else max(one, other) / max(min(one, other), 1e-300)


def about_data(series: Series, estimates: Estimates, signal: float) -> Iterator[Concern]:
    seen = np.any(~np.isnan(series.indices), axis=0)
    if (years := int(seen.sum())) < 15:
        yield Concern("short-series", years < 8, {"count": years})
    if (catches := int(np.count_nonzero(~np.isnan(series.catch)))) < min(8, years):
        yield Concern("few-catches", True, {"count": catches})
    if not signal > LEAST_SIGNAL:
        yield Concern("no-signal", True)
    elif (stock := estimates.biomass.values[seen]).max() < 1.5 * stock.min():
        yield Concern("low-contrast", values={"percent": 100 * (1 - stock.min() / stock.max())})


def about_estimates(estimates: Estimates) -> Iterator[Concern]:
    values, spans = estimates.values, estimates.intervals
    if math.isnan(sum(values[name] for name in ("msy", "bmsy", "fmsy"))):
        yield Concern("noise-swamps-growth", True)
        return
    widths = {}
    for name in (*_HEADLINES, "K"):
        low, high = spans[name].low, spans[name].high
        widths[name] = math.inf if low is None or high is None else _apart(low, high)
    if math.inf in widths.values() or max(widths.values()) > 1e6:
        yield Concern("unbounded", True)
        return
    if (factor := (spans["msy"].high or math.inf) / values["msy"]) > 5:
        yield Concern("msy-too-wide", True, {"factor": factor})
    elif widths["msy"] > 2:
        yield Concern("msy-wide", values={"factor": widths["msy"]})
    if widths["b_bmsy"] > 5:
        yield Concern("status-wide", values={"factor": widths["b_bmsy"]})
    if (rate := 2 * values["fmsy"]) > 2:
        yield Concern("fast-growth", rate > 4, {"r": rate})
    if values["start"] > 2:
        yield Concern("starts-above-capacity", values={"ratio": values["start"]})
    for name in ("msy", "b_bmsy"):
        if estimates.from_priors[name] > MOSTLY_PRIORS:
            yield Concern(f"{name.replace('_', '-')}-from-priors")


def about_rivals(best: Estimates, rivals: Sequence[tuple[Estimates, float]]) -> Iterator[Concern]:
    """`rivals` are where the search's other starts ended, each with its excess of nll."""
    for rival, excess in rivals:
        if 0 <= excess < AS_LIKELY and any(
            rival.values[name] not in best.intervals[name] for name in _HEADLINES
        ):
            yield Concern("rival-fit", values={"msy": rival.values["msy"], "ratio": rival.values["b_bmsy"]})
            return


def about_checks(
    series: Series, assumptions: Assumptions, estimates: Estimates, checks: Checks | None
) -> Iterator[Concern]:
    if checks is None:
        yield Concern("unchecked")
        return
    chances = [pattern_chance(each) for each in (checks.catch_residuals, *checks.index_residuals)]
    level = SIGNIFICANCE / len(chances)
    # Fishing is seldom a random walk. That matters only where the walk, and not the catches, decides it.
    if chances[0] < level and estimates.values["catch_noise"] > 0.1:
        yield Concern("catch-pattern")
    if names := [name for name, p in zip(series.index_names, chances[1:], strict=True) if p < level]:
        yield Concern("index-pattern", values={"name": ", ".join(names)})
    yield from _about_peels(checks)
    if len(checks.hindcasts) >= FEWEST_HINDCASTS and checks.mase > 1:
        yield Concern("no-skill")
    others = checks.other_starts.values()
    if assumptions.depletion == "unknown":
        ratios = [
            estimates.values["b_bmsy"],
            *(each["b_bmsy"] for each in others if each["excess_nll"] < AS_LIKELY),
        ]
        if max(ratios) > 1.5 * min(ratios):
            yield Concern("start-matters", values={"low": min(ratios), "high": max(ratios)})
    elif any(each["excess_nll"] < -AS_LIKELY for each in others):
        yield Concern("start-disputed")


def _about_peels(checks: Checks) -> Iterator[Concern]:
    if not checks.peels_tried:
        yield Concern("no-peels")
    elif failed := checks.peels_tried - len(checks.peels):
        yield Concern("peels-failed", not checks.peels, {"count": failed})
    for name, rho in checks.mohn_rho.items():
        if rho < USUAL_RHO[0] or rho > USUAL_RHO[1]:
            code = f"{'stock' if name == 'b_bmsy' else 'fishing'}-revised-{'down' if rho > 0 else 'up'}"
            yield Concern(code, name == "b_bmsy" and _apart(1 + rho, 1) > 3, {"percent": 100 * abs(rho)})
            return


def pattern_chance(residuals: Floats) -> float:
    """How often noise alone shows this much bias (t test) or autocorrelation (Ljung-Box), by Bonferroni."""
    count = int(np.count_nonzero(~np.isnan(residuals)))
    if count < _FEWEST_RESIDUALS or not (variance := float(np.nanvar(residuals))) > 0:
        return 1.0
    mean = float(np.nanmean(residuals))
    bias = 2 * stdtr(count - 1, -abs(mean) * math.sqrt((count - 1) / variance))
    statistic, lags = 0.0, 0
    for lag in range(1, _LAGS + 1):
        products = (residuals[lag:] - mean) * (residuals[:-lag] - mean)
        if pairs := int(np.count_nonzero(~np.isnan(products))):
            statistic += (np.nansum(products) / variance) ** 2 * (count + 2) / (count * pairs)
            lags += 1
    return min(1.0, 2 * float(min(bias, chdtrc(lags, statistic) if lags else 1.0)))
