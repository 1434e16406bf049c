"""Why a branch ends, and why a search is incomplete, with what to try."""

from collections.abc import Iterable

from app.language import N_, _
from bionomic.wording import stops
from engine.continuation.stops import Stop

_STOPS: dict[Stop, str] = {
    "range": N_("it reaches the edge of the range"),
    "closed": N_("it closes on itself"),
    "unbounded": N_("a state grows without bound or dwindles toward zero"),
    "boundary": N_("a state reaches zero"),
    "kink": N_("it meets a kink in the equations"),
    "resonance": N_("it reaches a 1:1 or 1:2 resonance"),
    "narrows": N_("the region of locked cycles narrows to a line"),
    "hopf": N_("the cycle shrinks to a Hopf point"),
    "connecting-orbit": N_("the period grows without bound"),
    "meets-branch": N_("it runs into another family of cycles"),
    "unstable": N_("the cycles are by then very unstable, and are followed no further"),
    "codimension-two": N_("it reaches a special point"),
    "saddle-lost": N_("the orbit's saddle merges with another equilibrium, or changes its type"),
    "meets-saddle": N_("the orbit runs into a further saddle"),
    "out-of-time": N_("the calculation ran out of time"),
    "cancelled": N_("the calculation was cancelled"),
    "point-limit": N_("it has as many points as are allowed"),
    "no-convergence": N_("the solver could not go on"),
    "integration-failed": N_("the cycle could not be followed all the way round"),
}


def stop_text(stop: Stop) -> str:
    return _(_STOPS[stop])


def partial_warning(reasons: Iterable[str]) -> str | None:
    return stops.partial_warning(reasons, _)
