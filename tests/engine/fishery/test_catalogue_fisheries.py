"""The reserve, the two fleets, depensation and the predator, against their textbook forms."""

import dataclasses
import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from engine.catalog import built_in
from engine.continuation.diagram import equilibrium_diagram
from engine.dynamics.fates import find_fate
from engine.errors import InputError
from engine.fishery.policy import SETTINGS, obstacle
from engine.fishery.projection import project
from engine.fishery.reference import reference_points
from engine.fishery.risk import Uncertainty, run_ensemble
from engine.fishery.suggestions import suggest
from engine.model.inputs import default_axis, preset_named
from engine.model.schema import Fleet
from engine.model.validation import check_model
from tests.support.fisheries import SCHAEFER, case, managed

MODELS = RESERVE, FLEETS, DEPENSATION, PREDATOR = [
    built_in(name) for name in ("marine-reserve", "two-fleets", "depensation", "predator")
]


def integrate(rates, start, years):
    return solve_ivp(rates, (0, years), start, "DOP853", rtol=1e-11, atol=1e-9).y[:, -1]


def test_a_reserve_that_begins_later_matches_a_model_of_two_patches():
    def rates(t, state):
        inside, outside, effort = state  # tonnes in 40% and in 60% of the grounds
        spill = 0.3 * 0.4 * 0.6 * (inside / 0.4 - outside / 0.6)
        catch = 2e-4 * effort * outside / 0.6
        return [
            0.6 * inside * (1 - inside / 4000) - spill,
            0.6 * outside * (1 - outside / 6000) + spill - catch,
            1e-4 * (2000 * catch - 1200 * effort),
        ]

    stock, effort = project(case(), 12).states[-1]
    inside, outside, effort = integrate(rates, [0.4 * stock, 0.6 * stock, effort], 8)
    run = project(case(RESERVE, reserve={"reserve": 0.4, "from": 12}), 20)
    assert run.states[-1] == approx((inside + outside, effort, 1.5 * inside / outside), rel=1e-7)


def test_the_whole_stock_is_judged_and_a_reserve_is_in_the_long_run_model():
    references = reference_points(RESERVE, {}, policy=case(RESERVE, reserve={"reserve": 0.4}).policy)
    assert (references.unfished, references.points["msy"].stock) == approx((1e4, 5000))
    inside = max(np.roots([-0.6 / 1e4, 0.6 - 0.18, 0.18 * 3000]))
    steady = find_fate(*managed(RESERVE, reserve={"reserve": 0.4}), {}).equilibrium
    assert steady.state[0] == approx(0.4 * inside + 0.6 * 3000)


def test_a_reserve_raises_the_catch_of_a_heavily_fished_stock():
    values = preset_named(RESERVE, "spillover").values
    closed, free = (project(case(RESERVE, changes=values | m), 150).yearly for m in ({}, {"m": 0}))
    assert closed["catch"][-1] > 1.1 * free["catch"][-1]


@pytest.mark.parametrize("limit", [math.inf, 1000])
def test_each_fleet_matches_a_model_with_an_effort_for_each(limit):
    def rates(t, state):
        x, efforts = state[0], state[1:3]
        catches = np.array([1.2e-4, 4e-4]) * x * efforts / np.sqrt(1 + 3 * (efforts / 3000) ** 2)
        catches *= min(1, limit / catches.sum())
        profits = 1900 * catches - (1.1 * np.array([480, 2000]) + 50) * efforts
        entry = 1e-4 * profits + 0.002 * (efforts[::-1] - efforts)
        return [0.6 * x * (1 - x / 1e4) - catches.sum(), *entry, *catches, *profits, *efforts]

    levers = {"tax": {"tax": 100}, "fee": {"fee": 50}, "cost": {"cost_change": 0.1}}
    levers |= {"quota": {"quota": limit, "taken": 0}} if limit < math.inf else {}
    keys = [f"{fleet}_{key}" for key in ("catch", "profit", "effort") for fleet in ("inshore", "offshore")]
    totals = integrate(rates, [8000, 400, 200, *[0] * 6], 15)[3:]
    run = project(case(FLEETS, **levers), 15)
    assert [run.yearly[key].sum() for key in keys] == approx(totals, rel=1e-5)
    futures = run_ensemble(case(FLEETS, **levers), 15, Uncertainty(replicates=2, spread=0, noise=0))
    assert [futures.yearly[key][1].sum() for key in keys] == approx(totals, rel=1e-3)


