"""Estimates with their uncertainty: the normal approximation to the parameters and the states together."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.fishery.fitting.statespace.kernels import CAPACITY, FMSY, SDB, SHAPE, SLOTS, STEPS
from engine.fishery.fitting.statespace.likelihood import Likelihood, Mode, slot_of
from engine.fishery.fitting.statespace.search import Optimum

REFERENCES = ("msy", "bmsy", "fmsy", "r")
_DIFFERENCE = 1e-6


def log_references(theta: Floats, *, stochastic: bool) -> Mapping[str, Floats]:
    """The logarithms of REFERENCES, for `theta` along the last axis. NaN where there is no such point.

    The `stochastic` ones are corrected for process noise (Bordet and Rivest 2014), as SPiCT does for any n.
    """
    fmsy, n, variance = np.exp(theta[..., FMSY]), np.exp(theta[..., SHAPE]), np.exp(2 * theta[..., SDB])
    with np.errstate(all="ignore"):
        log_n = theta[..., SHAPE]
        bmsy = np.exp(theta[..., CAPACITY] - np.where(log_n == 0, 1.0, log_n / np.expm1(log_n)))
        noise = variance * stochastic
        values = (
            fmsy * bmsy * (1 - n * noise / (2 * fmsy * (2 - fmsy))),
            bmsy * (1 - (1 + fmsy * (n - 2) / 2) * noise / (fmsy * (2 - fmsy) ** 2)),
            fmsy - (n - 1) * (1 - fmsy) * noise / (2 - fmsy) ** 2,
            fmsy * n,
        )
        return {name: np.log(value) for name, value in zip(REFERENCES, values, strict=True)}


@dataclass(frozen=True)
class Linear:
    """A quantity to first order: its value, and its slopes by the free unknowns with the states following."""

    value: Floats
    slopes: Floats

    def __add__(self, other: "Linear") -> "Linear":
        return Linear(self.value + other.value, self.slopes + other.slopes)

    def __sub__(self, other: "Linear") -> "Linear":
        return Linear(self.value - other.value, self.slopes - other.slopes)


@dataclass(frozen=True)
class Posterior:
    """Logarithms throughout. Without a strict minimum the variances are NaN."""

    likelihood: Likelihood
    optimum: Optimum

    @property
    def mode(self) -> Mode:
        return self.optimum.mode

    @cached_property
    def covariance(self) -> Floats:
        size = np.count_nonzero(self.likelihood.priors.free)
        return np.full((size, size), np.nan) if self.optimum.covariance is None else self.optimum.covariance

    @cached_property
    def _sensitivity(self) -> Floats:
        return self.likelihood.sensitivity(self.mode).T

    @cached_property
    def _state_variances(self) -> Floats:
        return self.likelihood.variances(self.mode)

    @cached_property
    def references(self) -> Mapping[str, Linear]:
        priors, theta = self.likelihood.priors, self.mode.theta
        steps = _DIFFERENCE * np.diag(self.mode.stretch)[priors.free]
        at, up, down = (log_references(theta + d, stochastic=priors.spict) for d in (0, steps, -steps))
        return {name: Linear(at[name], (up[name] - down[name]) / (2 * _DIFFERENCE)) for name in REFERENCES}

    def parameter(self, which: int) -> Linear:
        return Linear(self.mode.theta[which], np.diag(self.mode.stretch)[which, self.likelihood.priors.free])

    def state(self, slots: Ints) -> Linear:
        return Linear(self.mode.states[slots], self._sensitivity[slots])

    def stock(self, slots: Ints) -> Linear:
        return self.state(slots) + self.parameter(CAPACITY)

    def variance(self, quantity: Linear, slots: Ints | None = None) -> Floats:
        """`slots` are those of the state that is a term of the quantity, if one is."""
        own = 0.0 if slots is None else self._state_variances[slots]
        return np.sum(quantity.slopes @ self.covariance * quantity.slopes, axis=-1) + own

    def from_priors(self, quantity: Linear, slot: Ints | None = None) -> float:
        """The share of a quantity's variance that is the priors' own, as opposed to the data's."""
        priors, pull = self.likelihood.priors, self.covariance @ quantity.slopes
        with_start = float(self._sensitivity[0] @ pull) + (0.0 if slot is None else self._ties(0)[slot])
        scores = np.append(
            priors.weights[:, priors.free] @ pull / priors.normals[:, 1], with_start / priors.first[1]
        )
        variance = float(self.variance(quantity, slot))
        return min(float(scores @ scores) / variance, 1.0) if variance else 1.0

    def _ties(self, slot: int) -> Floats:
        weights = np.zeros_like(self.mode.states)
        weights[slot] = 1
        return self.likelihood.covariances(self.mode, weights)

    def sample(self, slots: Ints, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Joint draws of theta and of the states at `slots`."""
        priors = self.likelihood.priors

        def normal(covariance: Floats) -> Floats:
            return random.multivariate_normal(np.zeros(len(covariance)), covariance, count, "ignore")

        moves = normal(self.covariance)
        unknowns = np.tile(self.mode.unknowns, (len(moves), 1))
        unknowns[:, priors.free] += moves
        own = normal(np.array([self._ties(slot)[slots] for slot in slots]))
        states = self.mode.states[slots] + moves @ self._sensitivity[slots].T + own
        return np.log(priors.floors + np.exp(unknowns)), states

    def yearly_status(self, years: int) -> tuple[Floats, Floats]:
        """The means of B/BMSY and of F/FMSY in each of the first years. These are no logarithms."""
        slots, at = slot_of(np.arange(STEPS * years).reshape(years, STEPS)), self.references
        stock = np.exp(self.mode.states[slots] + self.mode.theta[CAPACITY] - at["bmsy"].value)
        fishing = np.exp(self.mode.states[slots + 1] - at["fmsy"].value) * self.fished(slots)
        return stock.mean(axis=1), fishing.mean(axis=1)

    def fished(self, slots: Ints) -> Floats:
        """0 where the fishery was closed, and 1 elsewhere."""
        return self.likelihood.data.catches[slots // SLOTS, 1]
