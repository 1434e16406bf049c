"""The best path through the real page, and its job."""

from playwright.sync_api import expect

from app.scenario import edited, from_preset
from tests.support.dashboard import dashboard


def test_the_best_path_is_one_click_from_manage_and_keeps_a_floor(browser, server):
    with dashboard(browser, server) as d:
        d.open(edited(from_preset("gordon-schaefer"), {"tab": "manage", "manage.risk.replicates": 20}))
        d.page.get_by_role("radio", name="Best path").click()
        expect(d.settle().page.locator("#manage-lead")).to_contain_text("6,282")
        assert d.traces("optimal-fishing") == ["Open access", "Best path"]
        expect(d.type("options.floor", "7000").page.locator("#manage-lead")).to_contain_text("7,000")
        assert d.errors == []
