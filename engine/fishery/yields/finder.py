"""The peaks and balances on a fishery's equilibrium yield curve (Clark 1990)."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy.optimize import brentq, root

from engine.arrays import Floats
from engine.dynamics.equilibria import find_equilibria
from engine.dynamics.roots.stability import NEUTRAL
from engine.fishery.policy.equations import LEAST_PRICE
from engine.fishery.policy.levers import Policy, obstacle
from engine.fishery.roles import (
    catch_text,
    change_text,
    controls,
    fleet_kind,
    fleet_mix,
    profit_text,
    roles_of,
    size_text,
    state_named,
    unfished_state,
    with_fixed_effort,
)
from engine.fishery.stages import best_mixed_harvest
from engine.fishery.transform import Managed, apply_policy
from engine.fishery.yields.equilibrium import EquilibriumYield
from engine.fishery.yields.results import Absence, ReferencePoint, YieldCurve
from engine.model.evaluation import evaluate, slopes, stock_capacity
from engine.model.schema import Model


def _is_stable(model: Model, point: Mapping[str, float], noise: float = NEUTRAL) -> bool | None:
    """`noise` is the share of the fastest rate within which a rate counts as zero."""
    changes = [change_text(model, state) for state in model.states]
    matrix = slopes(model, changes, point, model.state_names)
    if not np.isfinite(matrix).all():
        return None
    spectrum = np.linalg.eigvals(matrix)
    growth = float((abs(spectrum + 1) - 1 if model.discrete else spectrum.real).max())
    return None if abs(growth) <= noise * abs(spectrum).max() else growth < 0


class PointFinder:
    def __init__(
        self, model: Model, parameters: Mapping[str, float], pressures: Policy, rough: bool = False
    ) -> None:
        managed = apply_policy(model, parameters, pressures)
        self.model, self.parameters = managed.model, managed.parameters
        self.roles, self.kind = roles_of(self.model), fleet_kind(model)
        self.fixed = with_fixed_effort(self.model)
        self.catch, self.profit = catch_text(self.fixed), profit_text(self.fixed)
        self._given = model, parameters, pressures
        natural = apply_policy(model, parameters, pressures.only("productivity"))
        unfished = unfished_state(natural.model, natural.parameters)
        self.free_of_cost = dict.fromkeys(self.roles.costs, 0.0)
        idle = dict.fromkeys(controls(self.fixed), 0.0)
        self.unfished = unfished and {**self.parameters, **unfished, **idle}
        sizes = (
            stock_capacity(model, parameters),
            evaluate(model, size_text(model, self.roles.stock), parameters),
        )
        top = unfished[self.roles.stock] if unfished else 2 * float(max(sizes))
        self.curves = [EquilibriumYield(self.fixed, self.parameters, name, top, rough) for name in idle]

    @cached_property
    def taxed(self) -> Managed | None:
        model, parameters, pressures = self._given
        tax = Policy({**pressures.starts, "tax": 0}, {**pressures.values, "tax": 0.0})
        return None if obstacle(model, "tax") else apply_policy(model, parameters, tax)

    def value(self, text: str, point: Mapping[str, float]) -> float:
        return float(evaluate(self.fixed, text, point))

    def profit_at(self, point: Mapping[str, float]) -> float:
        """Zero where revenue and cost differ only by rounding."""
        profit = self.value(self.profit, point)
        revenue = self.value(self.profit, {**point, **self.free_of_cost}) if self.roles.cost else 0.0
        return 0.0 if abs(profit) < 1e-11 * abs(revenue) else profit

    def describe(self, point: Mapping[str, float], free: bool = False) -> ReferencePoint:
        fished = any(point[name] > 0 for name in controls(self.fixed))
        tax, stable_with_tax = self.tax_for(point) if fished and not free else (None, None)
        return ReferencePoint(
            stock=point[self.roles.stock],
            effort=point[self.roles.effort] if self.kind in ("open", "fixed") else None,
            catch=self.value(self.catch, point),
            profit=self.profit_at(point) if self.profit else None,
            state={name: point[name] for name in self.model.state_names},
            # A peak of the yield is often a fold as well, which shows only to the accuracy of the peak.
            stable=_is_stable(self.model, point) if free else _is_stable(self.fixed, point, 1e-7),
            fished=fished,
            tax=tax,
            stable_with_tax=stable_with_tax,
            harvests=tuple(point[name] for name in self.roles.harvests),
        )

    def tax_for(self, point: Mapping[str, float]) -> tuple[float | None, bool | None]:
        if self.taxed is None:
            return None, None
        model, price = self.taxed.model, abs(point[self.roles.price])
        name = next(name for name, key in self.taxed.settings.items() if key == "tax")
        entry = change_text(model, state_named(model, self.roles.effort))

        def growth(tax: float) -> float:
            return float(evaluate(model, entry, {**point, name: tax}))

        low, high = -price / LEAST_PRICE, price / LEAST_PRICE  # a pressure may have raised the price
        if not growth(low) * growth(high) < 0:
            return None, None
        tax = float(brentq(growth, low, high, xtol=1e-15 * price, maxiter=300, disp=False))
        steady = {**point, name: tax}
        if fleet_mix(model) and not (steady := self._with_fleets_at_rest(model, steady, name)):
            return None, None
        return steady[name], _is_stable(model, steady)

    def _with_fleets_at_rest(self, model: Model, guess: dict[str, float], tax: str) -> dict[str, float]:
        """A tax moves effort between fleets, so another effort holds the stock. Empty if none does."""
        movers = (self.roles.effort, *fleet_mix(model))
        states = [state_named(model, name) for name in (self.roles.stock, *movers)]
        sizes = {tax: guess[self.roles.price]} | {name: guess[name] or 1.0 for name in movers}

        def moved(steps: Floats) -> dict[str, float]:
            return guess | {
                name: guess[name] + float(step) * sizes[name] for name, step in zip(sizes, steps, strict=True)
            }

        def changes(steps: Floats) -> list[float]:
            at = moved(steps)
            return [float(evaluate(model, change_text(model, s), at)) / (at[s.name] or 1.0) for s in states]

        found = root(changes, np.zeros(len(sizes)), tol=1e-12)
        steady = moved(found.x)
        feasible = all(steady[state.name] >= 0 for state in states if state.nonnegative)
        return steady if feasible and abs(found.fun).max() < 1e-9 else {}

    def _peaks(self, curve: EquilibriumYield, text: str, discount: float = 0.0) -> list[dict[str, float]]:
        """A predator can pin the stock at its unfished size, so that the curve is still rising there."""
        found = curve.peaks(text, discount)
        if self.unfished and len(self.fixed.states) > 1:
            found += curve.rising_end(text, discount)
        return found

    def best(self, text: str) -> Mapping[str, float] | Absence:
        peaks = [point for curve in self.curves for point in self._peaks(curve, text)]
        best = max([*peaks, *filter(None, [self.unfished])], key=lambda p: self.value(text, p), default=None)
        sampled = np.concatenate([curve.value(text, curve.points) for curve in self.curves])
        if np.isnan(sampled).all():
            return "no-steady-state" if self.unfished else "no-surplus"
        if best is None or np.nanmax(sampled) - self.value(text, best) > 1e-8 * np.nanmax(abs(sampled)):
            return "no-peak"
        if self.kind == "staged":
            return best_mixed_harvest(self.fixed, text, best)
        return best

    def optimal(self, mey: Mapping[str, float] | Absence, discount: float) -> Mapping[str, float] | Absence:
        """Of several steady states that meet the conditions, the one that MEY moves to as the rate rises."""
        if isinstance(mey, str) or discount == 0 or mey == self.unfished:
            return mey
        stock = self.roles.stock
        peaks = [
            point
            for curve in self.curves
            if mey[curve.control] > 0
            for point in self._peaks(curve, self.profit, discount)
            if self.value(self.profit, point) > 0
        ]
        return min(peaks, key=lambda point: abs(point[stock] - mey[stock])) if peaks else "mining"

    def open_access(self) -> ReferencePoint | Absence:
        if self.kind != "open" and not (self.kind == "fixed" and self.profit):
            return "no-profit"
        curve, stock, effort = self.curves[0], self.roles.stock, self.roles.effort
        if self.kind == "fixed":
            entry, balances = self.profit, curve.crossings(self.profit)
        else:
            entry, balances = change_text(self.model, state_named(self.model, effort)), []
            for equilibrium in find_equilibria(self.model, self.parameters):
                point = {
                    **self.parameters,
                    **dict(zip(self.model.state_names, equilibrium.state, strict=True)),
                }
                if equilibrium.feasible and point[stock] > 0 and point[effort] > 0:
                    held = curve.point(point[stock])
                    if equilibrium.stable or (
                        held and math.isclose(held[effort], point[effort], rel_tol=1e-5)
                    ):
                        balances.append(point)
        if balances:
            return self.describe(max(balances, key=lambda point: point[stock]), free=self.kind == "open")
        if not self.unfished:
            return "no-surplus"
        entries = curve.value(entry, curve.points)
        if np.isnan(entries).all():
            return "no-steady-state"
        return "no-balance" if (entries > 0).any() else self.describe(self.unfished)

    def yield_curve(self, marks: list[float]) -> YieldCurve:
        """Through the reference points exactly, and down to no fishing."""
        curve, roles = self.curves[0], self.roles
        stocks, extra = np.concatenate([curve.grid, marks]), curve.at(np.array([*marks, curve.grid[0]]))
        order = np.argsort(stocks)
        points = {
            name: np.concatenate([value, extra[name][:-1]])[order] if np.ndim(value) else value
            for name, value in curve.points.items()
        }
        revenue = cost = None
        if self.profit and roles.cost:
            revenue = curve.value(self.profit, {**points, **self.free_of_cost})
            cost = revenue - curve.value(self.profit, points)
        return YieldCurve(
            stock=stocks[order],
            effort=points[curve.control] if self.kind != "none" else None,
            catch=curve.value(self.catch, points),
            revenue=revenue,
            cost=cost,
            competitor=points[roles.competitor] if roles.competitor else None,
        )
