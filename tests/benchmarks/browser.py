"""What a visitor waits for, in Chromium on the server's own cores. Without a graphics card, 3D is slow."""

import statistics
import time

from app.scenario import edited, from_preset
from tests.benchmarks.timing import Row
from tests.support.chromium import chromium
from tests.support.dashboard import dashboard
from tests.support.programs import Server

_MOVES = 15
_DRAG_SECONDS = 2
_CASES = (
    ("gordon-schaefer", None, "explore", "c", "100 ms"),
    ("saturating", "limit-cycle", "explore", "c", "100 ms"),
    ("competition", "anchovy", "tipping", "q", "100 ms"),
    ("gause", "outcomes", "map", "alpha", "100 ms"),
    ("gordon-schaefer", None, "manage", "c", "100 ms"),
    ("competition", "anchovy", "explore", "q", ""),
)
# From a step of the slider until the frame that shows its plots, which are all drawn in one go.
_STEP = """slider => new Promise((resolve) => {
    const started = performance.now();
    const shown = () => requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - started)));
    document.addEventListener("bionomic:drawn", shown, { once: true });
    slider.stepUp(2);
    slider.dispatchEvent(new Event("input", { bubbles: true }));
})"""
_COUNT_REDRAWS = """() => {
    window.redraws = new Map();
    const count = ({ target }) => redraws.set(target, (redraws.get(target) ?? 0) + 1);
    document.addEventListener("bionomic:drawn", count);
}"""


def _first_load(browser, server):
    with dashboard(browser, server, webgl=True) as d:
        finished = []
        d.page.on("requestfinished", lambda request: finished.append(request))
        started = time.monotonic()
        d.page.goto(d.url)
        d.page.wait_for_selector("#plot-portrait .gl-container canvas", state="attached")
        seconds = time.monotonic() - started
        d.settle().page.wait_for_load_state("networkidle")
        sizes = [request.sizes() for request in finished]
    size = sum(each["responseBodySize"] + each["responseHeadersSize"] for each in sizes)
    return f"{size / 1e6:.2f} MB in {len(sizes)} requests; the first plot after {seconds:.1f} s"


def _redraws_per_second(d, slider):
    box = slider.bounding_box()
    d.page.mouse.move(box["x"] + 0.4 * box["width"], y := box["y"] + box["height"] / 2)
    d.page.evaluate("redraws.clear()")
    d.page.mouse.down()
    started = time.monotonic()
    while (share := (time.monotonic() - started) / _DRAG_SECONDS) < 1:
        d.page.mouse.move(box["x"] + (0.4 + 0.3 * share) * box["width"], y)
    count = d.page.evaluate("Math.max(0, ...redraws.values())")
    d.page.mouse.up()
    return count / (time.monotonic() - started)


def _slider_row(d, source, preset, tab, name, target):
    d.show(edited(from_preset(source, preset), {"tab": tab}))
    if not d.field(f"parameters.{name}").count():
        d.press("The model's parameters and start")
    slider = d.field(f"parameters.{name}").locator("input[type=range]")
    slider.scroll_into_view_if_needed()
    times = [slider.evaluate(_STEP) for _ in range(_MOVES)]
    rate = _redraws_per_second(d, slider)
    assert d.errors == []
    measured = f"median {statistics.median(times):.0f} ms; {rate:.0f} redraws a second in a drag"
    return Row(f"Slider to redraw on the {tab} tab, {source}{'' if target else ' in 3D'}", measured, target)


def run():
    with Server() as server, chromium() as browser:
        _first_load(browser, server)  # so that the server has compressed its files
        yield Row("The first load, with an empty browser cache", _first_load(browser, server), "2.5 MB")
        with dashboard(browser, server, webgl=True) as d:
            d.open(query="?model=gordon-schaefer").page.evaluate(_COUNT_REDRAWS)
            for case in _CASES:
                yield _slider_row(d, *case)
