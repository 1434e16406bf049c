import json

import pytest

from app.cli import main
from engine.fishery.fitting import example_series, fit_schaefer


def saved(path, header="year,catch,index", index=None):
    series = example_series()
    rows = zip(series.years, series.catch, series.indices[0] if index is None else index, strict=False)
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), encoding="utf-8")
    return str(path)


def test_json_has_the_estimates_at_full_precision(tmp_path, capsys):
    assert main(["fit", saved(tmp_path / "a.csv"), "--initial", "free", "--json"]) == 0
    printed, found = (
        json.loads(capsys.readouterr().out),
        fit_schaefer(example_series(), start="free").estimate,
    )
    expected = {name: getattr(found, name) for name in ("r", "K", "B0", "sigma", "msy")} | {"q": found.q[0]}
    assert expected.items() <= printed["estimates"].items()
    assert (printed["nll"], printed["reliable"], printed["warnings"]) == (found.nll, True, [])
    assert (printed["initial"], printed["supported_initial"]) == ("free", "unfished")


def test_an_unreliable_fit_prints_its_reasons_and_no_estimate(tmp_path, capsys):
    assert main(["fit", saved(tmp_path / "a.csv", index=[1, 1.2] * 18)]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("Unreliable")
    assert "upper bound" in printed
    assert "MSY" not in printed


def test_a_question_names_the_option_that_answers_it(tmp_path, capsys):
    file = saved(tmp_path / "a.csv", header="year,hake,rate")
    assert main(["fit", file]) == 2
    assert "Use --catch" in capsys.readouterr().err
    assert main(["fit", file, "--catch", "hake", "--index", "rate"]) == 0
    assert "1380.5" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["missing.csv", "."])
def test_a_file_that_cannot_be_opened_is_named(tmp_path, capsys, name):
    assert main(["fit", str(tmp_path / name)]) == 2
    assert "Cannot read" in capsys.readouterr().err
