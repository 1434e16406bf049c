"""Curves of folds, invasions, doublings and torus points of a flow's cycles, as problems for the follower.

Each is the shooting equations and one condition, a minimally augmented system (Govaerts 2000).
"""

import math
from abc import abstractmethod

import numpy as np
from scipy.linalg import eig

from engine.arrays import Complexes, Floats
from engine.continuation.cycles.branch import CyclePoint, CycleProblem
from engine.continuation.cycles.doubling import halves_gap
from engine.continuation.results import BifurcationKind
from engine.continuation.stops import Stop
from engine.dynamics.periodic.floquet import carried, flip_vectors, monodromy, shot_slopes
from engine.dynamics.periodic.orbit import Shooting, Shot
from engine.model.program import FACTOR, SINGULAR

_NUDGE, _FINE_NUDGE = 1e-4, 1e-5  # of the difference along a null vector, over the cycle's size
_GROWTH_NUDGE = 1e-6
_FINE = 1e-10  # the integrator's tolerance for a condition on the multipliers
_MERGED = 0.01  # the gap between its halves at which a doubled cycle has met the one that it doubled from
_GRAZING = 1e-5  # a share of a state's typical size
_AT_STALL = 3  # where the corrector fails, a cycle may be this many times further from such an end


class CycleCurve(CycleProblem):
    most_points = 300
    shortest_step = 2e-4
    keeps_nodes = 0  # the condition would need its own shots anyway
    kind: BifurcationKind
    ends_at: tuple[BifurcationKind, ...]  # the points of equilibria to which its cycles can shrink
    smallest: float  # a shrinking cycle of this size is taken to have reached one

    def stop(self, before: CyclePoint, after: CyclePoint) -> Stop | None:
        if after.facts.shot.mesh.size < self.smallest and self._size_slope(after) < 0:
            return "codimension-two"
        if (gap := halves_gap(after)) < _MERGED and gap < halves_gap(before):
            return "meets-branch"
        return super().stop(before, after)

    def why_stalled(self, point: CyclePoint) -> Stop:
        if point.facts.shot.mesh.size < _AT_STALL * self.smallest:
            return "codimension-two"
        if halves_gap(point) < _AT_STALL * _MERGED:
            return "meets-branch"
        return "boundary" if self._grazes_zero(point) else super().why_stalled(point)

    def _grazes_zero(self, point: CyclePoint) -> bool:
        """A state under a root can reach zero in finite time, and cycles end where they first touch it."""
        path, sweep = point.facts.path, self.shooting.sweep
        singular = (sweep.system.kinds == SINGULAR) & ~self.shooting.held
        floor = np.log(_GRAZING * sweep.code.scale(sweep.values))
        return path is not None and bool((path.extremes[0] < floor)[singular].any())


class FoldOfCycles(CycleCurve):
    """The shooting equations, and the condition that their Jacobian is singular (Govaerts 2000)."""

    kind = "fold-of-cycles"
    ends_at = ("generalized-hopf",)
    most_turn = 0.6
    likeness = 5e-3
    # The curve is tangent to the Hopf curve where it ends, so the rest of it is short.
    smallest = 0.1

    def __init__(self, shooting: Shooting) -> None:
        super().__init__(shooting)
        self._nulls: tuple[Floats, Floats] | None = None

    def _bordered_solutions(self, shot: Shot) -> tuple[Floats, Floats] | None:
        """The right and left null vectors, each followed by the test function that is zero at a fold."""
        count = len(shot.residual)
        if self._nulls is None or len(self._nulls[0]) != count:
            left, _, right = np.linalg.svd(shot.jacobian[:, :count])
            self._nulls = left[:, -1], right[-1]
        bordered, last = np.zeros((count + 1, count + 1)), np.eye(count + 1)[-1]
        bordered[:count, :count] = shot.jacobian[:, :count]
        bordered[:count, -1], bordered[-1, :count] = self._nulls
        try:
            return np.linalg.solve(bordered, last), np.linalg.solve(bordered.T, last)
        except np.linalg.LinAlgError:
            return None

    def equations(self, shot: Shot, tolerance: float) -> tuple[Floats, Floats] | None:
        if (solutions := self._bordered_solutions(shot)) is None:
            return None
        right, left = solutions
        # Second derivatives are symmetric, so one shot along the null vector gives the whole gradient.
        moves = right[:-1].reshape(len(shot.mesh.weights), -1)
        nudge = (
            _NUDGE
            * shot.mesh.size
            / max(abs(moves[:, :-1] * shot.mesh.weights).max(), abs(moves[:, -1]).max())
        )
        moved = self.shooting.evaluate(shot.mesh, shot.unknowns + nudge * np.append(moves, [0, 0]), tolerance)
        if moved is None:
            return None
        gradient = -left[:-1] @ (moved.jacobian - shot.jacobian) / nudge
        return np.append(shot.residual, right[-1]), np.vstack([shot.jacobian, gradient])

    def converged(self, length: float, previous: float, mismatch: float, size: float) -> bool:
        # The condition is made of derivatives, and is that much less accurate than the orbit.
        return mismatch < 100 and (length < 1e-4 or 0.2 * previous < length < 0.01 * size)

    def rebase(self, point: CyclePoint) -> CyclePoint | None:
        self._nulls = None
        return super().rebase(point)


