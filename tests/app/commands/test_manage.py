"""`bionomic manage`, and its function."""

import json

import pytest
from pytest import approx

import bionomic
from app.cli import main

LOW_START = {"starts": [{"x": 2500}], "policy": {"quota": {"quota": 1100}}}


@pytest.fixture
def file(tmp_path):
    def written(**content):
        head = {"kind": "bionomic-scenarios", "format": 1, "model": "gordon-schaefer"}
        (tmp_path / "plan.json").write_text(
            json.dumps(head | {"manage": {"risk": {"replicates": 100}}} | content)
        )
        return str(tmp_path / "plan.json")

    return written


def test_its_json_and_its_report_give_one_verdict(file, tmp_path, capsys):
    assert main(["manage", file(**LOW_START), "--json", "--report", str(tmp_path / "brief.html")]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["verdict"]["status"] == "danger" and found["collapse_year"] is None
    assert found["margins"]["quota"] == {
        "from_today": [None, approx(1125, rel=1e-4)],
        "once_settled": [None, approx(1500, rel=1e-8)],
    }
    assert found["largest_loss_today"] == approx(0.0327955589886445, rel=1e-4)
    series = [found[key] for key in ("years", "stock", "catch", "effort", "profit")]
    assert {*map(len, series), len(found["risk"]["below_limit"]), len(found["risk"]["collapse"])} == {50}
    worry = f"But the chance of collapse is {found['risk']['collapse'][-1]:.0%}."
    first_page = (tmp_path / "brief.html").read_text("utf-8").partition("Appendix")[0]
    assert worry in found["verdict"]["text"] and worry in first_page and "DANGER" in first_page


def test_the_function_takes_a_file_or_a_model(file):
    closed = {"season": {"closed": 0.3}}
    found = bionomic.manage(file(policy=closed))
    assert found.present_value == approx(11936197.609752629, rel=1e-7)
    assert (
        found.to_dict()
        == bionomic.manage("gordon-schaefer", policy=closed, risk={"replicates": 100}).to_dict()
    )
    assert repr(found).startswith("Caution. The stock is above BMSY today.")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"model": "hopf"}, "which of its parts are the stock"),
        ({"polcy": {}}, "Unknown key polcy"),
        ({"manage": {"first_year": 27}}, "whole number from 1000 to 3000"),
        ({"manage": {"terms": {"stock": "a\x1b[2J"}}}, "plain text"),
        ({"manage": 3}, "must be a table"),
    ],
)
def test_bad_input_is_refused_by_its_cause(file, content, cause, capsys):
    assert main(["manage", file(**content)]) == 2
    assert cause in capsys.readouterr().err


def test_advice_from_the_command_line_can_be_handed_to_manage(file, capsys):
    calm = {"first_year": 2025, "risk": {"noise": 0, "spread": 0}}
    plan = file(starts=[{"x": 2500}], manage=calm)
    assert main(["advise", plan, "--lever", "quota", "--rebuild-by", "10", "--chance", "0.8", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["level"], found["chance"]) == (approx(1061.6173641832338, rel=1e-4), 1)
    assert "at or above BMSY in 2035" in found["text"] and "strategic guidance" in found["text"]
    advice = bionomic.advise(plan, rebuild_by=2035, matrix=True)
    assert advice.level == found["level"] and "by level and year" in repr(advice)
    assert 5000 < bionomic.manage(plan, policy=advice.policy).stock[10] < 5400
    assert bionomic.advise(plan, rebuild_by=1).to_dict()["level"] is None
    assert main(["advise", plan]) == main(["advise", plan, "--goal", "risk", "--rebuild-by", "3"]) == 2
