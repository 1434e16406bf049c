import pytest

from engine.dynamics.fates import find_fate
from engine.dynamics.results import Outcome
from tests.support.systems import (
    ANCHOVY,
    COMPETITION,
    CONSERVATIVE,
    DRIFTING,
    LEAVES_ITS_DOMAIN,
    MACKEREL,
    SATURATING,
    system,
)


def test_a_slow_spiral_is_not_a_cycle():
    below = find_fate(COMPETITION, ANCHOVY | {"q": 9.5e-4}, {"x": 100, "y": 9750, "E": 280})
    assert below.equilibrium.name == "P6"
    past = find_fate(COMPETITION, MACKEREL | {"q": 2.9809e-4}, {"x": 629, "y": 708.8, "E": 39.2})
    assert (past.outcome.kind, past.equilibrium.name) == ("collapse", "P3")


def test_boom_and_bust_counts_as_collapse_though_the_stock_revives():
    fate = find_fate(COMPETITION, ANCHOVY | {"q": 1e-3}, {"x": 4000, "y": 5000, "E": 500})
    assert fate.cycle.period == pytest.approx(299.8940977, rel=1e-8)
    assert fate.collapses


def test_a_fleet_that_may_catch_nothing_leaves_though_there_is_no_jacobian():
    harvest = "share*sqrt(x*E)"
    model = system({"x": f"x*(1 - x) - {harvest}", "E": f"{harvest} - 0.1*E"}, {"share": 0}, span=(0, 2))
    assert find_fate(model, {}, {}).equilibrium.state == pytest.approx((1, 0))


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (CONSERVATIVE, "neutral"),
        (LEAVES_ITS_DOMAIN, "solver-failed"),
        (system({"x": "sqrt(x) - a"}, {"a": 1}, time="discrete"), "solver-failed"),
        (DRIFTING, "unsettled"),
    ],
)
def test_each_cause_of_an_undetermined_outcome_has_its_own_reason(model, reason):
    fate = find_fate(model, {}, {})
    assert (fate.outcome, fate.reason) == (Outcome("undetermined"), reason)


def test_a_decided_outcome_has_no_reason():
    assert find_fate(SATURATING, {}, {}).reason is None
