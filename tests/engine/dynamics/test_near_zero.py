"""Relative accuracy for every positive state. References: SciPy in logarithms, mpmath and closed forms."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

from engine.continuation.cycle_search import find_cycles
from engine.dynamics.fates import find_fate
from engine.dynamics.regions import regime_at
from engine.dynamics.results import Outcome
from engine.dynamics.trajectories import simulate
from tests.support.cases import case
from tests.support.systems import system

LN10 = math.log(10)


def positive(equations, parameters, time="continuous"):
    return system(equations, parameters, time, span=(0, 2), start=0.5)


def test_two_patches_come_back_together_from_a_deep_trough():
    run = simulate(case("two_patch_wrong_trajectory"), {}, {}, 1000, tolerance=1e-12)
    assert tuple(run.states[-1]) == pytest.approx((11.654124, 9.464089, 7.025890), rel=1e-6)
    assert run.log10_min[0] == pytest.approx(-37.098, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "values", "period"),
    [("two_patch_no_cycle", {}, 169.699393), ("ivlev_no_cycle", {"K": 20}, 84.744274)],
)
def test_a_cycle_through_a_deep_trough_is_found(name, values, period):
    found = find_cycles(case(name), values)
    assert [(cycle.period, cycle.stable) for cycle in found.cycles] == [
        (pytest.approx(period, rel=1e-7), True)
    ]


@pytest.mark.parametrize(
    ("capacity", "death", "period"),
    [(30.25, 0.4875, 274.016), (30.25, 0.51875, 324.775), (32.6875, 0.51875, 350.134)],
)
def test_deep_troughs_in_patches_are_not_chaos(capacity, death, period):
    model, values = case("two_patch_false_chaos"), {"K": capacity, "d": death}
    assert regime_at(model, values).outcomes == (Outcome("cycles"),)
    assert find_fate(model, values, {}).cycle.period == pytest.approx(period, abs=1e-3)


def test_stages_decline_together_far_below_the_smallest_float():
    model = case("stage_decline_wrong_log10")
    near, far = (simulate(model, {}, {}, time) for time in (300, 30_300))
    assert tuple(near.states[-1]) == pytest.approx((2.46677e-50, 6.92612e-51), rel=1e-5, abs=0)
    fall = 30_000 * (-2.9 + math.sqrt(4.25)) / 2 / LN10
    assert far.log10[-1] == pytest.approx(near.log10[-1] + fall, abs=1e-5)
    assert (far.status, far.extinct) == ("done", ())


def test_a_saturating_catch_keeps_its_digits():
    run = simulate(case("ivlev_wrong_trajectory"), {"K": 40}, {}, 1000, tolerance=1e-12)
    assert tuple(run.states[-1]) == pytest.approx((39.184577, 1.292635), rel=1e-6)
    assert run.log10_min[0] == pytest.approx(-39.437, abs=1e-3)


def test_a_parasitoid_recovers_from_below_the_rounding_of_one():
    run = simulate(case("parasitoid_false_extinction"), {"r": 1.075, "K": 12.5}, {"H": 25, "P": 25}, 2000)
    assert tuple(run.states[-1]) == pytest.approx((6.420481087, 2.614193133), rel=1e-8)
    assert (run.log10_min[1], run.extinct) == (pytest.approx(-17.34, abs=0.01), ())


def test_a_map_comes_back_from_below_the_smallest_float():
    ricker = positive({"x": "x*exp(r*(1 - x))"}, {"r": 2}, "discrete")
    run = simulate(ricker, {}, {"x": 1001}, 1000)
    assert run.log10[[1, 901], 0] * LN10 == pytest.approx(math.log(1001) + np.array([-2000, -200]), rel=1e-12)
    assert run.extinct == ()
    assert find_fate(ricker, {"r": 1.5}, {"x": 1001}).equilibrium.state == pytest.approx((1,))


def test_the_stages_of_a_map_decline_together():
    run = simulate(positive({"j": "f*a/(1 + a)", "a": "0.1*j + 0.1*a"}, {"f": 0.2}, "discrete"), {}, {}, 3000)
    assert run.log10[-1] - run.log10[-1001] == pytest.approx(1000 * math.log10(0.2), rel=1e-10)


def test_empty_stages_fill_from_the_one_before():
    chain = positive({"a": "-k*a", "b": "k*a - 2*b", "c": "2*b - 3*c"}, {"k": 1})
    run = simulate(chain, {}, {"a": 1, "b": 0, "c": 0}, 2)
    exact = expm(2 * np.array([[-1, 0, 0], [1, -2, 0], [0, 2, -3]]))[:, 0]
    assert run.states[-1] == pytest.approx(exact, rel=1e-8)
    assert run.extinct == ()


def test_a_state_that_a_quota_emptied_returns_when_it_is_fed_enough():
    # x = 0.375 - t + t^2 / 2 reaches zero at t = 0.5, and is (t - 1)^2 / 2 from t = 1.
    model = positive({"x": "clock - h", "clock": "1"}, {"h": 1})
    run = simulate(model, {}, {"x": 0.375, "clock": 0}, 3, tolerance=1e-12)
    assert (run.extinction_time, run.states[-1, 0]) == pytest.approx((0.5, 2), rel=1e-8)
    assert run.steps < 3000


def test_an_inflow_that_switches_on_lifts_a_state_from_any_depth():
    model = positive({"x": "max(0, clock - 1) - k*x", "clock": "1"}, {"k": 2000})
    run = simulate(model, {}, {"x": 1, "clock": 0}, 2)
    assert run.log10_min[0] == pytest.approx(-2000 / LN10, rel=1e-6)
    assert run.states[-1, 0] == pytest.approx(1 / 2000 - 1 / 2000**2, rel=1e-7)


@pytest.mark.parametrize(("h", "a"), [(0.02, 2), (0.1, 1.2), (0.25, 0.5)])
def test_a_quota_that_empties_the_stock_is_a_collapse(h, a):
    model, values = case("ratio_quota_undetermined"), {"h": h, "a": a}
    assert regime_at(model, values).outcomes == (Outcome("collapse", ("x", "y")),)
    assert find_fate(model, values, {}).extinction_time > 0


def test_a_predator_whose_capacity_is_its_prey_goes_with_it():
    model = positive({"x": "x*(1 - x) - x*y - h", "y": "y*(1 - y/x)"}, {"h": 0.3})
    assert find_fate(model, {}, {}).outcome == Outcome("collapse", ("x", "y"))
    assert simulate(model, {}, {}, 10).extinct == ("x", "y")


@pytest.mark.parametrize(
    ("time", "equation"),
    [("continuous", "atan(x + a) - atan(a) - 2*x"), ("discrete", "atan(x + a) - atan(a)")],
)
def test_a_cancellation_that_is_not_rewritten_is_reported(time, equation):
    model = positive({"x": equation}, {"a": 1}, time)
    assert simulate(model, {}, {}, 5).inaccurate == ()
    assert simulate(model, {}, {}, 100).inaccurate == ("x",)


def test_no_outcome_is_named_after_accuracy_was_lost():
    model = positive(
        {"H": "H*exp(1 - H/12 - 0.2*P)", "P": "H*(atan(P/2 + a) - atan(a))"}, {"a": 1}, "discrete"
    )
    assert find_fate(model, {}, {"H": 25, "P": 200}).reason == "accuracy-lost"
