"""Seasonal models, through their period map."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

import bionomic
from engine.continuation.connections.polyline import distance_to
from engine.continuation.cycle_search import find_cycles
from engine.continuation.diagram import equilibrium_diagram
from engine.dynamics.equilibria import find_equilibria
from engine.dynamics.fates import find_fate
from engine.dynamics.portrait import portrait
from engine.dynamics.sweep import Sweep
from engine.dynamics.trajectories import simulate
from engine.errors import InputError
from engine.model import Axis, read_model, write_model
from tests.support.seasons import DOUBLING, PRICE, one_state

LOGISTIC = one_state("x*(r - x/(1 + b*sin(w*t)))", '"2*pi/w"', r=0.7, b=0.6, w=2.0)


def logistic_cycle(time, r=0.7, b=0.6, w=2.0):
    """1/x obeys a linear equation."""
    period = 2 * math.pi / w
    pull = quad(lambda s: math.exp(-r * s) / (1 + b * math.sin(w * (time - s))), 0, period, epsabs=1e-13)[0]
    return (1 - math.exp(-r * period)) / pull


def test_the_seasonal_logistic_has_its_closed_form():
    empty, cycle = sorted(find_equilibria(read_model(LOGISTIC), {}), key=lambda point: point.state)
    assert cycle.state[0] == pytest.approx(logistic_cycle(0), rel=1e-9)
    assert cycle.eigenvalues[0] == pytest.approx(math.exp(-0.7 * math.pi), rel=1e-8)
    assert cycle.recovery_time == pytest.approx(1 / 0.7)
    assert (empty.stable, empty.eigenvalues[0]) == (False, pytest.approx(math.exp(0.7 * math.pi), rel=1e-9))
    year = [logistic_cycle(time) for time in np.linspace(0, math.pi, 1500)]
    assert (cycle.minimum[0], cycle.maximum[0]) == pytest.approx((min(year), max(year)), rel=1e-6)


def test_a_branch_can_vary_the_period_itself():
    branches = equilibrium_diagram(read_model(LOGISTIC), {}, Axis("w", 1, 4)).branches
    (branch,) = (each for each in branches if not each.absent)
    assert branch.states[:, 0] == pytest.approx([logistic_cycle(0, w=w) for w in branch.values], rel=1e-8)
    assert (branch.minimum < branch.maximum).all()


@pytest.mark.parametrize(
    ("equation", "low"),
    [
        ("x*(1 - x) + h*x*cos(w*t)", 0),  # a factor
        ("x*(1 - x) - h*(1 + cos(w*t))", 0),  # drained
        ("x^0.7*(1 + h*cos(w*t)) - x", 0),  # singular
        ("h*cos(w*t) - x - x^3", -2),  # free
    ],
)
def test_derivatives_agree_with_differences(equation, low):
    model = read_model(one_state(equation, '"2*pi/w"', low, h=0.1, w=3.0))
    here = Sweep(model, {}, [Axis("h", 0, 1), Axis("w", 1, 4)])
    code, values, x = here.code, here.values, np.array([0.6])

    def slope(function):
        return (function(1e-5) - function(-1e-5)) / 2e-5

    assert code.rates(x, values) == pytest.approx(simulate(model, {}, {"x": 0.6}, 2 * math.pi / 3).states[-1])
    assert code.jacobian(x, values)[0] == pytest.approx(slope(lambda d: code.rates(x + d, values)), rel=1e-6)
    moves = [
        slope(lambda d, way=way: code.reduced_table(x + d * way[0], values + d * way[1:])[0, 0])
        for way in np.eye(3)
    ]
    assert code.reduced_table(x, values)[0, 1:] == pytest.approx(moves, rel=1e-6)


def test_trajectories_are_continuous_in_time():
    def rates(t, y):
        x, effort = y
        meal = x / (0.45 + x)
        growth = 2 * (1 + 0.5 * math.cos(math.tau * t)) * meal - 1
        return [math.tau * (x * (1 - x) - 2 * meal * effort), math.tau * growth * effort]

    run = simulate(read_model(PRICE), {"swing": 0.5}, {}, 7.3)
    exact = solve_ivp(rates, (0, 7.3), [0.5, 0.2], "DOP853", run.times, rtol=1e-11, atol=1e-13)
    assert len(run.times) > 300
    assert run.states == pytest.approx(exact.y.T, rel=1e-7)


def test_a_stiff_year_has_multipliers():
    """Effort keeps up with the stock at once, which leaves the seasonal logistic."""
    text = one_state("x*(1 - x - E)").replace(
        "[parameters]", 'E = {equation = "1e4*((0.6 + 0.3*sin(2*pi*t))*x - E)", start = 0.3, range = [0, 2]}'
    )
    (point,) = (each for each in find_equilibria(read_model(text), {}) if each.seasonal)
    assert point.eigenvalues == pytest.approx((math.exp(-1), 0), abs=1e-4)


def test_a_short_pulse_is_not_stepped_over():
    model = read_model(one_state("x*(1 - x) - 40*x*max(0, cos(2*pi*(t - 0.37)) - 0.99)"))
    half = math.acos(0.99)
    loss = 40 * (2 * math.sin(half) - 2 * half * 0.99) / math.tau
    empty = min(find_equilibria(model, {}), key=lambda point: point.state)
    assert empty.eigenvalues[0] == pytest.approx(math.exp(1 - loss), rel=1e-7)
    assert simulate(model, {}, {"x": 1}, 1).states.min() < 1 - loss / 2


def test_a_seasonal_quota_can_drain_the_stock():
    roles = '[fishery]\nstock = "x"\ncatch = "h*(1 + cos(2*pi*t))"'
    model = read_model(one_state("x*(1 - x) - h*(1 + cos(2*pi*t))", roles=roles, h=0.1))
    diagram = equilibrium_diagram(model, {}, Axis("h", 0.01, 0.4))
    (fold,) = (point for point in diagram.bifurcations if point.feasible)
    edge = fold.parameters["h"]
    assert (fold.kind, diagram.partial) == ("fold", False)
    assert find_fate(model, {"h": 0.99 * edge}, {"x": 1}).outcome.kind == "steady"
    assert find_fate(model, {"h": 1.01 * edge}, {"x": 1}).outcome.kind == "collapse"


def test_the_yearly_cycle_doubles_where_it_should():
    found = bionomic.branches(read_model(PRICE), vary={"swing": (0.3, 0.4)}, cycles=True)
    (point,) = found.bifurcations
    assert (point.kind, point.parameters["swing"]) == ("period-doubling", pytest.approx(DOUBLING, abs=1e-8))
    (family,) = found.cycle_branches
    assert {(cycle.period, cycle.years) for cycle in family.cycles} == {(2, 2)}
    assert not found.partial


@pytest.mark.parametrize(("swing", "stable", "outcome"), [(0.1, True, "steady"), (0.45, False, "cycles")])
def test_a_portrait_judges_yearly_cycles_by_their_multipliers(swing, stable, outcome):
    found = portrait(read_model(PRICE), {"swing": swing}, [{}], 5)
    assert [point.stable for point in found.equilibria if point.seasonal] == [stable]
    assert found.fates[0].outcome.kind == outcome


def test_beyond_the_doubling_the_stable_cycle_takes_two_years():
    yearly, longer = find_cycles(read_model(PRICE), {"swing": 0.4}).cycles
    assert (yearly.period, yearly.stable, longer.period, longer.stable) == (1, False, 2, True)
    late = simulate(
        read_model(PRICE), {"swing": 0.4}, {"x": longer.states[0, 0], "E": longer.states[0, 1]}, 2
    )
    assert longer.minimum == pytest.approx(10 ** np.array(late.log10_min), rel=1e-6)


@pytest.mark.sweep
def test_the_doubling_lies_on_a_curve_of_the_regions():
    found = bionomic.regions(read_model(PRICE), vary={"a": (0.43, 0.6), "swing": (0.2, 0.6)}, grid=9)
    lines = [curve.points for curve in found.curves if curve.kind == "period-doubling"]
    assert min(distance_to(line, np.array([0.45, DOUBLING])) for line in lines) < 2e-7
    assert {"yearly cycle", "cycles of several years"} <= {*found.regimes}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (one_state("x*cos(t)", "0"), "must be above zero"),
        (one_state("x*cos(t)", '"1 - a"', a=3), "must be above zero, but it is -2"),
        (one_state("x*cos(t)", "1"), r"states.x.equation differs between t and t \+ 1"),
        (one_state("x*cos(t)", "6.2832"), "must repeat"),
        (one_state("x*(cos(2*pi*t) - max(0, t - 50))"), "must repeat"),
        (one_state("x*cos(t)", '"x"'), "x"),
        (one_state("x*t", t=1), "t is the time"),
        (one_state("x", "true"), "period must be a number"),
        (one_state("x").replace("continuous", "discrete"), "needs continuous time"),
        (one_state("x*cos(t)", ""), "t"),
    ],
)
def test_bad_periods_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_model(text)


def test_values_that_break_the_period_are_refused_where_they_are_used():
    model = read_model(one_state("x*(1 + cos(2*pi*n*t) - x)", n=2))
    assert find_equilibria(model, {"n": 3})
    with pytest.raises(InputError, match="must repeat"):
        simulate(model, {"n": 2.5}, {}, 1)
    with pytest.raises(InputError, match="must repeat"):
        equilibrium_diagram(model, {}, Axis("n", 1, 3))


def test_without_a_period_t_is_an_ordinary_name():
    (point,) = find_equilibria(read_model(one_state("t - x", "", t=1.5)), {})
    assert (point.state, point.year) == ((pytest.approx(1.5),), None)


@pytest.mark.parametrize("text", [PRICE, LOGISTIC])
def test_a_period_is_written_back(text):
    assert read_model(write_model(read_model(text))) == read_model(text)
