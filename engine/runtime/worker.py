"""Takes jobs from the job store and supervises the process that runs them."""

import logging
import math
import time
import uuid
from contextlib import suppress
from typing import Literal

from engine.runtime.cache import MISSING, Cache
from engine.runtime.job_queue import OUTCOME_SECONDS, Job, Lane
from engine.runtime.job_store import JobStore
from engine.runtime.pipe import Kind
from engine.runtime.process import JobProcess
from engine.runtime.status import Reason
from engine.runtime.store import StoreError

log = logging.getLogger(__name__)

_TICK = 0.05
_BEAT = 0.2
_START_SECONDS = 120  # for imports, at low priority on a busy machine
_JOBS_PER_PROCESS = 2000
_RECYCLE_SHARE = 0.6  # of the memory cap


class Worker:
    def __init__(self, job_store: JobStore, cache: Cache, lane: Lane) -> None:
        self._job_store = job_store
        self._cache = cache
        self.lane = lane
        self._settings = job_store.settings
        self._name = uuid.uuid4().hex[:8]
        self._process: JobProcess | None = None
        self._closed = False

    @classmethod
    def team(cls, job_store: JobStore, cache: Cache) -> list["Worker"]:
        """One worker for each seat that a machine has."""
        quick = [cls(job_store, cache, "quick") for _ in range(job_store.settings.quick_workers)]
        return quick + [cls(job_store, cache, "heavy") for _ in range(job_store.settings.heavy_workers)]

    def prepare(self) -> JobProcess:
        """Have a process ready, replacing one that has died, grown large or run many jobs."""
        settings, process = self._settings, self._process
        if (
            process is None
            or not process.alive
            or process.jobs_run >= _JOBS_PER_PROCESS
            or (process.jobs_run and process.megabytes() > _RECYCLE_SHARE * settings.job_memory_mb)
        ):
            self.rest()
            niceness = settings.niceness if self.lane == "heavy" else math.ceil(settings.niceness / 2)
            process = self._process = JobProcess(settings.tasks, niceness, settings.job_memory_mb)
        return process

    def run_next(self) -> bool:
        """Run one job to its end. Returns whether there was one."""
        if self._closed:
            return False
        claimed = self._job_store.change(lambda queue: queue.claim(self.lane, self._name))
        if claimed is None:
            return False
        job_id, job = claimed
        request = self._job_store.read(job_id, "request")
        if not job.private and self._cache.load(job.key) is not MISSING:
            self._job_store.change(lambda queue: queue.forget(job_id))
        elif request is None:
            self._end(job_id, "cancelled")  # the next poll brings the request again
        else:
            started = time.monotonic()
            log.debug("Job %s (%s) starts", job_id[:8], job.task)
            outcome = self._supervise(job_id, job, request)
            log.debug(
                "Job %s (%s): %s after %.2f s", job_id[:8], job.task, outcome, time.monotonic() - started
            )
            if not self._closed:
                self.prepare()
        return True

    def close(self) -> None:
        self._closed = True
        self.rest()

    def rest(self) -> None:
        """End the process. The next job starts a new one."""
        if process := self._process:
            process.kill()

    def _supervise(self, job_id: str, job: Job, request: bytes) -> str:
        process = self.prepare()
        process.jobs_run += 1
        process.send(Kind.RUN, job.seconds, request)
        last_beat = time.monotonic()
        deadline, give_up = last_beat + _START_SECONDS, math.inf
        fraction, previews, started, cancelled = 0.0, 0, False, False
        while not self._closed:
            kind, number, data = process.receive(_TICK) or (None, 0.0, b"")
            now = time.monotonic()
            if kind is Kind.STARTED:
                started, deadline = True, now + job.seconds + self._settings.grace
            elif kind is Kind.PROGRESS:
                fraction = min(1.0, max(fraction, number))
                if data:
                    with suppress(StoreError):
                        self._job_store.write(job_id, "preview", data, job.seconds + OUTCOME_SECONDS)
                        previews += 1
            elif kind is Kind.CLOSED:
                break
            elif kind is not None:
                return self._deliver(job_id, job, kind, data, cancelled)
            if now - last_beat > _BEAT:
                last_beat = now
                if not self._beat(job_id, fraction, previews) and not cancelled:
                    cancelled, give_up = True, now + self._settings.grace
                    log.debug("Nobody is waiting for job %s", job_id[:8])
                    process.send(Kind.CANCEL)
            if cancelled and not started:
                give_up = now + self._settings.grace  # its successor would only have to start up again
            if now > min(deadline, give_up):
                process.kill()
                return (
                    self._end(job_id, "cancelled") if cancelled else self._end(job_id, "failed", "time-limit")
                )
            if process.megabytes() > self._settings.job_memory_mb:
                process.kill()
                return self._end(job_id, "failed", "memory-limit")
        process.kill()
        if not self._closed:
            log.warning("The process of job %s died", job_id[:8])
        self._job_store.change(lambda queue: queue.lose(job_id, self._name, blameless=self._closed))
        return "lost"

    def _beat(self, job_id: str, fraction: float, previews: int) -> bool:
        try:
            return self._job_store.change(lambda queue: queue.beat(job_id, self._name, fraction, previews))
        except StoreError:
            return True  # the store may be back before the job ends

    def _deliver(self, job_id: str, job: Job, kind: Kind, data: bytes, cancelled: bool) -> str:
        if kind is Kind.OUT_OF_MEMORY:
            self.rest()
            return self._end(job_id, "failed", "memory-limit")
        if kind is Kind.ERROR:
            log.error("Job %s raised an exception:\n%s", job_id[:8], data.decode())
            return self._end(job_id, "failed", "error")
        if kind is Kind.COMPLETE and not job.private and self._cache.save(job.key, data):
            self._job_store.change(lambda queue: queue.forget(job_id))
            self._job_store.erase(job_id, "request", "preview")
            return "done"
        try:
            self._job_store.write(job_id, "outcome", data, OUTCOME_SECONDS + 1)
        except StoreError as error:
            log.error("The result of job %s cannot be handed over: %s", job_id[:8], error)
            return self._end(job_id, "failed", "error")
        if cancelled and kind is not Kind.COMPLETE:
            return self._end(job_id, "cancelled")
        return self._end(job_id, "failed", "input") if kind is Kind.BAD_INPUT else self._end(job_id, "done")

    def _end(
        self, job_id: str, state: Literal["done", "failed", "cancelled"], reason: Reason | None = None
    ) -> str:
        if reason in ("time-limit", "memory-limit"):
            log.warning("Job %s was stopped at its %s", job_id[:8], reason.replace("-", " "))
        self._job_store.erase(job_id, "request")
        self._job_store.change(lambda queue: queue.end(job_id, self._name, state, reason))
        return state
