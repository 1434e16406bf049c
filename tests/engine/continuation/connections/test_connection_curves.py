import numpy as np
import pytest

from engine.budget import Budget
from engine.catalog import built_in
from engine.continuation.connections.curves import ConnectionCurveSearch
from engine.continuation.curves import curve_map
from engine.model import Axis
from tests.support.connections import ALLEE, ALLEE_Z, FISH, MORRIS_LECAR, TAKENS, TAKENS_B1, TILTED_HUMPS
from tests.support.systems import LORENZ


def curves(model, x, y, kind):
    found = curve_map(model, {}, x, y, budget=Budget(300))
    assert found.partial_reasons == ()
    connections = [curve for curve in found.curves if curve.kind.endswith("clinic")]
    assert {curve.kind for curve in connections} == {kind}
    return connections, found


def read_off(curve, given, values):
    """The other parameter, by straight lines between the curve's points."""
    points = curve.points[curve.points[:, given].argsort()]
    return np.interp(list(values), points[:, given], points[:, 1 - given])


@pytest.mark.parametrize("low", [0.1, pytest.param(0.05, marks=pytest.mark.sweep)])
def test_the_allee_curve_within_the_plane_and_on_its_edges(low):
    (curve,), _ = curves(ALLEE, Axis("m", low, 0.4), Axis("z", 0.3, 0.9), "heteroclinic")
    assert read_off(curve, 0, ALLEE_Z) == pytest.approx(list(ALLEE_Z.values()), abs=1e-7)
    assert (curve.stops, curve.changes_stability) == (("range", "range"), True)


def test_the_takens_point_alone_starts_its_curve(monkeypatch):
    for other in ("from_family", "from_saddles"):
        monkeypatch.setattr(ConnectionCurveSearch, other, lambda *_: None)
    (curve,), _ = curves(TAKENS, Axis("b1", -0.5, 0.3), Axis("b2", -1.2, 0.5), "homoclinic")
    assert read_off(curve, 1, TAKENS_B1) == pytest.approx(list(TAKENS_B1.values()), abs=1e-7)
    assert read_off(curve, 1, [-0.01]) == pytest.approx(-6 / 25 * 0.01**2, rel=0.01)
    assert sorted(curve.stops) == ["codimension-two", "range"]
    assert abs(curve.points).max(axis=1).min() < 1e-9


def test_cycles_alone_start_it_where_the_takens_point_is_out_of_view(monkeypatch):
    monkeypatch.setattr(ConnectionCurveSearch, "from_saddles", lambda *_: None)
    (curve,), _ = curves(TAKENS, Axis("b1", -0.5, 0.1), Axis("b2", -1, -0.25), "homoclinic")
    assert read_off(curve, 1, TAKENS_B1) == pytest.approx(list(TAKENS_B1.values()), abs=1e-9)


def test_saddles_start_a_curve_that_only_clips_a_corner():
    (curve,), _ = curves(ALLEE, Axis("m", 0.0997, 0.14), Axis("z", 0.41, 0.454), "heteroclinic")
    assert read_off(curve, 0, [0.1]) == pytest.approx(ALLEE_Z[0.1], abs=1e-7)


@pytest.mark.sweep
def test_every_point_of_a_curve_that_turns_back_is_on_it():
    (curve,), _ = curves(FISH, Axis("a", -0.3, 0.5), Axis("b", -0.5, 0.6), "homoclinic")
    a, b = curve.points.T
    assert a == pytest.approx(b**2, abs=1e-7)
    assert sorted(b[[0, -1]]) == pytest.approx([-0.5, 0.6])


@pytest.mark.sweep
def test_the_curve_of_lorenz_has_no_attractor_on_it():
    (curve,), _ = curves(LORENZ, Axis("rho", 0, 30), Axis("sigma", 5, 15), "homoclinic")
    assert read_off(curve, 1, [10]) == pytest.approx(13.926557, abs=1e-6)
    assert not curve.changes_stability


@pytest.mark.sweep
def test_a_curve_stops_on_the_fold_where_its_saddle_ends():
    found, whole = curves(MORRIS_LECAR, Axis("I", 0, 120), Axis("phi", 0.05, 0.6), "homoclinic")
    (curve,), folds = found, [each.points[0, 0] for each in whole.curves if each.kind == "fold"]
    assert curve.points[-curve.stops.index("saddle-lost"), 0] == pytest.approx(max(folds), abs=1e-3)


@pytest.mark.sweep
def test_a_homoclinic_curve_stops_where_its_orbit_meets_a_second_saddle():
    found = curve_map(TILTED_HUMPS, {}, Axis("a", 0.05, 0.4), Axis("b", -0.1, 0.15), budget=Budget(300))
    loops = [curve for curve in found.curves if curve.kind == "homoclinic"]
    assert len(loops) == 2
    for curve in loops:
        assert curve.points[-curve.stops.index("meets-saddle")] == pytest.approx([0.25, 0], abs=1e-6)
        for a, b in curve.points:
            saddle = np.roots([1, 0, -1, abs(b)]).max()  # the lower hump
            assert a == pytest.approx(saddle**2 / 2 - saddle**4 / 4 - abs(b) * saddle, abs=1e-7)


@pytest.mark.sweep
def test_the_depensation_curve_stops_where_the_threshold_vanishes():
    x, y = Axis("c", 100, 8000, True), Axis("A", -3000, 5000)
    (curve,), _ = curves(built_in("depensation"), x, y, "heteroclinic")
    assert sorted(curve.stops) == ["range", "saddle-lost"]
    assert 0 < curve.points[:, 1].min() < 0.1


@pytest.mark.sweep
def test_saddles_that_cannot_form_a_loop_give_no_curve():
    """An orbit does run from the unfished stock to the focus with its predator, but none can run back."""
    found = curve_map(built_in("predator"), {}, Axis("c", 100, 8000, True), Axis("h", 500, 15000, True))
    assert {curve.kind for curve in found.curves} == {"branch-point", "hopf", "branch-point-of-cycles"}
