"""Numbers, years and blanks, as people write them."""

import math
import re
from collections.abc import Iterable

from engine.numerals import MARKS, Mark, number_under, plain_text
from engine.tables.grid import Cell

_BLANKS = {
    *("", "na", "nan", "nd", "sd", "sindato", "sindatos", "nodata", "null", "none", "nil", "missing"),
    *("nodisponible", "notavailable", "unknown", "blank"),
}
_SPREADSHEET_ERRORS = ("#div/0", "#¡div/0")  # What catch over effort gives in a year without effort.


_YEARS = (
    re.compile(r"(\d{1,4})(?:[.,]0{1,2}|\.0{4,})?\**"),
    re.compile(r"(\d{4})[.,]0+"),
    re.compile(r"([12][., '’]\d{3})(?:[.,]0+)?"),
    re.compile(r"(\d{4}) ?[-–/] ?(?:\d\d|\d{4})"),  # A season counts as the year in which it begins.
    re.compile(r"(\d{4})[-/.]\d\d?[-/.]\d\d?(?:[ T].*)?"),
    re.compile(r"\d\d?[-/. ]\w{1,10}[-/. ](\d{4})(?: .*)?"),
)


def is_blank(cell: Cell) -> bool:
    """Empty, a dash, or "not available" in one of its spellings."""
    if not isinstance(cell, str):
        return math.isnan(cell)
    text = cell.casefold()
    return re.sub(r"[\W_]", "", text) in _BLANKS or text.startswith(_SPREADSHEET_ERRORS)


def to_number(cell: Cell, mark: Mark) -> float | None:
    """The cell's value given the decimal mark, or None if it is not a finite number written that way."""
    if isinstance(cell, str) and len(cell) > 60:
        return None
    value = number_under(cell, mark) if isinstance(cell, str) else cell
    return value if value is not None and math.isfinite(value) else None


def is_number(cell: Cell) -> bool:
    return any(to_number(cell, mark) is not None for mark in MARKS)


def is_ambiguous(cell: Cell) -> bool:
    """Like 1.234 or 1,234, which is a thousand times larger under one decimal mark than the other."""
    by_point, by_comma = (to_number(cell, mark) for mark in MARKS)
    return by_point is not None and by_comma is not None and by_point != by_comma


def marks_shown(cells: Iterable[Cell]) -> set[Mark]:
    """The decimal marks without which some cell would not be a number."""
    shown: set[Mark] = set()
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit():
            possible = [mark for mark in MARKS if to_number(cell, mark) is not None]
            if len(possible) == 1:
                shown.add(possible[0])
    return shown


def to_year(cell: Cell) -> int | None:
    if not isinstance(cell, str):
        return int(cell) if cell.is_integer() and 0 <= cell < 10_000 else None
    text = plain_text(cell)
    for pattern in _YEARS:
        if found := pattern.fullmatch(text):
            return int(re.sub(r"\D", "", found[1]))
    if re.fullmatch(r"[12][.,]\d{3,20}[eE]\+?0*3", text):
        return to_year(float(text.replace(",", ".")))
    return None


def is_calendar_year(cell: Cell) -> bool:
    return 1600 <= (to_year(cell) or 0) <= 2200
