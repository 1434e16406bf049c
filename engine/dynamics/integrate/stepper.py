"""The adaptive integrator: Dormand-Prince 8(5,3), with an implicit fallback for stiff stretches.

Methods: Hairer, Nørsett and Wanner 1993 (explicit); Hairer and Wanner 1996 (extrapolated linearly
implicit Euler). The stepper works in flow coordinates: the logarithm of each state that divides its own
equation, and the state itself otherwise.

Use: `new_stepper` once, `restart` for each start, then `advance` step by step. After changing
`stepper.parameters` or `stepper.y`, call `refresh`.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import DOP853

from engine.arrays import Bools, Floats, Ints
from engine.jit import call, inlined, kernel, subroutine
from engine.linear import copy, factor, solve
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE, SINGULAR, ZERO

# Rows 0 to 11 make the stages, row 12 the solution, and the rest the interpolant's extra stages.
_A = np.zeros((16, 16))
_A[:12, :12], _A[12, :12], _A[13:] = DOP853.A, DOP853.B, DOP853.A_EXTRA
_E3, _E5, _D = (np.array(table) for table in (DOP853.E3, DOP853.E5, DOP853.D))
_EXTRAPOLATIONS = 6

# Entries of Stepper.clock.
TIME, NEXT_STEP, LAST_STEP, TOLERANCE, STEPS, STIFF, STIFF_VOTES, WAS_STIFF, DENSE_READY, EXTINCT = range(10)


class Stepper(NamedTuple):
    """`y` holds the n states and then, column by column, any sensitivities that ride along."""

    y: Floats
    rate: Floats
    before: Floats  # y at the start of the last step
    stages: Floats  # row 0 is the rate at the start of the last step
    dense: Floats
    work: Floats
    point: Floats
    table: Floats
    matrix: Floats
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
        np.zeros((16, size)),
        np.zeros((7, size)),
        np.zeros((5 + _EXTRAPOLATIONS, size)),
        np.zeros(n),
        np.zeros((n, 1 + n + len(parameters))),
        np.zeros((n, n)),
        np.zeros(n, np.int64),
        np.zeros(n, np.bool_),
        np.zeros(n),
        own,
        np.zeros(forced, np.int64),
        np.zeros(forced),
        np.zeros(10),
    )


@subroutine
def to_flow(system: System, state: Floats, out: Floats) -> None:
    for i in range(len(system.kinds)):
        out[i] = state[i] if system.kinds[i] < FACTOR else math.log(state[i]) if state[i] > 0 else ZERO


@inlined
def unit(system: System, stepper: Stepper, i: int) -> float:
    """A change of ordinary size in flow coordinate i."""
    return 1.0 if system.kinds[i] >= FACTOR else stepper.scale[i]


@subroutine
def largest_share(system: System, s: Stepper) -> float:
    """The logarithm of the largest state, as a multiple of its typical size."""
    largest = -math.inf
    for i in range(len(s.scale)):
        size = s.y[i] if system.kinds[i] >= FACTOR else math.log(abs(s.y[i]))
        largest = max(largest, size - math.log(s.scale[i]))
    return largest


@inlined
def _place(kinds: Ints, held: Bools, y: Floats, point: Floats) -> None:
    for i in range(len(point)):
        point[i] = ZERO if held[i] else 0.0 if y[i] < 0 and FREE < kinds[i] < FACTOR else y[i]


@inlined
def _derivative(system: System, s: Stepper, y: Floats, out: Floats) -> None:
    kinds, held, point, table = system.kinds, s.held, s.point, s.table
    n = len(point)
    _place(kinds, held, y, point)
    if len(y) == n:
        call(system.flow, point, s.parameters, out)
        for i in range(n):
            if held[i] or (y[i] <= 0 and out[i] < 0 and FREE < kinds[i] < FACTOR):
                out[i] = 0.0
        return
    call(system.flow_jacobian, point, s.parameters, table)
    columns = len(y) // n - 1
    first_forced = columns - len(s.varied)
    for i in range(n):
        # Beside sensitivities, a held state's slot sums its growth rate, which gives its multiplier.
        out[i] = table[i, 0] if not held[i] or math.isfinite(table[i, 0]) else 0.0
        for c in range(columns):
            total, offset = 0.0, n * (c + 1)
            for j in range(n):
                total += table[i, 1 + j] * y[offset + j]
            if c >= first_forced:
                total += table[i, 1 + n + s.varied[c - first_forced]] * s.stretch[c - first_forced]
            out[offset + i] = 0.0 if held[i] else total


@subroutine
def refresh(system: System, s: Stepper) -> None:
    _derivative(system, s, s.y, s.rate)


@subroutine
def restart(system: System, s: Stepper, start: Floats, tolerance: float) -> None:
    """Begin at time 0 from `start`, in flow coordinates. Sensitivity columns are left as they are."""
    n = len(s.point)
    call(system.scale, s.point, s.parameters, s.scale)
    for i in range(n):
        if not 0 < s.scale[i] < math.inf:
            s.scale[i] = 1.0
        s.held[i] = system.kinds[i] >= FACTOR and start[i] <= ZERO
        s.y[i] = 0.0 if s.held[i] and len(s.y) > n else start[i]
    for i in range(len(s.clock)):
        s.clock[i] = 0.0
    refresh(system, s)
    speed = 1e-6
    for i in range(n):
        speed = max(speed, abs(s.rate[i]) / unit(system, s, i))
    s.clock[NEXT_STEP], s.clock[TOLERANCE], s.clock[EXTINCT] = min(0.05 / speed, 1.0), tolerance, -1.0


@inlined
def _set_weights(system: System, s: Stepper, trial: Floats, weights: Floats) -> None:
    """One over the error allowed in each entry."""
    n, tolerance = len(s.point), s.clock[TOLERANCE]
    for i in range(n):
        logarithmic = system.kinds[i] >= FACTOR
        size = min(abs(s.y[i]), abs(trial[i])) if logarithmic else max(abs(s.y[i]), abs(trial[i]))
        weights[i] = 1 / (tolerance * (1 + 0.01 * size if logarithmic else size + 1e-4 * s.scale[i]))
        for k in range(n + i, len(trial), n):
            weights[k] = 1 / (100 * tolerance * (abs(s.y[k]) + (1.0 if logarithmic else s.scale[i])))


@inlined
def _stage(base: Floats, stages: Floats, row: int, h: float, out: Floats) -> None:
    for i in range(len(out)):
        total = 0.0
        for j in range(row):
            total += _A[row, j] * stages[j, i]
        out[i] = base[i] + h * total


@inlined
def _explicit_step(system: System, s: Stepper, h: float, trial: Floats) -> float:
    stages, weights = s.stages, s.work[1]
    for row in range(1, 13):
        _stage(s.y, stages, row, h, trial)
        _derivative(system, s, trial, stages[row])
    _set_weights(system, s, trial, weights)
    fifth, third = 0.0, 0.0
    for i in range(len(trial)):
        high, low = 0.0, 0.0
        for j in range(13):
            high += _E5[j] * stages[j, i]
            low += _E3[j] * stages[j, i]
        fifth += (high * weights[i]) ** 2
        third += (low * weights[i]) ** 2
    if not fifth + third < 1e300:
        return math.inf  # dividing by an overflow would give no error at all
    return 0.0 if fifth == 0 else abs(h) * fifth / math.sqrt((fifth + 0.01 * third) * len(s.point))


@subroutine
def _load_jacobian(system: System, s: Stepper, y: Floats, rate: Floats, out: Floats) -> None:
    _place(system.kinds, s.held, y, s.point)
    call(system.flow_jacobian, s.point, s.parameters, s.table)
    for i in range(len(s.point)):
        stuck = s.held[i] or (rate[i] == 0 and s.table[i, 0] < 0)
        for j in range(len(s.point)):
            entry = s.table[i, 1 + j]
            out[i, j] = entry if math.isfinite(entry) and not stuck else 0.0


@subroutine
def _implicit_step(system: System, s: Stepper, start: Floats, h: float, trial: Floats) -> float:
    """From `start`, whose rate is in the first stage."""
    n, size = len(s.point), len(trial)
    slope, weights, rows, jacobian = s.work[2], s.work[1], s.work[5:], s.stages[1:]
    _load_jacobian(system, s, start, s.stages[0], jacobian)
    for order in range(_EXTRAPOLATIONS):
        small, change = h / (order + 1), rows[order]
        for i in range(n):
            for j in range(n):
                s.matrix[i, j] = (1.0 if i == j else 0.0) - small * jacobian[i, j]
        if not factor(s.matrix, n, s.pivots) > 0:
            return math.inf  # the step outruns a growing mode, which it would wrongly damp
        for substep in range(order + 1):
            if substep == 0:
                copy(s.stages[0], slope)
            else:
                _derivative(system, s, trial, slope)
            for offset in range(0, size, n):
                solve(s.matrix, n, s.pivots, slope[offset:])
            for i in range(size):
                change[i] = small * slope[i] + (change[i] if substep else 0.0)
                trial[i] = start[i] + change[i]
        for k in range(order - 1, -1, -1):
            for i in range(size):
                rows[k, i] = rows[k + 1, i] + (rows[k + 1, i] - rows[k, i]) / ((order + 1) / (k + 1) - 1)
    for i in range(size):
        trial[i] = start[i] + rows[0, i]
    for i in range(n):
        # No rate is taken at the step's end, so a state returning from near zero must come in small steps.
        reach = max(start[i], math.log(s.scale[i]) - 35) + 2
        if system.kinds[i] >= FACTOR and not s.held[i] and trial[i] > reach:
            return math.inf
    _set_weights(system, s, trial, weights)
    total = 0.0
    for i in range(size):
        total += ((rows[0, i] - rows[1, i]) * weights[i]) ** 2
    return math.sqrt(total / n)


@subroutine
def _choose_method(system: System, s: Stepper) -> None:
    """Go implicit while stability, not accuracy, is what limits the explicit step."""
    n, matrix = len(s.point), s.matrix
    _load_jacobian(system, s, s.y, s.rate, matrix)
    # Traces of powers bound the fastest rate from below, whatever the states' units.
    first, second, third = 0.0, 0.0, 0.0
    for i in range(n):
        first = max(first, abs(matrix[i, i]))
        for j in range(n):
            second += matrix[i, j] * matrix[j, i]
            for k in range(n):
                third += matrix[i, j] * matrix[j, k] * matrix[k, i]
    reach = abs(s.clock[NEXT_STEP]) * max(first, math.sqrt(abs(second) / n), abs(third / n) ** (1 / 3))
    other_is_better = reach < 3.0 if s.clock[STIFF] else reach > 3.0
    s.clock[STIFF_VOTES] = s.clock[STIFF_VOTES] + 1 if other_is_better else 0.0
    if s.clock[STIFF_VOTES] >= (2 if s.clock[STIFF] else 5):
        s.clock[STIFF], s.clock[STIFF_VOTES] = 1 - s.clock[STIFF], 0.0


@inlined
def _catch_zeros(system: System, s: Stepper) -> None:
    for i in range(len(s.point)):
        kind = system.kinds[i]
        if FREE < kind < FACTOR and s.y[i] <= 0 and (s.y[i] < 0 or s.before[i] > 0):
            _place(system.kinds, s.held, s.y, s.point)
            call(system.flow_jacobian, s.point, s.parameters, s.table)
            if s.table[i, 0] < 0 or s.before[i] <= 0 or not math.isfinite(s.table[i, 1 + i]):
                s.y[i] = 0.0
                if s.before[i] > 0:
                    s.clock[EXTINCT] = i
            else:
                s.y[i] = 1e-3 * s.before[i]  # it only decays toward zero; the overshoot was rounding
            refresh(system, s)
        elif kind == SINGULAR and s.rate[i] < 0 and s.clock[LAST_STEP] < 1e-9 * s.clock[TIME]:
            # Where w' = -c exp(-k w), the time left until w diverges is 1 / (dw'/dw).
            _load_jacobian(system, s, s.y, s.rate, s.matrix)
            if s.matrix[i, i] * s.clock[TIME] > 1e11:
                s.y[i], s.held[i], s.clock[EXTINCT] = ZERO, True, i
                s.clock[NEXT_STEP] = 1e-6 * s.clock[TIME]
                refresh(system, s)


@subroutine
def advance(system: System, s: Stepper, end: float) -> bool:
    """Take one step, going no further than time `end`. False if no step is accurate enough."""
    clock, trial = s.clock, s.work[0]
    if clock[STEPS] % 8 == 7:
        _choose_method(system, s)
    stiff = clock[STIFF] > 0
    copy(s.rate, s.stages[0])
    most_growth = 6.0
    for _ in range(200):
        h = min(clock[NEXT_STEP], end - clock[TIME])
        error = _implicit_step(system, s, s.y, h, trial) if stiff else _explicit_step(system, s, h, trial)
        growth = 0.9 * error ** (-1 / _EXTRAPOLATIONS if stiff else -1 / 8)
        if error <= 1:
            if h == clock[NEXT_STEP] or growth < 1:
                clock[NEXT_STEP] = h * min(growth, most_growth)
            clock[TIME] = end if h == end - clock[TIME] else clock[TIME] + h
            clock[LAST_STEP], clock[DENSE_READY], clock[EXTINCT] = h, 0.0, -1.0
            clock[STEPS] += 1
            clock[WAS_STIFF] = max(clock[WAS_STIFF], clock[STIFF])
            copy(s.y, s.before)
            copy(trial, s.y)
            if stiff:
                refresh(system, s)
            else:
                copy(s.stages[12], s.rate)
            _catch_zeros(system, s)
            return True
        most_growth = 1.0
        clock[NEXT_STEP] = h * (growth if growth > 0.2 else 0.2)
        if clock[NEXT_STEP] <= 4e-16 * clock[TIME]:
            break
    return False


@subroutine
def _prepare_dense(system: System, s: Stepper) -> None:
    h, dense, stages = s.clock[LAST_STEP], s.dense, s.stages
    early, late = s.work[3], s.work[4]
    if s.clock[STIFF]:
        # Rates are noisy on a stiff problem, so the cubic goes through two inner solutions instead.
        _implicit_step(system, s, s.before, h / 3, early)
        _implicit_step(system, s, s.before, 2 * h / 3, late)
    else:
        for row in range(13, 16):
            _stage(s.before, stages, row, h, early)
            _derivative(system, s, early, stages[row])
    for i in range(len(s.y)):
        change = s.y[i] - s.before[i]
        dense[0, i] = change
        if s.clock[STIFF]:
            first = 4.5 * (early[i] - s.before[i] - change / 3)
            second = 4.5 * (late[i] - s.before[i] - 2 * change / 3)
            dense[1, i], dense[2, i] = 2 * first - second, 3 * (second - first)
        else:
            dense[1, i] = h * stages[0, i] - change
            dense[2, i] = 2 * change - h * (stages[12, i] + stages[0, i])
        for k in range(4):
            total = 0.0
            for j in range(0 if s.clock[STIFF] else 16):
                total += _D[k, j] * stages[j, i]
            dense[3 + k, i] = h * total
    s.clock[DENSE_READY] = 1.0


@subroutine
def interpolate(system: System, s: Stepper, i: int, fraction: float) -> float:
    """Entry i of y, `fraction` of the way through the last step."""
    if fraction >= 1:
        return s.y[i]
    if s.clock[EXTINCT] == i or s.before[i] <= ZERO:
        return s.before[i]
    if not s.clock[DENSE_READY]:
        _prepare_dense(system, s)
    value = 0.0
    for k in range(6, -1, -1):
        value = (value + s.dense[k, i]) * (1 - fraction if k % 2 else fraction)
    value += s.before[i]
    return max(value, 0.0) if i < len(s.point) and FREE < system.kinds[i] < FACTOR else value


@subroutine
def turning_point(system: System, s: Stepper, i: int) -> float:
    """The fraction of the last step at which state i turned, given that its rate changed sign."""
    if not s.clock[DENSE_READY]:
        _prepare_dense(system, s)
    rising, low, high = s.stages[0, i] > 0, 0.0, 1.0
    for _ in range(44):
        middle = 0.5 * (low + high)
        value, slope = 0.0, 0.0
        for k in range(6, -1, -1):
            value += s.dense[k, i]
            slope = slope * (1 - middle) - value if k % 2 else slope * middle + value
            value *= 1 - middle if k % 2 else middle
        if (slope > 0) == rising:
            low = middle
        else:
            high = middle
    return 0.5 * (low + high)
