"""Reference points from the equations: MSY, MEY, open access and the discounted optimum."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from engine.fishery.policy.levers import DISCOUNT, LASTING_PRESSURES, Policy
from engine.fishery.roles import (
    catch_text,
    fleet_kind,
    roles_of,
    unfished_state,
    without_economics,
)
from engine.fishery.schedule import Case
from engine.fishery.stages import HarvestDomain, harvest_domain
from engine.fishery.transform import Managed, apply_policy
from engine.fishery.yields import seasonal
from engine.fishery.yields.finder import PointFinder
from engine.fishery.yields.results import Absence, ReferencePoint, YieldCurve
from engine.model.inputs import check_parameter
from engine.model.schema import Model

POINTS = ("msy", "mey", "open_access", "optimal")


@dataclass(frozen=True)
class References:
    """Each of POINTS is a key of either `points` or `absent`."""

    points: Mapping[str, ReferencePoint]
    absent: Mapping[str, Absence]
    discount: float
    unfished: float | None = None
    curve: YieldCurve | None = None
    domain: HarvestDomain | None = None  # for two stages


def reference_points(
    model: Model,
    parameters: Mapping[str, float],
    *,
    discount: float = DISCOUNT.value,
    policy: Policy | None = None,
) -> References:
    """`discount` is per unit of time. Of a policy, only the LASTING_PRESSURES count here."""
    discount = check_parameter(DISCOUNT, discount)
    if not catch_text(model):
        return References({}, dict.fromkeys(POINTS, "no-catch"), discount)
    pressures = (policy or Policy()).only(*LASTING_PRESSURES)
    if model.period:
        return _seasonal_points(apply_policy(model, parameters, pressures), discount)
    finder = PointFinder(model, parameters, pressures)
    mey = finder.best(finder.profit) if finder.profit else "no-profit"
    found = {
        "msy": finder.best(finder.catch),
        "mey": mey,
        "open_access": finder.open_access(),
        "optimal": finder.optimal(mey, discount),
    }
    points = {
        name: point if isinstance(point, ReferencePoint) else finder.describe(point)
        for name, point in found.items()
        if not isinstance(point, str)
    }
    staged, marks = finder.kind == "staged", [point.stock for point in points.values() if point.fished]
    return References(
        points=points,
        absent={name: point for name, point in found.items() if isinstance(point, str)},
        discount=discount,
        unfished=finder.unfished[finder.roles.stock] if finder.unfished else None,
        curve=None
        if staged or found["msy"] in ("no-surplus", "no-steady-state")
        else finder.yield_curve(marks),
        domain=harvest_domain(finder.fixed, finder.curves) if staged and len(model.states) == 2 else None,
    )


def _seasonal_points(managed: Managed, discount: float) -> References:
    model, values = managed.model, managed.parameters
    found: dict[str, ReferencePoint | Absence] = {
        "msy": seasonal.best_effort(model, values, profit=False),
        "mey": seasonal.best_effort(model, values, profit=True),
        "open_access": seasonal.open_access(model, values),
        "optimal": "seasonal",
    }
    unfished = unfished_state(model, values)
    return References(
        points={name: point for name, point in found.items() if isinstance(point, ReferencePoint)},
        absent={name: point for name, point in found.items() if isinstance(point, str)},
        discount=discount,
        unfished=unfished[roles_of(model).stock] if unfished else None,
    )


def natural_fishery(case: Case) -> Managed:
    """Of the pressures, only a change in productivity moves MSY."""
    return apply_policy(case.model, case.parameters, case.policy.only("productivity"))


def msy_under(case: Case, *, rough: bool = False) -> tuple[float, float] | None:
    """BMSY and MSY alone, if there are any. `rough` is for sliders, and gives none for stages or seasons."""
    if not catch_text(case.model) or (rough and (case.model.period or fleet_kind(case.model) == "staged")):
        return None
    natural = natural_fishery(case)
    values = without_economics(natural.model, natural.parameters)
    return _msy_references(natural.model, tuple(values.items()), rough)


@lru_cache(maxsize=32)
def _msy_references(
    model: Model, values: tuple[tuple[str, float], ...], rough: bool
) -> tuple[float, float] | None:
    if model.period:
        best = seasonal.best_effort(model, dict(values), profit=False)
        return None if isinstance(best, str) or not best.fished else (best.stock, best.catch)
    finder = PointFinder(model, dict(values), Policy(), rough)
    msy = finder.best(finder.catch)
    if isinstance(msy, str) or msy == finder.unfished:
        return None
    return msy[finder.roles.stock], finder.value(finder.catch, msy)
