import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.catalog import built_in
from engine.errors import InputError
from engine.model.evaluation import evaluate
from engine.model.expressions import FUNCTIONS, parse_known
from engine.model.latex import expression_latex

SEEDED = settings(max_examples=300, derandomize=True, deadline=None, database=None)
KNOWN = ("x", "r", "K", "rate")


def value(text, **names):
    return float(evaluate(built_in("hopf"), text, names))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2*3 - 4/8", 6.5),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("8/4/2 - 3 - 1", -3),
        (".5e1 + 5. + 1E-1", 10.1),
        ("min(3, 1, 2) + max(-1, abs(-4))", 5),
        ("ln(exp(2)) + log(1) + log10(1000) + cos(pi)", 4),
        ("6 ÷ 2 × 3 − 1", 8),
    ],
)
def test_arithmetic_follows_the_usual_rules(text, expected):
    assert value(text) == pytest.approx(expected)


def test_names_that_other_programs_reserve_are_ordinary():
    names = {"E": 2, "I": 3, "S": 5, "N": 7, "beta": 11, "gamma": 13, "lambda": 17}
    assert value("*".join(names), **names) == math.prod(names.values())


@pytest.mark.parametrize(
    ("text", "position", "message"),
    [
        ("r*x*(1 - x/k)", 11, "Did you mean K"),
        ("rx*(1 - x)", 0, r"Did you mean r\*x"),
        ("x*rat", 2, "Did you mean rate"),
        ("x*zz", 2, "The names here are: x, r, K, rate"),
        ("2x", 1, r"A \* is missing between “2” and “x”"),
        ("r*x(1 - x)", 3, r"A \* is missing"),
        ("r*(1 - (x/K)", 2, "never closed"),
        ("x + 1)", 5, "closes nothing"),
        ("x +", 3, "is missing here"),
        ("0,5*x", 1, "decimals with a point"),
        ("sqr(x)", 0, "Did you mean sqrt"),
        ("exp x", 0, "is a function"),
        ("exp(x, r)", 0, "takes one value"),
        ("x/(1 - 1)", 1, "divides by zero"),
        ("  ", 0, "empty"),
        ("9**9**9", 1, "exponent"),
        ("1e999*x", 0, "too large"),
        ("r*e^(-x)", 2, r"write exp\(x\)"),
        ("zz*sin(t)", 7, "with a period"),
        ("x(t - 1)", 1, "no delays"),
        ("pow(x, 2)", 0, "no function pow"),
        ("dx/dt = r", 6, "right-hand side"),
        ("λ*x", 0, "Write lambda instead"),
        ("x.real", 1, "cannot be used"),
        ("x[0]", 1, "cannot be used"),
        ("__import__('os')", 0, "cannot be used"),
        ("(" * 1000, 30, "nested more than 30"),
        ("-" * 999 + "x", 30, "nested more than 30"),
        ("x+" * 500 + "x", 1000, "at most 1000 characters"),
    ],
    ids=lambda part: str(part)[:16],
)
def test_a_mistake_is_named_at_its_place(text, position, message):
    with pytest.raises(InputError, match=message) as raised:
        parse_known(text, KNOWN)
    assert raised.value.position == position


PIECES = st.sampled_from([*"+-*/^(),. xrK019e_[]'\"\\${}", "**", "1e308", "pi", *FUNCTIONS])


@SEEDED
@given(st.lists(PIECES | st.text(max_size=2), max_size=14).map("".join))
def test_any_text_gives_a_tree_or_an_error_at_a_place_in_it(text):
    try:
        parse_known(text, KNOWN)
    except InputError as error:
        assert 0 <= error.position <= len(text)
        assert 10 < len(str(error)) < 300
    else:
        latex = expression_latex(text)
        assert latex.count("{") == latex.count("}")
        assert "$" not in latex


def _joined(left, sign, right):
    operation = {"+": np.add, "-": np.subtract, "*": np.multiply}[sign]
    return f"({left[0]}){sign}({right[0]})", operation(left[1], right[1])


SUMS = st.recursive(
    st.sampled_from([("x", 0.7), ("r", -1.5), ("3", 3.0), ("2.5e-1", 0.25)]),
    lambda part: (
        st.builds(_joined, part, st.sampled_from("+-*"), part)
        | part.map(lambda inner: (f"-({inner[0]})^2", -(inner[1] ** 2)))
        | part.map(lambda inner: (f"tanh({inner[0]})/4", math.tanh(inner[1]) / 4))
    ),
    max_leaves=8,
)


@SEEDED
@given(SUMS)
def test_a_well_formed_expression_has_the_value_that_it_was_built_with(case):
    text, expected = case
    assert value(text, x=0.7, r=-1.5) == pytest.approx(expected, rel=1e-9, abs=1e-12)
