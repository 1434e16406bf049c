"""What the real dashboard does when it is asked for too much."""

import base64
import random
import zlib
from contextlib import closing

import pytest
import requests

from app.scenario import edited, from_model_text, from_preset
from app.server import create_app
from engine.model.compiled import is_compiled
from engine.runtime import Runtime, Settings
from tests.support.own_models import model_file
from tests.support.page_client import PageClient
from tests.support.programs import Server, eventually, held_still
from tests.support.visitor import Visitor

SCHOOL, OFFICE = "192.0.2.1", "192.0.2.2"  # only ever named in a header


@pytest.fixture(scope="module")
def site():
    with Server({"BIONOMIC_PROXIES": "1"}) as started:
        yield started


def busy_jobs(page):
    return [job for job in page.reply["jobs"].values() if job["state"] == "busy"]


def leave(pages):
    for page in pages:
        page.ask({"path": "tab", "value": "learn", "moving": True})


def test_a_class_fits_behind_one_address_and_a_crowd_is_told_to_wait(site):
    def ask_for_a_map(number, address):
        changes = {"tab": "map", "options.fine": True, "parameters.r": 0.5 + number / 1000}
        page = Visitor(site, edited(from_preset("gordon-schaefer"), changes), address)
        page.ask()
        for waiting in pupils if number % 8 == 0 else ():
            waiting.poll()  # or its job would be dropped as abandoned
        return page

    pupils = []
    pupils.append(ask_for_a_map(0, SCHOOL))
    eventually(lambda: len(site.job_processes()) == 2)
    with held_still(site.job_processes()):
        for number in range(1, 30):
            pupils.append(ask_for_a_map(number, SCHOOL))
        assert not any(map(busy_jobs, pupils))
        while not busy_jobs(pupils[-1]):
            pupils.append(ask_for_a_map(len(pupils), SCHOOL))
            assert len(pupils) < 70
        late = pupils.pop()
        assert "busy" in busy_jobs(late)[0]["text"] and late.reply["poll"]
        assert late.slide("parameters.r", 0.9)["problem"] is None and late.text("verdict-text")

        elsewhere = ask_for_a_map(100, OFFICE)
        assert not busy_jobs(elsewhere)
    leave(pupils)
    eventually(lambda: late.ask() and not busy_jobs(late))
    leave([late, elsewhere])


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("horizon", 1e12),
        ("starts", [{}] * 1000),
        ("manage.years", 10**6),
        ("manage.risk.replicates", 10**8),
        ("axes.x.high", 1e308),
        ("pins", [{}] * 1000),
        ("options.note", "x" * 10**6),
    ],
    ids=lambda each: str(each)[:24],
)
def test_a_size_beyond_its_limit_is_refused_and_changes_nothing(site, path, value):
    scenario = edited(from_preset("gordon-schaefer"), {"tab": "learn"})
    page = Visitor(site, scenario)
    assert page.ask({"path": path, "field": path, "value": value})["rejected"][path]
    assert page.scenario == scenario


def test_a_link_that_unpacks_to_a_hundred_megabytes_is_refused(site):
    link = "v1." + base64.urlsafe_b64encode(zlib.compress(b" " * 10**8)).decode()
    assert "at most" in Visitor(site).ask({"action": "link", "value": link})["rejected"][""]


def test_symbolic_work_that_passes_its_cap_is_stopped_and_explained(monkeypatch, tmp_path):
    chance, states = random.Random(1), "abcdfghj"

    def tangle(depth):
        return f"tanh({tangle(depth - 1)}*{tangle(depth - 1)}+p)" if depth else chance.choice(states)

    text = model_file({name: (tangle(6), 0.1, (-9, 9)) for name in states}, {"p": 1.0})
    strict = Runtime.from_settings(Settings(cache_dir=tmp_path, max_job_seconds=0.5, grace=0.5))
    monkeypatch.setattr("app.page.jobs.runtime", lambda: strict)
    web, scenario = create_app().server.test_client(), from_model_text(text)
    with closing(strict):
        page = PageClient(lambda request: web.post("/_view", json=request).data, scenario).settle()
    assert page.reply["jobs"]["model"] == {
        "state": "failed",
        "text": "The calculation took too long and was stopped.",
    }
    assert page.scenario == scenario and not is_compiled(scenario.model)


@pytest.mark.parametrize(
    ("body", "status"), [(b" " * (9 * 2**20), 413), (b"[" * 10**5, 400)], ids=["large", "deep"]
)
def test_a_request_beyond_its_limits_gets_a_plain_refusal(site, body, status):
    response = requests.post(f"{site.url}_view", body, headers={"Content-Type": "application/json"})
    assert response.status_code == status and len(response.text) < 40
    assert "Traceback" not in site.log
