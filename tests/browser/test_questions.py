"""Ordinary management questions, each answered in at most three actions from Manage."""

import re
from datetime import date

import pytest
from playwright.sync_api import expect

from app.scenario import edited, from_preset
from engine.fishery.fitting import example_series
from tests.support.dashboard import dashboard

SMALL = {"tab": "manage", "manage.risk.replicates": 60, "manage.years": 30}
OVERFISHED = {"starts.0": {"x": 2500, "E": 2400}}


@pytest.fixture(scope="module")
def manage(browser, server):
    with dashboard(browser, server) as d:
        d.open(edited(from_preset("gordon-schaefer"), SMALL))
        yield lambda model="gordon-schaefer", **edits: d.show(edited(from_preset(model), SMALL | edits))
        assert d.errors == []


def press(d, name, role="button"):
    d.page.get_by_role(role, name=name, exact=True).click()
    return d.settle()


def answer(d):
    return d.page.locator("#manage-answer").inner_text().replace("\u00a0", " ")


def test_which_quota_rebuilds_by_a_calendar_year(manage):
    year = date.today().year + 9
    d = manage(**OVERFISHED).choose("manage.goal.kind", "rebuild").type("manage.goal.year", str(year))
    assert re.match(rf"Catch quota: [789]\d\d t/year.*in {year}, with a chance of 80%", answer(d))
    assert d.traces("manage-stock") == ["Status quo", "Advice"]
    assert f"{press(d, 'Apply').scenario.sections.policy.values['quota']:.0f} t/year" in answer(d)


@pytest.mark.sweep
def test_which_tax_ends_the_losses(manage):
    d = manage().choose("manage.goal.kind", "losses").choose("manage.goal.lever", "tax")
    assert re.match(r"Landing tax: [2-5]\d\d €/t.*make no loss", answer(d))


@pytest.mark.sweep
def test_what_a_delay_of_three_years_costs(manage):
    d = press(manage(**OVERFISHED).choose("manage.goal.kind", "rebuild"), "Trade-offs", "radio")
    expect(d.page.get_by_role("row").filter(has_text="After 3 years")).to_contain_text(
        re.compile(r"−[\d.]+\sM")
    )
    point = d.canvas("manage-trade-offs").evaluate("node => [node.data[0].x[0], node.data[0].y[0]]")
    assert d.click_plot("manage-trade-offs", *point).scenario.sections.policy


@pytest.mark.sweep
def test_what_if_growth_falls_by_a_fifth(manage):
    d = manage(**{"policy.quota.quota": 1250})
    if not d.field("policy.productivity").is_visible():
        press(d, "Pressures")
    d.field("policy.productivity").get_by_role("switch").click()
    assert d.settle().scenario.sections.policy.values["growth_fall"] == 0.2
    expect(d.page.locator("#verdict-text")).to_contain_text("It collapses")  # MSY is now 1,200


@pytest.mark.sweep
def test_how_large_a_reserve_is_enough(manage):
    d = manage("marine-reserve").choose("manage.goal.kind", "rebuild")
    assert re.match(r"Share of the grounds closed: \d\d(\.\d)?%", answer(d))


@pytest.mark.sweep
def test_which_fleet_loses(manage):
    d = manage("two-fleets")
    press(d, "Landing tax", "switch")
    expect(d.page.locator("#manage-lead")).to_contain_text(
        re.compile("Inshore fleet.*status quo.*Offshore fleet")
    )


def test_from_a_spreadsheet_to_a_brief_with_advice_in_seven_actions(browser, server):
    series = example_series()
    rows = (
        ",".join(map(str, row)) for row in zip(series.years, series.catch, series.indices[0], strict=False)
    )
    sheet = {
        "name": "hake.csv",
        "mimeType": "text/csv",
        "buffer": "\n".join(["Year,Catch (t),CPUE", *rows]).encode(),
    }
    with dashboard(browser, server) as d:
        d.open(edited(from_preset("gordon-schaefer"), SMALL)).tab("data")
        d.field("data-files").locator("input").set_input_files(sheet)
        press(press(d, "Use this fishery"), "Open in Manage").choose("manage.goal.kind", "rebuild")
        advice = answer(press(d, "Apply")).partition(". ")[0]
        with d.page.expect_download() as download:
            press(d, "Report")
        first_page, _, appendix = (
            download.value.path().read_text("utf-8").replace("\u00a0", " ").partition("Appendix")
        )
        assert (
            advice.startswith("Catch quota: ") and first_page.count(advice) == 2
        )  # the choice, and the advice
        assert (
            f"at or above BMSY in {series.years[0] + len(series.catch) + 10}" in first_page
            and "Kobe II" in appendix
        )
        assert d.errors == []
