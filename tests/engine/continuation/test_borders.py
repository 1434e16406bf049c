"""Every border between regimes has its curve, or a true reason why not."""

import pytest

import bionomic
from engine.catalog import CATALOG, built_in
from engine.continuation.borders import period_borders, regime_borders
from engine.continuation.curves import curve_map
from engine.continuation.results import CurveMap
from engine.dynamics.orbits import period_map
from engine.dynamics.regions import region_map
from engine.model import Axis
from tests.support.systems import SATURATING, system

PRESETS = [
    (name, preset.name)
    for name in CATALOG
    for preset in built_in(name).presets
    if len(built_in(name).parameter_names) > 1
]


def without_curves(found):
    return CurveMap(found.x, found.y, (), ())


def test_a_border_is_bare_only_while_its_curve_is_missing():
    axes = Axis("A", 0.1, 1), Axis("C", 0.1, 0.9)
    found = region_map(SATURATING, {}, *axes, grid=33)
    assert regime_borders(found, curve_map(SATURATING, {}, *axes, cycles=False), False) == ()
    bare = regime_borders(found, without_curves(found), False)
    assert [(border.reason, border.share) for border in bare] == [("not-traced", 1)] * 2
    for a, c in (border.point for border in bare):
        assert min(abs(1 - c - a * c), abs(a - (1 - c) / (1 + c))) < 0.03


def test_the_border_where_a_cycle_is_invaded_has_its_curve():
    """On the circle of squared radius a, the mean of x² is a/2, so z gains where a/2 > b."""
    inward = "(a - x^2 - y^2)"
    equations = {"x": f"x*{inward} - y", "y": f"y*{inward} + x", "z": ("z*(x^2 - b - z)", 0.5, 0, 2)}
    found = curve_map(system(equations, {"a": 1, "b": 0.3}), {}, Axis("a", -0.5, 2), Axis("b", 0.1, 0.8))
    (curve,) = (each for each in found.curves if each.kind == "branch-point-of-cycles")
    a, b = curve.points.T
    assert curve.changes_stability and not found.partial
    assert a / 2 == pytest.approx(b, abs=1e-7) and (b.min(), b.max()) == pytest.approx((0.1, 0.8))


def test_a_stock_that_dwindles_past_the_threshold_tips_nowhere():
    model = built_in("gordon-schaefer")
    price, cost = (model.parameters[model.parameter_names.index(name)].value for name in "pc")
    axes = Axis("c", cost / 100, cost, True), Axis("p", price, 2 * price)
    found = region_map(model, {}, *axes, grid=33, threshold=0.05)
    assert [border.reason for border in regime_borders(found, curve_map(model, {}, *axes), False)] == [
        "threshold"
    ]


def test_a_basin_that_moves_past_the_starts_changes_no_attractor():
    """Its edge is an unstable cycle of radius a. The furthest probe is between 3 and 4 from the centre."""
    growth = "b*(x^2 + y^2 - a^2)"
    model = system({"x": f"x*{growth} - y", "y": f"y*{growth} + x"}, {"a": 2, "b": 1})
    found = region_map(model, {}, Axis("a", 2, 5), Axis("b", 1, 2), grid=17)
    (border,) = regime_borders(found, without_curves(found), False)
    assert border.reason == "basin"
    assert 3 < border.point[0] < 4


def test_chaos_has_no_curve_on_either_kind_of_map():
    model = system({"x": "a*x*(1 - x) + 0*b"}, {"a": 3, "b": 0}, "discrete", (0, 1))
    axes = Axis("a", 3.5, 3.62), Axis("b", 0, 1)
    regimes, periods = region_map(model, {}, *axes, grid=9), period_map(model, {}, {}, *axes, grid=9)
    for (border,) in (
        regime_borders(regimes, without_curves(regimes), True),
        period_borders(periods, periods.chaotic, without_curves(periods)),
    ):
        assert border.reason == "chaos"
        assert border.point[0] == pytest.approx(3.5699, abs=0.015)


@pytest.mark.sweep
@pytest.mark.parametrize(("name", "preset"), PRESETS)
def test_the_presets_leave_no_border_unexplained(name, preset):
    found = bionomic.regions(name, preset=preset, grid=33)
    assert [each for each in found.borders_without_curves if each.reason == "not-traced"] == []


@pytest.mark.sweep
def test_the_fold_of_schooling_cycles_ends_where_they_graze_extinction():
    found = bionomic.regions("cobb-douglas", preset=built_in("cobb-douglas").presets[0].name, grid=9)
    (fold,) = (curve for curve in found.curves if curve.kind == "fold-of-cycles")
    assert (sorted(fold.stops), found.partial) == (["boundary", "range"], False)
