"""The latest figures of finished jobs, so that moving a marker over one does not build it again."""

from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import Any, TypeVar, cast

from app.page.panel import model_key
from app.page.view import View

Drawn = TypeVar("Drawn")


@lru_cache(maxsize=12)
def _slot(key: Hashable) -> dict[str, Any]:
    return {}


def backdrop(view: View, results: Sequence[object], choices: object, build: Callable[[], Drawn]) -> Drawn:
    """`build` may depend on those results and choices, the model's names, the language and the style."""
    scenario = view.scenario
    wording = model_key(view), scenario.sections.manage.given, view.display.language, view.style
    slot = _slot((tuple(map(id, results)), repr((choices, wording))))
    if "drawn" not in slot:
        slot["results"] = results  # held, so that no other object takes their ids
        slot["drawn"] = build()
    return cast(Drawn, slot["drawn"])
