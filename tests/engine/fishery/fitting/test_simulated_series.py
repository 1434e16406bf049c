from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import differential_evolution

from engine.budget import Budget
from engine.errors import InputError
from engine.fishery.fitting import Series, example_series, fit_schaefer, kobe_ratios, simulate_series
from tests.support.simulated_stocks import CAPACITY, random_stock

TWO_WAY = np.interp(np.arange(35), [0, 14, 24, 34], [0.02, 0.36, 0.1, 0.2])


def stock(**changes):
    settings = {"r": 0.4, "capacity": 5000, "q": 0.01, "sigma": 0.1, "harvest_rates": TWO_WAY, "seed": 3}
    return simulate_series(**settings | changes)


def codes(series, start="auto"):
    return {concern.code for concern in fit_schaefer(series, start=start).concerns}


def plain_nll(series, r, capacity, first):
    """The likelihood as defined, sharing no code with the product. Takes arrays of candidates."""
    biomass = [first]
    with np.errstate(all="ignore"):
        for catch in series.catch:
            biomass.append(biomass[-1] + r * biomass[-1] * (1 - biomass[-1] / capacity) - catch)
        alive = np.all(np.array(biomass) > 1e-6 * capacity, axis=0)
        logs = np.log(np.where(alive, biomass, 1.0))
    squares = 0
    for index in series.indices:
        seen = ~np.isnan(index)
        squares += np.var(np.log(index[seen]) - logs[seen].T, axis=-1) * seen.sum()
    count = series.observations
    return np.where(alive, count / 2 * (np.log(2 * np.pi * squares / count) + 1), 1e6)


@pytest.mark.parametrize("start", [1.0, 0.4])
def test_exact_data_give_back_the_truth(start):
    found = fit_schaefer(stock(sigma=0, start=start), start="free").estimate
    assert (found.r, found.K, found.B0, *found.q) == pytest.approx((0.4, 5000, 5000 * start, 0.01), rel=1e-6)


