"""Chaos and tori need proof, and a species that is dying out is absent."""

import math

import numpy as np
import pytest

from engine.dynamics.fates import find_fate
from engine.dynamics.orbits import orbit_diagram
from engine.dynamics.regions import regime_at
from engine.dynamics.results import Outcome
from engine.model import Axis
from tests.support.cases import case
from tests.support.systems import system

FOOD_CHAIN = {
    "x": ("x*(1 - x) - 5*x*y/(1 + 3*x)", 0.8, 0, 1),
    "y": ("5*x*y/(1 + 3*x) - 0.1*y*z/(1 + 2*y) - 0.4*y", 0.2, 0, 0.6),
    "z": ("0.1*y*z/(1 + 2*y) - 0.01*z", 8, 0, 14),
}


@pytest.mark.parametrize("r", np.linspace(0.5, 1.5, 5))
def test_a_rest_on_a_saddle_within_a_face_is_not_chaos(r):
    model = case("parasitoid_false_chaos")
    for capacity in (6, 10, 12.5, 14):
        assert regime_at(model, {"r": r, "K": capacity}).outcomes == (Outcome("steady"),)
    assert find_fate(model, {"r": r}, {"P": 0}).outcome == Outcome("excluded", ("P",))


@pytest.mark.parametrize("r1", np.linspace(2.1, 2.6, 5))
def test_a_species_that_dies_out_along_a_cycle_is_absent_from_it(r1):
    for b in (1.01, 1.2, 1.6):
        regime = regime_at(case("map_cycle_hides_extinction"), {"r1": r1, "b": b})
        assert regime.outcomes == (Outcome("cycles", ("y",)),)


def test_a_species_that_could_invade_a_cycle_does_not_make_it_chaos():
    model, start = case("map_cycle_hides_extinction"), {"y": 0}
    assert find_fate(model, {"r1": 2.3}, start).outcome == Outcome("cycles", ("y",))
    assert orbit_diagram(model, {}, start, Axis("r1", 2.2, 2.4), columns=3).periods.tolist() == [2, 2, 2]
    assert find_fate(model, {"r1": 2.3}, {"y": 1e-200}).outcome.absent == ()


def test_the_exponent_of_chaos_is_that_of_its_own_face():
    model = system({"x": "4*x*(1 - x)", "y": "g*y/(1 + y)"}, {"g": 0.9}, "discrete", (0, 1), 0.1234)
    for values, start in (({"g": 0.9}, {}), ({"g": 50}, {"y": 0})):
        fate = find_fate(model, values, start)
        assert (fate.outcome, fate.lyapunov) == (
            Outcome("chaos", ("y",)),
            pytest.approx(math.log(2), abs=0.01),
        )


def test_a_species_that_dies_out_on_a_chaotic_flow_is_absent_from_it():
    model = system(FOOD_CHAIN | {"w": ("w*(x - m - w)", 0.1, 0, 1)}, {"m": 0.8})
    assert find_fate(model, {}, {}).outcome == Outcome("chaos", ("w",))
    assert find_fate(model, {"m": 0.3}, {"w": 1e-200}).outcome == Outcome("chaos")


def test_stages_that_die_out_along_a_cycle_have_their_own_multipliers():
    cycle = {"u": "u - v - u*(u^2 + v^2)", "v": "u + v - v*(u^2 + v^2)"}
    stages = {"j": ("b*a/(1 + a) - j", 0.5, 0, 1), "a": ("j - a", 0.5, 0, 1)}
    fate = find_fate(system(cycle | stages, {"b": 0.81}), {}, {})
    assert fate.outcome == Outcome("cycles", ("j", "a"))
    assert fate.cycle.multipliers == pytest.approx(np.exp(2 * math.pi * np.array([-0.1, -1.9, -2])), rel=1e-3)


def test_a_slowly_attracting_cycle_is_not_a_torus():
    model, values = case("food_chain_false_torus"), {"b1": 2.2625, "d2": 0.00875}
    assert find_fate(model, values, {}).cycle.period == pytest.approx(168.845706, rel=1e-7)
    for nudge in np.linspace(0, 1e-4, 9):
        assert regime_at(model, values | {"b1": 2.2625 + nudge}).outcomes == (Outcome("cycles"),)


def test_a_map_is_quasi_periodic_only_past_its_bifurcation():
    delayed = system({"x": "r*x*(1 - y)", "y": "x"}, {"r": 2.1}, "discrete", (0, 1), 0.3)
    assert find_fate(delayed, {}, {}).outcome.kind == "quasi-periodic"
    assert find_fate(delayed, {"r": 1.9995}, {}).outcome.kind == "steady"


def test_a_heteroclinic_cycle_stays_undetermined():
    model = case("may_leonard_false_criticality")
    for b in (1.21, 1.3, 1.6):
        assert find_fate(model, {"b": b}, {}).outcome.kind == "undetermined"
