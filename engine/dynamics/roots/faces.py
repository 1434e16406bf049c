"""Faces of the state space, where some states are absent, and which roots lie within its bounds.

On a face the absent states' own equations drop out, so equilibria that coincide there stay simple roots.
"""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.roots.workspace import Roots
from engine.jit import call, inner_kernel, subroutine
from engine.model.compiled import Compiled, System
from engine.model.program import FREE, HELD, SINGULAR


@subroutine
def to_plain(system: System, point: Floats, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = math.exp(point[i]) if system.kinds[i] == SINGULAR else point[i]


def plain_states(code: Compiled, points: Floats) -> Floats:
    """States in their own units, from root coordinates."""
    with np.errstate(over="ignore"):
        return np.where(code.system.kinds == SINGULAR, np.exp(points), points) + 0.0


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
