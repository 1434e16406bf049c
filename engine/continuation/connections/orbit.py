"""A connecting orbit as a boundary-value problem, with projection conditions at its ends (Beyn 1990).

The orbit is cut off near each saddle, where it must lie in the eigenspace that leaves or enters. An integral
condition fixes its phase. The unknowns are the orbit at its nodes, the two saddles and the position in the
sweep.
"""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.continuation.connections.collocation import Linearisation, gauss_points, node_times
from engine.continuation.connections.field import Field
from engine.continuation.connections.saddles import Saddle, offsets, saddle_at
from engine.model.program import ZERO

HEADINGS = (-1, 1)  # of time, toward the saddle that is left and the one that is entered
_LEAST_REACH = 0.01  # of a state that hardly moves, as a share of the orbit's size
_TOLERANCE, _FLOOR = 1e-9, 1e-6  # of Newton's step; below the second, rounding may keep it from shrinking
_LONGEST_STEP = 0.7  # in any one unknown, weighted
_MOST_ITERATIONS = 7
_FARTHEST = 3  # a position's distance from the sweep


def _extents(field: Field, orbit: Floats) -> Floats:
    extents = np.ptp(orbit, axis=0)
    return np.where(field.logarithmic, np.minimum(extents, 1), extents)


class Frame:
    """The coordinates of an orbit and of its near neighbours, laid out around a `guess`."""

    def __init__(
        self,
        field: Field,
        mesh: Floats,
        absent: Bools,
        orbit: Floats,
        centres: Floats,
        position: Floats,
        shift: float = 0.0,
    ) -> None:
        """`absent` and `centres` have a row for each end, as `offsets` takes them. The mesh's time zero is
        `shift` in the frame that it was made from."""
        self.shift = shift
        self.field, self.mesh, self.absent, self.times = field, mesh, absent, node_times(mesh)
        peaks, extents = orbit.max(axis=0), _extents(field, orbit)
        self.reach = np.maximum(extents, _LEAST_REACH * extents.max()) + 1e-300
        # Far below its peak, a state's exact size matters less.
        depths = np.where(field.logarithmic, peaks - orbit, 0)
        self.node_weights = 1 / (self.reach * (1 + depths / 2))
        self.guess = np.concatenate([orbit.ravel(), np.where(absent, peaks, centres).ravel(), position])
        ends = np.where(absent, 0, self.node_weights[[0, -1]])
        self.scales = np.concatenate([self.node_weights.ravel(), ends.ravel(), np.full(field.axes, 2.0)])
        self.weights = (
            self.scales.copy()
        )  # for the length of a change, where `scales` are for its largest part
        self.weights[: orbit.size] /= math.sqrt(len(orbit))
        self.weights[orbit.size : -field.axes] /= 2
        phase = np.gradient(orbit, axis=0) * np.exp(-depths / 2) * self.node_weights**2
        self.phase = np.append(phase, np.zeros(2 * field.n + field.axes))

    def split(self, unknowns: Floats) -> tuple[Floats, Floats, Floats]:
        """The orbit, the saddles' centres and the position."""
        rows = unknowns[: -self.field.axes].reshape(-1, self.field.n)
        return rows[:-2], rows[-2:], unknowns[-self.field.axes :]

    def distances(self, unknowns: Floats, end: int) -> Floats:
        """Of each node from one of the saddles, as a share of the orbit's reach."""
        orbit, centres, _ = self.split(unknowns)
        return np.asarray(abs(offsets(orbit, centres[end], self.absent[end]) / self.reach).max(axis=1))


