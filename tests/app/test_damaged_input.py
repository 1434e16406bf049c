"""Whatever is typed, opened or linked gives a result or a clear refusal, within caps on time and memory."""

import base64
import json
import zlib
from functools import partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import orjson
import pytest
import scipy.integrate  # noqa: F401  Its import must not count against a reader.

from app.scenario import from_link, to_link
from app.scenario.files import read_scenario_file, write_scenario_file
from bionomic.scenarios import managed_fishery
from engine.errors import InputError
from engine.model import write_model
from engine.model.compiled import prepare
from engine.model.expressions import parse_known
from engine.model.extent import measure
from engine.model.latex import equations_latex, expression_latex
from engine.model.ode import write_ode
from engine.model.printing import write_expression
from engine.model.sources import read_any_model
from tests.support.damage import damaged_data, damaged_text, outcome
from tests.support.programs import ROOT

RELEASE = ROOT / "tests" / "release"
LINKS = list(json.loads((RELEASE / "links.json").read_text()).values())
MODEL_FILES = [path.read_text(encoding="utf-8") for path in sorted(RELEASE.glob("models/*.toml"))]
SCENARIO_FILES = [path.read_text(encoding="utf-8") for path in sorted(RELEASE.glob("scenarios/*.json"))]
EXPRESSIONS = ["r*x*(1 - x/K) - min(2.5e-1, x)", "-x^2/(K + exp(-r*x))**0.5 + abs(log10(x))*sin(pi/3)"]
ODE = """\
# Model: Patches
# range y 0 4
par r=1.5, K=4, open=1, n=2
number h=0.6
!half=K/2
eat(u,w)=u*w/(h+u)
all=sum(0,n-1)of(shift(x1,i'))
%[1..2]
x[j]'=r*x[j]*(1-x[j]/K)-if(open>0)then(eat(x[j],y))else(0)*[j+1]
%
dy/dt=(all-half)*heav(all-half)-\\
  asin(y/9)
aux total=all+t
x[1..2](0)=[j]/K
init y=0.1
@ total=0.1, dt=-0.01, meth=rk4
done
"""


def read_expression(text):
    tree = parse_known(text, ["r", "x", "K"])
    measure(tree, {})
    return tree


def read_model(source):
    return read_any_model(source).model


def packed(data):
    return f"v1.{base64.urlsafe_b64encode(zlib.compress(orjson.dumps(data))).decode()}"


def unpacked(link):
    return orjson.loads(zlib.decompress(base64.urlsafe_b64decode(f"{link.partition('v1.')[2]}==")))


def check_expression(random):
    text = damaged_text(random.choice(EXPRESSIONS), random)
    if tree := outcome(read_expression, text):
        assert expression_latex(text)
        assert write_expression(tree)
    return tree


def check_model(text, random):
    text = damaged_text(text, random)
    source = text.encode(random.choice(["utf-8", "utf-16", "cp1252"]), "replace")
    if model := outcome(read_model, random.choice([text, source])):
        assert read_model(write_model(model).encode()) == model
        assert equations_latex(model)
        assert write_ode(model).encode()
    return model


def check_model_file(random):
    return check_model(random.choice(MODEL_FILES), random)


def check_ode_file(random):
    if model := check_model(ODE, random):
        assert read_model(write_ode(model)).state_names == model.state_names
    return model


def check_link(random):
    link = random.choice(LINKS)
    link = (
        damaged_text(link, random) if random.random() < 0.1 else packed(damaged_data(unpacked(link), random))
    )
    if scenario := outcome(from_link, link):
        assert from_link(to_link(scenario)).to_json() == scenario.to_json()
    return scenario


def check_scenario_file(random):
    text = random.choice(SCENARIO_FILES)
    text = (
        damaged_text(text, random)
        if random.random() < 0.3
        else json.dumps(damaged_data(json.loads(text), random))
    )
    content = text.encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]), "replace")
    if scenario := outcome(partial(read_scenario_file, "a.json"), content):
        assert read_scenario_file("b.json", write_scenario_file(scenario)).to_json() == scenario.to_json()
    with TemporaryDirectory() as folder:  # the commands read only what decides the fishery's future
        (path := Path(folder, "a.json")).write_bytes(content)
        managed = outcome(
            partial(managed_fishery, parameters=None, preset=None, start=None, policy=None), path
        )
    assert managed or not (scenario and scenario.model.fishery)
    return scenario


@pytest.mark.parametrize(
    ("check", "count"),
    [
        (check_expression, 400),
        (check_model_file, 100),
        (check_ode_file, 150),
        (check_link, 200),
        (check_scenario_file, 80),
    ],
)
def test_damaged_input_is_read_or_refused(check, count):
    results = [check(Random(seed)) is not None for seed in range(count)]
    assert count / 25 < sum(results) < count * 0.9  # The damage must leave both outcomes to be tested.


HEAD = 'format = 1\nname = "a"\ntime = "continuous"\n'
STATE = '[states.x]\nequation = "{}"\nstart = 1\nrange = [0, 2]\n'
OVERSIZED = {
    "dotted table": f"{HEAD}[{'a.' * 499}a]\n" + "".join(f"b{n}{'.a' * 499}=1\n" for n in range(95)),
    "long name": HEAD + STATE.format("q" * 990),
    "long token": "x'=2 " + "q" * 1900,
    "many names": "par p[1..450]=1\nx'=z",
    "endless sum": "x'=sum(1,1e300)of(1)",
    "nested sums": "x'=sum(1,100)of(sum(1,100)of(sum(1,100)of(x)))",
    "endless block": "%[1..999999999]\n" + "aux a=1\n" * 9000,
    "doubling functions": "f0(u)=u\nf[1..400](u)=f[j-1](u)+f[j-1](u)\nx'=f400(x)",
    "doubling definitions": "a0=x\na[1..60]=a[j-1]*a[j-1]\nx'=a60",
    "chain of constants": "!a[1..480]=a[j+1]\n!a481=1\nx'=a1",
    "nested arcsines": "x'=" + "asin(" * 28 + "x" + ")" * 28,
    "endless line": "x'=1" + "+1\\\n" * 20_000,
}


@pytest.mark.parametrize("case", OVERSIZED)
def test_a_small_file_that_asks_for_much_is_refused(case):
    assert outcome(read_model, OVERSIZED[case]) is None


def test_a_link_with_the_smallest_number_opens():
    taxed = {"model": "gordon-schaefer", "parameters": {"K": 5e-324}, "policy": {"tax": {"tax": 300}}}
    text = HEAD + STATE.format("a*x") + "[parameters.a]\nvalue = -1\n"
    for data in (taxed, {"text": text, "parameters": {"a": 5e-324}}):
        assert from_link(packed({"format": 1, **data})).parameters.items() >= data["parameters"].items()


def test_an_equation_that_only_the_algebra_finds_to_divide_by_zero_is_refused():
    with pytest.raises(InputError, match="divides by zero"):
        prepare(read_model(HEAD + STATE.format("x*atan(1/(0/x))")))


def test_a_title_cannot_hold_what_a_model_file_could_not():
    assert read_model("# Model: a\ud800\x00b\nx'=1").name == "ab"
