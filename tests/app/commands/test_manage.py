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
