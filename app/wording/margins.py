"""Safety margins and resilience, in a manager's words."""

import math

from app.language import _, listing, number, percent
from app.wording.names import Names
from app.wording.outcomes import outcome_name
from engine.dynamics.results import Fate
from engine.fishery.margins import REACH, Margin, Margins, years_of_creep
from engine.fishery.resilience import RECOVERED, Resilience

_SWINGS = ("cycles", "quasi-periodic", "chaos")


def severity(margin: Margin) -> int:
    """From 0 for a steady fishery to 3 for a collapse."""
    if margin.collapses:
        return 3
    return {"steady": 0, "excluded": 1, "fleet-leaves": 1}.get(margin.into.kind, 2)


def destination(margin: Margin, now: Fate, names: Names) -> str:
    """What the fishery turns into past a margin."""
    into = margin.into
    if margin.collapses and into.kind != "collapse":
        return _("Swings that collapse the stock") if into.kind in _SWINGS else _("Collapse on the way")
    if into.kind == "undetermined" and margin.cause == "oscillation":
        return _("Growing swings")
    if into == now.outcome and now.collapses:
        return _("The same, with no collapse on the way")
    if into == now.outcome:
        return _("A jump to another level")
    back = [names.phrase(state) for state in now.outcome.absent if state not in into.absent]
    if back and into.kind == "steady" and now.outcome.kind == "excluded":
        return _("Steady, with {others} back", others=listing(back))
    return outcome_name(into, names)


def _within(text: str) -> str:
    return text[0].lower() + text[1:]


def _share(change: float) -> str:
    return percent(abs(change), 2 if abs(change) < 0.995 else 3)


def change_text(margin: Margin) -> str:
    if margin.from_zero:
        return f"0 → {number(margin.value)}"
    return ("+" if margin.change > 0 else "−") + _share(margin.change)


def nearest_text(found: Margins, names: Names) -> str | None:
    if found.partial or not found.searched:
        return None
    if not found.margins:
        return _("No tipping point was found within a factor of {reach} of any parameter.", reach=REACH)
    margin = found.margins[0]
    values = {
        "name": names.phrase(margin.parameter),
        "outcome": _within(destination(margin, found.fate, names)),
    }
    if margin.from_zero:
        value = names.amount(margin.parameter, margin.value)
        return _("Nearest tipping point: {name} at {value}. Beyond it: {outcome}.", value=value, **values)
    if margin.change > 0:
        return _(
            "Nearest tipping point: {name} up {share}. Beyond it: {outcome}.",
            share=_share(margin.change),
            **values,
        )
    return _(
        "Nearest tipping point: {name} down {share}. Beyond it: {outcome}.",
        share=_share(margin.change),
        **values,
    )


def unmoved_text(found: Margins, names: Names) -> str:
    if found.fate.outcome.kind == "undetermined":
        return _("The outcome itself is undetermined, so it has no margins.")
    moved = {margin.parameter for margin in found.margins}
    others = [names.phrase(name) for name in found.searched if name not in moved]
    text = _("Each parameter was moved alone, from a tenth of its value to ten times it.")
    if any(margin.cause == "start" for margin in found.margins):
        text += " " + _(
            "The fishery is not safely steady, so these margins are approximate and hold for its start."
        )
    return text + " " + _("No change was found for {names}.", names=listing(others)) if others else text


def loss_fact(found: Resilience) -> tuple[str, str]:
    """A figure, and what it means."""
    if found.largest_loss is None:
        return "–", _("Only a fishery that settles or cycles without collapsing has this figure.")
    share = percent(math.floor(1000 * found.largest_loss) / 1000, 3)
    if found.beyond is None:
        return share, _("The stock comes back from any loss.")
    if found.beyond.outcome.kind == "undetermined":
        return share, _("What follows a larger loss is undetermined.")
    if found.beyond.collapses:
        return share, _("After a larger loss the stock collapses.")
    return share, _("After a larger loss the fishery ends up elsewhere.")


def recovery_fact(found: Resilience, names: Names) -> tuple[str, str]:
    if found.recovery_time is None or found.tested_loss is None:
        return "–", _("No return to a steady level could be timed.")
    return names.duration(found.recovery_time, 2), _(
        "After losing {loss}, until the stock stays within {near} of its level.",
        loss=percent(found.tested_loss),
        near=percent(RECOVERED),
    )


def creep_fact(found: Resilience, rate: float, first_year: int, names: Names) -> tuple[str, str]:
    if found.now.collapses or found.now.outcome.kind == "undetermined":
        return "–", _("The stock collapses already, or its outcome is undetermined.")
    if found.partial:
        return "–", _("The search was not finished.")
    if found.creep is None or rate <= 0:
        return _("None"), _("Creep of {rate} a year meets no tipping point.", rate=percent(rate))
    year = first_year + math.floor(years_of_creep(found.creep, rate))
    return _("Year {year}", year=year), _(
        "At {rate} a year. What follows: {outcome}.",
        rate=percent(rate),
        outcome=_within(destination(found.creep, found.now, names)),
    )
