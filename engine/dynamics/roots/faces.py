"""Faces of the state space, where some states are absent, and which roots lie within its bounds.

On a face the absent states' own equations drop out, so equilibria that coincide there stay simple roots.
"""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.roots.workspace import Roots
from engine.jit import call, inner_kernel, subroutine
from engine.model.compiled import Compiled, System
from engine.model.in_use import invariant_faces
from engine.model.program import FREE, HELD, NONNEGATIVE, SINGULAR
from engine.model.schema import Model


@subroutine
def to_plain(system: System, point: Floats, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = math.exp(point[i]) if system.kinds[i] == SINGULAR else point[i]


def plain_states(code: Compiled, points: Floats) -> Floats:
    """States in their own units, from root coordinates."""
    if SINGULAR not in code.system.kinds.tolist():
        return points + 0.0
    with np.errstate(over="ignore"):
        return np.where(code.system.kinds == SINGULAR, np.exp(points), points) + 0.0


def joint_faces(model: Model, code: Compiled, values: Floats) -> list[int]:
    """The faces, largest first, on which stages or patches vanish together and Newton's method cannot land:
    a fractional power has no value just below them, or a ratio none on them."""
    kinds = code.system.kinds
    joint = sum(1 << i for i, kind in enumerate(kinds.tolist()) if kind == NONNEGATIVE)
    found = []
    for face in (face for face in (invariant_faces(model) if joint else ()) if face & joint):
        absent, sizes = face >> np.arange(len(kinds)) & 1 == 1, 0.37 * code.scale(values)
        on, below = (np.where(absent, share * (kinds == NONNEGATIVE), 1.0) * sizes for share in (0.0, -1e-9))
        if np.isnan(code.rates(on, values) + code.rates(below, values)).any():
            found.append(face)
    return found


@subroutine
def face_holds(system: System, parameters: Floats, r: Roots, face: int, y: Floats) -> bool:
    """Whether the equations that the face dropped do keep their states at zero."""
    state, rates = r.work[1], r.work[2]
    call(system.reduced, y, parameters, r.table)
    for i in range(len(y)):
        if face >> i & 1:
            if system.kinds[i] == HELD:
                if not r.table[i, 0] < 0:
                    return False
            elif not math.isfinite(r.table[i, 0]):
                to_plain(system, y, state)
                call(system.plain, state, parameters, rates)
                if rates[i] != rates[i]:
                    state[i] = 1e-300
                    call(system.plain, state, parameters, rates)
                if abs(rates[i]) > 1e-100:
                    return False
    return True


@inner_kernel
def is_feasible(system: System, point: Floats) -> bool:
    feasible = True
    for i in range(len(system.kinds)):
        feasible = feasible and not (FREE < system.kinds[i] < SINGULAR and point[i] < 0)
    return feasible
