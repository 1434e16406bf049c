"""Safety margins and resilience, in a manager's words."""

from collections.abc import Iterable

from app.language import _, listing, number, percent
from app.wording.levers import SETTINGS
from app.wording.names import Names
from app.wording.outcomes import outcome_name
from bionomic.wording.verdict import connection_text
from engine.dynamics.results import Fate
from engine.fishery.margins import SETTING, Margin, ScenarioMargins, years_of_creep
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
    if margin.cause == "connection":
        text = connection_text(margin, _within(outcome_name(into, names)), _)
        return text[0].upper() + text[1:]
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


def margin_label(name: str, names: Names) -> str:
    """Of a parameter, or of a lever's setting."""
    return _(SETTINGS[name.removeprefix(SETTING)]) if SETTING in name else names.label(name)


def margin_title(name: str, names: Names) -> str:
    return margin_label(name, names) if SETTING in name else names.title(name)


def unmoved_text(found: ScenarioMargins, names: Names) -> str:
    if not found.searched:
        return _("The outcome itself is undetermined, so it has no margins.")

    def named(keys: Iterable[str]) -> str:
        return listing(
            _within(margin_label(key, names)) if SETTING in key else names.phrase(key) for key in keys
        )

    moved = {margin.parameter for margin in (*found.from_today, *found.once_settled)}
    sentences = [_("Each parameter was moved alone, from a tenth of its value to ten times it.")]
    if found.fate.collapses:
        sentences.append(_("The stock collapses as things are, so these are the changes that would save it."))
    if found.undecided:
        sentences.append(
            _("At some values of {names} the outcome is undetermined.", names=named(found.undecided))
        )
    others = [name for name in found.searched if name not in moved and name not in found.undecided]
    if others and not found.partial:
        sentences.append(_("No change was found for {names}.", names=named(others)))
    return " ".join(sentences)


def loss_fact(found: ScenarioMargins) -> tuple[str, str]:
    """The smaller figure, and both."""
    if found.largest_loss is None:
        return "–", _("Only a fishery that settles or cycles without collapsing has this figure.")
    today, settled, least = (
        "–" if share is None else percent(min(share, 0.999) if share < 1 else 1, 2 if share < 0.99 else 3)
        for share in (found.loss_today, found.loss_once_settled, found.largest_loss)
    )
    return least, _(
        "{today} of today's stock, or {settled} once it has settled. A larger loss changes the outcome.",
        today=today,
        settled=settled,
    )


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
    year = names.year(first_year + years_of_creep(found.creep, rate))
    return _("Year {year}", year=year), _(
        "At {rate} a year. What follows: {outcome}.",
        rate=percent(rate),
        outcome=_within(destination(found.creep, found.now, names)),
    )
