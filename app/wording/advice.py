"""Goals, the cost of waiting and the strategy matrix, in a manager's words."""

from app.language import N_, _, ngettext
from app.wording.management import rounded
from app.wording.names import Names
from engine.fishery.advice import Wait, Waiting

GOALS = {
    "rebuild": N_("Rebuild to BMSY"),
    "risk": N_("Keep the risk of a low stock small"),
    "catch": N_("Take the largest catch within a risk"),
    "value": N_("Earn the most within a risk"),
    "fleet": N_("Keep the most fleet within a risk"),
    "losses": N_("End the losses"),
}
MATRIX_TABLES = {
    "stock": N_("Stock at or above BMSY"),
    "fishing": N_("Fishing at or below FMSY"),
    "both": N_("Both"),
}


def wait_name(wait: Wait) -> str:
    return ngettext("After {count} year", "After {count} years", wait.years) if wait.years else _("Now")


def difference(value: float | None, base: float | None) -> str:
    if value is None or base is None or abs(value - base) <= 1e-4 * abs(base):
        return ""
    return ("+" if value > base else "−") + rounded(float(f"{abs(value - base):.3g}"))


def deadline_text(found: Waiting, names: Names) -> str:
    if found.partial:
        return _("The search was not finished.")
    if found.open_ended:
        return _("The goal is met even without this lever, so there is no deadline.")
    if found.last_year is None:
        return _("This lever cannot meet the goal, however soon it begins.")
    return _(
        "The last year in which it can begin and still meet the goal: {year}.",
        year=names.year(found.last_year),
    )
