"""The scenario's `lesson`: which step is open, the student's prediction, and whether it has been checked."""

from app.lessons import lesson_named
from app.scenario.schema import OpenStep
from engine.errors import InputError
from engine.model.inputs import check_finite


def read_open_step(value: object) -> OpenStep:
    damaged = InputError("The scenario is damaged at “{key}”.", key="lesson")
    if not isinstance(value, dict) or not isinstance(value.get("id"), str):
        raise damaged
    id, step, answer = value["id"], value.get("step", 1), value.get("answer")
    choices = lesson_named(id).step(step).choices
    if answer is None:
        return OpenStep(id, step)
    fits = type(answer) is int and 0 <= answer < len(choices) if choices else type(answer) in (int, float)
    if not fits:
        raise damaged
    check_finite(answer, "lesson")
    return OpenStep(id, step, answer, checked=value.get("checked") is True)
