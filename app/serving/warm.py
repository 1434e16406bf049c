"""Fills the cache with what visitors ask for first, by visiting the page while nobody needs a job."""

import logging
import re
import threading
import time
from collections.abc import Iterator
from typing import Any
from uuid import uuid4

from dash import Dash
from flask.testing import FlaskClient

from app.scenario import Scenario, edited, from_preset
from app.serving.compression import ENCODINGS
from app.serving.context import OWN_ADDRESS, runtime
from app.serving.solvers import remainder
from engine.catalog import CATALOG, built_in

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.1
_QUIET_SECONDS = 3  # how long the pool must be left alone before the visits go on
_MOST_ATTEMPTS = 5


def start_warming(app: Dash) -> threading.Thread:
    thread = threading.Thread(target=_warm, args=(app.server.test_client(),), daemon=True)
    thread.start()
    return thread


def first_views() -> Iterator[tuple[str, list[Scenario]]]:
    """In stages, the likeliest and cheapest first."""
    presets = [
        from_preset(source, preset)
        for source in CATALOG
        for preset in [each.name for each in built_in(source).presets] or [""]
    ]
    openings = [from_preset(source) for source in CATALOG]

    def on(tab: str, scenarios: list[Scenario]) -> list[Scenario]:
        return [edited(scenario, {"tab": tab}) for scenario in scenarios]

    yield "The presets' first views", on("explore", openings + presets)
    yield "Their diagrams", on("tipping", openings + presets) + on("manage", openings + presets)
    yield "Their maps", on("map", openings + [each for each in presets if each.tab == "map"])


def _warm(web: FlaskClient) -> None:
    started = time.monotonic()
    web.environ_base["REMOTE_ADDR"] = OWN_ADDRESS
    while remainder.is_awaited:
        time.sleep(_POLL_SECONDS)
    for address in re.findall(r'<(?:script|link)[^>]* (?:src|href)="(/[^"]*)"', web.get("/").text):
        for encoding in ENCODINGS:
            web.get(address, headers={"Accept-Encoding": encoding})
    for stage, scenarios in first_views():
        for scenario in scenarios:
            for _ in range(_MOST_ATTEMPTS):
                if _visit(web, scenario):
                    break
                _wait_for_quiet()
        log.info("%s are ready, %.0f s after the start", stage, time.monotonic() - started)


def _visit(web: FlaskClient, scenario: Scenario) -> bool:
    """Ask until every job has ended. False if they had to make way for a visitor's."""
    client = uuid4().hex
    request: dict[str, Any] = {"client": client, "scenario": scenario.to_json()}
    while (reply := web.post("/_view", json=request).get_json(silent=True) or {}).get("poll"):
        if not runtime().is_idle(apart_from=OWN_ADDRESS):
            for name in reply.get("progress") or reply["jobs"]:
                runtime().cancel(client, name)
            return False
        request["awaited"] = reply.get("awaited", request.get("awaited"))
        time.sleep(_POLL_SECONDS)
    return True


def _wait_for_quiet() -> None:
    disturbed = time.monotonic()
    while time.monotonic() - disturbed < _QUIET_SECONDS:
        time.sleep(2 * _POLL_SECONDS)
        if not runtime().is_idle(apart_from=OWN_ADDRESS):
            disturbed = time.monotonic()
