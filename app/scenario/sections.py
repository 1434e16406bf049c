"""Reads the sections of a scenario, and says which of them outlast a change of preset or of model."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from app.scenario.lesson import read_open_step
from app.scenario.management import read_policy, read_settings
from app.scenario.pins import PinnedReader, read_pins
from app.scenario.schema import Scenario, Sections
from engine.model import Model
from engine.scenario.draws import read_fit

SECTION_KEYS = tuple(field.name for field in fields(Sections))
_OUTLAST_A_MODEL = ("pins", "lesson")
_OUTLAST_A_PRESET = ("policy", "manage", *_OUTLAST_A_MODEL)


def read_sections(data: Mapping[str, object], model: Model, read_pinned: PinnedReader) -> Sections:
    """Runs at every request, so it must be quick and do no symbolic work."""
    given = {key: data[key] for key in SECTION_KEYS if data.get(key) is not None}
    return Sections(
        fit=read_fit(given["fit"], model) if "fit" in given else None,
        policy=read_policy(given.get("policy", {}), model),
        manage=read_settings(given.get("manage", {}), model),
        pins=read_pins(given.get("pins", []), read_pinned),
        lesson=read_open_step(given["lesson"]) if "lesson" in given else None,
    )


def outlasting(old: Scenario, model: Model) -> dict[str, Any]:
    """The sections that `old` hands on to a preset of `model`, as JSON."""
    keys = _OUTLAST_A_PRESET if old.model == model else _OUTLAST_A_MODEL
    return {key: value for key, value in old.sections.to_json().items() if key in keys}
