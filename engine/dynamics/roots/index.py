"""A check on the roots of one face: their indices must add up to the degree on a box around them.

The degree comes from samples of the box's surface. Roots that are missed in pairs of opposite index pass.
"""

import itertools
from collections.abc import Callable

import numpy as np

from engine.arrays import Floats
from engine.model.compiled import Compiled
from engine.model.program import FACTOR, FREE, SINGULAR, ZERO

_Signs = Callable[[Floats], Floats]  # of the reduced rates, at a point of the unit cube

_NEAR, _FAR = 1.3e-9, 1.3e3  # the box's walls, in typical sizes
_EDGE_SAMPLES, _WALL_SAMPLES, _MOST_HALVINGS = 48, 60, 45
_SINGULAR = 1e-9  # the determinant of a Jacobian whose rows have unit length


class _NoDegree(Exception):
    """The samples do not show it."""


def _quadrant(signs: Floats) -> int:
    return {(1, 1): 0, (-1, 1): 1, (-1, -1): 2, (1, -1): 3}[int(signs[0]), int(signs[1])]


def _quarter_turns(signs: _Signs, start: Floats, end: Floats, halvings: int = 0) -> int:
    turn = (_quadrant(signs(end)) - _quadrant(signs(start)) + 1) % 4 - 1
    if turn != 2:
        return turn
    if halvings == _MOST_HALVINGS:
        raise _NoDegree
    middle = (start + end) / 2
    return _quarter_turns(signs, start, middle, halvings + 1) + _quarter_turns(
        signs, middle, end, halvings + 1
    )


def _winding_number(signs: _Signs) -> int:
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    edges = (np.linspace(start, end, _EDGE_SAMPLES) for start, end in itertools.pairwise(corners))
    return sum(_quarter_turns(signs, *step) for edge in edges for step in itertools.pairwise(edge)) // 4


def _degree_by_walls(signs: _Signs, size: int) -> int:
    """Where each rate keeps one sign on each of its own two walls, as in the Poincaré-Miranda theorem."""
    random, degree = np.random.default_rng(0), 1
    for a in range(size):
        sides = []
        for wall in (0.0, 1.0):
            places = np.clip(random.uniform(-0.3, 1.3, (_WALL_SAMPLES if size > 1 else 1, size)), 0, 1)
            places[:, a] = wall
            sides.append({int(signs(place)[a]) for place in places})
            if len(sides[-1]) > 1:
                raise _NoDegree
        degree *= (sides[1].pop() - sides[0].pop()) // 2
    return degree


@np.errstate(all="ignore")
def index_agrees(code: Compiled, values: Floats, face: int, roots: Floats) -> bool | None:
    """For the `roots` found on a face, in root coordinates. None where the check does not apply."""
    kinds, scale = code.system.kinds, code.scale(values)
    present = np.flatnonzero(face >> np.arange(len(kinds)) & 1 == 0)
    # A state with no face of its own may be zero at a root, so its wall stands just below.
    lows = np.where(kinds == FREE, -_FAR, np.where(kinds >= FACTOR, _NEAR, -_NEAR))
    width = np.where(kinds == FREE, 0.1, _NEAR)
    first, last = np.arcsinh(lows / width), np.arcsinh(_FAR / width)

    def point_at(place: Floats) -> Floats:
        shares = np.zeros(len(kinds))
        shares[present] = place
        states = scale * width * np.sinh(first + shares * (last - first))
        point = np.where(kinds == SINGULAR, ZERO, 0.0)
        point[present] = np.where(kinds == SINGULAR, np.log(states), states)[present]
        return point

    def signs(place: Floats) -> Floats:
        rates = code.reduced_table(point_at(place), values)[present, 0]
        if np.isnan(rates).any():
            raise _NoDegree
        return np.where(rates < 0, -1.0, 1.0)

    low, high = (point_at(np.full(len(present), end))[present] for end in (0.0, 1.0))
    total = 0
    for root in roots[((low < roots[:, present]) & (roots[:, present] < high)).all(axis=1)]:
        sizes = np.where(kinds == SINGULAR, 1.0, abs(root) + 1e-3 * scale)
        rows = (code.reduced_table(root, values)[:, 1 : 1 + len(kinds)] * sizes)[np.ix_(present, present)]
        determinant = np.linalg.det(rows / np.linalg.norm(rows, axis=1, keepdims=True))
        if not abs(determinant) > _SINGULAR:
            return None
        total += int(np.sign(determinant))
    try:
        return total == (
            _winding_number(signs) if len(present) == 2 else _degree_by_walls(signs, len(present))
        )
    except _NoDegree:
        return None
