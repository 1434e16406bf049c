"""What a policy does to a fishery, and the verdict on it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from bionomic.inputs import SECONDS, Values, allowance
from bionomic.isolation import own_engine
from bionomic.models import ModelSource
from bionomic.results import Result
from bionomic.scenarios import Table, managed_fishery
from bionomic.wording.tables import cell_text, table
from engine.arrays import Floats, Ints

if TYPE_CHECKING:
    from engine.fishery.margins import Margin, ScenarioMargins
    from engine.model import Model

Bounds = tuple[float | None, float | None]
_ROWS = 12


@dataclass(frozen=True)
class Verdict(Result):
    status: str  # safe, caution, danger or undetermined
    text: str
    reasons: tuple[str, ...]  # each danger, then each caution, then each thing that is unknown


@dataclass(frozen=True)
class Risk(Result):
    """Each year's chance of a mean stock below the limit, and of having collapsed by its end."""

    below_limit: Floats
    collapse: Floats
    futures: int
    failed: int


@dataclass(frozen=True)
class TippingPoints(Result):
    """The lower and the upper value at which the outcome changes. None where there is none within reach."""

    from_today: Bounds
    once_settled: Bounds


@dataclass(frozen=True, repr=False)
class Management(Result):
    """The series are of the run without chance: each year's mean stock and effort, and its catch and profit.

    Years count from 0, which is `first_year` in the calendar. A series that the model lacks is all NaN.
    """

    verdict: Verdict
    years: Ints
    first_year: int | None
    stock: Floats
    catch: Floats
    effort: Floats
    profit: Floats
    limit: float
    bmsy: float | None
    collapse_year: int | None  # within the years shown
    present_value: float | None  # of profit and public revenue
    risk: Risk | None
    margins: dict[str, TippingPoints]
    undecided_margins: tuple[str, ...]  # names at some of whose values the outcome was undetermined
    largest_loss_today: float | None
    largest_loss_once_settled: float | None
    partial: bool

    def __repr__(self) -> str:
        shown = np.unique(np.linspace(0, len(self.years) - 1, _ROWS).round().astype(int))
        columns = {"year": self.years + (self.first_year or 0), "stock": self.stock, "catch": self.catch}
        columns |= {"effort": self.effort, "profit": self.profit}
        columns |= (
            {"below limit": self.risk.below_limit, "collapsed": self.risk.collapse} if self.risk else {}
        )
        columns = {name: values for name, values in columns.items() if np.isfinite(values).any()}
        parts = [
            cell_text(self.verdict.text),
            table(list(columns), zip(*(values[shown].tolist() for values in columns.values()), strict=True)),
        ]
        rows = [[name, *each.from_today, *each.once_settled] for name, each in self.margins.items()]
        headings = ["tipping point", "lower, today", "upper, today", "lower, settled", "upper, settled"]
        parts += [table(headings, rows)] if rows else []
        parts += (
            [f"Present value: {cell_text(self.present_value)}."] if self.present_value is not None else []
        )
        return "\n\n".join(parts)


def _tipping_points(found: "ScenarioMargins", model: "Model") -> dict[str, TippingPoints]:
    from engine.fishery.margins import SETTING

    def bounds(margins: "tuple[Margin, ...]", name: str) -> Bounds:
        values = {each.change > 0: each.value for each in margins if each.parameter == name}
        return values.get(False), values.get(True)

    # A setting keeps its prefix only where a parameter has its name.
    keys = {name: name.removeprefix(SETTING) for name in found.searched}
    return {
        name if key in model.parameter_names else key: TippingPoints(
            bounds(found.from_today, name), bounds(found.once_settled, name)
        )
        for name, key in keys.items()
    }


@own_engine()
def manage(
    source: ModelSource,
    parameters: Values | None = None,
    *,
    preset: str | None = None,
    start: Values | None = None,
    policy: Table | None = None,
    years: int | None = None,
    discount: float | None = None,
    risk: Table | None = None,
    first_year: int | None = None,
    budget: float = SECONDS,
) -> Management:
    """The verdict on a scenario file, or on a model. `policy` and `risk` are tables as in such a file."""
    fishery = managed_fishery(
        source, parameters, preset=preset, start=start, policy=policy,
        years=years, discount=discount, risk=risk, first_year=first_year,
    )  # fmt: skip
    from bionomic.wording.verdict import Voice, statement
    from engine.fishery.margins import SETTING
    from engine.fishery.verdict import verdict

    case, plan = fishery.case, fishery.settings
    found = verdict(
        case,
        plan.years,
        plan.chance,
        fishery.fit,
        discount=plan.discount,
        all_margins=True,
        budget=allowance(budget),
    )
    ahead, run, margins, chances = found.prospect, found.prospect.projection, found.margins, found.risk
    assert margins
    text = str(statement(found, Voice(case.model, plan.first_year, plan.terms)))
    missing = np.full(plan.years, np.nan)
    return Management(
        verdict=Verdict(found.status, text, (*found.dangers, *found.cautions, *found.gaps)),
        years=np.arange(plan.years),
        first_year=plan.first_year,
        **{key: run.yearly.get(key, missing) for key in ("stock", "catch", "effort", "profit")},
        limit=ahead.limit,
        bmsy=ahead.bmsy,
        collapse_year=None if run.collapse_time is None else int(run.collapse_time),
        present_value=None if run.present_values is None else float(run.present_values.sum()),
        risk=Risk(chances.below, chances.collapsed, chances.replicates, chances.failed) if chances else None,
        margins=_tipping_points(margins, case.model),
        undecided_margins=tuple(name.removeprefix(SETTING) for name in margins.undecided),
        largest_loss_today=0.0 if margins.fate.collapses else margins.loss_today,
        largest_loss_once_settled=margins.loss_once_settled,
        partial=found.partial,
    )
