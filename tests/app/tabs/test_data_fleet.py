import plotly.graph_objects as go
import pytest

import bionomic
from app.tabs.data import TAB
from tests.support.fleet_coverage import fleet_table
from tests.support.visits import Visit, as_sent


def uploaded(text):
    return Visit(TAB).draw().act("data-files", [as_sent("mine.csv", text)])


def test_a_fitted_fleet_is_shown_and_arrives_in_manage_as_the_command_gives_it(tmp_path):
    (path := tmp_path / "mine.csv").write_text(text := fleet_table(3, rate=0.25, prices=True))
    found = bionomic.fit(path, method="state-space")
    fleet = found.to_dict()["fleet"]
    assert (fleet["origin"], fleet["uses"]) == ("fitted", ["price"]) and "break-even stock" in repr(found)

    visit = uploaded(text)
    assert "has followed profit" in visit.shown("data-fleet")
    assert len(go.Figure(visit.figures["fit-fleet"]).data) == 3
    scenario = visit.draw(using=True).act("data-use").scenario
    b, c, p, q = (scenario.parameters[name] for name in "bcpq")
    assert p == pytest.approx(1500)
    assert c / (p * q) == pytest.approx(fleet["estimates"]["break_even_stock"])
    assert b * c == pytest.approx(fleet["estimates"]["rate"], rel=0.005)
    origins = {each.name: each.origin for each in scenario.model.parameters}
    assert [origins[name] for name in "bcp"] == ["fitted", "fitted", "assumed"]


def test_a_fleet_that_shows_no_response_stays_assumed(tmp_path):
    (path := tmp_path / "mine.csv").write_text(text := fleet_table(3, rate=0))
    fleet = bionomic.fit(path).fleet
    assert (fleet.status, fleet.origin, fleet.estimates) == ("no-response", "assumed", {})
    visit = uploaded(text)
    assert "do not show the fleet following profit" in visit.shown("data-fleet")
    assert len(go.Figure(visit.figures["fit-fleet"]).data) == 1


def test_a_typed_cost_replaces_the_fitted_fleet_only_once_that_is_switched_off():
    visit = uploaded(fleet_table(3, rate=0.25, prices=True)).draw(using=True, price="900", cost="77")
    assert '"local.data.cost"' not in visit.shown("data-use")
    model = visit.draw(following=False).act("data-use").scenario.model
    assert [(each.value, each.origin) for each in model.parameters if each.name == "c"] == [(77, "assumed")]
