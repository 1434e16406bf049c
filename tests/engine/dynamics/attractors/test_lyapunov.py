import math

import pytest

from engine.dynamics.fates import find_fate
from engine.dynamics.orbits import orbit_diagram
from engine.model import Axis
from tests.support.systems import (
    LOGISTIC,
    LORENZ,
    TWO_OSCILLATORS,
)


def test_chaos_and_tori_are_not_called_cycles():
    chaos = find_fate(LORENZ, {}, {})
    assert (chaos.outcome.kind, chaos.cycle) == ("chaos", None)
    assert chaos.lyapunov == pytest.approx(0.906, abs=0.05)
    assert find_fate(TWO_OSCILLATORS, {"b": 0.5}, {}).outcome.kind == "quasi-periodic"


def test_the_logistic_map_has_its_known_exponents():
    diagram = orbit_diagram(LOGISTIC, {}, {"x": 0.3}, Axis("r", 2.5, 4), columns=4)
    assert diagram.periods[[0, 2, 3]].tolist() == [1, 4, 0]
    assert diagram.lyapunov[[0, 3]] == pytest.approx([-math.log(2), math.log(2)], abs=0.01)
