"""The rules of the job queue: who wants what, what runs next, and what is given up. No input or output."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from engine.runtime.settings import Settings
from engine.runtime.status import Reason

Lane = Literal["quick", "heavy"]

QUICK_SECONDS = 15  # jobs with a budget up to this have workers of their own
OUTCOME_SECONDS = 30  # how long a failure, or a result that is not for the cache, waits to be collected
LONGEST_WAIT = 900
_ATTEMPTS = 2
_HELP_AFTER = 0.5  # an idle heavy worker takes a quick job that has waited this long
_TICKETS_PER_JOB = 8


@dataclass
class Job:
    key: str
    seconds: float
    private: bool
    address: str
    since: float  # when it was queued, last heard from, or ended
    state: Literal["queued", "running", "done", "failed", "cancelled"] = "queued"
    worker: str = ""
    attempts: int = 0
    fraction: float = 0.0
    previews: int = 0
    reason: Reason | None = None
    announced: float = 0.0
    task: str = ""  # the function's name, for the log

    @property
    def lane(self) -> Lane:
        return "quick" if self.seconds <= QUICK_SECONDS else "heavy"

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


@dataclass
class Ticket:
    """One client's interest in one job."""

    job: str
    client: str
    seen: float
    stopped: bool = False


@dataclass
class JobQueue:
    """Jobs by id, in order of arrival, and tickets by client and purpose."""

    settings: Settings
    now: float
    jobs: dict[str, Job] = field(default_factory=dict)
    tickets: dict[str, Ticket] = field(default_factory=dict)
    last_worked: float = 0.0

    def tidy(self) -> None:
        """Forget clients who have left, and recover the jobs of workers that have died."""
        patience = self.settings.patience
        self.tickets = {name: each for name, each in self.tickets.items() if self.now - each.seen < patience}
        wanted = self._wanted()
        for job_id, job in list(self.jobs.items()):
            age = self.now - job.since
            if job.state == "running":
                if age > self.settings.lease:
                    self.lose(job_id, job.worker)
            elif job.state == "queued":
                if job_id not in wanted:
                    del self.jobs[job_id]
                elif age > LONGEST_WAIT or min(age, self.now - self.last_worked) > 2 * patience:
                    job.state, job.reason, job.since = "failed", "no-worker", self.now
            elif age > OUTCOME_SECONDS:
                del self.jobs[job_id]

    def request(self, name: str, client: str, job_id: str, fresh: Job, *, retry: bool) -> Reason | None:
        """Give ticket `name` to the job, queueing `fresh` if need be. Returns the reason for a refusal."""
        ticket = self.tickets.get(name)
        if ticket and (ticket.job != job_id or retry):
            self.release(name)
            ticket = None
        if ticket:
            self._renew(ticket)
        if ticket and ticket.stopped:
            return None
        job = self.jobs.get(job_id)
        needed = job is None or job.state == "cancelled" or (retry and not job.active)
        if ticket is None and len(self.tickets) >= _TICKETS_PER_JOB * self.settings.queue_limit:
            return "queue-full"
        if needed:
            if refusal := self._refusal(client, fresh.address):
                return refusal
            self.jobs.pop(job_id, None)
            self.jobs[job_id] = fresh
        self.tickets[name] = ticket or Ticket(job_id, client, self.now)
        return None

    def watch(self, name: str) -> str | None:
        """Keep the ticket alive. Returns its job's id, if that is still under way for it."""
        ticket = self.tickets.get(name)
        if ticket is None or ticket.stopped or not ((job := self.jobs.get(ticket.job)) and job.active):
            return None
        self._renew(ticket)
        return ticket.job

    def release(self, name: str) -> None:
        if ticket := self.tickets.pop(name, None):
            self._drop_if_unwanted(ticket.job)

    def stop(self, name: str) -> None:
        """Withdraw the ticket but remember it, so that a later poll does not start the job again."""
        ticket = self.tickets.get(name)
        if ticket and (job := self.jobs.get(ticket.job)) and job.active:
            ticket.stopped, ticket.seen = True, self.now
            self._drop_if_unwanted(ticket.job)

    def is_wanted(self, job_id: str) -> bool:
        return job_id in self._wanted()

    def ahead_of(self, job_id: str) -> int:
        lane = self.jobs[job_id].lane
        queued = [each for each, job in self.jobs.items() if job.state == "queued" and job.lane == lane]
        return queued.index(job_id) if job_id in queued else 0

    def claim(self, lane: Lane, worker: str) -> tuple[str, Job] | None:
        """Start the next job: from the address with the fewest running, and then the oldest."""
        running = Counter(job.address for job in self.jobs.values() if job.state == "running")
        candidates = [
            (job_id, job)
            for job_id, job in self.jobs.items()
            if job.state == "queued"
            and job.announced  # so its request is in the store
            and (job.lane == lane or (lane == "heavy" and self.now - job.since > _HELP_AFTER))
        ]
        if not candidates:
            return None
        job_id, job = min(candidates, key=lambda pair: (pair[1].lane != lane, running[pair[1].address]))
        job.state, job.worker, job.attempts = "running", worker, job.attempts + 1
        job.since = self.last_worked = self.now
        return job_id, job

    def beat(self, job_id: str, worker: str, fraction: float, previews: int = 0) -> bool:
        """Note that the worker is alive. Returns whether it should go on."""
        job = self._held(job_id, worker)
        if job is None:
            return False
        job.fraction, job.previews = fraction, previews
        job.since = self.last_worked = self.now
        return self.is_wanted(job_id)

    def end(
        self, job_id: str, worker: str, state: Literal["done", "failed", "cancelled"], reason: Reason | None
    ) -> None:
        if job := self._held(job_id, worker):
            job.state, job.reason, job.since = state, reason, self.now
            if state == "cancelled" and all(ticket.job != job_id for ticket in self.tickets.values()):
                del self.jobs[job_id]

    def forget(self, job_id: str) -> None:
        self.jobs.pop(job_id, None)
        self.tickets = {name: ticket for name, ticket in self.tickets.items() if ticket.job != job_id}

    def lose(self, job_id: str, worker: str, *, blameless: bool = False) -> None:
        """The job's process died. Try again, unless the job itself seems to be the cause."""
        if job := self._held(job_id, worker):
            job.attempts -= blameless
            job.since, job.fraction, job.announced = self.now, 0.0, 0.0
            job.state, job.reason = ("queued", None) if job.attempts < _ATTEMPTS else ("failed", "crashed")

    def _renew(self, ticket: Ticket) -> None:
        if self.now - ticket.seen > self.settings.patience / 8:  # most polls then write nothing
            ticket.seen = self.now

    def _held(self, job_id: str, worker: str) -> Job | None:
        job = self.jobs.get(job_id)
        return job if job and job.state == "running" and job.worker == worker else None

    def _wanted(self) -> set[str]:
        return {ticket.job for ticket in self.tickets.values() if not ticket.stopped}

    def _drop_if_unwanted(self, job_id: str) -> None:
        if (job := self.jobs.get(job_id)) and job.state == "queued" and not self.is_wanted(job_id):
            del self.jobs[job_id]

    def _refusal(self, client: str, address: str) -> Reason | None:
        active = {job_id: job for job_id, job in self.jobs.items() if job.active}
        own = {each.job for each in self.tickets.values() if each.client == client and not each.stopped}
        if len(own & active.keys()) >= self.settings.client_limit:
            return "client-limit"
        from_address = sum(job.address == address for job in active.values())
        if len(active) >= self.settings.queue_limit or from_address >= self.settings.address_limit:
            return "queue-full"
        return None
