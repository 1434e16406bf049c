"""The scenarios that are compared, and their table."""

import math
from dataclasses import dataclass
from typing import Any

from app.components.tables import Table, cell
from app.figures.futures import Look
from app.language import _, number, percent
from app.scenario import Scenario
from app.scenario.pins import MOST_PINS
from app.tabs.manage.desk import MAIN_JOB, OTHERS_JOB, Desk, case_of
from app.tabs.manage.worlds import in_world_of, is_comparable, is_shown_as_saved
from app.wording import management as words
from app.wording.comparison import horizon_name, measure_help
from engine.fishery.outlook import Outlook, Risk
from engine.fishery.risk import USUAL_RISK
from engine.fishery.schedule import Case

_CHANCES = ("risk", "collapse")


@dataclass(frozen=True)
class Entry:
    look: Look
    case: Case
    saved: Scenario | None  # the world that it is run in, if not that of the others
    outlook: Outlook


@dataclass(frozen=True)
class Compared:
    """The status quo comes first."""

    entries: list[Entry]
    current: int  # the entry of the scenario on the screen
    horizons: tuple[tuple[int, int], ...]
    partial: bool

    @property
    def is_crowded(self) -> bool:
        """Too wide for paper with each range beside its median."""
        return len(self.entries) > 3


def compared(
    desk: Desk, jobs: tuple[str, str] = (OTHERS_JOB, MAIN_JOB), advised: Case | None = None
) -> Compared | None:
    """The status quo, the pins, and the advice and the scenario on the screen if they are none of these."""
    now, fit = desk.scenario, desk.scenario.sections.fit
    heads: list[tuple[Look, Case, Scenario | None]] = [(Look(_("Status quo")), desk.status_quo, None)]
    for index, pin in enumerate(now.sections.pins):
        if not is_comparable(pin, now):
            continue
        if (case := in_world_of(now, pin)) and not is_shown_as_saved(pin, now):
            heads.append((Look.numbered(pin.name, index), case, None))
        else:
            look = Look.numbered(_("{name} (as saved)", name=pin.name), index)
            heads.append((look, case_of(pin.scenario), pin.scenario))
    if advised and advised not in (case for _look, case, _saved in heads):
        heads.append((Look(_("Advice"), "purple", "star"), advised, None))
    cases = [case for _look, case, _saved in heads]
    fits = [saved.sections.fit if saved else fit for _look, _case, saved in heads]
    results = [desk.compare(jobs[0], cases, fits)]
    if desk.case not in cases:
        heads.append((Look.numbered(_("Current settings"), MOST_PINS if heads[1:] else 0), desk.case, None))
        results.append(desk.compare(jobs[1], [desk.case], [fit]))
    ready = [result for result in results if result]
    if len(ready) < len(results):
        return None
    outlooks = [outlook for result in ready for outlook in result.outlooks]
    entries = [Entry(*head, outlook) for head, outlook in zip(heads, outlooks, strict=True)]
    return Compared(
        entries,
        [*cases, desk.case].index(desk.case),
        ready[0].horizons,
        any(result.partial for result in ready),
    )


def _measures(desk: Desk, found: Compared) -> dict[str, str]:
    """Each measure worth a row, with its heading."""
    own = {
        "catch_change": _("Yearly change in catch"),
        "risk": _("Risk of a low stock"),
        "collapse": _("Risk of collapse"),
    }
    levied = any(any(entry.outlook.measures.get("public", ())) for entry in found.entries)
    keys = [key for key in found.entries[0].outlook.measures if key != "public" or levied]
    return {key: own.get(key) or desk.title(key) for key in keys}


def _value(outlook: Outlook, key: str, horizon: int) -> float:
    """A chance, or else the median over the futures."""
    return outlook.measures[key][horizon] if key in _CHANCES else outlook.spreads[key][horizon].median


def _significant(value: float, size: float) -> float:
    return 0.0 if abs(value) < 1e-4 * size else float(f"{value:.3g}")