@dataclass(frozen=True)
class Solution:
    frame: Frame
    unknowns: Floats
    saddles: tuple[Saddle, Saddle]
    linear: Linearisation

    @property
    def position(self) -> Floats:
        return self.unknowns[-self.frame.field.axes :]

    @property
    def orbit(self) -> Floats:
        return self.frame.split(self.unknowns)[0]

    @property
    def size(self) -> float:
        return float(_extents(self.frame.field, self.orbit).max())

    @property
    def homoclinic(self) -> bool:
        frame, (_, centres, _) = self.frame, self.frame.split(self.unknowns)
        same = (frame.absent[0] == frame.absent[1]).all()
        return bool(same and (abs(centres[0] - centres[1]) < 1e-6 * frame.reach).all())

    def direction(self) -> Floats:
        """In two parameters, the way along the curve on which the `normal` that it was solved with grows."""
        return self.linear.solve(np.eye(3 * self.frame.field.n + 2)[-1], 0.0)


def _conditions(frame: Frame, unknowns: Floats) -> tuple[Floats, Floats, tuple[Saddle, Saddle]]:
    """The residuals and derivatives of the saddles' equations, the projections and the phase condition.

    An eigenspace's own turning is left out of the derivatives, since it is multiplied by a tiny offset.
    """
    field, n = frame.field, frame.field.n
    orbit, centres, position = frame.split(unknowns)
    tables = field.table(np.where(frame.absent, ZERO, centres), position)
    residuals, rows, saddles = [], [], []
    for end, (centre, absent, table) in enumerate(zip(centres, frame.absent, tables, strict=True)):
        saddles.append(saddle_at(field, centre, absent, position, frame.reach, HEADINGS[end]))
        normals, offset = saddles[-1].normals() / frame.reach, offsets(orbit[-end], centre, absent)
        block, first, own = (
            np.zeros((n + len(normals), len(unknowns))),
            end * (orbit.size - n),
            orbit.size + end * n,
        )
        table[absent], table[:, 1 + np.flatnonzero(absent)] = 0.0, 0.0
        block[:n, own : own + n], block[:n, -field.axes :] = (
            table[:, 1 : 1 + n] + np.diag(absent),
            table[:, 1 + n :],
        )
        block[n:, first : first + n], block[n:, own : own + n] = (
            normals * np.where(absent, offset, 1),
            -normals * ~absent,
        )
        rows.append(block)
        residuals += [table[:, 0], normals @ offset]
    residuals.append(np.array([frame.phase @ (unknowns - frame.guess)]))
    return np.concatenate(residuals), np.vstack([*rows, frame.phase]), (saddles[0], saddles[1])


def solve(frame: Frame, guess: Floats, normal: Floats | None, patience: int = 0) -> Solution | None:
    """Newton's method, in two parameters on the plane through `guess` with this `normal`.

    `patience` is the number of early steps that may be cut short, or be longer than the one before.
    """
    field, unknowns, previous = frame.field, guess, math.inf
    for count in range(_MOST_ITERATIONS + patience):
        orbit, _, position = frame.split(unknowns)
        if not abs(position).max() < _FARTHEST:
            return None
        try:
            with np.errstate(all="ignore"):
                residuals, rows, saddles = _conditions(frame, unknowns)
                if len(rows) != 3 * field.n + 1 or not 0 < (saddles[0].spectrum.real < 0).sum() < field.n:
                    return None  # an eigenvalue has changed sides
                if normal is not None:
                    residuals, rows = np.append(residuals, 0.0), np.vstack([rows, normal])
                linear = Linearisation(frame.mesh, orbit, field.table(gauss_points(orbit), position), rows)
                step = linear.solve(-residuals)
                length = float(abs(step * frame.scales).max())
        except np.linalg.LinAlgError:
            return None
        if (
            not length < (1e6 if count < patience else min(previous, 2 * _LONGEST_STEP))
            and not length < _FLOOR
        ):
            return None
        unknowns = unknowns + step * min(1.0, _LONGEST_STEP / (length + 1e-300))
        expected = length * min(1.0, length / previous) if count else length
        if length < _FLOOR or (expected < _TOLERANCE and length < 10 * _FLOOR):
            return Solution(frame, unknowns, saddles, linear)
        previous = length
    return None
