"""An .ode file means what it means in XPPAUT. The values are the last row from `xppaut -silent`, 6.11."""

import json

import pytest
from scipy.integrate import solve_ivp

from app.cli import main
from app.wording.model_files import import_notes
from engine.errors import InputError
from engine.model import limits
from engine.model.evaluation import evaluate
from engine.model.ode import read_ode
from engine.model.sources import read_any_model

FORMULAS = {
    "2^3^2": 64.0,
    "-a^2+8/a/4*x": -1.0,
    "2**x**2": 64.0,
    "LOG(10)+Ln(x)+log10(A)+PI": 6.84382,
    "asin(x/3)+acos(-1)+acos(.2)": 6.081827,
    "(1+1<3)+(2*3>4)+(3>2^2)+(1|0&0)": 4.0,
    "heav(0)+sign(-2)*flr(-1.5)+mod(-1,3)+mod(1,-3)": 6.0,
    "atan2(1,-1)+erf(.5)+erfc(2)+lgamma(4.5)": 5.335109,
    "sum(1.7,3.7)of(i'*x)^2+sum(3,1)of(x)": 324.0,
    "2*if(a>1)then(x)else(3)^2": 18.0,
    "if(a==3)then(1)else(x)+heav(-a)*x": 3.0,
    "if(x<a)then(x)else(a)+10*if(x<a)then(a)else(x)": 32.0,
    "if(x>a)then(5*(x-a))else(0)": 5.0,
    "if(x>4)then(0)else((4-x)^2/a)": 0.5,
    "-5*(x-a)*heav(x-a)/4+heav(a-x)*(a-x)": -1.25,
    "x*heav(x)*heav(a)": 3.0,
}
SCRIPTS = {
    "x'=f(1)\nf(a)=g(2)*a\ng(t)=t+a\npar a=7": [9.0],
    "x'=b\n!b=c+1\n!c=2*a\npar a=7": [15.0],
    "x(t+1)=x+1\ny'=y+2\n@ meth=euler": [1.0, 2.0],
    "x[3..1]'=[j-3]^2+[j]*2+[j-1]+[j*2]^2": [44.0, 20.0, 2.0],
    "x[1..2]'=x[j]*a[j]\npar a[1..2]=.[j]\ninit x[1..2]=3": [0.3, 0.6],
    "x[1..2]'=x[j]\nx[1..2](0)=a*[j]\npar a=3\ninit x1=7": [3.0, 6.0],
    "%[1..2]\nx[j]'=[j]\ny[j]'=x[j]+5\n%\ninit x[2]=3": [1.0, 5.0, 2.0, 8.0],
    "x[0..2]'=sum(0,n-1)of(shift(x0,i')*shift(w0,mod(i'+[j],n)))\npar n=3,w0=1\nnumber w1=10\npar w2=100\n"
    "init x0=1,x1=2,x2=4": [421.0, 214.0, 142.0],
    "x[1..3]'=if([j]==1)then(9)else(x[j]+1)": [9.0, 1.0, 1.0],
    "x'=1\n# a comment goes on \\\ny'=2": [1.0],
    "x'=1\n@ meth=d\nDo not read on\ny'=2": [1.0],
    "x'=a\npar a=2;\nend": [2.0],
}
OPTIONS = {
    "dt=-0.01": 0.02010859,
    "dt=-0.01,dt=0.01": 0.7528193,
    "dtmin=-1,dtmax=-1": 0.7528193,
    "meth=0,total=5": 0.6,
    "METHOD=Disc,total=2.7": 0.6,
    "meth=d,dt=-0.5,total=3": 0.6,
    "meth=dormand": 0.4,
    "meth=83dp": 0.7528193,
    "meth=5dp": 0.7528193,
    "meth=rk4,meth=0": 0.7528193,
    "meth=0,meth=q": 0.7528193,
    "met=d": 0.7528193,
    "t0=3": 0.7528193,
    "trans=0.5": 0.7528193,
    "total = 9": 0.7528193,
    "total=2 # dt=-0.01": 0.001681654,
}


