"""Roots as `Equilibrium` results: named, in their own units, and with their stability."""

import numpy as np

from engine.arrays import Floats
from engine.dynamics.results import Equilibrium
from engine.dynamics.roots.faces import is_feasible, plain_states
from engine.dynamics.roots.stability import classify_spectrum, on_kink, root_spectrum
from engine.dynamics.roots.workspace import Roots
from engine.dynamics.seasons.paths import with_year
from engine.dynamics.seasons.period_map import PeriodMap
from engine.model.compiled import Compiled
from engine.model.conservation import RETURN_RATE
from engine.model.program import FREE, SINGULAR
from engine.model.schema import Model


def describe_roots(
    model: Model, code: Compiled, values: Floats, roots: Roots, count: int, totals: int = 0
) -> tuple[Equilibrium, ...]:
    """`totals` counts the conserved totals that the model is kept on, whose own eigenvalues are left out."""
    found = [describe_root(model, code, values, roots, index, totals) for index in range(count)]
    return tuple(sorted(found, key=lambda e: (e.name, -len(e.absent), e.state)))


def equilibrium_name(model: Model, absent: tuple[str, ...]) -> str:
    present = set(model.state_names) - set(absent)
    return next((name for name, states in model.equilibrium_names if set(states) == present), "")


def describe_root(
    model: Model, code: Compiled, values: Floats, roots: Roots, index: int, totals: int = 0
) -> Equilibrium:
    point, face = roots.points[index], int(roots.faces[index])
    state = plain_states(code, point)
    kinds = code.system.kinds
    absent = tuple(
        name
        for i, name in enumerate(model.state_names)
        if face >> i & 1 or (FREE < kinds[i] < SINGULAR and point[i] == 0)
    )
    smooth = not (code.system.kinked and on_kink(code, state, values, roots.scale))
    spectrum = root_spectrum(code, values, point, face) if smooth else None
    if totals and spectrum is not None:
        added = model.discrete - RETURN_RATE
        if isinstance(code, PeriodMap):
            added = np.exp(-RETURN_RATE * code.ends(values)[1])
        spectrum = np.delete(spectrum, abs(spectrum - added).argsort()[:totals])
    kind, stable, recovery = classify_spectrum(spectrum, code.system.discrete)
    found = Equilibrium(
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
    return with_year(code, values, found)
