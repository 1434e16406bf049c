"""Which columns hold the catch, the indices and the effort, as far as the files say."""

import math
import re
from collections.abc import Sequence
from itertools import islice
from statistics import median
from typing import NamedTuple

from engine.tables.cells import is_blank, is_number, rough_number, to_year
from engine.tables.headings import Kind, is_gear, is_part, is_place, is_total, kind_of, mass_unit, tags, terms
from engine.tables.table import Column, Table
from engine.tables.times import holds_times, time_columns

_ROWS_COMPARED = 300
_STANDARDISED = re.compile(r"stand\w*|stdz?d?|stdi[sz]ed|estand\w*|padroni\w+|glmm?|gam")
_COUNTED = {"number", "numbers", "numero", "numeros", "nombre", "individuals"}
_NOMINAL = re.compile(r"nominal\w?|nom|raw|unstand\w*|brut[oae]?|geom?")


class Found(NamedTuple):
    """A column of numbers."""

    table: Table
    column: Column

    @property
    def rank(self) -> int:
        return self.column.meaning.rank if self.column.meaning else 0

    def values(self) -> list[float | None]:
        return [rough_number(row.cell(self.column.position)) for row in self.table.rows[:_ROWS_COMPARED]]


def numeric_columns(table: Table) -> list[Found]:
    """Without the times, and without a count of the rows such as data-frame libraries write."""
    times = time_columns(table)
    return [
        Found(table, column)
        for column in table.columns
        if column not in times
        and column.kind != "year"
        and _holds_numbers(table, column)
        and not holds_times(table, column)
        and column.kind not in ("fleet", "period", "trip")
        and not (column.kind in ("index", None) and _counts_rows(table, column))
    ]


def _holds_numbers(table: Table, column: Column) -> bool:
    """Below a column of names there may be a stray number, and among numbers a stray word."""
    cells = list(islice((cell for cell in table.cells(column) if cell != "" and not is_blank(cell)), 60))
    return sum(map(is_number, cells)) > len(cells) / 5


def _counts_rows(table: Table, column: Column) -> bool:
    numbers = [to_year(row.cell(column.position)) for row in table.rows[:20]]
    return numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))


def best(found: Sequence[Found], kind: Kind) -> list[Found]:
    """The columns of the kind that have the best rank."""
    named = [each for each in found if each.column.kind == kind]
    rank = min((each.rank for each in named), default=0)
    return [each for each in named if each.rank == rank]


def caption_kind(table: Table) -> Kind | None:
    """What the table's title, sheet or file says that all its columns hold."""
    for caption in table.captions:
        kinds = {kind_of(word) for word in terms(caption).split() if len(word) > 2}
        kind = kind_of(caption)
        mixed = {"catch", "index"} <= kinds or ("catch" in kinds and "effort" in kinds and kind != "index")
        if kind == "error" or (kind in ("catch", "index", "effort", "discards") and not mixed):
            return kind
    return None


def _unnamed(found: Sequence[Found], table: Table) -> list[Found]:
    return [each for each in found if each.table is table and each.column.heading and not each.column.kind]


def catch_candidates(found: Sequence[Found], tables: Sequence[Table]) -> list[Found]:
    """The columns that could be the catch, or a part of it."""
    weights = [each for each in found if each.column.meaning == ("catch", 2)]
    named = best([each for each in found if each not in weights], "catch")
    named = [each for each in named if not each.column.tags & _COUNTED] or named
    if named and all(each.column.tags and all(map(is_part, each.column.tags)) for each in named):
        known = {each.column.tags for each in named}
        others = (each for each in found if each.column.kind == "catch" and each.column.tags not in known)
        named += [each for each in others if each not in weights and _is_part(each.column.tags)]
    if named:
        totals = [each for each in _unnamed(found, named[0].table) if is_total(each.column.heading)]
        with_discards = named + [each for each in found if each.column.kind == "discards"]
        return named + [each for each in totals if _is_sum(each, named) or _is_sum(each, with_discards)]
    for table in tables:
        unnamed, caption = _unnamed(found, table), caption_kind(table)
        has_index = any(each.column.kind in ("index", "effort") for each in _in(found, table))
        if caption == "catch" and not has_index and (own := best(_in(weights, table), "catch") or unnamed):
            return own
    for table in (each for each in tables if caption_kind(each) in (None, "catch")):
        unnamed = _unnamed(found, table)
        totals = [each for each in unnamed if is_total(each.column.heading)]
        gears = [each for each in unnamed if any(map(is_gear, each.column.tags))]
        indexed = any(each.column.kind in ("index", "effort") for each in _in(found, table))
        elsewhere = any(each.column.kind == "index" or caption_kind(each.table) == "index" for each in found)
        alone = unnamed if len(_in(found, table)) == 1 and elsewhere else []
        if (
            own := _in(weights, table)
            or totals
            or (gears if indexed and len(gears) == len(unnamed) > 1 else alone)
        ):
            return own
    return []


