"""All equilibria of a model, with their stability."""

import math
from collections.abc import Mapping

import numpy as np

from engine.arrays import Complexes, Floats
from engine.dynamics.attractors.capture import NEUTRAL
from engine.dynamics.results import Equilibrium, EquilibriumKind
from engine.dynamics.roots.search import THOROUGH, Roots, find_roots, full_jacobian, is_feasible, new_roots
from engine.model.compiled import Compiled, compiled
from engine.model.inputs import parameter_vector
from engine.model.program import FREE, SINGULAR
from engine.model.schema import Model


def find_equilibria(model: Model, parameters: Mapping[str, float]) -> tuple[Equilibrium, ...]:
    """Every equilibrium (or fixed point) found, infeasible ones included."""
    code, values = compiled(model), parameter_vector(model, parameters)
    roots = new_roots(len(model.states), len(values))
    return describe_roots(model, code, values, roots, find_roots(code.system, values, roots, THOROUGH))


def describe_roots(
    model: Model, code: Compiled, values: Floats, roots: Roots, count: int
) -> tuple[Equilibrium, ...]:
    found = [describe_root(model, code, values, roots, index) for index in range(count)]
    return tuple(sorted(found, key=lambda e: (e.name, -len(e.absent), e.state)))


def plain_states(code: Compiled, points: Floats) -> Floats:
    """States in their own units, from rest coordinates."""
    with np.errstate(over="ignore"):
        return np.where(code.system.kinds == SINGULAR, np.exp(points), points) + 0.0


def equilibrium_name(model: Model, absent: tuple[str, ...]) -> str:
    present = set(model.state_names) - set(absent)
    return next((name for name, states in model.equilibrium_names if set(states) == present), "")


def describe_root(model: Model, code: Compiled, values: Floats, roots: Roots, index: int) -> Equilibrium:
    point, face = roots.points[index], int(roots.faces[index])
    state = plain_states(code, point)
    kinds = code.system.kinds
    absent = tuple(
        name
        for i, name in enumerate(model.state_names)
        if face >> i & 1 or (FREE < kinds[i] < SINGULAR and point[i] == 0)
    )
    smooth = not (code.system.kinked and _on_kink(code, state, values, roots.scale))
    spectrum = root_spectrum(code, values, point, face) if smooth else None
    kind, stable, recovery = _classify(spectrum, model.discrete)
    return Equilibrium(
        state=tuple(state.tolist()),
        name=equilibrium_name(model, absent),
        absent=absent,
        feasible=is_feasible(code.system, point),
        kind=kind,
        stable=stable,
        eigenvalues=None if spectrum is None else tuple(spectrum.tolist()),
        recovery_time=recovery,
        isolated=bool(roots.isolated[index]),
    )


def root_spectrum(code: Compiled, values: Floats, point: Floats, face: int) -> Complexes | None:
    """Eigenvalues (multipliers for a map), least stable first, or None where there is no Jacobian."""
    n, discrete = len(point), code.system.discrete
    matrix = np.empty((n + 1, n))
    if not full_jacobian(code.system, values, code.rest_table(point, values), point, face, 0, matrix):
        return None
    spectrum = np.linalg.eigvals(matrix[:n] + np.eye(n) * discrete).astype(complex)
    return spectrum[np.lexsort((-spectrum.imag, -(abs(spectrum) if discrete else spectrum.real)))]


@np.errstate(all="ignore")
def _on_kink(code: Compiled, state: Floats, values: Floats, scale: Floats) -> bool:
    """Whether the Jacobian jumps within a hair of the state, on its feasible side."""
    here = code.jacobian(state, values) * scale / scale[:, None]
    for nudge in np.vstack([np.diag(scale), -np.diag(scale)]) * 1e-12:
        if not ((state + nudge < 0) & (state >= 0) & (code.system.kinds != FREE)).any():
            there = code.jacobian(state + nudge, values) * scale / scale[:, None]
            if abs(there - here).max() > 1e-5 * (abs(here).max() + abs(there).max()):
                return True
    return False


def _classify(
    spectrum: Complexes | None, discrete: bool
) -> tuple[EquilibriumKind, bool | None, float | None]:
    if spectrum is None:
        return "no-jacobian", None, None
    growth = abs(spectrum) - 1 if discrete else spectrum.real
    noise = NEUTRAL * (1.0 if discrete else float(abs(spectrum).max()))
    stable = False if growth[0] > noise else True if growth[0] < -noise else None
    recovery = None
    if stable:
        recovery = -1 / (math.log(max(growth[0] + 1, 1e-300)) if discrete else float(growth[0]))
    if (abs(growth) <= noise).any():
        return "non-hyperbolic", stable, recovery
    turns = bool(spectrum.imag.any())
    if growth[0] > 0 > growth[-1]:
        return "saddle-focus" if turns else "saddle", stable, recovery
    return "focus" if turns else "node", stable, recovery
