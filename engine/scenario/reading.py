"""A scenario's model, values and starts, from JSON that a stranger may have written."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from engine.catalog import built_in
from engine.dynamics.results import DEFAULT_THRESHOLD
from engine.errors import InputError
from engine.model import Model, inputs, read_model
from engine.model.schema import Preset

FORMAT = 1
MOST_STARTS = 8


@dataclass(frozen=True)
class Setup:
    source: str  # a catalogue id, or empty for the user's own model
    text: str  # the user's own model file
    model: Model
    preset: Preset | None
    parameters: Mapping[str, float]  # all of them, in the model's order
    starts: tuple[Mapping[str, float], ...]  # at least one, each with every state
    threshold: float  # the share of its capacity below which the stock has collapsed


def read_setup(data: Any) -> Setup:
    """What is left out comes from the preset, or else from the model."""
    version = expect(data, dict, "scenario").get("format")
    if type(version) is not int or version < 1:
        raise damaged("format")
    if version > FORMAT:
        raise InputError("This scenario needs a newer version of Bionomic.")
    source, text = expect(data.get("model", ""), str, "model"), expect(data.get("text", ""), str, "text")
    model = built_in(source) if source or not text else own_model(text)
    name = expect(data.get("preset", ""), str, "preset")
    preset = inputs.preset_named(model, name) if name else None
    given = _numbers(data.get("parameters", {}), "parameters")
    parameters = inputs.parameter_values(model, {**(preset.values if preset else {}), **given})
    return Setup(
        source=source,
        text="" if source else text,
        model=model,
        preset=preset,
        parameters=parameters,
        starts=read_starts(
            model, data.get("starts") or [dict(s) for s in (preset and preset.starts) or [{}]]
        ),
        threshold=_threshold(expect_number(data.get("threshold", DEFAULT_THRESHOLD), "threshold")),
    )


own_model = lru_cache(maxsize=32)(read_model)


def damaged(key: str) -> InputError:
    return InputError("The scenario is damaged at “{key}”.", key=key[:60])


def expect(value: Any, kind: type, key: str) -> Any:
    if type(value) is not kind:
        raise damaged(key)
    return value


def expect_number(value: Any, key: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise damaged(key)
    return inputs.check_finite(value, key[:60])


def _numbers(values: Any, key: str) -> dict[str, float]:
    return {name: expect_number(value, name) for name, value in expect(values, dict, key).items()}


def read_starts(model: Model, starts: Any) -> tuple[dict[str, float], ...]:
    if len(expect(starts, list, "starts")) > MOST_STARTS:
        raise InputError("There can be at most {limit} starts. Remove one first.", limit=MOST_STARTS)
    vectors = (inputs.start_vector(model, _numbers(start, "starts")).tolist() for start in starts)
    return tuple(dict(zip(model.state_names, vector, strict=True)) for vector in vectors)


def _threshold(share: float) -> float:
    if not 0 < share < 1:
        raise InputError("The collapse threshold must be above 0% and below 100%.", field="threshold")
    return share
