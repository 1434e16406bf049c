"""Fit a surplus-production model in continuous time, with noise in the stock, the catches and each index.

The model is that of SPiCT (Pedersen and Berg 2017), and `statespace/kernels.py` states it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.errors import InputError
from engine.fishery.fitting.series import Series
from engine.fishery.fitting.statespace import verdict
from engine.fishery.fitting.statespace.diagnostics import Checks, run_checks, signal
from engine.fishery.fitting.statespace.estimates import Estimates, estimates_of, joint_draws
from engine.fishery.fitting.statespace.likelihood import Likelihood, Observations
from engine.fishery.fitting.statespace.mixture import Mixture, mixture_around
from engine.fishery.fitting.statespace.posterior import Posterior
from engine.fishery.fitting.statespace.priors import Assumptions, Prior, priors_for
from engine.fishery.fitting.statespace.search import find_optima
from engine.fishery.fitting.verdict import Concern

PEELS = 5
MOST_PEELS = 20


@dataclass(frozen=True)
class StateSpaceFit:
    """Estimates with their uncertainty, the checks that they met, and the reasons to doubt them.

    `nll` includes the priors. `signal` is as in `diagnostics`. `checks` is None unless the search converged
    and they were run to the end. `draws` (see `joint_draws`) is None for an unreliable fit.
    """

    series: Series
    assumptions: Assumptions
    priors: tuple[Prior, ...]
    estimates: Estimates
    nll: float
    converged: bool
    signal: float
    checks: Checks | None
    concerns: tuple[Concern, ...]
    draws: Mapping[str, Floats] | None

    @property
    def reliable(self) -> bool:
        return not any(concern.fatal for concern in self.concerns)


@np.errstate(all="ignore")  # A search that failed ends anywhere, and its figures overflow or are NaN.
def fit_state_space(
    series: Series,
    assumptions: Assumptions | None = None,
    *,
    peels: int = PEELS,
    check: bool = True,
    budget: Budget | None = None,
) -> StateSpaceFit:
    """`peels` is how many of the last years are left out in turn. Without `check` the verdict is unearned."""
    assumptions, budget = assumptions or Assumptions(), budget or Budget()
    if isinstance(peels, bool) or not isinstance(peels, int) or not 0 <= peels <= MOST_PEELS:
        raise InputError(
            "{name} must be a whole number from {low} to {high}.",
            field="retro",
            name="retro",
            low=0,
            high=MOST_PEELS,
        )
    priors = priors_for(series, assumptions)
    likelihood = Likelihood(Observations.of(series, closures=not priors.spict), priors)
    best, *others = (Posterior(likelihood, each) for each in find_optima(likelihood, budget.portion(0, 0.5)))
    converged = best.optimum.covariance is not None
    mixture = mixture_around(best, budget) if converged and not priors.spict else Mixture.of_one(best)
    estimates = estimates_of(best, mixture)
    gain, checks = signal(likelihood, best.mode), None
    if budget.spent:
        concerns = [Concern("out-of-time", True)]
    elif not converged:
        concerns = [Concern("not-converged", True)]
    else:
        checks = run_checks(best, peels, budget.portion(0.5, 1)) if check else None
        rivals = [(estimates_of(each), each.mode.nll - best.mode.nll) for each in others]
        concerns = [
            *verdict.about_data(series, estimates, gain),
            *verdict.about_estimates(estimates),
            *verdict.about_rivals(estimates, rivals),
            *verdict.about_checks(series, assumptions, estimates, checks),
        ]
    return StateSpaceFit(
        series=series,
        assumptions=assumptions,
        priors=priors.shown,
        estimates=estimates,
        nll=best.mode.nll,
        converged=converged,
        signal=gain,
        checks=checks,
        concerns=tuple(sorted(concerns, key=lambda concern: not concern.fatal)),
        draws=None if any(concern.fatal for concern in concerns) else joint_draws(mixture),
    )
