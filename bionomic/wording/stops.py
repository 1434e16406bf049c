"""Why a search is incomplete, and what to try."""

from collections.abc import Iterable, Sequence

from bionomic.wording import N_, Translate, english
from engine.continuation.stops import PartialReason, partial_reasons

_ADVICE: dict[PartialReason, str] = {
    "out-of-time": N_("The calculation ran out of time. Try again, or ask for less at once."),
    "cancelled": N_("The calculation was cancelled. Run it again to finish it."),
    "point-limit": N_(
        "A branch or curve used all the points it is allowed. More time will not help: try a narrower "
        "range around its end."
    ),
    "no-convergence": N_(
        "The solver could not go on along a branch or curve. Try a narrower range around its end, and "
        "check that the equations are defined there."
    ),
    "integration-failed": N_(
        "A cycle could not be followed all the way round. Simulate the model where its branch ends to see"
        " what happens there."
    ),
    "branch-limit": N_("There are too many branches to follow. Try a narrower range."),
    "not-isolated": N_(
        "The equilibria form whole lines, which cannot be followed as branches. Look for a parameter at "
        "zero, or a state that nothing brings back, so that the end depends on the start."
    ),
    "start-failed": N_(
        "A branch or curve could not be started. Try a slightly different range, so that it starts elsewhere."
    ),
    "not-located": N_("A special point was detected but could not be located. Try a narrower range."),
    "cycle-unsolved": N_(
        "A cycle was seen but could not be solved for. Try slightly different parameter values."
    ),
    "connection-unsolved": N_(
        "A family of cycles seems to end in a connecting orbit, which could not be solved for and so is not "
        "listed. It lies close to where that family ends."
    ),
    "neutral-cycles": N_(
        "The cycles form a whole family that neither attracts nor repels: each start stays on a cycle of its "
        "own, so they cannot all be listed."
    ),
    "unsettled": N_(
        "A simulation did not settle, so it may be heading for a cycle that is not listed. Try slightly "
        "different parameter values."
    ),
}


def partial_warning(reasons: Iterable[str], _: Translate = english) -> str | None:
    """None for a whole result, and for a preview, whose progress is on show."""
    advice = [_(_ADVICE[reason]) for reason in partial_reasons(reasons) if reason != "preview"]
    return (
        " ".join([_("The search is incomplete, so something may be missing."), *advice]) if advice else None
    )


def partial_lines(reasons: Sequence[str]) -> list[str]:
    """What follows the table of a result."""
    lines = [f"\nPartial result. {partial_warning(reasons)}"] if reasons else []
    return lines + (["A larger budget, in seconds, allows more time."] if "out-of-time" in reasons else [])
