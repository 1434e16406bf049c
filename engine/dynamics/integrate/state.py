"""What a stepper holds, and the rates, Jacobian and error weights that both of its methods take from it."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.jit import call, inlined, kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE, ZERO

BLOW_UP = 15  # a `largest_share` at which a failed step means that the solution has become infinite
EXTRAPOLATIONS = 6  # the implicit method's order
SUMS = 16  # the explicit method's 14, padded to a whole number of vector registers

# Entries of Stepper.clock.
TIME, NEXT_STEP, LAST_STEP, TOLERANCE, STEPS, STIFF, STIFF_VOTES, WAS_STIFF, DENSE_READY, EXTINCT = range(10)
TIME_SCALE = 10  # a short time for this model, which stands in for the time so far at the start
IDEAL_STEP = 11  # what the error of the last step allowed, or 0

_CLOCK_ROUNDING = 1e-14  # as a share of the time
_LOOSEST = 1e-3


class Stepper(NamedTuple):
    """`y` holds the n states and then, column by column, any sensitivities that ride along."""

    y: Floats
    rate: Floats
    before: Floats  # y at the start of the last step
    stages: Floats  # row 0 is the rate at the start of the last step
    sums: Floats  # for each entry of y, the explicit method's weighted sums of its stages so far
    dense: Floats
    work: Floats
    point: Floats
    table: Floats
    matrix: Floats
    slopes: Floats
    pivots: Ints
    held: Bools  # logarithmic states that are exactly zero
    scale: Floats  # each state's typical size
    parameters: Floats
    varied: Ints  # the parameters that force the last columns
    stretch: Floats  # and the size of a unit change in each
    clock: Floats  # EXTINCT is the state that reached zero in the last step, or -1


@kernel
def new_stepper(system: System, parameters: Floats, columns: int, forced: int) -> Stepper:
    n = len(system.kinds)
    size = n * (1 + columns)
    own = np.zeros(len(parameters))
    copy(parameters, own)
    return Stepper(
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
        np.zeros((max(16, n + 1), size)),  # the implicit method keeps its Jacobian from row 1 on
        np.zeros((size, SUMS)),
        np.zeros((7, size)),
        np.zeros((5 + EXTRAPOLATIONS, size)),
        np.zeros(n),
        np.zeros((n, 1 + n + len(parameters))),
        np.zeros((n, n)),
        np.zeros((n, n)),
        np.zeros(n, np.int64),
        np.zeros(n, np.bool_),
        np.zeros(n),
        own,
        np.zeros(forced, np.int64),
        np.zeros(forced),
        np.zeros(12),
    )


@inlined
def elapsed(s: Stepper) -> float:
    return s.clock[TIME] + s.clock[TIME_SCALE]


@inlined
def unit(system: System, stepper: Stepper, i: int) -> float:
    """A change of ordinary size in flow coordinate i."""
    return 1.0 if system.kinds[i] != FREE else stepper.scale[i]


@subroutine
def largest_share(system: System, s: Stepper) -> float:
    """The logarithm of the largest state, as a multiple of its typical size."""
    largest = -math.inf
    for i in range(len(s.scale)):
        size = s.y[i] if system.kinds[i] != FREE else math.log(abs(s.y[i]))
        largest = max(largest, size - math.log(s.scale[i]))
    return largest


@inlined
def place(held: Bools, y: Floats, point: Floats) -> None:
    for i in range(len(point)):
        point[i] = ZERO if held[i] else y[i]


@subroutine
def _disturb_absent(system: System, s: Stepper, y: Floats, out: Floats) -> None:
    """Absent stages or patches invade together, so disturbances in them keep their own units."""
    kinds, n = system.kinds, len(s.point)
    for i in range(n):
        s.point[i] = s.point[i] if kinds[i] == FREE else math.exp(s.point[i])
    call(system.plain_jacobian, s.point, s.parameters, s.slopes)
    for i in range(n):
        for j in range(n if s.held[i] and kinds[i] < FACTOR and out[i] == 0 else 0):
            if s.held[j] and kinds[j] < FACTOR and math.isfinite(s.slopes[i, j]):
                for offset in range(n, len(y), n):
                    out[offset + i] += s.slopes[i, j] * y[offset + j]


@inlined
def derivative(system: System, s: Stepper, y: Floats, out: Floats) -> None:
    """A held state that is being fed gets an infinite rate, which no step can cross."""
    kinds, held, point, table = system.kinds, s.held, s.point, s.table
    n = len(point)
    place(held, y, point)
    if len(y) == n:
        call(system.flow, point, s.parameters, out)
        for i in range(n):
            if held[i] and not (out[i] == math.inf and kinds[i] < FACTOR):
                out[i] = 0.0
        return
    call(system.flow_jacobian, point, s.parameters, table)
    columns, grouped = len(y) // n - 1, False
    first_forced = columns - len(s.varied)
    for i in range(n):
        # Beside sensitivities, a held factor's slot sums its growth rate, which gives its multiplier.
        # Another held state's slot falls while it is drained.
        out[i] = table[i, 0]
        if held[i] and kinds[i] < FACTOR:
            out[i], grouped = math.inf if out[i] == math.inf else -1.0 if out[i] < 0 else 0.0, True
        elif held[i] and not math.isfinite(out[i]):
            out[i] = 0.0
        for c in range(columns):
            total, offset = 0.0, n * (c + 1)
            for j in range(n):
                total += 0.0 if held[j] else table[i, 1 + j] * y[offset + j]
            if c >= first_forced:
                total += table[i, 1 + n + s.varied[c - first_forced]] * s.stretch[c - first_forced]
            out[offset + i] = 0.0 if held[i] else total
    if grouped:
        _disturb_absent(system, s, y, out)


@subroutine
def refresh(system: System, s: Stepper) -> None:
    derivative(system, s, s.y, s.rate)


@inlined
def set_error_weights(system: System, s: Stepper, trial: Floats, weights: Floats) -> None:
    """One over the error allowed in each entry."""
    n, tolerance = len(s.point), s.clock[TOLERANCE]
    for i in range(n):
        logarithmic = system.kinds[i] != FREE
        size = min(abs(s.y[i]), abs(trial[i])) if logarithmic else max(abs(s.y[i]), abs(trial[i]))
        allowed = tolerance * (1 + 0.01 * size if logarithmic else size + 1e-4 * s.scale[i])
        if FREE < system.kinds[i] < FACTOR:
            # Just off zero, a state is known no better than the moment at which it left.
            allowed += min(_CLOCK_ROUNDING * elapsed(s) * abs(s.rate[i]), _LOOSEST)
        weights[i] = 1 / allowed
        for k in range(n + i, len(trial), n):
            weights[k] = 1 / (100 * tolerance * (abs(s.y[k]) + (1.0 if logarithmic else s.scale[i])))


@subroutine
def load_jacobian(system: System, s: Stepper, y: Floats, out: Floats) -> None:
    place(s.held, y, s.point)
    call(system.flow_jacobian, s.point, s.parameters, s.table)
    for i in range(len(s.point)):
        for j in range(len(s.point)):
            entry = s.table[i, 1 + j]
            out[i, j] = entry if math.isfinite(entry) and not s.held[i] else 0.0
