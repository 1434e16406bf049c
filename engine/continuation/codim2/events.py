"""Following one curve of bifurcating equilibria, with the codimension-two points on it.

The points and their test functions are those of Kuznetsov 2004.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from engine.budget import Budget
from engine.continuation.codim2.equilibrium_curves import (
    Critical,
    CurvePoint,
    CurveProblem,
    FoldCurve,
    HopfCurve,
)
from engine.continuation.equilibria.normal_form import HopfNormalForm, hopf_normal_form
from engine.continuation.follower import Follower
from engine.continuation.locating import NotLocated, Step, Zero
from engine.continuation.results import Bifurcation, BifurcationKind, Criticality
from engine.continuation.stops import PartialReason, Stop, partial_reasons

_Found = tuple[Zero[Critical], BifurcationKind | None]
_End = tuple[Zero[Critical], BifurcationKind | None, Stop]

_SHORT_OF_END = 0.999  # test functions lose their meaning at a curve's very end
_INTERIOR = 1e-7  # a state above this share of its typical size is not vanishing
_LEAST_FREQUENCY = 1e-6  # of a complex pair, as a share of the largest eigenvalue
_CUSP_SPEED = 1e-5  # at a cusp, the parameters stand still along the curve
_POLE_GAP = 1e-4  # the share of a step left out on each side of a pole


@dataclass
class Arc:
    """A stretch of a curve. `characters[k]` is the criticality from point k to the next, and whether an
    attractor is involved."""

    points: list[CurvePoint]
    characters: list[tuple[Criticality | None, bool]] = field(default_factory=list)
    special: list[tuple[CurvePoint, Bifurcation]] = field(default_factory=list)
    stop: Stop = "point-limit"
    all_located: bool = True

    @property
    def reasons(self) -> tuple[PartialReason, ...]:
        """Why it is partial, if it is."""
        return partial_reasons([self.stop] if self.all_located else [self.stop, "not-located"])


class CurveTracer:
    def __init__(self, problem: CurveProblem, budget: Budget) -> None:
        self.problem, self.face, self.budget = problem, problem.face, budget
        self._forms: dict[bytes, HopfNormalForm] = {}
        self._margins: list[Callable[[CurvePoint], float]] = [
            *(partial(_state_margin, i, 1e-12 * self.face.scale.item(i)) for i in self.face.signed.tolist()),
            *(partial(_held_margin, i) for i in self.face.held.tolist()),
        ]

    def form(self, point: CurvePoint) -> HopfNormalForm:
        """The normal form at a point of a Hopf or Neimark-Sacker curve."""
        key, face = point.unknowns.tobytes(), self.face
        if key not in self._forms:
            product = max(point.facts.auxiliary, 1e-300)
            real = -product / 2 if face.system.discrete else 0.0
            value = complex(real, math.sqrt(max(product - real**2, 1e-300)))
            states, values = (
                face.states(point.facts.equilibrium.point),
                face.sweep.at(point.unknowns[-2:].tolist()),
            )
            self._forms[key] = hopf_normal_form(face, states, values, value)
        return self._forms[key]

    def trace(self, start: CurvePoint) -> Arc:
        arc, follower = Arc([start]), Follower(self.problem, start, self.budget)
        for before, after in follower:
            step: Step[Critical] = Step(self.problem, before, after)
            try:
                if self._take(step, arc):
                    return arc
            except NotLocated:
                arc.all_located = False
                arc.points.append(after)
                arc.characters.append(self._character(before))
        arc.stop = follower.stop
        return arc

    def _take(self, step: Step[Critical], arc: Arc) -> bool:
        """Add a step to the arc. True if the curve ends within it."""
        end = min(self._ends(step), key=lambda each: each[0].share, default=None)
        if end:
            step = Step(self.problem, step.before, step.at(_SHORT_OF_END * end[0].share))
        found = sorted(self._inner_points(step), key=lambda each: each[0].share) if step.length > 1e-9 else []
        cuts = [*((zero.share, zero.point) for zero, _ in found), (1.0, end[0].point if end else step.after)]
        characters, previous = [], 0.0
        for share, _ in cuts:
            characters.append(self._character(step.at((previous + share) / 2) if previous else step.before))
            previous = share
        arc.points += [point for _, point in cuts]
        arc.characters += characters
        arc.special += [
            (z.point, self._bifurcation(z.point, k)) for z, k in (*found, *([end[:2]] if end else [])) if k
        ]
        if end:
            arc.stop = end[2]
        return end is not None

    def _character(self, point: CurvePoint) -> tuple[Criticality | None, bool]:
        criticality = self.form(point).criticality if isinstance(self.problem, HopfCurve) else None
        return criticality, all(rate <= 0 for rate in point.test_functions.tolist())

    def _ends(self, step: Step[Critical]) -> Iterator[_End]:
        """Where the equilibrium stops being feasible, and where a Hopf pair turns real."""
        face = self.face
        edges = [step.any_zero(margin) for margin in self._margins if step.changes_sign(margin)]
        yield from ((zero, None, "boundary") for zero in edges)
        if isinstance(self.problem, HopfCurve):
            if step.changes_sign(lambda point: point.facts.auxiliary):
                zero = step.zero(lambda point: point.facts.auxiliary)
                if zero.smooth and self._interior(zero.point):
                    yield zero, "bogdanov-takens", "codimension-two"
                else:
                    yield zero, None, "kink" if face.system.kinked and not zero.smooth else "boundary"
            if face.system.discrete and step.changes_sign(lambda point: point.facts.auxiliary - 4):
                yield step.zero(lambda point: point.facts.auxiliary - 4), None, "resonance"

    def _interior(self, point: CurvePoint) -> bool:
        """A zero eigenvalue that only says a state is about to vanish makes no codimension-two point."""
        signed = self.face.signed
        return bool((point.facts.equilibrium.point[signed] > _INTERIOR * self.face.scale[signed]).all())

    def _inner_points(self, step: Step[Critical]) -> Iterator[_Found]:
        """Where another eigenvalue turns critical, and the points of this kind of curve alone."""
        shares = []
        for _, zero in step.growth_zeros(lambda point: point.test_functions[::-1]):
            shares.append(zero.share)
            kind = self._second_eigenvalue(zero.point)
            named = zero.smooth and (not self.face.system.discrete or kind == "bogdanov-takens")
            yield zero, kind if named else None
        if type(self.problem) is FoldCurve:
            yield from self._cusps(step)
        if isinstance(self.problem, HopfCurve):
            yield from self._criticality_changes(step, shares)

    def _second_eigenvalue(self, point: CurvePoint) -> BifurcationKind | None:
        """The kind of point at which one of the other eigenvalues is critical too."""
        others = point.facts.others
        index = int(abs(self.face.growth(others)).argmin())
        pair = abs(others[index].imag) > _LEAST_FREQUENCY * abs(point.facts.equilibrium.spectrum).max()
        if isinstance(self.problem, HopfCurve):
            return "double-hopf" if pair else "zero-hopf"
        if pair:
            return "zero-hopf"
        double_zero = index < self.face.size - 1 and others[index].real > -1
        return "bogdanov-takens" if type(self.problem) is FoldCurve and double_zero else None

    def _cusps(self, step: Step[Critical]) -> Iterator[_Found]:
        heading = step.before.tangent[-2:] / np.linalg.norm(step.before.tangent[-2:])

        def advance(point: CurvePoint) -> float:
            return float(point.tangent[-2:] @ heading)

        if step.changes_sign(advance):
            zero = step.zero(advance)
            if np.linalg.norm(zero.point.tangent[-2:]) < _CUSP_SPEED:
                yield zero, "cusp"

    def _criticality_changes(self, step: Step[Critical], poles: list[float]) -> Iterator[_Found]:
        """The coefficient also changes sign through a pole at a zero-Hopf point, so each side is searched."""
        starts, stops = (
            [0.0, *(p + _POLE_GAP for p in sorted(poles))],
            [*(p - _POLE_GAP for p in sorted(poles)), 1.0],
        )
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
        face, spectrum = self.face, point.facts.equilibrium.spectrum
        critical = {"cusp": 1, "zero-hopf": 3, "double-hopf": 4}.get(kind, 2)
        return Bifurcation(
            kind=kind,
            parameters=face.sweep.varied_values(point.unknowns[-2:]),
            state=tuple(face.states(point.facts.equilibrium.point).tolist()),
            changes_stability=face.others_are_stable(spectrum, critical),
            frequency=self.form(point).frequency if kind == "generalized-hopf" else None,
            branches=(face.name,) if face.name else (),
        )


def _state_margin(i: int, rounding: float, point: CurvePoint) -> float:
    return point.facts.equilibrium.point.item(i) + rounding


def _held_margin(i: int, point: CurvePoint) -> float:
    return float(point.facts.equilibrium.rates[i])
