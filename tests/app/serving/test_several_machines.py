"""Two web servers and two Celery workers that share nothing but a real Redis."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import redis
import requests

from app.scenario import edited, from_preset
from app.server import create_app
from engine.runtime import Runtime, Settings
from engine.runtime.redis_store import RedisStore
from tests.support import tasks
from tests.support.known_map import check_map, map_data, new_map
from tests.support.page_client import PageClient
from tests.support.programs import Redis, eventually, held_still
from tests.support.sample_site import Site, job_worker
from tests.support.sweeps import sampled
from tests.support.tasks import runs
from tests.support.visitor import Visitor, job_endings, jobs_under_way


@pytest.fixture(scope="module")
def cluster():
    with ExitStack() as stack:
        store = stack.enter_context(Redis())
        env = {"BIONOMIC_REDIS_URL": store.url, "BIONOMIC_WEB_WORKERS": "1"}
        sites, workers = [Site(env), Site(env)], [job_worker(env), job_worker(env)]
        for program in sites + workers:
            stack.push(program.launch())
        for program in sites + workers:
            program.wait_until_ready()
        yield SimpleNamespace(redis=store, sites=sites, workers=workers)


@pytest.fixture
def log(tmp_path):
    return str(tmp_path / "log")


def start_job(cluster, log):
    """Returns the worker that runs it."""
    site = cluster.sites[0]
    eventually(lambda: site.ask("submit", "gated", 1, log, client=log, seconds=100) and runs(log))
    supervisor = psutil.Process(runs(log)[0]).ppid()
    return next(worker for worker in cluster.workers if worker.process.pid == supervisor)


def finish_job(cluster, log):
    Path(f"{log}.go").touch()
    return cluster.sites[1].finish("gated", 1, log, client=log, seconds=100)["result"]["value"]


@contextmanager
def under_way(cluster, page, task, **more):
    """Yields the worker that has the page's job. The job processes are held still, so it cannot end yet."""

    def claimed():
        page.ask(**more)
        return next((worker for worker in cluster.workers if jobs_under_way(task, worker)), None)

    with held_still([process for worker in cluster.workers for process in worker.family()[1:]]):
        yield eventually(claimed, interval=0.2)


@pytest.mark.parametrize("tab", sampled(["explore", "tipping", "manage"], "manage"))
def test_any_server_answers_any_request_as_one_process_would(cluster, tab):
    def in_turn(request):
        return next(posts)(request)

    scenario = edited(from_preset("gordon-schaefer"), {"tab": tab, "policy.tax.tax": 300})
    posts = itertools.cycle([Visitor(site).post for site in cluster.sites])
    web = create_app().server.test_client()
    alone = PageClient(lambda request: web.post("/_view", json=request).data, scenario).settle()
    spread = PageClient(in_turn, scenario).settle()
    assert (spread.reply["problem"], spread.reply["jobs"]) == (None, {})
    assert spread.parts == alone.parts and any(name.startswith("figure:") for name in alone.parts)


def test_thirty_visitors_on_two_servers_share_one_map(cluster):
    scenario = new_map()
    pages = [Visitor(cluster.sites[number % 2], scenario) for number in range(30)]
    with ThreadPoolExecutor(30) as threads:
        list(threads.map(lambda page: page.settle(pause=0.5), pages))
    assert all(page.parts == pages[0].parts for page in pages)
    check_map(map_data(pages[0]), scenario)
    assert job_endings("region_map", *cluster.workers) == ["done"]
    assert not any(site.job_processes() or (site.directory / "cache").exists() for site in cluster.sites)


def test_a_quick_calculation_is_shared_too(cluster, log):
    value = [math.pi, 5e-324, "año"]

    def ask(number):
        return cluster.sites[number % 2].ask("compute", "echo", value, log, 0.5)["value"]

    with ThreadPoolExecutor(30) as threads:
        assert list(threads.map(ask, range(30))) == [value] * 30
    assert len(runs(log)) == 1


def test_jobs_spread_over_the_workers_and_quick_ones_still_pass(cluster, tmp_path):
    logs = [str(tmp_path / name) for name in "ab"]
    assert {start_job(cluster, log) for log in logs} == set(cluster.workers)
    assert cluster.sites[1].finish("echo", "quick")["result"]["value"] == "quick"
    assert [finish_job(cluster, log) for log in logs] == [1, 1]


