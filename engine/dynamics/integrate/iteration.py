"""Kernels that iterate a map, and carry tangent vectors along its orbit."""

from engine.arrays import Floats
from engine.jit import call, inner_kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FREE


@subroutine
def apply_map(system: System, parameters: Floats, state: Floats, out: Floats) -> bool:
    """One step, with states that cannot be negative held at zero. False once the orbit is out of bounds."""
    call(system.plain, state, parameters, out)
    bounded = True
    for i in range(len(out)):
        if out[i] < 0 and system.kinds[i] != FREE:
            out[i] = 0.0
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


@subroutine
def push_tangents(
    system: System, parameters: Floats, state: Floats, image: Floats, work: Floats, vectors: Floats
) -> float:
    """Carry the rows of `vectors` through one step and normalise them. Returns their growth factor."""
    n = len(state)
    call(system.plain_jacobian, state, parameters, work)
    largest = 0.0
    for v in range(len(vectors)):
        for i in range(n):
            work[n, i] = 0.0
            if image[i] != 0 or state[i] == 0 or system.kinds[i] == FREE:
                for j in range(n):
                    work[n, i] += work[i, j] * vectors[v, j]
        for i in range(n):
            vectors[v, i] = work[n, i]
            largest = max(largest, abs(work[n, i]))
    for v in range(len(vectors)):
        for i in range(n):
            vectors[v, i] = vectors[v, i] / largest if largest > 0 else 1.0
    return largest
