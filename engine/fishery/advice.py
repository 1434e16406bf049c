"""From a goal to the level of a lever, and what it costs to wait."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from engine.budget import Budget
from engine.errors import InputError
from engine.fishery.goals.dial import Dial
from engine.fishery.goals.goal import Goal
from engine.fishery.goals.search import MAXIMISED, LevelSearch
from engine.fishery.goals.trials import Futures, Unfinished, sampling_error, try_case, yearly_room
from engine.fishery.policy.levers import DISCOUNT, MOST_YEARS
from engine.fishery.risk import JointDraws, Uncertainty
from engine.fishery.schedule import Case

WAITS = (1, 3, 5)
_WAITING_FUTURES = 200

Finding = Literal[
    "met",
    "met-anyway",  # even the most lenient level meets it, and so does the fishery without the lever
    "not-met",
    "unfinished",
]


@dataclass(frozen=True)
class Advice:
    """A chance is of doing what the goal asks, in its worst year."""

    goal: Goal
    finding: Finding
    level: float | None = None
    chance: float | None = None  # at the level, or at the closest one
    chance_error: float = 0.0  # half the width of its 95% interval
    level_range: tuple[float, float] | None = None  # the level's 95% interval, from sampling alone
    safe_level: float | None = None  # meets the goal with the sampling error against it; None if none does
    objective: float | None = None  # the mean catch, present value or effort that was maximised
    closest: float | None = None  # if no level meets the goal
    earliest_year: int | None = None  # for which the goal could then be met, with no fishing at all
    entry: Mapping[str, float] = field(
        default_factory=dict
    )  # the lever's other settings, for a policy's table
    stage: int = 0
    futures: int = 0
    collapse: float | None = (
        None  # its chance at the safe level over all the years, which the goal may ignore
    )

    @property
    def partial(self) -> bool:
        return self.finding == "unfinished"


@dataclass(frozen=True)
class Wait:
    """Means over the futures. All are None if no level meets the goal after that long."""

    years: int
    level: float | None = None
    catch: float | None = None  # a year, over the whole horizon
    present_value: float | None = None


@dataclass(frozen=True)
class Waiting:
    waits: tuple[Wait, ...] = ()  # the first is for no wait
    last_year: int | None = None  # in which the lever can begin and still meet the goal
    open_ended: bool = False  # the goal is met however late it begins
    partial: bool = False


def _checked(goal: Goal, years: int) -> Goal:
    if goal.kind != "rebuild" and goal.year >= years:
        raise InputError("The goal begins after the years shown. Look further ahead, or begin sooner.")
    return goal


def advise(
    case: Case,
    goal: Goal,
    years: int,
    chance: Uncertainty,
    fit: JointDraws | None = None,
    *,
    discount: float = DISCOUNT.value,
    budget: Budget | None = None,
) -> Advice:
    """The most lenient level that meets the goal, or the best one. The other levers stay as they are."""
    futures, dial = Futures(years, chance, fit, discount), Dial.of(case, goal.lever)
    with suppress(Unfinished):
        return _advice(LevelSearch(dial, _checked(goal, years), futures, budget or Budget()))
    return Advice(goal, "unfinished")


def _advice(search: LevelSearch) -> Advice:
    place, dial, goal = search.solve(), search.dial, search.goal
    reached = search.trial(search.closest() if place is None else place)
    finding: Finding = "not-met" if place is None else "met"
    if place == 0 and goal.kind not in MAXIMISED:
        unmanaged = try_case(dial.without(), goal, search.futures, search.budget)
        finding = "met-anyway" if unmanaged.slack(goal.needed) >= 0 else finding
    level_range, safe = (None, None) if place is None else _sampling_range(search, place)
    return Advice(
        goal=goal,
        finding=finding,
        level=None if place is None else dial.level(place),
        chance=reached.chance,
        chance_error=sampling_error(reached.chance, search.count),
        level_range=level_range,
        safe_level=safe,
        objective=reached.objective if place is not None and goal.kind in MAXIMISED else None,
        closest=dial.level(search.closest()) if place is None else None,
        earliest_year=_earliest_year(search) if place is None else None,
        entry=dial.entry(0.0),
        stage=dial.case.policy.stage,
        futures=search.count,
        collapse=None
        if place is None
        else _collapse_chance(search, dial.level(place) if safe is None else safe),
    )


def _sampling_range(search: LevelSearch, place: float) -> tuple[tuple[float, float] | None, float | None]:
    """By inverting the interval on the chance. A level well inside the goal has no edge to be unsure of."""
    needed, level = search.goal.needed, search.dial.level(place)
    error = sampling_error(needed, search.count)
    if search.trial(place).slack(needed + error) >= 0:
        return None, level
    safe, bold = search.nearest_edge(place, needed + error), search.nearest_edge(place, needed - error)
    if safe is None or bold is None:
        return None, None
    low, high = sorted((search.dial.level(safe), search.dial.level(bold)))
    return (low, high), search.dial.level(safe)


def _collapse_chance(search: LevelSearch, level: float) -> float:
    ensemble = search.futures.run(search.dial.at(level), search.futures.years, search.budget)
    return float(np.isfinite(ensemble.collapse_times).sum() + ensemble.failed) / search.count


def _earliest_year(search: LevelSearch) -> int | None:
    closed, goal = search.dial.closed(), search.goal
    if closed is None or goal.kind == "losses":
        return None
    rebuild = goal.kind == "rebuild"
    for years in (
        (max(search.futures.years, goal.year + 20), MOST_YEARS) if rebuild else (search.futures.years,)
    ):
        ensemble = search.futures.run(closed, min(years, MOST_YEARS), search.budget)
        meets = (yearly_room(closed, goal, ensemble) >= 0).mean(axis=0) >= goal.needed - 1e-9
        if not rebuild:
            meets = np.logical_and.accumulate(meets[::-1])[::-1]
        if meets.any():
            return int(meets.argmax()) + rebuild
    return None


def cost_of_waiting(
    case: Case,
    goal: Goal,
    years: int,
    chance: Uncertainty,
    fit: JointDraws | None = None,
    *,
    discount: float = DISCOUNT.value,
    budget: Budget | None = None,
) -> Waiting:
    """The lever begins one, three or five years later, and until then the fishery goes on without it."""
    budget, futures, dial = (
        budget or Budget(),
        Futures(years, chance, fit, discount),
        Dial.of(case, goal.lever),
    )
    first, end = dial.case.policy.starts[goal.lever], goal.year if goal.kind == "rebuild" else years
    _checked(goal, years)

    def search(wait: int) -> LevelSearch:
        return LevelSearch(dial.later(wait), goal, futures, budget.silent())

    def priced(wait: int) -> Wait:
        budget.report(wait / (2 * WAITS[-1]))
        found = search(wait) if first + wait < MOST_YEARS else None
        if found is None or (place := found.solve()) is None:
            return Wait(wait)
        level = found.dial.level(place)
        ensemble = found.futures.run(found.dial.at(level), years, budget, _WAITING_FUTURES)
        catch, values = ensemble.yearly.get("catch"), ensemble.present_values
        return Wait(
            wait,
            level,
            float(catch.mean()) if catch is not None and len(catch) else None,
            float(values.sum(axis=1).mean()) if values is not None and len(values) else None,
        )

    with suppress(Unfinished):
        waits = tuple(map(priced, (0, *WAITS)))
        possible = [wait.years for wait in waits if wait.level is not None]
        if not possible:
            return Waiting(waits)
        if try_case(dial.without(), goal, futures.of(dial.case), budget).slack(goal.needed) >= 0:
            return Waiting(waits, None, open_ended=True)
        low = max(possible)
        high = min((wait.years for wait in waits if wait.years > low), default=max(end - first, low + 1))
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if search(middle).can_be_met() else (low, middle)
        return Waiting(waits, first + low)
    return Waiting(partial=True)
