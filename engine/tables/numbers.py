"""One column read as numbers."""

from typing import NamedTuple

from engine.errors import InputError
from engine.numerals import MARKS, Mark
from engine.tables.cells import has_footnote, is_ambiguous, is_blank, is_number, marks_shown, to_number
from engine.tables.dating import Dated
from engine.tables.grid import Note, Row, listing, show, spans
from engine.tables.table import Column

_MISSING_CODES = (-1, -9, -99, -999, -9999, -99999)


class Entry(NamedTuple):
    year: int
    row: Row
    value: float


def read_numbers(dated: Dated, column: Column, decimal: Mark | None, notes: list[Note]) -> list[Entry]:
    """The column's values, without its blanks. None is negative."""
    at = column.position
    filled = [(year, row) for year, rows in dated.rows.items() for row in rows if not is_blank(row.cell(at))]
    mark = decimal or _decimal_mark(dated, column, [row for _, row in filled])
    entries, coded = [], []
    for year, row in filled:
        value = to_number(row.cell(at), mark)
        if value in _MISSING_CODES:
            coded.append(year)
        elif value is None or value < 0:
            raise _fault(dated.table.name, column, year, row, value)
        else:
            entries.append(Entry(year, row, value))
    if coded:
        notes.append(Note("missing-code", {"column": column.label, "years": spans(coded)}))
    if marked := [f"{show(row.cell(at))} ({year})" for year, row in filled if has_footnote(row.cell(at))]:
        notes.append(Note("footnotes", {"column": column.label, "values": listing(marked, 5)}))
    return entries


def _fault(file: str, column: Column, year: int, row: Row, value: float | None) -> InputError:
    cell, number = row.cell(column.position), row.origin(column.position)
    if value is not None:
        return InputError(
            "{file}, row {row}: {column} is negative ({value}) in {year}.",
            file=file,
            row=number,
            value=show(cell),
            column=column.label,
            year=str(year),
        )
    return InputError(
        "{file}, row {row}: “{value}” in {column} has a different decimal mark from the rest."
        if is_number(cell)
        else "{file}, row {row}: “{value}” in {column} is not a number.",
        file=file,
        row=number,
        value=show(cell),
        column=column.label,
    )


def _decimal_mark(dated: Dated, column: Column, rows: list[Row]) -> Mark:
    """The mark that the column shows, else the one that the table shows. Asks when it matters and is open."""
    cells = [row.cell(column.position) for row in rows]
    own = marks_shown(cells)
    if len(own) == 1:
        return own.pop()
    everything = [cell for group in dated.rows.values() for row in group for cell in row.cells]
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
        row=doubtful.origin(column.position),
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
            for year, group in dated.rows.items()
            for row in group
        )
    }