class MultiplierCurve(CycleCurve):
    """Where multipliers lie on the unit circle, though the cycle does not fold."""

    resolution = 1e-6
    smallest = 0.03

    def __init__(self, shooting: Shooting) -> None:
        super().__init__(shooting, _FINE)

    @abstractmethod
    def critical(self, multipliers: Complexes) -> list[int]:
        """Which of the multipliers are the ones on the unit circle."""

    def escape(self, point: CyclePoint) -> float:
        """How far the largest of the other multipliers lies outside the unit circle."""
        multipliers = point.facts.multipliers
        return float(np.tanh(abs(np.delete(multipliers, self.critical(multipliers))).max(initial=0) - 1))

    def clearance(self, point: CyclePoint) -> float:
        """Falls through zero where the curve ends at a resonance."""
        return 1.0

    def converged(self, length: float, previous: float, mismatch: float, size: float) -> bool:
        return length < 3e-8 or (0.2 * previous < length < 1e-4 * size and mismatch < 100)


class InvasionOfCycles(MultiplierCurve):
    """A state that is absent from the cycle neither grows nor declines over one turn of it."""

    kind = "branch-point-of-cycles"
    ends_at = ("zero-hopf",)

    def critical(self, multipliers: Complexes) -> list[int]:
        return [int(abs(multipliers - 1).argmin())]

    def equations(self, shot: Shot, tolerance: float) -> tuple[Floats, Floats] | None:
        shooting, width = self.shooting, len(self.shooting.slots)
        invader, growth = nearest_invader(shooting, shot)
        gradient, nodes = np.zeros(len(shot.unknowns)), len(shot.unknowns) - 2
        # A shot's growth depends on its own node alone, so one difference serves every node.
        groups = [np.arange(k, nodes, width) for k in range(width - 1)] + [
            np.array([nodes + k]) for k in (0, 1)
        ]
        for moved in groups:
            nudged = shot.unknowns.copy()
            nudged[moved] += _GROWTH_NUDGE
            if (other := shooting.evaluate(shot.mesh, nudged, tolerance)) is None:
                return None
            changes = (other.table - shot.table)[:, 0, invader] / _GROWTH_NUDGE
            gradient[moved] = changes if moved[0] < nodes else changes.sum()
        return np.append(shot.residual, growth), np.vstack([shot.jacobian, gradient])


def nearest_invader(shooting: Shooting, shot: Shot) -> tuple[int, float]:
    """The absent state whose logarithm changes least over the cycle, and that change; infinite if none."""
    absent = shooting.held & (shooting.system.kinds >= FACTOR)
    growths = np.where(absent, shot.table[:, 0, :-1].sum(axis=0), np.inf)
    return int(k := abs(growths).argmin()), float(growths[k])


class MonodromyCurve(MultiplierCurve):
    """Its condition is on the multipliers of the states that are present."""

    @abstractmethod
    def condition(self, product: Floats) -> tuple[float, Floats, Floats]:
        """From the monodromy matrix P, which acts on rows: a value that is zero on the curve, and rows v and
        w such that it changes by the sum of v dP w."""

    def equations(self, shot: Shot, tolerance: float) -> tuple[Floats, Floats] | None:
        shooting, free = self.shooting, self.shooting.free
        slopes = shot_slopes(shot.table, free)
        try:
            value, moves, measures = self.condition(monodromy(slopes))
        except (np.linalg.LinAlgError, ValueError):
            return None
        table, by_position = np.zeros((len(slopes), len(free) + 1)), np.zeros(2)
        for move, measure in zip(moves, measures, strict=True):
            ahead, behind = carried(move, slopes), carried(measure, slopes[::-1].swapaxes(1, 2))[::-1]
            # Second derivatives are symmetric, so one shot along a vector gives its whole gradient.
            nudges = _FINE_NUDGE * shot.mesh.size / abs(ahead * shot.mesh.weights).max(axis=1, keepdims=True)
            nudged = shot.unknowns + np.append(np.pad(nudges * ahead, ((0, 0), (0, 1))), [0, 0])
            if (moved := shooting.evaluate(shot.mesh, nudged, tolerance)) is None:
                return None
            changes = np.einsum("kci,ki->kc", (moved.table - shot.table)[:, 1:-1, free], behind / nudges)
            table[:, :-1] += changes[:, free]
            by_position += changes[:, -2:].sum(axis=0)
        return np.append(shot.residual, value), np.vstack([shot.jacobian, np.append(table, by_position)])


class DoublingOfCycles(MonodromyCurve):
    """A multiplier is -1: the least singular value of the monodromy matrix plus the identity is zero."""

    kind = "period-doubling"
    ends_at = ("double-hopf",)

    def condition(self, product: Floats) -> tuple[float, Floats, Floats]:
        move, value, measure = flip_vectors(product)
        return value, move[None], measure[None]

    def critical(self, multipliers: Complexes) -> list[int]:
        return [int(abs(multipliers + 1).argmin())]


class TorusOfCycles(MonodromyCurve):
    """The product of two multipliers is 1. That stays smooth where they meet and turn real."""

    kind = "neimark-sacker"
    ends_at = ("zero-hopf", "double-hopf")

    def critical(self, multipliers: Complexes) -> list[int]:
        first, second = np.triu_indices(len(multipliers), 1)
        one, other = multipliers[first], multipliers[second]
        best = int((abs(one * other - 1) + abs(one - other.conj())).argmin())
        return [int(first[best]), int(second[best])]

    def condition(self, product: Floats) -> tuple[float, Floats, Floats]:
        values, left, right = eig(product, left=True)
        pair = self.critical(values)
        # Real rows that span the pair's left and right eigenvectors.
        moves, measures = ((each[:, pair].real + each[:, pair].imag).T for each in (left, right))
        return (
            math.log(abs(values[pair].prod())),
            moves,
            np.linalg.solve(measures @ product.T @ moves.T, measures),
        )

    def clearance(self, point: CyclePoint) -> float:
        multipliers = point.facts.multipliers
        return 2 - abs(float(multipliers[self.critical(multipliers)].sum().real))
