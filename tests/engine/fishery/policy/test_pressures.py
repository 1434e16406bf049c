"""The pressures on a fishery, against plain integration and closed forms."""

import dataclasses
import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from engine.catalog import built_in
from engine.dynamics.fates import find_fate
from engine.errors import InputError
from engine.fishery.projection import project
from engine.fishery.reference import reference_points
from engine.fishery.risk import Uncertainty, run_ensemble
from engine.fishery.transform import last_change, left_out, varies_in_time
from tests.support.fisheries import FOX, NO_EFFORT, RULE, SCHAEFER, YEARLY, case, managed, own_model

STAGED = built_in("juvenile-adult")
FIFTH = {"growth_fall": 0.2}
BAD = {"bad_fall": 0.6, "bad_length": 2, "from": 3}


def test_the_pressures_together_match_a_plain_integration():
    levers = {
        "quota": {"quota": 1100, "taken": 0},
        "overrun": {"overrun": 0.25, "from": 4},
        "productivity": {"growth_fall": 0.3, "fall_years": 4, "from": 2},
        "bad_years": BAD | {"bad_every": 5},
        "price": {"price_change": 0.2, "from": 1},
        "cost": {"cost_change": 0.4, "from": 6},
        "scarcity": {"price_rise": 0.3, "usual_stock": 0.6, "from": 5},
    }

    def rates(t, state, year):
        x, effort = state[:2]
        r = 0.6 * np.interp(t, [2, 6], [1, 0.7]) * (0.4 if year in (3, 4, 8, 9, 13) else 1)
        catch = min(2e-4 * effort * x, 1375 if year >= 4 else 1100)
        price = (2400 if year >= 1 else 2000) * (1.3 ** math.log2(6000 / x) if year >= 5 else 1)
        profit = price * catch - (1680 if year >= 6 else 1200) * effort
        return [r * x * (1 - x / 1e4) - catch, 1e-4 * profit, catch, profit]

    run, state = project(case(**levers), 14), np.array([8000.0, 500, 0, 0])
    for year in range(14):
        span, start = (year, year + 1), state * [1, 1, 0, 0]
        state = solve_ivp(rates, span, start, "DOP853", args=(year,), rtol=1e-11, atol=1e-9).y[:, -1]
        assert run.yearly["catch"][year] == approx(state[2], rel=1e-6)
        assert run.yearly["profit"][year] == approx(state[3], abs=3)
    assert run.states[-1] == approx(state[:2], rel=1e-6)
    bad = [(spell.first, spell.end) for spell in run.spells if spell.lever == "bad_years"]
    assert bad == [(3, 5), (8, 10), (13, 14)]


@pytest.mark.parametrize(
    ("levers", "stock", "r"),
    [
        ({"productivity": FIFTH | {"fall_years": 10}}, 3000, 0.48),
        ({"price": {"price_change": 0.5}, "cost": {"cost_change": 0.2}}, 2400, 0.6),
        # The price is 2000 √(5000/x), so a day earns 0.4 √(5000 x).
        ({"scarcity": {"price_rise": math.sqrt(2) - 1}}, 1800, 0.6),
        ({"quota": {"quota": 1000}, "overrun": {"overrun": 0.26}}, 7000, 0.6),
    ],
)
def test_a_lasting_pressure_is_in_the_long_run_model(levers, stock, r):
    steady = (stock, r * (1 - stock / 1e4) / 2e-4)
    assert find_fate(*managed(**levers), {}).equilibrium.state == approx(steady, rel=1e-9)
    assert project(case(start={"x": 1.05 * stock, "E": steady[1]}, **levers), 200).states[-1] == approx(
        steady, rel=1e-5
    )


@pytest.mark.parametrize("model", [FOX, YEARLY, NO_EFFORT])
def test_without_a_growth_role_the_stocks_natural_change_is_cut(model):
    slower = {"r": 0.8 * case(model).parameters["r"]}
    run = project(case(model, productivity=FIFTH), 10)
    assert run.states == approx(project(case(model, changes=slower), 10).states, rel=1e-7)


def test_a_stock_in_stages_loses_recruits():
    values = case(STAGED).parameters
    fewer = {"f1": 0.9 * values["f1"], "f2": 0.9 * values["f2"], "h1": 0.001}
    run = project(case(STAGED, changes={"h1": 0.001}, productivity={"growth_fall": 0.1}), 10)
    assert run.states == approx(project(case(STAGED, changes=fewer), 10).states)


def test_lasting_pressures_move_the_reference_points():
    policy = case(productivity=FIFTH, price={"price_change": 2}, bad_years=BAD).policy
    points = reference_points(SCHAEFER, {}, policy=policy).points
    assert (points["msy"].catch, points["mey"].stock, points["open_access"].stock) == approx(
        (1200, 5500, 1000)
    )
    assert points["msy"].tax == approx(6000 - 1200)


def test_a_delayed_rule_acts_on_an_old_survey():
    levers = {"rule": RULE, "delay": {"lag": 3, "from": 2}, "loss": {"loss": 0.6, "from": 6}}
    run = project(case(**levers), 14)
    seen = run.states[:-1:12, 0][[0, 1, 0, *range(11)]]
    assert run.rule_catch == approx(0.25 * seen * np.clip((seen - 2000) / 2000, 0, 1))
    assert run.rule_catch[9] < 0.5 * run.rule_catch[8]


def test_the_futures_meet_the_same_bad_years():
    bad, calm = case(bad_years=BAD), Uncertainty(replicates=2, spread=0, noise=0)
    assert run_ensemble(bad, 10, calm).yearly["stock"][1] == approx(
        project(bad, 10).yearly["stock"], rel=1e-5
    )


@pytest.mark.parametrize("persistence", [0, 0.7])
def test_persistence_correlates_the_years_and_keeps_their_spread(persistence):
    adrift = own_model({"x": ("g*x", 1)}, {"g": 0}, {"stock": "x"})
    futures = case(adrift, bad_years={"bad_fall": 0, "persistence": persistence})
    stock = run_ensemble(futures, 20, Uncertainty(replicates=500, spread=0, noise=0.1)).last_stock
    luck = np.diff(np.log(stock))
    assert luck.std() == approx(0.1, rel=0.04)
    assert np.corrcoef(luck[:, 1:].ravel(), luck[:, :-1].ravel())[0, 1] == approx(persistence, abs=0.03)


@pytest.mark.parametrize(
    ("levers", "missed", "last", "varies"),
    [
        ({}, (), 0, False),
        ({"productivity": FIFTH}, (), 1, False),
        ({"productivity": FIFTH | {"fall_years": 30, "from": 5}}, ("start", "trend"), 35, False),
        ({"bad_years": BAD}, ("bad_years",), 5, False),
        ({"bad_years": BAD | {"bad_every": 9}}, ("bad_years",), 5, True),
        ({"delay": {"lag": 2}}, (), 1, False),
        ({"delay": {"lag": 2}, "rule": RULE}, ("rule", "delay"), 1, True),
    ],
)
def test_what_the_long_run_model_leaves_out(levers, missed, last, varies):
    policy = case(**levers).policy
    assert (left_out(SCHAEFER, policy), last_change(policy)) == (missed, last)
    assert varies_in_time(SCHAEFER, policy) is varies


def test_a_reserve_is_held_to_the_models_own_limits():
    model = built_in("marine-reserve")
    narrow = [dataclasses.replace(p, below=0.5) if p.name == "m" else p for p in model.parameters]
    with pytest.raises(InputError, match=r"0\.5"):
        case(dataclasses.replace(model, parameters=tuple(narrow)), reserve={"reserve": 0.6})
