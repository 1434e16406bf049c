"""The saddles at a connecting orbit's ends, and the linear flow beside them."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import schur

from engine.arrays import Bools, Complexes, Floats
from engine.continuation.connections.field import Field
from engine.model.program import ZERO


def offsets(points: Floats, centre: Floats, absent: Bools) -> Floats:
    """From a saddle. A state that is `absent` there has no logarithm, so its offset is the state itself, and
    its entry in `centre` is the logarithm of the unit for that."""
    return np.where(absent, np.exp(np.minimum(points - centre, 50)), points - centre)


@dataclass(frozen=True)
class Saddle:
    state: Floats  # of the whole model, in its own units
    jacobian: Floats  # for offsets over the orbit's reach, with time running toward the saddle
    spectrum: Complexes  # of that

    @property
    def slowest(self) -> float:
        """The rate at which orbits close in on it."""
        return float(-self.spectrum.real[self.spectrum.real < 0].max())

    def normals(self) -> Floats:
        """Orthonormal rows that are square to every orbit that closes in on it."""
        _, basis, count = schur(self.jacobian, sort="lhp", check_finite=False)
        return np.asarray(basis[:, count:].T)


def saddle_at(
    field: Field, centre: Floats, absent: Bools, position: Floats, reach: Floats, heading: int
) -> Saddle:
    """`heading` is -1 for the saddle that an orbit leaves. Raises LinAlgError where it has no Jacobian."""
    state, free = field.states(np.where(absent, ZERO, centre)), field.free
    sizes = np.where(field.logarithmic, np.exp(centre), field.units) * reach
    plain = field.sweep.code.jacobian(state, field.sweep.at(position))[free[:, None], free]
    jacobian = heading * plain * sizes / sizes[:, None]
    return Saddle(state, jacobian, np.linalg.eigvals(jacobian).astype(complex))