@pytest.mark.sweep
def test_a_map_outlives_a_killed_worker(cluster):
    page = Visitor(cluster.sites[0], scenario := new_map())
    with under_way(cluster, page, "region_map") as doomed:
        (survivor,) = set(cluster.workers) - {doomed}
        before = job_endings("region_map", survivor)
        doomed.kill()
    doomed.launch()
    check_map(map_data(page.turn_to(cluster.sites[1]).settle()), scenario)
    assert job_endings("region_map", survivor, doomed) == [*before, "done"]
    doomed.wait_until_ready()


# By the job's function: edits that ask for it, the part that shows its answer, and words of that answer.
_ASKED = {
    "advise": ({"manage.goal.kind": "rebuild"}, "put:manage-answer", "Catch quota"),
    "trade_offs": ({"options.manage": "strategies"}, "summary:manage-trade-offs", "Unbeaten"),
    "optimal_path": ({"options.manage": "optimal"}, "put:manage-lead", "Its present value is"),
    "examine": ({"tab": "data"}, "put:data-verdict", "MSY"),
}


@pytest.mark.parametrize("task", sampled(_ASKED, "advise"))
def test_advice_paths_and_fits_outlive_a_killed_worker(cluster, task):
    edits, part, words = _ASKED[task]
    small = {"starts": [{"x": 3000, "E": 2100}], "manage.risk.replicates": 50, "manage.years": 20}
    scenario = edited(from_preset("gordon-schaefer"), {"tab": "manage", **small})
    page, local = Visitor(cluster.sites[0], scenario).settle(), {"data": {"example": True}}
    before = job_endings(task, *cluster.workers)
    page.held = edited(scenario, edits).to_json()
    with under_way(cluster, page, task, local=local) as doomed:
        doomed.kill()
    doomed.launch()
    assert words in str(page.settle(local=local).parts[part]) and page.reply["problem"] is None
    assert "done" in job_endings(task, *cluster.workers)[len(before) :]
    doomed.wait_until_ready()


def test_a_worker_that_is_stopped_hands_its_job_on(cluster, log):
    worker = start_job(cluster, log)
    assert worker.stop() == 0
    worker.launch()
    assert finish_job(cluster, log) == 1 and len(set(runs(log))) == 2
    worker.wait_until_ready()


def test_a_lock_dies_with_its_holder(cluster, log):
    with ThreadPoolExecutor() as threads:
        threads.submit(cluster.sites[0].ask, "compute", "gated", 1, log, seconds=1000)
        psutil.Process(eventually(lambda: runs(log))[0]).kill()
    Path(f"{log}.go").touch()
    assert cluster.sites[1].ask("compute", "gated", 1, log, seconds=1000)["value"] == 1


def test_redis_restarts_under_a_running_map(cluster):
    site = cluster.sites[1]
    page = Visitor(site, scenario := new_map())
    with under_way(cluster, page, "region_map"):
        cluster.redis.kill()
    assert "busy" in page.poll()["jobs"]["map"]["text"] and page.reply["poll"]
    assert requests.get(f"{site.url}healthz").json()["jobs"] == "unavailable"
    other = Visitor(site, from_preset("gordon-schaefer"))
    assert other.slide("parameters.c", 1240)["problem"] is None and "3,100 t" in other.text("verdict-text")
    cluster.redis.start()
    check_map(map_data(page.settle()), scenario)
    assert site.finish("echo", "a new job")["result"]["value"] == "a new job"


def test_messages_are_json_and_private_data_is_gone_after_use(cluster):
    assert cluster.sites[0].finish("echo", "uploaded", private=True)["result"]["value"] == "uploaded"
    client = redis.Redis.from_url(cluster.redis.url)
    assert not any(b"uploaded" in client.get(key) for key in client.scan_iter(_type="string"))

    unattended = cluster.redis.url.replace("/0", "/1")
    runtime = Runtime.from_settings(Settings(redis_url=unattended, tasks=tasks.NAMES))
    assert runtime.submit(tasks.echo, 1, client="a").state == "queued"
    runtime.close()
    client = redis.Redis.from_url(unattended)
    (queue,) = client.scan_iter(_type="list")
    assert b'"content-type": "application/json"' in client.lindex(queue, 0)


def test_the_cache_in_redis_is_bounded(cluster):
    url = cluster.redis.url.replace("/0", "/2")
    store = RedisStore(url, megabytes=1, lease=1)
    store.put("favourite", b"kept")
    for number in range(60):
        store.put(str(number // 2), bytes(100_000))
        assert store.get("favourite") == b"kept"
    assert [number for number in range(30) if store.get(str(number))] == list(range(21, 30))
