import math

import numpy as np
import pytest

from engine.budget import Budget
from engine.continuation.cycle_diagram import cycle_diagram
from engine.model import Axis
from tests.support.systems import (
    ANCHOVY,
    COMPETITION,
    LORENZ,
    MACKEREL,
    PREDATOR_PREY,
    SATURATING,
    SCHOOLING,
    TWO_CYCLES,
    TWO_OSCILLATORS,
    system,
)


def branches(model, values, axis):
    diagram = cycle_diagram(model, values, axis)
    assert not diagram.partial
    assert max(cycle.error for branch in diagram.branches for cycle in branch.cycles) < 1e-6
    return diagram.branches, [(p.kind, p.parameters[axis.name], p.period) for p in diagram.bifurcations]


def point(kind, value, period):
    return kind, pytest.approx(value, rel=1e-8, abs=0 if value else 1e-8), pytest.approx(period, rel=1e-6)


def test_the_saturating_branch_keeps_its_period_through_deep_crashes():
    (branch,), points = branches(SATURATING, {"B": 1, "C": 0.5}, Axis("A", 0.05, 1))
    assert (branch.endings, points, branch.stable.all()) == (("hopf", "range"), [], True)
    assert (branch.values[-1], branch.cycles[-1].period) == pytest.approx((0.05, 732.1517592), rel=1e-7)


def test_the_anchovy_branch_folds_once():
    (branch,), points = branches(COMPETITION, ANCHOVY, Axis("q", 1e-5, 3e-3))
    assert points == [point("fold-of-cycles", 2.913866601e-4, 23.1735)]
    assert branch.cycles[-1].period == pytest.approx(1110.154812, rel=1e-7)
    assert (branch.stable == (np.arange(len(branch.values)) >= branch.values.argmin())).all()


def test_the_mackerel_branch_is_stable_only_between_its_fold_and_its_period_doubling():
    (branch, *doubled), points = branches(COMPETITION, MACKEREL, Axis("q", 1e-4, 3e-4))
    assert [each.stops for each in doubled] == [("meets-branch", "unstable")] * 3
    assert points[:2] == [
        point("fold-of-cycles", 1.994900585e-4, 40.08415),
        point("period-doubling", 1.998913919e-4, 44.22673),
    ]
    periods = np.array([cycle.period for cycle in branch.cycles])
    assert (branch.stable == ((periods > 40.0841) & (periods < 44.2267))).all()


@pytest.mark.parametrize(
    ("beta", "alpha", "period"),
    [(0.6, 0.8418401015, 31.237261), (0.7, 0.8356848467, 35.42226122), (0.9, 0.8228959944, 72.49376641)],
)
def test_schooling_folds_of_cycles(beta, alpha, period):
    _, points = branches(SCHOOLING, TWO_CYCLES | {"beta": beta}, Axis("alpha", 0.5, 0.95))
    assert points == [point("fold-of-cycles", alpha, period)]


@pytest.mark.parametrize(
    ("model", "axis", "count", "end"),
    [(PREDATOR_PREY, Axis("p1", 0, 1), 1, 0.70807), (LORENZ, Axis("rho", 0, 30), 2, 13.92656)],
)
def test_a_branch_ends_in_a_connecting_orbit(model, axis, count, end):
    found, points = branches(model, {}, axis)
    assert [(value, period) for _, value, period in points] == [(pytest.approx(end, abs=1e-5), None)]
    assert [(each.endings[1], each.values[-1]) for each in found] == [
        ("connecting-orbit", pytest.approx(end, abs=1e-5))
    ] * count


def test_a_torus_point():
    _, points = branches(TWO_OSCILLATORS, {"a": 0.5}, Axis("b", -1, 0.7))
    assert points == [point("neimark-sacker", 0, 2 * math.pi / 1.7)]


def test_a_canard_branch_runs_from_one_hopf_point_to_the_other():
    model = system({"v": "v - v^3/3 - w + I", "w": "0.08*(v + 0.7 - 0.8*w)"}, {"I": 0})
    (branch,), (first, second) = branches(model, {}, Axis("I", 0, 2))
    assert branch.endings == ("hopf", "hopf")
    # The equations are symmetric about I = 0.875.
    assert second == point("fold-of-cycles", 1.75 - first[1], first[2])


def test_a_closed_branch_without_a_hopf_point_is_found_by_simulation():
    growth = "(0.25 - p^2 - (u^2 + v^2 - 1)^2)"
    model = system({"u": f"{growth}*u - v", "v": f"u + {growth}*v"}, {"p": 0}, span=(-2, 2))
    (branch,), points = branches(model, {}, Axis("p", -1, 1))
    assert branch.endings == ("closed", "closed")
    assert points == [point("fold-of-cycles", value, 2 * math.pi) for value in (-0.5, 0.5)]


def test_a_doubled_branch_stops_on_its_parent():
    model = system({"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - c)"}, {"c": 3}, span=(-8, 8))
    found, points = branches(model, {}, Axis("c", 2, 3.6))
    assert sorted(tuple(sorted(each.endings)) for each in found) == [
        ("meets-branch", "range"),
        ("range", "range"),
    ]
    assert [(kind, round(value, 3)) for kind, value, _ in points] == [("period-doubling", 2.832)]


def test_a_spent_budget_gives_what_there_is_marked_partial():
    asked = iter(range(10**6))
    diagram = cycle_diagram(
        COMPETITION, ANCHOVY, Axis("q", 1e-5, 3e-3), budget=Budget(cancelled=lambda: next(asked) > 10**5)
    )
    total, asked = next(asked), iter(range(10**6))
    cut = cycle_diagram(
        COMPETITION, ANCHOVY, diagram.axis, budget=Budget(cancelled=lambda: next(asked) > total - 19)
    )
    assert (diagram.partial, cut.partial, cut.branches[0].endings) == (False, True, ("hopf", "budget"))
    assert (cut.partial_reasons, cut.branches[0].stops) == (("cancelled",), ("hopf", "cancelled"))
