"""What the page and the commands say of how complete a search is."""

import pytest

import bionomic
from app.figures.diagram import Findings
from app.page import View
from app.scenario import edited, from_model_text, from_preset
from app.tabs.explore.findings import cycles_table
from app.tabs.tipping import findings
from engine.continuation.results import CycleDiagram, Diagram
from engine.dynamics.results import CycleSet
from engine.model import Axis, derivation
from tests.support.cases import FOLDER


def scenario_of(name):
    return from_model_text((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("reasons", [(), ("out-of-time",)])
def test_only_a_finished_search_says_that_none_was_found(reasons):
    view, axis, partial = View(from_preset("hopf")), Axis("mu", -1, 1), bool(reasons)
    found = Findings(Diagram(axis, (), ()), CycleDiagram(axis, (), (), partial, reasons), None)
    said = (
        findings.summary(view, found),
        findings.no_cycles(found),
        cycles_table(view, [], CycleSet((), partial, reasons)),
    )
    assert ["was found" in str(each) for each in said] == [not partial] * 3
    assert all("missing" in str(each) for each in said) == partial


def test_the_commands_do_not_say_so_either():
    for result in (
        bionomic.branches("hopf", budget=1e-9),
        bionomic.cycles("hopf", {"mu": -1}, budget=1e-9),
        bionomic.regions("hopf", vary={"mu": (-1, 1), "k": (1, 2)}, grid=9, budget=1e-9),
    ):
        assert result.partial
        assert "was found" not in repr(result)


def test_a_request_does_no_symbolic_work_for_the_faces_in_use(visit, monkeypatch):
    scenario = from_model_text((FOLDER / "pella_missed_collapse.toml").read_text().replace("1200", "1201"))
    monkeypatch.setattr(derivation, "derive", lambda model: pytest.fail("derived in a request"))
    assert "Nothing Unstable" in visit(scenario).settle().text("equilibria").replace("○ ", "")


def test_the_table_of_equilibria_says_whether_it_is_complete(visit):
    page = visit(from_preset("saturating")).settle()
    assert "No equilibrium is missing" in page.text("equilibria")
    page.slide("parameters.r", 0.77)
    assert "quick search" in page.text("equilibria")


def test_a_conserved_total_follows_the_first_start(visit):
    scenario = edited(scenario_of("conserved_total_no_branches"), {"starts": [{"S": 0.5, "I": 0.25}]})
    page = visit(scenario).settle()
    assert "for S + I = 0.75" in page.text("equilibria")
    assert "Stable equilibrium" in {trace.get("name") for trace in page.parts["figure:portrait"]["data"]}
