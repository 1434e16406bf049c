"""The first Lyapunov coefficient of a Hopf or Neimark-Sacker point (Kuznetsov 2004, by projection)."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import zgesvd

from engine.arrays import Complexes, Floats, Ints
from engine.continuation.equilibria.faces import Face
from engine.continuation.results import Criticality
from engine.jit import kernel
from engine.linear import factor, solve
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


@kernel
def _quadratic(second: Floats, kept: Ints, units: Floats, u: Complexes, v: Complexes) -> Complexes:
    """The second derivatives of the `kept` states applied to two vectors, all in the states' `units`."""
    out = np.zeros(len(kept), np.complex128)
    for a in range(len(kept)):
        for b in range(len(kept)):
            for c in range(len(kept)):
                out[a] += second[kept[a], kept[b], kept[c]] * units[b] / units[a] * units[c] * u[b] * v[c]
    return out


@kernel
def _resolve(jacobian: Floats, shift: complex, vector: Complexes) -> None:
    """Overwrite `vector` with the solution of (shift - jacobian) x = vector, by real and imaginary parts."""
    n = len(vector)
    matrix, parts, pivots = np.zeros((2 * n, 2 * n)), np.zeros(2 * n), np.zeros(2 * n, np.int64)
    for a in range(n):
        for b in range(n):
            matrix[a, b] = matrix[n + a, n + b] = (shift.real if a == b else 0.0) - jacobian[a, b]
        matrix[a, n + a], matrix[n + a, a] = -shift.imag, shift.imag
        parts[a], parts[n + a] = vector[a].real, vector[a].imag
    factor(matrix, 2 * n, pivots)
    solve(matrix, 2 * n, pivots, parts)
    for a in range(n):
        vector[a] = complex(parts[a], parts[n + a])


@kernel
def _relative_jacobian(
    whole: Floats, kept: Ints, kinds: Ints, states: Floats, scale: Floats, root: complex
) -> tuple[bool, Floats, Floats, Complexes]:
    """In units that condition it well, whatever the states' sizes. Returns whether it is finite, the units,
    the matrix, and the matrix less `root`."""
    n, finite = len(kept), True
    units, jacobian, shifted = np.zeros(n), np.zeros((n, n)), np.zeros((n, n), np.complex128)
    for a in range(n):
        i = kept[a]
        units[a] = max(
            abs(states[i]) if states[i] else scale[i], 1e-3 * scale[i] if kinds[i] == FREE else 0.0
        )
    for a in range(n):
        for b in range(n):
            jacobian[a, b] = whole[kept[a], kept[b]] * units[b] / units[a]
            shifted[a, b] = jacobian[a, b] - (root if a == b else 0j)
            finite = finite and math.isfinite(jacobian[a, b])
    return finite, units, jacobian, shifted


@kernel
def _normalise(
    q: Complexes, p: Complexes, kept: Ints, units: Floats, weight: complex, vector: Complexes
) -> None:
    """Scale `q` to unit length in the states' own units, as `vector`, and `p` to make p·q the `weight`."""
    length, product = 0.0, 0j
    for a in range(len(q)):
        length = math.hypot(length, abs(q[a]) * units[a])
    for a in range(len(q)):
        q[a] *= 1 / length
        vector[kept[a]] = q[a] * units[a]
        product += p[a] * q[a]
    for a in range(len(q)):
        p[a] *= weight * (product.conjugate() * (1 / abs(product))) * (1 / abs(product))


@kernel
def _sum_terms(
    jacobian: Floats,
    second: Floats,
    third: Floats,
    kept: Ints,
    units: Floats,
    q: Complexes,
    p: Complexes,
    shifts: tuple[complex, complex],
) -> tuple[float, float]:
    """The coefficient, and the sum of its terms' sizes. `shifts` go with the steady and doubled responses."""
    conjugate = np.zeros(len(q), np.complex128)
    for a in range(len(q)):
        conjugate[a] = q[a].conjugate()
    steady, doubled = _quadratic(second, kept, units, q, conjugate), _quadratic(second, kept, units, q, q)
    _resolve(jacobian, shifts[0], steady)
    _resolve(jacobian, shifts[1], doubled)
    steady, doubled = (
        _quadratic(second, kept, units, q, steady),
        _quadratic(second, kept, units, conjugate, doubled),
    )
    total, size = 0.0, 0.0
    for a in range(len(q)):
        cubic = 0j
        for b in range(len(q)):
            for c in range(len(q)):
                for d in range(len(q)):
                    entry = third[kept[a], kept[b], kept[c], kept[d]] * (
                        units[b] / units[a] * units[c] * units[d]
                    )
                    cubic += entry * q[b] * q[c] * conjugate[d]
        for term in (cubic * p[a], 2 * steady[a] * p[a], doubled[a] * p[a]):
            total, size = total + term.real, size + abs(term)
    return total, size


def hopf_normal_form(face: Face, states: Floats, values: Floats, eigenvalue: complex) -> HopfNormalForm:
    """`eigenvalue` is the critical one as the face's spectrum gives it. Absent states take no part."""
    discrete, kept, code = face.system.discrete, face.present, face.sweep.code
    root = complex(eigenvalue.real + discrete, abs(eigenvalue.imag))
    frequency, vector = cmath.phase(root) if discrete else root.imag, np.zeros(len(states), dtype=complex)
    finite, units, jacobian, shifted = _relative_jacobian(
        code.jacobian(states, values), kept, face.system.kinds, states, face.scale, root
    )
    if not (finite and frequency):
        return HopfNormalForm(frequency, math.nan, 0.0, vector)
    left, singular, right, _ = zgesvd(shifted)  # NumPy's wrapper would take longer than the work
    q, p = right[-1].conj(), left[:, -1].conj()
    _normalise(q, p, kept, units, root.conjugate() / 2 if discrete else complex(0.5 / frequency), vector)
    shifts = (1 + 0j, root**2) if discrete else (0j, 2 * root)
    coefficient, size = _sum_terms(jacobian, *code.curvature(states, values), kept, units, q, p, shifts)
    if not math.isfinite(size):
        return HopfNormalForm(frequency, math.nan, 0.0, vector)
    # A point is located only nearly, and the balance is off by about as much as its eigenvalue is.
    miss = singular.item(-1) + abs(abs(root) - 1 if discrete else root.real)
    noise = _DEGENERATE + _MARGIN * miss / frequency
    return HopfNormalForm(frequency, coefficient, coefficient / (size + 1e-300), vector, noise)
