"""Kernels for equilibria on one face, as functions of chart coordinates and the position in a sweep.

A present state (or its logarithm, if it is singular) is centre + width sinh(3 z): linear near zero and
logarithmic far out, so that one step length suits states of every size.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Complexes, Floats, Ints
from engine.dynamics.roots.stability import NEUTRAL, full_jacobian
from engine.jit import call, kernel, subroutine
from engine.linear import copy, eigenvalues, factor, solve
from engine.model.compiled import System
from engine.model.program import FREE, NONNEGATIVE, SINGULAR, ZERO

_MOST_ITERATIONS = 14
_CONVERGED = 1e-14  # the length of a Newton step
_NOISE = 1e-9  # shorter steps that have stopped shrinking are rounding
_MEASURABLE = 1e-7  # after a shorter first step, the contraction says nothing
_VERTICAL = 1e-12  # a smaller parameter component of the tangent is rounding


class Chart(NamedTuple):
    face: int
    present: Ints
    centres: Floats
    widths: Floats
    values: Floats  # the parameters
    varied: Ints
    spans: Floats  # rows: low, high
    logarithmic: Bools


@subroutine
def _linearise(
    system: System, chart: Chart, unknowns: Floats, point: Floats, values: Floats, table: Floats, out: Floats
) -> None:
    """Each row of `out` gets a present state's derivatives by the unknowns, and last its reduced rate."""
    n, size = len(point), len(chart.present)
    copy(chart.values, values)
    for i in range(n):
        point[i] = ZERO if system.kinds[i] == SINGULAR else 0.0
    for a in range(size):
        point[chart.present[a]] = chart.centres[a] + chart.widths[a] * math.sinh(3 * unknowns[a])
    for j in range(len(chart.varied)):
        low, high, share = chart.spans[j, 0], chart.spans[j, 1], unknowns[size + j]
        values[chart.varied[j]] = (
            low * (high / low) ** share if chart.logarithmic[j] else low + (high - low) * share
        )
    call(system.reduced, point, values, table)
    for b in range(len(unknowns)):
        if b < size:
            column, stretch = 1 + chart.present[b], 3 * chart.widths[b] * math.cosh(3 * unknowns[b])
        else:
            low, high, index = chart.spans[b - size, 0], chart.spans[b - size, 1], chart.varied[b - size]
            column = 1 + n + index
            stretch = values[index] * math.log(high / low) if chart.logarithmic[b - size] else high - low
        for a in range(size):
            out[a, b] = table[chart.present[a], column] * stretch
    for a in range(size):
        out[a, len(unknowns)] = table[chart.present[a], 0]


@kernel
def _spectrum(
    system: System, chart: Chart, values: Floats, table: Floats, point: Floats, rates: Floats, out: Complexes
) -> None:
    """The reduced `rates`, and the eigenvalues (less one, for a map): first of the present states, then one
    for each absent state."""
    n, size = len(point), len(chart.present)
    matrix, block = np.zeros((n + 1, n)), np.zeros((size, size))
    defined = full_jacobian(system, values, table, point, chart.face, 0, matrix)
    for a in range(size):
        for b in range(size):
            block[a, b] = matrix[chart.present[a], chart.present[b]]
    found = eigenvalues(block, size)
    for a in range(size):
        out[a] = found[a] if defined else math.nan
    joint, slots, count = np.zeros(n, np.int64), np.zeros(n, np.int64), 0
    for i in range(n):
        rates[i] = table[i, 0]
        if chart.face >> i & 1:
            out[size] = matrix[i, i] if defined else math.nan
            if system.kinds[i] == NONNEGATIVE:
                joint[count], slots[count] = i, size
                count += 1
            size += 1
    if count:
        # States that vanish together share one growth rate, their leading eigenvalue. The first carries it.
        for a in range(count):
            for b in range(count):
                matrix[a, b] = table[joint[a], 1 + joint[b]]
        found, leading = eigenvalues(matrix, count), 0
        for a in range(count):
            leading = a if found[a].real > found[leading].real else leading
        for a in range(count):
            out[slots[a]], rates[joint[a]] = found[(leading + a) % count], 0.0
        rates[joint[0]] = found[leading].real


@kernel
def growth_rates(discrete: bool, spectrum: Complexes) -> Floats:
    """Each eigenvalue's rate of growth. One that is lost in rounding is zero."""
    rates, fastest = np.zeros(len(spectrum)), 0.0
    for value in spectrum:
        if abs(value) > fastest or value != value:
            fastest = abs(value)
    for i in range(len(spectrum)):
        rate = abs(spectrum[i] + 1) - 1 if discrete else spectrum[i].real
        rates[i] = 0.0 if abs(rate) <= NEUTRAL * (1.0 if discrete else fastest) else rate
    return rates


