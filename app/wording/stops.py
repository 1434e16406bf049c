"""Why a branch ends, and why a search is incomplete, with what to try."""

from collections.abc import Iterable

from app.language import N_, _
from engine.continuation.stops import PartialReason, Stop, partial_reasons

_STOPS: dict[Stop, str] = {
    "range": N_("it reaches the edge of the range"),
    "closed": N_("it closes on itself"),
    "unbounded": N_("a state grows without bound or dwindles toward zero"),
    "boundary": N_("a state reaches zero"),
    "kink": N_("it meets a kink in the equations"),
    "resonance": N_("it reaches a 1:2 resonance"),
    "hopf": N_("the cycle shrinks to a Hopf point"),
    "connecting-orbit": N_("the period grows without bound, toward a connecting orbit"),
    "meets-branch": N_("it runs into another family of cycles"),
    "codimension-two": N_("it reaches a special point"),
    "out-of-time": N_("the calculation ran out of time"),
    "cancelled": N_("the calculation was cancelled"),
    "point-limit": N_("it has as many points as are allowed"),
    "no-convergence": N_("the solver could not go on"),
    "integration-failed": N_("the cycle could not be followed all the way round"),
}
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
        "zero, or a conserved total that makes one state redundant."
    ),
    "start-failed": N_(
        "A branch or curve could not be started. Try a slightly different range, so that it starts elsewhere."
    ),
    "not-located": N_("A special point was detected but could not be located. Try a narrower range."),
    "cycle-unsolved": N_(
        "A cycle was seen but could not be solved for. Try slightly different parameter values."
    ),
}


def stop_text(stop: Stop) -> str:
    return _(_STOPS[stop])


def partial_warning(reasons: Iterable[str]) -> str | None:
    """None for a whole result, and for a preview, whose progress is on show."""
    advice = [_(_ADVICE[reason]) for reason in partial_reasons(reasons) if reason != "preview"]
    return (
        " ".join([_("The search is incomplete, so something may be missing."), *advice]) if advice else None
    )
