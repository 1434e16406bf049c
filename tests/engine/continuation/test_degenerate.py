"""Conserved totals, neutral cycles, and equations that are rough at zero."""

import numpy as np
import pytest

import bionomic
from engine.continuation.curves import curve_map
from engine.continuation.cycle_diagram import cycle_diagram
from engine.continuation.cycle_search import find_cycles
from engine.continuation.diagram import equilibrium_diagram
from engine.continuation.equilibria.branch import EquilibriumProblem
from engine.dynamics.equilibria import all_equilibria
from engine.dynamics.regions import region_map
from engine.model import Axis
from engine.model.conservation import conserved_totals
from engine.model.schema import Total
from tests.support.cases import FOLDER, case
from tests.support.systems import LOGISTIC, system

SIS = case("conserved_total_no_branches")


def points(diagram):
    assert not diagram.partial
    return [
        (p.subtype or p.kind, pytest.approx(p.parameters[diagram.axis.name])) for p in diagram.bifurcations
    ]


def test_a_conserved_total_is_held_at_its_start():
    found = bionomic.branches(FOLDER / "conserved_total_no_branches.toml", vary={"b": (0.2, 3)})
    assert points(found) == [("transcritical", 1)]
    assert found.to_dict()["totals"] == [{"weights": {"S": 1, "I": 1}, "value": 1}]
    assert "for S + I = 1" in repr(found)


def test_equilibria_and_regimes_lie_on_that_level():
    free, endemic = all_equilibria(SIS, {"b": 4}).equilibria
    assert (free.state, endemic.state) == (pytest.approx((1, 0)), pytest.approx((0.25, 0.75)))
    assert (free.eigenvalues, endemic.eigenvalues) == (pytest.approx((3,)), pytest.approx((-3,)))
    found = region_map(SIS, {}, Axis("b", 0.2, 3), Axis("g", 0.5, 2), grid=9)
    steady = np.array([regime.outcomes[0].kind == "steady" for regime in found.regimes])[found.cells]
    assert (steady == (found.x_values > found.y_values[:, None])).all()


def test_a_total_may_have_weights_that_hold_only_while_a_parameter_does():
    model = system({"N": ("d*P/e - N*P", 1, 0, 2), "P": ("e*N*P - d*P", 0.5, 0, 9)}, {"e": 0.5, "d": 0.2})
    assert conserved_totals(model, {}, {"d": (0, 2)}) == (Total({"N": 1, "P": 2}, 2),)
    assert conserved_totals(model, {}, {"e": (0.1, 1)}) == ()
    assert points(equilibrium_diagram(model, {}, Axis("d", 0.1, 2))) == [("transcritical", 1)]


def test_totals_may_share_a_state():
    binding = "(k*A*B - C)"
    model = system(
        {"A": (f"-{binding}", 2, 0, 3), "B": (f"-{binding}", 1, 0, 3), "C": (binding, 0, 0, 3)}, {"k": 1}
    )
    (found,) = (each for each in all_equilibria(model, {}).equilibria if each.feasible)
    bound = 2 - np.sqrt(2)
    assert found.state == pytest.approx((2 - bound, 1 - bound, bound))
    assert found.eigenvalues == pytest.approx((-2 * np.sqrt(2),))


def test_a_map_may_conserve_a_total():
    states = {"S": ("S - b*S*I + I/2", 0.9, 0, 1), "I": ("I/2 + b*S*I", 0.1, 0, 1)}
    diagram = equilibrium_diagram(system(states, {"b": 1}, "discrete"), {}, Axis("b", 0.2, 3))
    assert points(diagram) == [("transcritical", 0.5), ("period-doubling", 2.5)]


def test_a_family_of_neutral_cycles_is_named():
    model = case("lotka_volterra_no_cycle")
    assert find_cycles(model, {}).partial_reasons == ("neutral-cycles",)
    assert "neutral-cycles" in cycle_diagram(model, {}, Axis("E", 0, 0.5)).partial_reasons


def test_a_degenerate_hopf_line_gets_no_criticality_from_rounding():
    axes = Axis("a", 0.5, 1.5), Axis("b", 0.6, 1.6)
    found = curve_map(case("may_leonard_false_criticality"), {}, *axes, cycles=False)
    (hopf,) = (curve for curve in found.curves if curve.kind == "hopf")
    assert (hopf.criticality, hopf.stops) == ("degenerate", ("range", "range"))
    assert hopf.points.sum(axis=1) == pytest.approx(2)


def test_a_pole_on_an_infeasible_branch_leaves_the_diagram_whole():
    diagram = equilibrium_diagram(case("rm_needless_partial"), {}, Axis("E", 0, 1.2))
    assert points(diagram) == [("hopf", 0.5), ("transcritical", 5 / 6), ("transcritical", 1)]


@pytest.mark.parametrize("span", [(0.1, 0.2), (0.01, 10)])
def test_cycles_join_two_close_hopf_points_whatever_the_range(span):
    found = cycle_diagram(case("reactor_no_cycle_branch"), {}, Axis("Da", *span))
    (branch,) = found.branches
    assert (branch.stops, found.partial, branch.stable.all()) == (("hopf", "hopf"), False, True)
    assert sorted(branch.values[[0, -1]]) == pytest.approx([0.131551286, 0.132502356], abs=2e-5)


@pytest.mark.parametrize("power", [0.188, 2.5, 3])
def test_stages_collapse_once_whatever_the_power(power):
    model = system(
        {"J": "b*A*(1 - A^p) - 1.2*J", "A": "J - F*A - H"}, {"b": 2, "p": power, "F": 1, "H": 0}, span=(0, 2)
    )
    diagram = equilibrium_diagram(model, {}, Axis("F", 0.2, 3))
    assert points(diagram) == [("transcritical", 2 / 1.2)]
    (extinct,) = (branch for branch in diagram.branches if not branch.states.any())
    assert extinct.stable[extinct.values.argsort()[[0, -1]]].tolist() == [False, True]
    (curve,) = curve_map(model, {}, Axis("F", 0.2, 3), Axis("b", 1, 3), cycles=False).curves
    assert curve.points[:, 1] == pytest.approx(1.2 * curve.points[:, 0])


def test_a_diagram_has_a_branch_for_each_of_many_equilibria():
    patch = "{0}*({0} - A)*(1 - {0}) + 0.002*({1} - {0})"
    model = system({a: patch.format(a, b) for a, b in ("xy", "yz", "zx")}, {"A": 0.4}, span=(0, 1.2))
    diagram = equilibrium_diagram(model, {}, Axis("A", 0.3, 0.6))
    assert (len(diagram.branches), diagram.partial) == (27, False)


def test_a_seed_that_fails_makes_the_diagram_partial(monkeypatch):
    monkeypatch.setattr(EquilibriumProblem, "start", lambda self, unknowns: None)
    assert equilibrium_diagram(LOGISTIC, {}, Axis("r", 0.5, 4)).partial_reasons == ("start-failed",)
