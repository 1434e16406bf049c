"""Text tables: find the delimiter, then split."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from engine.errors import InputError
from engine.tables.cells import is_calendar_year, is_number, is_text
from engine.tables.grid import Grid, Row, collect_rows
from engine.tables.headings import kind_of

_DELIMITERS = ("\t", ";", "|", ",", " ")
_QUOTED = re.compile(r'"[^"]*"')
_YEAR = re.compile(r"\b(1[6-9]|20)\d\d\b")


def read_delimited(name: str, text: str) -> Grid:
    declared = re.match(r'\ufeff*"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE)
    if declared and declared[1] in _DELIMITERS:
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _find_delimiter(text)
    if delimiter == " ":
        text = re.sub(r"(?<=\d) #.*", "", re.sub(r"[ \t]+", " ", text)).replace(" \n", "\n")
    return Grid(name, _mended(name, collect_rows(name, _split(name, text, delimiter)), delimiter), delimiter)


def _mended(name: str, rows: Sequence[Row], delimiter: str) -> tuple[Row, ...]:
    """Split the rows that were typed with another delimiter, or lined up with extra tabs."""
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1 and "" not in row.cells)
    if not widths:
        return tuple(rows)
    width = widths.most_common(1)[0][0]
    mended = []
    for row in rows:
        filled = tuple(cell for cell in row.cells if cell != "")
        if delimiter == "\t" and len(filled) == width and any(map(is_number, row.cells[width:])):
            row = Row(row.number, filled)
        elif len(filled) < width and any(map(is_text, filled)):
            row = _split_again(name, row, width, delimiter)
        mended.append(row)
    return tuple(mended)


def _split_again(name: str, row: Row, width: int, delimiter: str) -> Row:
    line = delimiter.join(map(str, row.cells)).strip(delimiter)
    for pattern in (r"\s*[;|\t]\s*", r"\s+", r"\s*,\s*", r"[\s,;]+"):
        cells = re.split(pattern, line)
        if len(cells) == width and any(map(is_calendar_year, cells)) and not any(map(is_text, cells)):
            return Row(row.number, tuple(cells))
        if len(cells) == width and len(row.cells) == 1 and kind_of(cells[0]) == "year" and kind_of(cells[1]):
            return Row(row.number, tuple(cells))
    if re.fullmatch(r"(1[6-9]|20)\d\d[\s,;|]+\d[\d\s,;|.]*", line):
        raise InputError(
            "{file}, row {row} is not split into columns as the others are. Give it the same separator, "
            "and write NA in empty cells.",
            file=name,
            row=row.number,
        )
    return row


def _find_delimiter(text: str) -> str:
    """The first delimiter that most data lines hold. Commas and spaces come last: numbers hold them."""
    lines = [_QUOTED.sub("0", line) for line in text[:200_000].split("\n", 400)[:400]]
    lines = [line for line in lines if any(map(str.isalnum, line))]
    data = [line for line in lines if _YEAR.search(line) and not line.startswith("#")]
    data = data if len(data) >= 3 else lines
    for delimiter in _DELIMITERS[:-1]:
        holding = [line for line in data if delimiter in line.strip(" \t" if delimiter != "\t" else " ")]
        if len(holding) > len(data) / 2 and not _is_padding(holding, delimiter):
            return delimiter
    return " "


def _is_padding(lines: list[str], delimiter: str) -> bool:
    """Whether the character only decorates another delimiter: tabs after commas, or decimal commas."""
    if delimiter == "\t":
        return all(not re.search(r"[^,;\t ] *\t+ *[^,;\t ]", line) for line in lines) and all(
            "," in line or ";" in line for line in lines
        )
    if delimiter == ",":
        return sum(bool(re.match(r"\s*\d{4} +\d", line)) for line in lines) > len(lines) / 2
    return False


def _split(name: str, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # An unclosed quotation mark would swallow the following years without a trace.
            if reader.line_num > number and any(_swallows_rows(cell, delimiter) for cell in cells):
                raise csv.Error
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            "{file}, row {row}: a cell is too long. Look for a quotation mark that is never closed.",
            file=name,
            row=number,
        ) from None


def _swallows_rows(cell: str, delimiter: str) -> bool:
    return re.search(rf"(\n|{re.escape(delimiter)})\d{{4}}{re.escape(delimiter)}\d", cell) is not None
