"""One column read as numbers by year."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.errors import InputError
from engine.numerals import MARKS, Mark
from engine.tables.cells import is_ambiguous, is_blank, is_number, marks_shown, to_number, to_year
from engine.tables.grid import Note, Row, show
from engine.tables.headings import words
from engine.tables.selection import Selection, chosen_in, listing
from engine.tables.table import Column, Table, years_across

_SUMMARIES = {"total", "totals", "totales", "sum", "suma", "mean", "average", "media", "promedio"}


@dataclass(frozen=True)
class Dated:
    """The chosen stock's rows of one table, by year."""

    table: Table
    rows: dict[int, Row]
    notes: tuple[Note, ...]


def date_rows(table: Table, selection: Selection, used: Sequence[Column]) -> Dated:
    year_column = chosen_in(table, selection.years)
    if year_column is None:
        raise no_year_column(table)
    rows: dict[int, Row] = {}
    notes = []
    for row in _rows_of_stock(table, selection, year_column):
        cell = row.cell(year_column.position)
        year = to_year(cell)
        if year is None:
            if any(_SUMMARIES.intersection(words(show(text)).split()) for text in row.cells):
                notes.append(Note("summary-row", {"file": table.name, "row": row.number}))
            elif any(is_number(row.cell(column.position)) for column in used):
                raise InputError(
                    "{file}, row {row} has data, but “{value}” is not a year.",
                    file=table.name,
                    row=row.number,
                    value=show(cell),
                )
        elif year in rows:
            raise InputError(
                "{file}: the year {year} is in both row {first} and row {row}. Keep one row for each year.",
                file=table.name,
                year=str(year),
                first=rows[year].number,
                row=row.number,
            )
        else:
            rows[year] = row
    return Dated(table, rows, tuple(notes[:5]))


def no_year_column(table: Table) -> InputError:
    if years_across(table):
        return InputError(
            "In {file} the years run across the page. Transpose it, so that each year has a row.",
            file=table.name,
        )
    return InputError(
        "{file}: choose the column that holds the year. The columns are: {columns}.",
        field="year",
        file=table.name,
        columns=listing([column.label for column in table.columns]),
    )


def _rows_of_stock(table: Table, selection: Selection, year: Column) -> list[Row]:
    column = chosen_in(table, selection.stock_columns)
    if column is None or selection.stock is None:
        return list(table.rows)
    rows = []
    for row in table.rows:
        name = row.cell(column.position)
        if name == "" and to_year(row.cell(year.position)) is not None:
            raise InputError(
                "{file}, row {row} does not say which stock it belongs to.", file=table.name, row=row.number
            )
        if show(name).casefold() == selection.stock.casefold():
            rows.append(row)
    return rows


def read_numbers(dated: Dated, column: Column, decimal: Mark | None) -> dict[int, float]:
    """The column's values by year, without its blanks. None is negative."""
    filled = {year: row for year, row in dated.rows.items() if not is_blank(row.cell(column.position))}
    mark = decimal or _decimal_mark(dated, column, list(filled.values()))
    values = {}
    for year, row in filled.items():
        cell = row.cell(column.position)
        value = to_number(cell, mark)
        if value is None and is_number(cell):
            raise InputError(
                "{file}, row {row}: “{value}” in {column} has a different decimal mark from the rest.",
                file=dated.table.name,
                row=row.number,
                value=show(cell),
                column=column.label,
            )
        if value is None:
            raise InputError(
                "{file}, row {row}: “{value}” in {column} is not a number.",
                file=dated.table.name,
                row=row.number,
                value=show(cell),
                column=column.label,
            )
        if value < 0:
            raise InputError(
                "{file}, row {row}: {column} is negative ({value}) in {year}.",
                file=dated.table.name,
                row=row.number,
                value=show(cell),
                column=column.label,
                year=str(year),
            )
        values[year] = value
    return values


def _decimal_mark(dated: Dated, column: Column, rows: list[Row]) -> Mark:
    """The mark that the column shows, else the one that the table shows. Asks when it matters and is open."""
    cells = [row.cell(column.position) for row in rows]
    own = marks_shown(cells)
    if len(own) == 1:
        return own.pop()
    everything = [cell for row in dated.rows.values() for cell in row.cells]
    if own:  # The majority's mark is taken, so that the exception is what gets reported.
        return max(
            sorted(own), key=lambda mark: sum(to_number(cell, mark) is not None for cell in everything)
        )
    doubtful = next((row for row in rows if is_ambiguous(row.cell(column.position))), None)
    if doubtful is None:
        return "."
    shown = marks_shown(everything)
    shown = shown or marks_shown(dated.table.cells(column)) or _marks_shown_by_years(dated)
    if len(shown) == 1:
        return shown.pop()
    # Comma-separated files come from places that write a decimal point, unless 1.020 stands next to 743.
    beside_hundreds = any(isinstance(cell, str) and cell.isdigit() and len(cell) == 3 for cell in cells)
    has_point = "." in show(doubtful.cell(column.position))
    if dated.table.delimiter == "," and not shown and has_point != beside_hundreds:
        return "."
    raise InputError(
        "{file}, row {row}: “{value}” in {column} could be a decimal or a thousand times more. "
        "Choose the decimal mark.",
        field="decimal",
        file=dated.table.name,
        row=doubtful.number,
        value=show(doubtful.cell(column.position)),
        column=column.label,
    )


def _marks_shown_by_years(dated: Dated) -> set[Mark]:
    """Years written as 1.990, 1.991 and so on show which mark parts the thousands."""
    return {
        mark
        for mark in MARKS
        if all(
            any(is_ambiguous(cell) and to_number(cell, mark) == year for cell in row.cells)
            for year, row in dated.rows.items()
        )
    }