def _in(found: Sequence[Found], table: Table) -> list[Found]:
    return [each for each in found if each.table is table]


def _is_part(words: frozenset[str]) -> bool:
    return bool(words) and (all(map(is_part, words)) or is_gear(" ".join(sorted(words))))


def _is_sum(total: Found, parts: Sequence[Found]) -> bool:
    others = [each.values() for each in parts if each.column != total.column and each.table is total.table]
    rows = [(whole, rest) for whole, *rest in zip(total.values(), *others, strict=True) if whole]
    close = sum(math.isclose(whole, sum(filter(None, rest)), rel_tol=0.02) for whole, rest in rows)
    return len(others) > 1 and close >= 0.8 * len(rows) > 0


def choose_catch(candidates: Sequence[Found]) -> list[Found]:
    """One column, or the parts to sum. None where they could as well be rival figures for the same catch."""
    if len(candidates) < 2:
        return list(candidates)
    totals = [each for each in candidates if is_total(each.column.heading)]
    if len(totals) == 1:
        return totals
    if sums := [each for each in candidates[:12] if _is_sum(each, candidates)]:
        return sums[:1]
    names = [each.column.tags or _caption_tags(each, candidates) for each in candidates]
    alike = len({mass_unit(each.column.heading) for each in candidates} - {None}) <= 1
    # In a file of catches, JABBA gives each fleet a column under any name.
    listed = all(each.column.kind is None and each.table is candidates[0].table for each in candidates)
    if alike and not totals and (listed or (len(set(names)) == len(names) and all(map(_is_part, names)))):
        return list(candidates)
    # ICES lists its own estimate of the catch beside the official one, and assesses with its own.
    own = [
        each
        for each, name in zip(candidates, names, strict=True)
        if name <= {"ices", "estimated", "estimates"}
    ]
    official = all("official" in each.column.tags for each in candidates if each not in own)
    return own if len(own) == 1 and official else []


def _caption_tags(one: Found, candidates: Sequence[Found]) -> frozenset[str]:
    """What tells its sheet or file from the others: "trawl" in catch_trawl.csv."""
    named = [tags(" ".join(each.table.captions)) for each in (one, *candidates)]
    return frozenset(word for word in named[0] - frozenset.intersection(*named) if is_gear(word))


def error_tables(found: Sequence[Found], tables: Sequence[Table]) -> list[Table]:
    """Among tables without the catch, those that hold the standard errors of another's indices."""
    plain = [table for table in tables if caption_kind(table) != "catch" and _in(found, table)]
    return [
        table
        for table in plain
        if any(
            _holds_errors_of(_in(found, table), _in(found, other)) for other in plain if other is not table
        )
    ]


def _holds_errors_of(own: Sequence[Found], others: Sequence[Found]) -> bool:
    caption, theirs = caption_kind(own[0].table), {each.column.heading: each for each in others}
    if caption_kind(others[0].table) == "error":
        return False
    twins = all(each.column.heading in theirs for each in own)
    values = [value for each in own for value in each.values() if value is not None]
    if caption == "error":
        return twins or max(values, default=0) <= 1
    if not twins or caption == "index" or not values:
        return False
    pairs = [
        pair
        for each in own
        for pair in zip(each.values(), theirs[each.column.heading].values(), strict=False)
    ]
    if any(mine is None and other is not None for mine, other in pairs):
        return False
    other_values = [other for _, other in pairs if other is not None] or [0]
    if max(values) <= 1:
        return max(other_values) > 1 or _spread(values) < _spread(other_values)
    return len(own) > 1 and all(mine < other for mine, other in pairs if mine and other)


