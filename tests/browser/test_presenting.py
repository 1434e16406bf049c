"""Animation, projector mode, the QR code and the embedded view."""

import html
import re
from urllib.parse import unquote

import pytest
import segno

from app.scenario import edited, from_link, from_preset
from tests.support.dashboard import dashboard

# Where the moving dot is drawn over a plot, in its pixels.
DOT = """node => {
    const sheet = node.parentNode.querySelector(".plot-sheet"), { width, height } = sheet;
    const pixels = sheet.getContext("2d").getImageData(0, 0, width, height).data, found = [];
    for (let k = 0; k < pixels.length; k += 4) {
        if (pixels[k] !== 0xf0 || pixels[k + 1] !== 0xc1) continue;
        found.push([(k / 4) % width, Math.floor(k / 4 / width)]);
    }
    return [0, 1].map((axis) => 0.5 + found.reduce((sum, point) => sum + point[axis], 0) / found.length);
}"""


def wait_for_position(d, least):
    d.page.wait_for_function("least => document.querySelector('.player input').value >= least", arg=least)


@pytest.mark.sweep
def test_a_trajectory_plays_in_3d_and_over_time_with_no_request(browser, server):
    with dashboard(browser, server, webgl=True) as d:
        d.open()
        asked = len(d.requests)
        d.press("Play")
        wait_for_position(d, 5)
        d.press("Pause")
        d.page.locator(".player input").fill("250")
        assert d.page.locator(".player-caption").inner_text() == "30.0 years"
        left = d.canvas("series").bounding_box()["x"]
        assert d.canvas("series").evaluate(DOT)[0] == pytest.approx(d.pixel("series", 30, 0)[0] - left, abs=1)
        halfway = d.canvas("portrait").evaluate(DOT)

        # Plotly itself says what lies under the dot when the run is back at its start.
        d.page.locator(".player input").fill("0")
        (x, y), box = d.canvas("portrait").evaluate(DOT), d.canvas("portrait").bounding_box()
        assert [x, y] != halfway
        d.page.mouse.move(box["x"] + x, box["y"] + y, steps=3)
        assert "Anchovy (t): 260" in d.canvas("portrait").locator(".hovertext").text_content()
        assert len(d.requests) == asked and d.errors == []


@pytest.mark.sweep
def test_with_reduced_motion_the_player_moves_in_a_few_still_steps(browser, server):
    with dashboard(browser, server, reduced_motion="reduce") as d:
        d.open(from_preset("gordon-schaefer"))
        d.press("Play")
        first = d.page.wait_for_function("() => Number(document.querySelector('.player input').value)")
        assert first.json_value() >= 500 // 16


def test_a_sweep_moves_the_marker_the_portrait_and_the_eigenvalues_together(browser, server):
    def shown():
        d.settle()
        marker = d.canvas("diagram").evaluate(
            """node => {
                const { xaxis } = node._fullLayout;
                const line = node.querySelector(".layer-above .shapelayer path");
                return xaxis.p2d(line.getBBox().x - xaxis._offset);
            }"""
        )
        growth = d.canvas("sweep-spectrum").evaluate("node => node.data.at(-1).x")
        assert growth == pytest.approx([marker, marker], abs=0.01)  # they are μ ± i; a pixel is 0.005
        return round(growth[0], 9), {"Stable equilibrium", "Stable cycle"} & set(d.traces("sweep-portrait"))

    with dashboard(browser, server) as d:
        d.open(edited(from_preset("hopf"), {"tab": "tipping", "options.sweep": True}))
        asked, scrubber = len(d.requests), d.page.locator(".player input")
        d.press("Play")
        wait_for_position(d, 3)
        scrubber.fill("15")
        assert shown() == (-0.5, {"Stable equilibrium"})
        scrubber.fill("30")
        assert "Hopf point (supercritical)" in d.page.locator(".player-caption").inner_text()
        scrubber.fill("45")
        assert shown() == (0.5, {"Stable cycle"})
        assert len(d.requests) == asked

        scrubber.press("ArrowRight")
        assert d.settle().scenario.parameters["mu"] == pytest.approx(shown()[0])
        assert shown()[0] > 0.5
        assert "rises and falls" in d.page.locator("#verdict-text").inner_text() and d.errors == []


def test_projector_mode_the_theme_the_qr_code_and_an_embedded_plot(browser, server):
    def looks():
        return d.canvas("portrait").evaluate(
            "node => [node.layout.font.size, Math.max(...node.data.map(trace => trace.line?.width ?? 0))]"
        )

    scenario = edited(from_preset("gordon-schaefer"), {"parameters.c": 1234.5})
    with dashboard(browser, server, {"width": 1024, "height": 768}) as d:
        usual = d.open(scenario) and looks()
        d.press("Dark theme")
        d.press("Present")
        d.page.get_by_label("Projector mode").check()
        address = d.page.locator(".qr a").get_attribute("href")
        assert from_link(address) == scenario and "projector" not in address
        expected = segno.make_qr(address, error="L").svg_data_uri(light="white", omitsize=True)
        assert unquote(d.page.locator(".qr img").get_attribute("src")) == unquote(expected)

        d.press("Embed in a course page")
        d.page.locator(".embedding select").select_option("series")
        code = d.page.locator(".embedding textarea").input_value()
        d.page.reload()
        assert d.settle() and all(now > 1.3 * before for now, before in zip(looks(), usual, strict=True))
        assert d.page.locator("html").get_attribute("data-theme") == "dark"
        tops = [d.page.locator(f"#plot-{plot}").bounding_box()["y"] for plot in ("portrait", "series")]
        assert tops[0] == tops[1]

        assert from_link(html.unescape(re.search('src="(.*?)"', code)[1])) == scenario
        course = d.page.context.new_page()
        course.route(f"{d.url}course", lambda route: route.fulfill(body=code, content_type="text/html"))
        course.goto(f"{d.url}course")
        frame = course.frame_locator("iframe")
        frame.locator("#plot-series .main-svg").first.wait_for(timeout=120_000)
        hidden = ("#plot-portrait", "#navigation", ".side")
        assert not any(frame.locator(part).is_visible() for part in hidden)
        assert from_link(frame.get_by_role("link", name="Open in Bionomic").get_attribute("href")) == scenario
        assert d.errors == []
