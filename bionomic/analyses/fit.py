"""A surplus-production model fitted to catches and an index of abundance."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, cast

from bionomic.analyses.fleet import Fleet, fleet_result
from bionomic.analyses.state_space import StateSpaceFit, state_space_result
from bionomic.inputs import SECONDS, allowance
from bionomic.isolation import own_engine
from bionomic.models import read_file
from bionomic.results import Result
from bionomic.wording.tables import cell_text, table
from engine.arrays import Floats, Ints
from engine.errors import InputError

if TYPE_CHECKING:
    from engine.fishery import fitting
    from engine.fishery.fitting.search import Start
    from engine.tables import Reading, Selection

METHODS = ("yearly", "state-space")
STARTS = ("auto", "unfished", "free")
DEPLETIONS = ("light", "half", "heavy")  # the further starts of the state-space fit
# The arguments that answer each question that the table reader can ask.
ANSWERS = {
    "year": ("year",),
    "catch": ("catch",),
    "index": ("index", "effort"),
    "stock": ("stock",),
    "stock-column": ("stock_column",),
    "decimal": ("decimal",),
}

Data = str | os.PathLike[str] | Mapping[str, Iterable[Any]]  # a file, or columns by heading
Columns = str | Sequence[str] | None


@dataclass(frozen=True, repr=False)
class Fit(Result):
    """Unless it is `reliable`, the estimates show only where the search ended, and must not be used."""

    reliable: bool
    warnings: tuple[str, ...]
    warning_codes: tuple[str, ...]
    initial: str  # the stock in the first year: "unfished" or "free"
    supported_initial: str
    estimates: dict[str, Any]  # r, K, B0, sigma, msy, depletion and q, which is by name for several indices
    nll: float
    intervals: dict[str, tuple[float | None, float | None]]  # 95%; None for an end that the data leave open
    msy_profile_95: tuple[float | None, float | None]  # the large-sample interval
    other_initial: dict[str, Any]
    years: Ints
    biomass: Floats  # at the start of each of `years`
    columns: "Selection"
    notes: tuple[str, ...]
    _index_names: tuple[str, ...]
    _summary: tuple[str, ...]
    fleet: Fleet | None = None  # if the table has an effort

    def __repr__(self) -> str:
        summary = "\n".join(map(cell_text, self._summary))
        parts = [summary, self._table() if self.reliable else None, self.fleet]
        return "\n\n".join(str(part) for part in parts if part)

    def _table(self) -> str:
        def row(label: str, value: float, quantity: str = "") -> list[object]:
            ends = self.intervals.get(quantity, "--")
            return [label, value, *("open" if end is None else end for end in ends)]

        found = self.estimates
        q = found["q"] if isinstance(found["q"], dict) else {self._index_names[0]: found["q"]}
        return table(
            ["quantity", "estimate", "95% low", "95% high"],
            [
                row("MSY", found["msy"], "msy"),
                row("r", found["r"], "r"),
                row("K", found["K"], "K"),
                row("B0", found["B0"]),
                row("B0/K", found["B0"] / found["K"], "start"),
                row(f"B/K in {self.years[-1]}", found["depletion"], "depletion"),
                *(row(f"q ({name})", value) for name, value in q.items()),
                row("sigma", found["sigma"]),
                row("nll", self.nll),
            ],
        )


@own_engine()
def fit(
    data: Data | Sequence[Data],
    *,
    method: Literal["yearly", "state-space"] = "yearly",
    shape: str | None = None,
    priors: str | None = None,
    growth: str | None = None,
    retro: int | None = None,
    initial: str = "auto",
    year: Columns = None,
    catch: Columns = None,
    index: Columns = None,
    effort: Columns = None,
    stock_column: Columns = None,
    stock: str | None = None,
    decimal: Literal[".", ","] | None = None,
    budget: float = SECONDS,
    price: str | None = None,
    cost: str | None = None,
) -> Fit | StateSpaceFit:
    """Fit a surplus-production model, and say whether the fit can be trusted.

    `data` is a text table or a workbook, columns by heading (a dict or a DataFrame), or a list of these to
    join by year. Columns that are not named are told by their headings. Several for `catch` are summed. With
    an effort, and perhaps a `price` and a `cost`, the fleet is fitted too.

    `initial` is the stock in the first year:
    "unfished", "free" to estimate it, or "auto" for whichever the data support.

    The "yearly" `method` is Schaefer's model with error in the index alone. The "state-space" one is in
    continuous time, adds noise in the stock and the catches, and always estimates the start. It also takes:

    - `shape`: "free" (the default), "schaefer" or "fox"
    - `priors`: "default", or "spict" for exactly SPiCT's model
    - `growth`, if known: "very-slow", "slow", "medium" or "fast"
    - `initial`, if known: "unfished", "light", "half" or "heavy"
    - `retro`: how many last years to leave out in turn, 5 by default
    """
    from engine.fishery.fitting import fit_schaefer, fit_state_space
    from engine.fishery.fitting.state_space import PEELS
    from engine.tables import assemble_series, detect_columns, limits, read_tables
    from engine.tables.table import locate

    _check_choice("method", method, METHODS)
    _check_choice("decimal", decimal or ".", (".", ","))
    assumptions = _assumptions(method, initial, shape=shape, priors=priors, growth=growth, retro=retro)
    sources = list(data) if isinstance(data, list | tuple) else [data]
    tables = read_tables([_as_file(each, k, limits.MAX_BYTES) for k, each in enumerate(sources, 1)])
    detected = detect_columns(tables)
    if index or effort:
        detected = replace(detected, indices=_labels(index), efforts=_labels(effort))
    selection = replace(
        detected,
        years=_labels(year) or detected.years,
        catch=" + ".join(_labels(catch)) or detected.catch,
        stock_columns=_labels(stock_column) or detected.stock_columns,
        price=locate(tables, price)[1].label if price else detected.price,
        cost=locate(tables, cost)[1].label if cost else detected.cost,
        stock=None if stock is None else str(stock),
        decimal=decimal or (None if any(map(_is_path, sources)) else "."),
    )
    try:
        reading = assemble_series(tables, selection, gaps=assumptions is not None)
    except InputError as error:
        if error.field not in ANSWERS:
            raise
        option = " or ".join(f"{name}=…" for name in ANSWERS[error.field])
        raise InputError(
            "{cause} Use {option}.", field=error.field, cause=str(error), option=option
        ) from None
    if assumptions is None:
        yearly = fit_schaefer(reading.series, start=cast("Start", initial), budget=allowance(budget))
        return replace(_result(yearly, reading, selection), fleet=_fleet(reading, yearly))
    peels = PEELS if retro is None else retro
    fitted = fit_state_space(reading.series, assumptions, peels=peels, budget=allowance(budget))
    return replace(state_space_result(fitted, reading, selection), fleet=_fleet(reading, fitted))


def _fleet(reading: "Reading", stock: "fitting.Fit | fitting.StateSpaceFit") -> Fleet | None:
    from engine.fishery.fitting.fleet import fit_fleet

    return fleet_result(fit_fleet(reading.fleet, stock)) if reading.fleet else None


def _check_choice(name: str, value: object, known: Sequence[str]) -> None:
    if value not in known:
        raise InputError("{name} takes one of: {known}", field=name, name=name, known=" ".join(known))


def _assumptions(method: str, initial: str, **options: Any) -> "fitting.Assumptions | None":
    """None for the yearly fit, which takes none of `options`."""
    from engine.fishery.fitting import Assumptions

    given = {name: value for name, value in options.items() if value is not None}
    if method == "yearly":
        if given or initial in DEPLETIONS:
            name = next(iter(given), f"initial {initial}")
            raise InputError("{name} needs the state-space method.", field="method", name=name)
        _check_choice("initial", initial, STARTS)
        return None
    _check_choice("initial", initial, (*STARTS, *DEPLETIONS))
    given.pop("retro", None)
    given["depletion"] = "unknown" if initial in ("auto", "free") else initial
    return Assumptions(**given)


def _labels(columns: Columns) -> tuple[str, ...]:
    return (columns,) if isinstance(columns, str) else tuple(columns or ())


def _is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _as_file(source: Any, place: int, most_bytes: int) -> tuple[str, bytes]:
    """Columns in memory are written as CSV, so that they meet the same checks as a file."""
    if _is_path(source):
        return Path(source).name, read_file(source, most_bytes)
    columns = dict(source.items()) if hasattr(source, "items") else {}
    if not columns or not all(isinstance(each, Iterable) for each in columns.values()):
        raise InputError("data takes a file's path, or columns by heading.", field="data")
    cells = [list(map(_cell, each)) for each in columns.values()]
    if len(set(map(len, cells))) > 1:
        raise InputError("The columns must have the same length. Write None in the gaps.", field="data")
    text = io.StringIO()
    csv.writer(text).writerows([columns, *zip(*cells, strict=True)])
    return f"table {place}", text.getvalue().encode()


def _cell(value: object) -> str:
    return "" if str(value) in ("None", "nan", "<NA>") else str(value).removesuffix(".0")


def _result(fitted: "fitting.Fit", reading: "Reading", selection: "Selection") -> Fit:
    from bionomic.wording.fitting import concern_text, start_text, trust_text
    from bionomic.wording.reading import is_warning, note_text

    found, series, other = fitted.estimate, fitted.series, fitted.other
    concerns, doubts = list(map(concern_text, fitted.concerns)), list(filter(is_warning, reading.notes))
    q = found.q[0] if len(found.q) == 1 else dict(zip(series.index_names, found.q, strict=True))
    years = f"{series.years[0]}-{series.years[-2]}"
    return Fit(
        reliable=fitted.reliable,
        warnings=(*concerns, *map(note_text, doubts)),
        warning_codes=(*(concern.code for concern in fitted.concerns), *(note.code for note in doubts)),
        initial=found.start,
        supported_initial=fitted.supported_start,
        estimates={name: getattr(found, name) for name in ("r", "K", "B0", "sigma", "msy", "depletion")}
        | {"q": q},
        nll=found.nll,
        intervals={name: (each.low, each.high) for name, each in fitted.intervals.items()},
        msy_profile_95=(fitted.large_sample_msy.low, fitted.large_sample_msy.high),
        other_initial={"initial": other.start, "nll": other.nll, "p_value": fitted.start_p_value},
        years=series.years,
        biomass=found.biomass,
        columns=selection,
        notes=tuple(note_text(note) for note in reading.notes if note not in doubts),
        _index_names=series.index_names,
        _summary=(
            trust_text(fitted),
            *(f"- {concern}" for concern in concerns),
            "",
            f"Catch: {selection.catch}, {years}. Index: {', '.join(series.index_names)}.",
            *map(note_text, reading.notes),
            start_text(fitted),
        ),
    )
