"""The job pool of one machine.

Every web process offers a thread for each seat, and a file lock lets one of them have it. So the pool keeps
its size however many web processes there are, and a seat passes to another when its holder dies.
"""

import atexit
import logging
import os
import threading
import time
from pathlib import Path

from filelock import FileLock, Timeout

from engine.runtime.cache import Cache
from engine.runtime.call import engine_version
from engine.runtime.job_queue import Lane
from engine.runtime.job_store import JobStore
from engine.runtime.store import StoreError
from engine.runtime.worker import Worker

log = logging.getLogger(__name__)

_SEAT_RETRY = 0.5
_POLL = {"quick": 0.02, "heavy": 0.1}
_IDLE_POLL = 0.2
_IDLE_AFTER = 120
_PURGE_INTERVAL = 5


class LocalPool:
    def __init__(self, job_store: JobStore, cache: Cache, directory: Path) -> None:
        self._job_store = job_store
        self._cache = cache
        self._directory = directory
        self._mutex = threading.Lock()
        self._started_in: int | None = None
        self._closing = threading.Event()
        self._arrivals = {lane: threading.Event() for lane in _POLL}
        self._seats: list[tuple[Worker, threading.Thread]] = []

    def start(self) -> None:
        with self._mutex:
            if self._started_in == os.getpid():
                return
            self._started_in, self._seats = os.getpid(), []
            for number, worker in enumerate(Worker.team(self._job_store, self._cache)):
                thread = threading.Thread(target=self._offer, args=(worker, number), daemon=True)
                self._seats.append((worker, thread))
                thread.start()
            atexit.register(self.close)

    def announce(self, lane: Lane) -> None:
        self._arrivals[lane].set()

    def close(self) -> None:
        if self._started_in != os.getpid():
            return
        self._closing.set()
        for worker, _ in self._seats:
            worker.close()
        for worker, thread in self._seats:
            thread.join(2)
            worker.close()
        atexit.unregister(self.close)

    def _offer(self, worker: Worker, number: int) -> None:
        seat = FileLock(self._directory / "locks" / f"{engine_version()}-seat-{number}")
        while not self._closing.is_set():
            try:
                with seat.acquire(0):
                    self._work(worker, worker.lane)
            except Timeout:
                pass
            except Exception:
                log.exception("A %s worker failed and will start again", worker.lane)
                worker.rest()
                self._closing.wait(_PURGE_INTERVAL)
            self._closing.wait(_SEAT_RETRY)

    def _work(self, worker: Worker, lane: Lane) -> None:
        worked = purged = time.monotonic()
        if lane == "quick":
            worker.prepare()
        while not self._closing.is_set():
            self._arrivals[lane].clear()
            try:
                if time.monotonic() - purged > _PURGE_INTERVAL:
                    purged = time.monotonic()
                    self._job_store.store.purge()
                if worker.run_next():
                    worked = time.monotonic()
                    continue
            except StoreError as error:
                log.warning("The job store is not available: %s", error)
                self._closing.wait(1)
            self._arrivals[lane].wait(_POLL[lane] if time.monotonic() - worked < _IDLE_AFTER else _IDLE_POLL)
