"""The statements of an .ode file: its lines, with continued ones joined and arrays written out."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from engine.errors import InputError
from engine.model import limits

_LENGTH = 2 * limits.EXPRESSION_LENGTH
_RANGE = re.compile(r"\[ *(-?[0-9]{1,9}) *\.\. *(-?[0-9]{1,9}) *\]")
_SUBSCRIPT = re.compile(r"\[([^\[\]]*)\]")
_INTEGRAL = re.compile(r"\bint *[\[{]", re.IGNORECASE)


class Statement(NamedTuple):
    line: int
    text: str
    indices: range = range(0)  # the values of j, in an array

    @property
    def is_comment(self) -> bool:
        return self.text.lstrip().startswith(("#", '"', "%"))


def _lines(text: str) -> Iterator[Statement]:
    """As in XPPAUT, a backslash continues a comment too."""
    pending: list[str] = []
    for number, line in enumerate([*re.split(r"\r\n|\r|\n", text), ""], start=1):
        line = line.replace("\xa0", " ").rstrip()
        pending.append(line.removesuffix("\\"))
        if not line.endswith("\\"):
            if (whole := "".join(pending)).strip():
                yield Statement(number + 1 - len(pending), whole)
            pending = []


def _indices(found: re.Match[str]) -> range:
    first, last = int(found[1]), int(found[2])
    return range(first, last + 1) if first <= last else range(first, last - 1, -1)


def statements(text: str) -> Iterator[tuple[Statement, int | None]]:
    """Each statement up to `done`, once for each value of its index j, in XPPAUT's order."""
    lines = _lines(text)
    for statement in lines:
        # Any keyword that starts with a d is taken for "done".
        if re.fullmatch(r"d\w*(\s+[^\s=('/].*)?", statement.text.strip(), re.IGNORECASE | re.ASCII):
            return
        group: Sequence[Statement] = [statement]
        found = _RANGE.search(statement.text.partition("#")[0])
        if found and statement.text.startswith("%"):
            group = list(_block(lines))
        elif not found or statement.is_comment:
            yield statement, None
            continue
        indices = _indices(found)
        group = [each._replace(indices=indices) for each in group if not each.is_comment]
        if group:
            yield from ((each, j) for j in indices for each in group)


def _block(lines: Iterator[Statement]) -> Iterator[Statement]:
    for statement in lines:
        if statement.text.startswith("%"):
            return
        yield statement


def spelled_out(text: str, j: int | None) -> str:
    """The text with a number for each subscript. XPPAUT pastes them in, so x[j-1] at j = 0 is x-1."""
    if len(text) > _LENGTH:
        raise InputError("A line may have at most {limit} characters.", limit=_LENGTH)
    if _INTEGRAL.search(text.partition("#")[0]):
        raise InputError("Integral equations are not supported.")

    def number(subscript: re.Match[str]) -> str:
        inside = subscript[1].replace(" ", "")
        if re.fullmatch(r"[0-9]{1,9}", inside):
            return str(int(inside))
        found = re.fullmatch(r"j(?:([-+*])([0-9]{1,9}))?", subscript[1][:1] + inside[1:])
        if j is None or not found:
            raise InputError(
                "XPPAUT cannot work out the subscript {text}. After a range such as [1..4], write [j], "
                "[j+1], [j-1] or [j*2].",
                text=subscript[0][:40],
            )
        return str(j * int(found[2]) if found[1] == "*" else j + int(found[0][1:] or 0))

    code, sign, comment = text.partition("#")
    return _SUBSCRIPT.sub(number, code if j is None else _RANGE.sub("[j]", code, count=1)) + sign + comment


def shown(text: str) -> str:
    """A line as a message quotes it."""
    return "".join(filter(str.isprintable, " ".join(text.split())[:60]))
