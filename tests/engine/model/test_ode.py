import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.catalog import CATALOG, built_in
from engine.errors import InputError
from engine.model.evaluation import evaluate
from engine.model.expressions import parse
from engine.model.ode import LineError, read_ode, write_ode
from engine.model.ode.formulas import write_formula

PREDATOR = """\
# A predator with a saturating appetite
params R=1.5, k = 4 h=.5
p d=0.3
number eff=0.6
!half=K/2
eat(u,w)=U*w/(h+u)
growth=r*N*(1-n/K)
dN/dt = growth - \\
   eat(n, P)
p'=eff*EAT(n,p)-d*p**1
aux total=n+p
init n=2
P(0)=1e-1
@ total=150, dt=.01 xp=n
done
anything at all
"""
SEEDED = settings(max_examples=300, derandomize=True, deadline=None, database=None)


def rates(model, state):
    values = dict(zip(model.state_names, state, strict=True))
    found = [float(evaluate(model, s.equation, values)) for s in model.states]
    return [max(0, rate) if s.held_at_zero else rate for s, rate in zip(model.states, found, strict=True)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_plain_subset_is_read(encoding):
    imported = read_ode(PREDATOR.replace("appetite", "apetito ñ").replace("\n", "\r\n").encode(encoding))
    model = imported.model
    assert {p.name: p.value for p in model.parameters} == {"R": 1.5, "k": 4, "h": 0.5, "d": 0.3}
    assert [(s.name, s.start) for s in model.states] == [("N", 2), ("p", 0.1)]
    assert rates(model, [2, 3]) == pytest.approx([1.5 - 2.4, 0.6 * 2.4 - 0.9])
    assert (model.horizon, model.discrete) == (150, False)
    assert imported.skipped == ((11, "aux total=n+p"),)


def test_ranges_allow_negative_values_only_where_the_equations_do():
    assert [s.range[0] for s in read_ode(PREDATOR).model.states] == [0, 0]
    spring = read_ode("x'=v\nv'=-x\ninit x=30\n@ total=0.1")
    assert spring.guessed_ranges
    assert spring.model.states[0].range == (-50, 50)


@pytest.mark.parametrize("text", ["x(t+1)=a*x*(1-x)\npar a=3", "x'=a*x*(1-x)\npar a=3\n@ METH=Discrete"])
def test_maps_are_recognised(text):
    assert read_ode(text).model.discrete


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("wiener w", "not supported"),
        ("global 1 x-1 {x=0}", "not supported"),
        ("table f f.tab", "not supported"),
        ("markov z 2", "not supported"),
        ("#include other.ode", "not supported"),
        ("y[1..8]'=-y[j]", "at most 8 states, and y8"),
        ("y[1..999999999]=1", "too many names"),
        ("init x[1..999999999]=1", "too long once its arrays"),
        ("y[1..2]'=[2*j]", "subscript"),
        ("y[1..2]'=[J]", "subscript"),
        ("y'=[j]", "subscript"),
        ("y(t)=int{exp(-t)#x}", "Integral equations"),
        ("special k=conv(even,9,2,w,x)", "network"),
        ("options other.opt", "another file"),
        ("const k=2", "no keyword const"),
        ("y''=-y", "cannot stand before ="),
        ("y'=if(x>1)then(1)else(0)", "function if .* jump"),
        ("y'=if(x-1>0)then(x-1)else(0)", "function if .* jump"),
        ("y'=x*heav(x-1)", "function heav .* jump"),
        ("y'=heav(x)/x", "function heav .* jump"),
        ("y'=x*(x>1)", "condition > .* jump"),
        ("y'=if(x>1)then(1)", "needs its else"),
        ("y'=sum(1,x)of(i')", "cannot depend on a state"),
        ("y'=sum(1,1e15)of(x)", "too long"),
        ("y'=shift(x,5)", "leads to no state"),
        ("y'=rate(1-x)", r"\* is missing"),
        # XPPAUT runs these without a word, but not as they read.
        ("b=c+1\nc=x\ny'=b", "c is used before it is defined"),
        ("!b=x+1\ny'=b", "only once"),
        ("!b=b+1\ny'=b", "before it is defined"),
        ("par b=1/4", "must be a number"),
        ("par b= 2", "after a space"),
        ("init\tx=2", "tab"),
        ("x(0)=rate", "would not start x"),
        ("x(0)=+2", "would not start x"),
        ("x(0)=2 # tonnes", "would not start x"),
        ("@ meth=3", "no method 3"),
        ("@ meth=ymp", "symplectic"),
        ("@ meth = discrete", "overlooks meth"),
        ("@dt=-0.1", "overlooks dt"),
        ("@ dt=0", "cannot be zero"),
        ("@ total=-5", "above 0"),
        ("0=x-1", "not supported"),
        ("@ fold=x", "not supported"),
        ("y'=delay(x,2)", "function delay"),
        ("y'=heav(x)", "function heav"),
        ("y'=t*sin(t)", "time t"),
        ("y'=2 x", r"\* is missing"),
        ("y'=(x", "never closed"),
        ("y'=rat*x", "Did you mean rate"),
        ("y'=9**(9**9)", "exponent"),
        ("y'=x.__class__", "Unknown name|cannot be used"),
        ("par RATE=2", "used twice"),
        ("par b=0,5", "Decimals take a point"),
        ("init z=1", "Unknown name z"),
        ("y'=f(x)\nf(u)=f(u)", "calls itself"),
        ("y'=f(x,x)\nf(u)=u", "takes 1"),
        ("y'=g(g(g(g(g(x)))))\nf(u)=u*u*u*u\ng(u)=f(f(u))", "too long"),
        ("y'=" + "(" * 1000 + "x", "nested"),
    ],
)
def test_a_line_that_is_not_supported_is_named(line, message):
    with pytest.raises(LineError, match=rf"^Line 3 .*({message})"):
        read_ode(f"par rate=1\nx'=-rate*x\n{line}\ndone")


