"""A lesson as data. Its texts are English, and the catalogues translate them.

A text may hold `[words](key)` for a term of the glossary, and `{name}` for a number: a fact, a parameter of
the scene, or `new_` and a parameter after the change. `{name:4}` rounds a fact to four digits. Conditions
and formulas use the same names.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.errors import InputError
from engine.experiments import Probe

FORMAT = 1


@dataclass(frozen=True)
class Choice:
    text: str
    when: str  # the condition under which it is the right one


@dataclass(frozen=True)
class Estimate:
    """A question that is answered with a number."""

    fact: str
    unit: str = ""
    tolerance: float = 0.05  # relative


@dataclass(frozen=True, kw_only=True)
class Step:
    title: str
    minutes: int
    model: str
    preset: str | None = None
    scene: Mapping[str, Any] = field(default_factory=dict)  # values by their path in the scenario
    change: Mapping[str, Any]  # likewise, for the experiment; a text that begins with = is a formula
    controls: tuple[str, ...] = ()  # the paths that the student is handed
    before: Mapping[str, Probe] = field(default_factory=dict)  # facts, measured on the scene
    after: Mapping[str, Probe] = field(default_factory=dict)  # and after the change
    text: str
    question: str
    choices: tuple[Choice, ...] = ()
    estimate: Estimate | None = None
    task: str
    explanation: str
    claims: tuple[str, ...]  # conditions that the words take for granted
    teacher: str


@dataclass(frozen=True, kw_only=True)
class Lesson:
    id: str
    title: str
    summary: str
    aims: tuple[str, ...]
    opening: str
    opening_minutes: int
    closing: str
    closing_minutes: int
    steps: tuple[Step, ...]
    judged: bool = False  # whether the banner keeps the manager's verdict, or only describes the plots

    @property
    def minutes(self) -> int:
        return self.opening_minutes + sum(step.minutes for step in self.steps) + self.closing_minutes

    def step(self, place: object) -> Step:
        """Steps count from 1."""
        if type(place) is not int or not 1 <= place <= len(self.steps):
            raise InputError("This lesson has steps 1 to {count}.", count=len(self.steps))
        return self.steps[place - 1]
