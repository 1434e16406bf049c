"""The shell and the Explore, Tipping points and Map tabs, in Chromium."""

import csv
import io
from itertools import pairwise

import pytest

from app.scenario import edited, from_link, from_model_text, from_preset
from engine.catalog import FISHERIES
from tests.support.dashboard import PHONE, dashboard
from tests.support.own_models import MARKUP, WITH_MARKUP
from tests.support.sweeps import sampled

PLOTS = {"explore": "portrait", "tipping": "diagram", "map": "map"}
CAMERA = "node => node._fullLayout.scene._scene.getCamera().eye"


@pytest.fixture(scope="module")
def shared(browser, server):
    with dashboard(browser, server, webgl=True) as opened:
        yield opened.open()


@pytest.fixture
def page(shared, server):
    """One page serves most tests, since loading it takes longer than they do."""
    shared.errors.clear()
    yield shared
    assert shared.errors == []
    assert all(address.startswith((server.url, "blob:", "data:")) for address in shared.requests)


def verdict(page):
    return page.page.locator("#verdict-text[role=status]").inner_text().replace("\u00a0", " ")


def drag(page, start, end):
    mouse = page.page.mouse
    mouse.move(*start)
    mouse.down()
    mouse.move(*end, steps=5)
    mouse.up()


def export(page, plot, item):
    page.page.locator(f"#plot-{plot} .menu > button").click()
    with page.page.expect_download() as download:
        page.page.get_by_role("button", name=item).click()
    return download.value.path().read_bytes()


def test_the_first_screen_is_the_anchovy_fishery_in_3d(page):
    assert "186 t, below the limit" in verdict(page)
    assert page.canvas("portrait").locator("canvas").first.is_visible()
    assert {"Start 1", "Stable equilibrium"} <= set(page.traces("portrait"))
    sizes = "performance.getEntriesByType('resource').reduce((sum, each) => sum + each.transferSize, 0)"
    assert 1e6 < page.page.evaluate(sizes) < 2.5e6
    page.page.locator(".equations").scroll_into_view_if_needed()
    page.page.wait_for_selector(".equations svg")
    assert page.page.locator(".equations").evaluate("node => !node.getAnimations({ subtree: true }).length")


@pytest.mark.parametrize("source", sampled(FISHERIES, "gause"))
def test_each_model_draws_on_each_tab(page, source):
    for tab, plot in PLOTS.items():
        page.page.click(f"#tab-{tab}")
        if tab == "explore":
            page.field("model").locator("select").select_option(source)
        # A whole map takes long, so here its first, coarse form is enough.
        page.settle("idle", "waiting").page.wait_for_selector(f"#plot-{plot}:not(.stale) .main-svg")
        page.settle("idle", "waiting")
        assert page.scenario.source == source
        assert page.traces(plot)
        assert page.page.locator(".notice, .job-failed, .job-refused, .note-error").count() == 0


def test_bad_input_is_explained_at_its_field_and_leaves_the_plots(page):
    page.show(from_preset("gordon-schaefer"))
    field, before = page.field("parameters.r"), verdict(page)
    for text, cause in (("", "needs a value"), ("-1", "above 0"), ("inf", "finite")):
        page.type("parameters.r", text)
        assert cause in field.get_by_role("alert").inner_text()
        assert field.get_by_role("textbox").input_value() == text
        assert verdict(page) == before
        assert page.page.locator(".plot.stale").count() == 0
    for text in ("0,05", "5e-2"):
        assert page.type("parameters.r", text).scenario.parameters["r"] == 0.05
        assert field.get_by_role("alert").count() == 0
    page.page.get_by_role("button", name="Reset everything").click()
    assert page.settle().scenario == from_preset("gordon-schaefer")


def test_a_damaged_link_is_explained_and_replaces_nothing(page):
    page.show(from_preset("gause"))
    page.page.evaluate("location.hash = location.hash.slice(0, -12)")
    assert "damaged" in page.page.locator(".notice").inner_text()
    assert page.settle().scenario == from_preset("gause")
    assert from_link(page.page.url) == from_preset("gause")
    page.page.locator(".notice button").click()


def test_the_address_opens_the_same_scenario_in_a_spanish_browser_without_webgl(page, browser, server):
    page.show(from_preset("competition")).type("parameters.q", "4.123456789012345e-4")
    page.field("options.log").locator("input").click()
    page.settle()
    with dashboard(browser, server, PHONE, locale="es-CL") as other:
        other.page.goto(page.page.url)
        assert other.settle().scenario == page.scenario
        assert other.scenario.parameters["q"] == 4.123456789012345e-4
        assert other.page.evaluate("document.documentElement.lang") == "es"
        assert "La población está hoy" in verdict(other)
        assert other.canvas("portrait").evaluate("node => node.data.every(trace => trace.type === 'scatter')")
        other.tab("tipping")
        assert other.canvas("family").evaluate("node => node.data.every(trace => trace.type === 'scatter')")
        assert other.page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
        other.page.get_by_role("button", name="Parámetros").click()
        assert other.field("parameters.r").get_by_role("textbox").input_value() == "0,6564"
        assert other.errors == []


