"""Curves of bifurcating equilibria in two parameters, as problems for the follower.

Each is the equilibrium's equations plus one condition, a minimally augmented system (Govaerts 2000). The
condition's gradient comes from central differences.
"""

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Complexes, Floats
from engine.continuation.codim2.kernels import (
    MOST_ITERATIONS,
    NUDGE,
    correct_hopf,
    critical_pairs,
    has_converged,
    step_and_tangent,
    with_conditions,
)
from engine.continuation.equilibria.corrector import examine
from engine.continuation.equilibria.faces import Face, FaceEquilibrium, drawn_speed
from engine.continuation.follower import ContinuationProblem, Point
from engine.continuation.results import BifurcationKind
from engine.continuation.stops import Stop

_FAR, _ESCAPED = 2.4, 3  # chart coordinates: outside any plot, and where a stall means unbounded growth
_NEAR_EDGE = 1e-3  # a stall this near the edge of the plane is that edge
_NEARLY_VANISHED = 1e-3  # the share of their typical sizes below which states have ended a stalled curve
_KINK = 0.05  # the relative jump in the Jacobian's slope that marks one
_STILL_CROSSING = 1e-8  # the relative residual of the equation that a branch-point curve leaves out


class Stencil(NamedTuple):
    """As `examine` returns it, for a point and then its neighbours."""

    rows: Floats
    points: Floats
    rates: Floats
    spectra: Complexes


class Critical(NamedTuple):
    equilibrium: FaceEquilibrium
    others: Complexes  # the spectrum without the critical eigenvalues, the present states' first
    auxiliary: Any  # what the condition needs to stay the same one at the next point


CurvePoint = Point[Critical]
Solved = tuple[Floats, Floats, Floats, FaceEquilibrium]  # the unknowns, the tangent, the rows and the facts


