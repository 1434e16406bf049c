"""Safety margins and resilience against known tipping points."""

import math

import pytest
from pytest import approx

from bionomic.wording.verdict import Voice, margin_text
from engine.budget import Budget
from engine.catalog import built_in
from engine.continuation.cycle_diagram import cycle_diagram
from engine.dynamics.results import Outcome
from engine.fishery.margins import safety_margins, scenario_margins, years_of_creep
from engine.fishery.resilience import resilience
from engine.model import Axis
from tests.support.fisheries import SCHAEFER, case, managed, own_model

COMPETITION = built_in("competition")


def by_way(found):
    return {(margin.parameter, "up" if margin.change > 0 else "down"): margin for margin in found.margins}


def test_anchovy_lies_between_an_exchange_and_its_hopf_point():
    found = safety_margins(COMPETITION, {}, {})
    up, down = by_way(found)["q", "up"], by_way(found)["q", "down"]
    assert (up.value, down.value) == approx((0.0009554867948, 0.0001354517134), rel=1e-8)
    assert (up.cause, up.collapses) == ("oscillation", True)
    assert (down.cause, down.into) == ("exchange", Outcome("excluded", ("y",)))
    sizes = [abs(margin.change) for margin in found.margins]
    assert sizes == sorted(sizes)
    assert (found.searched, found.partial) == (COMPETITION.parameter_names, False)


def test_the_nearest_margin_alone_is_the_first_of_them_all():
    for model in (COMPETITION, built_in("saturating-scaled")):
        assert (
            safety_margins(model, {}, {}, nearest=True).margins == safety_margins(model, {}, {}).margins[:1]
        )


def test_open_access_changes_only_where_fishing_stops_paying():
    found = by_way(safety_margins(SCHAEFER, {}, {}))
    assert {way: margin.change for way, margin in found.items()} == approx(
        {("K", "down"): -0.7, ("q", "down"): -0.7, ("p", "down"): -0.7, ("c", "up"): 7 / 3}
    )
    assert {margin.into.kind for margin in found.values()} == {"fleet-leaves"}


def test_a_quota_has_its_margin_at_msy_from_either_side():
    safe = by_way(safety_margins(*managed(quota={"quota": 1400}), {}))["Q", "up"]
    assert (safe.value, safe.cause, safe.into.kind) == (approx(1500, rel=1e-8), "fold", "collapse")
    rescue = safety_margins(*managed(quota={"quota": 1550}), {}).margins[0]
    assert (rescue.parameter, rescue.value, rescue.into.kind) == ("Q", approx(1500, rel=1e-3), "steady")


def test_a_cap_that_stops_binding_is_no_tipping_point():
    found = by_way(safety_margins(*managed(cap={"cap": 1500}), {}))
    assert ("E_max", "up") not in found
    assert found["c", "up"].value == approx(4000)


def test_a_cycle_ends_at_its_hopf_point():
    margin = by_way(safety_margins(built_in("saturating-scaled"), {"A": 0.25}, {"x": 0.3, "E": 0.4}))[
        "A", "up"
    ]
    assert (margin.value, margin.into.kind) == (approx(1 / 3, rel=2e-3), "steady")


def test_a_map_and_a_parameter_at_zero():
    found = by_way(safety_margins(built_in("juvenile-adult"), {"a": 0.4, "f1": 0.8, "f2": 3.6}, {}))
    assert (found["a", "up"].value, found["a", "up"].cause) == (approx(32 / 63, rel=1e-8), "oscillation")
    m = 0.2 / 3.6
    assert found["h2", "up"].value == approx((0.4 - m) ** 2 / (4 * (1 + m)), rel=1e-7)
    assert found["h2", "up"].from_zero
    assert ("h2", "down") not in found


def test_a_spent_budget_gives_a_partial_result():
    assert safety_margins(COMPETITION, {}, {}, budget=Budget(0)).partial
    assert resilience(COMPETITION, {}, {}, budget=Budget(0)).partial


def test_under_a_quota_the_largest_loss_reaches_the_lower_equilibrium():
    root = math.sqrt(1 - 1200 / 1500)
    high, low = 5000 * (1 + root), 5000 * (1 - root)
    found = resilience(*managed(quota={"quota": 1200}), {}, loss=0.5)
    assert found.largest_loss == approx(1 - low / high, abs=2e-5)
    assert found.beyond.outcome.kind == "collapse"

    def logit(x):
        return math.log((x - low) / (high - x))

    assert found.recovery_time == approx((logit(0.95 * high) - logit(0.5 * high)) / (0.6 * root), rel=1e-4)


