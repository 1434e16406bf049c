"""Long tables: one column of values, and another that says what each value is."""

from collections.abc import Sequence
from dataclasses import replace

from engine.errors import InputError
from engine.tables import limits
from engine.tables.cells import is_number, is_text, rough_number
from engine.tables.grid import Block, Cell, Note, Row, listing, show
from engine.tables.headings import QUANTITIES, kind_of, unit, words

_VALUES = (
    *("value", "values", "val", "obs", "observation", "obs value", "tsvalue", "estimate", "est", "amount"),
    *("valor", "valores", "valeur", "dato", "data", "cantidad", "quantity"),
)
_KEYS = ("year", "stock", "period", "fleet", "trip")


def widened(file: str, block: Block) -> Block:
    """The block with a column for each series, or as it is if it is not long."""
    headings = [words(heading) for heading in block.header]
    value = next(
        (at for at, heading in enumerate(headings) if heading in _VALUES and _numeric(block, at)), None
    )
    if value is None:
        return block
    if {"time start", "time end", "fleet"} <= set(headings):
        naming = [headings.index(name) for name in ("time end", "fleet")]
        names = _spict_names(block.rows, headings.index("time start"), *naming)
        return _pivot(file, block, value, naming, names)
    for at, heading in enumerate(block.header):
        if at != value and kind_of(heading) != "unit" and (names := _variable_names(block, at)):
            return _pivot(file, block, value, [at], names)
    return block


def _numeric(block: Block, position: int) -> bool:
    return any(is_number(row.cell(position)) for row in block.rows[:200])


def _spict_names(rows: Sequence[Row], start: int, end: int, fleet: int) -> list[str]:
    """An index is taken at an instant. A catch spans a time, but so does an effort: among several, we ask."""
    spanning = {
        row.cell(fleet) for row in rows if rough_number(row.cell(start)) != rough_number(row.cell(end))
    }
    kind = "catch" if len(spanning) == 1 else "obs"
    return [f"{kind if row.cell(fleet) in spanning else 'index'} {show(row.cell(fleet))}" for row in rows]


def _variable_names(block: Block, position: int) -> list[str]:
    """A heading for each row, if the column's cells are the names of quantities."""
    distinct = {row.cell(position) for row in block.rows}
    if len(distinct) > limits.MAX_COLUMNS:
        return []
    kinds = {cell: kind_of(show(cell)) for cell in distinct if is_text(cell)}
    prefix = block.header[position] if kind_of(block.header[position]) in QUANTITIES else ""
    if not kinds or not (prefix or any(kind in QUANTITIES for kind in kinds.values())):
        return []
    spellings: dict[str, str] = {}
    names = {}
    for cell in dict.fromkeys(row.cell(position) for row in block.rows):
        name = show(cell) if kinds.get(cell) else f"{prefix} {show(cell)}".strip()
        names[cell] = spellings.setdefault(words(name), name)
    return [names[row.cell(position)] for row in block.rows]


def _pivot(file: str, block: Block, value: int, naming: Sequence[int], names: Sequence[str]) -> Block:
    others = [at for at in range(len(block.header)) if at != value and at not in naming]
    kinds = {at: kind_of(block.header[at]) for at in others}
    units = [at for at in others if kinds[at] == "unit"]
    # Whatever else could tell rows apart stays. What describes one value has no place beside several.
    keys = [at for at in others if kinds[at] in (*_KEYS, None)]
    lost = [block.header[at] for at in others if at not in (*keys, *units)]
    places: dict[str, int] = {}
    merged: dict[tuple[Cell, ...], list[dict[int, Row]]] = {}
    counts: dict[tuple[tuple[Cell, ...], int], int] = {}
    for row, name in zip(block.rows, names, strict=True):
        stated = " ".join(show(row.cell(at)) for at in units).strip()
        place = places.setdefault(f"{name} ({stated})" if stated and not unit(name) else name, len(places))
        key = tuple(row.cell(at) for at in keys)
        # A value that is given twice goes to a second row, where it is summed or refused like any other.
        turn = counts[key, place] = counts.get((key, place), -1) + 1
        copies = merged.setdefault(key, [])
        copies += [{}] if turn == len(copies) else []
        copies[turn][place] = row
    if len(places) > limits.MAX_COLUMNS:
        raise InputError("{file} has more than {limit} series.", file=file, limit=limits.MAX_COLUMNS)
    if sum(map(len, merged.values())) * (len(keys) + len(places)) > 2 * limits.MAX_CELLS:
        raise InputError("{file} has more than {limit} cells.", file=file, limit=limits.MAX_CELLS)
    rows = []
    for key, copies in merged.items():
        for found in copies:
            first = min(row.number for row in found.values())
            sources = [found.get(place, Row(first, ())) for place in range(len(places))]
            origins = (*(first for _ in keys), *(row.number for row in sources))
            rows.append(Row(first, (*key, *(row.cell(value) for row in sources)), origins))
    values = {"file": file, "column": block.header[value], "by": block.header[naming[-1]]}
    notes = [
        Note("long-table", values),
        *([Note("unused-columns", {"columns": listing(lost)})] if lost else []),
    ]
    header = (*(block.header[at] for at in keys), *places)
    return replace(block, header=header, rows=tuple(rows), notes=(*block.notes, *notes))
