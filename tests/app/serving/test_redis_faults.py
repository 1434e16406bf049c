"""A real Redis that is full, read-only or behind a password."""

import re
import signal

import pytest
import redis

from engine.errors import InputError
from engine.runtime import Runtime, Settings
from engine.runtime.redis_store import RedisStore
from engine.runtime.store import StoreError
from tests.support import tasks
from tests.support.programs import Redis, eventually, free_port
from tests.support.sample_site import job_worker

PASSWORD = "kippers-for-tea"


@pytest.fixture
def url():
    with Redis("--requirepass", PASSWORD) as store:
        yield store.url.replace("//", f"//:{PASSWORD}@")


def test_a_worker_waits_out_a_full_and_a_read_only_redis(url):
    admin = redis.Redis.from_url(url)
    runtime = Runtime.from_settings(Settings(redis_url=url, tasks=tasks.NAMES))
    faults = {
        "maxmemory": lambda: admin.config_set("maxmemory", 1),
        "read only": lambda: admin.replicaof("127.0.0.1", free_port()),
    }

    def begin(cause):
        seen = len(worker.log)
        faults[cause]()

        def reported():
            assert worker.family(), "The worker has ended"
            # A worker that only listens writes nothing, so it meets a full Redis when it has to connect anew.
            for client in admin.client_list():
                if client["cmd"] == "brpop":
                    admin.client_kill_filter(_id=client["id"])
            return re.search(f"Waiting until.*{cause}", worker.log[seen:])

        eventually(reported, seconds=50)  # before the minute's reminder

    with job_worker({"BIONOMIC_REDIS_URL": url}) as worker:
        for cause in faults:
            begin(cause)
            assert not runtime.is_available()
            assert runtime.submit(tasks.echo, cause, client="a").reason == "unavailable"
            admin.config_set("maxmemory", 0)
            admin.replicaof("NO", "ONE")
            assert eventually(lambda c=cause: runtime.submit(tasks.echo, c, client="a").result).value == cause
            eventually(lambda: any(client["cmd"] == "brpop" for client in admin.client_list()))
        for cause in faults:  # with no pause between them
            begin(cause)
        assert not any(text in worker.log for text in (PASSWORD, "Traceback", "DeprecationWarning"))
        assert worker.stop(signal.SIGTERM) == 0
    runtime.close()


def test_a_redis_that_results_have_filled_gives_up_the_oldest(url):
    store, admin = RedisStore(url, megabytes=100, lease=1), redis.Redis.from_url(url)
    for number in range(40):
        store.put(str(number), bytes(100_000))
    admin.config_set("maxmemory", admin.info("memory")["used_memory"] - 500_000)
    with pytest.raises(StoreError, match="maxmemory"):
        store.swap("queue", None, b"a job")
    assert store.swap("queue", None, b"a job")
    assert [number for number in range(40) if store.get(str(number))] == list(range(10, 40))


@pytest.mark.parametrize("credentials", ["", ":wrong@", f"nobody:{PASSWORD}@"])
def test_wrong_credentials_are_refused_at_the_start(url, credentials):
    runtime = Runtime.from_settings(Settings(redis_url=url.replace(f":{PASSWORD}@", credentials)))
    with pytest.raises(InputError, match="password in BIONOMIC_REDIS_URL"):
        runtime.check()


def test_a_worker_with_the_wrong_password_fails_with_one_message(url):
    worker = job_worker({"BIONOMIC_REDIS_URL": url.replace(PASSWORD, "wrong")}).launch()
    try:
        assert worker.process.wait(120) == 2
        assert worker.log.startswith("bionomic: Redis refused") and worker.log.count("\n") == 1
    finally:
        worker.__exit__()
