"""Cached calls, and jobs that any web process can start, watch or cancel."""

import atexit
import hashlib
import logging
import shutil
import tempfile
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

from engine.budget import Budget
from engine.errors import InputError
from engine.runtime import codec
from engine.runtime.cache import MISSING, Cache
from engine.runtime.call import Call, is_unfinished
from engine.runtime.job_queue import OUTCOME_SECONDS, Job, JobQueue, Lane
from engine.runtime.job_store import JobStore, Part
from engine.runtime.local_pool import LocalPool
from engine.runtime.settings import Settings
from engine.runtime.sqlite_store import SqliteStore
from engine.runtime.status import JobStatus, Result
from engine.runtime.store import AccessError, Store, StoreError

log = logging.getLogger(__name__)

_JOB_STORE_MB = 256
_ANNOUNCE_INTERVAL = 5  # a message to the workers can be lost, so a waiting job is announced again


class Pool(Protocol):
    def start(self) -> None: ...

    def announce(self, lane: Lane) -> None: ...

    def close(self) -> None: ...


@dataclass(frozen=True)
class _Request:
    call: Call
    key: str
    job_id: str
    ticket: str
    client: str
    address: str
    seconds: float
    private: bool


class Runtime:
    """Safe to share between threads. It opens nothing until first used, so it may be made before a fork."""

    def __init__(self, settings: Settings, cache: Cache, job_store: JobStore, pool: Pool) -> None:
        self.settings = settings
        self._cache = cache
        self._job_store = job_store
        self._pool = pool

    @classmethod
    def from_settings(cls, settings: Settings | None = None) -> "Runtime":
        """By default the settings come from the environment."""
        settings = settings or Settings.from_environment()
        if settings.redis_url:
            try:
                from engine.runtime.celery_pool import CeleryPool
            except ModuleNotFoundError as error:
                raise InputError(
                    "BIONOMIC_REDIS_URL needs Bionomic installed with its “redis” extra."
                ) from error
            shared = CeleryPool(settings)
            return cls(settings, shared.cache, shared.job_store, shared)
        directory = _writable(settings.run_dir or settings.cache_dir / "run")
        cache = Cache(SqliteStore(settings.cache_dir / "results.sqlite", settings.cache_mb))
        store: Store = SqliteStore(directory / "jobs.sqlite", _JOB_STORE_MB, transient=True)
        job_store = JobStore(store, settings)
        return cls(settings, cache, job_store, LocalPool(job_store, cache, directory))

    def compute(
        self, function: Callable[..., Result], /, *args: Any, seconds: float = 10, **kwargs: Any
    ) -> Result:
        """`function(*args, **kwargs)` in this thread, from the cache if possible.

        Simultaneous identical calls compute once. A function that takes a `budget` is given `seconds`.
        """
        call = Call.bind(function, args, kwargs)
        key = call.key()
        partial_key = f"{key}:{seconds:g}"
        if (result := self._cache.load(key)) is not MISSING:
            return result
        with self._job_store.store.lock(key, seconds + 1):
            for each in (key, partial_key):
                if (result := self._cache.load(each)) is not MISSING:
                    return result
            result = call.run(Budget(seconds))
            if is_unfinished(result):
                self._cache.save(partial_key, codec.encode(result), OUTCOME_SECONDS)
            else:
                self._cache.save(key, codec.encode(result))
            return result

    def submit(
        self,
        function: Callable[..., Result],
        /,
        *args: Any,
        client: str,
        purpose: str | None = None,
        address: str = "",
        seconds: float = 10,
        wait: float = 0,
        private: bool = False,
        retry: bool = False,
        **kwargs: Any,
    ) -> JobStatus[Result]:
        """Start `function(*args, **kwargs)` in the pool, or say how it is going: call again to poll.

        client: names one open page. A job that no client polls is dropped.
        purpose: a client's new job replaces its old one of the same purpose. By default, the function's name.
        address: the client's network address, which has a bounded share of the queue.
        seconds: the job's budget. Up to `QUICK_SECONDS` it never waits behind long jobs.
        wait: how long to wait here for the job to end.
        private: share the job with nobody, cache nothing, and erase the result as it is handed over.
        retry: start again a job that failed, was cancelled or ended with a partial result.
        """
        call = Call.bind(function, args, kwargs)
        if call.name not in self.settings.tasks:
            raise PermissionError(f"{call.name} is not listed in engine/runtime/permitted.py")
        key, seconds = call.key(), min(float(seconds), self.settings.max_job_seconds)
        job_id = _digest(key, seconds, client if private else None)
        ticket = _digest(client, purpose or function.__name__)
        request = _Request(call, key, job_id, ticket, _digest(client), _digest(address), seconds, private)
        started = time.monotonic()
        try:
            status = self._poll(request, retry)
            while status.pending and (waited := time.monotonic() - started) < wait:
                time.sleep(min(0.01 + waited / 10, wait - waited))
                status = self._poll(request, retry=False)
        except StoreError as error:
            log.warning("The job store is not available: %s", error)
            return JobStatus("busy", reason="unavailable")
        return status

    def glance(self, client: str, purposes: Collection[str]) -> dict[str, JobStatus[Any]] | None:
        """A cheap poll, without previews, of jobs that were submitted before. None means: submit again."""

        def look(queue: JobQueue) -> dict[str, JobStatus[Any]] | None:
            statuses = {}
            for purpose in purposes:
                job_id = queue.watch(_digest(client, purpose))
                if job_id is None or _needs_announcing(queue, queue.jobs[job_id]):
                    return None
                statuses[purpose] = _status(queue, job_id)
            return statuses

        try:
            return self._job_store.change(look)
        except StoreError:
            return None

    def cancel(self, client: str, purpose: str) -> None:
        """Give up the client's job for this purpose. It stops unless somebody else wants it too.

        Later polls answer "cancelled", with what the job had, until one of them asks to retry.
        """
        with suppress(StoreError):
            self._job_store.change(lambda queue: queue.stop(_digest(client, purpose)))

    def start(self) -> None:
        """Start the job processes now instead of at the first job."""
        self._pool.start()

    def close(self) -> None:
        self._pool.close()

    def is_available(self) -> bool:
        """Whether jobs can be queued."""
        try:
            self._job_store.probe()
        except StoreError:
            return False
        return True

    def check(self) -> None:
        """Refuse a Redis that will never let us in. Any other fault may pass, and only gets a warning."""
        if not self.settings.redis_url:
            return
        try:
            self._job_store.probe()
        except AccessError as error:
            raise InputError(
                "Redis refused the user or password in BIONOMIC_REDIS_URL. Write it as "
                "redis://:PASSWORD@host:6379/0."
            ) from error
        except StoreError as error:
            log.warning("The job store is not available: %s", error)

    def is_idle(self, apart_from: str) -> bool:
        """Whether every job that is waiting or running came from the address `apart_from`."""
        own = _digest(apart_from)
        try:
            return self._job_store.change(
                lambda queue: all(job.address == own for job in queue.jobs.values() if job.active)
            )
        except StoreError:
            return False

    def _poll(self, request: _Request, retry: bool) -> JobStatus[Any]:
        if not request.private and (result := self._cache.load(request.key)) is not MISSING:
            with suppress(StoreError):
                self._job_store.change(lambda queue: queue.release(request.ticket))
            return JobStatus("done", 1.0, result)
        self._pool.start()
        status, lane = self._job_store.change(lambda queue: self._enter(queue, request, retry))
        if lane:
            self._pool.announce(lane)
        if status.state == "running":
            preview = self._read(request, "preview")
            return status if preview is MISSING else replace(status, preview=preview)
        return status if status.state in ("queued", "busy") else self._collect(request, status)

    def _enter(self, queue: JobQueue, request: _Request, retry: bool) -> tuple[JobStatus[Any], Lane | None]:
        """Register the request. Returns the job's state, and its lane if the workers should be told."""
        fresh = Job(request.key, request.seconds, request.private, request.address, queue.now)
        fresh.task = request.call.function.__name__
        if refusal := queue.request(request.ticket, request.client, request.job_id, fresh, retry=retry):
            return JobStatus("busy", reason=refusal), None
        job = queue.jobs.get(request.job_id)
        if job is None:
            return JobStatus("cancelled"), None
        if queue.tickets[request.ticket].stopped and job.active and queue.is_wanted(request.job_id):
            return JobStatus("cancelled", job.fraction), None
        status = _status(queue, request.job_id)
        if not _needs_announcing(queue, job):
            return status, None
        # Written before the job becomes visible, and renewed only while somebody waits for it.
        job.announced = queue.now
        data = codec.encode((request.call.name, request.call.arguments))
        self._job_store.write(request.job_id, "request", data, OUTCOME_SECONDS)
        return status, job.lane

    def _collect(self, request: _Request, status: JobStatus[Any]) -> JobStatus[Any]:
        outcome = self._read(request, "outcome")
        if status.state == "cancelled":
            shown = outcome if is_unfinished(outcome) else self._read(request, "preview")
            return JobStatus("cancelled", status.fraction, None if shown is MISSING else shown)
        if status.state == "failed" and status.reason != "input":
            return status
        if outcome is MISSING or request.private:
            self._job_store.change(lambda queue: queue.forget(request.job_id))
            self._job_store.erase(request.job_id, "request", "preview", "outcome")
            self._job_store.store.purge()
        if outcome is MISSING:
            return JobStatus("queued")  # the store lost it, and the next poll starts the job again
        if status.state == "done":
            return JobStatus("done", 1.0, outcome)
        template, field, position, values = outcome
        error = InputError(template, field=field, position=position, **values)
        return JobStatus("failed", reason="input", error=error)

    def _read(self, request: _Request, part: Part) -> Any:
        data = self._job_store.read(request.job_id, part)
        with suppress(codec.CodecError):
            return codec.decode(data or b"")
        return MISSING


def _status(queue: JobQueue, job_id: str) -> JobStatus[Any]:
    job, ahead = queue.jobs[job_id], queue.ahead_of(job_id)
    return JobStatus(job.state, job.fraction, reason=job.reason, ahead=ahead, previews=job.previews)


def _needs_announcing(queue: JobQueue, job: Job) -> bool:
    return job.state == "queued" and queue.now - job.announced >= _ANNOUNCE_INTERVAL


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]


def _writable(directory: Path) -> Path:
    """The directory, or a temporary one if it cannot be written to."""
    try:
        directory.mkdir(parents=True, exist_ok=True, mode=0o700)
        with tempfile.TemporaryFile(dir=directory, buffering=0) as probe:
            probe.write(bytes(100_000))
    except OSError as error:
        directory = Path(tempfile.mkdtemp(prefix="bionomic-"))
        atexit.register(shutil.rmtree, directory, ignore_errors=True)
        log.warning("Keeping jobs in %s instead: %s", directory, error)
    return directory
