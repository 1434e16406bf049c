"""The marginal likelihood of the parameters, with the states integrated out by Laplace's approximation."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.fishery.fitting.series import Series
from engine.fishery.fitting.statespace import band, kernels
from engine.fishery.fitting.statespace.kernels import CAPACITY, DT, SDB, SDC, SDF, SDI, SLOTS, STEPS, Q
from engine.fishery.fitting.statespace.priors import Priors

_HALF_LOG_TAU = math.log(2 * math.pi) / 2


def slot_of(step: Ints | int) -> Ints:
    """Where b is kept at a step since the start. f follows it."""
    return np.asarray(2 * step + step // STEPS)


@dataclass(frozen=True)
class Observations:
    """`catches` and `indices` as `kernels` has them. The states run through a year beyond the catches."""

    catches: Floats
    indices: Floats

    @staticmethod
    def of(series: Series, *, closures: bool) -> "Observations":
        """With `closures` a catch of zero means no fishing. Without, it is taken as unknown."""
        catch = np.append(series.catch, np.nan)
        which, years = np.nonzero(~np.isnan(series.indices))
        within = 0.0 if series.timing is None else series.timing[which, years]
        steps = STEPS * years + np.clip(np.round(STEPS * within), 0, STEPS - 1).astype(np.int64)
        return Observations(
            np.column_stack([np.log(np.where(catch > 0, catch, np.nan)), (catch != 0) | (not closures)]),
            np.column_stack([slot_of(steps), which, np.log(series.indices[which, years])]),
        )

    @property
    def index_years(self) -> Ints:
        return self.indices[:, 0].astype(np.int64) // SLOTS

    def until(self, catch_years: int, index_years: int) -> "Observations":
        """Only the first years of each kind of data, with states through a year beyond both."""
        catches = self.catches[: max(catch_years, index_years) + 1].copy()
        catches[catch_years:, 0] = np.nan
        return Observations(catches, self.indices[self.index_years < index_years])

    @cached_property
    def far(self) -> Ints:
        slots = np.arange(SLOTS * len(self.catches), dtype=np.int64)
        return np.maximum(slots // SLOTS * SLOTS + SLOTS - 1, slots + 3)

    @property
    def size(self) -> int:
        return SLOTS * len(self.catches) + band.SPARE


@dataclass(frozen=True)
class Mode:
    """The likeliest states for some parameters, and the objective there, which is infinite if none was found.

    `theta` is as in `kernels`, and `stretch` is its derivative by the unknowns.
    """

    unknowns: Floats
    theta: Floats
    stretch: Floats
    nll: float
    states: Floats
    multipliers: Floats
    terms: Floats
    factors: Floats
    precision: Floats


@dataclass(frozen=True)
class Likelihood:
    """Minus the log of the data's density and the priors', with every constant.

    SPiCT takes the determinant of the exact Hessian. Where years without an index allow two histories, that
    can fall to zero, and the search runs into the hole. So with the default priors it is Gauss-Newton's
    Hessian, which lacks only terms whose mean is zero, and is never singular.
    """

    data: Observations
    priors: Priors

    def observing(self, data: Observations) -> "Likelihood":
        return replace(self, data=data)

    def without_unseen_indices(self) -> "Likelihood":
        """Nothing estimates the parameters of an index that has no values, so they are held."""
        free = self.priors.free.copy()
        free[Q:] &= np.repeat(self._counts[SDI::2] > 0, 2)
        return replace(self, priors=replace(self.priors, free=free))

    @cached_property
    def _counts(self) -> Floats:
        """How many normal densities have each parameter as their standard deviation."""
        counts = np.zeros(len(self.priors.free))
        counts[[SDB, SDF]] = STEPS * len(self.data.catches) - 1
        counts[SDC] = np.count_nonzero(~np.isnan(self.data.catches[:, 0]))
        np.add.at(counts, SDI + 2 * self.data.indices[:, 1].astype(int), 1)
        return counts

    @cached_property
    def _constant(self) -> float:
        # Each state's density has a 2π, which cancels against Laplace's.
        steps, seen = self._counts[SDB], self._counts[SDC:].sum()
        return float(steps * math.log(DT) + seen * _HALF_LOG_TAU + np.log(self.priors.first[1::2]).sum())

    def mode(self, unknowns: Floats, near: Mode | Floats) -> Mode:
        """Search from another mode, which may be of a longer series, or from a guess at the states."""
        data, size = self.data, self.data.size
        excess = np.exp(unknowns)
        values = self.priors.floors + excess
        theta = np.log(values)
        states, multipliers, step, aim = np.zeros((4, size))
        states[: -band.SPARE] = (near.states if isinstance(near, Mode) else near)[: size - band.SPARE]
        if isinstance(near, Mode):
            multipliers[:] = near.multipliers[:size]
        terms, factors = np.zeros((2, size, 4))
        precision = factors if self.priors.spict else np.zeros_like(factors)
        nll = kernels.find_mode(
            states, multipliers, theta, data.catches, data.indices, self.priors.first, data.far,
            terms, factors, precision, self.priors.spict, step, aim,
        )  # fmt: skip
        nll += self._constant + float(self._counts @ theta) + self.priors.penalty(unknowns)[0]
        return Mode(unknowns, theta, excess / values, nll, states, multipliers, terms, factors, precision)

    def gradient(self, mode: Mode) -> Floats:
        """By the free unknowns. It is exact, and follows the mode as that moves."""
        total = self._derivatives(mode)[0] * mode.stretch + self.priors.penalty(mode.unknowns)[1]
        return total[self.priors.free]

    def sensitivity(self, mode: Mode) -> Floats:
        """Shape (free unknowns, slots): how the mode's states move with the unknowns."""
        rows = -(self._derivatives(mode)[1] * mode.stretch[:, None])[self.priors.free]
        for row in rows:
            band.solve(mode.factors, self.data.far, row)
        return rows

    def covariances(self, mode: Mode, weights: Floats) -> Floats:
        """Of each state with a weighted sum of the states, were the parameters known."""
        found = weights.copy()
        band.solve(mode.precision, self.data.far, found)
        return found

    def variances(self, mode: Mode) -> Floats:
        """Of each state, were the parameters known."""
        inverse = np.zeros_like(mode.factors)
        band.invert(mode.precision, self.data.far, inverse)
        return inverse[:, 0]

    def catch_in(self, mode: Mode, year: int) -> tuple[float, float]:
        """The logarithm of a year's true catch and its variance, were the parameters known."""
        slots, weights = slot_of(STEPS * year + np.arange(STEPS)), np.zeros_like(mode.states)
        rates = np.exp(mode.states[slots] + mode.states[slots + 1])
        weights[slots] = weights[slots + 1] = rates / rates.sum()
        variance = np.sum(weights * self.covariances(mode, weights))
        return float(mode.theta[CAPACITY] + np.log(DT * rates.sum())), float(variance)

    def _derivatives(self, mode: Mode) -> tuple[Floats, Floats]:
        data = self.data
        inverse, by_state = np.zeros_like(mode.factors), np.zeros(data.size)
        mixed, gradient = np.zeros((len(mode.theta), data.size)), self._counts.copy()
        kernels.differentiate(
            mode.states, mode.theta, data.catches, data.indices, data.far, mode.terms, mode.factors,
            mode.precision, self.priors.spict, inverse, mixed, by_state, gradient,
        )  # fmt: skip
        return gradient - np.einsum("ij,j->i", mixed, by_state), mixed  # BLAS would wake its threads
