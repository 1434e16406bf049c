"""The borders of the region in which a map's cycle is stable, as a problem for the follower.

A cycle has *margins*, which are all positive within that region: one for each way in which a multiplier can
leave the unit circle (Kuznetsov 2004), and one for each kink at each of its points. A border is where one
margin is zero, and it ends in a corner where another is.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import accumulate

import numpy as np

from engine.arrays import Bools, Complexes, Floats
from engine.continuation.cycles.map_branch import Linearised, MapCycleProblem, MapPoint
from engine.continuation.cycles.map_pieces import has_pieces, on_piece
from engine.continuation.equilibria.faces import drawn_speed
from engine.continuation.results import BifurcationKind
from engine.continuation.stops import Stop
from engine.dynamics.sweep import Sweep

# The margins. INSIDE catches any other way out of the unit circle, and PRESENT a state that dies out. On a
# kink, BEYOND is positive while no stable cycle lies on its other side. The kinks come last.
FOLD, FLIP, TORUS, INVASION, INSIDE, PRESENT, BEYOND, KINKS = range(8)
_KINDS: tuple[BifurcationKind, ...] = (
    "fold-of-cycles",
    "period-doubling",
    "neimark-sacker",
    "branch-point-of-cycles",
)

_NUDGE = 1e-5  # of the central differences
_ROUNDING = 1e-9  # added to each margin, since a switch can be zero all over a region
_AT_CORNER = 1e-6  # a margin below this is zero
_OUTSIDE = 1.001  # a multiplier that has surely left the unit circle
_DYING = 1e-4  # a state's peak in the chart
_MERGED = 2e-3  # the gap in the chart at which a cycle is a shorter one run several times
_DEGENERATE = 1e-6  # the least singular value of the equations, where a tongue has no width left
# Enough directions to meet each piece around a corner.
_AROUND, _TRIALS = 1e-6, 48


class MapCycleCurve(MapCycleProblem):
    """Where the margin numbered `zero` vanishes; without one, the cycles along a straight `line`.

    The line is a normal and its product with the position. `sides` choose a smooth piece of a map with kinks,
    and `beyond` the piece across a kink that is being followed.
    """

    most_points = 300
    most_turn = 0.35
    shortest_step = 1e-6
    shortest_test_step = 4e-3
    resolution = 1e-9
    converged, noise = 1e-10, 1e-7

    def __init__(
        self,
        sweep: Sweep,
        period: int,
        present: Bools,
        sides: Bools | None,
        zero: int | None = None,
        line: tuple[Floats, float] | None = None,
        beyond: Bools | None = None,
    ) -> None:
        super().__init__(sweep, period, present)
        self.sides, self.zero, self.line, self.beyond = sides, zero, line, beyond
        size = len(self._widths)
        # The map at one point does not depend on the others, so a state is nudged at all points at once.
        nudges = np.zeros((size + 2, len(self._weights)))
        nudges[:size, :-2], nudges[size:, -2:] = np.tile(np.eye(size), period), np.eye(2)
        self._stencil = _NUDGE * np.vstack([0 * nudges[0], nudges, -nudges])
        self._pairs = np.triu_indices(size, 1)

    @property
    def kind(self) -> BifurcationKind:
        assert self.zero is not None
        return "border" if self.zero >= KINKS else _KINDS[self.zero]

    def _linearise(self, stencil: Floats) -> Linearised:
        if self.sides is None:
            return super()._linearise(stencil)
        states = self._states(stencil)
        return Linearised(states, *on_piece(self.sweep, self._values(stencil), states, self.sides))

    def _spectral(self, margin: int, monodromies: Floats) -> Floats:
        """One of the first four margins, for a stack of matrices."""
        kept = ~self.present if margin == INVASION else self.present
        block = monodromies[..., kept, :][..., kept]
        if margin == INVASION:
            return np.asarray(1 - abs(np.linalg.eigvals(np.nan_to_num(block))).max(axis=-1, initial=0))
        if margin == TORUS:  # the second compound matrix has the multipliers' products in pairs
            i, j = self._pairs
            first, second = block[..., i, :], block[..., j, :]
            block = first[..., i] * second[..., j] - first[..., j] * second[..., i]
        return np.asarray(np.linalg.det(np.eye(block.shape[-1]) + (block if margin == FLIP else -block)))

    def _condition(self, at: Linearised) -> Floats:
        """The margin that is to be zero, shaped (stencil, period): as each point alone is nudged."""
        assert self.zero is not None
        if self.zero >= KINKS:
            point, switch = divmod(self.zero - KINKS, at.switches.shape[-1])
            own = np.arange(self.period) == point
            return np.where(own, at.switches[:, point, switch, None], at.switches[0, point, switch])
        jacobians, identity = self._apart(at.jacobians), np.eye(len(self.present))
        earlier = list(accumulate(jacobians[0, :-1], lambda done, next_: next_ @ done, initial=identity))
        later = list(accumulate(jacobians[0, :0:-1], np.matmul, initial=identity))[::-1]
        return self._spectral(self.zero, np.array(later) @ jacobians @ np.array(earlier))

    def equations(self, unknowns: Floats) -> tuple[Floats, Floats, Linearised]:
        size = len(self._widths)
        at = self._linearise(unknowns + self._stencil)
        images = at.images[1:].reshape(2, size + 2, self.period, -1)[:, size:]
        residual, jacobian = self._matching(unknowns, at, (images[0] - images[1]) / (2 * _NUDGE))
        if self.line:
            value = self.line[0] @ unknowns[-2:] - self.line[1]
            gradient = np.append(np.zeros(len(residual)), self.line[0])
        else:
            values = self._condition(at)
            slopes = (values[1 : size + 3] - values[size + 3 :]) / (2 * _NUDGE)
            value, gradient = values[0, 0], np.append(slopes[:size].T, slopes[size:].sum(axis=1))
        return np.append(residual, value), np.vstack([jacobian, gradient]), at

    def _tests(self, unknowns: Floats, at: Linearised, multipliers: Complexes) -> Floats:
        """The margins, with 1 in place of the one that is zero."""
        inside = multipliers if self.present.all() else self._inner_multipliers(at)
        margins = np.ones(KINKS)
        margins[FOLD], margins[FLIP] = np.prod(1 - inside).real, np.prod(1 + inside).real
        margins[TORUS] = np.prod(1 - inside[self._pairs[0]] * inside[self._pairs[1]]).real
        if not self.present.all():
            margins[INVASION] = self._spectral(INVASION, self._monodromy(at.jacobians[0]))
        margins[INSIDE] = _OUTSIDE - abs(multipliers[0])
        peaks = self._rows(unknowns).max(axis=0)[self._signed[self.present]]
        margins[PRESENT] = peaks.min(initial=1) - _DYING
        if self.beyond is not None:
            other = on_piece(self.sweep, self._values(unknowns[None]), at.states[:1], self.beyond)[1][0]
            margins[BEYOND] = abs(np.linalg.eigvals(np.nan_to_num(self._monodromy(other)))).max() - 1
        if self.sides is not None:
            margins = np.append(margins, np.where(self.sides, at.switches[0], -at.switches[0]))
        if self.zero is not None:
            margins[self.zero] = 1.0
        return margins + _ROUNDING

    def _monodromy(self, jacobians: Floats) -> Floats:
        return np.asarray(reduce(np.matmul, self._apart(jacobians)[::-1]))

    def _inner_multipliers(self, at: Linearised) -> Complexes:
        return np.linalg.eigvals(self._monodromy(at.jacobians[0])[self.present][:, self.present]).astype(
            complex
        )

    def pieces_at(self, unknowns: Floats, within: float = _AROUND) -> list[Bools | None]:
        """The sides of each smooth piece that comes this near to a cycle."""
        if not has_pieces(self.sweep):
            return [None]
        trials = unknowns + within * np.random.default_rng(0).normal(size=(_TRIALS, len(unknowns)))
        states = self._states(trials)
        switches = on_piece(
            self.sweep, self._values(trials), np.where(self._signed, abs(states), states), None
        )[2]
        return list({sides.tobytes(): sides for sides in switches >= 0}.values())

    def along(self, sides: Bools | None, position: Floats, heading: Floats) -> "MapCycleCurve":
        """The cycles on the straight line through a position."""
        normal = np.array([heading[1], -heading[0]])
        return MapCycleCurve(self.sweep, self.period, self.present, sides, line=(normal, normal @ position))

    @np.errstate(all="ignore")
    def borders_at(self, unknowns: Floats) -> Iterator[tuple["MapCycleCurve", Floats]]:
        """Each curve on which a cycle lies, with its tangent there."""
        pieces = self.pieces_at(unknowns)
        for sides in pieces:
            piece = MapCycleCurve(self.sweep, self.period, self.present, sides)
            point = piece._point(unknowns, unknowns, piece._linearise(unknowns[None]))
            if point is None or point.test_functions.min() < -_AT_CORNER:
                continue
            for zero in np.flatnonzero(point.test_functions < _AT_CORNER).tolist():
                beyond = _across(pieces, sides, zero - KINKS) if zero >= KINKS else None
                if zero <= INVASION or beyond is not None:
                    curve = MapCycleCurve(self.sweep, self.period, self.present, sides, zero, beyond=beyond)
                    if np.isfinite(jacobian := curve.equations(unknowns)[1]).all():
                        tangent = np.linalg.svd(jacobian)[2][-1]
                        yield curve, tangent / point.length(tangent)

    def least_gap(self, unknowns: Floats) -> float:
        """How far the cycle is from being a shorter one run several times."""
        rows = self._rows(unknowns)
        repeats = (count for count in (2, 3, 5, 7, 11, 13) if self.period % count == 0)
        return min(float(np.ptp(rows.reshape(count, -1), axis=0).max()) for count in repeats)

    def longest_step(self, point: MapPoint) -> float:
        speed = drawn_speed(self.sweep, point.unknowns, point.tangent)
        return min(0.15, 0.3 * self.least_gap(point.unknowns), (0.15 if self.line else 0.08) / speed)

    def stop(self, before: MapPoint, after: MapPoint) -> Stop | None:
        if self.least_gap(after.unknowns) < min(self.least_gap(before.unknowns), _MERGED):
            return "meets-branch"
        if self.zero == FOLD and self._regularity(after) < _DEGENERATE:
            return "narrows"
        return super().stop(before, after)

    def _regularity(self, point: MapPoint) -> float:
        return float(np.linalg.svd(self.equations(point.unknowns)[1], compute_uv=False)[-1])

    def why_stalled(self, point: MapPoint) -> Stop:
        if self.zero == FOLD and self._regularity(point) < 100 * _DEGENERATE:
            return "narrows"
        return super().why_stalled(point)


def _across(pieces: list[Bools | None], sides: Bools | None, switch: int) -> Bools | None:
    """Of the pieces with the other side of one switch, that which is otherwise most like `sides`."""
    assert sides is not None
    others = [each for each in pieces if each is not None and each.flat[switch] != sides.flat[switch]]
    return min(others, key=lambda each: int((each != sides).sum()), default=None)
