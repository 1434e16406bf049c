"""The special points within one step along a branch of cycles, from the multipliers (Kuznetsov 2004)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.continuation.cycles.branch import (
    AnyCyclePoint,
    CyclePoint,
    CycleProblem,
    Orbit,
    none_unstable,
    period_doubling_test,
    plus_one_test,
)
from engine.continuation.follower import fold_test
from engine.continuation.locating import Step, Zero
from engine.continuation.results import BifurcationKind

_FINE = 1e-12  # the integrator's tolerance while a point is located
_LEGIBLE = 1e9  # beside a larger multiplier, the small ones are rounding
_NOISE = 1e-7  # a test function that stays below this may change sign by rounding alone
_LEAST_ANGLE = 1e-3  # of the multipliers at a torus point


@dataclass(frozen=True)
class CycleEvent:
    kind: BifurcationKind
    share: float
    point: AnyCyclePoint

    @property
    def changes_stability(self) -> bool:
        return none_unstable(self.point.facts.multipliers)


def _growth(point: AnyCyclePoint) -> Floats:
    return np.log(abs(point.facts.multipliers) + 1e-30)


def retraces(before: CyclePoint, after: CyclePoint) -> bool:
    """Whether the branch turns back with no change of stability, as a doubled cycle does on its parent."""
    neutral = all(abs(point.facts.multipliers - 1).min() < 0.3 for point in (before, after))
    clear = min(abs(fold_test(before)), abs(fold_test(after))) > _NOISE
    return bool(
        fold_test(before) * fold_test(after) < 0 < plus_one_test(before) * plus_one_test(after)
        and neutral
        and clear
    )


def cycle_events(problem: CycleProblem, before: CyclePoint, after: CyclePoint) -> list[CycleEvent]:
    step: Step[Orbit] = Step(CycleProblem(problem.shooting, _FINE), before, after)
    return multiplier_events(step, problem.shooting.system.kinked)


def multiplier_events(step: Step[Any], kinked: bool) -> list[CycleEvent]:
    """In order along the step. Raises NotLocated if one cannot be located."""
    before, after = step.before, step.after
    if max(abs(point.facts.multipliers[0]) for point in (before, after)) > _LEGIBLE:
        return []
    found: list[tuple[BifurcationKind, Zero[Any]]] = []
    if step.changes_sign(plus_one_test) and abs(plus_one_test(before)) + abs(plus_one_test(after)) > _NOISE:
        if step.changes_sign(fold_test):
            found.append(("fold-of-cycles", step.zero(plus_one_test)))
        else:
            found.append(("branch-point-of-cycles", step.any_zero(plus_one_test)))
    if step.changes_sign(period_doubling_test):
        found.append(("period-doubling", step.zero(period_doubling_test)))
    if before.facts.multipliers.imag.any() or after.facts.multipliers.imag.any():
        for _, zero in step.growth_zeros(_growth):
            if abs(zero.point.facts.multipliers[abs(_growth(zero.point)).argmin()].imag) > _LEAST_ANGLE:
                found.append(("neimark-sacker", zero))
    events = [
        CycleEvent("border" if kinked and not zero.smooth else kind, zero.share, zero.point)
        for kind, zero in found
    ]
    return sorted(events, key=lambda event: event.share)
