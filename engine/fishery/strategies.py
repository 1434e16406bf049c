"""Strategies side by side: the Kobe II matrix of one lever, and the trade-offs among them all."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.fishery.goals.dial import Dial
from engine.fishery.goals.goal import Goal, levers_for
from engine.fishery.goals.trials import Futures, Unfinished, own_references, yearly_room
from engine.fishery.policy.levers import DISCOUNT, MOST_YEARS, PRESSURES
from engine.fishery.risk import JointDraws, Uncertainty
from engine.fishery.roles import unfished_stock
from engine.fishery.schedule import Case

_ROWS, _COLUMNS = 9, 10
_TRADE_OFF_FUTURES = 100
_LEVELS, _REFINEMENTS = 6, 3
_TRIGGERS = (
    (0.3, 0.1),
    (0.5, 0.2),
    (0.7, 0.3),
)  # of control rules, with their closures, as shares of the unfished


@dataclass(frozen=True)
class StrategyMatrix:
    """Tables are shaped (levels, years). B is the stock as a year begins; F is catch over mean stock."""

    lever: str
    levels: tuple[float, ...] = ()
    years: tuple[int, ...] = ()
    stock: Floats = field(default_factory=lambda: np.empty((0, 0)))  # the chance of B at or above BMSY
    fishing: Floats = field(default_factory=lambda: np.empty((0, 0)))  # of F at or below FMSY
    both: Floats = field(default_factory=lambda: np.empty((0, 0)))
    futures: int = 0
    partial: bool = False


@dataclass(frozen=True)
class Choice:
    """One lever alone, under the scenario's pressures. The status quo has no lever."""

    lever: str
    level: float
    entry: Mapping[str, float]  # for a policy's table
    stage: int
    risk: float  # of a stock below the limit, in the worst year that counts
    catch: float | None  # means over the futures
    present_value: float | None


@dataclass(frozen=True)
class TradeOffs:
    choices: tuple[Choice, ...]
    futures: int
    partial: bool = False


def _round_levels(dial: Dial, near: float | None) -> list[float]:
    """Round numbers over the lever's range, or over the part of it in which `near` is the middle."""
    low, high = sorted((dial.lenient, dial.strict))
    if near is not None and low < near:
        reach = min(near - low, abs(dial.strict - near) if dial.strict == high else math.inf)
        low, high = (near - reach, near + reach) if reach else (low, high)
    decade = 10.0 ** math.floor(math.log10((high - low) / _ROWS))
    step = next(size * decade for size in (1, 2, 2.5, 5, 10) if (high - low) / (size * decade) <= _ROWS + 1)
    return [
        float(f"{k * step:.12g}")
        for k in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ]


def strategy_matrix(
    case: Case,
    goal: Goal,
    years: int,
    chance: Uncertainty,
    fit: JointDraws | None = None,
    *,
    near: float | None = None,
    budget: Budget | None = None,
) -> StrategyMatrix:
    """The Kobe II strategy matrix of the goal's lever, for levels about `near` and years about the goal's."""
    budget, dial = budget or Budget(), Dial.of(case, goal.lever)
    futures = Futures(years, chance, fit, DISCOUNT.value).of(dial.case)
    last = min(max(goal.year + 5, 20), max(years - 1, goal.year), MOST_YEARS - 1)
    step = math.ceil(last / _COLUMNS)
    shown = np.arange(goal.year % step or step, last + 1, step)
    levels, tables = _round_levels(dial, near), []
    with suppress(Unfinished):
        for index, level in enumerate(levels):
            ensemble = futures.run(dial.at(level), int(shown[-1]) + 1, budget)
            bmsy, fmsy = (each[:, None] for each in own_references(dial.case, ensemble))
            alive = ~(ensemble.collapse_times[:, None] <= shown + 1)
            large = alive & (ensemble.last_stock[:, shown - 1] >= bmsy)
            gentle = alive & (ensemble.yearly["catch"][:, shown] <= fmsy * ensemble.yearly["stock"][:, shown])
            tables.append([each.sum(axis=0) / futures.count for each in (large, gentle, large & gentle)])
            budget.report((index + 1) / len(levels))
        stock, fishing, both = np.moveaxis(np.array(tables), 1, 0)
        return StrategyMatrix(
            goal.lever, tuple(levels), tuple(shown.tolist()), stock, fishing, both, futures.count
        )
    return StrategyMatrix(goal.lever, partial=True)


