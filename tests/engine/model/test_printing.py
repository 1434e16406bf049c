import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.errors import InputError
from engine.model.expressions import parse
from engine.model.latex import expression_latex
from engine.model.ode.formulas import write_formula
from engine.model.printing import write_expression


@pytest.mark.parametrize(
    ("typed", "text", "ode", "latex"),
    [
        ("a - (b - c)", "a-(b-c)", "a-(b-c)", r"a - \left(b - c\right)"),
        ("-(a*b)", "-(a*b)", "-a*b", r"-a\,b"),
        ("-a*b*c", "-a*b*c", "-a*b*c", r"-a\,b\,c"),
        ("a + -b*c", "a+(-b*c)", "a+(-b*c)", r"a + \left(-b\,c\right)"),
        ("a/(b*c)", "a/(b*c)", "a/(b*c)", r"\frac{a}{b\,c}"),
        ("(-a)^b^c", "(-a)^(b^c)", "(-a)^(b^c)", r"{\left(-a\right)}^{{b}^{c}}"),
        ("abs(a)*2.0", "abs(a)*2", "abs(a)*2", r"\left|a\right| \cdot 2"),
    ],
)
def test_each_dialect_has_the_brackets_that_it_needs(typed, text, ode, latex):
    tree = parse(typed)
    assert (write_expression(tree), write_formula(tree, {}), expression_latex(typed)) == (text, ode, latex)


EXPRESSIONS = st.recursive(
    st.sampled_from(["x", "a", "2", "0.1", "1e-7"]),
    lambda part: (
        st.builds("({}{}{})".format, part, st.sampled_from("+-*/^"), part)
        | st.builds("-{}".format, part)
        | st.builds("min({},{})".format, part, part)
    ),
    max_leaves=10,
)


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(EXPRESSIONS)
def test_text_is_read_back_as_the_same_tree(text):
    def shape(tree):
        return [(node.kind, node.name, node.value) for node in tree.walk()]

    try:
        tree = parse(text)
    except InputError:
        return
    assert shape(parse(write_expression(tree))) == shape(tree)


def test_the_longest_sum_can_be_written():
    text = "+".join("x" * 500)
    assert write_expression(parse(text)) == text
