"""A table's rows by year, and the rows that belong to none."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.errors import InputError
from engine.tables.cells import is_number, is_text, to_year
from engine.tables.grid import Note, Row, show, spans
from engine.tables.headings import is_total, kind_of, words
from engine.tables.parts import Split, find_split
from engine.tables.selection import ALL_STOCKS, Selection
from engine.tables.table import Column, Table, all_labels, chosen_in

_AVERAGES = {"mean", "average", "avg", "median", "media", "promedio", "moyenne", "min", "max", "sd", "cv"}
_MOST_SUMMARIES = 5


@dataclass(frozen=True)
class Dated:
    """The chosen stock's rows of one table, by their year in the column `time`."""

    table: Table
    time: Column
    rows: dict[int, list[Row]]
    split: Split
    undated: tuple[Row, ...]
    notes: tuple[Note, ...]


def date_rows(table: Table, time: Column, selection: Selection, used: Sequence[Column]) -> Dated:
    """A row with numbers in `used` and no year is refused, unless it is a summary or lies below the table."""
    stocks = chosen_in(table, selection.stock_columns)
    summed = stocks if selection.stock == ALL_STOCKS else None
    candidates = table.rows if summed else _rows_of_stock(table, stocks, selection.stock, time)
    parts = [each for each in table.columns if each == summed or selection.role_of(each.label) == "part"]
    years = _years(candidates, time, parts)
    end = _end_of_table(candidates, years, used)
    rows: dict[int, list[Row]] = {}
    undated: list[Row] = []
    notes: list[Note] = []
    for row, year in zip(candidates[:end], years, strict=False):
        if year is not None:
            rows.setdefault(year, []).append(row)
        elif _is_summary(row) and len(notes) < _MOST_SUMMARIES:
            notes.append(Note("summary-row", {"file": table.name, "row": row.number}))
        elif _has_numbers(row, used) and not _is_summary(row):
            raise InputError(
                "{file}, row {row} has data, but “{value}” is not a year.",
                file=table.name,
                row=row.origin(time.position),
                value=show(row.cell(time.position)),
            )
        else:
            undated.append(row)
    if below := candidates[end:]:
        numbers = spans(row.number for row in below)
        if any(_has_numbers(row, used) and not _is_summary(row) for row in below):
            notes.append(Note("numbers-below", {"file": table.name, "rows": numbers}))
        else:
            undated += below
    indices_only = all(column.label in selection.indices for column in used)
    names = [
        each for each in table.columns if indices_only and not (each.kind or selection.role_of(each.label))
    ]
    split = find_split(table, time, rows.values(), parts, names)
    return Dated(table, time, rows, split, tuple(undated), tuple(notes))


def no_year_column(table: Table) -> InputError:
    return InputError(
        "{file}: choose the column that holds the year. The columns are: {columns}.",
        field="year",
        file=table.name,
        columns=all_labels([table]),
    )


def _has_numbers(row: Row, used: Sequence[Column]) -> bool:
    return any(is_number(row.cell(column.position)) for column in used)


def _is_summary(row: Row) -> bool:
    texts = [show(cell) for cell in row.cells if is_text(cell)]
    return any(is_total(text) or _AVERAGES.intersection(words(text).split()) for text in texts)


def _years(rows: Sequence[Row], time: Column, parts: Sequence[Column]) -> list[int | None]:
    """Among calendar years, 18 is no year. Over several fleets or quarters, a year may be written once."""
    cells = [row.cell(time.position) for row in rows]
    years = list(map(to_year, cells))
    calendar = [year is not None and 1600 <= year <= 2200 for year in years]
    if sum(calendar) > (len(years) - years.count(None)) / 2:
        years = [year if known else None for year, known in zip(years, calendar, strict=True)]
    if cells.count("") >= 0.3 * len(cells):
        for at, row in enumerate(rows):
            named = any(row.cell(column.position) != "" for column in parts)
            if (
                at
                and cells[at] == ""
                and named
                and row.number == rows[at - 1].number + 1
                and not _is_summary(row)
            ):
                years[at] = years[at - 1]
    return years


def _end_of_table(rows: Sequence[Row], years: Sequence[int | None], used: Sequence[Column]) -> int:
    """Where something else begins: after an empty row or a title, with no data to follow, or a forecast."""
    dated = [at for at, year in enumerate(years) if year is not None and _has_numbers(rows[at], used)]
    for at in range(dated[0] + 1 if dated else len(rows), len(rows)):
        filled = [cell for cell in rows[at].cells if cell != ""]
        title = years[at] is None and len(filled) == 1 and is_text(filled[0])
        if title and kind_of(show(filled[0])) == "advice" and len(show(filled[0]).split()) <= 3:
            return at
        gap = rows[at].number > rows[at - 1].number + 1 and not rows[at].origins
        if at > dated[-1] and (title or (gap and years[at] is None)):
            return at
    return len(rows)


def _rows_of_stock(table: Table, column: Column | None, stock: str | None, year: Column) -> Sequence[Row]:
    if column is None or stock is None:
        return table.rows
    rows = []
    for row in table.rows:
        name = row.cell(column.position)
        if name == "" and to_year(row.cell(year.position)) is not None:
            raise InputError(
                "{file}, row {row} does not say which stock it belongs to.", file=table.name, row=row.number
            )
        if show(name).casefold() == stock.casefold():
            rows.append(row)
    return rows
