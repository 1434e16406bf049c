"""A scenario as checked, immutable data. `reading` makes them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from engine.fishery.policy import Policy, policy_to_table
from engine.fishery.risk import JointDraws
from engine.model.schema import Axis, Model
from engine.scenario.reading import FORMAT, Setup
from engine.scenario.settings import Settings

TAB_IDS = ("explore", "tipping", "map", "manage", "data", "model", "learn")
PINNED_KEYS = ("model", "text", "preset", "parameters", "starts", "threshold", "policy", "fit")

Option = bool | float | str


@dataclass(frozen=True)
class Effective:
    """The model and parameter values that the solvers are given: the scenario's own, under its policy."""

    model: Model
    parameters: Mapping[str, float]
    # For each parameter that the policy adds, the path in the scenario that sets it.
    paths: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Pin:
    name: str
    scenario: "Scenario"
    as_saved: bool = False  # compared in its own world, and not in that of the scenario on the screen

    def to_json(self) -> dict[str, Any]:
        """What decides its future. How it is shown, and for how many years, is common to all pins."""
        data = self.scenario.to_json()
        data["starts"] = data["starts"][:1]
        pinned = {key: data[key] for key in PINNED_KEYS if data.get(key)}
        return {"name": self.name, "scenario": pinned} | ({"as_saved": True} if self.as_saved else {})


@dataclass(frozen=True)
class OpenStep:
    """Where a student is in a lesson."""

    id: str  # the lesson's
    step: int
    answer: float | None = None  # the prediction: a number, or the index of a choice
    checked: bool = False

    def to_json(self) -> dict[str, Any]:
        return {"id": self.id, "step": self.step} if self.answer is None else asdict(self)


@dataclass(frozen=True)
class Sections:
    """The parts of a scenario that single tabs add. In a link or a file, each is a key of its own name."""

    fit: JointDraws | None
    policy: Policy
    manage: Settings
    pins: tuple[Pin, ...]
    lesson: OpenStep | None

    def to_json(self) -> dict[str, Any]:
        """Without those that are empty."""
        fit = self.fit
        data = {
            "fit": fit and {"names": list(fit.names), "factors": list(map(list, fit.factors))},
            "policy": policy_to_table(self.policy),
            "manage": self.manage.given,
            "pins": [pin.to_json() for pin in self.pins],
            "lesson": self.lesson and self.lesson.to_json(),
        }
        return {key: value for key, value in data.items() if value}


@dataclass(frozen=True)
class Scenario(Setup):
    horizon: float
    tab: str
    axes: Mapping[str, Axis]  # "tipping", and the map's "x" and "y", as far as the model has parameters
    options: Mapping[str, Option]  # how things are shown; each view checks its own
    sections: Sections
    effective: Effective

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "model": self.source,
            "text": self.text,
            "preset": self.preset.name if self.preset else "",
            "parameters": dict(self.parameters),
            "starts": [dict(start) for start in self.starts],
            "horizon": self.horizon,
            "threshold": self.threshold,
            "tab": self.tab,
            "axes": {key: asdict(axis) for key, axis in self.axes.items()},
            "options": dict(self.options),
            **self.sections.to_json(),
        }

    def path_of(self, parameter: str) -> str:
        """Where a parameter of the effective model is set."""
        return self.effective.paths.get(parameter, f"parameters.{parameter}")
