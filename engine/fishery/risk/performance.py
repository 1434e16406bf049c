"""Performance measures of an ensemble, as management strategy evaluation uses them (Punt et al. 2016)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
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


def _typical_change(catches: Floats) -> float:
    """The median of the futures' average annual variation. A future with no catch has none."""
    totals = catches[:, 1:].sum(axis=1)
    changes = abs(np.diff(catches)).sum(axis=1)[totals > 0] / totals[totals > 0]
    return float(np.median(changes)) if len(changes) else math.nan


def performance_measures(
    yearly: Mapping[str, Floats], ensemble: Ensemble, risk: Risk | None, first: int, end: int, discount: float
) -> dict[str, float]:
    """Means over the years of one horizon. Present value and collapse count from year zero to its end."""
    found = {key: float(series[first:end].mean()) for key, series in yearly.items()}
    if "catch" in yearly:
        found["catch_change"] = _typical_change(ensemble.yearly["catch"][:, max(first - 1, 0) : end])
    if "profit" in yearly:
        found.setdefault("public", 0.0)
        rent = (yearly["profit"] + yearly.get("public", 0.0))[:end]
        within_year = -math.expm1(-discount) / discount if discount else 1.0
        found["present_value"] = within_year * float(rent @ np.exp(-discount * np.arange(end)))
    found["risk"] = float(risk.below[first:end].max()) if risk else math.nan
    found["collapse"] = float(risk.collapsed[end - 1]) if risk else math.nan
    return found
