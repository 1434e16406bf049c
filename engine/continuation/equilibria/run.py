"""A run of the follower's plain steps along a branch of equilibria, without returning to Python."""

import math

import numpy as np

from engine.arrays import Complexes, Floats
from engine.continuation.equilibria.corrector import Chart, correct_equilibrium
from engine.continuation.steps import OUTSIDE, Heading, look_ahead, predict, step_growth
from engine.jit import inner_kernel, kernel
from engine.linear import copy
from engine.model.compiled import System

_RUN = 16  # steps; those beyond the end of a branch are wasted
_FAR = 2.4  # a chart coordinate outside any plot


@inner_kernel
def longest_step(point: Heading, span: Floats, logarithmic: bool, stride: float) -> float:
    """`stride` is the most that the position may change. The axis may be drawn linear or logarithmic."""
    unknowns, tangent = point
    last, far = len(unknowns) - 1, False
    for a in range(last):
        far = far or abs(unknowns[a]) > _FAR  # where a branch needs few points
    low, high, speed = span[0], span[1], abs(tangent[last])
    linear = low * (high / low) ** unknowns[last] * math.log(high / low) if logarithmic else 0.0
    drawn = speed * max(1.0, linear / (high - low))
    return min(0.4 if far else 0.08, 0.04 / (drawn + 1e-12), stride / (speed + 1e-12))


@kernel
def run_steps(
    system: System,
    chart: Chart,
    point: Heading,
    tests: Floats,
    bend: Floats,
    step: float,
    limits: tuple[float, float, float, float],
) -> tuple[int, Floats, Floats, Floats, Floats, Complexes]:
    """`limits` are the most turn, the shortest step, the shortest for a test function, and the stride.

    Returns the number of steps, and for each: its contraction and the step to try after it; its unknowns
    and tangent; its test functions; its point and rates; and its spectrum. `bend` is overwritten.
    """
    n, size, count = len(system.kinds), len(bend), 0
    most_turn, shortest, shortest_test, stride = limits
    numbers, headings, tested = np.zeros((_RUN, 2)), np.zeros((2, _RUN, size)), np.zeros((_RUN, len(tests)))
    states, spectra, weights = np.zeros((2, _RUN, n)), np.zeros((_RUN, n), np.complex128), np.zeros(size)
    for i in range(size):
        weights[i] = 1.0
    while count < _RUN:
        step = min(step, longest_step(point, chart.spans[0], chart.logarithmic[0], stride))
        guess = predict(point, bend, step)
        if not (step >= shortest and -OUTSIDE <= guess[size - 1] <= 1 + OUTSIDE):
            break
        determinant, contraction, unknowns, tangent, new, state, rates, spectrum = correct_equilibrium(
            system, chart, guess, point[1]
        )
        if determinant != determinant or not -OUTSIDE <= unknowns[size - 1] <= 1 + OUTSIDE:
            break
        step *= step_growth(point, (unknowns, tangent), weights, guess, contraction, step, most_turn)
        if step == 0:
            break
        numbers[count, 0], numbers[count, 1] = contraction, step
        copy(unknowns, headings[0, count])
        copy(tangent, headings[1, count])
        copy(new, tested[count])
        copy(state, states[0, count])
        copy(rates, states[1, count])
        for i in range(n):
            spectra[count, i] = spectrum[i]
        step = min(
            step, max(look_ahead(point, (unknowns, tangent), weights, tests, new, bend), shortest_test)
        )
        point, tests, count = (unknowns, tangent), new, count + 1
    return count, numbers, headings, tested, states, spectra
