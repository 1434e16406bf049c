import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

import bionomic
from engine.continuation.curves import curve_map
from engine.continuation.cycle_diagram import cycle_diagram
from engine.continuation.cycles import search
from engine.model import Axis
from tests.support.sweeps import sampled
from tests.support.systems import BAUTIN, system

ROSSLER = system(
    {"x": ("-y - z", 1, -12, 12), "y": ("x + a*y", 1, -12, 12), "z": ("b + z*(x - c)", 0.1, -1, 25)},
    {"a": 0.2, "b": 0.2, "c": 2.5},
)
# By a: c and the period at the first doubling, from independent shooting.
DOUBLINGS = {0.2: (2.8324450278614246, 5.769820016506527), 0.25: (2.2814357593191237, 5.594763139573343)}
CIRCLE = {"x": "x*(1 - x^2 - y^2) - y", "y": "y*(1 - x^2 - y^2) + x"}


def test_a_seed_whose_first_cycle_fails_leaves_the_map_partial(monkeypatch):
    monkeypatch.setattr(search, "cycle_near_hopf", lambda *_: None)
    found = curve_map(BAUTIN, {}, Axis("a", -1, 1.1), Axis("b", -1.2, 1))
    assert [curve.kind for curve in found.curves] == ["hopf", "hopf"]
    assert (found.partial, found.partial_reasons) == (True, ("start-failed",))


@pytest.mark.parametrize(("a", "span"), [(0.2, (2.82, 3.3)), (0.25, (2, 2.5))])
def test_rosslers_cycle_doubles_even_where_only_the_doubled_one_is_simulated(a, span):
    found = bionomic.branches(ROSSLER, {"a": a}, vary={"c": span}, cycles=True)
    (point,) = (each for each in found.bifurcations if each.kind == "period-doubling")
    assert (point.parameters["c"], point.period) == pytest.approx(DOUBLINGS[a], abs=1e-8)
    assert len(found.cycle_branches) == 2


@pytest.mark.parametrize("plane", sampled(["edges", "around", "corner"], "edges"))
def test_lines_between_the_points_of_rosslers_curve_pass_through_its_doublings(plane):
    a, c = {
        "edges": ((0.2, 0.25), (2.1, 2.9)),
        "around": ((0.12, 0.28), (1, 3.7)),
        "corner": ((0.19, 0.4), (DOUBLINGS[0.25][0], 2.9)),
    }[plane]
    found = bionomic.regions(ROSSLER, vary={"a": a, "c": c}, grid=2, budget=300)
    lines = [curve.points for curve in found.curves if curve.kind == "period-doubling"]
    for value, (expected, _) in DOUBLINGS.items():
        misses = [abs(np.interp(value, *line[line[:, 0].argsort()].T) - expected) for line in lines]
        assert min(misses) < 4e-7
    assert not {"no-convergence", "start-failed", "out-of-time"} & set(found.partial_reasons)


def test_a_torus_curve_is_where_a_forced_rotation_starts_to_grow():
    """On the unit circle the mean of x^2 is a half."""
    growth = "(a + sin(3*b)*x^2 - u^2 - v^2)"
    model = system(
        CIRCLE | {"u": f"{growth}*u - 0.3*v", "v": f"{growth}*v + 0.3*u"}, {"a": 0, "b": 0}, span=(-1, 1)
    )
    found = curve_map(model, {}, Axis("a", -0.7, 0.1), Axis("b", 0.1, 0.9))
    (curve,) = (curve for curve in found.curves if curve.kind == "neimark-sacker")
    a, b = np.vstack([curve.points, (curve.points[1:] + curve.points[:-1]) / 2]).T
    assert a == pytest.approx(-np.sin(3 * b) / 2, abs=2e-7)
    assert (curve.stops, curve.changes_stability, b.min(), b.max()) == (("range", "range"), True, 0.1, 0.9)


def twisted(cubic):
    """A Möbius band about the unit circle. Along it, u and v grow at the rate a + b; across it, at a - b."""
    size = f"(a + {cubic}*(u^2 + v^2))"
    band = {"u": f"{size}*u - v/2 + b*(x*u + y*v)", "v": f"{size}*v + u/2 + b*(y*u - x*v)"}
    return system(CIRCLE | band, {"a": 0, "b": 0.2}, span=(-1, 1))


