"""Following one curve of bifurcating equilibria, with the codimension-two points on it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from engine.budget import Budget
from engine.continuation.codim2.equilibrium_curves import (
    Critical,
    CurvePoint,
    FoldCurve,
    HopfCurve,
    RestCurve,
)
from engine.continuation.equilibria.normal_form import Oscillation, oscillation
from engine.continuation.follower import Follower
from engine.continuation.locating import Lost, Step, Zero
from engine.continuation.results import Bifurcation, BifurcationKind, Criticality, Ending

_Found = tuple[Zero[Critical], BifurcationKind | None]


@dataclass
class Leg:
    """`styles[k]` is the criticality from point k to the next, and whether an attractor is involved."""

    points: list[CurvePoint]
    styles: list[tuple[Criticality | None, bool]] = field(default_factory=list)
    special: list[tuple[CurvePoint, Bifurcation]] = field(default_factory=list)
    ending: Ending = "budget"
    lost: bool = False


class CurveWalker:
    def __init__(self, problem: RestCurve, budget: Budget) -> None:
        self.problem, self.face, self.budget = problem, problem.face, budget
        self._forms: dict[bytes, Oscillation] = {}

    def form(self, point: CurvePoint) -> Oscillation:
        """The normal form at a point of a Hopf or Neimark-Sacker curve."""
        key, face = point.unknowns.tobytes(), self.face
        if key not in self._forms:
            product = max(point.facts.memory, 1e-300)
            real = -product / 2 if face.system.discrete else 0.0
            value = complex(real, math.sqrt(max(product - real**2, 1e-300)))
            states, values = face.states(point.facts.rest.point), face.sweep.at(point.unknowns[-2:])
            self._forms[key] = oscillation(face, states, values, value)
        return self._forms[key]

    def walk(self, start: CurvePoint) -> Leg:
        leg, follower = Leg([start]), Follower(self.problem, start, self.budget)
        for before, after in follower:
            step: Step[Critical] = Step(self.problem, before, after)
            try:
                if self._take(step, leg):
                    return leg
            except Lost:
                leg.lost = True
                leg.points.append(after)
                leg.styles.append(self._style(before))
        leg.ending = follower.ending
        return leg

    def _take(self, step: Step[Critical], leg: Leg) -> bool:
        """Add a step to the leg. True if the curve ends within it."""
        end = min(self._ends(step), key=lambda each: each[0].share, default=None)
        if end:
            # Tests lose their meaning at the very end, so the step stops a little short of it.
            step = Step(self.problem, step.before, step.at(0.999 * end[0].share))
        found = sorted(self._inner_points(step), key=lambda each: each[0].share) if step.length > 1e-9 else []
        stops = [*((zero.share, zero.point) for zero, _ in found), (1.0, end[0].point if end else step.after)]
        styles, previous = [], 0.0
        for share, _ in stops:
            styles.append(self._style(step.at((previous + share) / 2) if previous else step.before))
            previous = share
        leg.points += [point for _, point in stops]
        leg.styles += styles
        leg.special += [
            (z.point, self._bifurcation(z.point, k)) for z, k in (*found, *filter(None, [end])) if k
        ]
        if end:
            leg.ending = "codimension-two" if end[1] else "boundary"
        return end is not None

    def _style(self, point: CurvePoint) -> tuple[Criticality | None, bool]:
        criticality = self.form(point).criticality if isinstance(self.problem, HopfCurve) else None
        return criticality, bool((point.watched <= 0).all())

    def _ends(self, step: Step[Critical]) -> Iterator[_Found]:
        """Where the equilibrium stops being feasible, and where a Hopf pair turns real."""
        face = self.face
        margins: list[Callable[[CurvePoint], float]] = [
            *(partial(_state_margin, i, 1e-12 * face.scale[i]) for i in face.signed.tolist()),
            *(partial(_held_margin, i) for i in face.held.tolist()),
        ]
        edges = [_robust_zero(step, margin) for margin in margins if step.flips(margin)]
        yield from ((zero, None) for zero in edges)
        if isinstance(self.problem, HopfCurve):
            if step.flips(lambda point: point.facts.memory):
                zero = step.zero(lambda point: point.facts.memory)
                yield zero, "bogdanov-takens" if zero.smooth and self._interior(zero.point) else None
            if face.system.discrete and step.flips(lambda point: point.facts.memory - 4):
                yield step.zero(lambda point: point.facts.memory - 4), None

    def _interior(self, point: CurvePoint) -> bool:
        """A zero eigenvalue that only says a state is about to vanish makes no codimension-two point."""
        signed = self.face.signed
        return bool((point.facts.rest.point[signed] > 1e-7 * self.face.scale[signed]).all())

    def _inner_points(self, step: Step[Critical]) -> Iterator[_Found]:
        problem = self.problem
        hopf, fold = isinstance(problem, HopfCurve), type(problem) is FoldCurve
        poles = []
        for _, zero in step.growth_zeros(lambda point: point.watched[::-1]):
            others = zero.point.facts.others
            slot = int(abs(self.face.growth(others)).argmin())
            turns = abs(others[slot].imag) > 1e-6 * abs(zero.point.facts.rest.spectrum).max()
            kind: BifurcationKind | None = None
            if hopf:
                kind = "double-hopf" if turns else "zero-hopf"
                poles.append(zero.share)
            elif turns:
                kind = "zero-hopf"
            elif fold and slot < self.face.size - 1 and others[slot].real > -1:
                kind = "bogdanov-takens"
            named = zero.smooth and (not self.face.system.discrete or kind == "bogdanov-takens")
            yield zero, kind if named else None
        if fold:
            heading = step.before.tangent[-2:] / np.linalg.norm(step.before.tangent[-2:])
            if step.flips(lambda point: float(point.tangent[-2:] @ heading)):
                zero = step.zero(lambda point: float(point.tangent[-2:] @ heading))
                if np.linalg.norm(zero.point.tangent[-2:]) < 1e-5:
                    yield zero, "cusp"
        if hopf:
            yield from self._criticality_changes(step, poles)

    def _criticality_changes(self, step: Step[Critical], poles: list[float]) -> Iterator[_Found]:
        """The coefficient also changes sign through a pole at a zero-Hopf point, so each side is searched."""
        starts, stops = [0.0, *(p + 1e-4 for p in sorted(poles))], [*(p - 1e-4 for p in sorted(poles)), 1.0]
        for low, high in zip(starts, stops, strict=True):
            if high <= low:
                continue
            part: Step[Critical] = Step(self.problem, step.at(low), step.at(high))
            ends = {self.form(point).criticality for point in (part.before, part.after)}
            if ends == {"subcritical", "supercritical"}:
                zero = part.zero(lambda point: self.form(point).coefficient)
                share = low + (high - low) * zero.share
                yield Zero(share, zero.point, zero.smooth), "generalized-hopf" if zero.smooth else None

    def _bifurcation(self, point: CurvePoint, kind: BifurcationKind) -> Bifurcation:
        face, spectrum = self.face, point.facts.rest.spectrum
        critical = {"cusp": 1, "zero-hopf": 3, "double-hopf": 4}.get(kind, 2)
        return Bifurcation(
            kind=kind,
            parameters=face.sweep.varied_values(point.unknowns[-2:]),
            state=tuple(face.states(point.facts.rest.point).tolist()),
            changes_stability=face.rest_is_stable(spectrum, critical),
            frequency=self.form(point).frequency if kind == "generalized-hopf" else None,
            branches=(face.name,) if face.name else (),
        )


def _state_margin(i: int, hair: float, point: CurvePoint) -> float:
    return float(point.facts.rest.point[i] + hair)


def _held_margin(i: int, point: CurvePoint) -> float:
    return float(point.facts.rest.rates[i])


def _robust_zero(step: Step[Critical], test: Callable[[CurvePoint], float]) -> Zero[Critical]:
    try:
        return step.zero(test)
    except Lost:
        return step.singular_zero(test)
