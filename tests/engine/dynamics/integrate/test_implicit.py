import math

import pytest

from engine.dynamics.fates import find_fate
from engine.dynamics.trajectories import simulate
from tests.support.systems import (
    ANCHOVY,
    COMPETITION,
    system,
)


def test_a_stiff_system_falls_back_to_the_implicit_method():
    model = system({"x": "-k*(x - y)", "y": "-y"}, {"k": 1e7})
    run = simulate(model, {}, {"x": 0, "y": 1}, 5)
    assert run.stiff
    assert run.steps < 2000
    assert run.states[-1] == pytest.approx([math.exp(-5) / (1 - 1e-7), math.exp(-5)], rel=1e-7)


def test_an_implicit_step_does_not_leap_over_a_returning_fleet():
    values = ANCHOVY | {"alpha": 5.5e-5, "q": 1.1951e-5}
    assert find_fate(COMPETITION, values, {"x": 34.47, "y": 11848, "E": 181.9}).equilibrium.name == "P5"
