import io
import json

import pytest

from app.cli import main
from tests.support import own_models


@pytest.fixture
def run(capsys):
    def call(line, *more):
        assert main([*line.split(), *more]) == 0
        out = capsys.readouterr().out
        return json.loads(out, parse_constant=pytest.fail) if "--json" in line else out

    return call


def test_equilibria(run):
    found = run("equilibria cobb-douglas-scaled --set alpha=0,4 --set beta=4e-1 --set B=1 --set C=4 --json")
    origin, *_, steady = found["equilibria"]
    assert (origin["state"], origin["stable"], origin["eigenvalues"]) == ({"u": 0, "v": 0}, None, None)
    assert steady["state"] == pytest.approx({"u": 0.5, "v": 0.0625})
    assert (steady["feasible"], steady["stable"], len(steady["eigenvalues"][0])) == (True, True, 2)
    assert "P6    186.3429" in run("equilibria competition --preset anchovy")


def test_simulate(run):
    line = "simulate cobb-douglas-scaled --preset collapse --start u=0.8 --start v=0.1 --time 10"
    found = run(line + " --json")
    assert (found["final"]["u"], found["log10_min"]["u"]) == (0, None)
    assert found["extinction_time"] == pytest.approx(3.788224252, rel=1e-8)
    assert "Reaches exactly zero: u, first at time 3.78822425" in run(line)


def test_cycles(run):
    small, large = run("cycles competition --preset anchovy --set q=5e-4 --json")["cycles"]
    assert (small["stable"], large["stable"]) == (False, True)
    assert [value for value, _ in large["multipliers"][:2]] == pytest.approx([1, 0.215208], abs=1e-5)
    assert small["max"]["x"] == pytest.approx(471.0511717)
    assert "53.98012" in run("cycles saturating-scaled")
    assert "No cycle" in run("cycles gordon-schaefer")


def test_branches(run):
    line = "branches competition --preset anchovy --vary q=1e-4:3e-3 --cycles"
    exchange, fold, hopf = run(line + " --json")["bifurcations"]
    assert (exchange["subtype"], fold["kind"], hopf["criticality"]) == (
        "transcritical",
        "fold-of-cycles",
        "subcritical",
    )
    assert hopf["parameters"] == pytest.approx({"q": 9.554867948e-4}, rel=1e-8)
    assert "end: range" in run(line)
    assert "ran out of time" in run(line + " --budget 1e-9")
    assert run(line + " --budget 1e-9 --json")["partial_reasons"] == ["out-of-time"]


def test_regions(run):
    line = "regions saturating-scaled --vary A=0.1:0.9 --vary C=0.1:0.95 --grid 3"
    found = run(line + " --json")
    assert found["axes"] == {"A": pytest.approx([0.1, 0.5, 0.9]), "C": pytest.approx([0.1, 0.525, 0.95])}
    assert [[found["regimes"][cell] for cell in row] for row in found["cells"]] == [
        ["cycles", "cycles", "steady"],
        ["cycles", "steady", "steady"],
        ["fleet leaves"] * 3,
    ]
    assert found["bifurcations"] == []
    assert "Across: A from 0.1 to 0.9" in run(line)


def test_a_model_file_whose_names_python_and_sympy_reserve(run, tmp_path):
    path = tmp_path / "my model.toml"
    path.write_text(
        'format = 1\nname = "Mine"\ntime = "continuous"\n'
        '[states.N]\nequation = "lambda*N*(1 - N/I) - gamma*N"\nstart = 1\nrange = [0, 10]\n'
        "[parameters.lambda]\nvalue = 2\n[parameters.I]\nvalue = 8\n[parameters.gamma]\nvalue = 1\n"
    )
    found = run("equilibria --json", str(path))["equilibria"]
    assert [each["state"]["N"] for each in found] == pytest.approx([0, 4])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("equilibria nothing", "no model nothing"),
        ("equilibria missing/file.toml", "Cannot read"),
        ("equilibria .", "Cannot read"),
        ("equilibria gause --preset none", "no preset none"),
        ("equilibria gause --set r", "NAME=VALUE"),
        ("equilibria gause --set r=", "needs a value"),
        ("equilibria gause --set r=nan", "finite"),
        ("equilibria gause --set K=10,000", "mean 10000 or 10?"),
        ("branches gause --vary r=1:2,500", "mean 2500 or 2.5?"),
        ("equilibria gause --set r=-1", "above 0"),
        ("equilibria gause --set alfa=1", "alpha"),
        ("simulate gause --start x=-1", "below zero"),
        ("simulate gause --time 1e99", "--time"),
        ("simulate gause --time 0", "time span"),
        ("branches gause --vary r=2:1", "lower to a higher"),
        ("branches gause --vary r=1", "LOW:HIGH"),
        ("regions gause --vary r=1:2", "2 of --vary"),
        ("regions gause --vary r=1:2 --vary r=1:3", "different"),
        ("regions gause --grid 100000", "grid"),
        ("regions gause --grid many", "--grid"),
        ("fly", "fly"),
    ],
)
def test_bad_input_exits_2_with_one_message(line, cause, capsys):
    try:
        status = main(line.split())
    except SystemExit as stop:
        status = stop.code
    out, error = capsys.readouterr()
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert cause in error


def test_commands_say_why_they_could_not_tell(run, tmp_path):
    path = tmp_path / "undefined.toml"
    path.write_text(own_models.UNDEFINED)
    found = run("simulate --json", str(path))
    assert (found["status"], found["reason"]) == ("failed", "solver-failed")
    line = "regions --vary a=1:2 --vary b=1:2 --grid 3"
    assert run(line + " --json", str(path))["undetermined_reasons"] == [["solver-failed"]]
    assert "Look for a division by zero" in run(line, str(path))


def test_branches_lists_a_connecting_orbit(run):
    found = run("branches depensation --vary c=2000:2400 --cycles --json")
    (orbit,), (end, hopf) = found["connections"], found["bifurcations"]
    assert (end["kind"], hopf["kind"], end["parameters"]["c"]) == ("heteroclinic", "hopf", orbit["value"])
    assert [orbit["source"]["x"], orbit["target"]["x"], end["state"]["x"]] == pytest.approx([1e4, 1500, 1500])
    assert len(orbit["states"]["E"]) == len(orbit["times"])


def test_a_sign_that_the_output_cannot_hold_is_no_crash(tmp_path, monkeypatch):
    text = own_models.model_file({"x": ("1 - x", 1, (0, 2))}, {"a": 1}) + '\n[equilibria]\n"λ" = ["x"]\n'
    (tmp_path / "m.toml").write_text(text, encoding="utf-8")
    monkeypatch.setattr("sys.stdout", output := io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    assert main(["equilibria", str(tmp_path / "m.toml")]) == 0
    assert rb"\u03bb" in output.buffer.getvalue()
