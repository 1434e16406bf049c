"""The columns that split a year into several rows: fleets, periods, trips, surveys or stocks."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from engine.tables.cells import is_blank, is_number, is_text, to_moment, to_month, to_year
from engine.tables.grid import Row, show
from engine.tables.headings import is_gear, is_total, kind_of, meaning, words
from engine.tables.table import Column, Table

Part = Literal["fleet", "period", "trip", "series"]
_MOST_NAMES = 200


@dataclass(frozen=True)
class Split:
    """Catches are summed over all but `series`, which names surveys. Each fleet and survey has its own index.

    `times` says that the dates themselves split the year, and `log` that the rows are trips, of which two may
    be alike.
    """

    fleets: tuple[Column, ...] = ()
    periods: tuple[Column, ...] = ()
    trips: tuple[Column, ...] = ()
    series: tuple[Column, ...] = ()
    times: bool = False
    log: bool = False

    @property
    def columns(self) -> tuple[Column, ...]:
        return (*self.fleets, *self.periods, *self.trips, *self.series)


def names_in(row: Row, columns: Sequence[Column]) -> tuple[str, ...]:
    return tuple(show(row.cell(column.position)).casefold() for column in columns)


def part_of(table: Table, column: Column) -> Part | None:
    """What a column would split the year into, by its heading or else by the names in it."""
    if column.kind in ("fleet", "period", "trip"):
        return column.kind
    if column.kind == "year":
        return "period"
    distinct = {row.cell(column.position) for row in table.rows}
    if column.kind not in (None, "index", "catch") or len(distinct) > _MOST_NAMES:
        return None
    names = [words(show(cell)) for cell in distinct if not is_blank(cell) and not is_total(show(cell))]
    if not names or sum(map(is_text, distinct)) < len(names) / 2:
        return None
    if column.kind == "index":
        return "series"
    if all(re.fullmatch(r"[qt] [1-4]|spring|summer|autumn|fall|winter|wet|dry", name) for name in names):
        return "period"
    if len(names) >= 6 and all(map(to_month, names)):
        return "period"
    kinds = [kind_of(name) for name in names]
    if kinds.count("catch") == 1 and kinds.count("discards") == len(names) - 1 > 0:
        return "fleet" if all(meaning(name) != ("catch", 0) for name in names) else None
    gears = sum(is_gear(name) or any(map(is_gear, name.split())) for name in names)
    return "fleet" if column.kind is None and gears > 0.6 * len(names) and not _is_area(column) else None


def _is_area(column: Column) -> bool:
    """ "Inshore" and "offshore" may be stocks."""
    return re.search(r"\b(area|zon[ae]|region|name|nombre)\b", words(column.heading)) is not None


def part_columns(table: Table, times: Sequence[Column]) -> list[Column]:
    """Those that may split the years of a table in which some year has several rows."""
    years = [to_year(cell) for time in times[:1] for cell in table.cells(time)]
    if len(set(years) - {None}) == len(years) - years.count(None) > 0.7 * len(years):
        return []
    varied = (column for column in table.columns if column not in times and len(set(table.cells(column))) > 1)
    return [column for column in varied if part_of(table, column)]


def find_split(
    table: Table,
    time: Column,
    groups: Collection[Sequence[Row]],
    parts: Sequence[Column],
    names: Sequence[Column],
) -> Split:
    """`groups` are the rows of each year. `names` are further columns that may name a table's indices."""
    shared = [group for group in groups if len(group) > 1]
    found: dict[Part, list[Column]] = {}
    for column in (*parts, *names):
        if any(len({row.cell(column.position) for row in group}) > 1 for group in shared):
            if column in parts:
                found.setdefault(part_of(table, column) or "fleet", []).append(column)
            elif _names_every_row(shared, column):
                found.setdefault("series", []).append(column)
    forms = {form for group in shared for form in _forms(group, time)}
    dates = (cell for column in found.get("period", ()) for cell in table.cells(column)[:20])
    by_day = "date" in forms or any((moment := to_moment(cell)) and moment.form == "date" for cell in dates)
    kinds: tuple[Part, ...] = ("fleet", "period", "trip", "series")
    fleets, periods, trips, series = (tuple(found.get(kind, ())) for kind in kinds)
    return Split(fleets, periods, trips, series, times=bool(forms), log=bool(trips) or by_day)


def _names_every_row(groups: Sequence[Sequence[Row]], column: Column) -> bool:
    return all(is_text(row.cell(column.position)) for group in groups for row in group)


def _forms(rows: Sequence[Row], time: Column) -> set[str]:
    """How times within the year are written. 2001 beside 2001/02 is a year and a season, not two parts."""
    forms = {moment.form for row in rows if (moment := to_moment(row.cell(time.position)))}
    return set() if "year" in forms and "decimal" not in forms else {str(form) for form in forms - {"year"}}


def stock_column(table: Table, year: Column, guess: bool) -> Column | None:
    """A column headed as one, or with `guess` any that tells apart rows that nothing else does."""
    rows = [row for row in table.rows if to_year(row.cell(year.position)) is not None]
    for column in table.columns:
        names = {row.cell(column.position) for row in rows} - {""} if column.kind == "stock" else set()
        # "Stock" over a different number each year is a size.
        if len(names) > 1 and (len(names) <= len(rows) / 2 or any(map(is_text, names))):
            return column
    if not guess or len({row.cell(year.position) for row in rows}) >= 0.8 * len(rows):
        return None
    parts = [column for column in table.columns if column != year and part_of(table, column)]
    keys = [(row.cell(year.position), *(row.cell(column.position) for column in parts)) for row in rows]
    if len(set(keys)) >= 0.8 * len(rows):
        return None
    others = [column for column in table.columns if column.kind in (None, "other") and column != year]
    for column in sorted(others, key=lambda column: is_number(rows[0].cell(column.position))):
        cells = [row.cell(column.position) for row in rows]
        distinct = set(cells)
        few = 1 < len(distinct) <= len(rows) / 5 and not any(map(is_blank, distinct))
        if few and len(set(zip(cells, keys, strict=True))) > 0.9 * len(rows):
            return column
    return None
