"""One future of a fishery under its policy, with no chance in it, and what each lever does on the way."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.arrays import Bools, Floats
from engine.fishery.policy import years as kernel
from engine.fishery.policy.levers import DISCOUNT, MOST_YEARS, whole_number
from engine.fishery.schedule import Case, Runs, Schedule
from engine.model.evaluation import evaluate

_MONTHS = 12

Effect = Literal[
    "idle",  # in force, but the fleet would do the same without it
    "binds",
    "slowed",  # the rule binds, at a catch set by its limit on yearly change
    "short",  # a quota that is always taken, but cannot be
]


@dataclass(frozen=True)
class Spell:
    """Whole years, from the start of `first` to the start of `end`, in which a lever has one effect."""

    lever: str
    effect: Effect
    first: int
    end: int


@dataclass(frozen=True)
class Projection:
    times: Floats
    states: Floats  # (times, n)
    yearly: Mapping[str, Floats]  # the mean stock, and sums of catch, effort, profit and public revenue
    rule_catch: Floats  # what the rule allows each year; infinite where there is none
    spells: tuple[Spell, ...]
    collapse_time: float | None
    years_done: int  # fewer than asked if the solver failed or the states grew without bound
    present_values: Floats | None = None  # of each year's profit and public revenue, if the model has any


def project(case: Case, years: int, discount: float = DISCOUNT.value) -> Projection:
    schedule = Schedule(case, whole_number(years, "years", 1, MOST_YEARS), _MONTHS, 1e-9, discount)
    runs, path = schedule.run_without_chance()
    values = schedule.present_values(runs)
    collapse, done = runs.endings[0]
    yearly = {key: totals[0] for key, totals in schedule.totals(runs).items()}
    return Projection(
        times=np.append(0.0, schedule.ends),
        states=path[:, : len(case.model.states)].copy(),
        yearly=yearly,
        rule_catch=runs.years[0, :, kernel.RULE_CATCH].copy(),
        spells=_spells(schedule, runs, path, int(done)),
        collapse_time=None if math.isnan(collapse) else float(collapse),
        years_done=int(done),
        present_values=None if values is None else values[0],
    )


def project_each(cases: Sequence[Case], years: int) -> tuple[Projection, ...]:
    return tuple(project(case, years) for case in cases)


def _effects(schedule: Schedule, runs: Runs, path: Floats) -> dict[str, dict[Effect, Bools]]:
    """For each catch or effort limit, the stretches in which it has each effect, the weakest first."""
    equations, table = schedule.equations, schedule.plan.stretches
    year = table[:, kernel.YEAR].astype(int)
    quota, ruled = table[:, kernel.QUOTA], runs.years[0, year, kernel.RULE_CATCH]
    allowed = np.minimum(quota, ruled) * table[:, kernel.PACE]
    at = {**schedule.values, **dict(zip(schedule.model.state_names, path[:-1].T, strict=False))}
    at |= {equations.names[key]: level for key, level in schedule.levels.items()}
    limiting = short = np.zeros(len(year), dtype=bool)
    if "allowed" in equations.names:
        at[equations.names["allowed"]] = allowed
        if equations.fleet == "staged":
            short = (path[1:, schedule.case.policy.stage] <= 0) & (allowed > 0)
            limiting = ~short
        else:
            limiting = evaluate(schedule.model, equations.series["possible"], at) > allowed
            short = schedule.imposed & ~limiting & (allowed > 0)
    effects: dict[str, dict[Effect, Bools]] = {
        "quota": {"binds": limiting & (quota <= ruled), "short": short & (quota <= ruled)},
        "rule": {
            "binds": limiting & (ruled < quota),
            "slowed": limiting & (ruled < quota) & (runs.years[0, year, kernel.RULE_SLOWED] > 0),
            "short": short & (ruled < quota),
        },
    }
    effects["overrun"] = {"binds": limiting}
    effects["delay"] = {"binds": schedule.in_force("rule")}
    if "bad_years" in schedule.case.policy:
        effects["bad_years"] = {"binds": schedule.bad_years()}
    if "cap" in schedule.levels:
        effort, cap = at[equations.roles.effort], schedule.levels["cap"]
        if equations.fleet == "fixed":
            binds = np.where(schedule.imposed, short, (effort > cap) & ~limiting)
        else:
            binds = path[1:, schedule.plan.effort] >= 0.995 * cap
        effects["cap"] = {"binds": binds}
    return effects


def _spells(schedule: Schedule, runs: Runs, path: Floats, done: int) -> tuple[Spell, ...]:
    effects, spells = _effects(schedule, runs, path), []
    year = schedule.plan.stretches[:, kernel.YEAR].astype(int)
    for lever, first in schedule.case.policy.starts.items():
        each_year: list[Effect] = ["idle" if lever in effects else "binds"] * schedule.years
        for effect, stretches in effects.get(lever, {}).items():
            for index in np.unique(year[stretches]):
                each_year[index] = effect
        last = min(done, first + 1) if lever == "loss" else done
        for end in range(first + 1, last + 1):
            if end == last or each_year[end] != each_year[first]:
                spells.append(Spell(lever, each_year[first], first, end))
                first = end
    return tuple(spell for spell in spells if (spell.lever, spell.effect) != ("bad_years", "idle"))


def kobe_path(stock: Floats, catch: Floats, msy_stock: float, msy_catch: float) -> tuple[Floats, Floats]:
    """B/Bmsy and F/Fmsy, where F is a year's catch over its mean stock."""
    with np.errstate(all="ignore"):
        return stock / msy_stock, np.where(stock > 0, catch / stock, math.nan) / (msy_catch / msy_stock)
