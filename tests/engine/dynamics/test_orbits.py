import pytest

from engine.dynamics.fates import find_fate
from engine.dynamics.orbits import orbit_diagram, period_map
from engine.model import Axis
from tests.support.systems import ORBIT_SWEEP, STAGES

START = {"x": 0.1, "y": 0.1}


@pytest.mark.parametrize(
    ("a", "period", "exponent", "kind"),
    [
        (0.4, 1, -0.169, "steady"),
        (0.6, 9, -0.1, "cycles"),
        (0.8, 0, 0.101, "chaos"),
        (1.3, 5, -0.066, "cycles"),
        (1.9, 11, -0.057, "cycles"),
    ],
)
def test_the_orbit_diagram_and_a_single_run_give_the_reference_attractors(a, period, exponent, kind):
    diagram = orbit_diagram(STAGES, ORBIT_SWEEP, START, Axis("a", 0, 2), columns=21)
    column = round(10 * a)
    assert diagram.periods[column] == period
    assert diagram.lyapunov[column] == pytest.approx(exponent, abs=1e-3 if period else 0.015)
    fate = find_fate(STAGES, ORBIT_SWEEP | {"a": a}, START)
    assert (fate.outcome.kind, fate.cycle and fate.cycle.period) == (kind, period if period > 1 else None)


def test_the_period_map_tells_extinction_growth_and_chaos_apart():
    found = period_map(STAGES, ORBIT_SWEEP, START, Axis("a", 0.02, 0.8), Axis("f1", 0.8, 1.2), grid=2)
    assert found.periods.tolist() == [[-2, 0], [-1, -1]]
    assert found.chaotic.tolist() == [[0, 1], [0, 0]]
