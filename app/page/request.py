"""What the browser sends to `/_view`, checked. `assets/js/exchange.js` writes it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from app.page.display import Display
from engine.scenario.reading import expect

_MOST_EDITS = 100
_MOST_JOB_ORDERS = 20
_NAME_LENGTH = 80


Awaited = tuple[str, int]  # a job under way: its label, and how many previews the page has seen


@dataclass(frozen=True, kw_only=True)
class Edit:
    """One thing that the user did: it calls `action`, or else sets `path`, with a value or a typed number."""

    path: str
    action: str
    value: object  # checked by the scenario or the action that takes it
    text: str | None  # a number as it was typed, in place of `value`
    percent: bool  # whether `text` is a percentage
    offset: int  # the calendar year that `text` is counted from
    name: str  # what a refusal calls `text`
    field: str  # where a refusal is shown; the empty name is the whole page
    moving: bool  # from a slider that is still held

    @classmethod
    def read(cls, data: object) -> "Edit":
        edit = expect(data, dict, "edit")
        return cls(
            path=expect(edit.get("path") or "", str, "path"),
            action=expect(edit.get("action") or "", str, "action"),
            value=edit.get("value"),
            text=expect(edit["text"], str, "text") if "text" in edit else None,
            percent=bool(edit.get("percent")),
            offset=expect(edit.get("offset") or 0, int, "offset"),
            name=str(edit.get("name", ""))[:_NAME_LENGTH],
            field=str(edit.get("field", "")),
            moving=bool(edit.get("moving")),
        )


@dataclass(frozen=True, kw_only=True)
class Request:
    client: str  # one page in one browser, which owns its jobs
    display: Display
    scenario: object  # read with the edits, so that a damaged one is explained on the page; None at first
    edits: tuple[Edit, ...]  # oldest first
    local: Mapping[str, Mapping[str, object]]  # by tab: what it keeps outside the scenario, for it to check
    have: Mapping[str, str]  # the mark of each part that the page shows
    wanted: Mapping[str, str]  # by plot: its data as "csv", or as a "table"
    cancel: tuple[str, ...]  # these three name jobs
    retry: tuple[str, ...]
    watched: tuple[str, ...]
    awaited: Mapping[str, Awaited]  # empty unless this is a poll

    @classmethod
    def read(cls, data: object) -> "Request":
        """Raises InputError only for what the page's own scripts would never send."""
        sent = expect(data, dict, "request")
        return cls(
            client=expect(sent.get("client", ""), str, "client"),
            display=Display.read(sent.get("display")),
            scenario=sent.get("scenario"),
            edits=tuple(map(Edit.read, expect(sent.get("edits", []), list, "edits")[:_MOST_EDITS])),
            local=_table(sent, "local", dict),
            have=_table(sent, "have", str),
            wanted=_table(sent, "wanted", str),
            cancel=_job_names(sent, "cancel"),
            retry=_job_names(sent, "retry"),
            watched=_job_names(sent, "watched"),
            awaited=_awaited(expect(sent.get("awaited") or {}, dict, "awaited")),
        )


def _table(sent: Mapping[str, object], key: str, kind: type) -> dict[str, Any]:
    return {name: expect(value, kind, key) for name, value in expect(sent.get(key, {}), dict, key).items()}


def _job_names(sent: Mapping[str, object], key: str) -> tuple[str, ...]:
    return tuple(expect(name, str, key) for name in expect(sent.get(key, []), list, key)[:_MOST_JOB_ORDERS])


def _awaited(jobs: Mapping[str, Any]) -> dict[str, Awaited]:
    """A poll that cannot be read is answered in full."""
    well_formed = all(type(job) is list and list(map(type, job)) == [str, int] for job in jobs.values())
    if not well_formed or len(jobs) > _MOST_JOB_ORDERS:
        return {}
    return {name: (job[0], job[1]) for name, job in jobs.items()}
