import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from pkgutil import resolve_name

import psutil
import pytest

from engine.runtime import codec, worker
from engine.runtime.permitted import TASKS
from engine.runtime.pipe import Kind
from engine.runtime.process import JobProcess
from tests.support.programs import eventually, is_running
from tests.support.tasks import NAMES, Answer, echo, gated, misbehave, runs


def start_gated(runtime, log, *clients, **options):
    """Returns a way to poll, once the job is running."""

    def poll(client=clients[0], **more):
        return runtime.submit(gated, 1, log, client=client, **({"seconds": 100} | options | more))

    eventually(lambda: all([poll(client).preview for client in clients]) and runs(log))  # noqa: C419
    return poll


def test_a_job_shows_progress_then_its_result_then_is_a_cache_hit(make_runtime, log):
    poll = start_gated(make_runtime(), log, "a")
    assert eventually(lambda: poll().fraction) == 0.5
    assert (poll().state, poll().preview) == ("running", Answer("rough", partial=True))
    Path(f"{log}.go").touch()
    assert poll(wait=60).result == Answer(1)
    assert make_runtime().submit(gated, 1, log, client="b").result == Answer(1)
    assert len(runs(log)) == 1 and runs(log) != [os.getpid()]


def test_thirty_identical_jobs_compute_once(make_runtime, log):
    runtimes = [make_runtime(), make_runtime()]
    with ThreadPoolExecutor(30) as threads:
        ends = list(
            threads.map(
                lambda n: runtimes[n % 2].submit(echo, 7, log, 0.3, client=str(n), wait=60), range(30)
            )
        )
    assert [end.result for end in ends] == [Answer(7)] * 30
    assert len(runs(log)) == 1


def test_the_pool_is_bounded_across_runtimes_and_quick_jobs_pass_heavy_ones(make_runtime, tmp_path, log):
    runtimes = [make_runtime() for _ in range(3)]
    for n in range(2):
        start_gated(runtimes[n], str(tmp_path / f"map {n}"), "a", purpose=f"map {n}")
    assert runtimes[2].submit(gated, 1, log, client="b", seconds=100, wait=0.5).state == "queued"
    assert runtimes[2].submit(echo, 1, log, client="c", wait=60).result == Answer(1)
    (quick,), (heavy,) = runs(log), runs(tmp_path / "map 0")
    assert psutil.Process().nice() < psutil.Process(quick).nice() <= psutil.Process(heavy).nice()


def test_a_shared_job_stops_only_when_nobody_wants_it(make_runtime, log):
    runtime = make_runtime()
    poll = start_gated(runtime, log, "a", "b")
    runtime.cancel("a", "gated")
    assert (poll("a").state, poll("a").result.value) == ("cancelled", "rough")
    assert poll("b", wait=0.5).state == "running"
    runtime.cancel("b", "gated")
    assert (poll("b", wait=60).state, poll("b").result) == ("cancelled", Answer("so far", partial=True))
    assert len(runs(log)) == 1
    Path(f"{log}.go").touch()
    assert poll("b", retry=True, wait=60).result == Answer(1)


@pytest.mark.parametrize("cached", [False, True])
def test_a_newer_request_of_the_same_purpose_stops_the_older_job(make_runtime, log, cached):
    runtime = make_runtime(patience=100)
    if cached:
        runtime.compute(echo, 2)
    start_gated(runtime, log, "a", purpose="view")
    assert runtime.submit(echo, 2, client="a", purpose="view", wait=60).result == Answer(2)
    assert eventually(Path(f"{log}.stopped").exists)


def test_the_job_of_a_user_who_left_is_dropped_and_its_partial_result_not_passed_on(make_runtime, log):
    poll = start_gated(make_runtime(patience=1), log, "a")
    eventually(Path(f"{log}.stopped").exists)
    Path(f"{log}.go").touch()
    assert eventually(lambda: poll("b").result) == Answer(1)


def test_a_job_out_of_budget_gives_what_it_has_until_retried(make_runtime, log):
    runtime = make_runtime()

    def poll(**options):
        return runtime.submit(gated, 1, log, client="a", seconds=0.05, wait=60, **options)

    assert [(poll().state, poll().result.partial), len(runs(log))] == [("done", True), 1]
    Path(f"{log}.go").touch()
    assert poll(retry=True).result == Answer(1)


def test_bad_input_comes_back_whole(make_runtime):
    status = make_runtime().submit(misbehave, "input", client="a", wait=60)
    assert (status.state, status.reason, str(status.error)) == ("failed", "input", "q is above 0.5.")
    assert vars(status.error) == {
        "template": "{name} is above {limit}.",
        "values": {"name": "q", "limit": 0.5},
        "field": "q",
        "position": 3,
    }


@pytest.mark.parametrize(
    ("how", "settings", "reason", "attempts"),
    [
        ("raise", {}, "error", 1),
        ("die", {}, "crashed", 2),
        ("hang", {"grace": 0.3}, "time-limit", 1),
        ("hoard", {"job_memory_mb": 200}, "memory-limit", 1),
        ("gulp", {}, "memory-limit", 1),
    ],
)
def test_a_job_that_misbehaves_fails_with_a_reason_and_the_pool_goes_on(
    make_runtime, log, caplog, how, settings, reason, attempts
):
    runtime = make_runtime(**settings)
    for _ in range(2):
        status = runtime.submit(misbehave, how, log, client="a", seconds=0.2, wait=60)
        assert (status.state, status.reason, status.error) == ("failed", reason, None)
    assert len(runs(log)) == attempts
    assert is_running(runs(log)[-1]) == ("secret detail" in caplog.text) == (how == "raise")
    assert runtime.submit(echo, 1, client="a", wait=60).result == Answer(1)


def test_a_killed_job_process_is_replaced_and_the_job_finishes(make_runtime, log):
    poll = start_gated(make_runtime(), log, "a")
    psutil.Process(runs(log)[0]).kill()
    Path(f"{log}.go").touch()
    assert poll(wait=60).result == Answer(1)
    assert len(set(runs(log))) == 2


def test_processes_are_recycled(make_runtime, log, monkeypatch):
    monkeypatch.setattr(worker, "_JOBS_PER_PROCESS", 2)
    runtime = make_runtime(heavy_workers=0)
    for value in range(3):
        runtime.submit(echo, value, log, client="a", wait=60)
    first, second, third = runs(log)
    assert first == second != third and not is_running(first)


def test_a_private_job_leaves_nothing_on_disk(make_runtime, tmp_path):
    runtime = make_runtime()

    def files_with(text):
        return [
            path for path in (tmp_path / "cache").rglob("*") if path.is_file() and text in path.read_bytes()
        ]

    for text, private in (("ordinary ", False), ("uploaded ", True)):
        status = runtime.submit(echo, text * 5000, client="a", wait=60, private=private)
        assert status.result == Answer(text * 5000)
    assert files_with(b"ordinary") and not files_with(b"uploaded")


def test_only_permitted_functions_run(make_runtime):
    with pytest.raises(PermissionError):
        make_runtime().submit(runs, "log", client="a")
    process = JobProcess(NAMES, 0, 500)
    process.send(Kind.RUN, 1, codec.encode(("os.getpid", {})))
    (started, *_), (ended, _, text) = process.receive(60), process.receive(60)
    process.kill()
    assert (started, ended) == (Kind.STARTED, Kind.ERROR) and b"not a permitted task" in text


@pytest.mark.parametrize("name", TASKS)
def test_each_permitted_name_is_a_function_of_the_engine(name):
    function = resolve_name(name)
    assert name.startswith("engine.") and f"{function.__module__}.{function.__qualname__}" == name
