import numpy as np

from engine.budget import Budget
from engine.dynamics.basins import basin_map
from engine.dynamics.fates import find_fate
from engine.model import Axis
from tests.support.systems import (
    CONSERVATIVE,
    SCHOOLING,
    system,
)


def test_equal_competitors_share_the_plane_along_the_diagonal():
    model = system({"x": "x*(1 - x - a*y)", "y": "y*(1 - y - a*x)"}, {"a": 2}, span=(0, 1.5))
    found = basin_map(model, {}, {}, Axis("x", 0, 1.5), Axis("y", 0, 1.4), grid=40)
    winners = np.array([attractor.state[0] > 0.5 for attractor in found.attractors])[found.cells]
    assert (winners == (found.x_values > found.y_values[:, None])).all()
    lines = np.vstack([curve.states for curve in found.curves if curve.kind == "separatrix"])
    assert np.nanmax(abs(lines[:, 0] - lines[:, 1])) < 1e-6
    assert np.nanmin(lines) < 0.01 < 1.4 < np.nanmax(lines)


def test_the_collapse_threshold_parts_the_starts_that_collapse():
    values = {"alpha": 0.4, "beta": 0.4, "B": 1, "C": 4}
    found = basin_map(SCHOOLING, values, {}, Axis("u", 0, 1), Axis("v", 0, 0.6), grid=33)
    (line,) = (curve.states for curve in found.curves if curve.kind == "collapse-threshold")
    assert len(line) > 20
    for u, v in line[2:-2:5]:
        assert find_fate(SCHOOLING, values, {"u": u - 0.004, "v": v + 0.002}).outcome.kind == "collapse"
        assert find_fate(SCHOOLING, values, {"u": u + 0.004, "v": v - 0.002}).outcome.kind == "steady"


def test_a_basin_map_says_why_its_starts_are_undetermined():
    axes = Axis("x", 0.2, 0.8), Axis("y", 0.2, 0.8)
    found = basin_map(CONSERVATIVE, {}, {}, *axes, grid=2)
    assert (found.partial_reasons, [each.reasons for each in found.attractors]) == ((), [("neutral",)])
    late = basin_map(CONSERVATIVE, {}, {}, *axes, grid=2, budget=Budget(-1))
    assert (late.partial_reasons, [each.reasons for each in late.attractors]) == (
        ("out-of-time",),
        [("out-of-time",)],
    )