def _absolute(desk: Desk, key: str, horizon: int, outlook: Outlook, size: float) -> dict[str, Any]:
    value = _value(outlook, key, horizon)
    if math.isnan(value) or outlook.risk is None:
        return cell("–", numeric=True)
    if key in _CHANCES:
        tone = "bad" if value > USUAL_RISK else ""
        text = desk.voice.chance(value, outlook.risk.replicates)
        return cell(text, numeric=True, tone=tone, mark="▲" if tone else "")
    spread = outlook.spreads[key][horizon]
    low, median, high = (
        percent(round(each, 3)) if key == "catch_change" else words.rounded(_significant(each, size))
        for each in (spread.low, spread.median, spread.high)
    )
    return cell(median, numeric=True, detail="" if low == high else _("{low} to {high}", low=low, high=high))


def _relative(key: str, value: float, base: float, size: float) -> dict[str, Any]:
    """As a percentage of the status quo where that means something, and else as a difference."""
    change = value - base
    if math.isnan(change):
        return cell("–", numeric=True)
    if key in (*_CHANCES, "catch_change"):
        change = round(100 * change, 1)
        text = _("{change} pts", change=number(abs(change), 2))
    elif key in ("stock", "catch", "effort") and base > 1e-3 * size:
        change = round(change / base, 3)
        text = percent(abs(change), 3)
    else:
        change = 0.0 if abs(change) < 1e-4 * size else change
        text = words.rounded(abs(change))
    return cell(("+" if change > 0 else "−") + text if change else "0", numeric=True)


def table_cells(
    desk: Desk, found: Compared, horizon: int, relative: bool
) -> tuple[list[Any], list[list[Any]]]:
    """Headings and rows of cells. The status quo stays absolute, for the others to be read against."""
    rows = []
    for key, heading in _measures(desk, found).items():
        values = [_value(entry.outlook, key, horizon) for entry in found.entries]
        # What is tiny beside the same measure's other values is rounding, or a stock that is long gone.
        size = max(
            (abs(v) for e in found.entries for v in e.outlook.measures[key] if math.isfinite(v)), default=0.0
        )
        cells = [
            _relative(key, value, values[0], size)
            if relative and index
            else _absolute(desk, key, horizon, entry.outlook, size)
            for index, (entry, value) in enumerate(zip(found.entries, values, strict=True))
        ]
        rows.append([cell(heading, help=measure_help(key)), *cells])
    names = (entry.look.name for entry in found.entries)
    return [horizon_name(found.horizons[horizon], desk.names), *names], rows


def full_table(desk: Desk, found: Compared) -> Table:
    """Every horizon at full precision. Shares and chances run from 0 to 1."""
    measures, zero = _measures(desk, found), desk.names.year_zero
    points = {"median": _("median"), "low": percent(0.05), "high": percent(0.95)}
    columns = [(key, point) for key in measures for point in ([""] if key in _CHANCES else points)]
    rows = [
        [
            *(entry.look.name, zero + first, zero + end - 1),
            *(
                getattr(entry.outlook.spreads[key][index], point)
                if point
                else entry.outlook.measures[key][index]
                for key, point in columns
            ),
        ]
        for entry in found.entries
        for index, (first, end) in enumerate(found.horizons)
    ]
    headings = [f"{measures[key]}, {points[point]}" if point else measures[key] for key, point in columns]
    return Table([_("Scenario"), _("First year"), _("Last year"), *headings], rows)


def caveats(desk: Desk, found: Compared) -> list[str]:
    notes = []
    for entry in found.entries:
        run, name = entry.outlook.projection, entry.look.name
        if entry.saved:
            notes.append(
                _(
                    "{name} runs in another world, so its differences are not due to its policy alone.",
                    name=name,
                )
            )
        notes += [f"{name}: {text}" for text in words.mishaps(run, desk.names)]
        notes += filter(None, [words.failure_text(name, entry.outlook.risk)])
    return notes


def banded(found: Compared) -> list[tuple[Look, Risk]]:
    """More than two bands hide one another, so then only the scenario on the screen gets one."""
    entries = found.entries if len(found.entries) <= 2 else [found.entries[found.current]]
    return [(entry.look, entry.outlook.risk) for entry in entries if entry.outlook.risk]
