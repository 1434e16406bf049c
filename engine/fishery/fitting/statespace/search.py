"""The search for the best parameters: BFGS from several starts, finished by Newton's method."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.fishery.fitting.statespace.kernels import CAPACITY, FMSY, SDB, SDC, SDF, SDI, SHAPE, STEPS, Q
from engine.fishery.fitting.statespace.likelihood import Likelihood, Mode, slot_of

# FMSY, MSY over the mean catch, the mean B/K, n, and the noise in the stock, the catch and the indices.
_STARTS = (
    (0.2, 1.1, 0.5, 2.0, 0.2, 0.2, 0.2),
    (0.06, 1.0, 0.5, 2.0, 0.05, 0.1, 0.2),
    (0.5, 1.5, 0.7, 2.0, 0.1, 0.1, 0.2),
    (0.25, 2.0, 0.2, 2.0, 0.1, 0.1, 0.2),
)
# SPiCT's priors put no floor under the noises, and so allow more optima.
_QUIET_STARTS = ((0.3, 1.2, 0.5, 2.0, 0.02, 0.2, 0.4), (0.15, 1.3, 0.7, 2.0, 0.01, 0.3, 0.01))
_MOST_ITERATIONS = 300
_LONGEST_STEP = 1.0
_GAIN = 1e-7  # The search ends when a step promises to lower the objective by less.
_CONVERGED_GAIN, _ROUGH_GAIN = 1e-4, 1e-2
_FLAT = 1e-8  # a curvature
_DIFFERENCE = 1e-4
_SMALLEST_NOISE = 1e-5  # Below it rounding swamps the gradient.
_SAME_NLL, _SAME_PLACE = 0.01, 0.05
_MOST_FAILURES = 10  # Many mean that it is heading for a singular Hessian of the states.


@dataclass(frozen=True)
class Optimum:
    """`covariance` is of the free unknowns. It is None unless the search converged on a strict minimum."""

    mode: Mode
    covariance: Floats | None


def find_optima(likelihood: Likelihood, budget: Budget) -> list[Optimum]:
    """Where the starts led, each place once: the converged first, and of those the best first."""
    ends: list[Mode] = []
    starts = list(_starts(likelihood))
    for count, start in enumerate(starts, 1):
        ends.append(descend(likelihood, start, budget, known=ends))
        budget.report(count / (len(starts) + 1))
    distinct: list[Mode] = []
    for end in sorted(ends, key=lambda mode: mode.nll):
        if not distinct or distinct[-1].nll + _SAME_NLL < end.nll < math.inf:
            distinct.append(end)
    optima = [finish(likelihood, end, budget) for end in distinct]
    return sorted(optima, key=lambda optimum: (optimum.covariance is None, optimum.mode.nll))


def refit(likelihood: Likelihood, near: Optimum, budget: Budget) -> Optimum:
    """The optimum of a slightly different likelihood."""
    start = likelihood.mode(near.mode.unknowns, near.mode)
    return finish(likelihood, descend(likelihood, start, budget, near.covariance), budget)


def rough_refit(likelihood: Likelihood, near: Optimum, budget: Budget) -> Optimum:
    """`refit` in a third of the time, and good to about a tenth of a standard error."""
    start = likelihood.mode(near.mode.unknowns, near.mode)
    mode = descend(likelihood, start, budget, near.covariance, gain=_ROUGH_GAIN)
    hessian = None if _is_lost(mode) else _hessian(likelihood, mode, central=False)
    strict = hessian is not None and np.linalg.eigvalsh(hessian)[0] > _FLAT
    return Optimum(mode, np.linalg.inv(hessian).astype(float) if hessian is not None and strict else None)


def _starts(likelihood: Likelihood) -> Iterator[Mode]:
    data, priors = likelihood.data, likelihood.priors
    steps = np.arange(STEPS * len(data.catches))
    known = np.flatnonzero(~np.isnan(data.catches[:, 0]))
    log_catch = np.interp(steps / STEPS, known + 0.5, data.catches[known, 0])
    which = data.indices[:, 1].astype(int)
    levels = np.bincount(which, data.indices[:, 2]) / np.bincount(which)
    for fmsy, surplus, depletion, shape, sdb, sdc, sdi in _STARTS + _QUIET_STARTS * priors.spict:
        unknowns = np.zeros(len(priors.free))
        unknowns[[FMSY, SHAPE, SDB, SDF, SDC]] = np.log(
            [fmsy, max(shape - priors.floors[SHAPE], 0.3), sdb, 0.2, sdc]
        )
        unknowns[CAPACITY] = math.log(2 * surplus * np.exp(log_catch).mean() / fmsy)
        unknowns[Q::2], unknowns[SDI::2] = levels - math.log(depletion), math.log(sdi)
        states = np.zeros(data.size)
        states[slot_of(steps)] = math.log(depletion)
        states[slot_of(steps) + 1] = log_catch - unknowns[CAPACITY] - math.log(depletion)
        yield likelihood.mode(np.where(priors.free, unknowns, priors.fixed), states)


def _moved(likelihood: Likelihood, mode: Mode, step: Floats) -> Mode:
    unknowns = mode.unknowns.copy()
    unknowns[likelihood.priors.free] += step
    return likelihood.mode(unknowns, mode)


def descend(
    likelihood: Likelihood,
    mode: Mode,
    budget: Budget,
    inverse: Floats | None = None,
    known: Sequence[Mode] = (),
    gain: float = _GAIN,
) -> Mode:
    """BFGS, from a guess at the `inverse` Hessian. On coming close to a `known` end, it returns that one.

    SciPy's would not do: each trial must start from the states of the last accepted point, and may fail.
    """
    gradient, failures = likelihood.gradient(mode), 0
    inverse = 0.05 * np.eye(len(gradient)) if inverse is None else inverse
    for _ in range(_MOST_ITERATIONS):
        direction = -inverse @ gradient
        if not -direction @ gradient > gain or budget.spent or _is_lost(mode):
            break
        for end in known:
            if end.nll <= mode.nll and np.abs(end.unknowns - mode.unknowns).max() < _SAME_PLACE:
                return end
        found, failed = _line_search(likelihood, mode, gradient, direction)
        if found is None or (failures := failures + failed) > _MOST_FAILURES:
            break
        step, change = (found[0].unknowns - mode.unknowns)[likelihood.priors.free], found[1] - gradient
        mode, gradient = found
        if (curvature := step @ change) > 0:
            turn = np.eye(len(step)) - np.outer(step, change) / curvature
            inverse = turn @ inverse @ turn.T + np.outer(step, step) / curvature
    return mode


def _is_lost(mode: Mode) -> bool:
    """Whether the states have no mode, or a noise has run to zero."""
    least = min(mode.theta[SDB : SDC + 1].min(), mode.theta[SDI::2].min())
    return not math.isfinite(mode.nll) or least < math.log(_SMALLEST_NOISE)


def _line_search(
    likelihood: Likelihood, mode: Mode, gradient: Floats, direction: Floats
) -> tuple[tuple[Mode, Floats] | None, int]:
    """A lower point with its gradient, by Wolfe's conditions, and how many trials found no mode."""
    slope, longest = float(gradient @ direction), _LONGEST_STEP / float(np.abs(direction).max())
    length, found, shortened, failed = min(1.0, longest), None, False, 0
    for _ in range(12):
        trial = _moved(likelihood, mode, length * direction)
        failed += not math.isfinite(trial.nll)
        if trial.nll <= mode.nll + 1e-4 * length * slope:
            found = trial, likelihood.gradient(trial)
            if shortened or length == longest or found[1] @ direction > 0.9 * slope:
                break
            length = min(3 * length, longest)
        elif found:
            break
        else:
            excess = trial.nll - mode.nll - length * slope
            length, shortened = length * max(-slope * length / (2 * excess), 0.2), True
    return found, failed


