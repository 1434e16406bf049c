"""Which columns to fit: detected from the headings, and open to change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from engine.numerals import Mark
from engine.tables import detection
from engine.tables.cells import to_year
from engine.tables.detection import Found, best
from engine.tables.grid import show
from engine.tables.parts import part_columns, stock_column
from engine.tables.table import PLUS, Table, chosen_in
from engine.tables.times import time_columns

ROLES = ("year", "catch", "index", "effort", "stock", "fleet", "price", "cost", "part")
ADDED_CATCH = "added"
"""For `with_roles`: a column that is added to the catch instead of replacing it."""
ALL_STOCKS = "*"


@dataclass(frozen=True)
class Selection:
    """Columns by label. `stock_columns` has at most one for each table, and so has `years` as a rule.

    `catch` may be a sum, "a + b", and `stock` may be "*", the sum of them all. Each of `efforts` gives an
    index, catch over effort. `decimal` settles numbers such as 1.234. `fleet_effort`, `price` and `cost`
    serve only to fit the fleet, whose effort is otherwise the only one of `efforts`. `parts` name the fleets,
    periods or trips over which a year's rows are summed.
    """

    years: tuple[str, ...] = ()
    catch: str | None = None
    indices: tuple[str, ...] = ()
    efforts: tuple[str, ...] = ()
    stock_columns: tuple[str, ...] = ()
    stock: str | None = None
    decimal: Mark | None = None
    fleet_effort: str | None = None
    price: str | None = None
    cost: str | None = None
    parts: tuple[str, ...] = ()

    @property
    def catches(self) -> tuple[str, ...]:
        return tuple(self.catch.split(PLUS)) if self.catch else ()

    def role_of(self, label: str) -> str:
        """Empty for a column that is not used."""
        labels = (
            *(self.years, self.catches, self.indices, self.efforts, self.stock_columns),
            *((self.fleet_effort,), (self.price,), (self.cost,), self.parts),
        )
        return next((role for role, chosen in zip(ROLES, labels, strict=True) if label in chosen), "")


def detect_columns(tables: Sequence[Table]) -> Selection:
    """A first selection. A role stays empty where the headings leave it open."""
    times = {table.name: columns for table in tables if (columns := time_columns(table))}
    related = [table for table in tables if table.name in times] or list(tables)
    found = [each for table in related for each in detection.numeric_columns(table)]
    candidates = detection.catch_candidates(found, related)
    home = candidates[0].table if candidates else None
    with_catch = {each.table.name for each in found if each.column.kind == "catch" and each.rank < 2}
    # Sheets that each have a catch and an index are separate fisheries, so the first does not borrow.
    if len(with_catch) > 1 and any(e.table is home and e.column.kind in ("index", "effort") for e in found):
        related = [table for table in related if table is home]
        candidates = [each for each in candidates if each.table is home]
    catches = detection.choose_catch(candidates)
    others = [table for table in related if table is not home and table.name not in with_catch]
    errors = {table.name for table in detection.error_tables(found, others)}
    related = [t for t in related if t is home or t.name not in with_catch | errors]
    names = {table.name for table in related}
    taken = {each.column.label for each in candidates}
    found = [each for each in found if each.table.name in names and each.column.label not in taken]

    indices = detection.choose_indices(found, related, home)
    efforts = detection.choose_efforts(found, related, catches)
    if indices and all(map(is_biomass, indices)):
        indices = [] if efforts else indices[:1]
    return Selection(
        years=tuple(column.label for columns in times.values() for column in columns),
        catch=PLUS.join(_labels(catches)) or None,
        indices=_labels(indices),
        efforts=() if indices else _labels(efforts),
        stock_columns=_stock_columns([table for table in tables if table.name in times], home),
        fleet_effort=_only(efforts),
        price=_only(best(found, "price") or best(found, "revenue")),
        cost=_only(best(found, "cost")),
        parts=tuple(
            each.label for table in related for each in part_columns(table, times.get(table.name, []))
        ),
    )


def is_biomass(found: Found) -> bool:
    """Whether an index is headed as a biomass, which an assessment may have made."""
    heading = found.column.heading.lower()
    return found.column.kind == "index" and found.rank > 0 and not heading.startswith(("i", "k", "t/", "t "))


def _labels(found: Sequence[Found]) -> tuple[str, ...]:
    return tuple(each.column.label for each in found)


def _only(found: Sequence[Found]) -> str | None:
    return found[0].column.label if len(found) == 1 else None


def _stock_columns(tables: Sequence[Table], home: Table | None) -> tuple[str, ...]:
    """Beside the catch of one stock, the names in a file of indices are those of its surveys."""
    several = home is None or any(
        stock_column(table, time_columns(table)[0], True) for table in tables if table is home
    )
    columns = (stock_column(table, time_columns(table)[0], several) for table in tables)
    return tuple(column.label for column in columns if column)


def with_roles(tables: Sequence[Table], detected: Selection, roles: Mapping[str, str]) -> Selection:
    """`detected`, changed by `roles` (by label, oldest first). Where only one column may have a role, the
    latest choice takes it."""
    homes = {column.label: table.name for table in tables for column in table.columns}
    found = {label: detected.role_of(label) for label in homes}
    for label, role in roles.items():
        if label in homes:
            for other in found:
                alone = role in ("catch", "fleet", "price", "cost")
                if found[other] == role and (
                    alone or (role in ("year", "stock") and homes[other] == homes[label])
                ):
                    found[other] = ""
            found[label] = "catch" if role == ADDED_CATCH else role
    years, catches, indices, efforts, stocks, *single, parts = (
        tuple(label for label in found if found[label] == role) for role in ROLES
    )
    fleet, price, cost = (labels[0] if labels else None for labels in single)
    return Selection(
        years, PLUS.join(catches) or None, indices, efforts, stocks, None, None, fleet, price, cost, parts
    )


def stock_names(tables: Sequence[Table], selection: Selection) -> list[str]:
    """The stocks in the table that holds the catch, or else in the first with any, in order of appearance."""
    labels = {*selection.catches, *selection.indices, *selection.efforts}
    used = [table for table in tables if chosen_in(table, tuple(labels))] or tables[:1]
    for table in sorted(used, key=lambda table: chosen_in(table, selection.catches) is None):
        column, year = chosen_in(table, selection.stock_columns), chosen_in(table, selection.years)
        if column is not None:
            dated = (
                row for row in table.rows if year is None or to_year(row.cell(year.position)) is not None
            )
            cells = (cell for row in dated if (cell := row.cell(column.position)) != "")
            return list({show(cell).casefold(): show(cell) for cell in cells}.values())
    return []