def test_a_fault_in_a_function_is_shown_on_its_line():
    with pytest.raises(LineError, match=r"^Line 2 .*function heav"):
        read_ode("x'=f(x)\nf(u)=heav(u)")


def test_a_history_is_not_blamed_for_its_delay():
    with pytest.raises(LineError, match="function delay"):
        read_ode("x(0)=1-t\nx'=-delay(x,1)")


def test_every_unsupported_line_is_listed():
    with pytest.raises(LineError) as raised:
        read_ode("x'=heav(x)\nwiener w\npar a=1\nmarkov z 2")
    assert (raised.value.line, raised.value.also) == (2, (1, 4))


@pytest.mark.parametrize("name", CATALOG)
def test_built_in_models_survive_the_round_trip(name):
    model = built_in(name)
    imported = read_ode(write_ode(model))
    back = imported.model
    assert (back.name, back.time, back.horizon) == (model.name, model.time, model.horizon)
    assert [(s.start, s.range) for s in back.states] == [(s.start, s.range) for s in model.states]
    assert not imported.guessed_ranges
    state = [np.mean(s.range) + 0.1 for s in model.states]
    assert rates(back, state) == rates(model, state)


def test_names_that_xppaut_would_confuse_are_changed():
    text = write_ode(built_in("competition"))
    assert "# k_2 stands for k" in text
    assert "par k_2=0.05" in text


def test_formulas_are_written_as_xppaut_reads_them():
    assert write_formula(parse("a^b^c + a*-b - -c + +a^-2"), {}) == "a^(b^c)+a*(-b)-(-c)+a^(-2)"


EXPRESSIONS = st.recursive(
    st.sampled_from(["x", "a", "2", "0.5", "1e-3"]),
    lambda part: (
        st.builds("({}{}{})".format, part, st.sampled_from("+-*/^"), part)
        | st.builds("{}({})".format, st.sampled_from(["-", "exp", "abs"]), part)
    ),
    max_leaves=10,
)


@SEEDED
@given(EXPRESSIONS)
def test_writing_a_formula_keeps_its_value(text):
    model, values = built_in("hopf"), {"x": 0.7, "a": 1.3}
    try:
        written = write_formula(parse(text), {})
    except InputError:
        return
    np.testing.assert_allclose(evaluate(model, written, values), evaluate(model, text, values), rtol=1e-12)
