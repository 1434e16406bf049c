"""Performance measures of an ensemble, as management strategy evaluation uses them (Punt et al. 2016)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.fishery.projection import Projection
from engine.fishery.risk.ensemble import Ensemble

_QUANTILES = (0.05, 0.5, 0.95)


@dataclass(frozen=True)
class Risk:
    bands: Mapping[str, Floats]  # for each yearly series, rows of the 5%, 50% and 95% points
    below: Floats  # each year's probability that its mean stock is below the limit
    collapsed: Floats  # the probability of having collapsed by the end of each year
    limit: float
    replicates: int
    failed: int


@dataclass(frozen=True)
class Spread:
    """The 5%, 50% and 95% points over the futures. NaN where there are none."""

    low: float
    median: float
    high: float


def summarise_risk(ensemble: Ensemble) -> Risk | None:
    stock = ensemble.yearly["stock"]
    if not len(stock):
        return None
    return Risk(
        bands={key: np.quantile(series, _QUANTILES, axis=0) for key, series in ensemble.yearly.items()},
        below=(stock < ensemble.limits[:, None]).mean(axis=0),
        collapsed=(ensemble.collapse_times[:, None] <= np.arange(1, stock.shape[1] + 1)).mean(axis=0),
        limit=ensemble.limit,
        replicates=len(stock),
        failed=ensemble.failed,
    )


def _yearly_change(ensemble: Ensemble, first: int, end: int) -> Floats:
    """Each future's average annual variation in catch. It means nothing once the stock has collapsed, so
    those futures are left out, and there is none if most have."""
    catches = ensemble.yearly["catch"][:, max(first - 1, 0) : end]
    totals = catches[:, 1:].sum(axis=1)
    fished = (totals > 0) & ~(ensemble.collapse_times <= end)
    if 2 * fished.sum() <= len(fished):
        return np.empty(0)
    return abs(np.diff(catches[fished])).sum(axis=1) / totals[fished]


def _over_years(
    yearly: Mapping[str, Floats], present_values: Floats | None, first: int, end: int
) -> dict[str, Floats]:
    """Means over the years of one horizon. The present value counts from year zero to its end."""
    found = {key: series[..., first:end].mean(axis=-1) for key, series in yearly.items()}
    if present_values is not None:
        found.setdefault("public", 0 * found["profit"])
        found["present_value"] = present_values[..., :end].sum(axis=-1)
    return found


def spreads(ensemble: Ensemble, first: int, end: int) -> dict[str, Spread]:
    """Each measure over the futures."""
    samples = _over_years(ensemble.yearly, ensemble.present_values, first, end)
    if "catch" in samples:
        samples["catch_change"] = _yearly_change(ensemble, first, end)
    return {
        key: Spread(*(np.quantile(values, _QUANTILES).tolist() if len(values) else [math.nan] * 3))
        for key, values in samples.items()
    }


def performance_measures(
    run: Projection, spread: Mapping[str, Spread], risk: Risk | None, first: int, end: int
) -> dict[str, float]:
    """Of the run without chance, and those that only the futures have."""
    found = {
        key: float(value) for key, value in _over_years(run.yearly, run.present_values, first, end).items()
    }
    if "catch_change" in spread:
        found["catch_change"] = spread["catch_change"].median
    found["risk"] = float(risk.below[first:end].max()) if risk else math.nan
    found["collapse"] = float(risk.collapsed[end - 1]) if risk else math.nan
    return found