class CurveProblem(ContinuationProblem[Critical]):
    axes = 2
    most_points = 800
    shortest_step = 1e-7
    shortest_test_step = 1e-3
    resolution = 1e-11
    kind: BifurcationKind

    def __init__(self, face: Face) -> None:
        self.face, width = face, face.size + 2
        self._weights = np.ones(width)
        self._bounds = face.bounds(deepest=-20, farthest=1e4)
        self._offsets = NUDGE * np.vstack([np.zeros(width), np.eye(width), -np.eye(width)])

    @abstractmethod
    def condition(self, stencil: Stencil, auxiliary: Any) -> Floats:
        """Zero on the curve: one value for each point of the stencil."""

    @abstractmethod
    def describe(self, equilibrium: FaceEquilibrium, rows: Floats, auxiliary: Any) -> Critical:
        """Set the critical eigenvalues of a solution apart from the others."""

    def equations(self, stencil: Stencil, auxiliary: Any) -> Floats:
        """Rows of derivatives, each ending in its residual."""
        return with_conditions(stencil.rows[0], np.array(self.condition(stencil, auxiliary), ndmin=2))

    def _stencil(self, unknowns: Floats) -> Stencil:
        return Stencil(*examine(self.face.system, self.face.chart, unknowns + self._offsets))

    @np.errstate(all="ignore")
    def newton(self, guess: Floats, normal: Floats, auxiliary: Any) -> Solved | None:
        unknowns, previous = guess, 1.0
        for _ in range(MOST_ITERATIONS):
            stencil = self._stencil(unknowns)
            length, step, tangent = step_and_tangent(self.equations(stencil, auxiliary), normal)
            if has_converged(length, previous):
                equilibrium = FaceEquilibrium(stencil.points[0], stencil.rates[0], stencil.spectra[0])
                return unknowns, tangent, stencil.rows[0], equilibrium
            if not length < previous:
                return None
            unknowns, previous = unknowns + step, length
        return None

    @np.errstate(all="ignore")
    def _direction(self, guess: Floats, auxiliary: Any) -> Floats:
        slopes = self.equations(self._stencil(guess), auxiliary)[:, :-1]
        return np.array(np.linalg.svd(slopes / abs(slopes).max(axis=1, keepdims=True))[2][-1])

    def solve(self, guess: Floats, normal: Floats | None, auxiliary: Any) -> CurvePoint | None:
        """Without a normal, the nearest point of the curve."""
        try:
            solved = self.newton(
                guess, self._direction(guess, auxiliary) if normal is None else normal, auxiliary
            )
        except np.linalg.LinAlgError:
            return None
        if solved is None:
            return None
        unknowns, tangent, rows, equilibrium = solved
        facts = self.describe(equilibrium, rows, auxiliary)
        test_functions = self.face.growth(facts.others)
        test_functions.sort()
        return Point(unknowns, tangent, self._weights, test_functions, facts)

    def correct(self, base: CurvePoint, guess: Floats, normal: Floats) -> CurvePoint | None:
        return self.solve(guess, normal if normal.dot(base.tangent) >= 0 else -normal, base.facts.auxiliary)

    def longest_step(self, point: CurvePoint) -> float:
        far = max(map(abs, point.unknowns.tolist()[:-2]), default=0) > _FAR
        return min(0.4 if far else 0.15, 0.03 / drawn_speed(self.face.sweep, point.unknowns, point.tangent))

    def stop(self, before: CurvePoint, after: CurvePoint) -> Stop | None:
        return self._bounds.escape(after.unknowns)

    def why_stalled(self, point: CurvePoint) -> Stop:
        face = self.face
        if abs(point.unknowns[:-2]).max(initial=0) > _ESCAPED:
            return "unbounded"
        if face.at_joint_face(point.facts.equilibrium.point, _NEARLY_VANISHED):
            return "boundary"
        edge = np.minimum(point.unknowns[-2:], 1 - point.unknowns[-2:]).min() < _NEAR_EDGE
        return (
            "range" if edge else "kink" if face.system.kinked and self._at_kink(point) else "no-convergence"
        )

    def _at_kink(self, point: CurvePoint) -> bool:
        """Whether the Jacobian, or its slope, differs between just before the point and just after it."""
        places = point.unknowns + np.outer([-3e-4, -1e-4, 1e-4, 3e-4], point.tangent)
        changes = np.diff(examine(self.face.system, self.face.chart, places)[0][:, :, :-1], axis=0)
        return bool(np.ptp(changes, axis=0).max(initial=0) > _KINK * abs(changes).max(initial=0))

    def _without_root(self, equilibrium: FaceEquilibrium, root: float) -> Complexes:
        """Dividing the characteristic polynomial stays accurate where another eigenvalue comes close."""
        size = self.face.size
        quotient = np.poly(equilibrium.spectrum[:size] - root).real[:-1]
        return np.append(np.roots(quotient) + root, equilibrium.spectrum[size:]).astype(complex)


class FoldCurve(CurveProblem):
    """Where the Jacobian is singular."""

    kind: BifurcationKind = "fold"

    def condition(self, stencil: Stencil, auxiliary: Any) -> Floats:
        blocks = stencil.rows[:, :, : self.face.size]
        return np.asarray(np.linalg.det(blocks / abs(stencil.rows[0, :, :-1]).max(axis=1, keepdims=True)))

    def describe(self, equilibrium: FaceEquilibrium, rows: Floats, auxiliary: Any) -> Critical:
        return Critical(equilibrium, self._without_root(equilibrium, 0.0), None)


class PeriodDoublingCurve(CurveProblem):
    """Where a map's fixed point has a multiplier of -1."""

    kind = "period-doubling"

    def condition(self, stencil: Stencil, auxiliary: Any) -> Floats:
        return np.asarray((stencil.spectra[:, : self.face.size] + 2).prod(axis=1).real)

    def describe(self, equilibrium: FaceEquilibrium, rows: Floats, auxiliary: Any) -> Critical:
        return Critical(equilibrium, self._without_root(equilibrium, -2.0), None)


