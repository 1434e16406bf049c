"""From a column's values to one a year: catches and efforts are summed, and an index is averaged."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from engine.errors import InputError
from engine.numerals import Mark
from engine.tables.cells import is_blank, to_moment
from engine.tables.dating import Dated
from engine.tables.grid import Note, Row, listing, show, spans
from engine.tables.headings import is_total, kind_of, words
from engine.tables.numbers import Entry, read_numbers
from engine.tables.parts import names_in
from engine.tables.table import Column
from engine.tables.times import share_of_year, timing_column


@dataclass(frozen=True)
class Values:
    """A column's numbers. `totals` are those of rows that sum other rows, and `entries` the rest."""

    dated: Dated
    column: Column
    entries: list[Entry]
    totals: dict[int, Entry]

    def summed(self) -> dict[int, float]:
        """A year's stated total is trusted over its parts, which may not all be listed."""
        sums = {year: sum(each.value for each in group) for year, group in by_year(self.entries).items()}
        return sums | {year: entry.value for year, entry in self.totals.items()}

    def by_fleet(self) -> dict[str, list[Entry]]:
        """By the name of each fleet or survey. The one name is empty if there are none."""
        split = self.dated.split
        if not self.entries:
            return {"": list(self.totals.values())}
        found: dict[str, list[Entry]] = {}
        spellings: dict[str, str] = {}
        for entry in self.entries:
            name = " ".join(show(entry.row.cell(each.position)) for each in (*split.fleets, *split.series))
            found.setdefault(spellings.setdefault(name.casefold(), name.strip()), []).append(entry)
        return found


