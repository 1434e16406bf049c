"""Every equilibrium, with its stability."""

from dataclasses import dataclass

from bionomic.inputs import Values, settings
from bionomic.isolation import own_engine
from bionomic.models import ModelSource
from bionomic.results import Listing, Result, by_state
from bionomic.wording.tables import cell_text, table
from engine.dynamics.results import EquilibriumKind
from engine.model import Model


@dataclass(frozen=True)
class Equilibrium(Result):
    state: dict[str, float]
    name: str  # from the model file, or empty
    absent: tuple[str, ...]  # states that are exactly zero and cannot be less
    feasible: bool
    kind: EquilibriumKind
    stable: bool | None  # None where the eigenvalues cannot decide, or there are none
    eigenvalues: tuple[complex, ...] | None  # multipliers for a map; the least stable first
    recovery_time: float | None  # for a small disturbance to shrink by a factor e
    isolated: bool  # False for one sample of a whole curve of equilibria


@dataclass(frozen=True, repr=False)
class Equilibria(Listing[Equilibrium]):
    parameters: dict[str, float]
    equilibria: tuple[Equilibrium, ...]
    _model: Model

    def _items(self) -> tuple[Equilibrium, ...]:
        return self.equilibria

    def __repr__(self) -> str:
        if not self:
            return "No equilibrium was found."
        spectrum = "multipliers" if self._model.discrete else "eigenvalues"
        return table(
            ["name", *self._model.state_names, "feasible", "stable", "type", spectrum],
            [
                [
                    each.name or None,
                    *each.state.values(),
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
    model: ModelSource, parameters: Values | None = None, *, preset: str | None = None
) -> Equilibria:
    """Every equilibrium found, feasible or not. Parameters left out come from `preset`, or the model."""
    model, values, _ = settings(model, parameters, preset)
    from engine.dynamics.equilibria import find_equilibria

    found = (
        Equilibrium._of(each, state=by_state(model, each.state)) for each in find_equilibria(model, values)
    )
    return Equilibria(values, tuple(found), model)
