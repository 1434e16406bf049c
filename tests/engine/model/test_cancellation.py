import math

import numpy as np
import pytest

from engine.model.compiled import compiled
from engine.model.evaluation import evaluate
from tests.support.systems import system

A, B = 0.5, 0.7


@pytest.mark.parametrize(
    ("text", "slope"),
    [
        ("y - y*exp(-a*x) - b*x", A - B),
        ("1 - (1 + a*x/b)^(-b)", A),
        ("ln(b + x) - ln(b)", 1 / B),
        ("1 - y/(x + y)", 1),
        ("exp(-a*x) - exp(-b*x)", B - A),
        ("1 - (1 - a)^x", math.log(2)),
        ("1/(1 + exp(b - x)) - 1/(1 + exp(b))", 0.25 / math.cosh(B / 2) ** 2),
        ("x + y + a - sqrt((x + y + a)^2 - 4*x*y)", 2 / (1 + A)),
        ("x^2/(1 - exp(-a*x))", 1 / A),
        ("1 - max(0, 1 - a*x)", A),
        ("min(tanh(a*x), b)", A),
    ],
)
def test_a_form_that_cancels_has_its_slope_at_any_depth_and_its_value_elsewhere(text, slope):
    model = system({"x": text, "y": "-y"}, {"a": A, "b": B}, span=(0, 2))
    code, values = compiled(model), np.array([A, B])
    for depth in (-40.0, -5000.0):
        assert code.flow_rates(np.array([depth, 0]), values)[0] == pytest.approx(slope, rel=1e-11)
    for x in (0.02, 0.9):
        written = evaluate(model, text, {"x": x + np.array([-1e-6, 0, 1e-6]), "y": 0.6})
        assert code.rates(np.array([x, 0.6]), values)[0] == pytest.approx(written[1], rel=1e-11)
        derivative = (written[2] - written[0]) / 2e-6
        assert code.jacobian(np.array([x, 0.6]), values)[0, 0] == pytest.approx(derivative, rel=1e-6)
    assert code.system.fragile == 0


def test_a_removable_singularity_has_a_value_and_a_slope():
    code = compiled(system({"x": "(1 - exp(-a*x))/x"}, {"a": A}, span=(0, 2)))
    point = np.zeros(1), np.array([A])
    assert (code.rates(*point)[0], code.jacobian(*point)[0, 0]) == pytest.approx((A, -(A**2) / 2), rel=1e-14)


def test_a_ratio_of_states_far_below_the_smallest_float_is_right():
    code = compiled(system({"x": "a*x*y^2/(x^2 + y^2)", "y": "-y"}, {"a": 1}, span=(0, 2)))
    assert code.flow_rates(np.array([-9000, -9000 + math.log(2)]), np.ones(1))[0] == pytest.approx(0.8)
