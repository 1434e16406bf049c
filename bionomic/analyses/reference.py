"""MSY, MEY, open access and the discounted optimum."""

from dataclasses import dataclass

from bionomic.inputs import Values, number, settings
from bionomic.isolation import own_engine
from bionomic.models import ModelSource
from bionomic.results import Result
from bionomic.wording.tables import cell_text, table
from engine.model import Model

DISCOUNT = 0.05
_NAMES = {"msy": "MSY", "mey": "MEY", "open_access": "open access", "optimal": "optimal"}
_ABSENCES = {
    "no-catch": "the model declares no catch",
    "no-profit": "the model declares no profit",
    "no-surplus": "the stock does not persist even unfished",
    "no-steady-state": "no steady state was found with the fishing held constant",
    "no-peak": "the value has no highest point",
    "no-balance": "fishing pays at every stock that can be held, so there is no steady state",
    "mining": "at this discount rate it pays to run the stock down",
    "seasonal": "it is found only for equations that do not change with the seasons",
}


@dataclass(frozen=True)
class ReferencePoint(Result):
    """A steady state. Profit is counted before any tax. Stability is None where it is on the edge."""

    stock: float
    effort: float | None
    catch: float
    profit: float | None
    state: dict[str, float]
    stable: bool | None  # with the fishing held constant; for open access, with the fleet free
    fished: bool
    tax: float | None  # the landing tax at which open access has this steady state
    stable_with_tax: bool | None
    harvests: tuple[float, ...]  # from each stage


@dataclass(frozen=True, repr=False)
class References(Result):
    """A point that does not exist is None, and `absent` has the reason."""

    msy: ReferencePoint | None
    mey: ReferencePoint | None
    open_access: ReferencePoint | None
    optimal: ReferencePoint | None
    absent: dict[str, str]
    discount: float
    unfished: float | None  # the stock without fishing
    _model: Model

    def __repr__(self) -> str:
        roles = self._model.fishery
        assert roles
        others = [name for name in self._model.state_names if name not in (roles.stock, roles.effort)]
        headings = ["point", "stock", "effort", "catch", "profit", *others, *roles.harvests]
        rows = [
            [
                *(label, point.stock, point.effort, point.catch, point.profit),
                *(point.state[other] for other in others),
                *(*point.harvests, point.stable, point.tax),
            ]
            for name, label in _NAMES.items()
            if (point := getattr(self, name))
        ]
        lines = [table([*headings, "stable", "landing tax"], rows)] if rows else []
        if self._model.period:
            lines.append("\nThese are means over a yearly cycle. MSY and MEY hold one effort all year round.")
        if self.optimal:
            lines.append(f"\nThe optimum is for a discount rate of {cell_text(self.discount)}.")
        absent = _NAMES | {"optimal": "discounted optimum"}
        lines += [f"No {absent[name]}: {_ABSENCES[reason]}." for name, reason in self.absent.items()]
        return "\n".join(lines)


@own_engine()
def reference(
    model: ModelSource,
    parameters: Values | None = None,
    *,
    preset: str | None = None,
    discount: float = DISCOUNT,
) -> References:
    """The reference points of a model with fishery roles. `discount` is a rate per unit of time."""
    model, values, _ = settings(model, parameters, preset)
    from engine.fishery.reference import reference_points

    found = reference_points(model, values, discount=number(discount, "discount"))
    points = {name: ReferencePoint._of(point) for name, point in found.points.items()}
    return References._of(found, _model=model, **{name: points.get(name) for name in _NAMES})
