"""Kernels that iterate a map on packed states, and carry tangent vectors along its orbit.

States in their own units are valid packed states. `packed_to_own_units` goes the other way.
"""

from engine.arrays import Floats
from engine.jit import call, inlined, inner_kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import DEEP, FREE


@subroutine
def apply_map(system: System, parameters: Floats, state: Floats, out: Floats) -> bool:
    """One step, with states that cannot be negative held at zero. False once the orbit is out of bounds."""
    call(system.flow, state, parameters, out)
    bounded = True
    for i in range(len(out)):
        bounded = bounded and abs(out[i]) < 1e100
    return bounded


@inner_kernel
def iterate(system: System, parameters: Floats, start: Floats, out: Floats) -> int:
    """Fill the rows of `out` with the orbit. Returns how many are good."""
    copy(start, out[0])
    for k in range(1, len(out)):
        if not apply_map(system, parameters, out[k - 1], out[k]):
            return k
    return len(out)


@inlined
def _load_slopes(system: System, parameters: Floats, state: Floats, image: Floats, work: Floats) -> None:
    """The Jacobian. A disturbance in a deep state is measured against that state, or it would underflow."""
    n, deep = len(state), False
    for i in range(n):
        deep = deep or (system.kinds[i] != FREE and min(state[i], image[i]) < 0)
    if not deep:
        call(system.plain_jacobian, state, parameters, work)
        return
    for i in range(n):
        positive = system.kinds[i] != FREE
        work[n, i] = state[i]
        work[n + 1, i] = state[i] + DEEP if positive and state[i] < 0 else 0.0
        work[n + 2, i] = image[i] + DEEP if positive and image[i] < 0 else 0.0
    call(system.flow_jacobian, work[n:], parameters, work)


@inlined
def push_tangents(
    system: System,
    parameters: Floats,
    state: Floats,
    image: Floats,
    absent: int,
    work: Floats,
    vectors: Floats,
) -> float:
    """Carry the rows of `vectors` through one step and normalise them. Returns their growth factor.

    They stay within the face that lacks the `absent` states. `work` has n + 3 rows.
    """
    n = len(state)
    _load_slopes(system, parameters, state, image, work)
    largest = 0.0
    for v in range(len(vectors)):
        for i in range(n):
            total = 0.0
            if not absent >> i & 1 and (image[i] != 0 or state[i] == 0 or system.kinds[i] == FREE):
                for j in range(n):
                    total += 0.0 if absent >> j & 1 else work[i, j] * vectors[v, j]
            work[n, i] = total
        for i in range(n):
            vectors[v, i] = work[n, i]
            largest = max(largest, abs(work[n, i]))
    for v in range(len(vectors)):
        for i in range(n):
            vectors[v, i] = vectors[v, i] / largest if largest > 0 else 1.0
    return largest
