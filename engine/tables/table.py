"""Tables: the blocks of files and sheets, with a label for each column."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

from engine.errors import InputError
from engine.tables import limits
from engine.tables.formats import read_grids
from engine.tables.grid import Block, Cell, Grid, Note, Row, listing, show
from engine.tables.headings import Kind, Meaning, meaning, tags
from engine.tables.layouts import arrange

PLUS = " + "
"""Joins the labels of columns that are summed. No label holds it."""


@dataclass(frozen=True)
class Column:
    """`label` is unique among the tables that were read together. `heading` is empty if the file has none."""

    position: int
    heading: str
    label: str

    @cached_property
    def meaning(self) -> Meaning | None:
        return meaning(self.heading)

    @property
    def kind(self) -> Kind | None:
        return self.meaning.kind if self.meaning else None

    @cached_property
    def tags(self) -> frozenset[str]:
        return tags(self.heading)


@dataclass(frozen=True)
class Table:
    """`captions` may say what the table holds: its title, its sheet's name and its file's, in that order."""

    name: str
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    delimiter: str
    notes: tuple[Note, ...]
    captions: tuple[str, ...] = ()

    def cells(self, column: Column) -> list[Cell]:
        return [row.cell(column.position) for row in self.rows]


def locate(tables: Sequence[Table], name: str) -> tuple[Table, Column]:
    """The column with this label, or failing that the only one with this heading."""
    places = [(table, column) for table in tables for column in table.columns]
    found = [place for place in places if place[1].label == name]
    found = found or [place for place in places if name.casefold() in _names(place[1])]
    if len(found) == 1:
        return found[0]
    raise InputError(
        "There is no column “{name}”. The columns are: {columns}.",
        name=show(name),
        columns=all_labels(tables),
    )


def _names(column: Column) -> tuple[str, str]:
    heading = column.heading.casefold()
    return heading, heading.partition(" (")[0]


def all_labels(tables: Sequence[Table]) -> str:
    return listing([column.label for table in tables for column in table.columns], 24)


def chosen_in(table: Table, labels: Sequence[str]) -> Column | None:
    return next((column for column in table.columns if column.label in labels), None)


def read_tables(files: Sequence[tuple[str, bytes]]) -> tuple[Table, ...]:
    """Read (name, content) pairs of text tables or workbooks. The content decides the format."""
    if len(files) > limits.MAX_FILES:
        raise InputError("Give at most {limit} files at once.", limit=limits.MAX_FILES)
    tables: list[Table] = []
    for given, content in files:
        name = show(given)
        if any(table.name.startswith(name) for table in tables):
            name = f"{name} ({len(tables) + 1})"
        found: list[Table] = []
        passed_over = []
        for grid in read_grids(name, content):
            blocks = [block for block in arrange(grid) if block.rows] if len(grid.rows) > 1 else []
            found += [_table(grid, block, len(blocks) > 1, PurePath(name).stem) for block in blocks]
            passed_over += [Note("no-table", {"file": grid.name})] if grid.rows and not blocks else []
        if not found:
            raise InputError("{file} has no rows of data.", file=name)
        if len(found) > limits.MAX_TABLES:
            raise InputError("{file} has more than {limit} tables.", file=name, limit=limits.MAX_TABLES)
        tables += [replace(found[0], notes=(*found[0].notes, *passed_over)), *found[1:]]
    return _label_apart(tables)


def _table(grid: Grid, block: Block, several: bool, file: str) -> Table:
    filled = {position for row in block.rows for position, cell in enumerate(row.cells) if cell != ""}
    filled |= {position for position, heading in enumerate(block.header) if heading}
    columns: dict[str, Column] = {}
    for position in sorted(filled):
        heading = block.header[position] if position < len(block.header) else ""
        label = heading.replace(PLUS, "+") or f"[{position + 1}]"
        while label in columns:
            label += f" [{position + 1}]"
        columns[label] = Column(position, heading, label)
    numbers = [row.number for row in block.rows]
    name = f"{grid.name} [{min(numbers)}–{max(numbers)}]" if several else grid.name
    notes, captions = (*grid.notes, *block.notes), (block.title, grid.sheet, file)
    return Table(name, tuple(columns.values()), block.rows, grid.delimiter, notes, captions)


def _label_apart(tables: list[Table]) -> tuple[Table, ...]:
    uses = Counter(column.label for table in tables for column in table.columns)
    return tuple(
        replace(
            table,
            columns=tuple(
                replace(column, label=f"{column.label} · {table.name}".replace(PLUS, "+"))
                if uses[column.label] > 1
                else column
                for column in table.columns
            ),
        )
        for table in tables
    )
