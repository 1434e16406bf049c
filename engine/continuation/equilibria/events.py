"""The special points within one step along a branch of equilibria.

Each is the zero of a test function (Kuznetsov 2004).
"""

import math
from dataclasses import dataclass, replace
from operator import mul
from typing import Any

import numpy as np

from engine.arrays import Complexes, Floats
from engine.continuation.equilibria.branch import EDGE, EquilibriumPoint, EquilibriumProblem
from engine.continuation.equilibria.faces import Face, FaceEquilibrium
from engine.continuation.equilibria.normal_form import HopfNormalForm, hopf_normal_form
from engine.continuation.follower import fold_test
from engine.continuation.locating import NotLocated, Step, Zero
from engine.continuation.results import Bifurcation, BifurcationKind
from engine.model.program import FACTOR, HELD, NONNEGATIVE

_CORNER = 1e-4  # a step round a corner is shorter than this
_CORNER_COSINE = 0.97  # and it turns by more than this
_PITCHFORK_REACH = 1e-4  # how far either side of a branch point the branch is seen to turn back
_LEAST_FREQUENCY = 1e-7  # of a complex pair, as a share of the largest eigenvalue


@dataclass(frozen=True)
class Event:
    share: float
    face: Face
    point: EquilibriumPoint
    bifurcation: Bifurcation | None = None  # None where the branch only becomes infeasible
    leads_to: tuple[tuple[int, Floats, float], ...] = ()  # other branches: face, point and position
    invader: int | None = None  # at a branch point between faces, the state that enters or leaves
    normal_form: HopfNormalForm | None = None


def _branch_point_test(point: EquilibriumPoint) -> float:
    return point.facts.determinant


def _is_sharp(before: EquilibriumPoint, after: EquilibriumPoint) -> bool:
    return bool(before.tangent.dot(after.tangent) < _CORNER_COSINE)


def is_uneventful(face: Face, before: EquilibriumPoint, after: EquilibriumPoint) -> bool:
    """A quick test that most steps pass."""
    signs = [
        product < 0 for product in map(mul, before.test_functions.tolist(), after.test_functions.tolist())
    ]
    return not (any(signs) or len(face.held) or _is_sharp(before, after))


