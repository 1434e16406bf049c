"""Where a fishery ends up under its policy as set, however long that takes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.dynamics.attractors import limit_sets
from engine.dynamics.attractors.outcomes import UNDETERMINED_OUTCOME, collapse_floor, name_outcome
from engine.dynamics.equilibria import find_equilibria
from engine.dynamics.fates import find_fate
from engine.dynamics.results import Fate, Outcome
from engine.fishery.policy import years as kernel
from engine.fishery.roles import roles_of
from engine.fishery.schedule import Case, Schedule
from engine.fishery.transform import (
    apply_policy,
    last_change,
    repeats_each_year,
    repeats_yearly,
    seasonal_levers,
    varies_in_time,
)
from engine.model.schema import Model
from engine.model.seasons import period_of

LENGTHS = (160, 640, 2560)  # years after the last change, each tried if the one before decides nothing
_MOST_CREEP = 1e6  # a larger multiple of catchability means nothing, and strains the integrator
_TOLERANCE = 1e-8
_PARTS = 24  # of a year with seasons, for its trough
# The stock's range over a run's last quarter, as a share of its size, and that range over the one before.
_STILL, _NEARLY_STILL, _CONVERGING, _SHRINKING = 1e-6, 1e-3, 0.2, 0.9
_RARE, _GONE = 1e-2, 1e-9  # shares of a state's typical size


@dataclass(frozen=True)
class LongRun:
    """Under a policy that varies in time, `fate` has no equilibrium or cycle, and a state that repeats each
    year is steady. It `collapses` if the stock does so at any time from today."""

    fate: Fate
    stock: tuple[float, float] | None = None  # the lowest and the highest in the end, if known
    state: tuple[float, ...] = ()  # from which the long-run model takes over
    # With seasons, `stock` is of yearly means, and this is its lowest and its highest at any moment.
    seasons: tuple[float, float] | None = None

    @property
    def trough(self) -> float | None:
        return self.seasons[0] if self.seasons else self.stock[0] if self.stock else None


class LongerRun(NamedTuple):
    stock: Floats  # each year's mean, as far as the run got
    states: Floats  # at the start of each of those years, and at the end
    scale: Floats
    collapse_time: float | None
    whole: bool
    times: Floats  # at which each stretch of a year begins
    path: Floats  # and the states then


def has_seasons(case: Case) -> bool:
    return bool(case.model.period or seasonal_levers(case.model, case.policy))


def run_longer(case: Case, years: int, parts: int = 1) -> LongerRun:
    """The run without chance, year by year, for any number of years."""
    schedule, count = Schedule(case, years, parts, _TOLERANCE), len(case.model.states)
    runs, path = schedule.run_without_chance()
    collapse, done = runs.endings[0, kernel.COLLAPSE_TIME], int(runs.endings[0, kernel.YEARS_DONE])
    return LongerRun(
        stock=schedule.totals(runs)["stock"][0, :done],
        states=path[np.append(schedule.begins % 1 == 0, True)][: done + 1, :count],
        scale=schedule.typical_sizes()[:count],
        collapse_time=None if math.isnan(collapse) else float(collapse),
        whole=done == years,
        times=np.append(schedule.begins, years),
        path=path[:, :count],
    )


def lengths(case: Case) -> list[int]:
    """Ever longer runs, in years from today."""
    creep = abs(math.log1p(case.policy.values.get("creep", 0.0)))
    most = math.ceil(math.log(_MOST_CREEP) / creep) if creep else LENGTHS[-1]
    least = 8 * int(case.policy.values.get("bad_every", 0))  # so that each quarter has its bad years
    return sorted({last_change(case.policy) + min(max(length, least), most) for length in LENGTHS})


def long_run(
    case: Case, *, patient: bool = True, solve_cycle: bool = True, fate: Fate | None = None
) -> LongRun:
    """The years are run until nothing changes any more, and the long-run model takes over from there.

    A policy that goes on varying is run for up to 2560 years more, or 160 unless `patient`. `fate` is
    that of the case's start, where the caller has found it already. It serves only without a policy.
    """
    # Running the years is much quicker than searching a period map for all its yearly cycles.
    yearly = case.model.period and repeats_each_year(case.model)
    if yearly or varies_in_time(case.model, case.policy):
        return _by_years(case, lengths(case), patient, _PARTS if solve_cycle and has_seasons(case) else 1)
    start, collapsed = case.start, False
    if case.policy:
        end = _next_period(case, last_change(case.policy))
        run = run_longer(case, math.ceil(end), 4 * _PARTS if case.model.period else 1)
        if not run.whole:
            return _cut_short(run)
        start, collapsed = _state_at(case, run, end), run.collapse_time is not None
    later = _handed_over(case, start, solve_cycle, None if case.policy else fate)
    return replace(later, fate=replace(later.fate, collapses=later.fate.collapses or collapsed))


def _next_period(case: Case, time: float) -> float:
    """The long-run model takes over as its seasons begin, which need not be with a year."""
    if repeats_each_year(case.model):
        return time
    period = period_of(case.model, case.parameters)
    return period * math.ceil(time / period - 1e-9)


def _state_at(case: Case, run: LongerRun, time: float) -> dict[str, float]:
    return _named(case.model, np.array([np.interp(time, run.times, each) for each in run.path.T]))


def _handed_over(
    case: Case, start: Mapping[str, float], solve_cycle: bool, fate: Fate | None = None
) -> LongRun:
    """Where the long-run model leads from `start`."""
    managed = apply_policy(case.model, case.parameters, case.policy, seasonal=True)
    fate = fate or find_fate(
        managed.model, managed.parameters, start, threshold=case.threshold, solve_cycle=solve_cycle
    )
    state = tuple(start.get(each.name, each.start) for each in case.model.states)
    return replace(from_fate(case.model, fate), state=state)


def from_fate(model: Model, fate: Fate) -> LongRun:
    if model.fishery is None:
        return LongRun(fate)
    stock = model.state_names.index(model.fishery.stock)
    if path := (fate.equilibrium and fate.equilibrium.year) or (fate.cycle and fate.cycle.years):
        count = round(fate.cycle.period) if fate.cycle else 1
        years = np.arange(len(path.times))[:-1].reshape(count, -1)
        areas = np.diff(path.times) * (path.states[1:, stock] + path.states[:-1, stock]) / 2
        means = areas[years].sum(axis=1) * count / path.times[-1]
        extremes = (path.minimum[stock], path.maximum[stock])
        return LongRun(fate, (float(means.min()), float(means.max())), seasons=extremes)
    if fate.equilibrium:
        return LongRun(fate, (fate.equilibrium.state[stock],) * 2)
    return LongRun(fate, (fate.cycle.minimum[stock], fate.cycle.maximum[stock]) if fate.cycle else None)


def _named(model: Model, state: Floats) -> dict[str, float]:
    """Rounding may have left a state a hair below zero."""
    sizes = zip(model.states, state.tolist(), strict=True)
    return {each.name: max(size, 0.0) if each.nonnegative else size for each, size in sizes}


def _cut_short(run: LongerRun) -> LongRun:
    if run.collapse_time is not None:
        return LongRun(Fate(Outcome("collapse"), collapses=True))
    return LongRun(Fate(UNDETERMINED_OUTCOME, reason="solver-failed"))


def _by_years(case: Case, tried: list[int], patient: bool, parts: int) -> LongRun:
    for length in tried if patient else tried[:1]:
        run = run_longer(case, length, parts)
        if run.collapse_time is not None or not run.whole:
            return _cut_short(run)
        quarter = max((length - last_change(case.policy)) // 4, 2)
        kind, absent = _pattern(run.stock, quarter, length == tried[-1]), _absent(case.model, run, quarter)
        last, end = run.stock[-quarter:], _next_period(case, length - quarter)
        state = tuple(_state_at(case, run, length if end == length - quarter else end).values())
        if case.policy.values.get("creep") and length < tried[-1]:
            continue  # a stock that is still today says nothing of what better gear will do
        if kind is None or absent is None:
            if has_seasons(case) and not varies_in_time(case.model, case.policy, seasonal=True):
                if patient and length >= LENGTHS[1]:
                    later = _handed_over(case, _approached(case, run, quarter), parts > 1)
                    if later.fate.outcome.kind != "undetermined":
                        return later
            elif averaged := _by_averaging(case, run, quarter, length, state):
                return averaged
            continue
        low = last[-1] < collapse_floor(case.model, case.parameters, case.threshold)[1]
        outcome = name_outcome(case.model, kind, absent, bool(low))
        ends = (last[-1], last[-1]) if kind == limit_sets.EQUILIBRIUM else (last.min(), last.max())
        fate = Fate(outcome, collapses=outcome.kind == "collapse")
        since = length - (1 if kind == limit_sets.EQUILIBRIUM else quarter)
        seasons = extremes_since(case, run, since) if parts > 1 else None
        return LongRun(fate, (float(ends[0]), float(ends[1])), state, seasons)
    # Even a stock that is still moving shows where it is bound.
    reached = (float(last.min()), float(last.max())) if patient else None
    return LongRun(Fate(UNDETERMINED_OUTCOME, reason="unsettled"), reached, state)


def _approached(case: Case, run: LongerRun, quarter: int) -> dict[str, float]:
    """The run's end; or the nearest yearly cycle, if that is stable and the run creeps straight to it."""
    managed = apply_policy(case.model, case.parameters, case.policy, seasonal=True)
    points = [each for each in find_equilibria(managed.model, managed.parameters) if each.feasible]
    late, end = run.states[-quarter:], run.states[-1]
    if points and not _goes_to_and_fro(run.stock[-quarter:]):
        nearest = min(points, key=lambda point: abs((point.state - end) / run.scale).max())
        if nearest.stable and (np.diff(abs((late - nearest.state) / run.scale).max(axis=1)) < 0).all():
            return _named(case.model, np.array(nearest.state))
    return _named(case.model, end)


