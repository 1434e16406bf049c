"""Cells as they stand in a file, before any meaning is given to them."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from engine.errors import InputError
from engine.tables import limits

Cell = str | float
"""A workbook's numbers arrive as floats. Everything else is trimmed text."""

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad\x1a"))


@dataclass(frozen=True)
class Note:
    """A choice that reading had to make, as a reason code, so that it is never silent."""

    code: str
    values: Mapping[str, float | str] = field(default_factory=dict)


class Row(NamedTuple):
    """`number` is the line or spreadsheet row, counted from 1.

    A row that was put together from several has, in `origins`, the one that each cell came from.
    """

    number: int
    cells: tuple[Cell, ...]
    origins: tuple[int, ...] = ()

    def origin(self, column: int) -> int:
        return self.origins[column] if column < len(self.origins) else self.number

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows of one file or sheet that hold anything. `delimiter` is empty for a sheet."""

    name: str
    rows: tuple[Row, ...]
    delimiter: str = ""
    notes: tuple[Note, ...] = ()
    sheet: str = ""


@dataclass(frozen=True)
class Block:
    """One table within a grid. `header` is empty if it has none, and `title` is the text just above it."""

    header: tuple[str, ...]
    rows: tuple[Row, ...]
    title: str = ""
    notes: tuple[Note, ...] = ()


def collect_rows(name: str, lines: Iterable[tuple[int, Sequence[Cell]]]) -> tuple[Row, ...]:
    """Trim the cells and drop empty rows, refusing a table that is past the limits."""
    rows, total = [], 0
    for number, raw in lines:
        if number > limits.MAX_ROWS:
            raise InputError("{file} has more than {limit} rows.", file=name, limit=limits.MAX_ROWS)
        if any(cell != "" for cell in raw[limits.MAX_COLUMNS :]):
            raise InputError("{file} has more than {limit} columns.", file=name, limit=limits.MAX_COLUMNS)
        cells = tuple(_trim(cell, name, number) if cell else cell for cell in raw[: limits.MAX_COLUMNS])
        filled = len(cells) - cells.count("")
        total += filled
        if total > limits.MAX_CELLS:
            raise InputError("{file} has more than {limit} cells.", file=name, limit=limits.MAX_CELLS)
        if filled:
            rows.append(Row(number, cells))
    return tuple(rows)


def _trim(cell: Cell, name: str, number: int) -> Cell:
    if not isinstance(cell, str):
        return cell
    if len(cell) > limits.MAX_CELL_LENGTH:
        raise InputError(
            "{file}, row {row}: a cell is too long. Look for a quotation mark that is never closed.",
            file=name,
            row=number,
        )
    text = (cell if cell.isprintable() else cell.translate(_INVISIBLE)).strip()
    text = text if text.isascii() else unicodedata.normalize("NFC", text)
    # Spreadsheets keep a number as text by writing ="1985" or '1985.
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    return text.strip("'") if text.startswith("'") else text


def show(cell: Cell) -> str:
    """A cell as short text, for messages and previews."""
    text = " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.12g}"
    text = text if text.isprintable() else "".join(filter(str.isprintable, text))
    return text if len(text) <= 60 else text[:59] + "…"


def listing(names: Sequence[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + (", …" if len(names) > most else "")


def spans(numbers: Iterable[int]) -> str:
    """Rows or years, with runs shortened: "1–3, 7"."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return listing([str(first) if first == last else f"{first}–{last}" for first, last in runs], 40)


def unused_rows(file: str, rows: Sequence[Row]) -> tuple[Note, ...]:
    return (Note("unused-rows", {"file": file, "rows": spans(row.number for row in rows)}),) if rows else ()