def test_creep_reaches_the_anchovy_hopf_point():
    years = years_of_creep(resilience(COMPETITION, {}, {}).creep, 0.03)
    assert years == approx(math.log(0.0009554867948 / 5e-4) / math.log(1.03), rel=1e-6)


def test_a_fishery_that_collapses_has_no_loss_to_recover_from():
    found = resilience(*managed(quota={"quota": 1600}), {})
    assert (found.largest_loss, found.recovery_time, found.creep) == (None, None, None)


def both_ways(found, name):
    return [
        {"up" if m.change > 0 else "down": m.value for m in margins if m.parameter == name}
        for margins in (found.from_today, found.once_settled)
    ]


def test_a_low_stock_has_a_far_smaller_margin_today_than_once_settled():
    fishery = case(start={"x": 2500}, quota={"quota": 1100})
    found = scenario_margins(fishery)
    assert both_ways(found, "policy.quota") == [
        {"up": approx(1125, rel=1e-4)},
        {"up": approx(1500, rel=1e-8)},
    ]
    assert found.loss_today == found.largest_loss == approx(0.0327955589886445, rel=1e-4)
    assert found.loss_once_settled == approx(0.68108, abs=1e-4)
    nearest = scenario_margins(fishery, nearest=True).nearest
    assert (nearest.parameter, nearest.value) == ("r", approx(found.nearest.value, rel=1e-4))


def test_margins_from_today_include_start_years_and_pressures():
    found = scenario_margins(case(quota={"quota": 1000}, loss={"loss": 0.7, "from": 60}))
    # By then the stock has settled, and the loss must leave it above the lower equilibrium.
    root = math.sqrt(1 - 1000 / 1500)
    assert both_ways(found, "policy.loss")[0] == {"up": approx(1 - (1 - root) / (1 + root), rel=1e-4)}
    assert both_ways(found, "policy.quota")[0] == {"up": approx(1500 * (1 - (0.7 / 1.3) ** 2), rel=1e-4)}


@pytest.mark.parametrize(("centre", "width"), [(1.29, 0.02), (3.1, 0.04), (0.63, 0.01)])
def test_a_narrow_window_of_collapse_is_found(centre, width):
    equation = f"x*(1 - x) - x*1.5*exp(-((p - {centre})/{width})^2)"
    narrow = own_model({"x": (equation, 0.5)}, {"p": 1}, {"stock": "x", "capacity": "1"})
    edge = centre - math.copysign(width, centre - 1) * math.sqrt(math.log(1.5 / 0.999))
    found = scenario_margins(case(narrow))
    assert [(m.value, m.collapses) for m in (*found.from_today, *found.once_settled)] == [
        (approx(edge), True)
    ] * 2


def test_a_jump_to_another_steady_level_is_a_margin():
    equation = "r*(x - 10)*(x - A)*(90 - x)/1000"
    found = scenario_margins(case(own_model({"x": (equation, 50)}, {"r": 1, "A": 40}, {"stock": "x"})))
    assert both_ways(found, "A")[0] == {"up": approx(50, rel=1e-4)}
    assert found.loss_today == approx(0.2, rel=1e-4)


DEPENSATION = built_in("depensation")


def test_swings_end_where_the_diagram_has_their_connection_and_a_slow_change_keeps_the_cycle():
    found = by_way(safety_margins(DEPENSATION, {"c": 2250}, {}, skip=("K", "A", "q", "p", "b")))
    (orbit,) = cycle_diagram(DEPENSATION, {}, Axis("c", 2000, 2400)).connections
    assert (found["c", "down"].cause, found["c", "down"].collapses) == ("connection", True)
    assert found["c", "down"].value == approx(orbit.value, rel=1e-9)
    # Halving the growth rate at a stroke would leave today's cycle outside the new basin.
    assert ("r", "down") not in found


def test_the_verdict_names_the_collapse_of_the_swings_though_another_margin_is_nearer():
    found = scenario_margins(case(DEPENSATION, changes={"c": 2250}), nearest=True)
    assert not found.nearest.collapses
    assert "With c down 4%, the swings grow until the stock collapses." in margin_text(
        found, Voice(DEPENSATION)
    )
