"""Which columns to fit: detected from the headings, and open to change."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from engine.errors import InputError
from engine.numerals import Mark
from engine.tables.cells import is_blank, is_calendar_year, is_number, to_year
from engine.tables.grid import Note, show
from engine.tables.headings import Role, is_qualified, meaning
from engine.tables.table import Column, Table

ROLES: tuple[Role, ...] = ("year", "catch", "index", "effort", "stock")


@dataclass(frozen=True)
class Selection:
    """Columns by label. `years` and `stock_columns` have at most one for each table.

    Each of `efforts` gives an index, catch over effort. `decimal` settles numbers such as 1.234.
    """

    years: tuple[str, ...] = ()
    catch: str | None = None
    indices: tuple[str, ...] = ()
    efforts: tuple[str, ...] = ()
    stock_columns: tuple[str, ...] = ()
    stock: str | None = None
    decimal: Mark | None = None

    def role_of(self, label: str) -> str:
        """Empty for a column that is not used."""
        labels = (self.years, (self.catch,), self.indices, self.efforts, self.stock_columns)
        return next((role for role, chosen in zip(ROLES, labels, strict=True) if label in chosen), "")


def locate(tables: Sequence[Table], label: str) -> tuple[Table, Column]:
    for table in tables:
        for column in table.columns:
            if column.label == label:
                return table, column
    raise InputError(
        "There is no column “{name}”. The columns are: {columns}.",
        name=show(label),
        columns=listing([column.label for table in tables for column in table.columns]),
    )


def listing(names: Sequence[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + (", …" if len(names) > most else "")


def chosen_in(table: Table, labels: Sequence[str]) -> Column | None:
    return next((column for column in table.columns if column.label in labels), None)


def detect_columns(tables: Sequence[Table]) -> Selection:
    """A first selection. A role stays empty where the headings leave it open."""
    years = {table.name: year for table in tables if (year := _year_column(table))}
    catches = _best([table for table in tables if table.name in years] or tables, "catch")
    # Sheets that each have a catch and an index are separate fisheries, so the first does not borrow.
    with_catch = [table for table in tables if _best([table], "catch")]
    home = locate(tables, catches[0])[0] if catches else None
    related = [
        table for table in tables if table is home or (table.name in years and table not in with_catch)
    ]
    if len(with_catch) > 1 and home and (_best([home], "index") or _best([home], "effort")):
        catches, related = _best([home], "catch"), [home]
    related = related or list(tables)

    indices = _best(related, "index")
    efforts = [] if indices and not _is_biomass(tables, indices[0]) else _best(related, "effort")
    if efforts:
        indices = []
    elif home and not indices:  # A file of indices often names them only by their fleets.
        indices = [
            name for table in related if table is not home for name in _unnamed(table, years[table.name])
        ]
    stocks = [_stock_column(table, years[table.name]) for table in tables if table.name in years]
    return Selection(
        years=tuple(year.label for year in years.values()),
        catch=catches[0] if len(catches) == 1 else None,
        indices=tuple(indices[:1] if indices and _is_biomass(tables, indices[0]) else indices),
        efforts=tuple(efforts) if len(efforts) == 1 else (),
        stock_columns=tuple(column.label for column in stocks if column),
    )


def with_roles(tables: Sequence[Table], detected: Selection, roles: Mapping[str, str]) -> Selection:
    """`detected`, changed by `roles` (by label, oldest first). Where only one column may have a role, the
    latest choice takes it."""
    homes = {column.label: table.name for table in tables for column in table.columns}
    found = {label: detected.role_of(label) for label in homes}
    for label, role in roles.items():
        if label in homes:
            for other in found:
                rivals = role == "catch" or (role in ("year", "stock") and homes[other] == homes[label])
                if rivals and found[other] == role:
                    found[other] = ""
            found[label] = role
    years, catches, indices, efforts, stocks = (
        tuple(label for label in found if found[label] == role) for role in ROLES
    )
    return Selection(years, catches[0] if catches else None, indices, efforts, stocks)


def stock_names(tables: Sequence[Table], selection: Selection) -> list[str]:
    """The stocks in the table that holds the catch, in order of appearance."""
    table = locate(tables, selection.catch)[0] if selection.catch else tables[0]
    column, year = chosen_in(table, selection.stock_columns), chosen_in(table, selection.years)
    if column is None:
        return []
    dated = (row for row in table.rows if year is None or to_year(row.cell(year.position)) is not None)
    names = {show(cell).casefold(): show(cell) for row in dated if (cell := row.cell(column.position)) != ""}
    return list(names.values())


def selection_notes(tables: Sequence[Table], selection: Selection) -> Iterator[Note]:
    """What a reader of the result should know about the columns that were and were not used."""
    used = {selection.catch, *selection.indices, *selection.efforts}
    unused = [
        column.label
        for table in tables
        for column in table.columns
        if column.label not in used
        and (found := meaning(column.heading))
        and found.role in ("catch", "index", "effort")
        and _holds_numbers(table, column)
    ]
    if unused:
        yield Note("unused-columns", {"columns": listing(unused)})
    for label in selection.indices:
        if _is_biomass(tables, label):
            yield Note("biomass-as-index", {"column": label})
    for label in selection.efforts:
        yield Note("index-from-effort", {"column": label})


def _is_biomass(tables: Sequence[Table], label: str) -> bool:
    heading = locate(tables, label)[1].heading
    return meaning(heading) == ("index", 1) and not heading.lower().startswith("i")


def _holds_numbers(table: Table, column: Column) -> bool:
    return any(cell != "" and is_number(cell) for cell in table.cells(column))


def _counts_rows(table: Table, column: Column) -> bool:
    """Like the "index" column that data-frame libraries write."""
    numbers = [to_year(cell) for cell in table.cells(column)[:20]]
    return numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))


def _best(tables: Sequence[Table], role: Role) -> list[str]:
    """The labels of the columns that have the role at the best rank."""
    ranks = {
        column.label: found.rank
        for table in tables
        for column in table.columns
        if (found := meaning(column.heading))
        and found.role == role
        and _holds_numbers(table, column)
        and not (role == "index" and _counts_rows(table, column))
    }
    return [label for label, rank in ranks.items() if rank == min(ranks.values())]


def _unnamed(table: Table, year: Column) -> list[str]:
    return [
        column.label
        for column in table.columns
        if column != year
        and column.heading
        and meaning(column.heading) is None
        and not is_qualified(column.heading)
        and _holds_numbers(table, column)
    ]


def _year_column(table: Table) -> Column | None:
    named = [
        (found.rank, column.position, column)
        for column in table.columns
        if (found := meaning(column.heading))
        and found.role == "year"
        and any(to_year(cell) is not None for cell in table.cells(column)[:50])
    ]
    if named:
        return min(named)[2]
    for column in table.columns:
        cells = [cell for cell in table.cells(column)[:50] if not is_blank(cell)]
        years = {to_year(cell) or 0 for cell in cells if is_calendar_year(cell)}
        if len(years) >= 3 and sum(year + 1 in years for year in years) >= 0.7 * (len(years) - 1):
            return column
    return None


def _stock_column(table: Table, year: Column) -> Column | None:
    """A column of names that tells apart the rows with the same year."""
    rows = [row for row in table.rows if to_year(row.cell(year.position)) is not None]
    years = [row.cell(year.position) for row in rows]
    candidates = []
    for column in table.columns:
        names = [row.cell(column.position) for row in rows]
        distinct = set(names)
        if meaning(column.heading) == ("stock", 0):
            if len(distinct - {""}) > 1:
                return column
        elif 1 < len(distinct) <= len(rows) / 5 and not any(is_blank(n) or is_number(n) for n in distinct):
            pairs = len(set(zip(names, years, strict=True)))
            if pairs > 0.9 * len(rows) and len(set(years)) < 0.8 * len(rows):
                candidates.append(column)
    return candidates[0] if candidates else None
