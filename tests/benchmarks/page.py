"""The server's time for one move of a slider: decoding, solving, wording, drawing and compressing."""

import os
import statistics
import tempfile
import time
from unittest.mock import patch

import brotli

from app.scenario import edited, from_preset
from app.server import create_app
from app.serving import runtime
from tests.benchmarks.timing import Row
from tests.support.page_client import PageClient

_CASES = (
    ("competition", "anchovy", "explore", "q", "30 ms"),
    ("saturating", "limit-cycle", "explore", "c", "30 ms"),
    ("cobb-douglas-scaled", "two-cycles", "explore", "B", "30 ms"),
    ("juvenile-adult", "chaos", "explore", "a", "30 ms"),
    ("gordon-schaefer", "open-access", "manage", "r", "30 ms"),
    ("competition", "anchovy", "manage", "q", "30 ms"),
    ("competition", "anchovy", "tipping", "q", ""),
    ("saturating-scaled", "limit-cycle", "map", "A", ""),
)
_MOVES = 40


def _measure(web, model, preset, tab, name):
    times, sizes = [], []

    def post(request):
        started = time.perf_counter()
        response = web.post("/_view", json=request, headers={"Accept-Encoding": "br"})
        times.append(time.perf_counter() - started)
        sizes.append(len(response.data))
        return brotli.decompress(response.data) if response.content_encoding else response.data

    scenario = edited(from_preset(model, preset), {"tab": tab})
    page = PageClient(post, scenario).settle()
    for move in range(1, _MOVES + 1):
        page.slide(f"parameters.{name}", scenario.parameters[name] * (1 + 0.002 * move))
    return statistics.median(times[-_MOVES:]), statistics.median(sizes[-_MOVES:])


def run():
    rows = []
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, BIONOMIC_CACHE_DIR=cache):
        web = create_app().server.test_client()
        for model, preset, tab, name, target in _CASES:
            seconds, size = _measure(web, model, preset, tab, name)
            measured = f"{1000 * seconds:.0f} ms, {size / 1000:.0f} kB"
            rows.append(Row(f"A slider move on the {tab} tab, {model} (median)", measured, target))
        runtime().close()
    return rows