def extremes_since(case: Case, run: LongerRun, time: float) -> tuple[float, float]:
    stock = run.path[run.times >= time, case.model.state_names.index(roles_of(case.model).stock)]
    return float(stock.min()), float(stock.max())


def _by_averaging(
    case: Case, run: LongerRun, quarter: int, length: int, state: tuple[float, ...]
) -> LongRun | None:
    """A slow change feels no yearly steps, so the long-run model can finish it, if it does the same."""
    if not repeats_yearly(case.policy):
        return None
    later = _handed_over(case, _named(case.model, np.array(state)), False)
    last, before, earlier = (run.stock[-(k + 1) * quarter :][:quarter] for k in range(3))
    ratio, earlier_ratio = (
        np.ptp(last) / (np.ptp(before) + 1e-300),
        np.ptp(before) / (np.ptp(earlier) + 1e-300),
    )
    if later.fate.outcome.kind == "undetermined":
        return None
    if not _goes_to_and_fro(last):
        heading = (0.0 if later.fate.collapses else later.stock[0] if later.stock else math.nan) - last[-1]
        agrees = heading * (last[-1] - last[0]) > 0 or abs(heading) < _NEARLY_STILL * last[-1]
        return later if agrees and length >= LENGTHS[1] else None
    if later.fate.collapses:
        return None
    if later.fate.equilibrium:
        # Swings that shrink toward a cycle, and not to nothing, do so ever more slowly.
        return later if ratio < _SHRINKING and ratio < 1.05 * earlier_ratio else None
    return replace(later, stock=(float(last.min()), float(last.max()))) if ratio >= _SHRINKING else None