def finish(likelihood: Likelihood, mode: Mode, budget: Budget) -> Optimum:
    """Check by the Hessian that this is a minimum, and go on if the Hessian shows a way further down."""
    for _ in range(3):
        if _is_lost(mode) or (hessian := _hessian(likelihood, mode)) is None:
            break
        curvatures, axes = np.linalg.eigh(hessian)
        inverse = (axes / np.maximum(np.abs(curvatures), _FLAT)) @ axes.T
        gradient = likelihood.gradient(mode)
        if curvatures[0] > _FLAT and gradient @ inverse @ gradient < _CONVERGED_GAIN:
            return Optimum(mode, inverse)
        before, mode = mode, descend(likelihood, mode, budget, inverse)
        if mode is before:
            break
    return Optimum(mode, None)


def _hessian(likelihood: Likelihood, mode: Mode, central: bool = True) -> Floats | None:
    """By differences of the exact gradient."""
    rows, here = [], likelihood.gradient(mode)
    for step in (_DIFFERENCE if central else _DIFFERENCE / 20) * np.eye(len(here)):
        sides = [_moved(likelihood, mode, side * step) for side in ((1, -1) if central else (1,))]
        if not all(math.isfinite(each.nll) for each in sides):
            return None
        up, down = [*map(likelihood.gradient, sides), here][:2]
        rows.append((up - down) / (len(sides) * step.max()))
    hessian = np.array(rows)
    return (hessian + hessian.T) / 2 if np.isfinite(hessian).all() else None
