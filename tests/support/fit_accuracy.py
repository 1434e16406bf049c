"""How good the state-space fit is. `make fits` prints every part, and `ARGS="spict real"` some."""

import sys
from collections import Counter
from dataclasses import replace

import numpy as np

from engine.fishery.fitting import Assumptions, fit_state_space
from tests.support.fishery_data import real_stock, stock_notes
from tests.support.simulated_stocks import noisy_stock

SPICT_SHAPES = {"default": "free", "schaefer": "schaefer"}
COVERED = ("msy", "b_bmsy", "f_fmsy", "K", "r", "n", "process_noise")


def is_reference(result):
    return (
        all(result.get(key) for key in ("converged", "pd_hessian", "finite_sd")) and result["sdb"][0] > 1e-4
    )


def against_spict(name, shape, result):
    """ "same", "lower" (an objective below SPiCT's) or "worse"."""
    fit = fit_state_space(real_stock(name), Assumptions(SPICT_SHAPES[shape], "spict"), check=False)
    msy, status = fit.estimates.values["msy"], fit.estimates.values["b_bmsy"]
    if abs(msy / result["MSY"][0] - 1) < 0.01 and abs(status / result["B_BMSY"][0] - 1) < 0.02:
        return "same"
    return "lower" if fit.nll < result["objective"] - 0.001 else "worse"


def shuffled(series, seed):
    random, indices = np.random.default_rng(seed), series.indices.copy()
    for row in indices:
        row[~np.isnan(row)] = random.permutation(row[~np.isnan(row)])
    return replace(series, indices=indices)


def coverage(seeds, shape=None, fitted_as="free", check=False):
    """By quantity, whether the interval held the truth in each simulated stock. Also the fits."""
    held, fits = {name: [] for name in COVERED}, []
    for seed in seeds:
        series, truth = noisy_stock(seed, shape=shape)
        fits.append(fit_state_space(series, Assumptions(fitted_as), check=check))
        for name in COVERED:
            held[name].append(fits[-1].converged and truth[name] in fits[-1].estimates.intervals[name])
    return {name: np.array(each) for name, each in held.items()}, fits


def _share(flags):
    return f"{sum(flags)} of {len(flags)} ({np.mean(flags):.1%})"


def _concerns(fits):
    counts = Counter(each.code + " (fatal)" * each.fatal for fit in fits for each in fit.concerns)
    return ", ".join(f"{code} {count}" for code, count in counts.most_common())


def spict():
    cases = [(name, *each) for name, results in stock_notes("spict").items() for each in results.items()]
    outcomes = {case[:2]: against_spict(*case) for case in cases if is_reference(case[2])}
    print("Against SPiCT's valid fits:", dict(Counter(outcomes.values())))
    print("  not the same:", {case: each for case, each in outcomes.items() if each != "same"})


def real():
    sources = stock_notes("sources")
    fits = {name: fit_state_space(real_stock(name)) for name in sources}
    print("Reliable:", _share([fit.reliable for fit in fits.values()]))
    print("  with no concern at all:", _share([not fit.concerns for fit in fits.values()]))
    print("  concerns:", _concerns(fits.values()))
    observed = [fit for name, fit in fits.items() if sources[name]["index_kind"] == "observed" and fit.checks]
    casts = [(fit, each) for fit in observed for each in fit.checks.hindcasts]
    held = np.array([each.low <= each.observed <= each.high for _, each in casts])
    last = np.array([each.year == len(fit.series.catch) - 1 for fit, each in casts])
    print(f"Left-out index values held: last year {_share(held[last])}, last five {_share(held)}")
    for key, quantity in (("B_BMSY", "b_bmsy"), ("F_FMSY", "f_fmsy")):
        pairs = []
        for name, fit in fits.items():
            official, course = sources[name]["official"] or {}, getattr(fit.estimates, quantity)
            if fit.reliable and official.get(key):
                k = min(official["year"] - fit.series.first_year, len(course.values) - 1)
                side = (official[key] > 1) == (course.values[k] > 1)
                pairs.append((course.low[k] <= official[key] <= course.high[k], side))
        inside, same_side = zip(*pairs, strict=True)
        print(f"Official {key}: in the interval {_share(inside)}, on the same side of 1 {_share(same_side)}")


def noise():
    stocks = list(map(real_stock, stock_notes("sources")))
    fits = [
        fit_state_space(shuffled(each, [k, turn]), check=False)
        for k, each in enumerate(stocks)
        for turn in range(3)
    ]
    print("Reliable with the index shuffled, before the checks:", _share([fit.reliable for fit in fits]))


def simulated(rows=((None, "free"), (2, "free"), (2, "schaefer"), (1, "fox"))):
    print(f"| True n | Shape | {' | '.join(COVERED)} | Reliable | MSY, of those |")
    for shape, fitted_as in rows:
        held, fits = coverage(range(200), shape, fitted_as, check=shape is None)
        reliable = np.array([fit.reliable for fit in fits])
        shares = [*(each.mean() for each in held.values()), reliable.mean(), held["msy"][reliable].mean()]
        print(
            f"| {shape or '1.1 to 3'} | {fitted_as} | {' | '.join(f'{each:.1%}' for each in shares)} |",
            flush=True,
        )
        if shape is None:
            print("  concerns:", _concerns(fits))


if __name__ == "__main__":
    for part in (spict, real, noise, simulated):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
