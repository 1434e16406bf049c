import numpy as np
import pytest

from engine.dynamics.phase_plane import phase_plane
from engine.model import Axis
from tests.support.systems import SATURATING


def test_nullclines_lie_where_the_rates_vanish():
    plane = phase_plane(SATURATING, {"A": 0.2, "B": 1, "C": 0.5}, Axis("x", 0, 1.1), Axis("E", 0, 1))
    stock, effort = (curve.states[~np.isnan(curve.states[:, 0])] for curve in plane.nullclines)
    assert stock[:, 1] == pytest.approx((1 - stock[:, 0]) * (0.2 + stock[:, 0]), abs=0.01)
    assert effort[:, 0] == pytest.approx(0.2, abs=1e-6)
