"""The joint density of states and data, its mode in the states, and the gradient of Laplace's approximation.

With b = ln(B/K), f = ln F, p = n - 1 and r = n FMSY, in Euler steps of DT years (Pedersen and Berg 2017):

    b' ~ N(b + DT (r (1 - exp(p b))/p - F - sdb²/2), sdb² DT)        ln C ~ N(ln(K Σ exp(b + f) DT), sdc²)
    f' ~ N(f, sdf² DT)                                               ln I ~ N(ln(q K) + b, sdi²)

A year's catch ties all its states together, but only by a term of rank one in the Hessian. That term gets a
row of its own, which leaves the narrow pattern of `band`. So a year has SLOTS places in each vector: b and f
at each step, then the catch.

theta    the logarithms of FMSY, K, n, sdb, sdf and sdc, then of q K and sdi for each index in turn
catches  (years, 2): ln C or NaN, and 0 if the fishery was closed or else 1
indices  (values, 3): the slot of b, the number of the index, and ln I
first    the prior mean and standard deviation of the first b, then of the first f
terms    (slots, 4), from `_joint`. At a b: the columns named below. At a catch: its ERROR.
"""

import math

from engine.arrays import Floats, Ints
from engine.fishery.fitting.statespace.band import factorize, invert, place, solve
from engine.jit import inlined, inner_kernel, subroutine

STEPS = 16
DT = 1 / STEPS
SLOTS = 2 * STEPS + 1
FMSY, CAPACITY, SHAPE, SDB, SDF, SDC, Q, SDI = range(8)
# The step's error in b, DT r exp(p b), DT F, and the step's share of the year's catch.
ERROR, CROWDING, FISHING, SHARE = range(4)

_MOST_ITERATIONS = 80
_TOLERANCE = 1e-5  # of the last Newton step, which leaves about its square
_LONGEST_STEP = 2.0
# Small variances make a curved, narrow valley, where a good step raises the objective at first.
_TRUSTED_STEP, _TRUSTED_ITERATIONS = 0.2, 15


@inlined
def _next(slot: int, step: int) -> int:
    return slot + (3 if step == STEPS - 1 else 2)


@inlined
def _box_cox(b: float, p: float, power: float) -> tuple[float, float]:
    """(exp(p b) - 1)/p and its derivative by p, given `power` = exp(p b). Smooth through Fox's p = 0."""
    z = p * b
    if abs(z) < 1e-3:
        return b * (1 + z * (1 / 2 + z * (1 / 6 + z / 24))), b * b * (1 / 2 + z * (1 / 3 + z / 8))
    value = (power - 1) / p
    return value, (b * power - value) / p


@subroutine
def _joint(x: Floats, theta: Floats, catches: Floats, indices: Floats, first: Floats, terms: Floats) -> float:
    """Half the sum of the squared standardised errors."""
    p, rate = math.exp(theta[SHAPE]) - 1, DT * math.exp(theta[FMSY] + theta[SHAPE])
    variance = DT * math.exp(2 * theta[SDB])
    process = walk = caught = 0.0
    for year in range(len(catches)):
        total, end = 0.0, year * SLOTS + SLOTS - 1
        for step in range(STEPS):
            j = year * SLOTS + 2 * step
            b, f, power = x[j], x[j + 1], math.exp(p * x[j])
            terms[j, CROWDING], terms[j, FISHING] = rate * power, DT * catches[year, 1] * math.exp(f)
            terms[j, SHARE] = DT * math.exp(b + f)
            total += terms[j, SHARE]
            if step < STEPS - 1 or year < len(catches) - 1:
                k = _next(j, step)
                error = x[k] - b + rate * _box_cox(b, p, power)[0] + terms[j, FISHING] + variance / 2
                terms[j, ERROR] = error
                process += error * error
                walk += (x[k + 1] - f) ** 2
        seen = not math.isnan(catches[year, 0])
        terms[end, ERROR] = theta[CAPACITY] + math.log(total) - catches[year, 0] if seen else 0.0
        caught += terms[end, ERROR] ** 2
        for j in range(year * SLOTS, end, 2):
            terms[j, SHARE] *= 1 / total if seen else 0.0
    squares = process / variance + walk * math.exp(-2 * theta[SDF]) / DT + caught * math.exp(-2 * theta[SDC])
    for row in range(len(indices)):
        own = 2 * int(indices[row, 1])
        error = x[int(indices[row, 0])] + theta[Q + own] - indices[row, 2]
        squares += error * error * math.exp(-2 * theta[SDI + own])
    return (squares + ((x[0] - first[0]) / first[1]) ** 2 + ((x[1] - first[2]) / first[3]) ** 2) / 2