@kernel
def examine(system: System, chart: Chart, unknowns: Floats) -> tuple[Floats, Floats, Floats, Complexes]:
    """For each row of `unknowns`: the linearisation, the point, every reduced rate and the spectrum."""
    count, n, size = len(unknowns), len(system.kinds), len(chart.present)
    values, table = np.zeros(len(chart.values)), np.zeros((n, 1 + n + len(chart.values)))
    rows, points = np.zeros((count, size, unknowns.shape[1] + 1)), np.zeros((count, n))
    rates, spectra = np.zeros((count, n)), np.zeros((count, n), np.complex128)
    for k in range(count):
        _linearise(system, chart, unknowns[k], points[k], values, table, rows[k])
        _spectrum(system, chart, values, table, points[k], rates[k], spectra[k])
    return rows, points, rates, spectra


@subroutine
def newton_step(matrix: Floats, normal: Floats, pivots: Ints, step: Floats) -> float:
    """Scale the linearisation's rows, border it with `normal`, factor it in place and solve for `step`.

    Returns the determinant of the unscaled bordered matrix.
    """
    size, product = len(step), 1.0
    for a in range(size - 1):
        largest = 0.0
        for b in range(size):
            largest = max(largest, abs(matrix[a, b]))
        for b in range(size):
            matrix[a, b] /= largest
        step[a], product = -matrix[a, size] / largest, product * largest
    step[size - 1] = 0.0
    for b in range(size):
        matrix[size - 1, b] = normal[b]
    product *= factor(matrix, size, pivots)
    solve(matrix, size, pivots, step)
    return product


@subroutine
def unit_tangent(factors: Floats, pivots: Ints, tangent: Floats) -> float:
    """Fill `tangent`, which is zero, from the bordered matrix. Returns its length before it was scaled."""
    size, square = len(tangent), 0.0
    tangent[size - 1] = 1.0
    solve(factors, size, pivots, tangent)
    for b in range(size):
        square += tangent[b] ** 2
    for b in range(size):
        tangent[b] /= math.sqrt(square)
    return math.sqrt(square)


@subroutine
def _list_tests(system: System, present: Ints, growth: Floats, unknowns: Floats, out: Floats) -> int:
    """The growth rates, those of the present states in rising order, and then the signed states' unknowns.

    Returns how many there are.
    """
    for a in range(len(growth)):
        b = a
        while b > 0 and a < len(present) and out[b - 1] > growth[a]:
            out[b] = out[b - 1]
            b -= 1
        out[b] = growth[a]
    count = len(growth)
    for a in range(len(present)):
        if FREE < system.kinds[present[a]] < SINGULAR:
            out[count] = unknowns[a]
            count += 1
    return count


@kernel
def correct_equilibrium(
    system: System, chart: Chart, guess: Floats, normal: Floats
) -> tuple[float, float, Floats, Floats, Floats, Floats, Floats, Complexes]:
    """Newton's method on the plane through `guess` (Keller 1977), for a sweep with one axis.

    Returns the determinant of the Jacobian bordered by the tangent (NaN on failure), the second step
    over the first, the unknowns, the tangent on the normal's side, the test functions, the point, the
    rates and the spectrum.
    """
    n, size = len(system.kinds), len(guess)
    values, table = np.zeros(len(chart.values)), np.zeros((n, 1 + n + len(chart.values)))
    unknowns, step, tangent = np.zeros(size), np.zeros(size), np.zeros(size)
    point, rates, spectrum = np.zeros(n), np.zeros(n), np.zeros(n, np.complex128)
    matrix, pivots = np.zeros((size, size + 1)), np.zeros(size, np.int64)
    copy(guess, unknowns)
    previous, determinant, contraction = 1.0, math.nan, 0.0
    for count in range(_MOST_ITERATIONS):
        _linearise(system, chart, unknowns, point, values, table, matrix)
        product = newton_step(matrix, normal, pivots, step)
        length = 0.0
        for b in range(size):
            length += abs(step[b])
        if count == 1 and previous > _MEASURABLE:
            contraction = length / previous
        if length < _CONVERGED or (length < _NOISE and (previous < _NOISE or length > 0.5 * previous)):
            determinant = product
            break
        if not length < previous:
            break
        previous = length
        for b in range(size):
            unknowns[b] += step[b]
    tests, count = np.zeros(2 * n + 2), 0
    if determinant == determinant:
        determinant *= unit_tangent(matrix, pivots, tangent)
        if abs(tangent[size - 1]) < _VERTICAL:
            tangent[size - 1] = 0.0  # or rounding would put folds all along a line of equilibria
        _spectrum(system, chart, values, table, point, rates, spectrum)
        count = _list_tests(system, chart.present, growth_rates(system.discrete, spectrum), unknowns, tests)
        tests[count], tests[count + 1] = tangent[size - 1], determinant
    return determinant, contraction, unknowns, tangent, tests[: count + 2], point, rates, spectrum
