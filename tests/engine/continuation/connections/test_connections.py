import numpy as np
import pytest

from engine.continuation.connections import legs
from engine.continuation.cycle_diagram import cycle_diagram
from engine.model import Axis
from tests.support.connections import (
    ALLEE,
    ALLEE_Z,
    ENRICHMENT,
    FIGURE_OF_EIGHT,
    FISH,
    MORRIS_LECAR,
    SADDLE_NODE_ON_CYCLE,
    SIGNED_ALLEE,
    TAKENS,
    TAKENS_B1,
    TWO_HUMPS,
)
from tests.support.sweeps import sampled
from tests.support.systems import LORENZ


def found(model, values, axis):
    diagram = cycle_diagram(model, values, axis)
    assert diagram.partial_reasons == ()
    points = [p for p in diagram.bifurcations if p.kind.endswith("clinic")]
    return [(p.kind, p.parameters[axis.name], p.changes_stability) for p in points], diagram


@pytest.mark.parametrize("m", ALLEE_Z)
def test_the_allee_cycles_end_between_the_unfished_stock_and_its_threshold(m):
    points, diagram = found(ALLEE, {"m": m}, Axis("z", 0.3, 0.9))
    assert points == [("heteroclinic", pytest.approx(ALLEE_Z[m], abs=1e-9), True)]
    (orbit,) = diagram.connections
    assert [*orbit.source, *orbit.target] == pytest.approx([1, 0, m, 0])
    assert orbit.states[[0, -1]] == pytest.approx(np.array([orbit.source, orbit.target]), abs=1e-5)
    assert 0 < orbit.error < 1e-9


@pytest.mark.parametrize("b2", TAKENS_B1)
def test_the_homoclinic_orbits_of_the_takens_normal_form(b2):
    points, _ = found(TAKENS, {"b2": b2}, Axis("b1", -0.5, 0.3))
    assert points == [("homoclinic", pytest.approx(TAKENS_B1[b2], abs=1e-9), True)]


def test_the_mirror_images_of_lorenz_are_two_orbits_and_one_point():
    points, diagram = found(LORENZ, {}, Axis("rho", 0, 30))
    assert points == [("homoclinic", pytest.approx(13.926557, abs=5e-7), False)]
    assert sorted(np.sign(orbit.states[:, 0].mean()) for orbit in diagram.connections) == [-1, 1]


def test_an_orbit_in_three_states_is_the_one_known_in_closed_form():
    points, diagram = found(FISH, {}, Axis("a", -0.3, 0.2))
    assert [(kind, pytest.approx(0, abs=1e-10)) for kind, *_ in points] == [("homoclinic", points[0][1])]
    (orbit,) = diagram.connections
    x, y, _ = orbit.states.T
    peak = np.interp(0, -y[x > 1.4], orbit.times[x > 1.4])
    assert x == pytest.approx(1.5 / np.cosh((orbit.times - peak) / 2) ** 2, abs=1e-5)


_LOOPS = {
    "axes that are not declared": (SIGNED_ALLEE, Axis("z", 0.3, 0.9), "heteroclinic", [ALLEE_Z[0.2]], 1),
    "one saddle twice": (FIGURE_OF_EIGHT, Axis("a", -0.3, 0.2), "homoclinic", [0], 2),
    "there and back": (TWO_HUMPS, Axis("a", -0.3, 0.5), "heteroclinic", [0.25, 0.25], 2),
    "a narrow range": (ALLEE, Axis("z", 0.5384, 0.5385), "heteroclinic", [ALLEE_Z[0.2]], 1),
    "no cycle in view": (LORENZ, Axis("rho", 5, 23), "homoclinic", [13.926557], 2),
    "at the range's end": (ALLEE, Axis("z", 0.3, ALLEE_Z[0.2]), "heteroclinic", [ALLEE_Z[0.2]], 1),
    "just out of range": (ALLEE, Axis("z", 0.53842, 0.7), "heteroclinic", [], 0),
}


@pytest.mark.parametrize(
    "case", sampled(_LOOPS, "no cycle in view", "at the range's end", "just out of range")
)
def test_loops_of_other_shapes(case):
    model, axis, kind, values, orbits = _LOOPS[case]
    points, diagram = found(model, {}, axis)
    assert [point[:2] for point in points] == [(kind, pytest.approx(each, 4e-8, 1e-9)) for each in values]
    assert len(diagram.connections) == orbits


_NONE = {
    "saddle-node": (SADDLE_NODE_ON_CYCLE, {}, Axis("a", 0.5, 2)),
    "saddle-node of a neuron": (MORRIS_LECAR, {"phi": 0.067}, Axis("I", 0, 120)),
    "slow beside the axes": (ENRICHMENT, {}, Axis("K", 1, 200)),
}


@pytest.mark.parametrize("case", sampled(_NONE, "saddle-node", "slow beside the axes"))
def test_a_long_period_alone_is_no_connection(case):
    points, diagram = found(*_NONE[case])
    periods = [cycle.period for branch in diagram.branches for cycle in branch.cycles]
    assert points == []
    assert max(periods) > 10 * min(periods)


def test_a_connection_that_fails_its_check_is_owned_up_to_and_not_listed(monkeypatch):
    monkeypatch.setattr(legs, "checked", lambda *_: None)
    diagram = cycle_diagram(TAKENS, {}, Axis("b1", -0.5, 0.3))
    assert (diagram.bifurcations, diagram.partial_reasons) == ((), ("connection-unsolved",))
