"""Long work as one page sees it: started, polled, cancelled, retried, and always accounted for."""

import time
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, TypeVar

from app.language import _, error_text
from app.page.reply import JobReport
from app.page.request import Awaited
from app.serving import client_address, crowding, runtime
from app.serving.solvers import remainder
from app.wording.jobs import failure_text
from engine.budget import Budget
from engine.model.compiled import prepare, prepare_each
from engine.runtime import JobStatus
from engine.runtime.call import Call, is_unfinished

Result = TypeVar("Result")

SOLVERS = "solvers"  # the name under which their compilation is reported
_POLL_MS = 250
_BUSY_POLL_MS = 1500
_COMPILING_POLL_MS = 1000
_PAUSE_MS = 400  # how long the controls must rest before optional work starts
_WAIT_SECONDS = 0.15
_OPTIONS = ("label", "seconds", "later", "ignoring", "wait", "private")
_WITHOUT_KERNELS = (prepare, prepare_each)


class Jobs:
    """`moving` has the paths whose sliders this request moves, and `watched` the jobs that the page shows."""

    def __init__(
        self,
        client: str = "",
        *,
        moving: Collection[str] = (),
        cancel: Collection[str] = (),
        retry: Collection[str] = (),
        watched: Collection[str] = (),
    ) -> None:
        self._client, self._moving, self._retry = client, set(moving or ()), retry
        self._watched, self._submitted = set(watched), set[str]()
        self._first_submitted: float | None = None
        self.reports: dict[str, JobReport] = {}
        self.poll_ms: int | None = None
        self._under_way: dict[str, Awaited] = {}
        self._must_redraw = False
        for name in cancel:
            runtime().cancel(client, name)

    def run(
        self,
        name: str,
        function: Callable[..., Result],
        /,
        *args: Any,
        label: str = "",
        seconds: float = 10,
        later: bool = False,
        ignoring: Collection[str] = (),
        wait: float = _WAIT_SECONDS,
        private: bool = False,
        **kwargs: Any,
    ) -> Result | None:
        """The result, a rough preview of it, or None as yet. The page asks again until the job has ended.

        name: what `job_status` and `plot` know the job by. A new job replaces the old one of its name.
        label: what is being done, for the progress bar.
        later: do not start while a control is being moved, and do not wait for it.
        ignoring: paths that the job does not depend on, so that moving them does not put it off.
        wait: how long the request's jobs together may hold it up, in the hope that this one ends.
        private: as in `Runtime.submit`. The result is handed over once, so keep it with `View.keep`.
        """
        if later and not self.at_rest(ignoring):
            self.reports[name] = {"state": "running", "text": label, "fraction": 0, "deferred": True}
            return None
        self._submitted.add(name)
        if remainder.is_awaited and function not in _WITHOUT_KERNELS:
            self.wait_for_solvers(name)
            return None
        self._first_submitted = self._first_submitted or time.monotonic()
        submit = partial(
            runtime().submit,
            function,
            *args,
            client=self._client,
            purpose=name,
            address=client_address(),
            seconds=seconds,
            wait=0 if later else max(0.0, self._first_submitted + wait - time.monotonic()),
            private=private,
            **kwargs,
        )
        status: JobStatus[Result] = submit(retry=name in self._retry)
        if status.state == "cancelled" and name not in self._watched:
            status = submit(retry=True)  # it was dropped while out of sight, and not by the user
        self._note(name, status, label or _("Calculating"))
        return status.preview if status.result is None else status.result

    def wait_for_solvers(self, *names: str) -> None:
        """These jobs wait for a first start's compilation, whose progress is shown once, above the tab."""
        for name in (*names, SOLVERS):
            self.reports[name] = {
                "state": "running",
                "text": _("Compiling the solvers (first start only)"),
                "fraction": min(round(remainder.done, 2), 0.99),
                "deferred": True,
                "compiling": True,
            }
        self._redraw_in(_COMPILING_POLL_MS)

    @property
    def awaited(self) -> dict[str, Awaited] | None:
        """For the page to send back with its poll, if only news of these jobs could change what it shows."""
        return None if self._must_redraw else self._under_way or None

    def are_unchanged(self, awaited: Mapping[str, Awaited]) -> bool:
        """Whether all these jobs are under way with no new preview. If so, their progress is reported."""
        statuses = runtime().glance(self._client, awaited)
        if not statuses or any(status.previews != awaited[name][1] for name, status in statuses.items()):
            return False
        for name, status in statuses.items():
            self._note(name, status, awaited[name][0])
        return True

    def drop_unwanted(self) -> None:
        """Stop what the page has moved on from, as after a change of tab."""
        for name in self._watched - self._submitted:
            runtime().cancel(self._client, name)

    def at_rest(self, ignoring: Collection[str] = ()) -> bool:
        """Whether no slider is being moved. If one is, the page asks again once it has stopped."""
        if moving := self._moving.difference(ignoring):
            self._redraw_in(_PAUSE_MS)
        return not moving

    def is_hurried(self) -> bool:
        """Whether a slider is being moved on a crowded server, where only the plots keep up with it."""
        return crowding.is_crowded and not self.at_rest()

    def pending(self, name: str) -> bool:
        return name in self.reports and self.reports[name]["state"] in ("running", "busy")

    def _note(self, name: str, status: JobStatus[Any], label: str) -> None:
        if report := _report(status, label):
            self.reports[name] = report
        if status.pending:
            self._under_way[name] = label, status.previews
            self._poll_in(_POLL_MS)
        elif status.state == "busy":
            self._redraw_in(_BUSY_POLL_MS)

    def _redraw_in(self, milliseconds: int) -> None:
        self._must_redraw = True
        self._poll_in(milliseconds)

    def _poll_in(self, milliseconds: int) -> None:
        milliseconds = crowding.slowed(milliseconds)
        self.poll_ms = min(self.poll_ms or milliseconds, milliseconds)


class DirectJobs(Jobs):
    """For a command, which has no page to keep waiting: each job is run at once, in this process."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self._seconds = seconds

    def run(self, name: str, function: Callable[..., Result], /, *args: Any, **options: Any) -> Result:
        own = {key: value for key, value in options.items() if key not in _OPTIONS}
        result: Result = Call.bind(function, args, own).run(Budget(self._seconds))
        return result


def _report(status: JobStatus[Any], label: str) -> JobReport | None:
    match status.state:
        case "queued" if status.ahead:
            text = _("Waiting for a turn, with {count} ahead", count=status.ahead)
            return {"state": "running", "text": text, "fraction": 0}
        case "queued" | "running":
            return {"state": "running", "text": label, "fraction": round(status.fraction, 2)}
        case "busy":
            return {"state": "busy", "text": _("The server is busy. Trying again shortly.")}
        case "cancelled" if status.result is None:
            return {"state": "cancelled", "text": _("Cancelled.")}
        case "cancelled":
            return {"state": "partial", "text": _("Cancelled. The result is partial.")}
        case "failed" if status.error:
            return {"state": "refused", "text": error_text(status.error)}
        case "failed":
            return {"state": "failed", "text": failure_text(status.reason)}
    if is_unfinished(status.result):
        return {"state": "partial", "text": _("{task}: unfinished, so the result is partial.", task=label)}
    if getattr(status.result, "partial", False):
        return {"state": "incomplete", "text": _("{task}: something may be missing.", task=label)}
    return None
