"""The level of a lever that meets a goal."""

from dataclasses import dataclass
from typing import Any

from bionomic.inputs import SECONDS, Values, allowance, number
from bionomic.isolation import own_engine
from bionomic.models import ModelSource
from bionomic.results import Result
from bionomic.scenarios import Table, managed_fishery
from bionomic.wording.tables import cell_text, table
from engine.arrays import Floats
from engine.errors import InputError


@dataclass(frozen=True)
class Matrix(Result):
    """The Kobe II strategy matrix. Each table has a row for each level and a column for each year."""

    levels: tuple[float, ...]
    years: tuple[int, ...]
    stock: Floats  # the chance of B at or above BMSY
    fishing: Floats  # of F at or below FMSY
    both: Floats


@dataclass(frozen=True, repr=False)
class Advice(Result):
    """`level` is None if no level meets the goal, or if the search did not finish."""

    goal: str
    lever: str
    finding: str  # met, met-anyway, not-met or unfinished
    text: str
    level: float | None
    chance: (
        float | None
    )  # reached at the level, or at the closest one; for a risk, of staying above the limit
    chance_error: float  # half the width of its 95% interval
    level_range: tuple[float, float] | None
    safe_level: float | None  # meets the goal with the sampling error against it
    objective: float | None
    collapse: float | None  # its chance at the safe level, over all the years
    closest: float | None
    earliest_year: int | None  # with no fishing at all
    policy: dict[str, Any] | None  # the whole policy at the safe level, as `manage` takes it
    futures: int
    matrix: Matrix | None
    partial: bool

    def __repr__(self) -> str:
        parts = [cell_text(self.text)]
        if self.matrix:
            rows = [
                [level, *row]
                for level, row in zip(self.matrix.levels, self.matrix.both.tolist(), strict=True)
            ]
            parts += ["The chance of B at or above BMSY and F at or below FMSY, by level and year:"]
            parts += [table([self.lever, *map(str, self.matrix.years)], rows)]
        return "\n\n".join(parts)


def _year(year: float | None, first_year: int | None) -> float | None:
    from engine.scenario.settings import EARLIEST_YEAR

    if year is None or number(year, "year") < EARLIEST_YEAR:
        return year
    if first_year is None:
        raise InputError(
            "The scenario has no calendar, so give the goal's year as a number of years from now."
        )
    return year - first_year


@own_engine()
def advise(
    source: ModelSource,
    parameters: Values | None = None,
    *,
    lever: str | None = None,
    goal: str | None = None,
    rebuild_by: float | None = None,
    from_year: float | None = None,
    chance: float | None = None,
    max_risk: float | None = None,
    matrix: bool = False,
    preset: str | None = None,
    start: Values | None = None,
    policy: Table | None = None,
    years: int | None = None,
    discount: float | None = None,
    risk: Table | None = None,
    first_year: int | None = None,
    budget: float = SECONDS,
) -> Advice:
    """`goal` is rebuild, risk, catch, value, fleet or losses. The fishery is given as for `manage`."""
    fishery = managed_fishery(
        source, parameters, preset=preset, start=start, policy=policy,
        years=years, discount=discount, risk=risk, first_year=first_year,
    )  # fmt: skip
    from bionomic.wording.advice import GUIDANCE, advice_text, advised_level
    from bionomic.wording.terms import setting_units
    from bionomic.wording.verdict import Voice
    from engine.fishery import advice, strategies
    from engine.fishery.goals.goal import goal_from_table
    from engine.fishery.policy import SETTINGS, policy_to_table

    case, plan, allowed = fishery.case, fishery.settings, allowance(budget)
    kind = goal or ("rebuild" if rebuild_by is not None else plan.goal.kind if plan.goal else None)
    if (from_year if kind == "rebuild" else rebuild_by) is not None:
        raise InputError("Rebuilding takes the year to rebuild by, and the other goals the year to begin.")
    stored = vars(plan.goal) if plan.goal and plan.goal.kind == kind else {}
    year = _year(rebuild_by if kind == "rebuild" else from_year, plan.first_year)
    given = {"kind": kind, "lever": lever, "year": year, "chance": chance, "risk": max_risk}
    wanted = goal_from_table(
        case.model, stored | {key: value for key, value in given.items() if value is not None}
    )
    if wanted is None:
        raise InputError("State a goal, such as a year to rebuild by.")
    futures = (plan.years, plan.chance, fishery.fit)
    found = advice.advise(case, wanted, *futures, discount=plan.discount, budget=allowed)
    kobe = (
        strategies.strategy_matrix(case, wanted, *futures, near=found.level, budget=allowed)
        if matrix
        else None
    )
    setting, level = SETTINGS[wanted.lever][0].name, advised_level(found)
    unit = setting_units(case.model, case.parameters, plan.terms)[setting]
    levers = policy_to_table(case.policy) | {
        wanted.lever: {**found.entry, setting: level},
        "stage": found.stage,
    }
    return Advice._of(
        found,
        goal=wanted.kind,
        lever=wanted.lever,
        text=f"{advice_text(found, unit, Voice(case.model, plan.first_year, plan.terms))} {GUIDANCE}",
        policy=None if level is None else levers,
        matrix=Matrix._of(kobe) if kobe and not kobe.partial else None,
        partial=found.partial or bool(kobe and kobe.partial),
    )
