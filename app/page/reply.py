"""What `/_view` answers. `assets/js/exchange.js` reads it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NotRequired, TypedDict

import orjson

from app.page.request import Awaited

# Its mark alone if the browser has it already, or else its mark and its content.
Part = tuple[str] | tuple[str, object]


class JobReport(TypedDict):
    # Another run may complete a "partial" result, but not an "incomplete" one.
    state: Literal["running", "busy", "cancelled", "partial", "incomplete", "refused", "failed"]
    text: str
    fraction: NotRequired[float]
    deferred: NotRequired[bool]  # it starts once the sliders rest
    compiling: NotRequired[bool]  # or once the solvers are compiled, which cannot be cancelled


class Download(TypedDict):
    name: str
    type: str
    base64: str


@dataclass(frozen=True)
class Notice:
    """Why some of the page could not be drawn."""

    text: str
    retry: bool  # whether asking again may help


@dataclass(frozen=True, kw_only=True)
class Reply:
    scenario: Mapping[str, object]  # after the edits, as in its link
    link: str
    language: str
    parts: Mapping[str, Part]  # all that the page is to show
    problem: Notice | None
    jobs: Mapping[str, JobReport]
    poll: int | None  # milliseconds until the page should ask again
    awaited: Mapping[str, Awaited] | None  # to be sent back with that poll
    errors: Mapping[str, str]  # what is wrong with local values, by path
    rejected: Mapping[str, str]  # why edits were refused, by field
    kept: Mapping[str, Mapping[str, object]]  # new local values, by tab
    downloads: list[Download]


@dataclass(frozen=True)
class Progress:
    """The answer to a poll, when nothing but the jobs' progress has changed."""

    progress: Mapping[str, JobReport]
    poll: int | None


def encode(value: object) -> bytes:
    return orjson.dumps(value, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)


def _plain(value: Any) -> Any:
    """A Dash component, or an array that is not contiguous."""
    return value.tolist() if hasattr(value, "tolist") else value.to_plotly_json()
