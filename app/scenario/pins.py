"""The scenario's `pins`: other scenarios, kept by name for comparison."""

from collections.abc import Callable
from typing import Any

import orjson

from app.scenario.schema import PINNED_KEYS, Pin, Scenario
from engine.errors import InputError
from engine.fishery.policy import checked_table
from engine.scenario.reading import expect
from engine.scenario.settings import check_text

MOST_PINS = 6
NAME_LENGTH = 60

# Reads a pinned scenario from its JSON. It is handed in, since a scenario's reader also reads its pins.
PinnedReader = Callable[[bytes], Scenario]


def check_name(name: Any) -> str:
    if not (name := check_text(name, NAME_LENGTH)):
        raise InputError(
            "A scenario's name must be plain text of 1 to {limit} characters.", limit=NAME_LENGTH
        )
    return name


def read_pins(entries: object, read_pinned: PinnedReader) -> tuple[Pin, ...]:
    if not isinstance(entries, list):
        raise InputError("{key} must be a list in square brackets.", key="pins")
    if len(entries) > MOST_PINS:
        raise InputError("At most {limit} scenarios can be pinned. Remove one first.", limit=MOST_PINS)
    pins: list[Pin] = []
    for entry in entries:
        name = check_name(checked_table(entry, "pins", ("name", "scenario", "as_saved")).get("name"))
        if name in (pin.name for pin in pins):
            raise InputError("A scenario called “{name}” is pinned already. Choose another name.", name=name)
        try:
            text = orjson.dumps(checked_table(entry.get("scenario"), "pins.scenario", PINNED_KEYS))
        except TypeError:
            raise InputError("The scenario is damaged at “{key}”.", key="pins") from None
        pins.append(Pin(name, read_pinned(text), expect(entry.get("as_saved", False), bool, "pins")))
    return tuple(pins)
