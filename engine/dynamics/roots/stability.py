"""The linear stability of an equilibrium, from the eigenvalues of its Jacobian (Kuznetsov 2004)."""

import math

import numpy as np
from scipy.linalg.lapack import dgeev

from engine.arrays import Complexes, Floats
from engine.dynamics.results import EquilibriumKind
from engine.dynamics.roots.faces import to_plain
from engine.dynamics.roots.workspace import Roots
from engine.jit import call, inner_kernel, kernel
from engine.linear import eigenvalues
from engine.model.compiled import Compiled, System
from engine.model.program import FACTOR, FREE, HELD, SINGULAR

# A growth rate this small beside the fastest one is rounding, and decides nothing.
NEUTRAL = 1e-12


REPELLING, UNDECIDED, WEAK_FOCUS, ATTRACTING = range(4)


@inner_kernel
def full_jacobian(
    system: System, parameters: Floats, table: Floats, point: Floats, face: int, ignored: int, out: Floats
) -> bool:
    """A matrix similar to the Jacobian at a root (less the identity for a map), from its `reduced` table.

    `out` has n + 1 rows, the last for work. False if there is no Jacobian, the `ignored` states aside.
    """
    n = len(system.kinds)
    plain = False
    for i in range(n):
        kind, absent = system.kinds[i], face >> i & 1
        plain = plain or (kind == SINGULAR and (face & ~ignored) >> i & 1 == 1)
        for j in range(n):
            if not absent:
                out[i, j] = table[i, 1 + j] * (point[i] if kind == FACTOR else 1.0)
            else:
                out[i, j] = 0.0 if i != j else -1.0 if kind == HELD else table[i, 0]
    if plain:
        # A power above one, such as x^2.5, is singular by its form yet has a derivative at zero.
        to_plain(system, point, out[n])
        call(system.plain_jacobian, out[n], parameters, out)
    finite = True
    for i in range(n):
        out[i, i] -= 1.0 if plain and system.discrete else 0.0
        for j in range(n):
            finite = finite and (math.isfinite(out[i, j]) or (ignored >> i | ignored >> j) & 1 == 1)
    return finite


@kernel
def stability_on_face(
    system: System, parameters: Floats, roots: Roots, index: int, held: int
) -> tuple[int, float]:
    """The root's stability, and its damping: the least ratio of decay to turning among its eigenvalues."""
    n, point, face = len(roots.scale), roots.points[index], roots.faces[index]
    matrix = np.empty((n + 1, n))
    call(system.reduced, point, parameters, roots.table)
    if not full_jacobian(system, parameters, roots.table, point, face, held, matrix):
        return UNDECIDED, 0.0
    # An absent state's row holds only its own growth rate, so it splits off from the rest.
    spectrum, size, count = np.zeros(n, np.complex128), 0, 0
    for i in range(n):
        if not face >> i & 1:
            roots.free[size] = i
            size += 1
        elif not held >> i & 1:
            spectrum[count] = matrix[i, i]
            count += 1
            if matrix[i, i] > 0:
                return REPELLING, 0.0
    for a in range(size):
        for b in range(size):
            roots.matrix[a, b] = matrix[roots.free[a], roots.free[b]]
    fastest = 1.0 if system.discrete else 0.0
    for value in eigenvalues(roots.matrix, size):
        spectrum[count], fastest = value, max(fastest, abs(value))
        count += 1
    stability, damping = ATTRACTING, 1.0
    for value in spectrum[:count]:
        growth = abs(value + 1) - 1 if system.discrete else value.real
        if growth > NEUTRAL * fastest:
            return REPELLING, 0.0
        if growth >= -NEUTRAL * fastest:
            stability = min(stability, WEAK_FOCUS if abs(value.imag) > 1e-6 * fastest else UNDECIDED)
        else:
            damping = min(damping, -growth / abs(value))
    return stability, damping


def root_spectrum(code: Compiled, values: Floats, point: Floats, face: int) -> Complexes | None:
    """Eigenvalues (multipliers for a map), least stable first, or None where there is no Jacobian."""
    n, discrete = len(point), code.system.discrete
    matrix = np.empty((n + 1, n))
    if not full_jacobian(code.system, values, code.reduced_table(point, values), point, face, 0, matrix):
        return None
    # NumPy's wrapper would take several times as long as the work.
    real, imaginary, _, _, failed = dgeev(matrix[:n] + np.eye(n) if discrete else matrix[:n], 0, 0)
    if failed:
        return None
    spectrum = map(complex, real.tolist(), imaginary.tolist())
    return np.array(sorted(spectrum, key=lambda z: (-(abs(z) if discrete else z.real), -z.imag)))


@np.errstate(all="ignore")
def on_kink(code: Compiled, state: Floats, values: Floats, scale: Floats) -> bool:
    """Whether the Jacobian jumps within a hair of the state, on its feasible side."""
    here = code.jacobian(state, values) * scale / scale[:, None]
    for nudge in np.vstack([np.diag(scale), -np.diag(scale)]) * 1e-12:
        if not ((state + nudge < 0) & (state >= 0) & (code.system.kinds != FREE)).any():
            there = code.jacobian(state + nudge, values) * scale / scale[:, None]
            if abs(there - here).max() > 1e-5 * (abs(here).max() + abs(there).max()):
                return True
    return False


def classify_spectrum(
    spectrum: Complexes | None, discrete: bool
) -> tuple[EquilibriumKind, bool | None, float | None]:
    if spectrum is None:
        return "no-jacobian", None, None
    values: list[complex] = spectrum.tolist()
    growth = [abs(value) - 1 if discrete else value.real for value in values]
    noise = NEUTRAL * (1.0 if discrete else max(map(abs, values)))
    stable = False if growth[0] > noise else True if growth[0] < -noise else None
    recovery = None
    if stable:
        recovery = -1 / (math.log(max(growth[0] + 1, 1e-300)) if discrete else growth[0])
    if min(map(abs, growth)) <= noise:
        return "non-hyperbolic", stable, recovery
    turns = any(value.imag for value in values)
    if growth[0] > 0 > growth[-1]:
        return "saddle-focus" if turns else "saddle", stable, recovery
    return "focus" if turns else "node", stable, recovery
