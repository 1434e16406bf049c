"""Notes that account for every column: why it was used, if that is not plain, or that it was not."""

from collections.abc import Collection, Iterator, Sequence

from engine.tables import limits
from engine.tables.cells import rough_number
from engine.tables.detection import Found, caption_kind, error_tables, numeric_columns
from engine.tables.grid import Note, listing
from engine.tables.headings import is_part, is_total, terms
from engine.tables.parts import part_of
from engine.tables.selection import ALL_STOCKS, Selection, detect_columns, is_biomass, stock_names
from engine.tables.table import Column, Table, chosen_in, locate
from engine.tables.times import holds_times


def column_notes(tables: Sequence[Table], selection: Selection, used: Collection[str]) -> Iterator[Note]:
    """`used` has the label of every column that was read."""
    yield from _unused(tables, selection, used)
    catches = [Found(*locate(tables, label)) for label in selection.catches]
    unnamed = [each.column.label for each in catches if each.column.kind != "catch"]
    if unnamed and detect_columns(tables).catch == selection.catch:
        yield Note("catch-assumed", {"columns": _all(unnamed)})
        if len(catches) > 1 and not all(any(map(is_part, each.column.tags)) for each in catches):
            yield Note("fleets-assumed", {"columns": _all(unnamed)})
    for label in selection.indices:
        if is_biomass(Found(*locate(tables, label))):
            yield Note("biomass-as-index", {"column": label})
    for label in selection.efforts:
        yield Note("index-from-effort", {"column": label})
    stocks = chosen_in(catches[0].table, selection.stock_columns)
    if stocks and selection.stock != ALL_STOCKS and part_of(catches[0].table, stocks):
        others = [
            name
            for name in stock_names(tables, selection)
            if name.casefold() != str(selection.stock).casefold()
        ]
        yield from (
            [Note("parts-left-out", {"column": stocks.label, "names": listing(others)})] if others else []
        )


def _all(labels: Sequence[str]) -> str:
    return listing(labels, limits.MAX_COLUMNS)


def _unused(tables: Sequence[Table], selection: Selection, used: Collection[str]) -> Iterator[Note]:
    others = [table for table in tables if not chosen_in(table, selection.catches)]
    errors = error_tables([each for table in others for each in numeric_columns(table)], others)
    by_reason: dict[str, list[str]] = {}
    for table in tables:
        unused = [column for column in table.columns if column.label not in used]
        labels = _all([column.label for column in unused])
        if len(unused) < len(table.columns):
            for column in unused:
                by_reason.setdefault(_reason(tables, selection, table, column), []).append(column.label)
        elif any(table is each for each in errors):
            yield Note("error-table", {"file": table.name, "columns": labels})
        else:
            yield Note("unused-table", {"file": table.name, "columns": labels})
            if discards := [
                each.label for each in unused if _reason(tables, selection, table, each) == "discards"
            ]:
                by_reason.setdefault("discards", []).extend(discards)
    if names := by_reason.get("discards"):
        yield Note(
            "unused-discards", {"columns": _all(names), "sum": " + ".join([*selection.catches, *names[:3]])}
        )
    if names := by_reason.get("std"):
        yield Note("unused-std", {"columns": _all(names)})
    if names := by_reason.get("error"):
        yield Note("unused-errors", {"columns": _all(names)})
    if names := by_reason.get("advice"):
        yield Note("unused-advice", {"columns": _all(names)})
    if names := by_reason.get(""):
        yield Note("unused-columns", {"columns": _all(names)})


def _reason(tables: Sequence[Table], selection: Selection, table: Table, column: Column) -> str:
    if column.kind in ("error", "advice"):
        return column.kind
    if column.kind == "index" and "std" in column.tags:
        return "std"
    discarded = column.kind == "discards" or (column.kind is None and caption_kind(table) == "discards")
    if discarded and not holds_times(table, column) and any(map(rough_number, table.cells(column))):
        return "" if _catch_includes_discards(tables, selection) else "discards"
    return ""


def _catch_includes_discards(tables: Sequence[Table], selection: Selection) -> bool:
    """It does if it says so, or if the table has the landings as well."""
    table, catch = locate(tables, selection.catches[0])
    if catch.meaning != ("catch", 0):
        return (
            catch.kind is None and is_total(catch.heading) and any(c.kind == "catch" for c in table.columns)
        )
    landings = any(column.meaning == ("catch", 1) for column in table.columns)
    return landings or is_total(catch.heading) or "discards" in terms(catch.heading)
