"""The first Lyapunov coefficient of a Hopf or Neimark-Sacker point (Kuznetsov 2004, by projection)."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Complexes, Floats
from engine.continuation.equilibria.faces import Face
from engine.continuation.results import Criticality
from engine.model.program import FREE

_DEGENERATE = 1e-10  # a coefficient below this share of its terms is rounding
_MARGIN = 100  # on the error that comes from a point's place


class HopfNormalForm(NamedTuple):
    frequency: float
    coefficient: float  # for an eigenvector of unit length in the states' own units
    balance: float  # the coefficient over the size of its terms, from -1 to 1
    vector: Complexes
    noise: float = _DEGENERATE  # in the balance

    @property
    def criticality(self) -> Criticality:
        if not abs(self.balance) > self.noise:
            return "degenerate"
        return "supercritical" if self.balance < 0 else "subcritical"


def _relative_derivatives(
    face: Face, states: Floats, values: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Units, and the first three derivatives in them: well conditioned, whatever the states' sizes."""
    code, kept = face.sweep.code, face.present
    units = np.where(states != 0, abs(states), face.scale)
    units = np.maximum(units, 1e-3 * face.scale * (face.system.kinds == FREE))[kept]
    second, third = code.curvature(states, values)
    jacobian = code.jacobian(states, values)[np.ix_(kept, kept)] * units / units[:, None]
    second = second[np.ix_(kept, kept, kept)] * units * units[:, None] / units[:, None, None]
    third = third[np.ix_(kept, kept, kept, kept)] * np.einsum("i,j,k,l->ijkl", 1 / units, units, units, units)
    return units, jacobian, second, third


@np.errstate(all="ignore")
def hopf_normal_form(face: Face, states: Floats, values: Floats, eigenvalue: complex) -> HopfNormalForm:
    """`eigenvalue` is the critical one as the face's spectrum gives it. Absent states take no part."""
    discrete, kept = face.system.discrete, face.present
    units, jacobian, second, third = _relative_derivatives(face, states, values)
    root = complex(eigenvalue.real + discrete, abs(eigenvalue.imag))
    frequency, identity = float(np.angle(root)) if discrete else root.imag, np.eye(len(kept))
    if not np.isfinite(jacobian).all():
        return HopfNormalForm(frequency, math.nan, 0.0, np.zeros(len(states), dtype=complex))
    left, singular, right = np.linalg.svd(jacobian - root * identity)
    q = right[-1].conj() / np.linalg.norm(right[-1] * units)
    p = left[:, -1].conj() / (left[:, -1].conj() @ q)
    vector = np.zeros(len(states), dtype=complex)
    vector[kept] = q * units
    try:
        steady = np.linalg.solve(identity * discrete - jacobian, second @ q.conj() @ q)
        doubled = np.linalg.solve((root**2 if discrete else 2 * root) * identity - jacobian, second @ q @ q)
    except np.linalg.LinAlgError:
        return HopfNormalForm(frequency, math.nan, 0.0, vector)
    terms = np.array([third @ q.conj() @ q @ q, 2 * second @ steady @ q, second @ doubled @ q.conj()]) * p
    terms *= root.conjugate() / 2 if discrete else 1 / (2 * frequency)
    coefficient = float(terms.sum().real)
    # A point is located only nearly, and the balance is off by about as much as its eigenvalue is.
    miss = singular[-1] + abs(abs(root) - 1 if discrete else root.real)
    noise = _DEGENERATE + float(_MARGIN * miss / frequency)
    return HopfNormalForm(
        frequency, coefficient, coefficient / (float(abs(terms).sum()) + 1e-300), vector, noise
    )
