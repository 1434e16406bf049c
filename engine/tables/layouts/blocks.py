"""Finding the tables in a grid: their headings, their titles, and where one ends and the next begins."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from engine.errors import InputError
from engine.tables import limits
from engine.tables.cells import is_blank, is_calendar_year, is_number, is_text, to_year
from engine.tables.grid import Block, Grid, Row, show, unused_rows
from engine.tables.headings import QUANTITIES, is_gear, is_total, kind_of, tags

_TITLE_ROWS = 100
_HEADINGS_TRIED = 40  # In a row that may be the header.
_TELLING = ("year", "catch", "index", "effort", "stock")


def find_blocks(grid: Grid) -> list[Block]:
    rows = grid.rows
    at = _find_header(rows[:_TITLE_ROWS])
    if at < 0:
        first = next((n for n, row in enumerate(rows[:_TITLE_ROWS]) if _is_data(row)), 0)
        return [_block(grid, rows[:first], None, rows[first:])]
    blocks: list[Block] = []
    above = rows[:at]
    for start, end in pairwise([at, *_later_headers(rows, at), len(rows)]):
        stop = end - 1 if end < len(rows) and end - 1 > start and _is_title(rows[end - 1]) else end
        blocks.append(_block(grid, above, rows[start], rows[start + 1 : stop]))
        above = rows[stop:end]
        if len(blocks) > limits.MAX_TABLES:
            raise InputError("{file} has more than {limit} tables.", file=grid.name, limit=limits.MAX_TABLES)
    return blocks


def _block(grid: Grid, above: Sequence[Row], head: Row | None, below: Sequence[Row]) -> Block:
    header = [show(cell).lstrip("# ") for cell in head.cells] if head else []
    if head and above and _spans_columns(above[-1], header):
        header, above = _joined(_texts(above[-1]), header), above[:-1]
    elif head and below and _continues_header(below[0], header):
        header, below = _joined(header, _texts(below[0])), below[1:]
    comments = [row for row in below if _is_comment(row)]
    rows = tuple(row for row in below if not _is_comment(row) and (not head or row.cells != head.cells))
    if header and _has_row_names(header, rows):
        header = ["", *header]
    if header:
        _check_widths(grid, len(header), rows)
    title = " ".join(_texts(above[-1])).strip() if above and _is_title(above[-1]) else ""
    return Block(tuple(header), rows, title, unused_rows(grid.name, [*above, *comments]))


def _texts(row: Row) -> list[str]:
    return [show(cell) for cell in row.cells]


def _is_data(row: Row) -> bool:
    return sum(map(is_number, row.cells)) >= 2 or (
        any(map(is_number, row.cells[1:])) and any(map(is_calendar_year, row.cells[:1]))
    )


def _is_title(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell != ""]
    return len(filled) == 1 and is_text(filled[0]) and not is_calendar_year(filled[0])


def _is_comment(row: Row) -> bool:
    first = row.cells[0]
    return isinstance(first, str) and first.startswith(("#", "//")) and not is_blank(first)


def _find_header(rows: Sequence[Row]) -> int:
    """The row that names the most roles, else the last row of text above the numbers, else -1."""
    best, best_score = -1, 0
    for at, row in enumerate(rows):
        texts = [str(cell) for cell in row.cells if cell != "" and not is_number(cell)]
        numbers = sum(map(is_number, row.cells))
        dated = numbers > 0 and any(map(is_calendar_year, row.cells))
        if not _is_comment(row) and ((numbers >= 2 and numbers >= len(texts)) or (dated and _is_data(row))):
            # A title may name more roles than the headings do, but it does not have the shape of the data.
            if at > 0 and _heads(rows[at - 1], row) and (best < 0 or not _fits(rows[best], row)):
                return at - 1
            if best >= 0 or dated:
                break
        kinds = {kind for text in texts[:_HEADINGS_TRIED] if (kind := _role(text)) in _TELLING}
        score = len(kinds) + 2 * ("year" in kinds) if len(texts) > 1 else 0
        if score and score >= best_score and not (dated and best >= 0):
            best, best_score = at, score
    return best


def _role(text: str) -> str | None:
    """For telling headings from other rows: "timeC" names the year, but "t" or "kg/h" is only a unit."""
    kind = kind_of(text)
    return "year" if kind == "period" else None if re.fullmatch(r"k?t|kg|tonnes|\w+/\w+", text) else kind


def _heads(row: Row, data: Row) -> bool:
    wide = len(row.cells) - row.cells.count("") > 1
    return wide and not any(map(is_number, row.cells)) and (not _is_comment(row) or _fits(row, data))


def _fits(row: Row, data: Row) -> bool:
    if _is_comment(row):
        return len(row.cells) == len(data.cells) and kind_of(show(row.cells[0])) == "year"
    return len(row.cells) >= len(data.cells) - data.cells.count("") - 1 and any(
        _role(show(cell)) == "year" for cell in row.cells[:_HEADINGS_TRIED]
    )


def _later_headers(rows: Sequence[Row], first: int) -> list[int]:
    """The same headings again are a page break, unless they have a title and the years begin again."""
    found = [first]
    tried = 0
    for at in range(first + 2, len(rows) - 1):
        row = rows[at]
        if any(map(is_number, row.cells)) or _is_title(row) or _is_comment(row) or not _is_data(rows[at + 1]):
            continue
        if row.cells == rows[found[-1]].cells:
            if _is_title(rows[at - 1]) and rows[at + 1].cells[0] == rows[found[-1] + 1].cells[0]:
                found.append(at)
        elif (tried := tried + 1) <= _TITLE_ROWS and any(
            kind_of(text) == "year" for text in _texts(row)[:_HEADINGS_TRIED]
        ):
            found.append(at)
    return found[1:]


def _spans_columns(row: Row, header: Sequence[str]) -> bool:
    """Like "Catch" in a merged cell over "Trawl" and "Line"."""
    pairs = list(zip(_texts(row), header, strict=False))
    return (
        not any(map(is_number, row.cells))
        and row.cells[0] == ""
        and any(kind_of(upper) in QUANTITIES and lower and not kind_of(lower) for upper, lower in pairs)
    )


def _continues_header(row: Row, header: Sequence[str]) -> bool:
    """A row of units or of fleets, with nothing under the year's heading."""
    pairs = zip(header, row.cells, strict=False)
    return (
        not any(is_number(cell) or is_calendar_year(cell) for cell in row.cells)
        and any(map(is_text, row.cells))
        and any(kind_of(upper) == "year" and lower == "" for upper, lower in pairs)
    )


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """Two rows of headings as one. A merged cell has its text in its first column alone."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    header, over = [], ""
    for position, (top, bottom) in enumerate(pairs):
        over = top or over
        merged = not top or any(not after and under for after, under in pairs[position + 1 : position + 2])
        if not bottom or not over or (not top and kind_of(bottom) in ("year", *QUANTITIES[:3])):
            header.append(bottom or top)
        elif merged or is_total(bottom) or any(map(is_gear, tags(bottom))) or kind_of(bottom) == "error":
            header.append(f"{over} {bottom}")
        else:
            header.append(f"{over} ({bottom.strip('()[]')})")
    return header


def _has_row_names(header: Sequence[str], rows: Sequence[Row]) -> bool:
    """R writes a name before each row, and no heading over the names."""
    if len(rows) < 3 or any(len(row.cells) != len(header) + 1 for row in rows):
        return False
    first, second = ([row.cells[position] for row in rows] for position in (0, 1))
    if not any(kind_of(heading) == "year" for heading in header):
        return all(map(is_calendar_year, first)) and not all(is_blank(row.cells[-1]) for row in rows)
    counted = all(to_year(cell) is not None for cell in first) and len(set(first)) == len(rows)
    return counted and not any(map(is_calendar_year, first[:3])) and second != first


def _check_widths(grid: Grid, width: int, rows: Sequence[Row]) -> None:
    """Refuse rows whose values have slid into the wrong columns."""
    shortest = min((len(row.cells) for row in rows), default=0)
    for row in rows:
        if grid.delimiter == " ":
            slid = len(row.cells) != width and sum(map(is_number, row.cells)) > max(1, len(row.cells) / 2)
        else:
            slid = grid.delimiter == "," and _has_split_number(row, width, max(width, shortest))
        if slid and grid.delimiter == " ":
            raise InputError(
                "{file}, row {row} has {count} values under {width} headings. Spaces part the columns here, "
                "so write NA in empty cells, and put names with a space inside quotation marks.",
                file=grid.name,
                row=row.number,
                count=len(row.cells),
                width=width,
            )
        if slid and not any(
            re.fullmatch(r"-?\d+,\d+(\.\d+)?", f"{a},{b}") for a, b in pairwise(row.cells[1:])
        ):
            raise InputError(
                "{file}, row {row} has {count} values under {width} headings. Give each column a heading.",
                file=grid.name,
                row=row.number,
                count=len(row.cells),
                width=width,
            )
        if slid:
            raise InputError(
                "{file}, row {row} has {count} values under {width} headings. "
                "Put numbers with a comma inside quotation marks, and write NA in empty cells.",
                file=grid.name,
                row=row.number,
                count=len(row.cells),
                width=width,
            )


def _has_split_number(row: Row, width: int, usual: int) -> bool:
    """Whether a row is overlong by an unquoted 1,234 or 1,5 rather than by a stray note or comma."""
    if is_number(row.cell(width)):
        return True
    return (
        len(row.cells) > usual
        and is_blank(row.cells[-1])
        and any(re.fullmatch(r"\d{1,3},\d{3}(\.\d+)?", f"{a},{b}") for a, b in pairwise(row.cells))
    )
