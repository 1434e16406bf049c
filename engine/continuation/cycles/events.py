"""The special points within one step along a branch of cycles."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.continuation.cycles.branch import CyclePoint, CycleProblem, Orbit
from engine.continuation.locating import Lost, Step, Zero
from engine.continuation.results import BifurcationKind

_FINE = 1e-12  # the integrator's tolerance while a point is located
_LEGIBLE = 1e9  # beside a larger multiplier, the small ones are rounding


@dataclass(frozen=True)
class CycleEvent:
    kind: BifurcationKind
    share: float
    point: CyclePoint

    @property
    def changes_stability(self) -> bool:
        return bool(abs(self.point.facts.multipliers).max() < 1.01)


def _turn(point: CyclePoint) -> float:
    return float(point.tangent[-1])


def _growth(point: CyclePoint) -> Floats:
    return np.log(abs(point.facts.multipliers) + 1e-30)


def retraces(before: CyclePoint, after: CyclePoint) -> bool:
    """Whether the branch turns back with no change of stability, as a doubled cycle does on its parent."""
    neutral = all(abs(point.facts.multipliers - 1).min() < 0.3 for point in (before, after))
    clear = min(abs(_turn(before)), abs(_turn(after))) > 1e-7
    return bool(_turn(before) * _turn(after) < 0 < before.watched[0] * after.watched[0] and neutral and clear)


def repeats(point: CyclePoint) -> bool:
    """Whether the orbit is a shorter cycle run twice, as it is once a doubled branch has met its parent."""
    path, shooting = point.facts.path, point.facts.shooting
    if path is None:
        return False
    points, half = path.points[:, shooting.free], path.times[-1] / 2
    later = np.column_stack(
        [np.interp((path.times + half) % (2 * half), path.times, each) for each in points.T]
    )
    return bool((abs(later - points).mean(axis=0) <= 1e-3 * np.ptp(points, axis=0)).all())


def cycle_events(problem: CycleProblem, before: CyclePoint, after: CyclePoint) -> list[CycleEvent]:
    """In order along the step. Raises Lost if one cannot be located."""
    step: Step[Orbit] = Step(CycleProblem(problem.shooting, _FINE), before, after)
    if max(abs(point.facts.multipliers[0]) for point in (before, after)) > _LEGIBLE:
        return []
    found: list[tuple[BifurcationKind, Zero[Orbit]]] = []
    if step.flips(lambda p: p.watched[0]) and abs(before.watched[0]) + abs(after.watched[0]) > 1e-7:
        if step.flips(_turn):
            found.append(("fold-of-cycles", step.zero(lambda p: p.watched[0])))
        else:
            found.append(("branch-point-of-cycles", _rough_zero(step)))
    if step.flips(lambda p: p.watched[1]):
        found.append(("period-doubling", step.zero(lambda p: p.watched[1])))
    if before.facts.multipliers.imag.any() or after.facts.multipliers.imag.any():
        for _, zero in step.growth_zeros(_growth):
            if abs(zero.point.facts.multipliers[abs(_growth(zero.point)).argmin()].imag) > 1e-3:
                found.append(("neimark-sacker", zero))
    kinked = problem.shooting.system.kinked
    events = [
        CycleEvent("border" if kinked and not zero.smooth else kind, zero.share, zero.point)
        for kind, zero in found
    ]
    return sorted(events, key=lambda event: event.share)


def _rough_zero(step: Step[Orbit]) -> Zero[Orbit]:
    try:
        return step.zero(lambda point: point.watched[0])
    except Lost:
        return step.singular_zero(lambda point: point.watched[0])
