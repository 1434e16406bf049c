"""Closed seasons and seasonal prices in the long-run model, and managing a model that has seasons."""

import math

import numpy as np
import pytest

from engine.catalog import built_in
from engine.continuation.diagram import equilibrium_diagram
from engine.dynamics.equilibria import find_equilibria
from engine.dynamics.fates import find_fate
from engine.dynamics.trajectories import simulate
from engine.errors import InputError
from engine.fishery.exploitation import optimal_path
from engine.fishery.long_run import long_run
from engine.fishery.policy import policy_from_table
from engine.fishery.projection import project
from engine.fishery.reference import reference_points
from engine.fishery.schedule import Case
from engine.fishery.transform import apply_policy, left_out
from engine.fishery.verdict import first_look
from engine.model import Axis, read_model
from tests.support.seasons import GROWTH, one_state

ROLES = '[fishery]\nstock = "x"\neffort = "F"\ncatch = "F*x"\ncapacity = "1"'
FISHED = read_model(one_state("r*x*(1 - x) - F*x", "", roles=ROLES, r=1.2, F=1.5))


def managed(model, table):
    return apply_policy(model, {}, policy_from_table(model, table), seasonal=True)


def closed_cycle(closed, r=1.2, fishing=1.5):
    """The stock as the closure begins and as it ends. In each season, 1/x obeys a linear equation."""
    rest, work = math.exp(-r * closed), math.exp(-(r - fishing) * (1 - closed))
    begins = (work * (1 - rest) + r / (r - fishing) * (1 - work)) / (1 - rest * work)
    return 1 / begins, 1 / (rest * begins + 1 - rest)


def test_a_closed_season_has_its_closed_form():
    seasonal = managed(FISHED, {"season": {"closed": 0.4}})
    (point,) = (each for each in find_equilibria(seasonal.model, seasonal.parameters) if each.stable)
    assert (*point.minimum, *point.maximum) == pytest.approx(closed_cycle(0.4), rel=1e-9)
    assert point.eigenvalues[0] == pytest.approx(math.exp(-(1.2 - 1.5 * 0.6)), rel=1e-8)


def test_the_length_of_the_closure_can_be_varied():
    seasonal = managed(FISHED, {"season": {"closed": 0.4}})
    diagram = equilibrium_diagram(seasonal.model, seasonal.parameters, Axis("theta", 0, 1))
    (point,) = diagram.bifurcations
    assert point.parameters["theta"] == pytest.approx(1 - 1.2 / 1.5, abs=1e-9)
    (branch,) = (each for each in diagram.branches if not each.absent)
    inside = branch.values > 0.21
    expected = np.array([closed_cycle(closed) for closed in branch.values[inside]])
    assert np.hstack([branch.minimum, branch.maximum])[inside] == pytest.approx(expected, rel=1e-7)
    assert (diagram.partial, branch.values.max()) == (False, pytest.approx(1))


@pytest.mark.parametrize(
    ("model", "table"),
    [
        (built_in("gordon-schaefer"), {"season": {"closed": 0.3}}),
        (built_in("gordon-schaefer"), {"season": {"closed": 0.3}, "quota": {"quota": 60, "taken": 0}}),
        (built_in("gordon-schaefer"), {"seasons": {"price_swing": 0.5, "cost_swing": 0.2, "peak_month": 3}}),
        (read_model(GROWTH), {"season": {"closed": 0.45}, "tax": {"tax": 0.1}}),
    ],
)
def test_the_long_run_model_follows_the_projection(model, table):
    policy, seasonal = policy_from_table(model, table), managed(model, table)
    run = project(Case(model, {}, {}, policy), 20)
    own = simulate(seasonal.model, seasonal.parameters, {}, 20)
    yearly = [simulate(seasonal.model, seasonal.parameters, {}, time).states[-1] for time in run.times[7::40]]
    assert np.array(yearly) == pytest.approx(run.states[7::40], rel=1e-6)
    assert own.states[-1] == pytest.approx(run.states[-1], rel=1e-6)
    assert left_out(model, policy, seasonal=True) == ()


def test_the_yearly_cycle_is_where_the_years_lead():
    model = read_model(GROWTH)
    policy = policy_from_table(model, {"season": {"closed": 0.3}})
    seasonal, run = managed(model, {"season": {"closed": 0.3}}), project(Case(model, {}, {}, policy), 200)
    point = find_fate(seasonal.model, seasonal.parameters, {}).equilibrium
    assert point.state == pytest.approx(run.states[-1], rel=1e-6)
    later = long_run(Case(model, {}, {}, policy))
    assert later.seasons == pytest.approx((point.minimum[0], point.maximum[0]), rel=2e-3)


def test_a_quota_that_is_always_taken_spreads_the_closure_as_the_projection_does():
    table = {"season": {"closed": 0.3}, "quota": {"quota": 0.1}}
    assert not managed(FISHED, table).model.period
    assert left_out(FISHED, policy_from_table(FISHED, table), seasonal=True) == ("season",)


@pytest.mark.parametrize("period", [1, 2.5])
def test_the_verdict_judges_the_trough(period):
    equation = f"x*(4*(1 + swing*sin(2*pi*t/{period})) - 4*x) - F*x"
    model = read_model(one_state(equation, period, roles=ROLES, F=1.0, swing=0.0))
    assert not first_look(Case(model, {}, {}), 20, 0.3).dangers
    found = first_look(Case(model, {"swing": 2.5}, {}), 20, 0.3)
    later = found.prospect.long_run
    assert later.stock == pytest.approx((0.75, 0.75), rel=1e-3)  # the mean growth rate is zero
    assert later.trough < 0.3 < later.stock[0]
    assert "bound-below-limit" in found.dangers


def test_reference_points_are_yearly_means_at_a_constant_effort():
    """The mean stock is K (1 - qE/r) whatever the swing, so the points are Schaefer's."""
    found = reference_points(read_model(GROWTH), {})
    msy, mey, free = (found.points[name] for name in ("msy", "mey", "open_access"))
    assert (msy.stock, msy.effort, msy.catch) == pytest.approx((500, 75, 375), rel=1e-5)
    assert (mey.stock, free.stock, found.unfished) == pytest.approx((800, 600, 1000), rel=1e-5)
    assert found.absent == {"optimal": "seasonal"}


def test_the_optimal_path_says_that_it_takes_no_seasons():
    with pytest.raises(InputError, match="seasons"):
        optimal_path(read_model(GROWTH), {}, {})
