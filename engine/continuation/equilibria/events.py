"""The special points within one step along a branch of equilibria."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.continuation.equilibria.branch import EDGE, RestBranch, RestPoint
from engine.continuation.equilibria.faces import Face, Rest
from engine.continuation.equilibria.normal_form import Oscillation, oscillation
from engine.continuation.locating import Lost, Step, Zero
from engine.continuation.results import Bifurcation, BifurcationKind
from engine.model.program import FACTOR, HELD

_CORNER = 1e-4  # a step round a corner is shorter than this


@dataclass(frozen=True)
class Event:
    share: float
    face: Face
    point: RestPoint
    bifurcation: Bifurcation | None = None  # None where the branch only becomes infeasible
    leads_to: tuple[tuple[int, Floats, float], ...] = ()  # other branches: face, rest point and position
    exchanged: int | None = None  # at a branch point between faces, the state that enters or leaves
    oscillation: Oscillation | None = None


def _turn(point: RestPoint) -> float:
    return float(point.tangent[-1])


def _crossing(point: RestPoint) -> float:
    return point.facts.determinant


class EventFinder:
    def __init__(self, problem: RestBranch, before: RestPoint, after: RestPoint) -> None:
        self.problem, self.face = problem, problem.face
        self.step: Step[Rest] = Step(problem, before, after)

    def events(self) -> list[Event]:
        """In order along the step. Raises Lost if one cannot be located."""
        step, face = self.step, self.face
        if step.length < _CORNER and step.before.tangent @ step.after.tangent < 0.97:
            changed = step.flips(_turn) or step.flips(self._growth)
            return [self._event(Zero(0.0, step.before, False), "border")] if changed else []
        with np.errstate(all="ignore"):
            if not (step.before.watched * step.after.watched < 0).any() and not len(face.held):
                return []
        found = self._face_events()
        if step.flips(_crossing):
            found += self._branch_point()
        pitchfork = any(each.bifurcation and each.bifurcation.subtype == "pitchfork" for each in found)
        if step.flips(_turn) and not pitchfork:
            zero = step.zero(_turn)
            found.append(self._event(zero, "fold" if zero.smooth else "border"))
        found += self._spectral_events(explained=bool(found))
        if step.flips(self._growth) and not found:
            found.append(self._event(step.zero(self._growth), "border"))
        inside = (event for event in found if EDGE < event.point.unknowns[-1] < 1 - EDGE)
        return sorted(inside, key=lambda event: event.share)

    def _growth(self, point: RestPoint) -> float:
        return float(self.face.growth(point.facts.spectrum).max())

    def _event(self, zero: Zero[Rest], kind: BifurcationKind, critical: int = 1, **details: Any) -> Event:
        face, point = self.face, zero.point
        if kind == "border" and not face.system.kinked and not len(face.held):
            raise Lost  # smooth equations have no borders, so the step strayed onto another branch
        states = face.states(point.facts.point, 1e-9 if kind == "branch-point" else 1e-13)
        bifurcation = Bifurcation(
            kind=kind,
            parameters=face.sweep.varied_values(point.unknowns[-1:]),
            state=tuple(states.tolist()),
            feasible=face.feasible(states),
            changes_stability=(
                min(self._growth(self.step.before), self._growth(self.step.after)) < 0
                if kind == "border"
                else face.rest_is_stable(point.facts.spectrum, critical)
            ),
            branches=(face.name,) if face.name else (),
            **details,
        )
        return Event(zero.share, face, point, bifurcation)

    def _subtype(self, zero: Zero[Rest]) -> str:
        """As this branch sees it: at a pitchfork, one of the two branches turns back."""
        if not self.step.flips(_turn):
            return "transcritical"
        reach = 1e-4 / self.step.length
        turns = _turn(self.step.at(zero.share - reach)) * _turn(self.step.at(zero.share + reach)) < 0
        return "pitchfork" if turns else "transcritical"

    def _face_events(self) -> list[Event]:
        """Where a present state passes zero, or an absent one becomes able to grow."""
        face, step, found = self.face, self.step, []
        for i in (*face.signed.tolist(), *face.absent.tolist()):
            absent, kind = face.mask >> i & 1, face.system.kinds[i]

            def test(point: RestPoint, i: int = i, absent: int = absent) -> float:
                return float(point.facts.rates[i] if absent else point.facts.point[i])

            ends = abs(test(step.before)) + abs(test(step.after))
            if not step.flips(test) or not (0 if absent else 1e-12 * face.scale[i]) < ends < math.inf:
                continue
            # Without a face of its own, a state may reach zero where a trivial branch crosses.
            singular = step.flips(_crossing)
            zero = self._refreshed(step.singular_zero(test)) if singular else step.zero(test)
            other = ((face.mask ^ 1 << i, zero.point.facts.point, float(zero.point.unknowns[-1])),)
            if kind >= FACTOR:
                kind_found: BifurcationKind = "branch-point" if zero.smooth else "border"
                event = self._event(zero, kind_found, subtype=self._subtype(zero) if zero.smooth else None)
                found.append(replace(event, leads_to=other if kind == FACTOR else (), exchanged=i))
            elif kind == HELD and absent:
                found.append(self._event(zero, "border"))
            elif not singular:
                found.append(Event(zero.share, face, zero.point))
        return found

    def _refreshed(self, zero: Zero[Rest]) -> Zero[Rest]:
        return replace(zero, point=replace(zero.point, facts=self.face.rest(zero.point.unknowns)))

    def _branch_point(self) -> list[Event]:
        zero = self._refreshed(self.step.singular_zero(_crossing))
        if not zero.smooth:
            return []
        others = self.problem.side_branches(zero.point)
        leads = tuple((self.face.mask, self.face.rest(each).point, float(each[-1])) for each in others)
        return [replace(self._event(zero, "branch-point", subtype=self._subtype(zero)), leads_to=leads)]

    def _spectral_events(self, explained: bool) -> list[Event]:
        """`explained` says that the step is known to hold a point with a zero eigenvalue."""
        face, found = self.face, []

        def growth(point: RestPoint) -> Floats:
            spectrum = point.facts.spectrum[: face.size]
            rates: Floats = np.abs(spectrum + 1) - 1 if face.system.discrete else spectrum.real
            return np.sort(rates)[::-1]

        ends = self.step.before.watched[: face.size] * self.step.after.watched[: face.size]
        try:
            zeros = list(self.step.growth_zeros(growth)) if (ends < 0).any() else []
        except Lost:
            if explained:
                return []
            raise
        for _, zero in zeros:
            spectrum = zero.point.facts.spectrum[: face.size]
            value = complex(spectrum[abs(face.growth(spectrum)).argmin()])
            if not zero.smooth:
                continue
            if (
                abs(value.imag) > 1e-7 * abs(spectrum).max()
                and abs(value.imag) > 1e3 * abs(face.growth(spectrum)).min()
            ):
                found.append(self._oscillation(zero, value))
            elif face.system.discrete and value.real < -1:
                found.append(self._event(zero, "period-doubling", period=2.0))
            elif not explained:
                found.append(self._event(zero, "branch-point"))
        return found

    def _oscillation(self, zero: Zero[Rest], eigenvalue: complex) -> Event:
        face, point = self.face, zero.point
        form = oscillation(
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
        return replace(event, oscillation=form)