def _dials(world: Case) -> list[Dial]:
    """Each lever that the model can take, and the control rule in several shapes."""
    dials, unfished = [], unfished_stock(world.model, world.parameters)
    for lever in levers_for(world.model):
        dial = Dial.of(world, lever)
        for trigger, limit in _TRIGGERS if lever == "rule" else ():
            shape = {
                "rule_trigger": float(f"{trigger * unfished:.3g}"),
                "rule_limit": float(f"{limit * unfished:.3g}"),
            }
            policy = replace(dial.case.policy, values={**dial.case.policy.values, **shape})
            dials.append(replace(dial, case=replace(dial.case, policy=policy)))
        dials += [] if lever == "rule" else [dial]
    return dials


def trade_offs(
    case: Case,
    years: int,
    chance: Uncertainty,
    fit: JointDraws | None = None,
    *,
    first_year: int = 0,
    discount: float = DISCOUNT.value,
    budget: Budget | None = None,
) -> TradeOffs:
    """Each lever over its range, more finely where its results change most. Risk counts from `first_year`."""
    budget, futures = budget or Budget(), Futures(years, chance, fit, discount)
    world = replace(case, policy=case.policy.only(*PRESSURES))
    count, choices = min(futures.count, _TRADE_OFF_FUTURES), list[Choice]()

    def tried(dial: Dial | None, place: float) -> Choice:
        level = float(f"{dial.level(place):.3g}") if dial else 0.0
        fishery = dial.at(level) if dial else world
        ensemble = futures.run(fishery, years, budget, count)
        room = yearly_room(fishery, Goal("risk", ""), ensemble)[:, min(first_year, years - 1) :]
        catch, values, whole = ensemble.yearly.get("catch"), ensemble.present_values, len(ensemble.limits) > 0
        return Choice(
            lever=dial.lever if dial else "",
            level=level,
            entry=dial.entry(level) if dial else {},
            stage=fishery.policy.stage,
            risk=float((room < 0).mean(axis=0).max()),
            catch=float(catch.mean()) if catch is not None and whole else None,
            present_value=float(values.sum(axis=1).mean()) if values is not None and whole else None,
        )

    with suppress(Unfinished):
        choices.append(tried(None, 0))
        dials = _dials(world)
        for done, dial in enumerate(dials):
            found = {place: tried(dial, place) for place in ((np.arange(_LEVELS) + 0.7) / _LEVELS).tolist()}
            for _ in range(_REFINEMENTS):
                middle = _widest_gap(found)
                found[middle] = tried(dial, middle)
            choices += [found[place] for place in sorted(found)]
            budget.report((done + 1) / len(dials), TradeOffs(tuple(choices), count))
        return TradeOffs(tuple(choices), count)
    return TradeOffs(tuple(choices), count, partial=True)


def _widest_gap(found: Mapping[float, Choice]) -> float:
    """The middle of the two neighbours that differ most, in catch and in the risks that are worth a look."""
    places = sorted(found)
    catches = np.array([found[place].catch or 0.0 for place in places])
    risks = np.array([min(found[place].risk, 0.3) for place in places])
    middles = (catches[1:] + catches[:-1]) / (2 * catches.max() or 1.0)
    gaps = (
        np.hypot(np.diff(catches) / (catches.max() or 1.0), np.diff(risks) / 0.3)
        * middles
        * np.diff(places) ** 0.5
    )
    return (places[int(gaps.argmax())] + places[int(gaps.argmax()) + 1]) / 2


def undominated(choices: tuple[Choice, ...], measure: str) -> list[Choice]:
    """Those that no other beats on both `measure` and risk, the least risky first."""
    front: list[Choice] = []
    known = [choice for choice in choices if getattr(choice, measure) is not None]
    for choice in sorted(known, key=lambda each: (each.risk, -getattr(each, measure))):
        if not front or getattr(choice, measure) > getattr(front[-1], measure):
            front.append(choice)
    return front
