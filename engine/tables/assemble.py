"""From tables and a selection of columns to the series that is fitted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.fishery.fitting.series import MAX_INDICES, MAX_YEARS, FleetSeries, Series
from engine.tables.accounting import column_notes
from engine.tables.checks import checked
from engine.tables.dating import Dated, date_rows, no_year_column
from engine.tables.effort import fishing_of, fleet_series
from engine.tables.grid import Note, listing, spans, unused_rows
from engine.tables.headings import unit
from engine.tables.selection import Selection
from engine.tables.table import Table, locate
from engine.tables.times import time_of, timing_column
from engine.tables.yearly import Index, Values, catch_notes, indices_of, read_values


@dataclass(frozen=True)
class Reading:
    """`catch_unit` is what the catch's heading has in brackets, if anything. `fleet` needs an effort."""

    series: Series
    catch_unit: str
    notes: tuple[Note, ...]
    fleet: FleetSeries | None = None


class _Reader:
    """Reads columns by label, and keeps count of what it has read and of the choices that it made."""

    def __init__(self, tables: Sequence[Table], selection: Selection) -> None:
        self.tables, self.selection = tables, selection
        self.notes: list[Note] = []
        self.used: set[str] = set()
        self.dated: dict[str, Dated] = {}

    def read(self, label: str, *, summed: bool = True) -> Values:
        table, column = locate(self.tables, label)
        times = [each for each in table.columns if each.label in self.selection.years]
        if not times:
            raise no_year_column(table)
        time = time_of(table, column, times)
        if time.label not in self.dated:
            fitted = (*self.selection.catches, *self.selection.indices, *self.selection.efforts)
            own = [c for c in table.columns if c.label in fitted and time_of(table, c, times) == time]
            self.dated[time.label] = date_rows(table, time, self.selection, own or [column])
        dated = self.dated[time.label]
        values = read_values(dated, column, self.selection.decimal, self.notes, summed=summed)
        helping = (
            column,
            time,
            *dated.split.columns,
            *(c for c in table.columns if c.label in self.selection.stock_columns),
        )
        self.used |= {each.label for each in helping}
        return values

    def row_notes(self) -> list[Note]:
        """A row is unused only if none of its table's columns of years dates it."""
        notes: list[Note] = []
        for table in self.tables:
            if own := [each for each in self.dated.values() if each.table is table]:
                undated = set.intersection(*(set(each.undated) for each in own))
                notes += [*table.notes, *(note for each in own for note in each.notes)]
                notes += unused_rows(table.name, list(undated))
            else:
                notes += [note for note in table.notes if note.code in ("no-table", "hidden-sheets")]
        return notes


def assemble_series(tables: Sequence[Table], selection: Selection, *, gaps: bool = False) -> Reading:
    """With `gaps`, a year may lack a catch, and has NaN. The years then reach as far as the indices do."""
    selection = checked(tables, selection)
    reader = _Reader(tables, selection)
    notes = reader.notes
    parts = [reader.read(label) for label in selection.catches]
    catch = _summed(parts, notes)
    indices: dict[str, Index] = {}
    for label in selection.indices:
        values = reader.read(label, summed=False)
        found = indices_of(values, notes, own_dates=all(values.dated is not each.dated for each in parts))
        if (timing := timing_column(values.dated.table, values.column)) and any(
            i.shares for i in found.values()
        ):
            reader.used.add(timing.label)
        indices |= found
    for label in selection.efforts:
        fleets = fishing_of(reader.read(label), parts, notes)
        indices |= {name: Index(fishing.rates, {}) for name, fishing in fleets.items()}
    surveyed = [year for index in indices.values() if len(index.values) > 1 for year in index.values]
    years = _catch_years(parts, catch, notes, surveyed if gaps else None)
    series = _series(years, catch, indices, notes)
    fleet = _fleet(reader, parts, years)
    notes = [*reader.row_notes(), *notes, *column_notes(tables, selection, reader.used)]
    distinct = {(note.code, *note.values.values()): note for note in notes}
    return Reading(series, unit(parts[0].column.heading), tuple(distinct.values()), fleet)


def _summed(parts: Sequence[Values], notes: list[Note]) -> dict[int, float]:
    catch: dict[int, float] = {}
    sums = [each.summed() for each in parts]
    for part, own in zip(parts, sums, strict=True):
        notes += catch_notes(part)
        for year, value in own.items():
            catch[year] = catch.get(year, 0) + value
    if len(parts) > 1:
        notes.append(Note("columns-summed", {"sum": " + ".join(each.column.label for each in parts)}))
        for part, own in zip(parts, sums, strict=True):
            if empty := catch.keys() - own.keys():
                notes.append(Note("empty-as-zero", {"column": part.column.label, "years": spans(empty)}))
    return catch


