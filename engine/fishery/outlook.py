"""What a scenario comes to over short, medium and long horizons, for comparing it with others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from engine.budget import Budget
from engine.fishery.projection import Projection, project
from engine.fishery.risk import JointDraws, Uncertainty, run_ensemble
from engine.fishery.risk.performance import Risk, Spread, performance_measures, spreads, summarise_risk
from engine.fishery.schedule import Case

Value = TypeVar("Value")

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
    rest from the projection. `spreads` has the same over the futures, which is what to show beside a risk."""

    projection: Projection
    risk: Risk | None  # None if not one future could be computed
    measures: Mapping[str, tuple[float, ...]]
    spreads: Mapping[str, tuple[Spread, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Comparison:
    horizons: tuple[tuple[int, int], ...]  # from the start of one year to the start of another
    outlooks: tuple[Outlook, ...]
    partial: bool = False


def horizons(years: int) -> tuple[tuple[int, int], ...]:
    """The first five years, up to twenty, and the rest; shorter in proportion below thirty years."""
    short, medium = (5, 20) if years >= 30 else (max(1, years // 6), max(2, years // 2))
    return (0, short), (short, medium), (medium, years)


def _by_measure(each: Sequence[Mapping[str, Value]]) -> dict[str, tuple[Value, ...]]:
    return {key: tuple(found[key] for found in each) for key in MEASURES if key in each[0]}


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
        run = project(case, years, discount)
        ensemble = run_ensemble(case, years, chance, fit, discount=discount, budget=share)
        risk, partial = summarise_risk(ensemble), partial or ensemble.partial
        ranges = [spreads(ensemble, *span) for span in spans]
        each = [
            performance_measures(run, over, risk, *span) for over, span in zip(ranges, spans, strict=True)
        ]
        outlooks.append(Outlook(run, risk, _by_measure(each), _by_measure(ranges)))
    return Comparison(spans, tuple(outlooks), partial)
