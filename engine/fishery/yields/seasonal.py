"""Reference points of a seasonal model: yearly means over a stable cycle, at one effort all year round."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import minimize_scalar

from engine.dynamics.equilibria import find_equilibria
from engine.dynamics.results import Equilibrium
from engine.dynamics.seasons.paths import yearly_mean
from engine.fishery.roles import (
    catch_text,
    controls,
    fleet_kind,
    profit_text,
    roles_of,
    size_text,
    with_fixed_effort,
)
from engine.fishery.yields.results import Absence, ReferencePoint
from engine.model.evaluation import evaluate
from engine.model.schema import Model

_GRID, _WIDENINGS, _WIDER = 8, 8, 4.0


def _lasting(model: Model, parameters: Mapping[str, float]) -> list[Equilibrium]:
    stock = model.state_names.index(roles_of(model).stock)
    found = find_equilibria(model, parameters)
    return sorted((p for p in found if p.year and p.minimum[stock] > 0), key=lambda p: -p.state[stock])


def _described(model: Model, parameters: Mapping[str, float], point: Equilibrium) -> ReferencePoint:
    def mean(text: str) -> float:
        assert point.year
        return yearly_mean(model, parameters, point.year, text)

    roles, profit = roles_of(model), profit_text(model)
    return ReferencePoint(
        stock=mean(roles.stock),
        effort=mean(roles.effort),
        catch=mean(catch_text(model)),
        profit=mean(profit) if profit else None,
        state={name: mean(name) for name in model.state_names},
        stable=point.stable,
        fished=mean(roles.effort) > 0,
    )


def best_effort(model: Model, parameters: Mapping[str, float], profit: bool) -> ReferencePoint | Absence:
    """The constant effort whose yearly cycle gives the largest catch, or `profit`."""
    fixed = with_fixed_effort(model)
    if fleet_kind(model) == "staged":
        return "seasonal"
    if profit and not profit_text(fixed):
        return "no-profit"
    (name,) = controls(fixed)

    @cache
    def at(effort: float) -> ReferencePoint | None:
        values = {**parameters, name: effort}
        return next((_described(fixed, values, p) for p in _lasting(fixed, values) if p.stable), None)

    def gain(effort: float) -> float:
        return (
            -math.inf if (point := at(effort)) is None else (point.profit or 0.0) if profit else point.catch
        )

    if at(0.0) is None:
        return "no-surplus" if not _lasting(fixed, {**parameters, name: 0.0}) else "no-steady-state"
    owner = model if name in model.state_names else fixed
    top = float(evaluate(owner, size_text(owner, name), parameters))
    for _ in range(_WIDENINGS):
        efforts = np.linspace(0, top, _GRID + 1).tolist()
        best = int(np.argmax([gain(effort) for effort in efforts]))
        if best == _GRID:
            top *= _WIDER
        elif best == 0 and at(efforts[1]) is None:
            top /= _GRID
        else:
            bounds = (efforts[max(best - 1, 0)], efforts[best + 1])
            # Beyond a fold nothing is caught in the long run, which is no better than not fishing.
            peak = minimize_scalar(
                lambda e: -max(gain(e), gain(0.0)), bounds=bounds, options={"xatol": 1e-7 * top}
            )
            point = at(max((efforts[best], float(peak.x)), key=gain))
            assert point
            states = {**point.state, name: point.effort or 0.0}
            return replace(point, state={each: states[each] for each in model.state_names})
    return "no-peak"


def open_access(model: Model, parameters: Mapping[str, float]) -> ReferencePoint | Absence:
    """The yearly cycle of a free fleet: a stable one if there is one, and one with fishing if there is."""
    if fleet_kind(model) != "open":
        return "seasonal"
    points = [_described(model, parameters, point) for point in _lasting(model, parameters)]
    found = [point for point in points if point.stable or point.fished]
    return max(found, key=lambda point: bool(point.stable)) if found else "no-balance"
