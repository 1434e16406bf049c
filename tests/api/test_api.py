import doctest
import json

import numpy as np
import pytest

import bionomic
from app.cli import main
from engine.fishery.fitting import example_series
from tests.release.frozen import FOLDER
from tests.support.programs import ROOT

TABLE = FOLDER / "tables" / "one-stock.csv"


def test_the_examples_in_the_docs_give_what_they_show():
    outcome = doctest.testfile(str(ROOT / "docs" / "python.md"), module_relative=False, encoding="utf-8")
    assert outcome.attempted > 10 and not outcome.failed


@pytest.mark.parametrize(
    ("line", "arguments"),
    [
        ("equilibria gordon-schaefer --set c=900", {"parameters": {"c": np.int64(900)}}),
        ("simulate gordon-schaefer --start x=10 --time 5", {"start": {"x": 10}, "time": 5}),
        ("cycles saturating-scaled --preset limit-cycle", {"preset": "limit-cycle"}),
        ("branches gordon-schaefer --vary c=100:5000:log", {"vary": {"c": (100, 5000, "log")}}),
        ("regions gause --vary beta --vary alpha --grid 3", {"vary": ["beta", "alpha"], "grid": 3}),
        ("reference gause", {}),
        ("optimal gordon-schaefer --max-effort 4000 --floor 7e3", {"max_effort": 4000, "floor": 7000}),
        ("fit one-stock.csv --initial free", {"initial": "free"}),
        ("fit one-stock.csv --method state-space --retro 2", {"method": "state-space", "retro": 2}),
    ],
)
def test_a_result_is_its_commands_table_and_json(line, arguments, capsys, monkeypatch):
    monkeypatch.chdir(TABLE.parent)
    name, source, *_ = line.split()
    found = getattr(bionomic, name)(source, **arguments)
    main(line.split())
    assert capsys.readouterr().out == f"{found!r}\n"
    main([*line.split(), "--json"])
    assert repr(json.loads(capsys.readouterr().out)) == repr(found.to_dict())


def test_a_parameter_comes_from_the_call_then_the_preset_then_the_model():
    model = bionomic.load_model("gordon-schaefer")
    usual, costly = (bionomic.equilibria(model, preset=name).parameters for name in (None, "high-cost"))
    assert usual == {each.name: each.value for each in model.parameters} != costly
    assert bionomic.equilibria(model, {"r": 0.1}, preset="high-cost").parameters == costly | {"r": 0.1}


def test_a_model_opens_from_a_path_and_describes_itself():
    model = bionomic.load_model(FOLDER / "models" / "hand-written.ode")
    assert [each.state["x"] for each in bionomic.equilibria(model) if each.state["y"] > 0] == pytest.approx(
        [0.24 / 1.1]
    )
    described = bionomic.describe("gordon-schaefer")
    assert all(word in repr(described) for word in ("high-cost", described.states[0].equation))
    assert json.loads(json.dumps(described.to_dict()))["parameters"][0]["name"] == "r"


def test_a_cycle_has_its_orbit_and_an_unfinished_search_says_so():
    found = bionomic.cycles("saturating-scaled")
    (cycle,) = found
    assert cycle.times[-1] == pytest.approx(cycle.period)
    assert {name: values.max() for name, values in cycle.states.items()} == pytest.approx(cycle.max, rel=1e-2)
    hurried = bionomic.branches("saturating-scaled", cycles=True, budget=1e-9)
    assert (found.partial, hurried.partial, hurried.partial_reasons) == (False, True, ("out-of-time",))
    assert "Partial" not in repr(found) and "ran out of time" in repr(hurried)


def test_the_state_space_fit_takes_gaps_anywhere():
    series = example_series()
    catch = [None if k in (0, 1, 9, 33, 34) else each for k, each in enumerate(series.catch)]
    columns = {"year": series.years[:-1], "catch": catch, "cpue": series.indices[0, :-1]}
    found = bionomic.fit(columns, method="state-space", retro=1)
    assert (found.reliable, found.years[0], found.status_time) == (True, 1990, 2024)
    assert "catch-gaps" in found.warning_codes
    assert "index-outside" not in found.warning_codes
    assert found.intervals["msy"][0] < 1350 < found.intervals["msy"][1]


def test_columns_in_memory_are_fitted_as_their_file_is():
    year, catch, cpue = np.loadtxt(TABLE, delimiter=",", skiprows=1).T
    from_file = bionomic.fit(TABLE)
    assert bionomic.fit({"year": year, "catch": catch, "cpue": cpue}).estimates == from_file.estimates
    cpue[3] = np.nan
    joined = bionomic.fit([{"year": year, "catch": catch}, {"year": year, "cpue": cpue}])
    assert 0 < abs(joined.estimates["msy"] / from_file.estimates["msy"] - 1) < 0.02


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bionomic.load_model("gauss"), "no model gauss"),
        (lambda: bionomic.load_model("missing.toml"), "Cannot read missing.toml"),
        (lambda: bionomic.equilibria("gause", {"alfa": 1}), "alpha"),
        (lambda: bionomic.equilibria("gause", {"r": "1"}), "r must be a number"),
        (lambda: bionomic.equilibria("gause", {"r": 10**400}), "finite"),
        (lambda: bionomic.equilibria("gause", [1, 2]), "numbers by name"),
        (lambda: bionomic.simulate("gause", start=np.ones(2)), "numbers by name"),
        (lambda: bionomic.cycles("gause", budget=0), "budget must be above 0"),
        (lambda: bionomic.branches("gause", vary=("r", 1, 2)), "low, high"),
        (lambda: bionomic.branches("gause", vary={"r": 1}), "low, high"),
        (lambda: bionomic.regions("gause", vary="r"), "name 2 of"),
        (lambda: bionomic.regions("gause", grid=3.5), "whole number"),
        (lambda: bionomic.fit(TABLE, initial="virgin"), "auto unfished free"),
        (lambda: bionomic.fit({"year": [2000, 2001], "catch": [1]}), "same length"),
        (lambda: bionomic.fit({"year": range(2000, 2009), "a": range(9), "b": range(9)}), "Use catch="),
        (lambda: bionomic.fit(TABLE, shape="fox"), "shape needs the state-space method"),
        (lambda: bionomic.fit(TABLE, method="state-space", growth="quick"), "very-slow slow medium fast"),
        (lambda: bionomic.fit(TABLE, method="state-space", retro=-1), "from 0 to 20"),
        (lambda: bionomic.fit(7), "columns by heading"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(bionomic.InputError, match=cause):
        call()
