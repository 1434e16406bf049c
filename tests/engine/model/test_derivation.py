"""Symbolic work grows with a model's definitions, and not with what they come to when written out."""

import cProfile
import pstats

import numpy as np
from pytest import approx

from engine.model.compiled import compiled
from engine.model.derivation import derive
from engine.model.evaluation import slopes
from engine.model.schema import Model, Parameter, State


def nested(depth):
    """Each definition uses the one before four times, as a limit on a limit does."""
    steps = [(f"d{i + 1}", f"min(a*d{i} + {depth}, d{i}*x^b + exp(-{i}*x))") for i in range(depth)]
    state = State("x", f"x*(1 - d{depth})", 1.0, (0.0, 2.0))
    return Model(
        "", "continuous", (state,), (Parameter("a", 0.5), Parameter("b", 1.5)), (("d0", "x"), *steps)
    )


def calls(model):
    with cProfile.Profile() as profile:
        derive(model)
    return pstats.Stats(profile).total_calls


def test_nested_limits_do_not_multiply_the_work():
    calls(nested(2))
    assert calls(nested(8)) < 8 * calls(nested(4))


def test_their_derivatives_agree_with_the_complex_step():
    model = nested(4)
    for x in (0.3, 1.9):
        expected = slopes(model, [model.states[0].equation], {"x": x}, ["x"])
        assert compiled(model).jacobian(np.array([x]), np.array([0.5, 1.5])) == approx(expected, rel=1e-12)
