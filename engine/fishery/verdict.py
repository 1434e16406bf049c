"""The one verdict on a fishery as set: its stock today, where it is heading, and the risk."""

from dataclasses import dataclass
from typing import Literal

from engine.budget import Budget
from engine.dynamics.results import Fate
from engine.fishery.margins import ScenarioMargins, broad_outcome, scenario_margins
from engine.fishery.policy.levers import DISCOUNT
from engine.fishery.prospect import Prospect, prospect
from engine.fishery.risk import USUAL_RISK, JointDraws, Uncertainty, run_ensemble
from engine.fishery.risk.performance import Risk, summarise_risk
from engine.fishery.schedule import Case

NEAR = 0.1  # a stock this far below BMSY, and a tipping point this near, call for caution
WIDE_SWING = 0.3  # of the peak

Status = Literal["safe", "caution", "danger", "undetermined"]
Danger = Literal["collapses", "ends-below-limit", "bound-below-limit", "collapse-risk"]
Caution = Literal["below-bmsy", "dips-below-limit", "swings", "low-stock-risk", "near-tipping-point"]
Gap = Literal["run-failed", "long-run-unknown", "risk-unknown", "margins-unknown"]


@dataclass(frozen=True)
class Verdict:
    """`safe` is earned: it needs no danger, no caution, and no gap in what is known."""

    status: Status
    dangers: tuple[Danger, ...]
    cautions: tuple[Caution, ...]
    gaps: tuple[Gap, ...]
    prospect: Prospect
    risk: Risk | None = None
    margins: ScenarioMargins | None = None
    partial: bool = False


def judge(
    ahead: Prospect, risk: Risk | None = None, margins: ScenarioMargins | None = None, partial: bool = False
) -> Verdict:
    """From what is known so far. Only a danger can be told before the risk is known."""
    fate, lasting, trough = ahead.long_run.fate, ahead.long_run.stock, ahead.long_run.trough
    collapses = ahead.projection.collapse_time is not None
    lowest = min(ahead.final, lasting[0] / 2 + lasting[1] / 2) if lasting else ahead.final
    dangers: dict[Danger, bool] = {
        "collapses": collapses,
        "ends-below-limit": ahead.final < ahead.limit,
        "bound-below-limit": not collapses
        and (fate.collapses or (trough is not None and trough < ahead.limit)),
        "collapse-risk": bool(risk and risk.collapsed[-1] > USUAL_RISK),
    }
    cautions: dict[Caution, bool] = {
        "below-bmsy": ahead.bmsy is not None and lowest < (1 - NEAR) * ahead.bmsy * (1 - 1e-9),
        "dips-below-limit": ahead.below_limit_time is not None,
        "swings": ahead.swing > WIDE_SWING,
        "low-stock-risk": bool(risk and risk.below.max() > USUAL_RISK),
        "near-tipping-point": bool(margins and _is_near_tipping(margins)),
    }
    gaps: dict[Gap, bool] = {
        "run-failed": not ahead.whole,
        "long-run-unknown": broad_outcome(fate).kind in ("undetermined", "unbounded"),
        "risk-unknown": risk is None or partial or _failures_matter(risk),
        "margins-unknown": not margins
        or margins.partial
        or any(d <= NEAR for d in margins.undecided.values()),
    }
    status: Status = "undetermined" if any(gaps.values()) else "safe"
    if any(dangers.values()):
        status = "danger"
    elif any(cautions.values()) and not gaps["risk-unknown"] and not gaps["run-failed"]:
        status = "caution"
    return Verdict(
        status,
        tuple(key for key in dangers if dangers[key]),
        tuple(key for key in cautions if cautions[key]),
        tuple(key for key in gaps if gaps[key]),
        ahead,
        risk,
        margins,
        partial or bool(margins and margins.partial),
    )


def _is_near_tipping(margins: ScenarioMargins) -> bool:
    nearest, loss = margins.nearest, margins.largest_loss
    near = nearest is not None and not nearest.from_zero and abs(nearest.change) <= NEAR
    return near or (loss is not None and loss <= NEAR)


def _failures_matter(risk: Risk) -> bool:
    """Whether the futures that could not be computed would tip the verdict, had they all collapsed."""
    total = risk.replicates + risk.failed
    worst = (risk.collapsed[-1] * risk.replicates + risk.failed) / total
    return bool(risk.failed and risk.collapsed[-1] <= USUAL_RISK < worst)


def first_look(
    case: Case, years: int, limit: float, discount: float = DISCOUNT.value, *, fate: Fate | None = None
) -> Verdict:
    """Quick enough for a slider. It is never `safe` or `caution`. `fate` is as in `long_run`."""
    return judge(prospect(case, years, limit, discount, quick=True, fate=fate))


def verdict(
    case: Case,
    years: int,
    chance: Uncertainty,
    fit: JointDraws | None = None,
    *,
    discount: float = DISCOUNT.value,
    all_margins: bool = False,
    budget: Budget | None = None,
) -> Verdict:
    """The status needs only the nearest margin, and is the same with `all_margins`."""
    budget = budget or Budget()
    ahead = prospect(case, years, chance.limit, discount)
    ensemble = run_ensemble(case, years, chance, fit, discount=discount, budget=budget.portion(0, 0.4))
    risk = summarise_risk(ensemble)
    budget.report(0.4, judge(ahead, risk, None, ensemble.partial))
    margins = scenario_margins(case, nearest=not all_margins, budget=budget.portion(0.4, 1))
    return judge(ahead, risk, margins, ensemble.partial)