class TranscriticalCurve(CurveProblem):
    """Where an absent state becomes able to grow."""

    kind = "branch-point"

    def __init__(self, face: Face, state: int) -> None:
        super().__init__(face)
        self.state = state

    def condition(self, stencil: Stencil, auxiliary: Any) -> Floats:
        return stencil.rates[:, self.state]

    def describe(self, equilibrium: FaceEquilibrium, rows: Floats, auxiliary: Any) -> Critical:
        index = self.face.size + int(np.searchsorted(self.face.absent, self.state))
        return Critical(equilibrium, np.delete(equilibrium.spectrum, index), None)


class BranchPointCurve(FoldCurve):
    """Where two branches of one face cross, as a trivial branch or a symmetry lets them all along a curve.

    The equation that is then redundant gives way to two that say the Jacobian has lost rank (Moore 1980).
    `auxiliary` is the direction across the curve in the parameters, and the left and right null vectors.
    """

    kind = "branch-point"

    def borders(self, rows: Floats, across: Floats) -> tuple[Floats, Floats, Floats]:
        left, _, right = np.linalg.svd(self._section(rows, across))
        return across, left, right[-2:]

    def _section(self, rows: Floats, across: Floats) -> Floats:
        size = self.face.size
        return np.concatenate([rows[..., :size], rows[..., size:-1] @ across[:, None]], axis=-1)

    def equations(self, stencil: Stencil, auxiliary: Any) -> Floats:
        (across, left, right), size = auxiliary, self.face.size
        bordered = np.zeros((len(stencil.rows), size + 2, size + 2))
        bordered[:, :size, :-1], bordered[:, :size, -1] = self._section(stencil.rows, across), left[:, -1]
        bordered[:, size:, :-1] = right
        losses = np.linalg.inv(bordered)[:, -1, -2:]
        return with_conditions(left[:, :-1].T @ stencil.rows[0], np.ascontiguousarray(losses.T, float))

    def solve(self, guess: Floats, normal: Floats | None, auxiliary: Any) -> CurvePoint | None:
        found = super().solve(guess, normal, auxiliary)
        if found is None:
            return None
        rows = examine(self.face.system, self.face.chart, found.unknowns + self._offsets * 1e3)[0]
        if abs(rows[0, :, -1]).max() > _STILL_CROSSING * abs(rows[:, :, :-1]).max():
            return None  # the branches come apart off this point
        across = np.array([-found.tangent[-1], found.tangent[-2]])
        facts = found.facts._replace(
            auxiliary=self.borders(rows[0], across / (np.linalg.norm(across) + 1e-300))
        )
        return Point(found.unknowns, found.tangent, found.weights, found.test_functions, facts)


class HopfCurve(CurveProblem):
    """Follows one pair of eigenvalues. `auxiliary` is their product, which is zero where they turn real."""

    def __init__(self, face: Face) -> None:
        super().__init__(face)
        self.kind = "neimark-sacker" if face.system.discrete else "hopf"

    def condition(self, stencil: Stencil, auxiliary: Any) -> Floats:
        return critical_pairs(stencil.spectra, self.face.size, self.face.system.discrete, float(auxiliary))[1]

    def newton(self, guess: Floats, normal: Floats, auxiliary: Any) -> Solved | None:
        converged, unknowns, tangent, rows, point, rates, spectrum = correct_hopf(
            self.face.system, self.face.chart, self._offsets, guess, normal, float(auxiliary)
        )
        return (unknowns, tangent, rows, FaceEquilibrium(point, rates, spectrum)) if converged else None

    def describe(self, equilibrium: FaceEquilibrium, rows: Floats, auxiliary: Any) -> Critical:
        spectrum, face = equilibrium.spectrum, self.face
        places, _, products = critical_pairs(
            spectrum[None], face.size, face.system.discrete, float(auxiliary)
        )
        pair = places[0].tolist()
        return Critical(
            equilibrium, spectrum[[i for i in range(len(spectrum)) if i not in pair]], products.item()
        )
