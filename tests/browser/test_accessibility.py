"""Any screen and any user: axe-core, narrow screens, the keyboard, and a browser without WebGL."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from app.language import _, speaking
from app.scenario import TAB_IDS, edited, from_preset
from app.tabs.learn.marking import scene_of
from tests.support.dashboard import LAPTOP, PHONE, dashboard
from tests.support.sweeps import sampled

SCREENS = {"light": (LAPTOP, "en"), "dark": (PHONE, "es")}


def fishery():
    taxed = edited(from_preset("gordon-schaefer"), {"policy.tax.tax": 300, "options.eigenvalues": True})
    return edited(taxed, {"manage.goal.kind": "rebuild", "manage.risk.replicates": 20, "manage.years": 20})


def tabs(d):
    """Each tour yields a name at each of its stops."""
    d.open(fishery())
    for tab in TAB_IDS:
        d.tab(tab)
        yield tab


def inner_views(d):
    """Those that have controls of their own."""
    d.open(edited(fishery(), {"tab": "manage"}))
    for view in ("strategies", "optimal", "targets", "safety", "risk", "compare"):
        d.show(edited(fishery(), {"tab": "manage", "options.manage": view}))
        yield view
    d.tab("data")
    d.press(_("Try a simulated example")).settle()
    yield "fit"
    d.show(scene_of("bifurcations", 5))
    yield "lesson and sweep"
    d.show(edited(scene_of("open-access", 1), {"lesson.answer": 0, "lesson.checked": True}))
    yield "checked answer"
    d.press(_("Present")).settle()
    d.press(_("Embed in a course page")).settle()
    yield "dialog"
    d.page.goto(f"{d.url}teacher/open-access")
    yield "teacher's page"


def seasons_and_connections(d):
    for tab in ("explore", "tipping", "map", "manage"):
        d.open(edited(from_preset("gordon-schaefer"), {"policy.season.closed": 0.3, "tab": tab}))
        yield f"{tab} with seasons"
    for tab in ("tipping", "map"):
        d.show(edited(from_preset("depensation"), {"tab": tab}))
        assert _("Heteroclinic orbit") in d.page.locator("#tab").inner_text()
        yield f"{tab} with a connecting orbit"
    d.show(edited(from_preset("juvenile-adult"), {"tab": "map"}))
    yield "map of periods"


def faults(page):
    report = Axe().run(page, options={"resultTypes": ["violations"]}).response
    grave = [each for each in report["violations"] if each["impact"] in ("serious", "critical")]
    found = [f"{each['id']}: {node['html'][:160]}" for each in grave for node in each["nodes"][:3]]
    overflow = page.evaluate("document.documentElement.scrollWidth - innerWidth")
    return found + [f"scrolls sideways by {overflow} px"] * (overflow > 0)


@pytest.mark.parametrize("views", sampled([tabs, inner_views, seasons_and_connections], tabs))
@pytest.mark.parametrize("theme", sampled(SCREENS, "dark"))
def test_no_view_has_a_grave_fault_or_scrolls_sideways(browser, server, views, theme):
    viewport, language = SCREENS[theme]
    with (
        dashboard(
            browser, server, viewport, webgl=theme == "light", color_scheme=theme, locale=language
        ) as d,
        speaking(language),
    ):
        found = {}
        for name in views(d):
            found[name] = faults(d.page)
            assert d.page.locator("html").get_attribute("lang") == language
            for plot in d.page.locator(".plot:not(.stale) .plot-canvas").all():
                title, _stop, summary = plot.get_attribute("aria-label").partition(". ")
                found[name] += [f"{title} has no summary"] * (not summary)
        assert {name: each for name, each in found.items() if each} == {}
        assert d.errors == []


def test_the_keyboard_alone_changes_the_verdict_and_reads_a_plot_without_webgl(browser, server):
    def tab_to(selector):
        for _press in range(120):
            d.page.keyboard.press("Tab")
            if d.page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return d.page.keyboard
        pytest.fail(f"The Tab key never reaches {selector}")

    with dashboard(browser, server) as d:
        d.open()
        kinds = d.canvas("portrait").evaluate("node => node._fullData.map(trace => trace.type)")
        assert set(kinds) == {"scatter"} and "cannot draw in 3D" in d.page.locator("#tab").inner_text()

        announced = d.page.get_by_role("status").filter(has_text="The stock is")
        before = announced.inner_text()
        tab_to("[data-path='parameters.q'] .tip")
        assert "one day of fishing" in d.page.locator(".tip-bubble").inner_text()
        tab_to("[type=range]").press("PageDown")
        assert d.settle() and announced.inner_text() != before

        tab_to("#plot-portrait .menu > button").press("Enter")
        tab_to(".menu-items button:last-child").press("Enter")
        assert d.settle().page.locator("#plot-portrait tbody tr").count() > 10
        assert d.errors == []