def by_year(entries: Iterable[Entry]) -> dict[int, list[Entry]]:
    groups: dict[int, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(entry.year, []).append(entry)
    return groups


def read_values(
    dated: Dated, column: Column, decimal: Mark | None, notes: list[Note], *, summed: bool
) -> Values:
    entries, totals, left_out = [], {}, []
    for year, group in by_year(read_numbers(dated, column, decimal, notes)).items():
        parts, sums = _part_from_totals(dated, group)
        grand = [entry for entry in sums if _is_grand_total(dated, entry.row)]
        if len(grand) == 1:
            totals[year] = grand[0]
        elif not parts:
            parts = sums
        left_out += [entry.row.origin(column.position) for entry in sums if parts is not sums]
        entries += _distinct(dated, column, parts, notes, summed)
    if left_out and entries:
        notes.append(Note("total-rows", {"file": dated.table.name, "rows": spans(left_out)}))
    return Values(dated, column, entries, totals)


def _part_from_totals(dated: Dated, group: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    """A total says so, or names no part and equals the rest."""
    columns = dated.split.columns
    whole = sum(entry.value for entry in group)
    parts: list[Entry] = []
    totals: list[Entry] = []
    for entry in group:
        names = names_in(entry.row, columns)
        unnamed = "" in names and len(group) > 2 and math.isclose(2 * entry.value, whole, rel_tol=1e-3)
        (totals if unnamed or any(map(_says_total, names)) else parts).append(entry)
    return parts, totals


def _says_total(name: str) -> bool:
    return name in ("annual", "anual", "year", "combined") or (not name.isdigit() and is_total(name))


def _is_grand_total(dated: Dated, row: Row) -> bool:
    named = names_in(row, dated.split.columns)
    return not dated.split.times and all(name == "" or _says_total(name) for name in named)


def _distinct(
    dated: Dated, column: Column, group: list[Entry], notes: list[Note], summed: bool
) -> list[Entry]:
    """One year's entries, once it is sure that none repeats another."""
    split = dated.split
    # In a table by survey, the year's catch stands beside each of them.
    columns = [each for each in split.columns if not (summed and each in split.series)]
    seen: dict[Hashable, Entry] = {}
    kept = []
    for entry in group:
        key = (split.times and entry.row.cell(dated.time.position), names_in(entry.row, columns))
        other = seen.setdefault(key, entry)
        if other is not entry and not split.log:
            if summed and split.series and other.value == entry.value:
                continue
            raise InputError(
                "{file}: the year {year} is in both row {first} and row {row}. If they are parts of that "
                "year, sum them, or add a column that names each one's fleet, quarter or trip. If one is a "
                "mistake, correct it.",
                file=dated.table.name,
                year=str(entry.year),
                first=other.row.origin(column.position),
                row=entry.row.origin(column.position),
            )
        kept.append(entry)
    return kept


def catch_notes(values: Values) -> list[Note]:
    """How the rows of a catch were summed, and where that sum is in doubt."""
    dated, split, label = values.dated, values.dated.split, values.column.label
    groups = by_year(entry for entry in values.entries if entry.year not in values.totals)
    if all(len(group) == 1 for group in groups.values()):
        return []
    over = [*([dated.time] if split.times else []), *split.fleets, *split.periods, *split.trips]
    notes = [Note("rows-summed", {"column": label, "by": listing([each.label for each in over])})]
    _check_one_unit(values)
    rows = Counter((entry.year, entry.row.cells) for entry in values.entries)
    if twins := [entry.row.number for entry in values.entries if rows[entry.year, entry.row.cells] > 1]:
        notes.append(Note("identical-rows", {"file": dated.table.name, "rows": spans(twins)}))
    if split.fleets and all(len({entry.value for entry in group}) == 1 for group in groups.values()):
        notes.append(Note("equal-parts", {"column": label}))
    if short := _incomplete_years(values, groups):
        notes.append(Note("incomplete-years", {"column": label, "years": spans(short)}))
    return notes


def _check_one_unit(values: Values) -> None:
    for column in values.dated.table.columns:
        units = (
            sorted({names_in(entry.row, [column])[0] for entry in values.entries} - {""})
            if column.kind == "unit"
            else []
        )
        if len(units) > 1 and kind_of(words(column.heading).rpartition(" ")[0]) not in ("index", "effort"):
            raise InputError(
                "{file}: the catches cannot be summed, since they are in different units: {units}.",
                file=values.dated.table.name,
                units=listing(units),
            )


def _incomplete_years(values: Values, groups: dict[int, list[Entry]]) -> set[int]:
    """Years with an empty part, with fewer parts than nearly all others, or cut short at either end."""
    dated, split = values.dated, values.dated.split
    fishing = {names_in(entry.row, split.fleets) for entry in values.entries}
    short = {
        year
        for year in groups
        for row in dated.rows[year]
        if is_blank(row.cell(values.column.position))
        and names_in(row, split.fleets) in fishing
        and not (split.times or split.series)
    }
    counts = {year: len({_part(dated, entry.row) for entry in group}) for year, group in groups.items()}
    usual, years = Counter(counts.values()).most_common(1)[0]
    if years >= 0.7 * len(counts):
        short |= {year for year, count in counts.items() if count < usual}
    edges = (min(counts), max(counts))
    fewest = min((count for year, count in counts.items() if year not in edges), default=0)
    return short | {year for year in edges if counts[year] < 0.75 * fewest}


def _part(dated: Dated, row: Row) -> Hashable:
    split, moment = dated.split, to_moment(row.cell(dated.time.position))
    if split.log and moment and moment.share is not None:
        return int(12 * moment.share)
    return (
        row.number
        if split.log
        else (split.times and row.cell(dated.time.position), names_in(row, split.columns))
    )


@dataclass(frozen=True)
class Index:
    """`shares` has, for the years in which the table says, how much of the year had gone."""

    values: dict[int, float]
    shares: dict[int, float]


def indices_of(values: Values, notes: list[Note], *, own_dates: bool) -> dict[str, Index]:
    """One index, or one for each fleet or survey. `own_dates` says that its dates are not the catch's too."""
    label, dated = values.column.label, values.dated
    fleets = values.by_fleet()
    if all(len({entry.value for entry in group}) == 1 for group in by_year(values.entries).values()) and (
        len(by_year(values.entries)) < 0.8 * len(values.entries)
    ):
        fleets = {"": values.entries}  # One index, repeated on each fleet's row.
    timing = timing_column(dated.table, values.column)
    found = {}
    for fleet, entries in fleets.items():
        name = f"{label} · {fleet}" if len(fleets) > 1 else label
        groups = by_year(entry for entry in entries if entry.value > 0)
        if zeros := {entry.year for entry in entries if entry.value == 0}:
            notes.append(Note("zeros-as-gaps", {"column": name, "years": spans(zeros)}))
        if any(len({entry.value for entry in group}) > 1 for group in groups.values()):
            notes.append(Note("index-averaged", {"column": name}))
        shares = {year: _share(dated, timing, group, own_dates) for year, group in groups.items()}
        means = {year: _mean([entry.value for entry in group]) for year, group in groups.items()}
        if all(share == 1 for share in shares.values()):  # The end of one year is the start of the next.
            found[name] = Index({year + 1: mean for year, mean in means.items()}, {})
        else:
            found[name] = Index(means, {year: share for year, share in shares.items() if share})
    return found


def _mean(values: Sequence[float]) -> float:
    return values[0] if len(set(values)) == 1 else sum(values) / len(values)


def _share(dated: Dated, timing: Column | None, group: Sequence[Entry], own_dates: bool) -> float | None:
    shares = []
    for entry in group:
        moment = to_moment(entry.row.cell(dated.time.position))
        # One date a year beside the catch, such as 31 December, only names the year.
        telling = moment and (own_dates or dated.split.times or moment.form == "decimal")
        share = moment.share if moment and telling else None
        shares.append(share_of_year(timing, entry.row) if share is None and timing else share)
    return fmean(share or 0 for share in shares) if any(shares) else None
