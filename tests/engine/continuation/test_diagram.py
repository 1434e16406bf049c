import math
from random import Random

import numpy as np
import pytest

from engine.budget import Budget
from engine.catalog import FISHERIES, built_in
from engine.continuation.diagram import equilibrium_diagram
from engine.continuation.equilibria.branch import EquilibriumProblem
from engine.dynamics.equilibria import find_equilibria
from engine.model import Axis
from engine.model.inputs import default_axis
from tests.support.systems import (
    ANCHOVY,
    COMPETITION,
    LOGISTIC,
    LORENZ,
    MACKEREL,
    ORBIT_SWEEP,
    PREDATOR_PREY,
    SATURATING,
    SCHOOLING,
    STAGES,
    competition_equilibria,
    random_competition,
    system,
)


def special(model, values, axis):
    diagram = equilibrium_diagram(model, values, axis)
    assert not diagram.partial
    return [point for point in diagram.bifurcations if point.feasible]


def summary(points):
    return [(p.kind, p.subtype or p.criticality, *p.parameters.values()) for p in points]


def expect(*points):
    return [(kind, detail, pytest.approx(value, rel=2e-9, abs=1e-13)) for kind, detail, value in points]


def exchange(value):
    return "branch-point", "transcritical", value


def test_anchovy():
    points = special(COMPETITION, ANCHOVY, Axis("q", 1e-5, 3e-3))
    assert summary(points) == expect(
        exchange(1.142700718e-05), exchange(1.354517134e-4), ("hopf", "subcritical", 9.554867948e-4)
    )
    assert [point.branches for point in points] == [("P2", "P5"), ("P5", "P6"), ("P6",)]
    hopf = points[-1]
    assert hopf.state == pytest.approx((97.51200025, 9769.39188, 269.7831143), rel=1e-8)
    assert (hopf.frequency, hopf.period) == pytest.approx((1.110573808, 5.65760264), rel=1e-8)
    assert hopf.lyapunov_coefficient == pytest.approx(7.963003337e-09, rel=1e-6, abs=0)


def test_mackerel():
    points = special(COMPETITION, MACKEREL, Axis("q", 1e-5, 4e-4))
    assert summary(points) == expect(
        exchange(1.875e-05),
        exchange(8.678571429e-05),
        ("hopf", "subcritical", 2.980886046e-4),
        exchange(3.135714286e-4),
    )
    assert points[2].state == pytest.approx((629.0076074, 708.859336, 39.20504396), rel=1e-8)
    assert points[2].frequency == pytest.approx(0.5557204024, rel=1e-8)
    assert points[2].lyapunov_coefficient == pytest.approx(4.430983676e-06, rel=1e-6, abs=0)
    assert [point.changes_stability for point in points] == [True, True, True, False]


def test_saturating():
    points = special(SATURATING, {"B": 1, "C": 0.5}, Axis("A", 0.01, 1.5))
    assert summary(points) == expect(("hopf", "supercritical", 1 / 3), exchange(1))
    assert (points[0].frequency, points[0].lyapunov_coefficient) == pytest.approx((0.272165527, -2.204540769))


@pytest.mark.parametrize(
    ("beta", "alpha", "criticality"),
    [
        (0.4, 0.859462491, "subcritical"),
        (0.5, 0.8492372408, "subcritical"),
        (0.7, 0.8367672423, "supercritical"),
        (0.9, 0.8317859211, "supercritical"),
    ],
)
def test_schooling_hopf_points(beta, alpha, criticality):
    points = special(SCHOOLING, {"beta": beta, "B": 0.5, "C": 0.2}, Axis("alpha", 0, 1))
    assert summary(points) == expect(("hopf", criticality, alpha))


def test_a_saddle_with_zero_trace_is_no_hopf_point():
    (fold,) = special(SCHOOLING, {"alpha": 0.4, "beta": 0.4, "B": 0.2}, Axis("C", 1, 6))
    assert summary([fold]) == expect(("fold", None, 3.079201436))
    assert fold.state[0] == pytest.approx(0.25, rel=1e-8)


def test_stages():
    points = [point for point in special(STAGES, ORBIT_SWEEP, Axis("a", 0, 2)) if point.changes_stability]
    assert summary(points) == expect(exchange(1 / 18), ("neimark-sacker", "supercritical", 32 / 63))


def test_outside_systems():
    assert summary(special(PREDATOR_PREY, {}, Axis("p1", 0, 1))) == expect(
        exchange(0.6),
        ("hopf", "supercritical", 0.6715938475),
        exchange(0.8219043454),
        ("fold", None, 0.8329293222),
    )
    hopf = ("hopf", "subcritical", 470 / 19)
    assert summary(special(LORENZ, {}, Axis("rho", 0, 30))) == expect(
        ("branch-point", "pitchfork", 1), hopf, hopf
    )
    assert summary(special(LOGISTIC, {}, Axis("r", 0.5, 4))) == expect(
        exchange(1), ("period-doubling", None, 3)
    )


@pytest.mark.parametrize(
    ("equation", "span", "expected"),
    [
        ("1 - x^2 - p^2", (-3, 3), [("fold", None, -1), ("fold", None, 1)]),
        ("(x - p^2)*(x - 3*p + 2)", (-6, 6), [exchange(1), exchange(2)]),
        ("(p - 0.5)*x - x^3", (-3, 3), [("branch-point", "pitchfork", 0.5)]),
        ("(p - 0.5)*x - x^3", (0, 3), [("branch-point", "pitchfork", 0.5)]),
        ("x*((p - 1)^2 - 1e-4 - x)", (0, 3), [exchange(0.99), exchange(1.01)]),
    ],
)
def test_small_systems_with_exact_answers(equation, span, expected):
    model = system({"x": equation}, {"p": 0}, span=span)
    assert summary(special(model, {}, Axis("p", -2, 2.5))) == expect(*expected)


