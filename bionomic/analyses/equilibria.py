"""Every equilibrium, with its stability."""

import math
from dataclasses import dataclass
from typing import Any

from bionomic.inputs import SECONDS, Values, allowance, settings
from bionomic.isolation import own_engine
from bionomic.models import ModelSource
from bionomic.results import Listing, Result, by_state, without_none
from bionomic.wording.completeness import completeness_text, totals_text
from bionomic.wording.tables import cell_text, table
from engine.dynamics.results import Completeness, EquilibriumKind
from engine.model import Model
from engine.model.schema import Total


@dataclass(frozen=True)
class Equilibrium(Result):
    """In a seasonal model it is a yearly cycle, and `state` is where each period begins."""

    state: dict[str, float]
    name: str  # from the model file, or empty
    absent: tuple[str, ...]  # states that are exactly zero and cannot be less
    feasible: bool
    kind: EquilibriumKind
    stable: bool | None  # None where the eigenvalues cannot decide, or there are none
    eigenvalues: tuple[complex, ...] | None  # multipliers for a map; the least stable first
    recovery_time: float | None  # for a small disturbance to shrink by a factor e
    isolated: bool  # False for one sample of a whole curve of equilibria
    min: dict[str, float] | None = None  # within the year, for a feasible yearly cycle
    max: dict[str, float] | None = None

    def to_dict(self) -> dict[str, Any]:
        return without_none(super().to_dict(), "min", "max")


def _size(point: Equilibrium, name: str) -> float | str:
    if not (point.min and point.max) or math.isclose(point.min[name], point.max[name], rel_tol=1e-8):
        return point.state[name]
    return f"{cell_text(point.state[name])} ({point.min[name]:.5g} to {point.max[name]:.5g})"


@dataclass(frozen=True, repr=False)
class Equilibria(Listing[Equilibrium]):
    parameters: dict[str, float]
    equilibria: tuple[Equilibrium, ...]
    complete: bool  # the equations were solved for all their roots, and not only searched
    completeness: Completeness
    partial: bool  # the search is known to have fallen short
    totals: tuple[Total, ...]  # conserved, and held at their values at the model's start
    _model: Model

    def _items(self) -> tuple[Equilibrium, ...]:
        return self.equilibria

    def __repr__(self) -> str:
        notes = [*totals_text(self.totals), completeness_text(self.completeness)]
        if self._model.period:
            notes.insert(
                0, "Each row is a yearly cycle: its state as the year begins, and its range within the year."
            )
        if not self:
            return "\n".join(notes if self.partial else ["No equilibrium was found.", *notes])
        return "\n".join([self._table(), "", *notes])

    def _table(self) -> str:
        spectrum = "multipliers" if self._model.iterated else "eigenvalues"
        return table(
            ["name", *self._model.state_names, "feasible", "stable", "type", spectrum],
            [
                [
                    each.name or None,
                    *(_size(each, name) for name in each.state),
                    each.feasible,
                    "undecided" if each.stable is None else each.stable,
                    each.kind if each.isolated else "one of a continuum",
                    each.eigenvalues and ", ".join(cell_text(value, 4) for value in each.eigenvalues),
                ]
                for each in self
            ],
        )


@own_engine()
def equilibria(
    model: ModelSource,
    parameters: Values | None = None,
    *,
    preset: str | None = None,
    budget: float = SECONDS,
) -> Equilibria:
    """Every equilibrium found, feasible or not. Parameters left out come from `preset`, or the model."""
    model, values, _ = settings(model, parameters, preset)
    from engine.dynamics.equilibria import all_equilibria

    found = all_equilibria(model, values, budget=allowance(budget))
    return Equilibria._of(
        found,
        parameters=values,
        equilibria=tuple(
            Equilibrium._of(
                each,
                state=by_state(model, each.state),
                min=by_state(model, each.minimum) if each.year else None,
                max=by_state(model, each.maximum) if each.year else None,
            )
            for each in found.equilibria
        ),
        complete=found.completeness == "complete",
        partial=found.partial or found.completeness == "incomplete",
        _model=model,
    )