class EventFinder:
    def __init__(
        self, problem: EquilibriumProblem, before: EquilibriumPoint, after: EquilibriumPoint
    ) -> None:
        self.problem, self.face = problem, problem.face
        self.step: Step[FaceEquilibrium] = Step(problem, before, after)
        self._pole = False  # an absent state's growth rate changes sign through infinity

    def events(self) -> list[Event]:
        """In order along the step. Raises NotLocated if one cannot be located."""
        step, face = self.step, self.face
        if _is_sharp(step.before, step.after) and step.length < _CORNER:
            changed = step.changes_sign(fold_test) or step.changes_sign(self._growth)
            return [self._event(Zero(0.0, step.before, False), "border")] if changed else []
        if is_uneventful(face, step.before, step.after):
            return []
        found = self._face_events()
        if step.changes_sign(_branch_point_test):
            found += self._branch_point()
        pitchfork = any(each.bifurcation and each.bifurcation.subtype == "pitchfork" for each in found)
        if step.changes_sign(fold_test) and not pitchfork:
            zero = step.zero(fold_test)
            found.append(self._event(zero, "fold" if zero.smooth else "border"))
        found += self._spectral_events(explained=bool(found))
        if step.changes_sign(self._growth) and not found and not self._pole:
            found.append(self._event(step.zero(self._growth), "border"))
        inside = (event for event in found if EDGE < event.point.unknowns[-1] < 1 - EDGE)
        return sorted(inside, key=lambda event: event.share)

    def _growth(self, point: EquilibriumPoint) -> float:
        return float(self.face.growth(point.facts.spectrum).max())

    def _event(
        self, zero: Zero[FaceEquilibrium], kind: BifurcationKind, critical: int = 1, **details: Any
    ) -> Event:
        face, point = self.face, zero.point
        if kind == "border" and not face.system.kinked and not len(face.held):
            raise NotLocated  # smooth equations have no borders, so the step strayed onto another branch
        states = face.states(point.facts.point, 1e-9 if kind == "branch-point" else 1e-13)
        bifurcation = Bifurcation(
            kind=kind,
            parameters=face.sweep.varied_values(point.unknowns[-1:]),
            state=tuple(states.tolist()),
            feasible=face.feasible(states),
            changes_stability=(
                min(self._growth(self.step.before), self._growth(self.step.after)) < 0
                if kind == "border"
                else face.others_are_stable(point.facts.spectrum, critical)
            ),
            branches=(face.name,) if face.name else (),
            **details,
        )
        return Event(zero.share, face, point, bifurcation)

    def _subtype(self, zero: Zero[FaceEquilibrium]) -> str:
        """As this branch sees it: at a pitchfork, one of the two branches turns back."""
        if not self.step.changes_sign(fold_test):
            return "transcritical"
        reach = _PITCHFORK_REACH / self.step.length
        turns = fold_test(self.step.at(zero.share - reach)) * fold_test(self.step.at(zero.share + reach)) < 0
        return "pitchfork" if turns else "transcritical"

    def _face_events(self) -> list[Event]:
        """Where a present state passes zero, or an absent one becomes able to grow."""
        face, step, found = self.face, self.step, []
        for i in (*face.signed.tolist(), *face.absent.tolist()):
            absent, kind = face.mask >> i & 1, face.system.kinds[i]

            def test(point: EquilibriumPoint, i: int = i, absent: int = absent) -> float:
                return float(point.facts.rates[i] if absent else point.facts.point[i])

            ends = abs(test(step.before)) + abs(test(step.after))
            if not step.changes_sign(test) or not (0 if absent else 1e-12 * face.scale[i]) < ends < math.inf:
                continue
            # Without a face of its own, a state may reach zero where a trivial branch crosses.
            singular = step.changes_sign(_branch_point_test)
            zero = self._refreshed(step.singular_zero(test)) if singular else step.zero(test)
            other = ((face.mask ^ 1 << i, zero.point.facts.point, float(zero.point.unknowns[-1])),)
            if absent and abs(test(zero.point)) > ends:
                self._pole = True  # as where a negative prey's x/(h + x) divides by zero
            elif kind >= FACTOR or (absent and kind == NONNEGATIVE):
                kind_found: BifurcationKind = "branch-point" if zero.smooth else "border"
                event = self._event(zero, kind_found, subtype=self._subtype(zero) if zero.smooth else None)
                found.append(replace(event, leads_to=other if kind == FACTOR else (), invader=i))
            elif kind == HELD and absent:
                found.append(self._event(zero, "border"))
            elif not singular:
                found.append(Event(zero.share, face, zero.point))
        return found

    def _refreshed(self, zero: Zero[FaceEquilibrium]) -> Zero[FaceEquilibrium]:
        return replace(zero, point=replace(zero.point, facts=self.face.equilibrium(zero.point.unknowns)))

    def _branch_point(self) -> list[Event]:
        zero = self._refreshed(self.step.singular_zero(_branch_point_test))
        if not zero.smooth:
            return []
        others = self.problem.side_branches(zero.point)
        leads = tuple((self.face.mask, self.face.equilibrium(each).point, float(each[-1])) for each in others)
        return [replace(self._event(zero, "branch-point", subtype=self._subtype(zero)), leads_to=leads)]

    def _spectral_events(self, explained: bool) -> list[Event]:
        """`explained` says that the step is known to hold a point with a zero eigenvalue."""
        face, found = self.face, []

        def growth(point: EquilibriumPoint) -> Floats:
            spectrum = point.facts.spectrum[: face.size]
            rates: Floats = np.abs(spectrum + 1) - 1 if face.system.discrete else spectrum.real
            return np.sort(rates)[::-1]

        ends = self.step.before.test_functions[: face.size] * self.step.after.test_functions[: face.size]
        try:
            zeros = list(self.step.growth_zeros(growth)) if (ends < 0).any() else []
        except NotLocated:
            if explained:
                return []
            raise
        for _, zero in zeros:
            spectrum = zero.point.facts.spectrum[: face.size]
            value = complex(spectrum[abs(face.growth(spectrum)).argmin()])
            if not zero.smooth:
                continue
            if self._is_complex(value, spectrum):
                found.append(self._hopf(zero, value))
            elif face.system.discrete and value.real < -1:
                found.append(self._event(zero, "period-doubling", period=2.0))
            elif not explained:
                found.append(self._event(zero, "branch-point"))
        return found

    def _is_complex(self, critical: complex, spectrum: Complexes) -> bool:
        """Whether the imaginary part stands clear of rounding, and of the error in locating the zero."""
        frequency, error = abs(critical.imag), abs(self.face.growth(spectrum)).min()
        return bool(frequency > _LEAST_FREQUENCY * abs(spectrum).max() and frequency > 1e3 * error)

    def _hopf(self, zero: Zero[FaceEquilibrium], eigenvalue: complex) -> Event:
        face, point = self.face, zero.point
        form = hopf_normal_form(
            face, face.states(point.facts.point), face.sweep.at(point.unknowns[-1:]), eigenvalue
        )
        event = self._event(
            zero,
            "neimark-sacker" if face.system.discrete else "hopf",
            critical=2,
            criticality=form.criticality,
            frequency=form.frequency,
            lyapunov_coefficient=form.coefficient if math.isfinite(form.coefficient) else None,
            period=2 * math.pi / form.frequency,
        )
        return replace(event, normal_form=form)
