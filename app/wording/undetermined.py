"""Why an outcome is undetermined or a trajectory stops early, and what to try."""

from collections.abc import Iterable

from app.language import N_, _
from engine.dynamics.results import Attractor, Fate, Reason, Regime

_OF_A_START: dict[Reason, str] = {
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
    "only-unstable": N_(
        "Every start that was tried ended on an unstable equilibrium. Try starts of your own, or slightly"
        " different values."
    ),
    "out-of-time": N_(
        "Time ran out before every start was followed. Try fewer starts, or a shorter time span."
    ),
}
_OF_CELLS: dict[Reason, str] = _OF_A_START | {
    "out-of-time": N_("Time ran out before they had their turn. Try a smaller range, or a coarser grid."),
    "cancelled": N_("The calculation was cancelled before they had their turn."),
}
_STOPS: dict[Reason, str] = {
    "step-limit": N_(
        "{start} stops after {time}, where the solver had used all its steps. Try a shorter time span."
    ),
    "out-of-time": N_(
        "{start} stops after {time}, because time ran out. Try fewer starts, or a shorter time span."
    ),
    "unbounded": N_("{start} stops after {time}, because it grows without bound."),
    "solver-failed": N_(
        "{start} stops after {time}, where the equations could not be followed further. Look for a "
        "division by zero, or a root or logarithm of a negative number."
    ),
}


def why_undetermined(fates: Iterable[Fate]) -> tuple[str, ...]:
    """One text for each distinct reason."""
    return tuple(dict.fromkeys(_(_OF_A_START[fate.reason]) for fate in fates if fate.reason))


def undetermined_cells(labels: Iterable[Regime | Attractor]) -> list[str]:
    """For the regimes of a region map, or the attractors of a basin map. A preview needs no words."""
    reasons = {reason for label in labels for reason in label.reasons}
    return [
        _("Some cells are undetermined. {why}", why=_(text))
        for reason, text in _OF_CELLS.items()
        if reason in reasons
    ]


def stop_text(reason: Reason, start: str, time: str) -> str:
    return _(_STOPS[reason], start=start, time=time)
