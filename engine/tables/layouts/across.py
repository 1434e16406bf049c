"""Tables whose years run across the page, as in FAO's statistics and DLMtool's data sheets."""

import re
from collections.abc import Sequence
from itertools import pairwise

from engine.errors import InputError
from engine.tables import limits
from engine.tables.cells import is_blank, is_calendar_year, is_number, is_text, to_year
from engine.tables.grid import Block, Cell, Grid, Note, Row, show, unused_rows
from engine.tables.headings import kind_of

_FEWEST_YEARS = 4
_ROWS_SEARCHED = 200


def turned(grid: Grid) -> list[Block]:
    """A table with the years running down for each row of years. None if they run down already."""
    rows = grid.rows
    heads = [at for at, row in enumerate(rows[:_ROWS_SEARCHED]) if _years_in(row)]
    if not heads or _years_run_down(rows[: heads[0] + _FEWEST_YEARS + 1]):
        return []
    blocks = []
    for start, end in pairwise([*heads[: limits.MAX_TABLES], len(rows)]):
        above = rows[:start] if start == heads[0] else ()
        title = rows[start - 1].cells if start else ()
        title_text = show(title[0]) if len(title) - title.count("") == 1 else ""
        blocks.append(_turn(grid.name, above, rows[start], rows[start + 1 : end], title_text))
    return blocks


def _year(cell: Cell) -> Cell:
    """Without what R and FAO put around a heading: X1950, Y1950, [1950]."""
    found = re.fullmatch(r"(?:[XxYy]_?|\[)(\d{4})\]?", cell) if isinstance(cell, str) else None
    return found[1] if found else cell


def _years_in(row: Row) -> dict[int, Cell]:
    """By position, if the row is a run of years."""
    cells = {at: year for at, cell in enumerate(row.cells) if is_calendar_year(year := _year(cell))}
    steps = [(to_year(later) or 0) - (to_year(year) or 0) for year, later in pairwise(cells.values())]
    in_order = max(steps.count(1), steps.count(-1)) >= max(_FEWEST_YEARS, len(steps) / 2)
    return cells if in_order else {}


def _years_run_down(rows: Sequence[Row]) -> bool:
    for position in range(3):
        years = [to_year(cell) or 0 for row in rows if is_calendar_year(cell := row.cell(position))]
        if sum(later - year == 1 for year, later in pairwise(years)) >= _FEWEST_YEARS - 1:
            return True
    return False


def _turn(file: str, above: Sequence[Row], head: Row, below: Sequence[Row], title: str) -> Block:
    years = _years_in(head)
    # A row with one value among many years is a setting, such as a natural mortality, unless it is named.
    series = [row for row in below if _is_series(row, list(years))]
    kept = {row.number for row in series}
    labels = range(min(years)) or range(max(years) + 1, len(head.cells))
    stock = next((at for at in labels if kind_of(show(head.cell(at))) == "stock"), None)
    if stock is not None and any(kind_of(show(row.cell(stock))) for row in series[:20]):
        stock = None
    names = _names(head, series, [at for at in labels if at != stock])
    header: list[str] = []
    stocks: dict[Cell, dict[int, Row]] = {}
    for row, name in zip(series, names, strict=True):
        own = stocks.setdefault("" if stock is None else row.cell(stock), {})
        place = next((at for at, known in enumerate(header) if known == name and at not in own), len(header))
        header[place : place + 1] = [name]
        own[place] = row
        if len(header) > limits.MAX_COLUMNS:
            raise InputError("{file} has more than {limit} series.", file=file, limit=limits.MAX_COLUMNS)
    if len(stocks) * len(years) * (len(header) + 2) > limits.MAX_CELLS:
        raise InputError("{file} has more than {limit} cells.", file=file, limit=limits.MAX_CELLS)
    rows = []
    for owner, own in stocks.items():
        sources = [own.get(place, Row(head.number, ())) for place in range(len(header))]
        origins = (head.number, *(row.number for row in sources))
        for at, year in years.items():
            cells = (year, *(row.cell(at) for row in sources), owner)
            rows.append(Row(min(origins[1:]), cells, origins))
    left_out = unused_rows(file, [*above, *(row for row in below if row.number not in kept)])
    last = () if stock is None else (show(head.cell(stock)),)
    return Block(
        ("year", *header, *last), tuple(rows), title, (Note("years-across", {"file": file}), *left_out)
    )


def _is_series(row: Row, positions: Sequence[int]) -> bool:
    return sum(is_number(row.cell(at)) for at in positions) >= 2


def _names(head: Row, series: Sequence[Row], labels: Sequence[int]) -> list[str]:
    """A heading for each row, from the labels that tell it from the others or say what it is."""
    units = [at for at in labels if kind_of(show(head.cell(at))) == "unit"]
    telling = [
        at
        for at in labels
        if at not in units
        and (
            len({row.cell(at) for row in series}) > 1
            or any(is_text(row.cell(at)) and kind_of(show(row.cell(at))) for row in series[:1])
        )
    ]
    names = []
    for row in series:
        parts = [show(row.cell(at)) for at in telling or labels[:1] if not is_blank(row.cell(at))]
        parts += [f"({show(row.cell(at))})" for at in units if not is_blank(row.cell(at))]
        names.append(show(" ".join(parts)))
    return names
