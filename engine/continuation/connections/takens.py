"""The small homoclinic orbit beside a Bogdanov-Takens point.

To first order it is 1.5 sech^2 times the way from the saddle to the focus, and it exists where the damping
vanishes six sevenths of that way along (Guckenheimer and Holmes 1983, section 7.3).
"""

import numpy as np
from scipy.optimize import root

from engine.arrays import Floats
from engine.continuation.connections.collocation import node_times
from engine.continuation.connections.field import Field
from engine.continuation.connections.orbit import Frame, Solution, solve
from engine.continuation.connections.refinement import Resolution, fitted
from engine.dynamics.integrate.coordinates import flow_coordinates
from engine.dynamics.sweep import Sweep
from engine.model.program import ZERO

_GAPS = 0.03 / 3.0 ** np.arange(7)  # between the saddle and the focus, each tried in turn
_NEAR = 0.05  # the orbit is sought within this distance of the point, in shares of the axes
_MESH = 3 * np.sinh(np.linspace(-2.1, 2.1, 21))  # in units of the saddle's own time
_PATIENCE = 8


def _critical(field: Field, point: Floats, position: Floats) -> tuple[Floats, Floats]:
    """The two eigenvalues nearest to zero, and their eigenvectors."""
    values, vectors = np.linalg.eig(field.table(point, position)[:, 1 : 1 + field.n])
    nearest = abs(values).argsort()[:2]
    return values[nearest], vectors[:, nearest]


def _pair(field: Field, point: Floats, position: Floats, way: Floats) -> tuple[Floats, Floats] | None:
    """Two equilibria, the second `way` on from the first, and the position at which the damping balances."""
    n, gap = field.n, float(np.linalg.norm(way))
    rate = float(abs(field.table(point, position)[:, 1 : 1 + n]).max())

    def residual(change: Floats) -> Floats:
        ends, place = point + change[:-2].reshape(2, n), position + change[-2:]
        first, second = field.table(ends, place)[..., 0] / rate
        damping = [_critical(field, end, place)[0].real.sum() / rate for end in ends]
        apart = (ends[1] - ends[0]) @ way / gap - gap
        return np.r_[first, (second - first) / gap, apart, np.dot(damping, [1, 6])]

    found = root(lambda z: residual(z - 1), 1 + np.r_[-way / 2, way / 2, 0, 0], options={"maxfev": 200})
    change = found.x - 1  # about one, the solver's differences and its test of convergence have a scale
    return (point + change[:-2].reshape(2, n), position + change[-2:]) if found.success else None


def _guess(field: Field, ends: Floats, position: Floats) -> Frame | None:
    values, vectors = _critical(field, ends[0], position)
    if values.imag.any() or not values.real.prod() < 0:
        return None
    order, way = values.real.argsort(), ends[1] - ends[0]
    entering, leaving = (vectors.real * np.linalg.lstsq(vectors.real, way)[0]).T[order]
    half = node_times(_MESH)[:, None] / 2
    orbit = ends[0] + 1.5 / np.cosh(half) ** 2 * (way - np.tanh(half) * (leaving - entering))
    mesh = _MESH / np.sqrt(-values.real.prod())
    return Frame(field, mesh, np.zeros((2, field.n), bool), orbit, ends[[0, 0]], position)


def beside_takens_point(sweep: Sweep, state: Floats, position: Floats) -> tuple[Solution | None, bool]:
    """The orbit, and whether one was expected: its curve may leave the plane at once."""
    flow = flow_coordinates(sweep.system, state)
    field, outside = Field(sweep, flow <= ZERO), False
    point = field.points(flow)
    null = np.linalg.svd(field.table(point, position)[:, 1 : 1 + field.n])[2][-1]
    for way in (sign * gap * null for gap in _GAPS for sign in (1, -1)):
        try:
            with np.errstate(all="ignore"):
                pair = _pair(field, point, position, way)
                frame = _guess(field, *pair) if pair and abs(pair[1] - position).max() < _NEAR else None
        except np.linalg.LinAlgError:
            continue
        if pair is None or frame is None or (outside := bool(abs(pair[1] - 0.5).max() > 0.5)):
            continue
        # The orbit's swing is held, so that it cannot shrink back into the point.
        along = (frame.split(frame.guess)[0] - point) @ null
        normal = np.r_[np.outer(along - along.mean(), null).ravel(), np.zeros(2 * field.n + 2)]
        rough = solve(frame, frame.guess, normal / np.linalg.norm(normal), _PATIENCE)
        if rough and (found := fitted(rough, Resolution())) and abs(found.position - 0.5).max() <= 0.5:
            return found, True
    return None, not outside
