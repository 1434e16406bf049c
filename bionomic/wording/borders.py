"""Why a border on a map has no curve."""

from collections.abc import Iterable

from bionomic.wording import N_, Translate, english
from engine.continuation.borders import BorderReason

WHY_BARE: dict[BorderReason, str] = {
    "chaos": N_("The edge of chaos is too intricate to have one."),
    "locking": N_("Swings lock into cycles in countless thin bands, and only the widest are traced."),
    "threshold": N_("Nothing tips there: the steady stock just passes the collapse threshold."),
    "basin": N_("No stable state changes there, only whether any start that was tried is lost."),
    "one-start": N_("This map follows one start, which can pass from one cycle's basin into another's."),
    "range": N_("One of the outcomes is found only on the very edge of the map."),
    "undetermined": N_("The outcome on one side is undetermined."),
    "not-traced": N_("Something does change there, but its curve was not traced."),
}


def bare_border_lines(borders: Iterable[tuple[BorderReason, str, str]], _: Translate = english) -> list[str]:
    """One for each reason. A border is given as that, and the marks of the regions on its two sides."""
    pairs: dict[BorderReason, dict[str, None]] = {reason: {} for reason in WHY_BARE}
    for reason, one, other in borders:
        pairs[reason][_("{one} and {other}", one=one, other=other)] = None
    return [
        _("There is no curve between {regions}. {why}", regions="; ".join(found), why=_(WHY_BARE[reason]))
        for reason, found in pairs.items()
        if found
    ]
