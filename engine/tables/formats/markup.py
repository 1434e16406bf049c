"""Tables in a web page or in a spreadsheet's flat XML, which many portals hand out under the name .xls."""

import html
import re
from collections.abc import Iterator

from engine.tables import limits
from engine.tables.grid import Cell, Grid, collect_rows

_TAG = re.compile(r"<(/?)(?:\w{1,9}:)?(\w{1,20})\b([^<>]*)>|([^<]+)")
_ROWS, _CELLS = ("tr", "row"), ("td", "th", "cell")


def is_markup(text: str) -> bool:
    return text.lstrip().startswith("<") and re.search(r"<(ss:)?table\b", text, re.IGNORECASE) is not None


def read_markup(name: str, text: str) -> Grid:
    return Grid(name, collect_rows(name, enumerate(_rows(text), start=1)))


def _rows(text: str) -> Iterator[list[Cell]]:
    """Read tag by tag, since such files are seldom well formed."""
    row: list[str] = []
    inside, spanned = False, 0
    for closing, tag, attributes, words in (found.groups("") for found in _TAG.finditer(text)):
        tag = tag.lower()
        if tag in (*_ROWS, "table"):
            if row:
                yield [html.unescape(cell) for cell in row]
            row, inside, spanned = [], False, 0
        elif tag in _CELLS:
            inside = not closing
            if inside and len(row) <= limits.MAX_COLUMNS:
                row += [""] * (1 + max(spanned, _count("Index", attributes) - len(row) - 1))
                spanned = max(_count("colspan", attributes) - 1, _count("MergeAcross", attributes))
        elif inside and len(row[-1]) <= limits.MAX_CELL_LENGTH:
            row[-1] += " " if tag == "br" else words
    yield [html.unescape(cell) for cell in row]


def _count(name: str, attributes: str) -> int:
    found = re.search(rf"\b{name}=[\"']?(\d{{1,3}})", attributes, re.IGNORECASE)
    return min(int(found[1]), limits.MAX_COLUMNS) if found else 0
