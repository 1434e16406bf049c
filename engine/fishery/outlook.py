"""What a scenario comes to over short, medium and long horizons, for comparing it with others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from engine.budget import Budget
from engine.fishery.projection import Projection, project
from engine.fishery.risk import JointDraws, Uncertainty, run_ensemble
from engine.fishery.risk.performance import Risk, performance_measures, summarise_risk
from engine.fishery.schedule import Case

MEASURES = (
    "stock",
    "catch",
    "catch_change",
    "effort",
    "profit",
    "public",
    "present_value",
    "risk",
    "collapse",
)


@dataclass(frozen=True)
class Outlook:
    """`measures` has a value for each horizon: risks and the change in catch from the ensemble, and the
    rest from the projection."""

    projection: Projection
    risk: Risk | None  # None if not one future could be computed
    measures: Mapping[str, tuple[float, ...]]


@dataclass(frozen=True)
class Comparison:
    horizons: tuple[tuple[int, int], ...]  # from the start of one year to the start of another
    outlooks: tuple[Outlook, ...]
    partial: bool = False


def horizons(years: int) -> tuple[tuple[int, int], ...]:
    """The first five years, up to twenty, and the rest; shorter in proportion below thirty years."""
    short, medium = (5, 20) if years >= 30 else (max(1, years // 6), max(2, years // 2))
    return (0, short), (short, medium), (medium, years)


def compare(
    cases: Sequence[Case],
    years: int,
    discount: float,
    chance: Uncertainty,
    fits: Sequence[JointDraws | None] = (),
    *,
    budget: Budget | None = None,
) -> Comparison:
    """Every case meets the same random numbers. `fits` has each case's joint uncertainty, if it has one."""
    budget, spans = budget or Budget(), horizons(years)
    outlooks, partial = [], False
    for index, (case, fit) in enumerate(zip(cases, fits or [None] * len(cases), strict=True)):
        share = budget.portion(index / len(cases), (index + 1) / len(cases))
        projection, ensemble = project(case, years), run_ensemble(case, years, chance, fit, budget=share)
        risk, partial = summarise_risk(ensemble), partial or ensemble.partial
        each = [
            performance_measures(projection.yearly, ensemble, risk, first, end, discount)
            for first, end in spans
        ]
        table = {key: tuple(found[key] for found in each) for key in MEASURES if key in each[0]}
        outlooks.append(Outlook(projection, risk, table))
    return Comparison(spans, tuple(outlooks), partial)
