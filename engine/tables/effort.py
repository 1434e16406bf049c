"""Catch per effort, and the series that describe a fleet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.fishery.fitting.series import FleetSeries
from engine.tables.grid import Note, spans
from engine.tables.headings import is_total
from engine.tables.numbers import Entry
from engine.tables.yearly import Values, by_year


@dataclass(frozen=True)
class Fishing:
    """A fleet's catch per effort, and its whole catch, by year."""

    rates: dict[int, float]
    catch: dict[int, float]


def fishing_of(effort: Values, catches: Sequence[Values], notes: list[Note]) -> dict[str, Fishing]:
    """By a name for each fleet. Gears do not share a unit of effort, so each is set against its own catch."""
    catches = [
        each for each in catches if each.column.tags and each.column.tags == effort.column.tags
    ] or catches
    fleets = effort.by_fleet()
    theirs = [{name.casefold(): entries for name, entries in each.by_fleet().items()} for each in catches]
    label = f"{' + '.join(each.column.label for each in catches)} / {effort.column.label}"
    by_row = all(each.dated is effort.dated for each in catches) and len(effort.entries) > len(
        effort.summed()
    )
    if "" in fleets or not all(any(name.casefold() in each for each in theirs) for name in fleets):
        entries = [entry for each in fleets.values() for entry in each]
        caught = [entry for each in catches for entry in each.entries or each.totals.values()]
        return {label: _fishing(effort, entries, caught, by_row, notes)}
    return {
        f"{label} · {name}": _fishing(
            effort,
            entries,
            [entry for each in theirs for entry in each.get(name.casefold(), ())],
            by_row,
            notes,
        )
        for name, entries in fleets.items()
    }


def _fishing(
    effort: Values, efforts: Sequence[Entry], catches: Sequence[Entry], by_row: bool, notes: list[Note]
) -> Fishing:
    """With `by_row`, a trip or a quarter that lacks its effort counts in the catch but not in the rate."""
    spent, caught = by_year(efforts), by_year(catches)
    rates = {}
    idle: list[int] = []
    unmeasured: list[int] = []
    for year in sorted(spent.keys() & caught.keys()):
        tried, taken = spent[year], caught[year]
        if by_row:
            both = {id(entry.row) for entry in tried if entry.value > 0} & {id(entry.row) for entry in taken}
            tried, taken = ([entry for entry in each if id(entry.row) in both] for each in (tried, taken))
        amount, work = (sum(entry.value for entry in each) for each in (taken, tried))
        if amount > 0 and work > 0:
            rates[year] = amount / work
        else:
            (unmeasured if work == 0 and any(entry.value for entry in caught[year]) else idle).append(year)
    if idle:
        notes.append(Note("no-catch-rate", {"years": spans(idle)}))
    if unmeasured:
        notes.append(Note("zero-effort", {"column": effort.column.label, "years": spans(unmeasured)}))
    return Fishing(rates, {year: sum(entry.value for entry in group) for year, group in caught.items()})


def fleet_series(
    name: str, years: range, fishing: Fishing, price: Values | None, cost: Values | None, notes: list[Note]
) -> FleetSeries:
    """A column of revenues or of total costs is divided by the catch or the effort."""
    catch = _over(years, fishing.catch)
    prices = costs = None
    with np.errstate(all="ignore"):
        effort = _positive(catch / _over(years, fishing.rates))
        if price and price.column.kind == "revenue":
            prices = _positive(_over(years, price.summed()) / catch)
        elif price:
            prices = _over(years, _means(price))
        if cost and is_total(cost.column.heading):
            costs = _positive(_over(years, cost.summed()) / effort)
            notes.append(Note("total-cost", {"column": cost.column.label}))
        elif cost:
            costs = _over(years, _means(cost))
            notes.append(Note("unit-cost", {"column": cost.column.label}))
    return FleetSeries(name, years.start, effort, catch, prices, costs)


def _means(values: Values) -> dict[int, float]:
    groups = by_year(entry for entry in values.entries or values.totals.values() if entry.value > 0)
    return {year: sum(entry.value for entry in group) / len(group) for year, group in groups.items()}


def _over(years: range, values: dict[int, float]) -> Floats:
    return _positive(np.array([values.get(year, math.nan) for year in years]))


def _positive(values: Floats) -> Floats:
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)
