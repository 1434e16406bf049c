"""The guided lessons. Each is a file in this folder, and `schema.py` says what it may hold."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from app.lessons.schema import FORMAT, Choice, Estimate, Lesson, Step
from engine.errors import InputError
from engine.experiments import Probe

LESSONS = (
    "open-access",
    "bifurcations",
    "competition",
    "boom-and-bust",
    "schooling",
    "stages",
    "slow-spiral",
    "choosing-a-policy",
)


@cache
def lesson_named(id: str) -> Lesson:
    if id not in LESSONS:
        raise InputError(
            "There is no lesson {name}. The lessons are: {known}.", name=id[:80], known=", ".join(LESSONS)
        )
    table = tomllib.loads(files(__name__).joinpath(f"{id}.toml").read_text(encoding="utf-8"))
    if table.pop("format") != FORMAT:
        raise ValueError(f"The lesson {id} is not in format {FORMAT}")
    read: dict[str, Any] = {"aims": tuple(table["aims"]), "steps": tuple(map(_step, table["steps"]))}
    return Lesson(id=id, **table | read)


def _step(table: dict[str, Any]) -> Step:
    read: dict[str, Any] = {key: tuple(table.get(key, ())) for key in ("controls", "claims")}
    for key in ("before", "after"):
        read[key] = {name: Probe(**probe) for name, probe in table.get(key, {}).items()}
    read["choices"] = tuple(Choice(**choice) for choice in table.get("choices", ()))
    read["estimate"] = Estimate(**table["estimate"]) if "estimate" in table else None
    return Step(**table | read)
