import pytest

from engine.catalog import CATALOG, built_in
from engine.continuation.diagram import equilibrium_diagram
from engine.dynamics.equilibria import find_equilibria
from engine.dynamics.regions import regime_at, region_map
from engine.model import Axis
from engine.model.in_use import model_in_use
from tests.support.cases import case
from tests.support.fisheries import own_model
from tests.support.systems import system

PELLA = case("pella_missed_collapse")


def test_a_quota_of_zero_hides_neither_the_extinct_state_nor_the_collapse_point():
    extinct, _ = find_equilibria(PELLA, {})
    assert (extinct.state, extinct.stable) == ((0,), False)
    diagram = equilibrium_diagram(PELLA, {}, Axis("F", 0, 2))
    (point,) = diagram.bifurcations
    assert (point.subtype, point.parameters["F"]) == ("transcritical", pytest.approx(0.3 / 0.188, rel=1e-9))
    (zero,) = (branch for branch in diagram.branches if branch.absent)
    assert sorted(zero.values[[0, -1]]) == [0, 2]
    assert not diagram.partial


@pytest.mark.parametrize(
    "growth",
    [
        "2*r*(x - K*(x/K)^n)",
        "2*r*(x - x^n/K^(n - 1))",
        "2*r*x*(1 - (x/K)^(n - 1))",
        "x*(2*r - r*(x/K)^(n - 1) - r*(x/K)^0.25)",
    ],
)
def test_a_fractional_power_hides_no_collapse_point_however_it_is_written(growth):
    model = own_model(
        {"x": (f"{growth} - F*x", 500)}, {"r": 0.3, "n": 1.5, "K": 1000, "F": 0.1}, {"stock": "x"}
    )
    assert find_equilibria(model, {})[0].stable is False
    (point,) = equilibrium_diagram(model, {}, Axis("F", 0, 2)).bifurcations
    assert point.parameters["F"] == pytest.approx(0.6, rel=1e-9)


def test_the_regimes_have_the_extinct_state_too():
    assert [outcome.kind for outcome in regime_at(PELLA, {"F": 1.7}).outcomes] == ["collapse"]
    found = region_map(PELLA, {}, Axis("F", 0, 2), Axis("K", 500, 1000), grid=9)
    assert [[each.kind for each in regime.outcomes] for regime in found.regimes] == [["collapse"], ["steady"]]


def test_a_steep_branch_has_no_fold_where_it_meets_zero():
    diagram = equilibrium_diagram(case("theta_spurious_fold"), {}, Axis("F", 0, 0.5))
    assert [(p.subtype, p.parameters["F"]) for p in diagram.bifurcations] == [
        ("transcritical", pytest.approx(0.3))
    ]
    assert not diagram.partial


def test_a_parameter_that_is_varied_or_not_zero_stays_in_the_equations():
    assert model_in_use(PELLA, {}, ["H"]) is model_in_use(PELLA, {"H": 1}) is PELLA
    (fold,) = equilibrium_diagram(PELLA, {"F": 0, "p": 1}, Axis("H", 0, 100)).bifurcations
    assert (fold.kind, fold.parameters["H"]) == ("fold", pytest.approx(75))


def test_only_the_values_that_make_a_face_are_written_in():
    assert model_in_use(PELLA, {"F": 0, "p": 1}).fingerprint == model_in_use(PELLA, {}).fingerprint


def test_a_coefficient_may_be_zero_through_a_one():
    model = system({"x": "x*(1 - sqrt(x)) - (1 - closed)*0.1"}, {"closed": 1}, span=(0, 2))
    assert [each.state[0] for each in find_equilibria(model, {})] == pytest.approx([0, 1])


@pytest.mark.parametrize("name", CATALOG)
def test_a_built_in_model_needs_no_second_form_for_its_presets(name):
    model = built_in(name)
    assert all(model_in_use(model, preset.values) is model for preset in model.presets)
