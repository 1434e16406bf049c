"""Numbers, years and blanks, as people write them."""

import math
import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

from engine.numerals import MARKS, Mark, number_under, plain_text
from engine.tables.grid import Cell

_BLANKS = {
    *("", "na", "nan", "nd", "sd", "sindato", "sindatos", "nodata", "null", "none", "nil", "missing"),
    *("nodisponible", "notavailable", "unknown", "blank"),
}
_SPREADSHEET_ERRORS = ("#div/0", "#¡div/0")  # What catch over effort gives in a year without effort.

# A symbol, a letter, a raised digit (but 10³ is a power) or a short remark in brackets.
_FOOTNOTE = re.compile(
    r"(?<=\d) ?(?:[*†‡§#]+|[a-fprEFPR]|[ᵃᵇᶜᵈᵉᵖ]|(?<!\b10)[¹²³⁴-⁹]|[(\[](?:\d|\*+|[^\W\d]{1,12}\.?)[)\]])$"
    r"|^\*+ ?(?=\d)"
)

_YEARS = (
    re.compile(r"(\d{1,4})(?:[.,]0{1,2}|\.0{4,})?"),
    re.compile(r"(\d{4})[.,]0+"),
    re.compile(r"([12][., '’]\d{3})(?:[.,]0+)?"),
)
_MONTHS = (
    *("jan|ene", "feb|f[eé]v", "mar", "apr|abr|avr", "ma[yi]", "jun|juin", "jul|juil", "aug|ago|ao[uû]"),
    *("se[pt]", "oct|out", "nov", "d[eé]c|dic|dez"),
)
_NAME = rf"(?:{'|'.join(_MONTHS)})[^\W\d]{{0,7}}\.?"
_YEAR = r"(?P<year>(?:1[6-9]|2[01])\d\d)"
_MOMENTS = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_YEAR}[.,](?P<decimals>\d+)",
        rf"{_YEAR} ?[-–/] ?(?:\d\d?|\d{{4}})",  # A season counts as the year in which it begins.
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)(?:[ T].*)?",
        rf"{_YEAR}(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)?",
        rf"(?P<day>\d\d?)[-/. ](?P<month>\w{{1,10}})[-/. ]{_YEAR}(?: .*)?",
        rf"(?P<month>{_NAME}) (?P<day>\d\d?),? {_YEAR}",
        rf"(?P<month>\d\d?(?=[-/])|{_NAME})[-/ ]{_YEAR}",
        rf"{_YEAR}[-/ _]?(?:M(?=\d))?(?P<month>(?<=M)\d\d?|{_NAME})",
        rf"{_YEAR}[-/ _]?[QT](?P<quarter>[1-4])",
        rf"[QT](?P<quarter>[1-4])[-/ _]{_YEAR}",
    )
)


class Moment(NamedTuple):
    """A time as a cell gives it. `share` is how much of the year has gone, where the cell leaves no doubt."""

    year: int
    form: Literal["year", "decimal", "period", "date"] = "year"
    share: float | None = None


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
    value = number_under(_FOOTNOTE.sub("", cell), mark) if isinstance(cell, str) else cell
    return value if value is not None and math.isfinite(value) else None


def has_footnote(cell: Cell) -> bool:
    return isinstance(cell, str) and _FOOTNOTE.search(cell) is not None


def is_text(cell: Cell) -> bool:
    return cell != "" and not is_number(cell) and not is_blank(cell)


def rough_number(cell: Cell) -> float | None:
    """The value under whichever mark reads it: good enough to tell what a column holds."""
    return next((value for mark in MARKS if (value := to_number(cell, mark)) is not None), None)


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str) and cell.isascii() and cell.isdigit():
        return len(cell) <= 60
    return cell != "" and any(to_number(cell, mark) is not None for mark in MARKS)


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


def to_moment(cell: Cell) -> Moment | None:
    if not isinstance(cell, str):
        if cell.is_integer():
            return Moment(int(cell)) if 0 <= cell < 10_000 else to_moment(f"{cell:.0f}")
        return Moment(int(cell), "decimal", cell % 1) if 1600 <= cell < 2200 else None
    if len(cell) == 4 and cell.isascii() and cell.isdigit():
        return Moment(int(cell))
    if not 0 < len(cell) <= 60:
        return None
    text = plain_text(_FOOTNOTE.sub("", cell))
    for pattern in _YEARS:
        if found := pattern.fullmatch(text):
            return Moment(int(re.sub(r"\D", "", found[1])))
    for pattern in _MOMENTS:
        if found := pattern.fullmatch(text):
            return _moment(found)
    if re.fullmatch(r"[12][., ]\d{3}[.,]\d+", text):
        return to_moment(text[0] + text[2:])
    if re.fullmatch(r"[12][.,]\d{3,20}[eE]\+?0*3", text):
        return to_moment(float(text.replace(",", ".")))
    return None


def _moment(found: re.Match[str]) -> Moment:
    year, parts = int(found["year"]), found.groupdict()
    if parts.get("decimals"):
        return Moment(year, "decimal", float(f"0.{parts['decimals']}"))
    if parts.get("quarter"):
        return Moment(year, "period", (int(parts["quarter"]) - 0.5) / 4)
    month = to_month(parts.get("month") or "")
    if not parts.get("day"):
        return Moment(year, "period", (month - 0.5) / 12 if month else None)
    day = int(parts["day"])
    if parts["month"].isdigit() and found.start("year") > 0:
        if month is None and 1 <= day <= 12:  # The month comes first.
            month, day = day, int(parts["month"])
        elif day <= 12 and day != month:  # It could come first or second.
            month = None
    return Moment(year, "date", (month - 1 + min(day, 31) / 32) / 12 if month else None)


def to_month(text: str) -> int | None:
    if text.isdecimal():
        return int(text) if 1 <= int(text) <= 12 else None
    return next((n for n, name in enumerate(_MONTHS, 1) if re.match(name, text, re.IGNORECASE)), None)


def to_year(cell: Cell) -> int | None:
    moment = to_moment(cell)
    return moment.year if moment else None


def is_calendar_year(cell: Cell) -> bool:
    return 1600 <= (to_year(cell) or 0) <= 2200