def _spread(values: Sequence[float]) -> float:
    middle = median(values)
    return median(abs(value - middle) for value in values)


def choose_indices(found: Sequence[Found], tables: Sequence[Table], home: Table | None) -> list[Found]:
    """`home` is the table with the catch. A file of indices often names them only by their fleets."""
    found = [each for each in found if not _is_sample_size(each)]
    named = _without_variants(best(found, "index"))
    chosen = list(named)
    for table in tables:
        unnamed, caption = _unnamed(found, table), caption_kind(table)
        unnamed = [each for each in unnamed if len(set(each.values()) - {None}) > 1]
        if any(each.column.kind == "index" for each in _in(found, table)):
            # Beside a named index, "trawlers" in whole numbers would be a count of boats.
            chosen += [each for each in unnamed if table is not home and _is_catch_rate(each)]
        elif caption == "index" or (home and table is not home and not named and caption is None):
            chosen += _without_variants(unnamed)
    return [each for each in found if each in chosen]


def _is_sample_size(found: Found) -> bool:
    """Like "survey_n" in whole numbers. With decimals, the N is more likely north."""
    return "n" in found.column.tags and not any(value % 1 for value in found.values() if value)


def _is_catch_rate(found: Found) -> bool:
    return any(map(is_gear, found.column.tags)) and any(value % 1 for value in found.values() if value)


def _without_variants(indices: Sequence[Found]) -> list[Found]:
    """One form of each index: standardised before nominal, and "index" before "index_something"."""
    indices = [each for each in indices if not _is_spread(each, _in(indices, each.table))]
    forms: dict[tuple[str, frozenset[str]], list[Found]] = {}
    for each in indices:
        own = frozenset(word for word in terms(each.column.heading).split() if not _is_form(word))
        forms.setdefault((each.table.name, own), []).append(each)
    chosen = {key: _best_form(group) for key, group in forms.items()}
    return [
        each
        for (table, own), group in chosen.items()
        for each in group
        if not any(
            other < own and table == home and not all(map(_could_name_index, own - other))
            for home, other in chosen
            if other
        )
    ]


def _is_spread(found: Found, siblings: Sequence[Found]) -> bool:
    """Beside a plain index "std" may be a deviation, and beside "UL" a longline's "LL" is a lower limit."""
    if "ll" in found.column.tags:
        return any("ul" in column.tags for column in found.table.columns)
    plain = (each for each in siblings if not any(map(_is_form, each.column.tags)))
    nominal = any(_NOMINAL.fullmatch(word) for each in siblings for word in each.column.tags)
    return "std" in found.column.tags and not nominal and any(plain)


def _is_form(word: str) -> bool:
    return bool(_STANDARDISED.fullmatch(word) or _NOMINAL.fullmatch(word))


def _could_name_index(word: str) -> bool:
    return is_part(word) or is_place(word) or word.isdigit() or kind_of(word) == "index"


def _best_form(group: Sequence[Found]) -> list[Found]:
    nominal = [each for each in group if any(map(_NOMINAL.fullmatch, each.column.tags))]
    standard = [each for each in group if any(map(_STANDARDISED.fullmatch, each.column.tags))]
    plain = [each for each in group if each not in nominal + standard]
    return [each for each in standard if "std" not in each.column.tags] or plain or standard or nominal


def choose_efforts(found: Sequence[Found], tables: Sequence[Table], catches: Sequence[Found]) -> list[Found]:
    """One column, or one for each of the catch's fleets."""
    efforts = best(found, "effort")
    efforts = efforts or [each for t in tables if caption_kind(t) == "effort" for each in _unnamed(found, t)]
    fleets = {each.column.tags for each in catches if each.column.tags}
    own = {each.column.tags for each in efforts}
    return efforts if len(efforts) == 1 or (len(own) == len(efforts) and own <= fleets) else []
