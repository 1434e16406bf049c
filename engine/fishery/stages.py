"""Stocks in stages: the states that harvesting can hold, and what each yields."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from engine.arrays import Floats
from engine.dynamics.planar.contours import zero_lines
from engine.fishery.roles import catch_text, change_text, roles_of, size_text
from engine.fishery.yields.equilibrium import EquilibriumYield
from engine.model.evaluation import evaluate
from engine.model.schema import Model

_GRID = 241


@dataclass(frozen=True)
class HarvestDomain:
    """Lines in the plane of the two stages, shaped (points, 2); a row of NaN lifts the pen."""

    edges: tuple[Floats, ...]  # where only the first stage is fished, and only the second
    levels: tuple[float, ...]
    contours: tuple[Floats, ...]  # of the yield, one for each level


def _held(model: Model, values: Mapping[str, Any]) -> dict[str, Any]:
    """`values` with the harvests that hold its states: what each stage would gain unfished."""
    harvests = roles_of(model).harvests
    idle = {**values, **dict.fromkeys(harvests, 0.0)}
    gains = [evaluate(model, change_text(model, state), idle) for state in model.states]
    return {**values, **dict(zip(harvests, gains, strict=True))}


def best_mixed_harvest(model: Model, text: str, single: Mapping[str, float]) -> Mapping[str, float]:
    """The state that gives the most of `text`: `single`, unless fishing several stages at once beats it."""
    names, harvests = model.state_names, roles_of(model).harvests
    sizes = np.array([float(evaluate(model, size_text(model, name), single)) for name in names])
    worth = abs(float(evaluate(model, text, single))) or 1.0

    def at(shares: Floats) -> dict[str, Any]:
        return _held(model, {**single, **dict(zip(names, (shares * sizes).T, strict=True))})

    def slack(shares: Floats) -> Floats:
        point = at(shares)
        return np.stack([point[name] for name in harvests], axis=-1) / sizes

    def loss(shares: Floats) -> Floats:
        return -evaluate(model, text, at(shares)) / worth

    own = np.array([single[name] for name in names]) / sizes
    trials = np.vstack([own, 2 * own * np.random.default_rng(0).random((4000, len(names)))])
    losses = np.where((slack(trials) >= -1e-12).all(axis=1), loss(trials), math.inf)
    found = minimize(
        lambda shares: float(loss(shares)),
        trials[np.argmin(np.nan_to_num(losses, nan=math.inf))],
        method="SLSQP",
        jac="3-point",
        bounds=[(0, None)] * len(names),
        constraints={"type": "ineq", "fun": slack},
        options={"ftol": 1e-15, "maxiter": 60},
    )
    if not (found.fun < loss(own) - 1e-7 and (slack(found.x) > -1e-10).all()):
        return single
    point = {name: float(value) for name, value in at(found.x).items()}
    spare = zip(harvests, slack(found.x), strict=True)
    return point | {name: 0.0 for name, share in spare if share < 1e-9}


def _levels(top: float) -> Floats:
    decade = 10.0 ** math.floor(math.log10(top / 8))
    step = next(size * decade for size in (1, 2, 5, 10) if top / (size * decade) <= 8)
    return step * np.arange(1, math.ceil(top / step), dtype=float)


def harvest_domain(model: Model, curves: Sequence[EquilibriumYield]) -> HarvestDomain | None:
    """The domain between the curves on which one stage alone is fished. None if no state can be held."""
    names = model.state_names
    edges = [np.column_stack([curve.points[name] for name in names]) for curve in curves]
    edges = [edge[np.isfinite(edge).all(axis=1)] for edge in edges]
    if not all(map(len, edges)):
        return None
    steps = np.vstack(edges).max(axis=0) / (_GRID - 1)
    grids = np.meshgrid(*(step * np.arange(_GRID) for step in steps))
    held = _held(model, {**curves[0].parameters, **dict(zip(names, grids, strict=True))})
    inside = np.all([held[name] >= 0 for name in roles_of(model).harvests], axis=0)
    yields = np.where(inside, evaluate(model, catch_text(model), held), math.nan)
    top = float(np.nanmax(yields, initial=0))
    levels = _levels(top) if top > 0 else np.empty(0)
    contours = tuple(zero_lines(yields - level) * steps for level in levels)
    return HarvestDomain(tuple(edges), tuple(levels.tolist()), contours)
