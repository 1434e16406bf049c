"""Kernels for maps: iteration, the period of an attractor, and its largest Lyapunov exponent."""

import math

import numpy as np

from engine.arrays import Complexes, Floats
from engine.jit import call, inner_kernel, kernel, subroutine
from engine.linear import copy, eigenvalues
from engine.model.compiled import System
from engine.model.program import FREE

APERIODIC, DIVERGES, DIES_OUT, UNDEFINED = 0, -1, -2, -3
LONGEST_PERIOD = 256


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
def _push(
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


@subroutine
def _gap(first: Floats, second: Floats, scale: Floats) -> float:
    largest = 0.0
    for i in range(len(scale)):
        largest = max(largest, abs(first[i] - second[i]) / (abs(first[i]) + 1e-3 * scale[i]))
    return largest


@kernel
def map_multipliers(system: System, parameters: Floats, orbit: Floats, period: int) -> Complexes:
    n = orbit.shape[1]
    work, product = np.zeros((n + 1, n)), np.zeros((n, n))
    for i in range(n):
        product[i, i] = 1.0
    total = 0.0
    for k in range(period):
        total += math.log(_push(system, parameters, orbit[k], orbit[k + 1], work, product))
    values = eigenvalues(product, n)
    for i in range(n):
        values[i] *= math.exp(min(total, 700.0))
    return values


@kernel
def _aperiodic_exponent(
    system: System, parameters: Floats, orbit: Floats, rounds: int
) -> tuple[float, float]:
    """Continue the orbit. Returns the exponent and its standard error over the rounds."""
    n, length = orbit.shape[1], len(orbit) - 1
    work, vector = np.zeros((n + 1, n)), np.zeros((1, n))
    for i in range(n):
        vector[0, i] = 1.0 / (1 + i)
    total, squares = 0.0, 0.0
    for round_ in range(rounds + 1):
        if iterate(system, parameters, orbit[length], orbit) <= length:
            return math.nan, math.nan
        logarithm, growth = 0.0, 1.0
        for k in range(length):
            growth *= _push(system, parameters, orbit[k], orbit[k + 1], work, vector)
            if k == length - 1 or not 1e-100 < growth < 1e100:
                logarithm, growth = logarithm + math.log(growth), 1.0
        if round_ > 0:  # the first round turns the vector into the fastest direction
            total, squares = total + logarithm / length, squares + (logarithm / length) ** 2
    mean = total / rounds
    return mean, math.sqrt(max(0.0, squares / rounds - mean**2) / rounds)


@kernel
def map_attractor(
    system: System, parameters: Floats, start: Floats, scale: Floats, rounds: int, orbit: Floats
) -> tuple[int, float, bool]:
    """The period (or a code), the largest exponent, and whether that is clearly positive.

    Waits up to `rounds` lengths of `orbit` for the orbit to close, and leaves its last points in `orbit`.
    """
    n, length = len(start), len(orbit) - 1
    copy(start, orbit[length])
    for _ in range(rounds):
        count = iterate(system, parameters, orbit[length], orbit)
        if count <= length:
            for i in range(n):
                if orbit[count, i] != orbit[count, i]:
                    return UNDEFINED, math.nan, False
            return DIVERGES, math.nan, False
        for period in range(1, min(length, LONGEST_PERIOD) + 1):
            gap = _gap(orbit[length], orbit[length - period], scale)
            if gap < 1e-10:
                # An orbit that spirals or flips in can close sooner after several turns than after one.
                for shorter in range(1, period):
                    if period % shorter == 0 and _gap(orbit[length], orbit[length - shorter], scale) < 1e-6:
                        period = shorter
                        break
                exponent = -math.inf
                for value in map_multipliers(system, parameters, orbit[length - period :], period):
                    exponent = max(exponent, math.log(abs(value)) / period)
                if exponent > 1e-9 and gap > 0:
                    break
                alive = False
                for i in range(n):
                    alive = alive or system.kinds[i] == FREE or orbit[length, i] > 1e-9 * scale[i]
                return period if alive or period > 1 else DIES_OUT, exponent, False
    exponent, error = _aperiodic_exponent(system, parameters, orbit, max(rounds, 6))
    if exponent != exponent:
        return DIVERGES, math.nan, False
    size = 0.0
    for i in range(n):
        size = max(size, abs(orbit[length, i]) / scale[i])
    chaotic = exponent > max(3 * error, 8.0 / (length * max(rounds, 6)))
    return (DIVERGES, math.nan, False) if size > 1e9 else (APERIODIC, exponent, chaotic)
