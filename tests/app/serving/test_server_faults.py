"""Real servers, with real processes killed and real files that cannot be written."""

import os
import signal
import socket
import sqlite3
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from pathlib import Path

import psutil
import pytest
import requests

from app.scenario import edited, from_preset
from app.serving.launch import serve
from engine.dynamics.regions import regime_at
from engine.errors import InputError
from engine.runtime.call import Call
from engine.runtime.sqlite_store import SqliteStore
from tests.support.programs import OBEYING_PERMISSIONS, Program, eventually, is_running
from tests.support.sample_site import Site
from tests.support.tasks import runs
from tests.support.visitor import Visitor, job_endings


@pytest.fixture(scope="module")
def site():
    with Site() as started:
        yield started


@pytest.fixture
def log(tmp_path):
    return str(tmp_path / "log")


def start_job(site, log):
    """Returns the process that runs it."""
    eventually(lambda: site.ask("submit", "gated", 1, log, client="a", seconds=100) and runs(log))
    return psutil.Process(runs(log)[0])


def test_the_web_workers_share_a_class_between_them(site):
    def holders(count):
        with ExitStack() as stack:
            pages = [stack.enter_context(requests.Session()) for _ in range(count)]
            order = {"task": "echo", "args": [1], "options": {}}
            return Counter(
                page.post(f"{site.url}compute", json=order).json()["answered_by"] for page in pages
            )

    eventually(lambda: len(holders(2)) == 2)
    assert max(holders(60).values()) <= 36


def test_a_web_worker_killed_while_it_holds_a_lock(site, log):
    with ThreadPoolExecutor() as threads:
        doomed = threads.submit(site.ask, "compute", "gated", 1, log, seconds=1000)
        psutil.Process(eventually(lambda: runs(log))[0]).kill()
        assert isinstance(doomed.exception(), requests.ConnectionError)
    Path(f"{log}.go").touch()
    # With that budget, waiting for the lock to time out would outlast the request.
    assert site.ask("compute", "gated", 1, log, seconds=1000)["value"] == 1


def test_a_visitor_who_waits_for_a_lock_is_answered_when_its_holder_dies(site):
    scenario = edited(from_preset("gordon-schaefer"), {"parameters.c": 1240})
    key = Call.bind(regime_at, (scenario.model, scenario.parameters), {}).key()
    (jobs,) = site.directory.glob("bionomic-*")
    holding = (
        "import pathlib, time; from engine.runtime.sqlite_store import SqliteStore\n"
        f"with SqliteStore(pathlib.Path({str(jobs)!r}, 'jobs.sqlite'), 1).lock({key!r}, 1):"
        " print('held', flush=True); time.sleep(600)"
    )
    page = Visitor(site, edited(scenario, {"parameters.c": 1000})).settle()
    page.held = scenario.to_json()
    with Program([sys.executable, "-c", holding], "held") as holder, ThreadPoolExecutor() as threads:
        answer = threads.submit(page.ask)
        assert not wait([answer], timeout=1).done
        holder.kill()
        assert answer.result()["problem"] is None
    assert "3,100 t" in page.text("verdict-text")  # c / (p q)


def test_a_job_store_that_is_destroyed_under_a_running_job(site, log):
    start_job(site, log)
    for path in site.directory.glob("bionomic-*/jobs.sqlite*"):
        path.unlink()
    Path(f"{log}.go").touch()
    assert site.finish("gated", 1, log, seconds=100)["result"]["value"] == 1
    assert site.finish("echo", "next")["result"]["value"] == "next"


@pytest.mark.parametrize(
    ("how", "env"),
    [(signal.SIGINT, {}), (signal.SIGTERM, {"SAMPLE_SITE_WAITRESS": "1"})],
    ids=["gunicorn", "waitress"],
)
def test_shutting_down_leaves_nothing_but_the_cache(log, how, env):
    with Site(env) as site:
        assert f"running at {site.url} " in site.log
        assert requests.get(f"{site.url}healthz").json()["jobs"] == "ok"
        start_job(site, log)
        family = site.family()
        assert site.stop(how) == 0
        eventually(lambda: not any(is_running(member.pid) for member in family), seconds=10)
        assert {path.name for path in site.directory.iterdir()} <= {"cache", "log"}
        assert "Traceback" not in site.log


def diagram(site, cost):
    """What a visitor sees on Tipping points. The result is checked: the fleet leaves at c = p q K."""
    scenario = edited(from_preset("gordon-schaefer"), {"tab": "tipping", "parameters.K": cost / 0.4})
    page = Visitor(site, scenario).settle()
    assert (page.reply["problem"], page.reply["jobs"]) == (None, {})
    assert f"{cost:,}" in page.text("tipping-table")
    return page.parts


def test_a_corrupt_cache_is_replaced(site):
    healthy = diagram(site, 3100)
    for path in (site.directory / "cache").glob("results.sqlite*"):
        if not path.name.endswith("-shm"):
            with path.open("r+b") as file:
                file.write(os.urandom(path.stat().st_size))
    assert diagram(site, 3100) == healthy
    diagram(site, 3200)
    runs_so_far = site.log.count("(equilibrium_diagram) starts")  # its end may not be logged yet
    diagram(site, 3200)
    assert site.log.count("(equilibrium_diagram) starts") == runs_so_far


@pytest.mark.sweep
def test_a_full_cache_stops_nothing():
    # A server of its own, since one that has just warned about its cache keeps quiet for a minute.
    with Site() as site:
        diagram(site, 3300)
        with closing(sqlite3.connect(path := site.directory / "cache" / "results.sqlite")) as reader:
            # While somebody reads, the cache can only grow at its end, and that is now past the limit.
            reader.executescript("BEGIN; SELECT count(*) FROM entries")
            SqliteStore(path, 512).put("filler", bytes(20 * 10**6))
            for worker in site.web_workers():
                worker.rlimit(psutil.RLIMIT_FSIZE, (16 * 10**6, psutil.RLIM_INFINITY))
            diagram(site, 3400)
            assert "without the cache" in site.log


def test_a_web_worker_that_has_grown_is_replaced(site):
    grown = site.ask("compute", "swell", 400)["answered_by"]
    with ThreadPoolExecutor(8) as threads:
        eventually(lambda: all(threads.map(site.finish, ["echo"] * 8, range(8))) and not is_running(grown))
    assert eventually(lambda: len(site.web_workers()) == 2)


@pytest.mark.sweep
def test_a_restart_keeps_results_and_a_read_only_cache_stops_nothing(tmp_path):
    cache = tmp_path / "cache"
    with Site({"BIONOMIC_CACHE_DIR": cache}) as site:
        first = diagram(site, 3500)
        site.kill()
    for path in [*cache.rglob("*"), cache]:
        path.chmod(0o555)
    before = {path: path.read_bytes() for path in cache.glob("results.sqlite*")}
    with Site({"BIONOMIC_CACHE_DIR": cache}, OBEYING_PERMISSIONS) as site:
        assert diagram(site, 3500) == first and job_endings("equilibrium_diagram", site) == []
        diagram(site, 3600)
        assert "without the cache" in site.log
    assert {path: path.read_bytes() for path in cache.glob("results.sqlite*")} == before
    cache.chmod(0o755)


def test_a_port_in_use_is_reported():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="--port"):
        serve(port=taken.getsockname()[1])