@pytest.mark.parametrize("cubic", [1, -1])
def test_the_doubled_cycles_are_followed_whether_or_not_they_are_stable(cubic):
    found = cycle_diagram(twisted(cubic), {}, Axis("a", -0.4, -0.1))
    (doubled,) = (branch for branch in found.branches if branch.cycles[0].period > 7)
    assert [cycle.period for cycle in doubled.cycles] == pytest.approx([4 * np.pi] * len(doubled.cycles))
    radii = np.array([np.hypot(*cycle.states[0, 2:]) for cycle in doubled.cycles])
    assert radii**2 == pytest.approx(-cubic * (doubled.values + 0.2), abs=1e-4)
    assert sorted(doubled.stops) == ["meets-branch", "range"]
    assert set(doubled.stable) == {cubic < 0}


@pytest.mark.sweep
def test_a_torus_curve_ends_on_a_curve_of_doublings_at_a_resonance():
    """Half a turn a lap, and 0.1 more, against a stretch of b: the multipliers are complex for b < 0.1."""
    size = "(a - u^2 - v^2)"
    band = {"u": f"{size}*u - 0.6*v + b*(x*u + y*v)", "v": f"{size}*v + 0.6*u + b*(y*u - x*v)"}
    model = system(CIRCLE | band, {"a": 0, "b": 0.2}, span=(-1, 1))
    found = curve_map(model, {}, Axis("a", -0.2, 0.03), Axis("b", 0.02, 0.18))
    (torus,) = (
        curve for curve in found.curves if curve.kind == "neimark-sacker" and curve.points[:, 1].min() < 0.03
    )
    assert torus.points[-torus.stops.index("resonance")] == pytest.approx([0, 0.1], abs=1e-6)
    doublings = {c.changes_stability: c.points for c in found.curves if c.kind == "period-doubling"}
    a, b = np.vstack(list(doublings.values())).T
    assert b == pytest.approx(np.hypot(a, 0.1), abs=2e-7)
    assert doublings[True][:, 0].max() == pytest.approx(0, abs=1e-3)
    assert doublings[False][:, 0].max() == pytest.approx(0.03)


@pytest.mark.sweep
def test_a_food_chain_doubles_where_plain_shooting_says():
    """Hastings and Powell 1991."""
    eaten, taken = "5*x*y/(1 + b*x)", "0.1*y*z/(1 + 2*y)"
    chain = {
        "x": (f"x*(1 - x) - {eaten}", 0.8, 0, 1),
        "y": (f"{eaten} - {taken} - 0.4*y", 0.2, 0, 1),
        "z": (f"{taken} - d*z", 9, 0, 15),
    }
    found = curve_map(system(chain, {"b": 2, "d": 0.01}), {}, Axis("b", 2, 2.35), Axis("d", 0.008, 0.012))
    first = min((c for c in found.curves if c.kind == "period-doubling"), key=lambda c: c.points[:, 0].mean())
    b, d = first.points[len(first.points) // 3]

    def rates(_, state):
        x, y, z = state
        eaten, taken = 5 * x * y / (1 + b * x), 0.1 * y * z / (1 + 2 * y)
        return [x * (1 - x) - eaten, eaten - taken - 0.4 * y, taken - d * z]

    def flow(state, time):
        return solve_ivp(rates, (0, time), state, "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]

    cycles = bionomic.cycles(system(chain, {"b": b - 1e-3, "d": d})).cycles
    near = min((cycle for cycle in cycles if cycle.stable), key=lambda cycle: cycle.period)
    start = flow([0.8, 0.2, 9], 6000)
    *rest, period = fsolve(
        lambda u: flow([*u[:2], start[2]], u[2]) - [*u[:2], start[2]], [*start[:2], near.period]
    )
    state = np.array([*rest, start[2]])
    slopes = [(flow(state + move, period) - flow(state - move, period)) / 2e-6 for move in 1e-6 * np.eye(3)]
    assert np.linalg.eigvals(slopes).real.min() == pytest.approx(-1, abs=1e-4)
    assert not found.partial
