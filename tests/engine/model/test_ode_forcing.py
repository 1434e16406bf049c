"""XPPAUT files with periodic forcing."""

import math

import pytest

from engine.model import read_model
from engine.model.draft import check_draft, draft_of
from engine.model.evaluation import evaluate
from engine.model.latex import equations_latex
from engine.model.ode import LineError, read_ode, write_ode
from tests.support.seasons import PRICE, one_state


def forced(term, more=""):
    return read_ode(f"par a=0,w=2,per=5,v=3,neg=-4\nx'=-x+{term}\n{more}\ndone").model


@pytest.mark.parametrize(
    ("term", "more", "period"),
    [
        ("a*sin(w*t)", "", "2*pi/w"),
        ("cos(2*pi*T)", "", "1"),
        ("a*cos(2*pi*(t-v)/per)", "", "per"),
        ("sin(t)^2", "", "pi"),
        ("s(t)", "s(u)=cos(om*u+x)\n!om=2*w", "pi/w"),
        ("f", "f=sin(t/6)", "12*pi"),
        ("a*sin(w*t)+cos(v*t)", "", "4*pi/w"),
        ("sin(neg*t)", "", "abs(2*pi/neg)"),
        ("sin(v*t-w*t)", "", "2*pi/(v-w)"),
        ("sin(2*pi*t/13)+sin(pi*t/7)", "@ poimap=section,poivar=t,poipln=182", "182"),
    ],
)
def test_the_period_is_found(term, more, period):
    assert forced(term, more).period.replace(" ", "") == period


@pytest.mark.parametrize(
    ("term", "more"),
    [
        ("t", ""),
        ("sin(t*x)", ""),
        ("sin(t)+sin(pi*t)", ""),
        ("a*exp(-t)*sin(t)", ""),
        ("sin(t^2)", "@ poimap=section,poivar=t,poipln=1"),
        ("sin(t)", "@ meth=discrete"),
    ],
)
def test_other_uses_of_the_time_are_refused(term, more):
    with pytest.raises(LineError, match=r"Line 2 .*time t"):
        forced(term, more)


def test_the_clock_starts_at_t0_and_can_run_backward():
    model = forced("sin(t)", "@ t0=1,dt=-0.1")
    assert evaluate(model, model.states[0].equation, {"x": 0, "t": 0.3}) == pytest.approx(-math.sin(0.7))


@pytest.mark.parametrize("text", [PRICE, one_state("sin(4*pi*t/Length) - x", '"3*Length"', -2, Length=2)])
def test_the_period_is_carried_whole(text):
    model = read_model(text)
    assert read_ode(write_ode(model)).model.period.replace(" ", "") == model.period
    assert check_draft(draft_of(model), model).model == model
    assert equations_latex(model)[-1][0] == r"\text{period}"
