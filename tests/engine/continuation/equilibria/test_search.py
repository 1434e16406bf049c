from engine.continuation.diagram import equilibrium_diagram
from engine.continuation.equilibria import search
from engine.continuation.equilibria.branch import EquilibriumProblem
from engine.model import Axis
from tests.support.systems import LOGISTIC, system

AXIS = Axis("r", 0.5, 4)


def test_a_cap_on_points_keeps_its_ending_and_gains_its_own_stop(monkeypatch):
    monkeypatch.setattr(EquilibriumProblem, "most_points", 3)
    diagram = equilibrium_diagram(LOGISTIC, {}, AXIS)
    assert (diagram.partial, diagram.partial_reasons) == (True, ("point-limit",))
    assert (("budget",) * 2, ("point-limit",) * 2) in {
        (each.endings, each.stops) for each in diagram.branches
    }


def test_a_cap_on_branches_is_named(monkeypatch):
    monkeypatch.setattr(search, "_MOST_BRANCHES", 1)
    assert equilibrium_diagram(LOGISTIC, {}, AXIS).partial_reasons == ("branch-limit",)


def test_a_line_of_equilibria_is_named():
    model = system({"x": "r*(y - x)", "y": "x - y"}, {"r": 1})
    assert equilibrium_diagram(model, {}, AXIS).partial_reasons == ("not-isolated",)