def test_the_camera_survives_updates(page):
    canvas = page.show(from_preset("competition")).canvas("portrait")
    canvas.scroll_into_view_if_needed()
    box, eye = canvas.bounding_box(), canvas.evaluate(CAMERA)
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for horizon in ("50", "40"):
        drag(page, middle, (middle[0] + 70, middle[1] + 20))
        page.page.wait_for_function(
            f"""async node => {{
                const first = JSON.stringify(({CAMERA})(node));
                await new Promise(done => setTimeout(done, 150));
                return first === JSON.stringify(({CAMERA})(node));
            }}""",
            arg=canvas.element_handle(),
        )
        turned = canvas.evaluate(CAMERA)
        assert turned != pytest.approx(eye, abs=0.1)
        eye = page.type("horizon", horizon).canvas("portrait").evaluate(CAMERA)
        assert eye == pytest.approx(turned, abs=0.02)
        canvas.scroll_into_view_if_needed()


def test_a_drag_redraws_as_it_goes_with_one_request_at_a_time(page):
    page.show(from_preset("gordon-schaefer"))
    slider = page.field("parameters.c").get_by_role("slider")
    slider.scroll_into_view_if_needed()
    box, seen = slider.bounding_box(), set()
    page.page.evaluate("performance.clearResourceTimings()")
    page.page.mouse.move(box["x"] + 20, box["y"] + 10)
    page.page.mouse.down()
    for reach in (50, 80, 110):
        page.page.mouse.move(box["x"] + reach, box["y"] + 10, steps=10)
        # The page is busy for as long as the slider is held.
        drawn = page.page.wait_for_function(
            """([node, seen]) => {
                const last = node._fullData[0].y.at(-1);
                return !bionomic.state.edits.length && !seen.includes(last) && last;
            }""",
            arg=[page.canvas("series").element_handle(), list(seen)],
        )
        seen.add(drawn.json_value())
    page.page.mouse.up()
    assert len(seen) == 3
    shown = page.settle().field("parameters.c").get_by_role("textbox").input_value()
    assert page.scenario.parameters["c"] == float(shown)
    spans = page.page.evaluate(
        "url => performance.getEntriesByName(url).map(e => [e.startTime, e.responseEnd])", f"{page.url}_view"
    )
    assert len(spans) >= 3
    assert all(end <= start for (_, end), (start, _) in pairwise(spans))


def test_the_keyboard_works_the_controls_and_keeps_its_place(page):
    page.show(from_preset("gordon-schaefer"))
    keyboard, before = page.page.keyboard, page.scenario.parameters["r"]
    page.page.get_by_role("slider", name="Growth rate").focus()
    keyboard.press("ArrowRight")
    assert before < page.settle().scenario.parameters["r"] < 1.05 * before
    page.page.get_by_label("Preset", exact=True).focus()
    keyboard.press("ArrowDown")
    assert page.settle().scenario.preset.name == "high-cost"
    page.page.wait_for_selector("[data-path=preset] select:focus")
    page.page.get_by_role("tab", name="Explore").focus()
    keyboard.press("ArrowRight")
    assert page.settle().scenario.tab == "tipping"


def test_a_click_on_the_phase_plane_adds_a_start(page):
    page.show(from_preset("saturating-scaled", "steady")).click_plot("portrait", 0.7, 0.3)
    assert page.scenario.starts[2:] == (pytest.approx({"x": 0.7, "E": 0.3}, abs=0.01),)
    assert "Start 3" in page.traces("portrait")
    page.page.get_by_role("button", name="Remove start 1").click()
    assert page.settle().scenario.starts[1]["x"] == pytest.approx(0.7, abs=0.01)


def test_a_tap_on_a_phone_adds_a_start(browser, server):
    with dashboard(browser, server, PHONE, has_touch=True, is_mobile=True) as phone:
        phone.open(from_preset("saturating-scaled", "steady"))
        phone.page.touchscreen.tap(*phone.pixel("portrait", 0.7, 0.3))
        phone.page.wait_for_function("() => bionomic.state.scenario.starts.length === 3")
        assert phone.settle().scenario.starts[2] == pytest.approx({"x": 0.7, "E": 0.3}, abs=0.02)


def test_a_click_on_the_diagram_sets_the_parameter_or_draws_a_cycle(page):
    page.show(from_preset("competition", "anchovy-tipping")).click_plot("diagram", 6e-5, 5000)
    assert page.scenario.parameters["q"] == pytest.approx(6e-5, rel=0.03)
    assert "Click on one" in page.page.locator("#chosen-cycles").inner_text()
    value, peak = page.canvas("diagram").evaluate(
        """node => {
            const { x, y } = node._fullData.find(t => t.name === "Stable cycle" && t.fill === "tonexty");
            return [x[x.length >> 1], y[x.length >> 1]];
        }"""
    )
    page.click_plot("diagram", value, peak)
    assert page.scenario.parameters["q"] == pytest.approx(value, rel=1e-6)
    assert "Stable cycle at q" in page.page.locator("#chosen-cycles").inner_text()


