"""A scenario as the part of an address after `#`, which a browser sends to no server and no log."""

import base64
import zlib

import orjson

from app.scenario.reading import read_scenario
from app.scenario.schema import Scenario
from engine.errors import InputError
from engine.scenario.reading import FORMAT

UNPACKED_BYTES = 400_000  # room for the largest model file, and for every section


def to_link(scenario: Scenario) -> str:
    data = {key: value for key, value in scenario.to_json().items() if value not in ("", {})}
    text = orjson.dumps(data)
    if len(text) > UNPACKED_BYTES:
        raise _too_large()
    return f"v{FORMAT}.{base64.urlsafe_b64encode(zlib.compress(text, 9)).decode().rstrip('=')}"


def from_link(link: str) -> Scenario:
    """`link` may be a whole address."""
    damaged = InputError("This link is damaged or incomplete. Ask for it to be sent again.")
    version, _, packed = link.rpartition("#")[2].partition(".")
    if len(packed) > 2 * UNPACKED_BYTES:
        raise _too_large()
    if version != f"v{FORMAT}":
        newer = version[:1] == "v" and version[1:].isdecimal() and version[1] != "0"
        raise InputError("This scenario needs a newer version of Bionomic.") if newer else damaged
    unpacker = zlib.decompressobj()
    try:
        text = unpacker.decompress(base64.urlsafe_b64decode(f"{packed}=="), UNPACKED_BYTES + 1)
        data = orjson.loads(text) if unpacker.eof else None
    except (ValueError, zlib.error):
        raise damaged from None
    if len(text) > UNPACKED_BYTES:
        raise _too_large()
    if data is None:
        raise damaged
    return read_scenario(data)


def _too_large() -> InputError:
    return InputError("A scenario may be at most {limit} kB.", limit=UNPACKED_BYTES // 1000)