def test_a_fee_falls_on_the_inshore_fleet_and_a_tax_on_the_offshore():
    def inshore_share(**levers):
        yearly = project(case(FLEETS, **levers), 100).yearly
        return yearly["inshore_catch"][-1] / yearly["catch"][-1]

    assert inshore_share(fee={"fee": 300}) < inshore_share() < inshore_share(tax={"tax": 600})


def test_the_tax_for_a_target_holds_that_stock_with_both_fleets_free():
    msy = reference_points(FLEETS, {}).points["msy"]
    assert (msy.stock, msy.catch) == approx((5000, 1500))
    assert find_fate(*managed(FLEETS, tax={"tax": msy.tax}), {}).equilibrium.state[0] == approx(5000)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fleets": (Fleet("a", "E", "nets"),)}, "nets"),
        ({"fleets": (Fleet("a", "E", "E", cost="x"),)}, "Unknown name x"),
        ({"fleets": (Fleet("a", "E", "E"),) * 2}, "used twice"),
        ({"fleets": (Fleet("a", "E", "E"),) * 5}, "at most 4"),
        ({"catch": ""}, "Fleets need"),
        ({"growth": "x"}, "Unknown name x"),
        ({"reserve": "E"}, "Unknown name E"),
    ],
)
def test_a_faulty_role_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        check_model(dataclasses.replace(FLEETS, fishery=dataclasses.replace(FLEETS.fishery, **changes)))


def test_depensation_has_its_peak_and_its_hopf_point_where_the_algebra_says():
    peak = (11500 + math.sqrt(1e8 - 1.5e7 + 1500**2)) / 3
    assert reference_points(DEPENSATION, {}).points["msy"].stock == approx(peak)
    diagram = equilibrium_diagram(DEPENSATION, {}, default_axis(DEPENSATION, "c"))
    (hopf,) = [point for point in diagram.bifurcations if point.kind == "hopf" and point.feasible]
    assert hopf.parameters["c"] == approx(0.4 * 11500 / 2)


def test_the_predator_lowers_the_unfished_stock_and_starves_under_cheap_fishing():
    def predators(x):
        return (0.5 * x / (5000 + x) - 0.2) / 2.5e-4

    x = reference_points(PREDATOR, {}).unfished
    assert 0.6 * (1 - x / 1e4) == approx(5 * predators(x) / (5000 + x))
    assert find_fate(PREDATOR, {}, {}).equilibrium.state[:2] == approx((4500, predators(4500)))


@pytest.mark.parametrize(
    ("model", "outcomes"),
    [
        (RESERVE, ["steady"] * 3),
        (FLEETS, ["steady"] * 2),
        (DEPENSATION, ["steady", "cycles", "collapse"]),
        (PREDATOR, ["steady", "excluded", "cycles"]),
    ],
)
def test_each_preset_does_what_it_says(model, outcomes):
    assert [find_fate(model, preset.values, {}).outcome.kind for preset in model.presets] == outcomes


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_every_lever_runs_at_once(model):
    references, start = reference_points(model, {}), {state.name: state.start for state in model.states}
    assert not references.absent
    kinds = [kind for kind in SETTINGS if kind != "reserve" or model is RESERVE]
    assert not any(obstacle(model, kind) for kind in kinds)
    levers = {kind: suggest(model, {}, start, references, kind) for kind in kinds}
    run = project(case(model, **levers), 20)
    assert run.years_done == 20
    for key in ("catch", "effort", "profit") if model is FLEETS else ():
        assert run.yearly[f"inshore_{key}"] + run.yearly[f"offshore_{key}"] == approx(
            run.yearly[key], abs=0.1
        )


def test_a_stiff_run_with_many_totals_to_keep():
    quarters = tuple(Fleet(name, "E/4", "q*E*x/4") for name in "abcd")
    model = dataclasses.replace(SCHAEFER, fishery=dataclasses.replace(SCHAEFER.fishery, fleets=quarters))
    run = project(case(model, {"x": 3000.001, "E": 2100}, {"r": 6000, "q": 2, "c": 1.2e7, "b": 1e-9}), 3)
    assert run.yearly["d_catch"] == approx(2 * 2100 * 3000 / 4)
