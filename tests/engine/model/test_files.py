import copy
import dataclasses
import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.catalog import CATALOG, built_in
from engine.errors import InputError
from engine.model import limits, read_model, schema, write_model
from engine.model.expressions import FUNCTIONS
from engine.model.files import model_from_table, model_to_table
from engine.model.latex import equations_latex
from tests.support.programs import ROOT

SEEDED = settings(max_examples=300, derandomize=True, deadline=None, database=None)
SMALLEST = """\
format = 1
name = "Sardina ibérica"
time = "continuous"

[states.x]
equation = "r*x*(1 - x/K)"
start = 8
range = [0, 12]

[parameters.r]
value = 0.6
range = [0.05, 2]

[parameters.K]
value = 10
"""


def with_equation(equation, **definitions):
    lines = "".join(f'{name} = "{text}"\n' for name, text in definitions.items())
    return SMALLEST.replace("r*x*(1 - x/K)", equation) + f"[definitions]\n{lines}"


def states(count):
    return "".join(f'[states.y{n}]\nequation = "1"\nstart = 0\nrange = [0, 1]\n' for n in range(count))


def parameters(count):
    return "".join(f"[parameters.p{n}]\nvalue = 1\n" for n in range(count))


def test_equations_starts_ranges_and_values_are_a_whole_model():
    model = read_model(SMALLEST)
    assert (model.name, model.discrete, model.fishery) == ("Sardina ibérica", False, None)
    assert [(s.name, s.start, s.range) for s in model.states] == [("x", 8, (0, 12))]
    assert [(p.name, p.value, p.range) for p in model.parameters] == [("r", 0.6, (0.05, 2)), ("K", 10, None)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_any_unicode_encoding_and_line_ending_gives_the_same_model(encoding, ending):
    assert read_model(SMALLEST.replace("\n", ending).encode(encoding)) == read_model(SMALLEST)


def test_text_copied_from_a_web_page_is_read():
    copied = "```toml\n" + SMALLEST.replace(" = ", "\xa0=\xa0") + "```\n"
    assert read_model(copied) == read_model(SMALLEST)


def test_a_code_page_is_refused_with_its_line():
    with pytest.raises(InputError, match=r"Line 2 .* UTF-8"):
        read_model(SMALLEST.encode("cp1252"))


@pytest.mark.parametrize("name", CATALOG)
def test_nothing_is_lost_in_a_file_or_in_json(name):
    model = built_in(name)
    assert read_model(write_model(model)) == model
    assert model_from_table(json.loads(json.dumps(model_to_table(model)))) == model


@pytest.mark.parametrize(
    ("old", "new", "field", "message"),
    [
        ("format = 1", "", "format", "starts with format = 1"),
        ("format = 1", "format = 2", "format", "newer version"),
        ('"continuous"', '"yearly"', "time", "continuous, discrete"),
        ("start = 8", "start = 8,5", None, "not valid TOML.*line 7"),
        ("start = 8", "strat = 8", "states.x.strat", "Did you mean start"),
        ("start = 8", "", "states.x.start", "is missing"),
        ("start = 8", 'start = "8"', "states.x.start", "must be a number"),
        ("start = 8", "start = true", "states.x.start", "must be a number"),
        ("start = 8", "start = nan", "states.x.start", "finite"),
        ("start = 8", "start = -1", "states.x.start", "below zero"),
        ("start = 8", "start = 8\nheld_at_zero = true", "states.x.held_at_zero", "discrete time"),
        ("[0, 12]", "[12, 0]", "states.x.range", "lower to a higher"),
        ("[0, 12]", "[0, 1, 2]", "states.x.range", "two numbers"),
        ("x/K", "x/k", "states.x.equation", "Did you mean K"),
        ("value = 0.6", "value = 0.6\nabove = 1", "parameters.r.value", "above 1"),
        ("[0.05, 2]", "[0, 2]\nlog = true", "parameters.r.range", "above zero"),
        ("parameters.K", "parameters.x", "parameters.x", "used twice"),
        ("parameters.K", "parameters.exp", "parameters.exp", "name of a function"),
        ("parameters.K", 'parameters."a b"', "parameters.a b", "cannot be a name"),
        ("value = 10", 'value = 10\n[fishery]\nstock = "r"', "fishery.stock", "Unknown name r"),
        ("value = 10", "value = 10\n[presets.a]\nvalues = { R = 1 }", "presets.a", "Did you mean r"),
        ("value = 10", 'value = 10\n[definitions]\na = "b"\nb = "1"', "definitions.a", "Unknown name b"),
        ("format = 1", 'format = 1\ndomain = "x + 1"', "domain", "needs a comparison"),
    ],
)
def test_a_fault_names_its_key(old, new, field, message):
    with pytest.raises(InputError, match=message) as raised:
        read_model(SMALLEST.replace(old, new))
    assert raised.value.field == field


def test_a_model_at_the_limits_is_read():
    model = read_model(SMALLEST + states(limits.STATES - 1) + parameters(limits.PARAMETERS - 2))
    assert (len(model.states), len(model.parameters)) == (8, 60)
    assert read_model(with_equation("(" * 29 + "x" + ")" * 29 + "^100"))


@pytest.mark.parametrize("equation", ["x^r^K", "exp(1000*x)", "log(2*max(0, x - 5))", "1/exp(-9000*x)"])
def test_what_is_large_only_at_some_values_is_allowed(equation):
    assert read_model(with_equation(equation)).states[0].equation == equation


DOUBLING = {"d0": "x + r"} | {f"d{n + 1}": f"d{n}*sin(d{n})" for n in range(30)}
PAST_THE_LIMITS = {
    "file": (SMALLEST + "#" * limits.FILE_BYTES, "at most 100 kB"),
    "states": (SMALLEST + states(8), "at most 8 entries"),
    "parameters": (SMALLEST + parameters(59), "at most 60 entries"),
    "definitions": (with_equation("x", **{f"d{n}": "x" for n in range(41)}), "at most 40 entries"),
    "name": (SMALLEST + parameters(1).replace("p0", "p" * 41), "up to 40"),
    "text": (SMALLEST.replace("Sardina", "a" * 2000), "at most 2000 characters"),
    "number": (SMALLEST.replace("= 10", "= 1e31"), "finite"),
    "long number": (SMALLEST.replace("= 10", "= " + "9" * 5000), "not valid TOML"),
    "brackets": (with_equation("(" * 1000), "nested"),
    "lists": ("a = " + "[" * 50_000, "not valid TOML"),
    "dotted key": ("a." * 40_000 + "a = 1", "too long"),
    "tower": (with_equation("9**9**9"), "exponent"),
    "nested powers": (with_equation("((x + 1)^20)^20"), "exponent"),
    "tower by definition": (with_equation("x*a^a^a", a="9"), "exponent"),
    "tower by cancelling": (with_equation("(x - x + 9)^(9*r/r)^(x - x + 9)"), "exponent"),
    "overflow by definition": (with_equation("x*exp(exp(a))", a="9"), "too large"),
    "overflow by cancelling": (with_equation("x*sin(exp(exp(exp(x - x + 9))))"), "too large"),
    "no value by definition": (with_equation("x*log(a)", a="-1"), "no value"),
    "doubling definitions": (with_equation("d30", **DOUBLING), "written out"),
    "long chain": (with_equation("x+" * 499 + "x"), "written out"),
}


@pytest.mark.parametrize("case", PAST_THE_LIMITS)
def test_past_a_limit_the_reader_refuses(case):
    text, message = PAST_THE_LIMITS[case]
    with pytest.raises(InputError, match=message):
        read_model(text)


def check_whole_or_refused(read, source):
    try:
        model = read(source)
    except InputError as error:
        assert 10 < len(str(error).encode()) < 2500
    else:
        assert read_model(write_model(model).encode()) == model
        assert equations_latex(model)


PIECES = st.sampled_from([*"[]{}=\"'.,#\n\\-", "inf", "1e400", "true", "1979-05-27", "[[states]]", "\\u0000"])


@SEEDED
@given(
    st.lists(
        st.tuples(st.integers(0, 200), st.integers(0, 8), PIECES.map(str.encode) | st.binary(max_size=3)),
        min_size=1,
        max_size=3,
    )
)
def test_any_damage_to_a_file_gives_a_model_or_a_clear_error(edits):
    content = SMALLEST.encode()
    for at, removed, added in edits:
        content = content[:at] + added + content[at + removed :]
    check_whole_or_refused(read_model, content)


WORDS = st.sampled_from(["", "x", "a", "name", "1/0", "x < 1", "\ud800", "{name}"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.sampled_from([0, -1, 10**400, 5e-324, 1e30]) | WORDS,
    lambda part: st.lists(part, max_size=3) | st.dictionaries(WORDS, part, max_size=2),
    max_leaves=4,
)


def places(table):
    for key, value in table.items() if isinstance(table, dict) else enumerate(table):
        yield table, key
        if isinstance(value, dict | list):
            yield from places(value)


@SEEDED
@given(st.sampled_from(["juvenile-adult", "cobb-douglas-scaled", "hopf"]), st.integers(0, 10**6), VALUES)
def test_any_value_under_any_key_gives_a_model_or_a_clear_error(name, place, value):
    table = copy.deepcopy(model_to_table(built_in(name)))
    found = list(places(table))
    holder, key = found[place % len(found)]
    holder[key] = value
    check_whole_or_refused(model_from_table, table)


def test_the_manual_has_a_working_example_and_every_key_and_function():
    manual = (ROOT / "docs" / "model-files.md").read_text(encoding="utf-8")
    example = "".join(re.findall(r"```toml\n(.*?)```", manual, re.DOTALL))
    assert read_model(example).presets[0].values == {"H": 149}
    parts = (schema.Model, schema.State, schema.Parameter, schema.Fishery, schema.Preset, schema.Remark)
    keys = {field.name for part in parts for field in dataclasses.fields(part)}
    keys -= {"equilibrium_names", "calendar"}
    assert keys | {*FUNCTIONS} <= set(re.findall(r"(?:`|\[|^)(\w+)", manual, re.MULTILINE))
