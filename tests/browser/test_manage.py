"""A manager's path through the real page."""

import re

import pytest
from playwright.sync_api import expect

from app.scenario import edited, from_preset
from app.tabs.manage.report import report_of
from engine.fishery.margins import safety_margins
from engine.fishery.projection import project
from engine.fishery.reference import reference_points
from tests.support.dashboard import PHONE, dashboard
from tests.support.fisheries import SCHAEFER, case

NAME = "Tax <b>now</b>"
START = edited(from_preset("gordon-schaefer"), {"tab": "manage", "manage.risk.replicates": 100})


@pytest.fixture(scope="module", autouse=True)
def compiled_kernels():
    """Compiling them afresh could outlast a quick job's time limit."""
    project(case(), 5)
    reference_points(SCHAEFER, {})
    safety_margins(SCHAEFER, {}, {})


def press(d, name, role="button"):
    d.page.locator("#tab, #settings").get_by_role(role, name=name, exact=True).click()
    return d.settle()


def downloaded(d, name, path):
    with d.page.expect_download() as download:
        press(d, name)
    download.value.save_as(path)
    return path


@pytest.mark.sweep
def test_from_the_status_quo_to_a_report_and_back_by_its_link(browser, server, tmp_path):
    with dashboard(browser, server) as d:
        d.open(START)
        assert d.traces("manage-stock") == ["Status quo"]
        expect(d.page.locator("#verdict-text")).to_contain_text("Nearest tipping point")

        press(d, "Landing tax", "switch")
        assert d.scenario.to_json()["policy"] == {"tax": {"tax": 1080}}
        d.type("policy.tax.tax", "800")
        assert d.traces("manage-stock") == ["Status quo", "With the policy"]
        expect(d.page.locator("#verdict-text")).to_contain_text("5,000")

        press(d, "Compare", "radio").type("local.manage.name", NAME)
        press(d, "Pin").type("policy.tax.tax", "400")
        d.page.reload()
        d.settle()
        expect(d.page.locator("#manage-table th")).to_have_text(
            ["Years 20–49", "Status quo", NAME, "Current settings"]
        )
        table = d.page.locator("#manage-table").inner_text()
        assert len(d.traces("manage-catch")) == 4  # with the band of the current settings

        saved = downloaded(d, "Save", tmp_path / "plan.json")
        before = d.scenario
        (tmp_path / "broken.json").write_bytes(saved.read_bytes()[:-40])
        d.page.locator("#manage-controls input[type=file]").set_input_files(tmp_path / "broken.json")
        expect(d.page.get_by_role("alert")).to_contain_text("broken.json was not loaded", timeout=60_000)
        assert d.settle().scenario == before

        press(d, "What happens", "radio")
        report = downloaded(d, "Report", tmp_path / "brief.html")
        assert d.errors == []

    with dashboard(browser, server, PHONE) as d:
        d.page.goto(report.as_uri())
        expect(d.page.get_by_role("columnheader", name=NAME)).to_have_count(3)
        expect(d.page.get_by_text("not quota advice")).to_be_visible()
        assert d.requests == [report.as_uri()]
        d.page.get_by_role("link").click()
        d.page.wait_for_url(re.compile("^http"))
        assert press(d.settle(), "Compare", "radio").scenario == before
        assert d.page.locator("#manage-table").inner_text() == table
        assert d.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        assert d.errors == []


def test_the_first_page_of_the_brief_stands_alone_on_a4(browser):
    caps = [{"model": "gordon-schaefer", "policy": {"cap": {"cap": 600 + 200 * i}}} for i in range(6)]
    pins = [{"name": f"A cap with a long name, {i}", "scenario": cap} for i, cap in enumerate(caps)]
    crowded = edited(
        START,
        {"pins": pins, "policy.tax.tax": 300, "policy.creep.creep": 0.02, "manage.goal.kind": "rebuild"},
    )
    width, height = ((side - margins) * 96 / 25.4 for side, margins in ((210, 32), (297, 28)))
    with browser.new_page(viewport={"width": round(width), "height": round(height)}) as page:
        page.emulate_media(media="print")
        page.set_content(report_of(edited(crowded, {"manage.risk.replicates": 20}), 600).decode())
        assert page.get_by_role("heading", name="Appendix").bounding_box()["y"] < height
        assert page.evaluate("document.documentElement.scrollWidth") <= round(width)


def test_tipping_points_shows_the_fold_of_a_quota_and_sets_it(browser, server):
    with dashboard(browser, server) as d:
        press(d.open(START), "Catch quota", "switch").type("policy.quota.quota", "1510")
        expect(d.page.locator("#verdict-text")).to_contain_text("It collapses")
        d.tab("tipping").choose("axes.tipping.name", "Q")
        expect(d.page.locator("#policy-notes")).to_contain_text("catch quota")
        fold = d.page.get_by_role("row").filter(has_text="Fold")
        expect(fold).to_contain_text("1,500")
        fold.get_by_role("button", name="Go there").click()
        assert d.settle().scenario.to_json()["policy"]["quota"]["quota"] == pytest.approx(1500)
        assert d.errors == []