@inlined
def _weights(theta: Floats) -> tuple[float, float, float]:
    """The precisions of a step in b, a step in f, and a catch."""
    return math.exp(-2 * theta[SDB]) / DT, math.exp(-2 * theta[SDF]) / DT, math.exp(-2 * theta[SDC])


@subroutine
def _newton_system(
    x: Floats,
    multipliers: Floats,
    theta: Floats,
    catches: Floats,
    indices: Floats,
    first: Floats,
    far: Ints,
    terms: Floats,
    matrix: Floats,
    downhill: Floats,
) -> float:
    """Factorize the Hessian, and set minus the gradient. Returns ln det, or NaN unless positive definite.

    `multipliers` stand for precision times error in the second derivatives. Zeros give Gauss-Newton.
    """
    p = math.exp(theta[SHAPE]) - 1
    w, v, u = _weights(theta)
    for j in range(len(matrix)):
        matrix[j, 0] = matrix[j, 1] = matrix[j, 2] = matrix[j, 3] = downhill[j] = 0.0
    log_det, negative = 0.0, 0
    for year in range(len(catches)):
        end = year * SLOTS + SLOTS - 1
        outer = u - multipliers[end]
        matrix[end, 0] = -1 / outer
        log_det += math.log(abs(outer))
        negative += outer > 0
        for step in range(STEPS):
            j, share = year * SLOTS + 2 * step, terms[year * SLOTS + 2 * step, SHARE]
            matrix[j, 1] += multipliers[end] * share
            for i in range(j, j + 2):
                matrix[i, 0] += multipliers[end] * share
                matrix[i, place(i, end)] += share
                downhill[i] -= u * terms[end, ERROR] * share
            if step < STEPS - 1 or year < len(catches) - 1:
                k, by_b, by_f = _next(j, step), terms[j, CROWDING] - 1, terms[j, FISHING]
                matrix[j, 0] += w * by_b * by_b + multipliers[j] * p * terms[j, CROWDING]
                matrix[j, 1] += w * by_b * by_f
                matrix[j, k - j] += w * by_b
                matrix[j + 1, 0] += w * by_f * by_f + multipliers[j] * by_f + v
                matrix[j + 1, k - j - 1] += w * by_f
                matrix[j + 1, k - j] -= v
                matrix[k, 0] += w
                matrix[k + 1, 0] += v
                pull, drag = w * terms[j, ERROR], v * (x[k + 1] - x[j + 1])
                downhill[j] -= pull * by_b
                downhill[j + 1] -= pull * by_f - drag
                downhill[k] -= pull
                downhill[k + 1] -= drag
    for row in range(len(indices)):
        j, own = int(indices[row, 0]), 2 * int(indices[row, 1])
        precision = math.exp(-2 * theta[SDI + own])
        matrix[j, 0] += precision
        downhill[j] -= precision * (x[j] + theta[Q + own] - indices[row, 2])
    for j in range(2):
        matrix[j, 0] += 1 / first[2 * j + 1] ** 2
        downhill[j] -= (x[j] - first[2 * j]) / first[2 * j + 1] ** 2
    log_size, found = factorize(matrix, far)
    return log_det + log_size if found == negative else math.nan


@subroutine
def _aim_multipliers(step: Floats, theta: Floats, terms: Floats, years: int, aim: Floats) -> float:
    """Set `aim` to precision times the linearised errors after `step`. Returns the step's largest move."""
    w, _, u = _weights(theta)
    largest = 0.0
    for year in range(years):
        end = year * SLOTS + SLOTS - 1
        error, step[end] = terms[end, ERROR], 0.0
        for i in range(STEPS):
            j = year * SLOTS + 2 * i
            error += terms[j, SHARE] * (step[j] + step[j + 1])
            moved = (terms[j, CROWDING] - 1) * step[j] + terms[j, FISHING] * step[j + 1] + step[_next(j, i)]
            aim[j] = w * (terms[j, ERROR] + moved)
            largest = max(largest, max(abs(step[j]), abs(step[j + 1])))
        aim[end] = u * error
    return largest


