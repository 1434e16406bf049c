"""The kernel that runs fisheries through the years, acting on each between stretches of integration."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.dynamics.integrate.coordinates import to_flow
from engine.dynamics.integrate.dense import interpolate, turning_point
from engine.dynamics.integrate.iteration import apply_map
from engine.dynamics.integrate.state import (
    LAST_STEP,
    STEPS,
    TIME,
    Stepper,
    largest_share,
    new_stepper,
    refresh,
)
from engine.dynamics.integrate.stepper import advance, restart
from engine.jit import kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import DEEP, FREE, ZERO

# Columns of Plan.stretches. A stretch is a part of a year in which no lever changes.
END, YEAR, SHOCK, SURVIVAL, LEAST_EFFORT, MOST_EFFORT, QUOTA, PACE, LEVELS = range(9)
# Entries of Plan.rule.
FIRST_YEAR, RATE, TRIGGER, LIMIT, CHANGE, WAIVED, LAG_FROM, LAG = range(8)
# Columns of a run's yearly results. From TOTALS on stand the year's integrals.
LAST_STOCK, RULE_CATCH, RULE_SLOWED, SURVEYED, TOTALS = range(5)
# Entries of a run's ending.
COLLAPSE_TIME, YEARS_DONE = range(2)

_STEPS_A_YEAR = 4000


class Plan(NamedTuple):
    """What all runs share. An index is -1 where the model has no such part."""

    stretches: Floats
    scheduled: Ints  # the parameters that the columns from LEVELS on give
    rule: Floats
    struck: Ints  # the states that a sudden loss takes from
    stock: int
    effort: int
    first_total: int  # the states from here on add up over a year
    allowed: int  # parameters
    noise: int
    tolerance: float


@subroutine
def _size(system: System, s: Stepper, i: int) -> float:
    if system.kinds[i] == FREE or (system.discrete and s.y[i] >= 0):
        return s.y[i]
    return math.exp(s.y[i])


@subroutine
def _set_size(system: System, s: Stepper, i: int, size: float) -> None:
    logarithmic = not system.discrete and system.kinds[i] != FREE
    s.held[i] = logarithmic and size <= 0
    s.y[i] = ZERO if s.held[i] else math.log(size) if logarithmic else size


@subroutine
def _intervene(system: System, s: Stepper, plan: Plan, stretch: Floats) -> None:
    for k in range(len(plan.scheduled)):
        s.parameters[plan.scheduled[k]] = stretch[LEVELS + k]
    for i in plan.struck:
        logarithmic = system.kinds[i] != FREE and (not system.discrete or s.y[i] < -DEEP)
        if 0 < stretch[SURVIVAL] < 1 and logarithmic:
            s.y[i] += math.log(stretch[SURVIVAL])  # its size may be below the smallest float
        elif stretch[SURVIVAL] < 1:
            _set_size(system, s, i, _size(system, s, i) * stretch[SURVIVAL])
    if plan.effort >= 0:
        effort = _size(system, s, plan.effort)
        if effort < stretch[LEAST_EFFORT] or effort > stretch[MOST_EFFORT]:
            _set_size(system, s, plan.effort, min(max(effort, stretch[LEAST_EFFORT]), stretch[MOST_EFFORT]))


@subroutine
def _decide(rule: Floats, estimate: float, last_estimate: float, last_catch: float, out: Floats) -> None:
    """The hockey stick. Its limit on change applies to neither a first year, a closure nor a reopening."""
    ramp = (estimate - rule[LIMIT]) / (rule[TRIGGER] - rule[LIMIT]) if estimate < rule[TRIGGER] else 1.0
    catch = rule[RATE] * estimate * max(0.0, ramp)
    out[RULE_CATCH] = catch
    waived = rule[WAIVED] > 0 and min(estimate, last_estimate) < rule[TRIGGER]
    if rule[CHANGE] > 0 and last_catch > 0 and catch > 0 and not waived:
        out[RULE_CATCH] = min(max(catch, last_catch * (1 - rule[CHANGE])), last_catch * (1 + rule[CHANGE]))
    out[RULE_SLOWED] = out[RULE_CATCH] != catch


@subroutine
def _flow(system: System, s: Stepper, stock: int, end: float, floor: float, ending: Floats) -> bool:
    refresh(system, s)
    logarithmic = system.kinds[stock] != FREE
    level, near = (math.log(floor), math.log(50 * floor)) if logarithmic else (floor, 50 * floor)
    while s.clock[TIME] < end:
        if not advance(system, s, end) or s.clock[STEPS] > _STEPS_A_YEAR * (end + 5):
            return False
        if ending[COLLAPSE_TIME] != ending[COLLAPSE_TIME] and s.y[stock] < near:
            dips = s.y[stock] >= level and s.stages[0, stock] < 0 < s.rate[stock]
            fraction = turning_point(system, s, stock) if dips else 1.0
            if interpolate(system, s, stock, fraction) < level:
                ending[COLLAPSE_TIME] = s.clock[TIME] - (1 - fraction) * s.clock[LAST_STEP]
    return largest_share(system, s) < 200


@subroutine
def _run(
    system: System,
    s: Stepper,
    plan: Plan,
    shocks: Floats,
    errors: Floats,
    floor: float,
    years: Floats,
    ending: Floats,
    path: Floats,
) -> None:
    estimate, allowed, count = 0.0, math.inf, len(plan.stretches)
    for k in range(count):
        stretch = plan.stretches[k]
        year = int(stretch[YEAR])
        _intervene(system, s, plan, stretch)
        began = plan.stretches[k - 1, END] if k else 0.0
        if began == year:
            for i in range(plan.first_total, len(s.y)):
                s.y[i] = 0.0
            years[year, RULE_CATCH], years[year, RULE_SLOWED] = math.inf, 0.0
            years[year, SURVEYED] = _size(system, s, plan.stock)
            if year >= plan.rule[FIRST_YEAR]:
                survey = max(0, year - int(plan.rule[LAG])) if year >= plan.rule[LAG_FROM] else year
                last, estimate = estimate, years[survey, SURVEYED] * errors[year]
                _decide(plan.rule, estimate, last, allowed if allowed < math.inf else 0.0, years[year])
                allowed = years[year, RULE_CATCH]
        if plan.allowed >= 0:
            s.parameters[plan.allowed] = min(stretch[QUOTA], allowed) * stretch[PACE]
        if plan.noise >= 0:
            s.parameters[plan.noise] = shocks[int(stretch[SHOCK])]
        if ending[COLLAPSE_TIME] != ending[COLLAPSE_TIME] and _size(system, s, plan.stock) < floor:
            ending[COLLAPSE_TIME] = began
        for i in range(path.shape[1] if len(path) else 0):
            path[k, i] = _size(system, s, i)
        if system.discrete:
            copy(s.y, s.before)
            if not apply_map(system, s.parameters, s.before, s.y):
                return
        elif not _flow(system, s, plan.stock, stretch[END], floor, ending):
            return
        if stretch[END] == year + 1:
            years[year, LAST_STOCK] = _size(system, s, plan.stock)
            copy(s.y[plan.first_total :], years[year, TOTALS:])
            ending[YEARS_DONE] = year + 1
    if ending[COLLAPSE_TIME] != ending[COLLAPSE_TIME] and _size(system, s, plan.stock) < floor:
        ending[COLLAPSE_TIME] = plan.stretches[count - 1, END]
    for i in range(path.shape[1] if len(path) else 0):
        path[count, i] = _size(system, s, i)


@kernel
def run_years(
    system: System,
    plan: Plan,
    parameters: Floats,
    starts: Floats,
    shocks: Floats,
    errors: Floats,
    floors: Floats,
    years: Floats,
    endings: Floats,
    path: Floats,
) -> None:
    """One run for each row. `years` and `path` must come filled with NaN.

    `path` has no rows, or takes the states as each stretch of the last run begins, and at its end.
    """
    s = new_stepper(system, parameters[0], 0, 0)
    start = np.zeros(starts.shape[1])
    for row in range(len(parameters)):
        copy(parameters[row], s.parameters)
        if system.discrete:
            copy(starts[row], s.y)
        else:
            to_flow(system, starts[row], start)
            restart(system, s, start, plan.tolerance)
        endings[row, COLLAPSE_TIME], endings[row, YEARS_DONE] = math.nan, 0.0
        _run(system, s, plan, shocks[row], errors[row], floors[row], years[row], endings[row], path)
