"""Why an outcome is undetermined, and what to try."""

from collections.abc import Iterable

from bionomic.wording import N_, Translate, english
from engine.dynamics.results import Reason

ADVICE: dict[Reason, str] = {
    "unsettled": N_(
        "The orbit had not settled when the calculation reached its limit. It may be very near a tipping "
        "point: try slightly different values, or another start."
    ),
    "neutral": N_(
        "The orbit repeats, but neither attracts nor repels its neighbours, so its size depends on the "
        "start. Try slightly different values; if that changes nothing, the model has no damping."
    ),
    "solver-failed": N_(
        "The equations could not be followed further. Look for a division by zero, or a root or logarithm"
        " of a negative number, or try another start."
    ),
    "accuracy-lost": N_(
        "A state came so near zero that the terms of an equation cancelled and left only rounding. Look for a"
        " difference of nearly equal terms, and write it as a product."
    ),
    "only-unstable": N_(
        "Every start that was tried ended on an unstable equilibrium. Try starts of your own, or slightly"
        " different values."
    ),
    "out-of-time": N_(
        "Time ran out before every start was followed. Try fewer starts, or a shorter time span."
    ),
}


def undetermined_cells(reasons: Iterable[Reason], _: Translate = english) -> list[str]:
    """For a region map or a basin map. Cells that never had their turn are covered by its being partial."""
    return [
        _("Some cells are undetermined. {why}", why=_(ADVICE[reason]))
        for reason in sorted(set(reasons) - {"out-of-time", "cancelled", "preview"})
    ]