@inner_kernel
def find_mode(
    x: Floats,
    multipliers: Floats,
    theta: Floats,
    catches: Floats,
    indices: Floats,
    first: Floats,
    far: Ints,
    terms: Floats,
    factors: Floats,
    precision: Floats,
    curved: bool,
    step: Floats,
    aim: Floats,
) -> float:
    """Move `x` to the mode, leaving its `terms` and the Hessian's `factors`. `step` and `aim` are workspace.

    The method is Newton's in primal-dual form, which converges as fast however small the variances are.
    Returns `_joint` plus half the ln det of the states' precision, or infinity on failure. If `curved`, that
    is the Hessian, and `precision` must be `factors`. Otherwise it is set to the factors of Gauss-Newton's.
    """
    joint, done = _joint(x, theta, catches, indices, first, terms), False
    for iteration in range(_MOST_ITERATIONS):
        log_det, exact = math.nan, True
        for attempt in range(3):
            log_det = _newton_system(
                x, multipliers, theta, catches, indices, first, far, terms, factors, step
            )
            if done or math.isfinite(log_det):
                break
            exact = False
            for j in range(len(x)):
                multipliers[j] *= 0.5 if attempt == 0 else 0.0
        if not math.isfinite(log_det + joint):
            break
        if done:
            if not curved:
                for j in range(len(x)):
                    aim[j] = 0.0
                log_det = _newton_system(x, aim, theta, catches, indices, first, far, terms, precision, step)
            return joint + log_det / 2
        solve(factors, far, step)
        size = _aim_multipliers(step, theta, terms, len(catches), aim)
        trusted = _TRUSTED_STEP if iteration < _TRUSTED_ITERATIONS else 10 * _TOLERANCE
        length, taken, before = min(1.0, _LONGEST_STEP / size), 0.0, joint
        for _ in range(30):
            for j in range(len(x)):
                x[j] += (length - taken) * step[j]
            joint, taken = _joint(x, theta, catches, indices, first, terms), length
            if joint < before or length * size <= trusted:
                break
            length /= 2
        for j in range(len(x)):
            multipliers[j] += taken * (aim[j] - multipliers[j])
        done = exact and size < _TOLERANCE
    return math.inf


