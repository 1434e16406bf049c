import math

import numpy as np
import pytest

from engine.budget import Budget
from engine.continuation.curves import curve_map
from engine.model import Axis
from tests.support.systems import (
    ANCHOVY,
    BAUTIN,
    COMPETITION,
    LORENZ,
    ORBIT_SWEEP,
    SATURATING,
    SCHOOLING,
    STAGES,
    TWO_CYCLES,
    TWO_OSCILLATORS,
    system,
)

SQUARE = Axis("a", -1, 1.1), Axis("b", -1.2, 1)


def whole(model, values, x, y, **options):
    found = curve_map(model, values, x, y, **options)
    assert not found.partial
    return found


def points_of(found, kind, criticality=None):
    curves = [c for c in found.curves if c.kind == kind and criticality in (None, c.criticality)]
    return np.vstack([curve.points for curve in curves]).T


def special(found):
    return sorted((point.kind, *point.parameters.values()) for point in found.bifurcations)


def at(kind, x, y):
    return kind, pytest.approx(x, rel=1e-8, abs=1e-8), pytest.approx(y, rel=1e-8, abs=1e-8)


def test_saturating_curves_are_the_closed_forms():
    found = whole(SATURATING, {"B": 1}, Axis("A", 0.05, 1), Axis("C", 0.05, 0.95))
    assert (len(found.curves), found.bifurcations) == (2, ())
    a, c = points_of(found, "hopf", "supercritical")
    assert a == pytest.approx((1 - c) / (1 + c), rel=1e-9)
    assert (a.min(), c.min()) == pytest.approx((0.05, 0.05))
    a, c = points_of(found, "branch-point")
    assert a == pytest.approx((1 - c) / c, rel=1e-9)


def test_the_generalized_hopf_diagram():
    found = whole(SCHOOLING, TWO_CYCLES, Axis("alpha", 0.5, 0.95), Axis("beta", 0.3, 0.9))
    assert special(found) == [at("generalized-hopf", 0.843255361, 0.5783723195)]
    for criticality, side in (("supercritical", 1), ("subcritical", -1)):
        alpha, beta = points_of(found, "hopf", criticality)
        assert (side * (alpha + 2 * beta - 2) > -1e-8).all()
    (folds,) = (curve.points for curve in found.curves if curve.kind == "fold-of-cycles")
    ends = sorted(map(tuple, folds[[0, -1]]))
    assert ends == [pytest.approx((0.8228959944, 0.9), rel=1e-7), pytest.approx((0.843255361, 0.5783723195))]


def test_the_schooling_fold_carries_a_bogdanov_takens_point():
    found = whole(SCHOOLING, {"alpha": 0.4, "beta": 0.4}, Axis("C", 1, 6), Axis("B", 0.01, 1))
    assert special(found) == [at("bogdanov-takens", 3.079201436, 0.1082531755)]
    assert points_of(found, "fold")[0] == pytest.approx(3.079201436, rel=1e-9)


def test_two_lines_cut_the_competition_map():
    found = whole(COMPETITION, ANCHOVY | {"q": 1e-5}, Axis("alpha", 0, 1.2e-4), Axis("beta", 0, 1.2e-4))
    assert ([curve.kind for curve in found.curves], found.bifurcations) == (["branch-point"] * 2, ())
    assert found.curves[0].points[:, 0] == pytest.approx(0.6564 / 11383.08, rel=1e-9, abs=0)
    assert found.curves[1].points[:, 1] == pytest.approx(0.4815 / 8153.616, rel=1e-9, abs=0)


def test_the_anchovy_curves_end_on_the_reference_points():
    found = whole(COMPETITION, ANCHOVY, Axis("q", 1e-5, 3e-3, True), Axis("alpha", 2e-5, 4e-5))
    assert found.bifurcations == ()
    for kind, expected in (("hopf", 9.554867948e-4), ("fold-of-cycles", 2.913866601e-4)):
        q, alpha = points_of(found, kind)
        assert (q[alpha.argmax()], alpha.max()) == pytest.approx((expected, 4e-5), rel=1e-6, abs=0)


def test_a_cusp():
    found = whole(
        system({"x": "r*x*(1 - x/K) - x^2/(1 + x^2)"}, {"r": 1, "K": 5}, span=(0, 20)),
        {},
        Axis("r", 0.1, 1),
        Axis("K", 2, 20),
    )
    assert special(found) == [at("cusp", 3 * math.sqrt(3) / 8, 3 * math.sqrt(3))]


def test_a_zero_hopf_point_is_no_generalized_hopf_point_though_criticality_turns_there():
    square = "(u^2 + v^2)"
    model = system(
        {"x": f"a + x^2 + {square}", "u": f"(b + x)*u - v - u*{square}", "v": f"u + (b + x)*v - v*{square}"},
        {"a": 0, "b": 1},
    )
    found = whole(model, {}, *SQUARE, cycles=False)
    assert special(found) == [at("generalized-hopf", -0.25, 0.5), at("zero-hopf", 0, 0)]


def test_a_double_hopf_point():
    assert special(whole(TWO_OSCILLATORS, {}, *SQUARE)) == [at("double-hopf", 0, 0)]


def test_folds_of_cycles_in_the_bautin_normal_form():
    found = whole(BAUTIN, {}, *SQUARE)
    assert [curve.kind for curve in found.curves] == ["hopf", "hopf", "fold-of-cycles"]
    a, b = points_of(found, "fold-of-cycles")
    assert a == pytest.approx(-(b**2) / 4, abs=1e-6)
    assert (b.min(), b.max()) == pytest.approx((0, 1), abs=1e-8)


def test_a_pitchfork_that_symmetry_keeps_is_a_curve():
    rho, sigma = points_of(whole(LORENZ, {}, Axis("rho", 0, 20), Axis("sigma", 1, 20)), "branch-point")
    assert rho == pytest.approx(1, rel=1e-9)
    assert (sigma.min(), sigma.max()) == pytest.approx((1, 20))


def test_curves_of_maps():
    henon = system({"x": "1 - a*x^2 + y", "y": "b*x"}, {"a": 0, "b": 1}, "discrete")
    found = whole(henon, {}, Axis("a", -1.5, 1.5), Axis("b", -1.2, 1.2), cycles=False)
    assert special(found) == [at("bogdanov-takens", -1, -1)]
    for kind, factor in (("fold", -0.25), ("period-doubling", 0.75)):
        a, b = points_of(found, kind)
        assert a == pytest.approx(factor * (1 - b) ** 2, abs=1e-8)

    found = whole(STAGES, ORBIT_SWEEP, Axis("a", 0, 2), Axis("f2", 0.1, 3.6), cycles=False)
    a, f2 = points_of(found, "neimark-sacker")
    assert a[f2.argmax()] == pytest.approx(32 / 63, rel=1e-8)


def test_a_neimark_sacker_curve_stops_at_its_resonances():
    model = system({"x": "y", "y": "a*y - b*x + x^2"}, {"a": 0, "b": 1}, "discrete", (-1, 1))
    found = curve_map(model, {}, Axis("a", -2.5, 1), Axis("b", 0.5, 1.4), cycles=False)
    ends = [
        (curve.endings[end], *curve.points[end])
        for curve in found.curves
        for end in (0, -1)
        if curve.stops[end] == "resonance"
    ]
    assert at("boundary", -2, 1) in ends


def test_a_spent_budget_is_said():
    found = curve_map(BAUTIN, {}, *SQUARE, budget=Budget(cancelled=lambda: True))
    assert (found.partial, found.partial_reasons) == (True, ("cancelled",))
