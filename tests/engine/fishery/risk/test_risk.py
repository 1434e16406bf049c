"""Ensembles against known distributions, and the measures that compare scenarios."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from engine.budget import Budget
from engine.catalog import built_in
from engine.dynamics.trajectories import simulate
from engine.errors import InputError
from engine.fishery.outlook import compare, horizons
from engine.fishery.projection import project
from engine.fishery.risk import (
    JointDraws,
    Uncertainty,
    run_ensemble,
    uncertainty_from_table,
    usually_uncertain,
)
from tests.support.fisheries import RULE, SCHAEFER, STOCK_ONLY, case, own_model

CALM = Uncertainty(replicates=3, spread=0, noise=0, error=0)
LOGISTIC = own_model({"x": ("r*x*(1 - x/K)", 80)}, {"r": 0.5, "K": 100}, {"stock": "x", "capacity": "K"})


@pytest.mark.parametrize(
    "fishery",
    [
        case(),
        case(rule=RULE | {"rule_change": 0.05}, season={"closed": 0.3}, loss={"loss": 0.6, "from": 9}),
        case(built_in("competition")),
        case(built_in("cobb-douglas")),
        case(built_in("juvenile-adult"), quota={"quota": 0.02, "from": 5}, stage=1),
    ],
)
def test_with_no_chance_every_future_is_the_plain_run(fishery):
    ensemble, run = run_ensemble(fishery, 30, CALM), project(fishery, 30)
    for key, values in run.yearly.items():
        assert ensemble.yearly[key] == approx(np.tile(values, (3, 1)), abs=1e-4 * abs(values).max())
    if not fishery.policy:
        plain = simulate(fishery.model, fishery.parameters, {}, 30)
        assert ensemble.last_stock[:, -1] == approx(plain.states[-1, 0], rel=1e-5)


@pytest.mark.parametrize("parts", [1, 4, 24])
def test_noisy_exponential_growth_is_lognormal_whatever_the_step(parts):
    chance = replace(CALM, replicates=4000, noise=0.3)
    stock = run_ensemble(case(STOCK_ONLY), 10, chance, parts=parts).last_stock[:, -1]
    assert (
        stats.kstest(np.log(stock), stats.norm((-0.02 - 0.045) * 10, 0.3 * math.sqrt(10)).cdf).pvalue > 0.01
    )


@pytest.mark.parametrize("parts", [2, 4, 16])
def test_a_noisy_logistic_stock_has_its_gamma_distribution_whatever_the_step(parts):
    chance = replace(CALM, replicates=4000, noise=0.4)
    stock = run_ensemble(case(LOGISTIC), 20, chance, parts=parts).last_stock[:, -1]
    assert (
        stats.kstest(stock, stats.gamma(2 * 0.5 / 0.16 - 1, scale=100 * 0.16 / (2 * 0.5)).cdf).pvalue > 0.01
    )


def test_the_chance_of_ever_collapsing_is_that_of_a_first_passage():
    fishery, chance = (
        replace(case(STOCK_ONLY), threshold=0.05),
        replace(CALM, replicates=6000, noise=0.4, limit=0.05),
    )
    risk = compare([fishery], 25, 0, chance).outlooks[0].risk
    drift, width = -0.02 - 0.08, 0.4 * 5
    # Watching at intervals moves the barrier (Broadie, Glasserman and Kou 1997).
    barrier = math.log(0.1) - 0.5826 * 0.4 * math.sqrt(1 / 4)
    normal = stats.norm.cdf
    ever = normal((barrier - 25 * drift) / width)
    ever += math.exp(2 * drift * barrier / 0.16) * normal((barrier + 25 * drift) / width)
    assert risk.collapsed[-1] == approx(ever, abs=0.02)
    assert risk.below[-1] == approx(normal((math.log(0.1) - 24.5 * drift) / width), abs=0.02)
    assert risk.collapsed[-1] > risk.below.max() + 0.05


def test_scenarios_share_their_random_numbers():
    chance = Uncertainty(replicates=120)
    plain = run_ensemble(case(), 20, chance)
    late = run_ensemble(
        case(tax={"tax": 500, "from": 10}, rule=RULE | {"from": 10}), 30, replace(chance, replicates=70)
    )
    assert late.last_stock[:, :10] == approx(plain.last_stock[:70, :10], rel=1e-5)
    assert (run_ensemble(case(), 20, chance).last_stock == plain.last_stock).all()
    assert (run_ensemble(case(), 20, replace(chance, seed=2)).last_stock != plain.last_stock).all()


def test_a_rule_acts_on_an_estimate_with_error():
    fishery = case(start={"x": 9000, "E": 50_000}, rule=RULE | {"rule_trigger": 2000, "rule_rate": 0.1})
    estimates = (
        run_ensemble(fishery, 1, replace(CALM, replicates=3000, error=0.25)).yearly["catch"][:, 0] / 900
    )
    assert (estimates.mean(), estimates.std()) == approx((1, 0.25), abs=0.015)


def test_uncertain_parameters_move_the_limit_too():
    ensemble = run_ensemble(case(LOGISTIC), 60, replace(CALM, replicates=2000, spread=0.2, uncertain=("K",)))
    capacities = ensemble.last_stock[:, -1]
    assert (capacities.mean(), capacities.std()) == approx((100, 20), abs=1)
    assert ensemble.limits == approx(0.2 * capacities, rel=1e-5)
    assert usually_uncertain(built_in("cobb-douglas")) == ("r", "K", "q")
    assert uncertainty_from_table(SCHAEFER, {"uncertain": {"q": False, "p": True}}).uncertain == (
        "r",
        "K",
        "p",
    )


def test_a_fit_is_drawn_jointly():
    rows = ((0.5, 2.0, 1.5), (2.0, 0.5, 0.7))
    ensemble = run_ensemble(
        case(LOGISTIC), 2, replace(CALM, replicates=40, spread=0.3), JointDraws(("r", "K", "x"), rows)
    )
    expected = [100 * K / (1 + (100 * K / (80 * x) - 1) * math.exp(-r)) for r, K, x in rows]
    assert np.unique(ensemble.last_stock[:, -1].round(3)) == approx(sorted(expected), abs=1e-3)


def test_futures_that_fail_or_are_not_reached_are_owned_up_to():
    exploding = own_model({"x": ("a*x^2", 1)}, {"a": 0.1}, {"stock": "x"})
    ensemble = run_ensemble(case(exploding), 10, replace(CALM, replicates=100, spread=0.2))
    assert 20 < ensemble.failed == 100 - len(ensemble.last_stock) < 80
    assert project(case(exploding, changes={"a": 0.3}), 10).years_done == 3
    late = compare([case()], 10, 0.05, Uncertainty(), budget=Budget(0))
    assert (late.partial, late.outlooks[0].risk) == (True, None)


def test_the_measures_of_a_steady_fishery():
    steady = case(start={"x": 5000, "E": 1500}, tax={"tax": 800})
    result = compare([steady], 50, 0.05, CALM)
    assert result.horizons == ((0, 5), (5, 20), (20, 50))
    found = result.outlooks[0].measures
    for key, value in {
        "stock": 5000,
        "catch": 1500,
        "effort": 1500,
        "public": 1.2e6,
        "profit": 0,
        "risk": 0,
    }.items():
        assert found[key] == approx((value,) * 3, abs=1e-3)
    assert found["present_value"] == approx(
        [1.2e6 * (1 - math.exp(-0.05 * end)) / 0.05 for end in (5, 20, 50)]
    )
    assert all(first < end for years in range(5, 201) for first, end in horizons(years))


def test_a_quota_is_steadier_than_a_cap():
    result = compare(
        [case(quota={"quota": 600}), case(cap={"cap": 500})], 30, 0.05, Uncertainty(replicates=100)
    )
    quota, cap = (outlook.measures["catch_change"][-1] for outlook in result.outlooks)
    assert quota < 1e-6 < 0.03 < cap


@pytest.mark.parametrize(
    "table", [{"replicates": 10**6}, {"seed": -1}, {"noise": 2}, {"uncertain": {"z": True}}, {"x": 1}]
)
def test_bad_settings_are_refused(table):
    with pytest.raises(InputError):
        uncertainty_from_table(SCHAEFER, table)


def test_profit_is_discounted_as_it_accrues():
    closed = case(season={"closed": 0.3})
    assert project(closed, 50, 0.05).present_values.sum() == approx(11936197.609752629, rel=1e-7)
    outlook = compare([closed], 50, 0.05, Uncertainty(replicates=1, spread=0, noise=0)).outlooks[0]
    assert outlook.measures["present_value"][-1] == approx(11936197.609752629, rel=1e-7)
    assert outlook.spreads["present_value"][-1].median == approx(11936197.609752629, rel=1e-4)


def test_the_spread_of_the_futures_shows_a_collapse_that_the_run_without_chance_hides():
    doubtful = case(start={"x": 2500}, quota={"quota": 1100})
    outlook = compare([doubtful], 50, 0.05, Uncertainty(replicates=200)).outlooks[0]
    stock = outlook.spreads["stock"][-1]
    assert outlook.measures["stock"][-1] > 7000 and outlook.measures["collapse"][-1] > 0.5
    assert stock.low <= stock.median < 10 < 7000 < stock.high
    assert math.isnan(outlook.measures["catch_change"][-1])