@inner_kernel
def differentiate(
    x: Floats,
    theta: Floats,
    catches: Floats,
    indices: Floats,
    far: Ints,
    terms: Floats,
    factors: Floats,
    precision: Floats,
    curved: bool,
    inverse: Floats,
    mixed: Floats,
    by_state: Floats,
    gradient: Floats,
) -> None:
    """After `find_mode`, add up the derivatives of its value. The last four arguments start as zeros.

    `gradient` is by theta at fixed states, and `by_state` is the inverse Hessian times that by the states.
    `mixed` (theta, slots) has the second derivatives of `_joint`. The total is gradient - mixed @ by_state.
    The derivative of ln det is the trace of the inverse times that of the Hessian, term by term.
    """
    invert(precision, far, inverse)
    n, rate = math.exp(theta[SHAPE]), DT * math.exp(theta[FMSY] + theta[SHAPE])
    p = n - 1
    w, v, u = _weights(theta)
    for year in range(len(catches)):
        for step in range(STEPS if year < len(catches) - 1 else STEPS - 1):
            j = year * SLOTS + 2 * step
            k, crowding, by_f = _next(j, step), terms[j, CROWDING], terms[j, FISHING]
            by_b, bend, pull = crowding - 1, p * crowding, w * terms[j, ERROR]
            bb, ff, b_next, f_next = (
                inverse[j, 0],
                inverse[j + 1, 0],
                inverse[j, k - j],
                inverse[j + 1, k - j - 1],
            )
            # Covariances of the linearised error with b and f, its variance, and its mean curvature.
            with_b, with_f = (
                by_b * bb + by_f * inverse[j, 1] + b_next,
                by_b * inverse[j, 1] + by_f * ff + f_next,
            )
            spread = by_b * (with_b + b_next) + by_f * (with_f + f_next) + inverse[k, 0]
            curve, bent = curved * w * (bend * bb + by_f * ff) / 2, curved * pull / 2
            by_state[j] += w * with_b * bend + curve * by_b + bent * p * bend * bb
            by_state[j + 1] += (w * with_f + curve + bent * ff) * by_f
            by_state[k] += curve
            growth, growth_by_p = _box_cox(x[j], p, crowding / rate)
            for which in (FMSY, SHAPE, SDB):
                # The parameter's derivatives of the error, of `by_b` and of `bend`.
                error, slope, curvature = rate * growth, crowding, bend
                if which == SHAPE:
                    error += n * rate * growth_by_p
                    slope += n * crowding * x[j]
                    curvature += n * (crowding + bend * x[j])
                force = w * error
                if which == SDB:
                    error, slope, curvature, force = 1 / w, 0.0, 0.0, 1 - 2 * pull
                gradient[which] += (pull + curve) * error + w * with_b * slope + bent * bb * curvature
                mixed[which, j] += force * by_b + pull * slope
                mixed[which, j + 1] += force * by_f
                mixed[which, k] += force
            gradient[SDB] -= (pull + 2 * curve) * terms[j, ERROR] + w * spread
            change = x[k + 1] - x[j + 1]
            gradient[SDF] -= v * (change * change + ff + inverse[k + 1, 0] - 2 * inverse[j + 1, k - j])
            mixed[SDF, j + 1] += 2 * v * change
            mixed[SDF, k + 1] -= 2 * v * change
        if not math.isnan(catches[year, 0]):
            _differentiate_catch(year, u, curved, terms, inverse, mixed, by_state, gradient)
    for row in range(len(indices)):
        j, own = int(indices[row, 0]), 2 * int(indices[row, 1])
        weight, error = math.exp(-2 * theta[SDI + own]), x[j] + theta[Q + own] - indices[row, 2]
        gradient[Q + own] += weight * error
        gradient[SDI + own] -= weight * (error * error + inverse[j, 0])
        mixed[Q + own, j] += weight
        mixed[SDI + own, j] -= 2 * weight * error
    solve(factors, far, by_state)


@inlined
def _catch_moments(j: int, end: int, inverse: Floats) -> tuple[float, float]:
    """The variance of b + f at a step, and its entry of the inverse in the catch's row."""
    variance = inverse[j, 0] + 2 * inverse[j, 1] + inverse[j + 1, 0]
    return variance, inverse[j, place(j, end)] + inverse[j + 1, place(j + 1, end)]


@subroutine
def _differentiate_catch(
    year: int,
    u: float,
    curved: bool,
    terms: Floats,
    inverse: Floats,
    mixed: Floats,
    by_state: Floats,
    gradient: Floats,
) -> None:
    end = year * SLOTS + SLOTS - 1
    pull = u * terms[end, ERROR]
    bent = curved * pull
    spread = (inverse[end, 0] / (u - bent) + 1) / (u - bent)  # the variance of the linearised ln C
    mean_variance = mean_tie = 0.0
    for j in range(year * SLOTS, end, 2):
        variance, tie = _catch_moments(j, end, inverse)
        mean_variance += terms[j, SHARE] * variance
        mean_tie += terms[j, SHARE] * tie
    curve = curved * u * (mean_variance - spread) / 2
    gradient[CAPACITY] += pull + curve
    gradient[SDC] -= (pull + 2 * curve) * terms[end, ERROR] + u * spread
    for j in range(year * SLOTS, end, 2):
        variance, tie = _catch_moments(j, end, inverse)
        for i in range(j, j + 2):
            by_state[i] += terms[j, SHARE] * (bent * (variance - mean_variance) / 2 + tie - mean_tie + curve)
            mixed[CAPACITY, i] += u * terms[j, SHARE]
            mixed[SDC, i] -= 2 * pull * terms[j, SHARE]
