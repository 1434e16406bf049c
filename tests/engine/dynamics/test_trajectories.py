import math

import pytest

from engine.dynamics.trajectories import simulate
from tests.support.systems import (
    ANCHOVY,
    COMPETITION,
    LEAVES_ITS_DOMAIN,
    LORENZ,
    SCHOOLING,
    STAGES,
    system,
)


def test_a_deep_crash_is_followed_below_the_smallest_float():
    run = simulate(COMPETITION, ANCHOVY | {"q": 9e-4}, {"x": 4000, "y": 5000, "E": 500}, 200)
    assert run.log10_min == pytest.approx((-21.14, -0.22, -367.59), abs=0.01)
    assert run.log10[-1] == pytest.approx((-16.7756, 3.2462, -32.5346), abs=1e-3)
    assert (run.status, run.extinction_time) == ("done", None)
    assert run.collapse_time < 5


def test_a_schooling_stock_reaches_zero_in_finite_time_and_stays_there():
    run = simulate(SCHOOLING, {"alpha": 0.4, "beta": 0.4, "B": 1, "C": 1}, {"u": 0.8, "v": 0.1}, 10)
    assert run.extinction_time == pytest.approx(3.788224252, rel=1e-7)
    after = run.times > run.extinction_time
    assert (run.states[after, 0] == 0).all()
    times, effort = run.times[after], run.states[after, 1]
    assert effort[-1] == pytest.approx(effort[0] * math.exp(times[0] - 10), rel=1e-7)


def test_a_start_without_effort_stays_on_the_axis_and_says_so():
    run = simulate(SCHOOLING, {}, {"u": 0.5, "v": 0}, 3)
    assert tuple(run.states[-1]) == pytest.approx((1 / (1 + math.exp(-3)), 0), rel=1e-9, abs=0)
    assert run.not_unique == ("v",)


def test_a_constant_catch_empties_a_stock_at_the_exact_time():
    run = simulate(system({"x": "-h - x"}, {"h": 1}, span=(0, 2)), {}, {"x": 1}, 5)
    assert run.extinction_time == pytest.approx(math.log(2), rel=1e-7)
    assert run.states[-1, 0] == 0


def test_a_run_says_why_it_stopped_early():
    blow_up = simulate(system({"x": "a*x^2"}, {"a": 1}), {}, {"x": 1}, 2)
    assert (blow_up.status, blow_up.times[-1]) == ("unbounded", pytest.approx(1, rel=1e-6))
    assert blow_up.reason == "unbounded"
    capped = simulate(LORENZ, {}, {}, 1e4, most_steps=500)
    assert (capped.status, capped.reason) == ("budget", "step-limit")
    undefined = simulate(LEAVES_ITS_DOMAIN, {}, {}, 10)
    assert (undefined.status, undefined.reason) == ("failed", "solver-failed")
    assert simulate(LORENZ, {}, {}, 1).reason is None


def test_a_harvest_takes_at_most_what_is_there():
    values = {"a": 0.9, "b": 1, "f1": 0.7, "f2": 0.9, "h1": 0, "h2": 0.5}
    run = simulate(STAGES, values, {"x": 0.2, "y": 0.1}, 2)
    assert run.states.ravel() == pytest.approx([0.2, 0.1, 0.23, 0, 0.161, 0])
