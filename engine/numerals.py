"""Numbers as people write them, in a box, on the command line or in a table."""

import re
import unicodedata
from typing import Literal

Mark = Literal[".", ","]
MARKS: tuple[Mark, ...] = (".", ",")


def _number_pattern(decimal: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<by>[{other} '’])(?:\d{{3}}(?P=by))*\d{{3}}"
    grouped += rf"|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"  # As in India: 12,34,567.
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?")


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_UNGROUP = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def plain_text(text: str) -> str:
    """With ordinary spaces, signs and digits. Raised digits stay as they are, or 10³ would become 103."""
    if text.isascii():
        return text
    letters = (c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
    return "".join(letters).replace("−", "-")


def number_under(text: str, decimal: Mark) -> float | None:
    """The value given the decimal mark, or None if the text is no number written that way."""
    text = plain_text(text)
    return float(text.translate(_UNGROUP[decimal])) if _NUMBERS[decimal].fullmatch(text) else None


def readings(text: str, decimal: Mark) -> list[float]:
    """What the text can mean from someone whose own decimal mark is `decimal`, largest in size first.

    Either mark will do for decimals, and the other for thousands. Only a lone mark before three digits
    could be both. The writer's own is then a decimal mark, and the other leaves two readings.
    """
    values = {value for mark in MARKS if (value := number_under(text, mark)) is not None}
    found = sorted(values, key=abs, reverse=True)
    return found[-1:] if decimal in plain_text(text) else found


def write_number(value: float, decimal: Mark = ".") -> str:
    """Every digit and no grouping, so that `value` is its one reading."""
    return repr(float(value)).removesuffix(".0").replace(".", decimal)
