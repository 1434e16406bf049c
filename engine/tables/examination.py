"""From files to a fit in one call, so that all the work on a stranger's files can run under a job's caps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

from engine.budget import Budget
from engine.errors import InputError
from engine.fishery.fitting import Assumptions, Fit, StateSpaceFit, fit_schaefer, fit_state_space
from engine.fishery.fitting.fleet import FleetFit, fit_fleet
from engine.fishery.fitting.search import Start
from engine.numerals import Mark
from engine.tables.assemble import Reading, assemble_series
from engine.tables.cells import is_blank
from engine.tables.grid import show
from engine.tables.selection import (
    ADDED_CATCH,
    ALL_STOCKS,
    Selection,
    detect_columns,
    stock_names,
    with_roles,
)
from engine.tables.table import Table, chosen_in, read_tables

_PREVIEW_ROWS = 4


@dataclass(frozen=True)
class Preview:
    """A table's first rows, with the columns that were detected first. `roles` is empty for an unused one."""

    name: str
    labels: tuple[str, ...]
    headings: tuple[str, ...]
    roles: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    row_count: int


@dataclass(frozen=True)
class Obstacle:
    """An InputError as plain data."""

    template: str
    field: str | None
    values: Mapping[str, str | float]

    @property
    def error(self) -> InputError:
        return InputError(self.template, field=self.field, position=None, **self.values)


@dataclass(frozen=True)
class Examination:
    """As much as could be done: either `obstacle`, or `reading` and `fit`, are set."""

    previews: tuple[Preview, ...] = ()
    stocks: tuple[str, ...] = ()
    stock: str | None = None
    obstacle: Obstacle | None = None
    reading: Reading | None = None
    fit: Fit | StateSpaceFit | None = None
    fleet: FleetFit | None = None


def examine(
    files: Sequence[tuple[str, bytes]],
    *,
    roles: Mapping[str, str],
    stock: str | None = None,
    decimal: Mark | None = None,
    start: Start | Literal["auto"] = "auto",
    budget: Budget | None = None,
    assumptions: Assumptions | None = None,
) -> Examination:
    """`roles` overrides what is detected, by column label. A `stock` that is not there is asked for.

    The fit is the state-space one if there are `assumptions`, and otherwise the yearly one from `start`.
    """
    found = Examination()
    try:
        tables = read_tables(files)
        detected = detect_columns(tables)
        selection = with_roles(tables, detected, roles)
        stocks = stock_names(tables, selection)
        selection = replace(
            selection, stock=stock if stock in (*stocks, ALL_STOCKS) else None, decimal=decimal
        )
        previews = tuple(_preview(table, detected, selection) for table in tables)
        found = Examination(previews, tuple(stocks), selection.stock)
        reading = assemble_series(tables, selection, gaps=assumptions is not None)
        fit = (
            fit_state_space(reading.series, assumptions, budget=budget)
            if assumptions
            else fit_schaefer(reading.series, start=start, budget=budget)
        )
        fleet = fit_fleet(reading.fleet, fit) if reading.fleet else None
        return replace(found, reading=reading, fit=fit, fleet=fleet)
    except InputError as error:
        return replace(found, obstacle=Obstacle(error.template, error.field, error.values))


def _preview(table: Table, detected: Selection, selection: Selection) -> Preview:
    columns = sorted(table.columns, key=lambda column: not detected.role_of(column.label))
    rows = list(table.rows)
    if (
        selection.stock
        and selection.stock != ALL_STOCKS
        and (named := chosen_in(table, selection.stock_columns))
    ):
        rows = [
            row for row in rows if show(row.cell(named.position)).casefold() == selection.stock.casefold()
        ]
    telling = (row for row in rows if sum(not is_blank(cell) for cell in row.cells) > 1)
    shown = list(islice(telling, _PREVIEW_ROWS)) or rows[:_PREVIEW_ROWS]
    return Preview(
        name=table.name,
        labels=tuple(column.label for column in columns),
        headings=tuple(column.heading or column.label for column in columns),
        roles=tuple(
            ADDED_CATCH if each.label in selection.catches[1:] else selection.role_of(each.label)
            for each in columns
        ),
        rows=tuple(tuple(show(row.cell(column.position)) for column in columns) for row in shown),
        row_count=len(rows),
    )
