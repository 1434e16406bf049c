"""The job queue, and each job's request, preview and outcome, kept where every process can see them."""

import threading
from collections.abc import Callable
from typing import Literal, TypeVar

import orjson

from engine.runtime.call import engine_version
from engine.runtime.job_queue import Job, JobQueue, Ticket
from engine.runtime.settings import Settings
from engine.runtime.store import Store, StoreError

Answer = TypeVar("Answer")
Part = Literal["request", "preview", "outcome"]

_TRIES = 50


class JobStore:
    def __init__(self, store: Store, settings: Settings) -> None:
        self.store = store
        self.settings = settings
        self._key = f"queue:{engine_version()}"
        self._mutex = threading.Lock()

    def change(self, edit: Callable[[JobQueue], Answer]) -> Answer:
        """Apply `edit` atomically. It runs again if another process changed the job queue meanwhile."""
        with self._mutex:
            for _ in range(_TRIES):
                old = self.store.get(self._key)
                queue = self._parse(old)
                queue.tidy()
                answer = edit(queue)
                new = orjson.dumps([queue.jobs, queue.tickets, queue.last_worked])
                if new == old or self.store.swap(self._key, old, new):
                    return answer
        raise StoreError("The job queue is changing too fast to be written")

    def probe(self) -> None:
        """Raises `StoreError` unless the store can be written: a full or read-only one still answers."""
        self.store.put("probe", b"1", 1)

    def read(self, job_id: str, part: Part) -> bytes | None:
        return self.store.get(f"{part}:{job_id}")

    def write(self, job_id: str, part: Part, data: bytes, seconds: float) -> None:
        self.store.put(f"{part}:{job_id}", data, seconds)

    def erase(self, job_id: str, *parts: Part) -> None:
        self.store.delete(*(f"{part}:{job_id}" for part in parts))

    def _parse(self, data: bytes | None) -> JobQueue:
        now = self.store.now()
        try:
            jobs, tickets, last_worked = orjson.loads(data or b"")
            return JobQueue(
                self.settings,
                now,
                {job_id: Job(**job) for job_id, job in jobs.items()},
                {name: Ticket(**ticket) for name, ticket in tickets.items()},
                last_worked,
            )
        except (ValueError, TypeError, AttributeError):
            # Nothing is lost by starting empty: each client's next poll queues its job again.
            return JobQueue(self.settings, now)
