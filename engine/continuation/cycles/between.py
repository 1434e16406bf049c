"""A family's cycles at a value between those that were calculated."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.continuation.results import CycleBranch
from engine.dynamics.results import Cycle

_NEAR = 0.05  # of the period, and of the cycle's extent


def interpolated_cycles(families: Iterable[CycleBranch], value: float) -> list[Cycle]:
    """One wherever a family crosses `value`."""
    cuts = []
    for family in families:
        gaps = family.values - value
        for k in np.flatnonzero((gaps[:-1] < 0) != (gaps[1:] < 0)):
            share = float(gaps[k] / (gaps[k] - gaps[k + 1]))
            cuts.append(_blend(family.cycles[k], family.cycles[k + 1], share, bool(family.stable[k])))
    return cuts


def solved_twin(estimate: Cycle, solved: Sequence[Cycle]) -> Cycle | None:
    """Which of the cycles that were solved for at the same value it stands for, if any."""
    ends = np.array([estimate.minimum, estimate.maximum])
    extent = np.maximum(ends[1] - ends[0], 1e-9 * abs(ends).max())

    def distance(cycle: Cycle) -> float:
        apart = abs(np.array([cycle.minimum, cycle.maximum]) - ends) / extent
        return max(abs(cycle.period / estimate.period - 1), float(apart.max()))

    alike = (cycle for cycle in solved if cycle.stable == estimate.stable and distance(cycle) < _NEAR)
    return min(alike, key=distance, default=None)


def _blend(one: Cycle, other: Cycle, share: float, stable: bool) -> Cycle:
    def mixed(name: str) -> Floats:
        first, second = np.asarray(getattr(one, name)), np.asarray(getattr(other, name))
        with np.errstate(invalid="ignore"):
            return np.asarray((1 - share) * first + share * second)

    # A crash deepens by powers of ten from one cycle to the next.
    powers = mixed("log10_min")
    lowest = np.where(np.isfinite(powers), 10.0**powers, mixed("minimum"))
    return replace(
        one,
        period=float(mixed("period")),
        stable=stable,
        times=mixed("times"),
        states=mixed("states"),
        log10=mixed("log10"),
        minimum=tuple(lowest.tolist()),
        maximum=tuple(mixed("maximum").tolist()),
        log10_min=tuple(powers.tolist()),
    )
