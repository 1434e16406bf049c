"""The arithmetic of each Newton step on a curve of bifurcating equilibria."""

import cmath
import math

import numpy as np

from engine.arrays import Complexes, Floats, Ints
from engine.continuation.equilibria.corrector import Chart, examine, newton_step, unit_tangent
from engine.jit import inner_kernel, kernel
from engine.linear import copy
from engine.model.compiled import System

NUDGE = 2e-6  # of the central differences
MOST_ITERATIONS = 10
_CONVERGED = 1e-11  # the length of a Newton step
_NOISE = 1e-8  # shorter steps that have stopped shrinking are rounding


@inner_kernel
def has_converged(length: float, previous: float) -> bool:
    """Given the lengths of the last two Newton steps."""
    return length < _CONVERGED or 0.3 * previous < length < _NOISE


@kernel
def with_conditions(rows: Floats, conditions: Floats) -> Floats:
    """`rows`, and one more for each row of `conditions`, which has its values on a stencil: the
    derivatives, and then the value in the middle."""
    count, width = len(rows), rows.shape[1] - 1
    out = np.zeros((count + len(conditions), width + 1))
    for a in range(count):
        for b in range(width + 1):
            out[a, b] = rows[a, b]
    for a in range(len(conditions)):
        for b in range(width):
            out[count + a, b] = (conditions[a, 1 + b] - conditions[a, 1 + width + b]) / (2 * NUDGE)
        out[count + a, width] = conditions[a, 0]
    return out


@kernel
def step_and_tangent(rows: Floats, normal: Floats) -> tuple[float, Floats, Floats]:
    """Newton's step in the plane with that normal, after its largest entry (NaN if there is no step), and
    the unit tangent."""
    size = len(normal)
    matrix, pivots = np.zeros((size, size + 1)), np.zeros(size, np.int64)
    step, tangent, largest = np.zeros(size), np.zeros(size), 0.0
    for a in range(size - 1):
        for b in range(size + 1):
            matrix[a, b] = rows[a, b]
    newton_step(matrix, normal, pivots, step)
    unit_tangent(matrix, pivots, tangent)
    for b in range(size):
        if not math.isfinite(step[b] + tangent[b]):
            return math.nan, step, tangent
        largest = max(largest, abs(step[b]))
    return largest, step, tangent


@kernel
def critical_pairs(
    spectra: Complexes, size: int, discrete: bool, product: float
) -> tuple[Ints, Floats, Floats]:
    """In each spectrum, the pair of the first `size` eigenvalues that is nearest to critical with that
    `product`. Returns its places, its condition and its product, which are NaN without a spectrum."""
    places = np.zeros((len(spectra), 2), np.int64)
    conditions, products = np.zeros(len(spectra)), np.zeros(len(spectra))
    for k in range(len(spectra)):
        least = math.inf
        conditions[k] = products[k] = math.nan
        for a in range(size):
            for b in range(a + 1, size):
                total, both = spectra[k, a] + spectra[k, b], spectra[k, a] * spectra[k, b] + 0j
                condition = total + both if discrete else total
                misfit = abs(condition) + abs(cmath.sqrt(both) - cmath.sqrt(complex(product)))
                misfit += 10 * abs(total.imag)
                if misfit < least:
                    least, conditions[k], products[k] = misfit, condition.real, both.real
                    places[k, 0], places[k, 1] = a, b
    return places, conditions, products


@kernel
def correct_hopf(
    system: System, chart: Chart, offsets: Floats, guess: Floats, normal: Floats, product: float
) -> tuple[bool, Floats, Floats, Floats, Floats, Floats, Complexes]:
    """`CurveProblem.newton` for a Hopf curve, with whether it converged in front."""
    size, count = len(guess), len(offsets)
    unknowns, places, conditions = np.zeros(size), np.zeros((count, size)), np.zeros((1, count))
    copy(guess, unknowns)
    previous = 1.0
    for _ in range(MOST_ITERATIONS):
        for k in range(count):
            for b in range(size):
                places[k, b] = unknowns[b] + offsets[k, b]
        rows, points, rates, spectra = examine(system, chart, places)
        copy(critical_pairs(spectra, len(chart.present), system.discrete, product)[1], conditions[0])
        length, step, tangent = step_and_tangent(with_conditions(rows[0], conditions), normal)
        converged = has_converged(length, previous)
        if converged or not length < previous:
            break
        for b in range(size):
            unknowns[b] += step[b]
        previous = length
    return converged, unknowns, tangent, rows[0], points[0], rates[0], spectra[0]
