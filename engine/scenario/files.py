"""A scenario file as a table whose keys are all known."""

from typing import Any

import orjson

from engine.encoding import decode_text
from engine.errors import InputError

KIND = "bionomic-scenarios"
FILE_BYTES = 1_600_000  # a link's worth, indented and perhaps saved again as UTF-16
KEYS = (
    *("kind", "version", "format", "model", "text", "preset", "parameters", "starts", "threshold"),
    *("fit", "policy", "manage", "pins", "lesson", "horizon", "tab", "axes", "options"),
    *("source", "slots", "effective"),  # ignored, but always accepted
)


def file_table(content: bytes) -> dict[str, Any]:
    if len(content) > FILE_BYTES:
        raise InputError("A scenario may be at most {limit} kB.", limit=FILE_BYTES // 1000)
    try:
        data = orjson.loads(decode_text(content)[0])
    except orjson.JSONDecodeError as error:
        raise InputError(
            "It is damaged at line {line}, or is not a scenario file.", line=error.lineno
        ) from None
    if not isinstance(data, dict) or data.get("kind") != KIND:
        raise InputError("It is not a Bionomic scenario file.")
    # A misspelt key would otherwise fall back on a default without a word.
    if unknown := data.keys() - set(KEYS):
        raise InputError("Unknown key {key}.", key=min(unknown)[:40])
    return data
