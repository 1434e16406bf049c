"""The verdict above the tabs."""

import pytest

from app.scenario import edited, from_preset
from app.serving import crowding


def scenario(source="gordon-schaefer", preset=None, **edits):
    return edited(from_preset(source, preset), {"manage.risk.replicates": 100} | edits)


def tone(page):
    return page.parts["put:verdict-text"]["props"]["className"].split()[1]


@pytest.mark.parametrize("tab", ["explore", "manage"])
def test_every_tab_has_the_verdict_on_the_scenario_as_set(visit, tab):
    late = scenario(tab=tab, policy={"quota": {"quota": 1400, "from": 15}}, **{"manage.first_year": 2027})
    page = visit(late).settle()
    assert tone(page) == "danger"
    assert page.text("verdict-text").startswith("Danger The stock is above BMSY today. It collapses in 2049.")
    if tab == "explore":
        assert "leaves out the years before a lever starts" in page.text("policy-notes")
        assert "In that model: the fishery settles at 6,291 t" in page.text("policy-notes")


def test_the_banner_is_neutral_until_the_risk_is_known(visit):
    page = visit(scenario(preset="high-cost", tab="manage")).settle()
    assert tone(page) == "safe"
    page.slide("parameters.c", 2500)
    assert tone(page) == "undetermined" and "6,250 t, above BMSY" in page.text("verdict-text")
    assert "The risk is being worked out" in page.text("verdict-text")
    page.slide("parameters.c", 300)
    assert tone(page) == "danger" and "750 t, below the limit" in page.text("verdict-text")


def test_in_a_crowd_the_verdict_waits_for_the_slider_to_rest(visit, monkeypatch):
    page = visit(scenario(preset="high-cost")).settle()
    monkeypatch.setattr(type(crowding), "is_crowded", True)
    assert page.slide("parameters.c", 300)["poll"] and tone(page) == "undetermined"
    assert tone(page.settle()) == "danger"


def test_a_model_without_roles_is_not_judged(visit):
    assert tone(visit(from_preset("pitchfork")).settle()) == "unjudged"


def test_no_tick_stands_above_another_start_that_collapses(visit):
    two = scenario(policy={"quota": {"quota": 700}}, starts=[{"x": 8000}, {"x": 500}])
    page = visit(two).settle()
    assert tone(page) == "undetermined" and "Start 2: collapse" in page.text("verdict-text")
    assert tone(visit(edited(two, {"tab": "manage"})).settle()) == "safe"


def test_years_are_typed_as_calendar_years(visit):
    page = visit(scenario(tab="manage", policy={"cap": {"cap": 900}}, **{"manage.first_year": 2027}))
    edit = {"path": "policy.cap.from", "field": "from", "offset": 2027}
    assert page.settle(edit | {"text": "2030"}).scenario.sections.policy.starts == {"cap": 3}
    assert "from 2027 to 2226" in page.ask(edit | {"text": "3"})["rejected"]["from"]
