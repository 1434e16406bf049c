"""Random fisheries with a known truth, for testing and measuring the fit."""

import math

import numpy as np

from engine.fishery.fitting import Series, simulate_series

CAPACITY = 10_000


def random_stock(seed, *, depleted):
    """A stock fished down and then less, 20 to 45 years, with 5 to 30% noise. Returns it with its r."""
    random = np.random.default_rng([seed, depleted])
    r, years = np.exp(random.uniform(np.log(0.15), np.log(0.8))), random.integers(20, 46)
    of_fmsy = [
        random.uniform(0.1, 0.6),
        random.uniform(1.2, 2),
        random.uniform(0.4, 1.2),
        random.uniform(0.6, 1.4),
    ]
    rates = np.interp(np.linspace(0, 1, years), [0, 0.45, 0.7, 1], of_fmsy) * r / 2
    series = simulate_series(
        r=r,
        capacity=CAPACITY,
        q=1e-3,
        sigma=random.uniform(0.05, 0.3),
        harvest_rates=rates * random.lognormal(0, 0.1, years),
        seed=seed,
        start=random.uniform(0.3, 0.8) if depleted else 1.0,
    )
    return series, r


def noisy_stock(seed, *, shape=None, years=None):
    """A stock with noise in its growth, its catches and its index, and the true values by name.

    It shares no code with the fit, takes finer steps, and is fished by a plan and not by a random walk.
    """
    random, steps = np.random.default_rng([seed, 2]), 48
    years, n = years or int(random.integers(20, 51)), shape or random.uniform(1.1, 3)
    fmsy = np.exp(random.uniform(np.log(0.075), np.log(0.4)))
    process, index, catch = random.uniform([0.05, 0.1, 0.02], [0.2, 0.35, 0.15])
    plan = random.uniform([0.1, 1.2, 0.4, 0.6], [0.6, 2, 1.2, 1.4])
    times = np.arange(years * steps) / steps
    fishing = fmsy * np.interp(times / years, [0, 0.45, 0.7, 1], plan)
    fishing *= np.exp(np.interp(times, np.arange(years + 1), random.normal(0, 0.15, years + 1)))
    shares = [random.uniform(0.3, 1)]
    for rate, shock in zip(fishing, random.normal(0, process / math.sqrt(steps), len(times)), strict=True):
        share = shares[-1]
        growth = -fmsy * math.log(share) if n == 1 else fmsy * n / (n - 1) * (1 - share ** (n - 1))
        shares.append(share * math.exp((growth - rate - process**2 / 2) / steps + shock))
    stock = CAPACITY * np.array(shares[:-1])
    catches = (fishing * stock).reshape(years, steps).mean(axis=1) * random.lognormal(0, catch, years)
    seen = np.append(1e-3 * stock[::steps] * random.lognormal(0, index, years), np.nan)
    bmsy, last = CAPACITY * (1 / math.e if n == 1 else n ** (1 / (1 - n))), -steps // 16
    truth = {"msy": fmsy * bmsy, "b_bmsy": stock[last] / bmsy, "f_fmsy": fishing[last] / fmsy}
    truth |= {"K": CAPACITY, "r": fmsy * n, "n": n, "process_noise": process}
    return Series(1970, catches, seen[None, :], ("cpue",)), truth