def final(text):
    model = read_any_model(text).model

    def rates(_, state):
        values = dict(zip(model.state_names, state, strict=True))
        return [float(evaluate(model, each.equation, values)) for each in model.states]

    state = [each.start for each in model.states]
    if not model.discrete:
        return list(solve_ivp(rates, (0, model.horizon), state, "DOP853", rtol=1e-9, atol=1e-12).y[:, -1])
    for step in range(int(model.horizon)):
        state = rates(step, state)
    return state


@pytest.mark.parametrize(("formula", "value"), FORMULAS.items())
def test_formulas(formula, value):
    assert final(f"par a=2\nx(t+1)={formula}\ninit x=3\n@ total=1") == pytest.approx([value])


@pytest.mark.parametrize(("script", "values"), SCRIPTS.items())
def test_statements(script, values):
    assert final(f"@ total=1,meth=d\n{script}") == pytest.approx(values)


@pytest.mark.parametrize(("options", "value"), OPTIONS.items())
def test_options(options, value):
    assert final(f"x'=2.5*x*(1-x)\ninit x=0.2\n@ total=1,dt=0.01\n@ {options}") == pytest.approx([value])


@pytest.mark.parametrize(
    ("text", "value", "note"),
    [
        ("x'=-x\ninit x=1\n@ total=1, dt=-0.01\ndone\n", 2.7182817, "bionomic: The file runs time backward"),
        ("x'=2.5*x*(1-x)\ninit x=0.2\n@ meth=0,total=5\ndone\n", 0.6, ""),
    ],
    ids=["negative dt", "numeric method"],
)
def test_the_command_ends_where_xppaut_does(tmp_path, capsys, text, value, note):
    (tmp_path / "model.ode").write_text(text)
    assert main(["simulate", str(tmp_path / "model.ode"), "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["final"] == pytest.approx({"x": value})
    assert err.startswith(note)
    assert err.count("\n") == bool(note)


def test_the_symplectic_method_is_taken_for_the_equations_that_it_solves():
    assert final("x'=v\nv'=-x\ninit x=1\n@ meth=y,total=1") == pytest.approx([0.540299, -0.841471], abs=1e-5)
    with pytest.raises(InputError, match="symplectic"):
        read_ode("x'=v\nv'=-x-v\n@ meth=y")


def test_what_differs_from_the_file_is_said():
    imported = read_ode(
        "par open=1,q=2,H=3\nx'=x-if(open)then(q*x)else(0)-(H-q)*heav(H-q)\nwave=sin(t)\naux w=wave\n"
        "@ dt=-1,trans=5,xp=x,total = 9"
    )
    assert imported.model.name.endswith("(t → −t)")
    assert (imported.model.parameter_names, imported.frozen) == (("q", "H"), ("open",))
    assert imported.skipped == ((3, "wave=sin(t)"), (4, "aux w=wave"), (5, "@ total = 9"), (5, "@ trans=5"))
    backward, frozen, *_ = import_notes(imported)
    assert "backward" in backward
    assert frozen.endswith(": open.")


def test_a_file_past_the_limits_is_rearranged_to_fit():
    constants = "number c[1..70]=[j]\npar p[1..70]=1\nx(t+1)=p70*sum(0,69)of(shift(c1,i'))\n@ total=1"
    assert final(constants) == [2485]
    assert len(read_ode(constants).model.definitions) == limits.DEFINITIONS
    long = "f(u)=u/2+u/4+u/8+u/16\nx(t+1)=f(f(f(f(x))))\ninit x=1\n@ total=1"
    assert final(long) == pytest.approx([(15 / 16) ** 4])


def test_a_subscript_at_the_start_of_a_line_is_not_taken_for_a_model_file():
    assert final("x[1..2](t+1)=2*\\\n[j]\n@ total=1") == [2, 4]