def test_random_crossing_branches_are_located_and_both_followed():
    random = Random(2)
    model = system({"x": "(x - a*sin(p))*(x - a*sin(p) - k*(p - u)*(p - v))"}, dict.fromkeys("pakuv", 1))
    for _ in range(20):
        values = {
            "a": random.uniform(-2, 2),
            "k": random.uniform(0.1, 1),
            "u": -random.random(),
            "v": random.random(),
        }
        diagram = equilibrium_diagram(model, values, Axis("p", -1.5, 1.5))
        assert (diagram.partial, len(diagram.branches)) == (False, 2), values
        found = [(point.subtype, point.parameters["p"]) for point in diagram.bifurcations]
        assert found == [("transcritical", pytest.approx(values[name], abs=1e-9)) for name in "uv"], values


def test_two_hopf_points_close_together_are_both_found():
    growth = "(1e-5 - (p - 1)^2)"
    model = system({"x": f"{growth}*x - y - x^3", "y": f"x + {growth}*y"}, {"p": 0}, span=(-1, 1))
    expected = [("hopf", "supercritical", 1 + side * math.sqrt(1e-5)) for side in (-1, 1)]
    assert summary(special(model, {}, Axis("p", 0.5, 1.6))) == expect(*expected)


def test_a_branch_turns_a_corner():
    diagram = equilibrium_diagram(system({"x": "p - 0.5 - abs(x)"}, {"p": 0}), {}, Axis("p", -2, 2))
    ((branch,), (border,)) = diagram.branches, diagram.bifurcations
    assert sorted(branch.states[[0, -1], 0]) == pytest.approx([-1.5, 1.5])
    assert (border.kind, border.parameters["p"]) == ("border", pytest.approx(0.5, abs=1e-7))


def test_random_competition_exchanges_follow_the_closed_forms():
    random = Random(1)
    for _ in range(25):
        v = random_competition(random)
        unit, d = v["c"] / (v["p"] * v["K"]), v["r"] * v["s"] - v["alpha"] * v["beta"] * v["K"] * v["L"]
        known = {
            ("P2", "P5"): unit,
            ("P5", "P6"): v["beta"] * v["c"] / (v["s"] * v["p"]),
            ("P4", "P6"): unit * d / (v["s"] * (v["r"] - v["alpha"] * v["L"])),
        }
        axis = Axis("q", 0.05 * unit, 300 * unit)
        diagram = equilibrium_diagram(COMPETITION, v, axis)
        found = {p.branches: p.parameters["q"] for p in diagram.bifurcations if p.kind != "hopf"}
        assert found == pytest.approx(
            {k: q for k, q in known.items() if axis.low < q < axis.high}, rel=1e-9, abs=0
        )
        assert all(
            p.branches == ("P6",) and d < 0 for p in diagram.bifurcations if p.kind == "hopf" and p.feasible
        )
        for branch in diagram.branches:
            expected = [competition_equilibria(**v | {"q": q})[branch.name] for q in branch.values]
            assert branch.states == pytest.approx(np.array(expected), rel=1e-8, abs=1e-5)


@pytest.mark.parametrize("name", FISHERIES)
def test_every_parameter_gives_a_whole_diagram_that_agrees_with_the_equilibria(name):
    model, checked = built_in(name), 0
    for parameter in model.parameter_names:
        diagram = equilibrium_diagram(model, {}, default_axis(model, parameter))
        assert not diagram.partial, parameter
        for branch in (each for each in diagram.branches if each.has_jacobian):
            k = len(branch.values) // 3
            here = find_equilibria(model, {parameter: branch.values[k]})
            match = [
                e for e in here if e.state == pytest.approx(tuple(branch.states[k]), rel=1e-6, abs=1e-300)
            ]
            if branch.feasible[k] and branch.feasible[k - 1] and branch.stable[k] == branch.stable[k - 1]:
                assert [each.stable for each in match] == [branch.stable[k]], parameter
                checked += 1
    assert checked >= len(model.parameters)


def test_the_varied_value_plays_no_part_and_a_spent_budget_is_said():
    axis = Axis("K", 100, 20000)
    first, second = (equilibrium_diagram(COMPETITION, {"K": value}, axis) for value in (2000, 9000))
    assert first.bifurcations == second.bifurcations != ()
    assert equilibrium_diagram(COMPETITION, {}, axis, budget=Budget(cancelled=lambda: True)).partial


@pytest.mark.parametrize(
    ("model", "values", "axis"),
    [(COMPETITION, ANCHOVY, Axis("q", 1e-5, 3e-3)), (built_in("saddle-node"), {}, Axis("mu", -1, 1))],
)
def test_compiled_runs_take_the_followers_own_steps(model, values, axis, monkeypatch):
    compiled = equilibrium_diagram(model, values, axis).branches
    monkeypatch.delattr(EquilibriumProblem, "plain_steps")
    stepped = equilibrium_diagram(model, values, axis).branches
    assert len(compiled) == len(stepped) > 0
    for one, other in zip(compiled, stepped, strict=True):
        assert np.array_equal(one.values, other.values) and np.array_equal(one.states, other.states)
