"""Values and tables as text for a terminal or a notebook."""

from collections.abc import Iterable, Sequence


def cell_text(value: object, digits: int = 7) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, complex):
        return f"{value.real:.{digits}g}" + (f"{value.imag:+.{digits}g}i" if value.imag else "")
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    # A model file's text must not steer the terminal.
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [[cell_text(value) for value in row] for row in (headings, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(text.ljust(width) for text, width in zip(line, widths, strict=True)).rstrip()
        for line in lines
    )