def test_a_knife_edged_stock_is_found():
    """Forty years far below Bmsy: K must be right to ten digits, or the stock crashes or recovers."""
    rates = np.interp(np.arange(50), [0, 6, 49], [0.1, 0.68, 0.72]) * (1 + 0.1 * np.sin(np.arange(50)))
    found = fit_schaefer(stock(r=0.9, sigma=0.02, harvest_rates=rates), start="unfished").estimate
    assert found.converged
    assert found.msy == pytest.approx(0.9 * 5000 / 4, rel=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_no_independent_search_beats_the_fit(seed):
    series, _ = random_stock(seed, depleted=seed % 2)
    series.indices[0, np.random.default_rng(seed).random(len(series.years)) < 0.25] = np.nan
    found = fit_schaefer(series, start="free").estimate
    rival = differential_evolution(
        lambda x: plain_nll(series, np.exp(x[0]), np.exp(x[1]), np.exp(x[1] + x[2])),
        np.log([(1e-3, 2), (series.catch.max(), 1e3 * series.catch.max()), (0.01, 3)]),
        vectorized=True, updating="deferred", popsize=40, tol=1e-9, maxiter=400, polish=False, rng=seed,
    )  # fmt: skip
    assert found.nll == pytest.approx(plain_nll(series, found.r, found.K, found.B0), abs=1e-7)
    assert found.nll <= rival.fun + 1e-6


@pytest.mark.sweep
def test_intervals_cover_the_truth_about_as_often_as_they_claim():
    covered = []
    for seed in range(100):
        series, r = random_stock(seed, depleted=False)
        intervals = fit_schaefer(series, start="unfished", budget=Budget(0)).intervals
        covered.append(
            (r * CAPACITY / 4 in intervals["msy"], r in intervals["r"], CAPACITY in intervals["K"])
        )
    assert np.all((np.mean(covered, axis=0) >= 0.89) & (np.mean(covered, axis=0) <= 0.99))


def test_each_index_has_its_own_catchability_and_may_have_gaps():
    first, second = stock(sigma=0.03), stock(sigma=0.03, q=7.0, seed=4)
    indices = np.vstack([first.indices, second.indices])
    indices[0, 20:], indices[1, :12], indices[1, 15::3] = np.nan, np.nan, np.nan
    series = replace(first, indices=indices, index_names=("old", "new"))
    found = fit_schaefer(series).estimate
    assert (*found.q, found.msy) == pytest.approx((0.01, 7.0, 500), rel=0.1)
    assert found.nll == pytest.approx(plain_nll(series, found.r, found.K, found.B0), abs=1e-8)


def test_units_do_not_matter():
    series = stock()
    plain = fit_schaefer(series).estimate
    scaled = fit_schaefer(replace(series, catch=series.catch * 1e9, indices=series.indices * 1e-12)).estimate
    assert (scaled.nll, scaled.r, scaled.K / 1e9) == pytest.approx((plain.nll, plain.r, plain.K), rel=1e-6)


def test_draws_keep_the_trade_off_between_r_and_k_and_agree_with_the_profile():
    fit = fit_schaefer(stock())
    draws, interval = fit.draws, fit.intervals["msy"]
    assert np.corrcoef(np.log(draws.r), np.log(draws.K))[0, 1] < -0.9
    low, high = np.quantile(draws.r * draws.K / 4, [0.025, 0.975])
    assert high - low == pytest.approx(interval.high - interval.low, rel=0.25)
    assert draws.biomass.min() > 0


def test_a_spent_budget_is_reported():
    assert "few-replicates" in {concern.code for concern in fit_schaefer(stock(), budget=Budget(0)).concerns}


def test_kobe_ratios_are_one_at_msy():
    stock_ratio, fishing_ratio = kobe_ratios(
        np.array([500.0, 500.0]), 0.4, 5000.0, np.array([2500, 1250, 900])
    )
    assert (stock_ratio.tolist(), fishing_ratio.tolist()) == ([1, 0.5], [1, 2])


def test_the_example_is_sound():
    fit = fit_schaefer(example_series())
    assert fit.concerns == ()
    assert 1350 in fit.intervals["msy"]


@pytest.mark.parametrize("seed", range(5))
def test_an_index_without_contrast_is_unreliable(seed):
    assert not fit_schaefer(stock(harvest_rates=np.full(30, 0.002), seed=seed)).reliable


def test_a_wrongly_assumed_unfished_start_is_called_out():
    assert "start-rejected" in codes(stock(start=0.3), "unfished")
    assert fit_schaefer(stock(start=0.3)).estimate.start == "free"


def test_concerns_name_what_is_wrong_with_the_data():
    series = stock()
    years = np.arange(36)
    assert "residual-runs" in codes(
        replace(series, indices=series.indices * np.exp(0.3 * np.sin(years / 1.5)))
    )
    assert "one-way-trip" in codes(stock(sigma=0.03, harvest_rates=np.linspace(0.02, 0.35, 30)))
    assert "short-series" in codes(stock(harvest_rates=TWO_WAY[:12]))
    assert "noisy" in codes(stock(sigma=0.55))
    assert "low-contrast" in codes(stock(sigma=0.01, harvest_rates=TWO_WAY / 4))
    drifting = np.vstack([series.indices, stock(seed=9).indices * np.exp(0.03 * years)])
    assert "index-disagrees" in codes(replace(series, indices=drifting, index_names=("a", "b")))


@pytest.mark.parametrize("seed", range(25))
def test_any_series_gives_a_fit_or_a_clear_error(seed):
    random = np.random.default_rng(seed)
    years = random.integers(3, 40)
    catch = random.lognormal(0, random.choice([0, 1, 8]), years) * (random.random(years) > 0.2)
    index = random.lognormal(0, random.choice([0, 0.3, 10]), (1, years + 1))
    index[0, random.random(years + 1) < 0.3] = np.nan
    try:
        fit = fit_schaefer(Series(2000, catch, index, ("noise",)))
    except InputError as error:
        assert "index values" in str(error)
    else:
        assert np.isfinite([fit.estimate.nll, fit.estimate.msy]).all()
        assert fit.estimate.biomass.min() > 0
        assert fit.concerns