_SLIDE = """async (slider, steps) => {
    const drawn = new Promise((done) => document.addEventListener("bionomic:drawn", done, { once: true }));
    slider.stepUp(steps);
    slider.dispatchEvent(new Event("input", { bubbles: true }));
    await drawn;
}"""
_NOW = """node => [
    node.querySelector(".layer-above .shapelayer path").getBoundingClientRect().x,
    [...node.querySelectorAll(".annotation rect.bg")].at(-1).getBoundingClientRect().x,
    [...node.querySelectorAll(".annotation rect.bg")].at(-1).getBoundingClientRect().width,
]"""


def test_in_a_drag_only_the_now_line_moves_and_it_lands_where_a_whole_redraw_puts_it(page):
    page.show(edited(from_preset("gordon-schaefer"), {"tab": "tipping", "parameters.c": 900}))
    assert page.page.locator("#plot-family").is_hidden()
    assert "No cycle was found" in page.page.locator("#branch-endings").inner_text()
    diagram, slider = page.canvas("diagram"), page.field("parameters.c").locator("input[type=range]")
    before, revision = diagram.evaluate(_NOW), diagram.evaluate("node => node.layout.datarevision")
    page.page.evaluate("() => { window.real = bionomic.isDragging; bionomic.isDragging = () => true; }")
    slider.evaluate(_SLIDE, 40)
    moved = diagram.evaluate(_NOW)
    assert diagram.evaluate("node => node.layout.datarevision") == revision
    assert moved[0] > before[0] + 20 and moved[2] > before[2] + 4  # "1,234" is longer than "900"
    page.page.evaluate("() => { bionomic.isDragging = real; }")
    assert page.settle().canvas("diagram").evaluate("node => node.layout.datarevision") != revision
    assert diagram.evaluate(_NOW) == pytest.approx(moved, abs=1.5)


def test_the_map_is_clicked_zoomed_and_zoomed_out_again(page):
    whole = page.show(from_preset("saturating-scaled", "regions")).scenario.axes["x"]
    assert page.field("axes.x.low").get_by_role("textbox").bounding_box()["width"] > 70
    page.click_plot("map", 0.8, 0.8)
    assert [page.scenario.parameters[name] for name in "AC"] == pytest.approx([0.8, 0.8], abs=0.01)
    assert "The fleet leaves" in verdict(page)
    drag(page, page.pixel("map", 0.6, 0.5), page.pixel("map", 0.9, 0.9))
    page.page.wait_for_function("() => bionomic.state.scenario.axes.x.low > 0.5")
    columns = (
        page.settle().canvas("map").evaluate("node => [node._fullData[0].x[0], node._fullData[0].x.at(-1)]")
    )
    assert columns == pytest.approx([0.6, 0.9], abs=0.01)
    page.page.mouse.dblclick(*page.pixel("map", 0.7, 0.7), delay=30)
    page.page.wait_for_function("() => bionomic.state.scenario.axes.x.low < 0.5")
    assert page.settle().scenario.axes["x"] == whole
    assert page.scenario.parameters["A"] == pytest.approx(0.8, abs=0.01)


def test_a_long_job_can_be_cancelled_and_retried(page):
    slow = edited(from_preset("competition"), {"tab": "map", "options.fine": True})
    page.page.evaluate("scenario => bionomic.act('replace', scenario)", slow.to_json())
    job = page.page.locator("[data-job=map]")
    page.page.wait_for_selector("#plot-map:not(.stale)")
    job.get_by_role("button", name="Cancel").click()
    job.get_by_role("button", name="Try again").wait_for()
    assert "Cancelled" in job.inner_text()
    job.get_by_role("button", name="Try again").click()
    job.get_by_role("progressbar").wait_for()


def test_plots_export_as_pictures_data_and_a_table(page):
    page.show(from_preset("competition"))
    assert export(page, "portrait", "PNG").startswith(b"\x89PNG")
    assert b"Chub mackerel" in export(page, "series", "SVG")
    rows = list(csv.reader(io.StringIO(export(page, "series", "CSV").decode("utf-8-sig"))))
    assert rows[0][:3] == ["Start", "Time (years)", "Anchovy (t)"]
    assert [float(cell) for cell in rows[1][:6]] == pytest.approx([1, 0, 260, 7000, 700, 91])
    page.page.locator("#plot-series .menu > button").click()
    page.page.get_by_role("button", name="Show as a table").click()
    assert "7,000" in page.page.locator("#plot-series table").inner_text()


def test_a_strangers_labels_stay_text(page):
    page.show(from_model_text(WITH_MARKUP))
    assert export(page, "series", "CSV").decode().count("'=1+1") == 2
    for tab, plot in PLOTS.items():
        assert MARKUP[:20] in page.tab(tab).canvas(plot).text_content()
        assert page.page.locator("a[*|href*='example.org'], img[src=x]").count() == 0
