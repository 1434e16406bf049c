"""The job pool of several machines.

A Celery message says only that a lane has work. The job itself is claimed from the job store in Redis, so a
message that is lost or delivered twice does no harm, and both kinds of pool follow the same rules.
"""

import logging
import math
import queue
import socket
import threading
import time
import uuid
from collections.abc import Callable
from typing import Any

from celery import Celery, signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from kombu.exceptions import KombuError
from redis import RedisError

from engine.errors import InputError
from engine.runtime.cache import Cache
from engine.runtime.call import engine_version
from engine.runtime.job_queue import Lane
from engine.runtime.job_store import JobStore
from engine.runtime.redis_store import RedisStore
from engine.runtime.settings import Settings
from engine.runtime.store import StoreError
from engine.runtime.worker import Worker

log = logging.getLogger(__name__)

_TASK = "bionomic.run_jobs"
_HOPS = 8  # how many times a message is passed on by workers that have no free seat
_MESSAGE_SECONDS = 60
_RETRY_SECONDS = 1
_REMINDER_SECONDS = 60


class CeleryPool:
    def __init__(self, settings: Settings) -> None:
        store = RedisStore(settings.redis_url or "", settings.cache_mb, settings.lease)
        self.cache = Cache(store)
        self.job_store = JobStore(store, settings)
        self._celery = Celery("bionomic", broker=settings.redis_url, set_as_current=False)
        self._celery.conf.update(
            accept_content=["json"],
            task_serializer="json",
            task_ignore_result=True,
            task_publish_retry_policy={"max_retries": 1, "interval_start": 0},
            # Workers of another version must not take these jobs.
            task_default_queue=f"bionomic-{engine_version()}",
            broker_transport_options={"socket_timeout": 5, "socket_connect_timeout": 2, "max_retries": 1},
            broker_connection_retry_on_startup=True,
            broker_channel_error_retry=True,  # which is how a full or read-only Redis fails
            broker_connection_max_retries=None,
            broker_use_ssl=(settings.redis_url or "").startswith("rediss:") and {"ssl_cert_reqs": "required"},
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
            worker_redirect_stdouts=False,
            # It only concerns late acknowledgement, which is not used. False logs a warning at each loss.
            worker_cancel_long_running_tasks_on_connection_loss=True,
        )

    def start(self) -> None:
        """The workers are separate programs: see `work`."""

    def announce(self, lane: Lane, hops: int = _HOPS) -> None:
        try:
            self._celery.send_task(_TASK, (lane, hops), expires=_MESSAGE_SECONDS)
        except (KombuError, RedisError, OSError) as error:
            raise StoreError(f"Celery: {error}") from error

    def close(self) -> None:
        self._celery.close()

    def work(self, on_start: Callable[[], None] = lambda: None) -> None:
        """Be a worker until told to stop. Jobs under way then go back to the queue.

        on_start: called once Celery has set its signal handlers.
        """
        idle: dict[Lane, queue.SimpleQueue[Worker]] = {
            "quick": queue.SimpleQueue(),
            "heavy": queue.SimpleQueue(),
        }
        workers = Worker.team(self.job_store, self.cache)
        for worker in workers:
            idle[worker.lane].put(worker)
            if worker.lane == "quick":
                worker.prepare()

        def run_jobs(lane: Lane, hops: int) -> None:
            try:
                self._drain(idle[lane], lane, hops)
            except StoreError as error:
                log.warning("The job store is not available: %s", error)

        asked = threading.Event()

        def stop(**_: Any) -> None:
            asked.set()
            for worker in workers:
                worker.close()

        class PatientConsumer(Consumer):
            def connect(consumer) -> Any:
                on_start()
                self._wait_for_store()
                return super().connect()

        self._celery.task(name=_TASK, shared=False)(run_jobs)
        signals.worker_shutting_down.connect(stop, weak=False)
        signals.worker_ready.connect(lambda **_: print("Bionomic is ready for jobs", flush=True), weak=False)
        program = self._celery.Worker(
            consumer_cls=PatientConsumer,
            hostname=f"{uuid.uuid4().hex[:8]}@{socket.gethostname()}",
            pool="threads",  # they only supervise; the work is done in job processes
            concurrency=len(workers) + 1,  # one more, to pass messages on
            quiet=True,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        program.start()
        if not asked.is_set():  # Celery only logs a fault that it cannot recover from, and returns
            stop()
            raise InputError("The worker stopped on a fault. The log above has its cause.")

    def _wait_for_store(self) -> None:
        """Until Redis takes writes again. Celery alone would reconnect and fail many times a second."""
        warned: dict[str, float] = {}  # by cause, so that a passing one does not hide the one that lasts
        while True:
            maybe_shutdown()
            try:
                return self.job_store.probe()
            except StoreError as error:
                if time.monotonic() - warned.get(str(error), -math.inf) > _REMINDER_SECONDS:
                    warned[str(error)] = time.monotonic()
                    log.warning("Waiting until Redis can be written. %s", error)
            time.sleep(_RETRY_SECONDS)

    def _drain(self, idle: "queue.SimpleQueue[Worker]", lane: Lane, hops: int) -> None:
        try:
            worker = idle.get_nowait()
        except queue.Empty:
            if hops > 0:
                self.announce(lane, min(hops, _HOPS) - 1)
            return
        try:
            while worker.run_next():
                pass
        finally:
            idle.put(worker)
