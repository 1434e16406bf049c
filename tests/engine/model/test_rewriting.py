import numpy as np
import pytest

from engine.catalog import built_in
from engine.model.evaluation import evaluate, slopes
from engine.model.rewriting import ModelBuilder, depends_on, vanishes_with

MODEL = built_in("gordon-schaefer")


def test_a_rewritten_expression_reaches_through_definitions_and_leaves_them_alone():
    builder = ModelBuilder(MODEL)
    taken = builder.define("x", "-(1 - 3)*q*E*x")
    doubled = builder.rewrite(f"{taken} + 1", {"E": builder.define("twice", "2*E")})
    model, values = builder.model(), {"q": 0.5, "E": 3, "x": 7}
    assert (taken, depends_on(model, doubled)) == ("x_2", {"q", "E", "x"})
    assert (evaluate(model, taken, values), evaluate(model, doubled, values)) == (21, 43)
    assert slopes(model, [doubled, "abs(-x)"], values, ["x", "E"]) == pytest.approx(
        np.array([[6, 14], [1, 0]])
    )


@pytest.mark.parametrize(("text", "vanishes"), [("q*E^0.5*x - E", True), ("q*E + x", False), ("x/E", False)])
def test_the_form_of_an_expression_shows_whether_it_vanishes(text, vanishes):
    assert vanishes_with(MODEL, text, "E") == vanishes
