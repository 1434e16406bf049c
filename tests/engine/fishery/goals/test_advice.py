"""Levels that meet a goal, against closed forms and fresh random numbers."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from bionomic.wording.advice import advice_text
from bionomic.wording.verdict import Voice
from engine.budget import Budget
from engine.catalog import built_in
from engine.errors import InputError
from engine.fishery.advice import advise, cost_of_waiting
from engine.fishery.goals.goal import Goal, goal_from_table, levers_for
from engine.fishery.risk import Uncertainty, run_ensemble
from engine.fishery.roles import msy_factors
from engine.fishery.strategies import strategy_matrix, trade_offs, undominated
from tests.support.fisheries import SCHAEFER, STOCK_ONLY, case, own_model

CALM, FEW = Uncertainty(noise=0, spread=0, error=0), Uncertainty(replicates=100)
LOW, OVERFISHED = {"x": 2500}, {"x": 3000, "E": 2100}  # the second is open access at rest
REBUILD = Goal("rebuild", "quota", 10)


def years_to_bmsy(stock, quota):
    gap = 5000 * math.sqrt(1 - quota / 1500)
    return math.atanh((5000 - stock) / gap) / (0.6e-4 * gap)


def test_the_quota_that_rebuilds_without_chance():
    found = advise(case(start=LOW), REBUILD, 50, CALM)
    assert (found.finding, found.chance, found.level_range) == ("met", 1, None)
    assert found.level == found.safe_level == approx(1061.6173641832338, rel=1e-4)


def test_under_noise_it_is_within_its_sampling_error_and_holds_for_fresh_numbers():
    noisy = Uncertainty(replicates=600, noise=0.15, spread=0)
    found = advise(case(start=LOW), REBUILD, 50, noisy)
    assert found.level_range[0] == found.safe_level < 866 < found.level_range[1] < 1.06 * found.safe_level
    assert 0.8 <= found.chance < 0.805 and found.chance_error == approx(0.032, abs=0.001)
    applied = case(start=LOW, quota={"quota": found.safe_level})
    assert (
        run_ensemble(applied, 10, replace(noisy, seed=7, replicates=3000)).last_stock[:, -1] >= 5000
    ).mean() > 0.8


@pytest.mark.parametrize("lever", levers_for(SCHAEFER))
def test_each_lever_is_just_strict_enough(lever):
    found = advise(case(start=OVERFISHED), replace(REBUILD, lever=lever), 50, CALM)
    setting = next(iter(found.entry))
    ruled = case(start=OVERFISHED, **{lever: {**found.entry, setting: found.level}})
    assert run_ensemble(ruled, 10, replace(CALM, replicates=1)).last_stock[0, -1] == approx(5000.5, abs=0.5)


def test_a_near_goal_on_a_large_stock_allows_more_than_the_slider():
    assert advise(case(), replace(REBUILD, year=1), 50, CALM).level > 4000


def test_a_lever_may_meet_the_goal_only_in_a_narrow_window():
    # Too little of this catch lets the stock's enemy thrive, and too much is too much.
    equation = "r*x*(1 - x/K) - E*x - 0.4*x*exp(-(E/0.15)^2)"
    roles = {"stock": "x", "effort": "E", "catch": "E*x", "capacity": "K"}
    model = own_model({"x": (equation, 50)}, {"r": 1, "K": 100, "E": 0.9}, roles)
    chance = replace(CALM, limit=0.7262 / 0.6)  # unfished, the stock is 60

    def room(effort):
        return 1 - effort - 0.4 * math.exp(-((effort / 0.15) ** 2)) - 0.7262

    found = advise(case(model), Goal("risk", "cap", 30), 50, chance)
    assert room(0) < 0 and found.level == approx(brentq(room, 0.225, 0.5), rel=1e-3)


def test_the_largest_catch_value_and_fleet_within_a_risk():
    def best(kind, **start):
        return advise(case(start=start), Goal(kind, "cap"), 200, replace(CALM, limit=0.4), discount=0.0)

    assert best("catch", x=5000, E=1500).level == approx(1500, rel=0.02)
    assert best("value", x=6500, E=1050).level == approx(1050, rel=0.02)
    assert best("fleet", x=5000, E=1500).level == approx(1800, rel=1e-3)


def test_the_tax_that_ends_the_losses():
    found = advise(case(), Goal("losses", "tax"), 50, CALM)
    yearly = run_ensemble(case(tax={"tax": found.level}), 50, replace(CALM, replicates=1)).yearly
    assert found.level > 0 and (yearly["profit"] + yearly["public"]).min() == approx(0, abs=200)


def test_a_goal_out_of_reach_gets_the_earliest_year_and_no_number():
    found = advise(case(start={"x": 200}), replace(REBUILD, year=3), 50, CALM)
    assert (found.finding, found.level) == ("not-met", None)
    assert found.earliest_year == math.ceil(math.log(49) / 0.6)
    assert advise(case(), REBUILD, 50, FEW, budget=Budget(0)).finding == "unfinished"
    assert advise(case(changes={"c": 2600}), Goal("risk", "tax"), 50, FEW).finding == "met-anyway"


def test_advice_that_meets_its_goal_and_then_collapses_the_stock_says_so():
    found = advise(case(), replace(REBUILD, year=2), 50, CALM)
    assert found.level > 1500 and found.collapse == 1
    assert "the chance of collapse is still 100%" in advice_text(found, "t", Voice(SCHAEFER))


def test_pressures_reach_the_advice():
    slower = advise(case(start=LOW, productivity={"growth_fall": 0.2}), REBUILD, 50, CALM).level
    assert slower == approx(advise(case(start=LOW, changes={"r": 0.48}), REBUILD, 50, CALM).level, rel=1e-4)
    overrun = advise(case(start=LOW, overrun={"overrun": 0.25}), REBUILD, 50, CALM).level
    assert overrun == approx(1061.6173641832338 / 1.25, rel=1e-4)


def test_waiting_leaves_fewer_years_to_rebuild_in():
    found = cost_of_waiting(case(start=OVERFISHED), REBUILD, 50, CALM)
    for wait in found.waits:
        exact = brentq(lambda quota, years=10 - wait.years: years_to_bmsy(3000, quota) - years, 0, 1259.99)
        assert wait.level == approx(exact, rel=1e-3)
    assert found.last_year == math.floor(10 - years_to_bmsy(3000, 0))


def test_the_kobe_matrix_without_chance():
    found = strategy_matrix(case(start=LOW), REBUILD, 50, CALM, near=1000)
    assert 10 in found.years and len(found.levels) > 7
    for row, quota in enumerate(found.levels):
        rebuilt = years_to_bmsy(2500, quota) if quota < 1125 else math.inf
        assert found.stock[row].tolist() == [year >= rebuilt for year in found.years]
    assert (found.both == found.stock * found.fishing).all() and (found.fishing > found.stock).any()


def test_each_future_has_its_own_reference_points():
    stock, catch = msy_factors(SCHAEFER, {}, {"r": np.array([0.3, 0.6]), "K": np.array([10_000, 12_000])})
    assert (stock.tolist(), catch.tolist()) == (approx([1, 1.2]), approx([0.5, 1.2]))


def test_no_choice_beats_one_that_is_marked_as_unbeaten():
    found = trade_offs(case(built_in("gause")), 20, Uncertainty(replicates=30))
    assert {each.lever for each in found.choices} == {"", "cap", "quota", "season", "rule"}
    assert len({each.entry["rule_trigger"] for each in found.choices if each.lever == "rule"}) == 3
    front = undominated(found.choices, "catch")
    for each in found.choices:
        beaten = any(o.risk <= each.risk and o.catch >= each.catch for o in front if o is not each)
        assert beaten != any(each is o for o in front)


@pytest.mark.parametrize(
    ("model", "table", "cause"),
    [
        (SCHAEFER, {"kind": "rebuild", "year": 0}, "whole number from 1"),
        (SCHAEFER, {"kind": "rebuild", "chance": 80}, "from 1% to 99%"),
        (SCHAEFER, {"kind": "profit"}, "The goals are"),
        (built_in("gause"), {"kind": "risk", "lever": "tax"}, "cannot take the lever"),
        (built_in("juvenile-adult"), {"kind": "value"}, "does not declare"),
        (STOCK_ONLY, {"kind": "risk"}, "cannot take the lever"),
    ],
)
def test_a_goal_that_cannot_be_taken_is_refused_by_its_cause(model, table, cause):
    with pytest.raises(InputError, match=cause):
        goal_from_table(model, table)
