import math
from functools import cache

import numpy as np
import pytest

from engine.budget import Budget
from engine.continuation.cycle_search import find_cycles
from engine.dynamics.attractors.classifier import AttractorClassifier
from tests.support.systems import (
    ANCHOVY,
    BAUTIN,
    COMPETITION,
    LOGISTIC,
    LORENZ,
    MACKEREL,
    PREDATOR_PREY,
    SCHOOLING,
    TWO_CYCLES,
    system,
)

# From AUTO-07p and independent shooting: period, largest multiplier, ln of the minima, and the maxima.
ANCHOVY_CYCLES = [
    (
        9e-4,
        5.858780436,
        1.00379,
        np.log([76.58577875, 9478.896518, 56.6589244]),
        (136.1933556, 9820.713132, 841.8959799),
    ),
    (
        5e-4,
        8.536248251,
        1.053066,
        (3.898309694, 8.827109478, -12.27454547),
        (471.0511717, 9079.697039, 13966.46353),
    ),
    (
        5e-4,
        107.9442921,
        0.215208,
        (-24.16145447, -1.223479329, -855.2300045),
        (6185.583624, 11382.96299, 538219.5723),
    ),
    (
        3e-4,
        17.5381576,
        1.096399,
        (1.186689497, 7.234916579, -130.0479269),
        (2009.787015, 9247.016754, 195491.4589),
    ),
    (
        3e-4,
        31.51276526,
        0.806487,
        (-3.523772711, 4.990875773, -314.7475417),
        (3672.222477, 10662.6033, 441351.791),
    ),
    (
        1e-3,
        299.8940977,
        0.133378,
        (-66.64909111, -6.140807964, -1295.881088),
        (7104.499367, 11383.08, 331697.5707),
    ),
    (
        3e-3,
        1110.154812,
        0.151393,
        (-231.2358987, -10.28842346, -1673.247036),
        (7533.268895, 11383.08, 122556.3385),
    ),
]
MACKEREL_CYCLES = [
    (
        2.978e-4,
        11.39631549,
        1.01035,
        np.log([622.1267826, 707.0721753, 18.94729296]),
        (637.2460502, 709.9135079, 73.59704011),
    ),
    (
        2.9e-4,
        13.4355471,
        1.203167,
        (6.389004157, 6.535041357, -2.846621416),
        (702.450625, 707.6539152, 660.0473534),
    ),
    (
        2.5e-4,
        18.25539848,
        1.577463,
        (6.10706925, 6.352168311, -54.80290629),
        (1170.999969, 687.4742581, 19412.12165),
    ),
]


@cache
def cycles_at(model_name, **values):
    found = find_cycles({"competition": COMPETITION, "schooling": SCHOOLING}[model_name], values)
    assert not found.partial
    return found.cycles


def check(cycles, period, multiplier, lowest, highest):
    cycle = min(cycles, key=lambda each: abs(each.period - period))
    assert cycle.period == pytest.approx(period, rel=1e-8)
    assert cycle.error < 1e-8
    assert (abs(cycle.multipliers[0]), cycle.stable) == (pytest.approx(multiplier, abs=1e-4), multiplier < 1)
    assert np.multiply(cycle.log10_min, math.log(10)) == pytest.approx(lowest, rel=1e-5, abs=1e-5)
    assert cycle.maximum == pytest.approx(highest, rel=1e-5)


@pytest.mark.parametrize("reference", ANCHOVY_CYCLES, ids=lambda each: f"{each[1]:.0f}")
def test_anchovy_cycles(reference):
    cycles = cycles_at("competition", **ANCHOVY, q=reference[0])
    assert len(cycles) == (2 if reference[0] < 9.55e-4 else 1)
    check(cycles, *reference[1:])


@pytest.mark.parametrize("reference", MACKEREL_CYCLES, ids=lambda each: f"{each[1]:.0f}")
def test_mackerel_cycles(reference):
    check(cycles_at("competition", **MACKEREL, q=reference[0]), *reference[1:])


def test_two_nested_schooling_cycles():
    inner, outer = cycles_at("schooling", **TWO_CYCLES)
    check([inner], 30.85654312, 0.975, np.log([0.02034245238, 0.2589999162]), (0.3094177129, 0.701927606))
    check([outer], 41.98199049, 1.17014, np.log([6.894857107e-4, 0.07288208015]), (0.553554071, 0.7947524322))


@pytest.mark.parametrize(
    ("model", "values", "count", "period", "lowest", "highest"),
    [
        (
            PREDATOR_PREY,
            {"p1": 0.68},
            1,
            11.49837151,
            (0.2295485448, 0.1504194411),
            (0.4642357987, 0.5452142507),
        ),
        (
            PREDATOR_PREY,
            {"p1": 0.7},
            1,
            17.12989088,
            (0.1575376002, 0.01447532291),
            (0.6002144514, 0.5989335769),
        ),
        (
            LORENZ,
            {"rho": 20},
            2,
            0.8765522535,
            (1.641286508, 0.7030662343, 8.938669727),
            (12.05565808, 14.28348036, 27.31678993),
        ),
    ],
)
def test_cycles_of_outside_systems(model, values, count, period, lowest, highest):
    cycles = find_cycles(model, values).cycles
    assert [cycle.period for cycle in cycles] == pytest.approx([period] * count, rel=1e-8)
    assert cycles[-1].minimum + cycles[-1].maximum == pytest.approx(lowest + highest, rel=1e-5)


def test_cycles_of_equal_period_are_told_apart_and_none_is_invented():
    radii = [math.sqrt((1 + side * math.sqrt(0.6)) / 2) for side in (-1, 1)]
    found = [(cycle.maximum[0], cycle.stable) for cycle in find_cycles(BAUTIN, {}).cycles]
    assert found == [(pytest.approx(radii[0]), False), (pytest.approx(radii[1]), True)]
    assert find_cycles(BAUTIN, {"a": -0.26}).cycles == ()
    assert cycles_at("competition", **ANCHOVY, q=2.9e-4) == ()
    assert find_cycles(system({"x": "x*(a - y)", "y": "y*(x - 1)"}, {"a": 1}, span=(0, 4)), {}).cycles == ()


def test_a_map_lists_its_unstable_cycles_too():
    two, four = find_cycles(LOGISTIC, {"r": 3.5}).cycles
    assert (two.period, two.stable, four.period, four.stable) == (2, False, 4, True)
    assert two.minimum + two.maximum + two.multipliers == pytest.approx((3 / 7, 6 / 7, -1.25))


def test_the_point_is_simulated_once(monkeypatch):
    probed, probe = [], AttractorClassifier.probe
    monkeypatch.setattr(AttractorClassifier, "probe", lambda self: probed.append(self) or probe(self))
    assert len(find_cycles(BAUTIN, {}).cycles) == 2
    assert len(probed) == 2  # forward and backward in time


def test_a_search_without_time_says_so():
    found = find_cycles(BAUTIN, {}, budget=Budget(0))
    assert (found.partial, found.partial_reasons) == (True, ("out-of-time",))