def _goes_to_and_fro(stock: Floats) -> bool:
    return bool(abs(np.diff(stock)).sum() > 1.5 * np.ptp(stock))


def _pattern(stock: Floats, quarter: int, final: bool) -> int | None:
    """The kind of limit set, from how the stock's range changes. Convergence must be geometric, since a stock
    also slows down as it passes a fold on its way to collapse."""
    last, before = stock[-quarter:], stock[-2 * quarter : -quarter]
    span, ratio = np.ptp(last) / last.max(), np.ptp(last) / (np.ptp(before) + 1e-300)
    if span < _STILL or (span < _NEARLY_STILL and ratio < _CONVERGING):
        return limit_sets.EQUILIBRIUM
    if not _goes_to_and_fro(last):
        return limit_sets.EQUILIBRIUM if final and ratio < _CONVERGING else None
    if abs(ratio - 1) < _NEARLY_STILL or (final and ratio >= _SHRINKING):
        return limit_sets.CYCLE
    return limit_sets.EQUILIBRIUM if final else None


def _absent(model: Model, run: LongerRun, quarter: int) -> int | None:
    """The states that are dying out, as a bit mask. None while a rare one is still on its way back."""
    peaks = [run.states[-(k + 1) * quarter :][:quarter].max(axis=0) / run.scale for k in range(3)]
    mask = 0
    for i, state in enumerate(model.states):
        last, before, earlier = (float(peak[i]) for peak in peaks)
        if not state.nonnegative or last > _RARE or state.name == roles_of(model).stock:
            continue
        if last > 1.05 * before:
            return None
        dying = last < _GONE or (last < 0.5 * before and last / before < (before / earlier) ** 0.8)
        mask |= dying << i
    return mask
