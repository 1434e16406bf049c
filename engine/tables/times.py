"""Which columns hold times, and which of them dates a given column."""

import re
from collections.abc import Sequence
from itertools import islice, pairwise

from engine.tables.cells import (
    is_blank,
    is_calendar_year,
    is_number,
    rough_number,
    to_moment,
    to_month,
    to_year,
)
from engine.tables.grid import Row, show
from engine.tables.headings import QUANTITIES, kind_of, names_time, subject, tags, terms, words
from engine.tables.table import Column, Table

_SAMPLE = 50


def time_columns(table: Table) -> list[Column]:
    """The table's own years, then any that date only some columns, such as SPiCT's timeI."""
    first = _year_column(table)
    if first is None:
        return []
    found = [first]
    for column in table.columns:
        if column != first and names_time(column.heading) and holds_times(table, column):
            between = [each for each in table.columns if found[-1].position < each.position < column.position]
            side_by_side = _is_again(column, first) and any(
                is_number(c) for b in between for c in _sample(table, b)
            )
            if side_by_side or _dates_some(table, column):
                found.append(column)
    return found


def _is_again(column: Column, first: Column) -> bool:
    """Like the second "Year" of two tables side by side, which R and pandas write as "Year.1"."""
    return words(column.heading).rstrip("0123456789 ") == words(first.heading)


def _sample(table: Table, column: Column) -> list[str | float]:
    cells = (row.cell(column.position) for row in table.rows)
    return list(islice((cell for cell in cells if cell != "" and not is_blank(cell)), _SAMPLE))


def _year_column(table: Table) -> Column | None:
    named = [
        (found.rank, column.position, column)
        for column in table.columns
        if (found := column.meaning) and found.kind == "year" and _mostly_years(table, column, found.rank > 0)
    ]
    if named:
        return min(named)[2]
    timed = [column for column in table.columns if names_time(column.heading) and holds_times(table, column)]
    if timed:
        return min(timed, key=lambda column: kind_of(subject(column.heading)) != "catch")
    for column in table.columns:
        years = {to_year(cell) or 0 for cell in _sample(table, column) if is_calendar_year(cell)}
        if len(years) >= 3 and sum(year + 1 in years for year in years) >= 0.7 * (len(years) - 1):
            return column
    return None


def _mostly_years(table: Table, column: Column, strictly: bool) -> bool:
    """A "season" or a "period" that only counts to four is a part of the year."""
    years = [year for cell in _sample(table, column) if (year := to_year(cell)) is not None]
    return bool(years) and not (strictly and max(years) <= 12 and len(set(years)) < len(years) / 2)


def holds_times(table: Table, column: Column) -> bool:
    """Whether the cells are years or dates that move on, whatever the heading says."""
    cells = _sample(table, column)
    years = [to_year(cell) or 0 for cell in cells if is_calendar_year(cell)]
    if len(years) < max(2, 0.8 * len(cells)) or len(set(cells)) < 2:
        return False
    steps = [later - year for year, later in pairwise(years)]
    if names_time(column.heading):
        return sum(abs(step) <= 5 for step in steps) >= len(steps) / 2 or not any(map(is_number, cells))
    return len(steps) >= 3 and steps.count(1) >= 0.8 * len(steps)


def _dates_some(table: Table, time: Column) -> bool:
    values = (column for column in table.columns if column.kind in (*QUANTITIES, None))
    return any(closeness(time, column) > 0 for column in values if column != time)


def closeness(time: Column, column: Column) -> int:
    """How surely a heading such as "survey_date" or "timeI2" is about the column. 0 if it is not."""
    about = subject(time.heading)
    if not about:
        return 0
    if set(about.split()) <= set(terms(column.heading).split()):
        return 1 + len(about.split())
    return int(column.kind in QUANTITIES and kind_of(about) == column.kind and tags(about) <= column.tags)


def time_of(table: Table, column: Column, times: Sequence[Column]) -> Column:
    """The one of `times` that is about the column, else the nearest plain one on its left, else the first."""
    if about := _about(table, column, times):
        return about
    plain = [time for time in times if not kind_of(subject(time.heading))]
    left = [time for time in plain if time.position < column.position and not _dates_some(table, time)]
    return max(left, key=lambda time: time.position) if left else (plain or times)[0]


def _about(table: Table, column: Column, times: Sequence[Column]) -> Column | None:
    """Where a table has both "survey" and "cpue", "survey_date" is about the survey alone."""
    best = max(times, key=lambda time: closeness(time, column), default=None)
    if best is None or closeness(best, column) == 0:
        return None
    rivals = (each for each in table.columns if each.kind == column.kind and each != best)
    return (
        best if closeness(best, column) >= max(closeness(best, each) for each in (column, *rivals)) else None
    )


def timing_column(table: Table, column: Column) -> Column | None:
    """A column of months, quarters or shares of the year that says when an index was measured."""
    periods = [each for each in table.columns if each.kind == "period" or _is_date(each)]
    periods = [
        each for each in periods if any(share_of_year(each, row) is not None for row in table.rows[:400])
    ]
    return _about(table, column, periods) or next(
        (each for each in periods if not subject(each.heading)), None
    )


def _is_date(column: Column) -> bool:
    return words(column.heading) in ("date", "fecha", "data")


def share_of_year(column: Column, row: Row) -> float | None:
    cell, heading = row.cell(column.position), words(column.heading)
    value = rough_number(cell)
    if re.search(r"\b(month|mes|mois)\b", heading):
        month = to_month(show(cell))
        return (month - 0.5) / 12 if month else None
    if re.search(r"\b(quarter|qtr|trimestre)\b", heading):
        quarter = re.fullmatch(r"[QqTt]?([1-4])", show(cell))
        return (int(quarter[1]) - 0.5) / 4 if quarter else None
    if re.search(r"\b(doy|julian)\b", heading):
        return value / 367 if value and 0 < value <= 366 else None
    if is_calendar_year(cell) and (moment := to_moment(cell)):
        return moment.share
    return value if re.search(r"\btim(e|ing)\b", heading) and value is not None and 0 <= value <= 1 else None
