"""Why an outcome is undetermined or a trajectory stops early, and what to try."""

from collections.abc import Iterable

from app.language import N_, _
from app.wording.stops import partial_warning
from bionomic.wording.undetermined import ADVICE, undetermined_cells
from engine.dynamics.results import BasinMap, Fate, PeriodMap, Reason, RegionMap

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
    return tuple(dict.fromkeys(_(ADVICE[fate.reason]) for fate in fates if fate.reason))


def map_warnings(found: RegionMap | BasinMap | PeriodMap | None) -> list[str]:
    """Why it is partial, and why any of its cells are undetermined."""
    if found is None:
        return []
    labels = found.regimes if isinstance(found, RegionMap) else getattr(found, "attractors", ())
    texts = undetermined_cells((reason for label in labels for reason in label.reasons), _)
    return [partial, *texts] if (partial := partial_warning(found.partial_reasons)) else texts


def run_stop_text(reason: Reason, start: str, time: str) -> str:
    return _(_STOPS[reason], start=start, time=time)
