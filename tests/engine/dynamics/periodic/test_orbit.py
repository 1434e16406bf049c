import math

import pytest

from engine.catalog import built_in
from engine.dynamics.fates import find_fate
from tests.support.systems import (
    SATURATING,
)


@pytest.mark.parametrize(
    ("a", "period", "multiplier", "lowest", "highest"),
    [
        (0.3, 27.3075963, 0.42888, (0.1145126744, 0.214242148), (0.6177610663, 0.6145890234)),
        (0.2, 53.98012459, 0.01104, (0.0071404143, 0.03186036566), (0.895565365, 0.7138468252)),
        (0.1, 190.6963698, 0, (2.498514729e-06, 0.0003621782377), (0.9937347369, 0.7901393433)),
        (
            0.05,
            732.1517592,
            0,
            (math.exp(-29.89678589), math.exp(-16.76291346)),
            (0.9999778426, 0.8393325725),
        ),
    ],
)
def test_the_cycle_that_a_trajectory_approaches_is_solved_for(a, period, multiplier, lowest, highest):
    cycle = find_fate(SATURATING, {"A": a, "B": 1, "C": 0.5}, {"x": 0.995, "E": 0.005}).cycle
    assert cycle.stable
    assert cycle.period == pytest.approx(period, rel=1e-8)
    assert abs(cycle.multipliers[0]) == pytest.approx(multiplier, abs=1e-4)
    assert cycle.minimum + cycle.maximum == pytest.approx(lowest + highest, rel=1e-5, abs=0)


def test_dimensional_and_scaled_cycles_are_the_same_orbit():
    values = {"r": 0.5, "K": 1e4, "q": 2, "a": 2000, "l": 1, "p": 1000, "c": 1000, "b": 2.5e-4}
    cycle = find_fate(built_in("saturating"), values, {}).cycle
    assert cycle.maximum == pytest.approx((0.895565365 * 1e4, 0.7138468252 * 2500), rel=1e-6)
