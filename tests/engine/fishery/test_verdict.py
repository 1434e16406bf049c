"""The verdict on fisheries that are stable, and not safe."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from engine.budget import Budget
from engine.catalog import built_in
from engine.dynamics.portrait import portrait
from engine.fishery.prospect import prospect
from engine.fishery.reference import reference_points
from engine.fishery.risk import Uncertainty
from engine.fishery.roles import without_economics
from engine.fishery.schedule import Case
from engine.fishery.verdict import first_look, judge, verdict
from engine.model import read_model, write_model
from tests.support.fisheries import RULE, STOCK_ONLY, case, own_model
from tests.support.random_fisheries import faults, random_case
from tests.support.systems import system

CHANCE = Uncertainty(replicates=100)


def judged(fishery, years=50, **options):
    return verdict(fishery, years, CHANCE, **options)


@pytest.mark.parametrize(
    ("fishery", "reason", "year"),
    [
        (case(quota={"quota": 1400, "from": 15}), "collapses", 22),
        (case(quota={"quota": 1300}, loss={"loss": 0.7, "from": 10}), "collapses", 14),
        (case(creep={"creep": 0.05}), "ends-below-limit", 104),
        (case(changes={"c": 300}), "ends-below-limit", None),
        (case(built_in("competition")), "ends-below-limit", None),
        (case(start={"x": 2500}, quota={"quota": 1100}), "collapse-risk", None),
    ],
    ids=["late quota", "loss", "creep", "cheap fishing", "anchovy", "low start"],
)
def test_a_failing_fishery_is_in_danger(fishery, reason, year):
    found = judged(fishery)
    assert found.status == "danger" and reason in found.dangers
    assert (found.prospect.collapse_time and int(found.prospect.collapse_time)) == year
    assert first_look(fishery, 50, 0.2).status == ("undetermined" if reason == "collapse-risk" else "danger")


def test_a_collapse_after_the_horizon_is_a_danger_however_late():
    calm = Uncertainty(replicates=1, spread=0, noise=0)
    found = verdict(case(quota={"quota": 1500.15}), 20, calm)
    assert (found.status, found.dangers) == ("danger", ("bound-below-limit",))
    # From x' = -(r/K)((x - K/2)^2 + gap^2).
    gap = math.sqrt(0.15 * 10_000 / 0.6)
    exact = (math.atan(3000 / gap) + math.atan(4990 / gap)) / (0.6 / 10_000 * gap)
    assert found.prospect.collapse_time == approx(exact, abs=1.5)
    for fishery in (case(creep={"creep": 0.01}, tax={"tax": 1080}), case(quota={"quota": 1600, "from": 90})):
        assert verdict(fishery, 20, calm).dangers == ("bound-below-limit",)


@pytest.mark.parametrize(
    ("fishery", "caution"),
    [
        (case(changes={"c": 1700}), "below-bmsy"),
        (case(changes={"c": 2600}, start={"x": 1500}), "dips-below-limit"),
        (case(changes={"c": 3700}), "near-tipping-point"),
        (case(built_in("saturating"), {"x": 4000, "E": 1500}, {"c": 1310}), "swings"),
    ],
)
def test_each_ground_for_caution(fishery, caution):
    found = verdict(fishery, 50, Uncertainty(replicates=20, spread=0, noise=0.01, limit=0.16))
    assert found.status == "caution" and caution in found.cautions


def test_a_low_stock_in_some_futures_calls_for_caution():
    found = verdict(case(changes={"c": 2600}), 50, Uncertainty(replicates=100, noise=0.2, limit=0.5))
    assert (found.status, found.cautions) == ("caution", ("low-stock-risk",))


@pytest.mark.parametrize("fishery", [case(changes={"c": 2600}), case(rule=RULE), case(cap={"cap": 1500})])
def test_safe_is_earned_and_is_never_said_first(fishery):
    previews = []
    found = judged(fishery, budget=Budget(listener=lambda fraction, preview: previews.append(preview)))
    assert (found.status, found.gaps) == ("safe", ())
    assert first_look(fishery, 50, 0.2).status == "undetermined"
    assert {preview.status for preview in previews if preview} == {"undetermined"}
    assert judged(fishery, budget=Budget(0)).status == "undetermined"
    assert judge(found.prospect, replace(found.risk, failed=10), found.margins).status == "undetermined"


def test_a_stock_that_runs_away_or_has_no_catch_is_judged_by_what_is_known():
    assert judged(case(STOCK_ONLY)).status == "danger"
    runaway = own_model({"x": ("g*x", 1)}, {"g": 0.02}, {"stock": "x"})
    assert judged(case(runaway)).status == "undetermined"


def test_creep_brings_back_a_fleet_that_has_long_left():
    found = judged(case(changes={"c": 40_000, "b": 3e-6}, creep={"creep": 0.01}))
    assert found.dangers == ("bound-below-limit",) and found.prospect.below_limit_time > 230


@pytest.mark.parametrize("seed", range(8))
def test_the_status_and_the_margins_agree_with_the_run(seed):
    assert faults(random_case(seed)) == []


@pytest.mark.parametrize("name", ["competition", "saturating", "cobb-douglas", "two-fleets"])
def test_a_first_look_is_the_same_with_the_portraits_fate_and_with_yields_kept_from_other_prices(name):
    model = built_in(name)
    values = {each.name: 0.97 * each.value for each in model.parameters}
    fishery = Case(model, values, {})
    alone = first_look(fishery, 30, 0.2).prospect
    shared = first_look(fishery, 30, 0.2, fate=portrait(model, values, [{}, {}], 1).fates[0]).prospect
    assert (shared.long_run.fate.outcome, shared.long_run.stock) == (
        alone.long_run.fate.outcome,
        alone.long_run.stock,
    )
    assert (without_economics(model, values) == values) == (name == "two-fleets")  # its mix answers to profit
    whole = reference_points(model, values).points["msy"]
    assert (alone.bmsy, alone.msy) == pytest.approx((whole.stock, whole.catch), rel=1e-5)


@pytest.mark.parametrize(("damping", "arrival", "swings"), [(0.1, 14, False), (0.01, None, True)])
def test_swings_within_a_year_are_not_hidden_by_its_mean(damping, arrival, swings):
    # x = 1 + 0.4 exp(-d t) cos(2 pi t), which is 10% away for the last time at t = ln(4) / d.
    fast = system(
        {"x": ("-d*(x - 1) - w*y", 1.4, 0, 2), "y": ("w*(x - 1) - d*y", 0, -1, 1)},
        {"d": damping, "w": 2 * math.pi},
    )
    ahead = prospect(case(read_model(write_model(fast) + '[fishery]\nstock = "x"')), 50, 0.2)
    assert (ahead.arrival_time, ahead.swing > 0.3) == (arrival, swings)
