"""A step's scene and experiment, what the engine measures on them, and which answer that makes right."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from app.language import model_text, number
from app.lessons import lesson_named
from app.lessons.schema import Step
from app.scenario import Scenario, edited, from_preset
from app.tabs.manage.desk import case_of
from engine.experiments import Experiment, Probe, Readings
from engine.model.evaluation import evaluate, holds

SECONDS = 15  # for one measurement; this keeps it among the quick jobs
TERM = re.compile(r"\[([^\]]+)\]\(([\w-]+)\)")
_GAP = re.compile(r"\{(\w+)(?::(\d))?\}")
# Spaces within a formula or a number, or before a unit.
_UNBROKEN = re.compile(r" (?=[=−×] )|(?<=[=−×]) |(?<=\d) (?=t\b|[%€]|\d{3}\b)")

# Given "before" or "after" and what to measure; returns None while there is no result.
Measurer = Callable[[str, Experiment, Mapping[str, Probe]], Readings | None]


def scene_of(id: str, place: int, *, keeping: Scenario | None = None) -> Scenario:
    """The dashboard as step number `place` sets it up."""
    step = lesson_named(id).step(place)
    opened = from_preset(step.model, step.preset, keeping=keeping)
    cleared = dict.fromkeys(("policy", "manage"))
    return edited(opened, {**cleared, "tab": "explore", **step.scene, "lesson": {"id": id, "step": place}})


def _experiment(scenario: Scenario) -> Experiment:
    solved, fishery = scenario.effective, case_of(scenario) if scenario.tab == "manage" else None
    return Experiment(
        solved.model,
        solved.parameters,
        scenario.starts,
        scenario.horizon,
        scenario.axes["tipping"],
        fishery,
        scenario.sections.manage,
    )


@dataclass(frozen=True)
class Results:
    """What is known of a step so far."""

    step: Step
    scene: Scenario
    changed: Scenario | None  # None while its formulas wait for facts
    inputs: Mapping[str, float]
    facts: Mapping[str, float]

    @property
    def complete(self) -> bool:
        return self.changed is not None and len(self.facts) == len(self.step.before) + len(self.step.after)

    def holds(self, condition: str) -> bool:
        return bool(holds(self.scene.model, condition, {**self.inputs, **self.facts}))

    @property
    def answer(self) -> float | None:
        """The right choice's index, or the right number. None unless the engine bears the whole step out."""
        step = self.step
        if not self.complete or not all(map(self.holds, step.claims)):
            return None
        if step.estimate:
            return value if math.isfinite(value := self.facts[step.estimate.fact]) else None
        right = [index for index, choice in enumerate(step.choices) if self.holds(choice.when)]
        return right[0] if len(right) == 1 else None

    def is_right(self, given: float) -> bool:
        answer, slack = self.answer, self.step.estimate.tolerance if self.step.estimate else 0
        return answer is not None and abs(given - answer) <= slack * abs(answer)

    def answer_text(self, answer: float) -> str:
        if estimate := self.step.estimate:
            return f"{number(answer, 4)}\u00a0{model_text(estimate.unit)}".rstrip()
        return self.plain(self.step.choices[int(answer)].text)

    def filled(self, text: str) -> str:
        """Translated, with its numbers. Those that are still to come are left as dots."""

        def written(gap: re.Match[str]) -> str:
            if gap[1] in self.facts:
                value, digits = self.facts[gap[1]], int(gap[2] or 3)
                return number(float(f"{value:.{digits}g}") if gap[2] else value, digits)
            return number(self.inputs[gap[1]], 5) if gap[1] in self.inputs else "…"

        return _UNBROKEN.sub("\u00a0", _GAP.sub(written, model_text(text)))

    def plain(self, text: str) -> str:
        return TERM.sub(r"\1", self.filled(text))


def results_of(id: str, place: int, measurer: Measurer) -> Results:
    step, scene = lesson_named(id).step(place), scene_of(id, place)
    inputs, facts = dict(scene.effective.parameters), dict[str, float]()

    def take(when: str, scenario: Scenario, probes: Mapping[str, Probe]) -> None:
        readings = measurer(when, _experiment(scenario), probes) if probes else None
        facts.update(readings.values if readings and not readings.partial else {})

    take("before", scene, step.before)
    formulas = {path: value[1:] for path, value in step.change.items() if str(value).startswith("=")}
    if formulas and not (facts and all(map(math.isfinite, facts.values()))):
        return Results(step, scene, None, inputs, facts)
    worked = {
        path: float(f"{evaluate(scene.model, text, inputs | facts):.7g}") for path, text in formulas.items()
    }
    changed = edited(scene, {**step.change, **worked})
    inputs |= {f"new_{name}": value for name, value in changed.effective.parameters.items()}
    take("after", changed, step.after)
    return Results(step, scene, changed, inputs, facts)
