"""From tables and a selection of columns to the series that is fitted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.errors import InputError
from engine.fishery.fitting.series import MAX_INDICES, Series
from engine.tables.grid import Note, show
from engine.tables.headings import unit
from engine.tables.selection import Selection, chosen_in, listing, locate, selection_notes, stock_names
from engine.tables.table import Column, Table
from engine.tables.yearly import Dated, date_rows, no_year_column, read_numbers


@dataclass(frozen=True)
class Reading:
    """`catch_unit` is what the catch's heading has in brackets, if anything."""

    series: Series
    catch_unit: str
    notes: tuple[Note, ...]


def assemble_series(tables: Sequence[Table], selection: Selection, *, gaps: bool = False) -> Reading:
    """With `gaps`, a year between the first catch and the last may lack one, and has NaN."""
    catch_label = _check_roles(tables, selection)
    selection = replace(selection, stock=_chosen_stock(tables, selection))
    places = {label: locate(tables, label) for label in (catch_label, *selection.indices, *selection.efforts)}
    dated: dict[str, Dated] = {}
    notes: list[Note] = []
    for table in tables:
        if used := [column for home, column in places.values() if home is table]:
            rows = date_rows(table, selection, used)
            dated |= dict.fromkeys((column.label for column in used), rows)
            notes += table.notes + rows.notes
    values = {label: read_numbers(dated[label], places[label][1], selection.decimal) for label in places}

    catch = values[catch_label]
    years = _catch_years(dated[catch_label], places[catch_label][1], catch, notes, gaps)
    indices = {label: _index(dated[label], label, values[label]) for label in selection.indices}
    for label in selection.efforts:
        indices[f"{catch_label} / {label}"] = _catch_rate(dated[label], label, values[label], catch, notes)
    rows_by_name = _within_years(indices, range(years.start, years.stop + 1), notes)
    series = Series(
        years.start,
        np.array([catch.get(year, np.nan) for year in years]),
        np.array(list(rows_by_name.values())),
        tuple(rows_by_name),
    )
    notes += selection_notes(tables, selection)
    return Reading(series, unit(places[catch_label][1].heading), tuple(notes))


def _check_roles(tables: Sequence[Table], selection: Selection) -> str:
    """Return the catch's label, once every role has its own column."""
    if not any(chosen_in(table, selection.years) for table in tables):
        raise no_year_column(tables[0])
    columns = listing([column.label for table in tables for column in table.columns])
    if selection.catch is None:
        raise InputError(
            "Choose the column that holds the catch, or add a file that has it. The columns are: {columns}.",
            field="catch",
            columns=columns,
        )
    if not selection.indices and not selection.efforts:
        raise InputError(
            "Choose a column with an abundance index or effort, or add a file that has one. "
            "The columns are: {columns}.",
            field="index",
            columns=columns,
        )
    if len(selection.indices) + len(selection.efforts) > MAX_INDICES:
        raise InputError("Choose at most {limit} abundance indices.", limit=MAX_INDICES)
    labels = [*selection.years, selection.catch, *selection.indices, *selection.efforts]
    for label in labels:
        if labels.count(label) > 1:
            raise InputError("The column {column} is chosen for two things.", column=show(label))
    return selection.catch


def _chosen_stock(tables: Sequence[Table], selection: Selection) -> str | None:
    names = stock_names(tables, selection)
    if selection.stock is None:
        if len(names) > 1:
            raise InputError(
                "The file holds {count} stocks. Choose one: {stocks}.",
                field="stock",
                count=len(names),
                stocks=listing(names, 6),
            )
        return names[0] if names else None
    if not names:
        raise InputError("Choose the column that names the stocks.", field="stock-column")
    if selection.stock.casefold() not in map(str.casefold, names):
        raise InputError(
            "There is no stock “{name}”. The file holds: {stocks}.",
            field="stock",
            name=show(selection.stock),
            stocks=listing(names, 6),
        )
    return selection.stock


def _catch_years(
    dated: Dated, column: Column, catch: dict[int, float], notes: list[Note], gaps: bool
) -> range:
    """From the first catch to the last. A gap between them is not known to be zero."""
    file = dated.table.name
    if not catch:
        raise InputError("{file}: the column {column} has no values.", file=file, column=column.label)
    years = range(min(catch), max(catch) + 1)
    missing = [year for year in years if year not in catch]
    if gaps and missing:
        notes.append(Note("catch-gaps", {"years": listing(list(map(str, missing)), 8)}))
    for year in () if gaps else missing:
        if year not in dated.rows:
            raise InputError(
                "{file}: the year {year} is missing after row {row}. Every year needs a catch; "
                "write 0 if there was none.",
                file=file,
                year=str(year),
                row=dated.rows[year - 1].number,
            )
        if year not in catch:
            raise InputError(
                "{file}, row {row}: the catch of {year} is missing. Every year needs a catch; "
                "write 0 if there was none.",
                file=file,
                year=str(year),
                row=dated.rows[year].number,
            )
    for code, edge, year in (
        ("starts-late", years[0], years[0] - 1),
        ("ends-early", years[-1], years[-1] + 1),
    ):
        if year in dated.rows:
            row = dated.rows[year].number
            notes.append(Note(code, {"file": file, "row": row, "year": str(year), "edge": str(edge)}))
    return years


def _index(dated: Dated, label: str, values: dict[int, float]) -> dict[int, float]:
    for year, value in values.items():
        if value == 0:
            raise InputError(
                "{file}, row {row}: {column} is 0 in {year}, which would mean no fish at all. "
                "Leave the cell empty if it was not measured.",
                file=dated.table.name,
                row=dated.rows[year].number,
                column=label,
                year=str(year),
            )
    return values


def _catch_rate(
    dated: Dated, label: str, effort: dict[int, float], catch: dict[int, float], notes: list[Note]
) -> dict[int, float]:
    years = sorted(effort.keys() & catch.keys())
    for year in years:
        if effort[year] == 0 and catch[year] > 0:
            raise InputError(
                "{file}, row {row}: {column} is 0 in {year}, yet there is a catch. "
                "Leave the cell empty if it was not measured.",
                file=dated.table.name,
                row=dated.rows[year].number,
                column=label,
                year=str(year),
            )
    if idle := [str(year) for year in years if catch[year] == 0]:
        notes.append(Note("no-catch-rate", {"years": listing(idle)}))
    return {year: catch[year] / effort[year] for year in years if catch[year] > 0}


def _within_years(
    indices: dict[str, dict[int, float]], years: range, notes: list[Note]
) -> dict[str, list[float]]:
    rows = {}
    for name, values in indices.items():
        outside = [str(year) for year in sorted(values) if year not in years]
        if len(values) - len(outside) < 2:  # One value only fixes its own q.
            notes.append(Note("index-too-short", {"column": name}))
            continue
        if outside:
            notes.append(Note("index-outside", {"column": name, "years": listing(outside, 5)}))
        rows[name] = [values.get(year, np.nan) for year in years]
    if not rows:
        raise InputError(
            "{columns}: there are no index values to fit in the years with a catch.",
            columns=listing(list(indices)),
        )
    return rows