def _catch_years(
    parts: Sequence[Values], catch: dict[int, float], notes: list[Note], surveyed: Sequence[int] | None
) -> range:
    """From the first catch to the last, or on to take in the `surveyed` years, if gaps are allowed.

    A gap is not known to be zero.
    """
    file, column = parts[0].dated.table.name, parts[0].column
    if not catch:
        raise InputError(
            "{file}: the column {column} has no values.", field="catch", file=file, column=column.label
        )
    rows = {
        year: group[-1].origin(part.column.position)
        for part in reversed(parts)
        for year, group in part.dated.rows.items()
    }
    years, gaps = range(min(catch), max(catch) + 1), surveyed is not None
    if surveyed:
        wider = range(min(years.start, *surveyed), max(years.stop, *surveyed))
        years = wider if len(wider) <= MAX_YEARS else years
    missing = [year for year in years if year not in catch]
    if gaps and missing:
        notes.append(Note("catch-gaps", {"years": spans(missing)}))
    for year in () if gaps else missing:
        if year not in rows:
            raise InputError(
                "{file}: the year {year} is missing after row {row}. Every year needs a catch; "
                "write 0 if there was none.",
                file=file,
                year=str(year),
                row=rows[year - 1],
            )
        if year not in catch:
            raise InputError(
                "{file}, row {row}: the catch of {year} is missing. Every year needs a catch; "
                "write 0 if there was none.",
                file=file,
                year=str(year),
                row=rows[year],
            )
    for code, edge, beyond in (
        ("starts-late", years[0], [year for year in rows if year < years[0]]),
        ("ends-early", years[-1], [year for year in rows if year > years[-1]]),
    ):
        if beyond:
            row = rows[beyond[0]] if len(beyond) == 1 else spans(rows[year] for year in beyond)
            notes.append(Note(code, {"file": file, "row": row, "year": spans(beyond), "edge": str(edge)}))
    return years


def _series(years: range, catch: dict[int, float], indices: dict[str, Index], notes: list[Note]) -> Series:
    observable = range(years.start, years.stop + 1)
    kept = {}
    for name, index in indices.items():
        outside = [year for year in index.values if year not in observable]
        if len(index.values) - len(outside) < 2:  # One value only fixes its own q.
            notes.append(Note("index-too-short", {"column": name}))
            continue
        if outside:
            notes.append(Note("index-outside", {"column": name, "years": spans(outside)}))
        kept[name] = index
    if not kept:
        raise InputError(
            "{columns}: there are no index values to fit in the years with a catch.",
            columns=listing(list(indices)),
        )
    if len(kept) > MAX_INDICES:
        raise InputError("Choose at most {limit} abundance indices.", limit=MAX_INDICES)
    values = np.array([[index.values.get(year, np.nan) for year in observable] for index in kept.values()])
    timing = np.array([[index.shares.get(year, 0.0) for year in observable] for index in kept.values()])
    catches = np.array([catch.get(year, np.nan) for year in years])
    return Series(years.start, catches, values, tuple(kept), timing if timing.any() else None)


def _fleet(reader: _Reader, catches: Sequence[Values], years: range) -> FleetSeries | None:
    """The stock can be fitted without these columns, so a fault in one is only reported."""
    selection = reader.selection
    label = selection.efforts[0] if len(selection.efforts) == 1 else selection.fleet_effort

    def read(label: str | None, summed: bool) -> Values | None:
        if label is None or selection.role_of(label) in ("year", "catch", "index"):
            return None
        try:
            return reader.read(label, summed=summed)
        except InputError as error:
            if "row" not in error.values:
                return None
            reader.notes.append(Note("unreadable-column", {"column": label, "row": error.values["row"]}))
            return None

    effort = read(label, True)
    if label is None or effort is None:
        return None
    fleets = fishing_of(effort, catches, [])
    if not fleets:
        return None
    name = max(fleets, key=lambda name: sum(fleets[name].catch.values()))
    if len(fleets) > 1:
        reader.notes.append(Note("largest-fleet", {"name": name.rpartition(" · ")[2]}))
    price, cost = read(selection.price, False), read(selection.cost, False)
    return fleet_series(label, years, fleets[name], price, cost, reader.notes)
