"""Finding the special points within a step."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic

from scipy.optimize import brentq

from engine.arrays import Floats
from engine.continuation.follower import ContinuationProblem, Facts, Point, between

_SMOOTH = 1e-3  # at a true zero, a test function is below this share of its values at the step's ends
_BRACKET = 3e-5  # the length of curve across which a singular point is interpolated
_CLEARANCE = 1e-5  # nearer than this to a singular point, the corrector is not trusted
_SAME_ZERO = 1e-9  # a complex pair's two growth rates vanish within this distance


class NotLocated(Exception):
    """The corrector failed inside a step that it had taken."""


@dataclass(frozen=True)
class Zero(Generic[Facts]):
    share: float  # of the way through the step
    point: Point[Facts]
    smooth: bool  # False where the function jumps or has a pole


class Step(Generic[Facts]):
    """The curve between two of the follower's points, solved for wherever it is asked."""

    def __init__(
        self, problem: ContinuationProblem[Facts], before: Point[Facts], after: Point[Facts]
    ) -> None:
        self.problem, self.before, self.after = problem, before, after
        self._points = {0.0: before, 1.0: after}

    @property
    def length(self) -> float:
        return self.before.length(self.after.unknowns - self.before.unknowns)

    def at(self, share: float) -> Point[Facts]:
        if share not in self._points:
            normal = (self.after.unknowns - self.before.unknowns) * self.before.weights**2
            # The nearest points known give the best guess, which matters beside a crossing branch.
            low = max((known for known in self._points if known < share), default=0.0)
            high = min((known for known in self._points if known > share), default=1.0)
            low, high = (low, high) if low < share < high else (0.0, 1.0)
            guess = between(self._points[low], self._points[high], (share - low) / (high - low))
            found = self.problem.correct(self.before, guess, normal / self.length)
            if found is None:
                raise NotLocated
            self._points[share] = found
        return self._points[share]

    def changes_sign(self, test: Callable[[Point[Facts]], float]) -> bool:
        return test(self.before) * test(self.after) < 0

    def zero(self, test: Callable[[Point[Facts]], float]) -> Zero[Facts]:
        """Brent's method on a test function that changes sign."""
        share = brentq(lambda s: test(self.at(s)), 0, 1, xtol=self.problem.resolution, disp=False)
        point, ends = self.at(share), (abs(test(self.before)), abs(test(self.after)))
        return Zero(share, point, abs(test(point)) < _SMOOTH * max(ends))

    def singular_zero(self, test: Callable[[Point[Facts]], float]) -> Zero[Facts]:
        """For a point where curves cross and the corrector is singular: close in from both sides, then
        interpolate. The facts are those of a point very near."""
        low, high = self._bracket(test)
        first, last = self.at(low), self.at(high)
        share = self._interpolated_zero(test, low, high)
        unknowns = between(first, last, (share - low) / (high - low))
        ends = abs(test(self.before)) + abs(test(self.after))
        smooth = abs(test(first)) + abs(test(last)) <= ends * max(0.2, 5 * (high - low))
        return Zero(share, replace(first, unknowns=unknowns), smooth)

    def any_zero(self, test: Callable[[Point[Facts]], float]) -> Zero[Facts]:
        """For a point at which the corrector may or may not be singular."""
        try:
            return self.zero(test)
        except NotLocated:
            return self.singular_zero(test)

    def _bracket(self, test: Callable[[Point[Facts]], float]) -> tuple[float, float]:
        """Shares close on either side of the zero. Trials flank the secant's estimate, and never hit it."""
        low, high = 0.0, 1.0
        while (high - low) * self.length >= _BRACKET:
            below, above = test(self.at(low)), test(self.at(high))
            share = low + (high - low) * below / (below - above)
            reach = max(0.05 * (high - low), _CLEARANCE / self.length)
            for trial in (share - reach, share + reach, None):
                if trial is None and high - low < 3 * reach:
                    break
                trial = 0.53 * low + 0.47 * high if trial is None else trial
                if low < trial < high:
                    low, high = (trial, high) if test(self.at(trial)) * below > 0 else (low, trial)
        return low, high

    def _interpolated_zero(self, test: Callable[[Point[Facts]], float], low: float, high: float) -> float:
        """The secant's zero, improved by one Newton step on the parabola through a third known point."""
        below, above = test(self.at(low)), test(self.at(high))
        share, clearance = low + (high - low) * below / (below - above), _CLEARANCE / self.length
        others = (known for known in self._points if not low - clearance < known < high + clearance)
        third = min(others, key=lambda known: abs(known - share), default=None)
        if third is None:
            return share
        slope = (above - below) / (high - low)
        bend = ((test(self.at(third)) - above) / (third - high) - slope) / (third - low)
        return min(max(share - bend * (share - low) * (share - high) / slope, low), high)

    def growth_zeros(self, growth: Callable[[Point[Facts]], Floats]) -> Iterator[tuple[int, Zero[Facts]]]:
        """Where one of the `growth` rates, sorted from the largest, changes sign; with its rank.

        Unlike a product over pairs of eigenvalues, this never stops at two real ones that cancel.
        """

        def ranked(rank: int, point: Point[Facts]) -> float:
            return float(growth(point)[rank])

        first, last = growth(self.before), growth(self.after)
        previous = None
        for rank in range(len(first)):
            if first[rank] * last[rank] < 0:
                zero = self.zero(partial(ranked, rank))
                if previous is None or abs(zero.share - previous) * self.length > _SAME_ZERO:
                    yield rank, zero
                previous = zero.share
