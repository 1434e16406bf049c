"""The scenarios that are compared, and their table."""

import math
from dataclasses import dataclass
from typing import Any

from app.components.tables import Table, cell
from app.figures.futures import Look
from app.language import _, number, percent
from app.scenario import Scenario
from app.scenario.pins import MOST_PINS
from app.scenario.schema import Pin
from app.tabs.manage.desk import MAIN_JOB, OTHERS_JOB, Desk, case_of
from app.wording import management as words
from app.wording.comparison import horizon_name, measure_help
from app.wording.names import titled
from engine.fishery.outlook import Outlook
from engine.fishery.risk import USUAL_RISK

_CHANCES = ("risk", "collapse")


@dataclass(frozen=True)
class Entry:
    look: Look
    scenario: Scenario | None  # None for the status quo
    outlook: Outlook


@dataclass(frozen=True)
class Compared:
    """The status quo comes first."""

    entries: list[Entry]
    current: int  # the entry of the scenario on the screen
    horizons: tuple[tuple[int, int], ...]
    partial: bool


def is_comparable(pin: Pin, scenario: Scenario) -> bool:
    """Whether both measure the same things in the same units."""
    one, other = pin.scenario.model, scenario.model
    states = [[(state.name, state.unit) for state in model.states] for model in (one, other)]
    return one.fishery == other.fishery and states[0] == states[1]


def compared(desk: Desk, jobs: tuple[str, str] = (OTHERS_JOB, MAIN_JOB)) -> Compared | None:
    """The status quo, the pins, and the scenario on the screen if it is none of these."""
    pins = [
        (i, pin) for i, pin in enumerate(desk.scenario.sections.pins) if is_comparable(pin, desk.scenario)
    ]
    heads: list[tuple[Look, Scenario | None]] = [(Look(_("Status quo")), None)]
    heads += [(Look.numbered(pin.name, index), pin.scenario) for index, pin in pins]
    cases = [desk.status_quo, *(case_of(pin.scenario) for _index, pin in pins)]
    fits = [desk.scenario.sections.fit, *(pin.scenario.sections.fit for _index, pin in pins)]
    results = [desk.compare(jobs[0], cases, fits)]
    if desk.case not in cases:
        heads.append((Look.numbered(_("Current settings"), MOST_PINS if pins else 0), desk.scenario))
        results.append(desk.compare(jobs[1], [desk.case], fits[:1]))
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
    money = desk.unit("profit").partition("/")[0]
    own = {
        "catch_change": _("Yearly change in catch"),
        "present_value": titled(_("Present value"), money),
        "risk": _("Risk of a low stock"),
        "collapse": _("Risk of collapse"),
    }
    levied = any(any(entry.outlook.measures.get("public", ())) for entry in found.entries)
    keys = [key for key in found.entries[0].outlook.measures if key != "public" or levied]
    return {key: own.get(key) or desk.title(key) for key in keys}


def _absolute(key: str, value: float, outlook: Outlook, size: float) -> dict[str, Any]:
    if key in _CHANCES:
        tone = "bad" if value > USUAL_RISK else ""
        text = words.chance_text(value, outlook.risk.replicates) if outlook.risk else "–"
        return cell(text, numeric=True, tone=tone, mark="▲" if tone else "")
    if key == "catch_change":
        return cell("–" if math.isnan(value) else percent(round(value, 3)), numeric=True)
    return cell(words.rounded(0.0 if abs(value) < 1e-4 * size else value), numeric=True)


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
        values = [entry.outlook.measures[key][horizon] for entry in found.entries]
        # What is tiny beside the same measure's other values is rounding, or a stock that is long gone.
        size = max(
            (abs(v) for e in found.entries for v in e.outlook.measures[key] if math.isfinite(v)), default=0.0
        )
        cells = [
            _relative(key, value, values[0], size)
            if relative and index
            else _absolute(key, value, entry.outlook, size)
            for index, (entry, value) in enumerate(zip(found.entries, values, strict=True))
        ]
        rows.append([cell(heading, help=measure_help(key)), *cells])
    return [horizon_name(found.horizons[horizon]), *(entry.look.name for entry in found.entries)], rows


def full_table(desk: Desk, found: Compared) -> Table:
    """Every horizon at full precision. Shares and chances run from 0 to 1."""
    measures = _measures(desk, found)
    rows = [
        [entry.look.name, first, end - 1, *(entry.outlook.measures[key][index] for key in measures)]
        for entry in found.entries
        for index, (first, end) in enumerate(found.horizons)
    ]
    return Table([_("Scenario"), _("First year"), _("Last year"), *measures.values()], rows)


def caveats(found: Compared) -> list[str]:
    notes = []
    for entry in found.entries:
        run, name = entry.outlook.projection, entry.look.name
        notes += [f"{name}: {text}" for text in words.mishaps(run)]
        notes += filter(None, [words.failure_text(name, entry.outlook.risk)])
    return notes
