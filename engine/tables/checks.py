"""Whether a selection is complete. What it leaves open is asked, with the field that answers it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from engine.errors import InputError
from engine.fishery.fitting.series import MAX_INDICES
from engine.tables.dating import no_year_column
from engine.tables.detection import catch_candidates, numeric_columns
from engine.tables.grid import listing, show
from engine.tables.parts import part_of
from engine.tables.selection import ALL_STOCKS, Selection, stock_names
from engine.tables.table import PLUS, Table, all_labels, chosen_in, locate


def checked(tables: Sequence[Table], selection: Selection) -> Selection:
    """The selection with exact labels and its stock, once every role has its own column."""

    def exact(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(locate(tables, name)[1].label for name in names)

    years = exact(selection.years)
    if not years:
        raise no_year_column(tables[0])
    if selection.catch is None:
        raise _no_catch(tables)
    if not selection.indices and not selection.efforts:
        raise InputError(
            "Choose a column with an abundance index or effort, or add a file that has one. "
            "The columns are: {columns}.",
            field="index",
            columns=all_labels(tables),
        )
    if len(selection.indices) + len(selection.efforts) > MAX_INDICES:
        raise InputError("Choose at most {limit} abundance indices.", limit=MAX_INDICES)
    catches, indices, efforts = map(
        exact, (_parts(tables, selection.catch), selection.indices, selection.efforts)
    )
    labels = [*years, *catches, *indices, *efforts]
    for label in labels:
        if labels.count(label) > 1:
            raise InputError("The column {column} is chosen for two things.", column=show(label))
    selection = replace(
        selection,
        years=years,
        catch=PLUS.join(catches),
        indices=indices,
        efforts=efforts,
        stock_columns=exact(selection.stock_columns),
    )
    return replace(selection, stock=_chosen_stock(tables, selection))


def _parts(tables: Sequence[Table], catch: str) -> list[str]:
    """A heading may have a plus sign of its own."""
    with suppress(InputError):
        return [locate(tables, catch)[1].label]
    return [name.strip() for name in catch.split(PLUS if PLUS in catch else "+")]


def _no_catch(tables: Sequence[Table]) -> InputError:
    found = [each for table in tables for each in numeric_columns(table)]
    rivals = [each.column.label for each in catch_candidates(found, tables)]
    if len(rivals) > 1:
        return InputError(
            "Several columns could be the catch. If they are parts of it, choose their sum, “{sum}”. "
            "Otherwise choose the one that holds it all.",
            field="catch",
            sum=PLUS.join(rivals[:24]) + (PLUS + "…" if len(rivals) > 24 else ""),
        )
    return InputError(
        "Choose the column that holds the catch, or the sum of several (“a + b”), or add a file that has it. "
        "The columns are: {columns}.",
        field="catch",
        columns=all_labels(tables),
    )


def _chosen_stock(tables: Sequence[Table], selection: Selection) -> str | None:
    names = stock_names(tables, selection)
    stock = selection.stock
    if stock is None:
        if len(names) > 1:
            raise InputError(
                "The file holds {count} stocks. Choose one: {stocks}. If they are parts of one stock, choose "
                "“all” to sum them.",
                field="stock",
                count=len(names),
                stocks=listing(names, 6),
            )
        return names[0] if names else None
    if stock.casefold() in map(str.casefold, names):
        return stock
    if stock.casefold() in ("all", ALL_STOCKS):
        return ALL_STOCKS
    if names:
        raise InputError(
            "There is no stock “{name}”. The file holds: {stocks}.",
            field="stock",
            name=show(stock),
            stocks=listing(names, 6),
        )
    _check_only_stock(tables, selection, stock)
    return None


def _check_only_stock(tables: Sequence[Table], selection: Selection, stock: str) -> None:
    """A file of one stock may name it. A fleet is not a stock, and to fit it alone would lose catch."""
    for table in (table for table in tables if chosen_in(table, selection.catches)):
        for column in table.columns:
            if stock.casefold() not in {show(cell).casefold() for cell in set(table.cells(column))}:
                continue
            if column.kind == "stock":
                return
            if part_of(table, column):
                raise InputError(
                    "“{name}” in {column} is a part of the catch, not a stock. Choose no stock, and the "
                    "parts will be summed. If they really are separate stocks, choose the column that names "
                    "them.",
                    field="stock-column",
                    name=show(stock),
                    column=column.label,
                )
    raise InputError("Choose the column that names the stocks.", field="stock-column")
