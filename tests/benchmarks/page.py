"""The server's time for one move of a slider: decoding, solving, wording, drawing and compressing."""

import os
import tempfile
from unittest.mock import patch

from app.serving import runtime
from tests.benchmarks.release import COMMIT, beside_release
from tests.benchmarks.timing import Row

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
_ROUNDS = 8


def _sliders(cases):
    """A run moves each slider five times, and gives the medians so far: seconds, CPU seconds and bytes."""
    import time

    import brotli
    import numpy as np

    from app.scenario import edited, from_preset
    from app.server import create_app
    from tests.support.page_client import PageClient

    web, requests, moves = create_app().server.test_client(), [], [[] for _ in cases]

    def post(request):
        started, used = time.perf_counter(), time.thread_time()
        response = web.post("/_view", json=request, headers={"Accept-Encoding": "br"})
        requests.append((time.perf_counter() - started, time.thread_time() - used, len(response.data)))
        return brotli.decompress(response.data) if response.content_encoding else response.data

    scenarios = [edited(from_preset(model, preset), {"tab": tab}) for model, preset, tab, *_ in cases]
    pages = [PageClient(post, scenario).settle() for scenario in scenarios]

    def work():
        for page, scenario, (*_, name, _), done in zip(pages, scenarios, cases, moves, strict=True):
            for _ in range(5):
                page.slide(f"parameters.{name}", scenario.parameters[name] * (1.002 + 0.002 * len(done)))
                done.append(requests[-1])
        return [np.median(done, axis=0) for done in moves]

    return work


def run(cases=_CASES):
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, BIONOMIC_CACHE_DIR=cache):
        new, old = beside_release(_sliders, cases, repeats=_ROUNDS)
        runtime().close()
    for k, (model, _, tab, _, target) in enumerate(cases):
        seconds, cpu, size = new.result[k]
        measured = f"{1000 * seconds:.0f} ms, {size / 1000:.0f} kB"
        if old:
            ratios = f"{seconds / old.result[k][0]:.2f} times as long as {COMMIT}"
            measured += f"; {ratios} ({cpu / old.result[k][1]:.2f} by CPU time)"
        yield Row(f"A slider move on the {tab} tab, {model} (median)", measured, target)
