import numpy as np
import pytest

from engine.budget import Budget
from engine.catalog import built_in
from engine.continuation.codim2 import map_cycle_search
from engine.continuation.curves import curve_map
from engine.model import Axis
from tests.support.systems import system

FERTILE = {"b": 1, "f1": 0.8, "f2": 3.6}


def drawn(found, kind, period):
    """The curves' points, and the middles of the lines between them."""
    curves = [curve.points for curve in found.curves if (curve.kind, curve.period) == (kind, period)]
    return np.vstack([*curves, *((points[1:] + points[:-1]) / 2 for points in curves)]).T


def test_the_henon_maps_cycles_double_and_fold_where_its_closed_forms_say():
    henon = system({"x": "1 - a*x^2 + y", "y": "b*x"}, {"a": 1, "b": 0.1}, "discrete", (-2, 2))
    found = curve_map(henon, {}, Axis("a", 0.9, 1.3), Axis("b", -0.45, 0.1))
    a, b = drawn(found, "period-doubling", 4)
    assert a == pytest.approx((5 - 6 * b + 5 * b**2) / 4, abs=1e-6)
    assert (a.max(), b.max()) == pytest.approx((1.3, 0.1))
    a, b = drawn(found, "fold-of-cycles", 3)
    assert a == pytest.approx((7 + 10 * b + 7 * b**2) / 4, abs=1e-6)
    assert (a.max(), b.min()) == pytest.approx((1.3, -0.45))
    assert {curve.period for curve in found.curves} >= {6, 8, 12, 16}
    assert not found.partial


def test_a_cycle_that_drives_a_rotation_has_a_neimark_sacker_curve_up_to_its_doubling():
    turned = {"u": "s*x*(0.6*u - 0.8*v)/(1 + u^2 + v^2)", "v": "s*x*(0.8*u + 0.6*v)/(1 + u^2 + v^2)"}
    model = system({"x": ("r*x*(1 - x)", 0.3, 0, 1), **turned}, {"r": 3.2, "s": 1}, "discrete")
    found = curve_map(model, {}, Axis("r", 3.1, 3.5), Axis("s", 1.2, 1.9))
    r, s = drawn(found, "neimark-sacker", 2)
    assert s == pytest.approx(r / np.sqrt(r + 1), abs=1e-6)
    assert (r.min(), r.max()) == pytest.approx((3.1, 1 + 6**0.5))
    assert drawn(found, "neimark-sacker", 4)[0].min() == pytest.approx(1 + 6**0.5, abs=1e-3)


def test_a_rival_invades_a_cycle_where_it_invades_the_cycles_mean():
    equations = {"x": "x*exp(r*(1 - x - 0.5*y))", "y": "y*exp(1.5*(1 - y - c*x))"}
    model = system(equations, {"r": 2, "c": 1}, "discrete", (0, 3))
    r, c = drawn(curve_map(model, {}, Axis("r", 2.1, 2.5), Axis("c", 0.7, 1.4)), "branch-point-of-cycles", 2)
    assert c == pytest.approx(1, abs=1e-7)
    assert (r.min(), r.max()) == pytest.approx((2.1, 2.5))


TENT = system({"x": "1 + a*min(x, 0) - b*max(x, 0)"}, {"a": 0.4, "b": 4}, "discrete", (-9, 2))
TENT_PLANE = Axis("a", 0.35, 0.7), Axis("b", 2.2, 4.5)


def test_the_skew_tent_maps_cycle_of_three_lies_between_a_kink_and_a_doubling():
    found = curve_map(TENT, {}, *TENT_PLANE)
    a, b = drawn(found, "border", 3)
    assert b == pytest.approx(1 + 1 / a, abs=3e-6)
    assert (a.min(), a.max()) == pytest.approx((0.35, (5**0.5 - 1) / 2))
    a, b = drawn(found, "period-doubling", 6)
    assert b == pytest.approx(1 / a**2, abs=3e-6)
    assert [sorted(c.stops) for c in found.curves if c.period == 6] == [["kink", "range"]]
    assert not found.partial


def test_a_search_that_is_cut_short_says_why(monkeypatch):
    seen = []
    budget = Budget(
        cancelled=lambda: bool(seen), listener=lambda _, preview: preview and seen.append(preview)
    )
    assert curve_map(TENT, {}, *TENT_PLANE, budget=budget).partial_reasons == ("cancelled",)
    monkeypatch.setattr(map_cycle_search, "_MOST_CURVES", 1)
    assert curve_map(TENT, {}, *TENT_PLANE).partial_reasons == ("branch-limit",)


def plain_periods(a, f2):
    """Of the juvenile-adult model, by iteration alone. Zero for none up to 16."""
    x = y = np.full(a.shape, 0.1)
    orbit = []
    for _ in range(3000):
        x, y = 0.8 * x + f2 * y, np.clip(a - x - y, 0, 1) * x
        orbit = [*orbit[-16:], x]
    closed = abs(np.array(orbit[-2::-1]) - x) < 1e-7
    swings = np.ptp(orbit, axis=0) > 1e-3  # a slow spiral into the steady state nearly closes too
    return np.where(closed.any(axis=0) & swings, 1 + closed.argmax(axis=0), 0)


@pytest.mark.sweep
def test_the_juvenile_adult_models_tongues_lie_within_their_borders():
    found = curve_map(built_in("juvenile-adult"), FERTILE, Axis("a", 0, 2), Axis("f2", 0.1, 5))
    a, f2 = np.meshgrid(np.linspace(0.003, 1.997, 120), np.linspace(0.11, 4.99, 120))
    periods = plain_periods(a, f2)
    for period in (4, 5, 6, 7, 9, 11, 14):
        lines = [c.points for c in found.curves if c.period == period * (1 + (c.kind == "period-doubling"))]
        first, last = (np.vstack([line[part] for line in lines]) for part in (slice(-1), slice(1, None)))
        places = np.column_stack([a[periods == period], f2[periods == period]])[:, None]
        # No tongue reaches a = 0, so a line from there into one crosses its borders an odd number of times.
        with np.errstate(all="ignore"):
            share = (places[..., 1] - first[:, 1]) / (last - first)[:, 1]
        crossed = (share >= 0) & (share < 1) & (first[:, 0] + share * (last - first)[:, 0] < places[..., 0])
        assert places[crossed.sum(axis=1) % 2 == 0].tolist() == [], period
    assert not found.partial
