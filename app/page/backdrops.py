"""The latest figures of finished jobs, so that moving a marker over one does not build it again."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from app.figures.style import Figure
from app.page.panel import model_key
from app.page.view import View


@dataclass
class _Slot:
    results: Sequence[object] = ()  # held, so that no other object takes their ids
    figures: list[Figure] = field(default_factory=list)


@lru_cache(maxsize=12)
def _slot(key: Hashable) -> _Slot:
    return _Slot()


def backdrop(view: View, results: Sequence[object], choices: object, build: Callable[[], Figure]) -> Figure:
    """`build` may depend on those results and choices, the model's names, the language and the style."""
    scenario = view.scenario
    wording = model_key(view), scenario.sections.manage.given, view.display.language, view.style
    slot = _slot((tuple(map(id, results)), repr((choices, wording))))
    if not slot.figures:
        slot.results = results
        slot.figures.append(build())
    return slot.figures[0]
