"""The cycles at one parameter point."""

from dataclasses import dataclass, field
from typing import Any

from bionomic.inputs import SECONDS, Values, allowance, settings
from bionomic.isolation import own_engine
from bionomic.models import ModelSource
from bionomic.results import Listing, Result, by_state, without_none
from bionomic.wording.seasons import repetition
from bionomic.wording.stops import partial_lines
from bionomic.wording.tables import table
from engine.arrays import Floats
from engine.dynamics import results
from engine.model import Model


@dataclass(frozen=True)
class Cycle(Result):
    period: float
    stable: bool | None
    multipliers: tuple[complex, ...]  # the largest first; a flow's include the trivial 1
    largest_nontrivial_multiplier: float  # its modulus
    min: dict[str, float]
    max: dict[str, float]
    log10_min: dict[str, float]
    period_error: float  # estimated, and relative
    _orbit: results.Cycle = field(repr=False, compare=False)
    years: int | None = None  # in a seasonal model, how many of its periods the cycle takes

    def to_dict(self) -> dict[str, Any]:
        return without_none(super().to_dict(), "years")

    @property
    def times(self) -> Floats:
        """Through one period."""
        return (self._orbit.years or self._orbit).times

    @property
    def states(self) -> dict[str, Floats]:
        """Each state at `times`. The orbit is left out of `to_dict`, since a branch has hundreds of them."""
        return dict(zip(self.min, self._orbit.path.T, strict=True))


def named_cycle(model: Model, cycle: results.Cycle) -> Cycle:
    trivial = () if model.iterated else (1 + 0j,)
    return Cycle._of(
        cycle,
        period=cycle.duration,
        years=round(cycle.period) if cycle.years else None,
        multipliers=tuple(sorted(map(complex, (*trivial, *cycle.multipliers)), key=abs, reverse=True)),
        largest_nontrivial_multiplier=float(abs(cycle.multipliers[0])),
        min=by_state(model, cycle.minimum),
        max=by_state(model, cycle.maximum),
        log10_min=by_state(model, cycle.log10_min),
        period_error=float(cycle.error),
        _orbit=cycle,
    )


@dataclass(frozen=True, repr=False)
class Cycles(Listing[Cycle]):
    parameters: dict[str, float]
    cycles: tuple[Cycle, ...]
    partial: bool
    partial_reasons: tuple[str, ...]

    def _items(self) -> tuple[Cycle, ...]:
        return self.cycles

    def __repr__(self) -> str:
        rows = [
            [
                f"{cycle.period:.7g} ({repetition(cycle.years)})" if cycle.years else cycle.period,
                "undecided" if cycle.stable is None else cycle.stable,
                cycle.largest_nontrivial_multiplier,
                *(f"{low:.5g} to {cycle.max[name]:.5g}" for name, low in cycle.min.items()),
            ]
            for cycle in self
        ]
        text = table(["period", "stable", "largest multiplier", *self[0].min], rows) if rows else ""
        none = "The search left open whether there is a cycle." if self.partial else "No cycle was found."
        return "\n".join([text or none, *partial_lines(self.partial_reasons)])


@own_engine()
def cycles(
    model: ModelSource,
    parameters: Values | None = None,
    *,
    preset: str | None = None,
    budget: float = SECONDS,
) -> Cycles:
    """The cycles, stable or not. After `budget` seconds the search stops, with `partial` set."""
    model, values, _ = settings(model, parameters, preset)
    from engine.continuation.cycle_search import find_cycles

    found = find_cycles(model, values, budget=allowance(budget))
    return Cycles._of(
        found, parameters=values, cycles=tuple(named_cycle(model, each) for each in found.cycles)
    )
