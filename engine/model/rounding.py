"""The states that cannot be followed near zero, because terms cancel in a way that was not rewritten."""

import itertools
import operator
from collections.abc import Sequence
from typing import Any

import mpmath
import numpy as np

from engine.model.program import INSTRUCTIONS, Tape

_TINY = 1e-30
_FLOAT_BITS, _EXACT_BITS = 53, 500
_TRIALS = 2
_LOST = 1e-6  # the relative error that counts as a loss
_ARITHMETIC = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "pow": operator.pow,
}


def _evaluate(context: Any, tape: Tape, states: Sequence[float], parameters: Sequence[float]) -> list[Any]:
    inputs = {"constant": tape.constants.tolist(), "state": states, "parameter": parameters}
    rows: list[Any] = []
    for code, first, second, third in tape.steps.tolist():
        instruction = INSTRUCTIONS[code]
        try:
            if instruction in inputs:
                value = context.mpf(inputs[instruction][first])
            elif instruction == "select":
                value = rows[second if rows[first] >= 0 else third]
            elif instruction in _ARITHMETIC:
                value = _ARITHMETIC[instruction](rows[first], rows[second])
            else:
                value = getattr(context, instruction)(rows[first])
        except ZeroDivisionError:
            value = context.nan
        # A tower of exponentials would take unbounded time.
        rows.append(value if isinstance(value, context.mpf) and abs(value) < 1e300 else context.nan)
    return [rows[row] for row in tape.outputs.tolist()]


def fragile_states(equations: Tape, positive: Sequence[int], parameter_count: int, discrete: bool) -> int:
    """A bit mask of those `positive` states whose being tiny makes floats and long numbers disagree.

    The states are made tiny alone, in pairs, all but one and all together, at arbitrary values of the rest.
    """
    short, long = mpmath.mp.clone(), mpmath.mp.clone()
    short.prec, long.prec = _FLOAT_BITS, _EXACT_BITS
    random, fragile = np.random.default_rng(0), 0
    sizes = sorted({1, 2, len(positive) - 1, len(positive)} - {0, -1})
    for group in (group for size in sizes for group in itertools.combinations(positive, size)):
        mask = sum(1 << i for i in group)
        for _ in range(0 if mask & fragile else _TRIALS):
            states = random.uniform(0.2, 0.9, len(equations.outputs))
            states[list(group)] *= _TINY
            point = states.tolist(), random.uniform(0.2, 0.9, parameter_count).tolist()
            rounded, exact = _evaluate(short, equations, *point), _evaluate(long, equations, *point)
            # In a flow, what counts is the error in the rate per head.
            scales = [abs(exact[i]) + (0 if discrete else point[0][i]) for i in positive]
            if any(
                abs(exact[i] - rounded[i]) > _LOST * size for i, size in zip(positive, scales, strict=True)
            ):
                fragile |= mask
    return fragile
