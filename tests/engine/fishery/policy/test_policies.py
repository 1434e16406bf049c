"""Levers as transformations of the model, and through the years."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from engine.catalog import built_in
from engine.continuation.diagram import equilibrium_diagram
from engine.dynamics.fates import find_fate
from engine.dynamics.regions import regime_at
from engine.dynamics.trajectories import simulate
from engine.errors import InputError
from engine.fishery.policy import SETTINGS, obstacle, policy_from_table, policy_to_table
from engine.fishery.projection import kobe_path, project
from engine.fishery.reference import reference_points
from engine.fishery.suggestions import best_stage, suggest
from engine.fishery.transform import left_out
from engine.model.evaluation import fishery_series
from engine.model.inputs import default_axis
from tests.support.fisheries import FOX, NO_EFFORT, RULE, SCHAEFER, STOCK_ONLY, YEARLY, case, managed

STAGED, GAUSE = built_in("juvenile-adult"), built_in("gause")
UNDER_QUOTA = 5000 * (1 + math.sqrt(1 - 1200 / 1500))


def spells(run, lever):
    return [(spell.effect, spell.first, spell.end) for spell in run.spells if spell.lever == lever]


@pytest.mark.parametrize(
    ("levers", "stock", "effort"),
    [
        ({"tax": {"tax": 500}}, 4000, 1800),
        ({"fee": {"fee": -400}}, 2000, 2400),
        ({"cap": {"cap": 900}}, 7000, 900),
        ({"cap": {"cap": 2900}}, 3000, 2100),
        ({"quota": {"quota": 1200}}, UNDER_QUOTA, 1200 / (2e-4 * UNDER_QUOTA)),
        ({"quota": {"quota": 1200, "taken": 0}}, UNDER_QUOTA, 2000),
        ({"rule": RULE}, 1e4 * 7 / 12, 0.25 * 1e4 * 7 / 12 / 0.6),
        ({"tax": {"tax": 500}, "cap": {"cap": 1500}}, 5000, 1500),
    ],
)
def test_the_transformed_model_and_the_years_agree_on_the_long_run(levers, stock, effort):
    model, parameters = managed(**levers)
    point = find_fate(model, parameters, {}).equilibrium
    assert point.stable
    assert point.state == approx((stock, effort), rel=1e-9)
    run = project(case(**levers), 200)
    assert run.states[-1] == approx((stock, effort), rel=1e-5)
    series = fishery_series(model, parameters, np.array(point.state))
    catch = 0.6 * stock * (1 - stock / 1e4)
    rent = 2000 * catch - 1200 * effort
    assert (series["catch"], run.yearly["catch"][-1]) == approx((catch, catch), rel=1e-5)
    assert run.yearly["profit"][-1] == approx(series["profit"], abs=50)
    assert run.yearly["profit"][-1] + run.yearly.get("public", [0])[-1] == approx(rent, abs=50)


def test_moving_a_lever_needs_no_new_code():
    low, high = (
        managed(tax={"tax": level}, quota={"quota": level, "from": level // 100})[0] for level in (100, 900)
    )
    assert low == high


def test_a_quota_just_above_msy_collapses_the_stock_at_a_fold():
    assert find_fate(*managed(quota={"quota": 1499}), {}).outcome.kind == "steady"
    model, parameters = managed(quota={"quota": 1501})
    assert find_fate(model, parameters, {}).outcome.kind == "collapse"
    diagram = equilibrium_diagram(model, parameters, default_axis(model, "Q"))
    (fold,) = [point for point in diagram.bifurcations if point.kind == "fold" and point.feasible]
    assert (fold.parameters["Q"], fold.state[0]) == approx((1500, 5000), rel=1e-7)
    run = project(case(quota={"quota": 1575}), 60)
    width = math.sqrt(75 * 1e4 / 0.6)
    emptied = 1e4 / 0.6 / width * (math.atan(3000 / width) + math.atan(5000 / width))
    assert emptied < run.collapse_time < emptied + 2
    assert run.yearly["catch"][: int(emptied) - 1] == approx(1575, rel=1e-8)
    assert [effect for effect, *_ in spells(run, "quota")] == ["binds", "short"]


def test_a_quota_that_is_only_a_limit_leaves_open_access_as_it_is():
    assert find_fate(*managed(quota={"quota": 1501, "taken": 0}), {}).equilibrium.state == approx(
        (3000, 2100)
    )


@pytest.mark.parametrize("name", ["gordon-schaefer", "competition", "cobb-douglas"])
def test_a_tax_above_the_price_sends_the_fleet_home(name):
    model = built_in(name)
    price = case(model).parameters["p"]
    run = project(case(model, {"x": 8000, "E": 100}, tax={"tax": 1.5 * price}), 150)
    assert run.years_done == 150
    assert run.yearly["effort"][-1] < 0.1
    assert (run.yearly["profit"] <= 1e-3).all()


@pytest.mark.parametrize("levers", [{"cap": {"cap": 0}}, {"quota": {"quota": 0}}, {"season": {"closed": 1}}])
def test_a_lever_at_its_end_closes_the_fishery(levers):
    assert find_fate(*managed(**levers), {}).outcome.kind == "fleet-leaves"
    assert project(case(**levers), 100).yearly["catch"] == approx(0, abs=1e-9)


def test_everything_that_changes_with_time_matches_a_plain_integration():
    levers = {
        "tax": {"tax": 200, "from": 3},
        "fee": {"fee": 100, "from": 6},
        "season": {"closed": 0.3, "from": 2},
        "creep": {"creep": 0.04, "from": 4},
        "seasons": {"price_swing": 0.3, "cost_swing": -0.2, "peak_month": 4, "from": 1},
        "demand": {"price_drop": 0.2, "landings": 1500, "from": 5},
        "loss": {"loss": 0.4, "from": 7},
    }

    def rates(t, state, year, is_open):
        x, effort = state[:2]
        catch = is_open * 2e-4 * 1.04 ** ((t - 4) * (year >= 4)) * effort * x
        wave = math.cos(2 * math.pi * (t - 3.5 / 12)) * (year >= 1)
        price = 2000 * (1 + 0.3 * wave) * (1 - 0.2 * (year >= 5) * catch / 1500) - 200 * (year >= 3)
        profit = price * catch - (1200 * (1 - 0.2 * wave) + 100 * (year >= 6)) * effort
        return [0.6 * x * (1 - x / 1e4) - catch, 1e-4 * profit, catch, profit]

    run, state = project(case(**levers), 10), np.array([8000.0, 500, 0, 0])
    for year in range(10):
        state = state * [0.6 if year == 7 else 1, 1, 0, 0]
        for span, is_open in (((year, year + 0.3), year < 2), ((year + 0.3, year + 1), True)):
            state = solve_ivp(rates, span, state, "DOP853", args=(year, is_open), rtol=1e-11, atol=1e-9).y[
                :, -1
            ]
        assert (run.yearly["catch"][year], run.yearly["profit"][year]) == approx(state[2:], rel=1e-6)
    assert run.states[-1] == approx(state[:2], rel=1e-7)
    assert left_out(SCHAEFER, case(**levers).policy) == ("start", "season", "creep", "seasons", "loss")


def test_before_its_first_year_a_policy_changes_nothing_even_in_a_deep_crash():
    model, start = built_in("competition"), {"x": 4000, "y": 5000, "E": 500}
    late = {"from": 60}
    run = project(case(model, start, quota={"quota": 50, **late}, cap={"cap": 100, **late}), 60)
    plain = simulate(model, {}, start, 60)
    assert np.log10(run.states[-1, :2]) == approx(plain.log10[-1, :2], abs=1e-4)
    assert run.collapse_time == approx(plain.collapse_time, abs=1 / 12)


def test_the_rule_is_a_hockey_stick_whose_changes_are_limited():
    free = project(case(start={"x": 1500, "E": 6000}, rule=RULE), 30)
    stock = free.states[:-1:12, 0]
    assert free.rule_catch == approx(0.25 * stock * np.clip((stock - 2000) / 2000, 0, 1))
    assert (free.yearly["catch"] <= free.rule_catch + 1e-6).all()
    assert free.yearly["catch"][0] == approx(0, abs=1e-9)
    slow = project(case(start={"x": 9500, "E": 3000}, rule=RULE | {"rule_change": 0.03}), 12)
    assert slow.rule_catch[1:6] / slow.rule_catch[:5] == approx(0.97)
    assert spells(slow, "rule")[1][:2] == ("slowed", 1)


def test_the_limit_on_change_yields_to_a_closure_and_can_be_waived_below_the_trigger():
    def cut(loss, waived):
        rule = RULE | {"rule_change": 0.1, "rule_waived": waived}
        allowed = project(case(rule=rule, loss={"loss": loss, "from": 20}), 22).rule_catch
        return allowed[20] / allowed[19]

    assert (cut(0.5, 0), cut(0.8, 0)) == (approx(0.9), 0)
    assert 0 < cut(0.5, 1) < 0.5


def test_a_rule_that_closes_the_fishery_leaves_no_false_collapse():
    for model, changes, levers in ((GAUSE, {"E": 3900}, {}), (SCHAEFER, {}, {"quota": {"quota": 1600}})):
        (outcome,) = regime_at(*managed(model, changes, rule=RULE, **levers)).outcomes
        assert outcome.kind == "steady"
    closed = managed(changes={"K": 1500}, rule=RULE, quota={"quota": 1600})
    assert find_fate(*closed, {}).outcome.kind == "fleet-leaves"


def test_the_tightest_limit_is_the_one_that_binds():
    levers = {
        "quota": {"quota": 1400, "taken": 0},
        "cap": {"cap": 600, "from": 20},
        "season": {"closed": 0.25},
    }
    run = project(case(**levers), 40)
    (_, _, reached), binding, idle = spells(run, "quota")
    assert (binding, idle) == (("binds", reached, 20), ("idle", 20, 40))
    assert run.yearly["catch"][reached - 1] < 1400
    assert run.yearly["catch"][reached + 1 : 20] == approx(1400)
    assert spells(run, "cap") == [("binds", 20, 40)]
    assert run.yearly["effort"][20:] == approx(595, abs=5)  # a few boats leave in each closure


def test_a_staged_stock_is_fished_at_the_chosen_stage():
    assert best_stage(reference_points(STAGED, {})) == 1
    for quota, outcome in ((0.0601, "steady"), (0.0603, "collapse")):
        fate = find_fate(*managed(STAGED, quota={"quota": quota}, stage=1), {"x": 0.4, "y": 0.14})
        assert fate.outcome.kind == outcome
    run = project(
        case(STAGED, {"x": 0.4, "y": 0.14}, {"h1": 0.01}, quota={"quota": 0.05, "from": 5}, stage=1), 10
    )
    assert run.yearly["catch"] == approx([0.01] * 5 + [0.05] * 5)


def test_a_fixed_effort_is_cut_by_a_cap_and_by_a_closure():
    run = project(case(GAUSE, cap={"cap": 400, "from": 2}, season={"closed": 0.5, "from": 4}), 6)
    assert run.yearly["effort"] == approx([500, 500, 400, 400, 200, 200])
    assert run.yearly["profit"] == approx(2000 * run.yearly["catch"] - 1200 * run.yearly["effort"])


@pytest.mark.parametrize("model", [FOX, YEARLY, NO_EFFORT, GAUSE, built_in("saturating-scaled")])
def test_catch_limits_hold_in_any_model(model):
    references = reference_points(model, {})
    quota, stock = 0.3 * references.points["msy"].catch, model.fishery.stock
    start = {stock: 0.9 * references.unfished}
    for taken in (0, 1):
        levers = {"quota": {"quota": quota, "taken": taken}}
        run = project(case(model, start, **levers), 200)
        assert run.yearly["catch"].max() <= quota * (1 + 1e-7)
        assert run.yearly["catch"][-1] == approx(quota)
        point = find_fate(*managed(model, **levers), start).equilibrium
        assert point.state == approx(run.states[-1], rel=2e-2)


@pytest.mark.parametrize("model", [YEARLY, NO_EFFORT, STOCK_ONLY, STAGED, GAUSE])
def test_every_lever_that_a_model_takes_runs_together_from_its_suggested_settings(model):
    plain, references = case(model), reference_points(model, {})
    start = {state.name: state.start for state in model.states}
    kinds = [kind for kind in SETTINGS if not obstacle(model, kind)]
    levers = {kind: suggest(model, plain.parameters, start, references, kind) for kind in kinds}
    run = project(case(model, **levers), 20)
    assert run.years_done == 20
    assert {spell.lever for spell in run.spells} == set(kinds)
    policy = policy_from_table(model, levers)
    assert policy_from_table(model, policy_to_table(policy)) == policy


def test_a_lever_that_a_model_cannot_take_has_a_reason():
    assert [obstacle(SCHAEFER, kind) for kind in SETTINGS if kind != "reserve"] == [None] * (
        len(SETTINGS) - 1
    )
    assert obstacle(GAUSE, "tax") == "fixed-effort"
    assert obstacle(built_in("saturating-scaled"), "tax") == "no-price"
    assert (obstacle(STAGED, "cap"), obstacle(YEARLY, "seasons")) == ("no-effort", "yearly-steps")
    assert obstacle(built_in("hopf"), "loss") == "no-roles"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([], "must be a table"),
        ({"ban": {}}, "Unknown key"),
        ({"tax": {}}, "missing"),
        ({"tax": {"tax": "5"}}, "must be a number"),
        ({"tax": {"tax": math.nan}}, "finite"),
        ({"tax": {"tax": 1, "from": 2.5}}, "whole number"),
        ({"cap": {"cap": -1}}, "at least 0"),
        ({"season": {"closed": 1.5}}, "from 0% to 100%"),
        ({"rule": RULE | {"rule_limit": 5000}}, "above the trigger"),
        ({"stage": 1}, "whole number"),
    ],
)
def test_a_bad_policy_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        policy_from_table(SCHAEFER, table)


def test_open_access_lies_in_the_red_quadrant():
    run = project(case(start={"x": 3000, "E": 2100}), 5)
    stock, fishing = kobe_path(run.yearly["stock"], run.yearly["catch"], 5000, 1500)
    assert (stock, fishing) == (approx(0.6), approx(1.4))
