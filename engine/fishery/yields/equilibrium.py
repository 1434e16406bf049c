"""The steady states that a constant amount of fishing can hold, one for each size of the stock."""

import dataclasses
import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from engine.arrays import Bools, Floats
from engine.dynamics.roots.faces import plain_states
from engine.dynamics.roots.search import find_roots
from engine.dynamics.roots.workspace import new_roots
from engine.fishery.roles import catch_text, change_text, controls, roles_of, size_text
from engine.model.compiled import compiled
from engine.model.evaluation import evaluate, slopes
from engine.model.rewriting import ModelBuilder
from engine.model.schema import Model, Parameter, State

_ATTEMPTS = 12
_TAIL = np.geomspace(1e-9, 4e-3, 20)
# Shares of the unfished stock. An optimum can lie very near either end.
_SHARES = np.concatenate([_TAIL, np.linspace(0, 1, 161)[1:-1], 1 - _TAIL[::-1]])
_ROUGH_SHARES = np.linspace(0.01, 0.99, 21)
_FAR_FROM_ZERO = 0.1  # of the curve's highest value. An ordinary curve falls to zero at the unfished stock.


@lru_cache(maxsize=64)
def swapped_model(fixed: Model, control: str) -> Model:
    """A flow with the stock as a parameter and the control as a state, whose equilibria are those wanted."""
    stock, builder = roles_of(fixed).stock, ModelBuilder(fixed)
    for state in fixed.states:
        builder.states[state.name] = dataclasses.replace(
            state, equation=change_text(fixed, state), held_at_zero=False
        )
    # As a factor, a control that stands under a root is solved for in its logarithm.
    balance = f"{control}*({builder.states.pop(stock).equation})"
    builder.states[control] = State(control, balance, 0.0, (0.0, float(size_text(fixed, control))))
    del builder.parameters[control]
    builder.parameters[stock] = Parameter(stock, 0.0)
    return builder.model(time="continuous", fishery=None)


class EquilibriumYield:
    """Of a model from `with_fixed_effort`, fished through one control with the others at zero.

    Parametrising by the stock passes the folds that the curve has in effort. Where the other states could
    rest in several ways, those that they would leave are dropped, and the best catch is taken of the rest.
    """

    def __init__(
        self, fixed: Model, parameters: Mapping[str, float], control: str, top: float, rough: bool = False
    ) -> None:
        self.model, self.stock, self.control = fixed, roles_of(fixed).stock, control
        self.parameters = {**parameters, **dict.fromkeys(controls(fixed), 0.0)}
        self.changes = [change_text(fixed, state) for state in fixed.states]
        self._swapped = swapped_model(fixed, control)
        self._code = compiled(self._swapped)
        self.grid = top * (_ROUGH_SHARES if rough else _SHARES)
        self._end = top * _SHARES[-1]
        self._precision = 1e-6 if rough else 1e-13
        swapped = self._swapped
        self._roots = new_roots(len(swapped.states), len(swapped.parameters))
        self._floors = np.array([0.0 if state.nonnegative else -math.inf for state in swapped.states])
        self._solved: dict[float, dict[str, Any]] = {}
        self.points = self.at(self.grid)

    def at(self, stocks: Floats) -> dict[str, Any]:
        """Every name's value at each stock; NaN where no fishing holds it."""
        swapped, system = self._swapped, self._code.system
        values = np.array([*(self.parameters[name] for name in swapped.parameter_names[:-1]), 0.0])
        roots, owners, found = self._roots, [], []
        for index, values[-1] in enumerate(stocks):
            count = find_roots(system, values, roots, _ATTEMPTS)
            owners += [index] * count
            found.append(roots.points[:count].copy())
        states, owner = plain_states(self._code, np.concatenate(found)), np.array(owners, dtype=int)
        feasible = (states >= self._floors).all(axis=1) & (states[:, -1] > 0)
        states, owner = states[feasible], owner[feasible]
        settled = self._others_settle(self._named(stocks[owner], states))
        states, owner = states[settled], owner[settled]
        chosen = np.full((len(stocks), states.shape[1]), math.nan)
        chosen[owner] = states
        if len(set(owner.tolist())) < len(owner):
            catches = evaluate(self.model, catch_text(self.model), self._named(stocks[owner], states))
            for index in np.argsort(np.broadcast_to(catches, owner.shape)):
                chosen[owner[index]] = states[index]
        return self._named(stocks, chosen)

    def _at_one(self, stock: float) -> dict[str, Any]:
        """A search ends on a stock that it has tried already."""
        if stock not in self._solved:
            self._solved[stock] = self.at(np.array([stock]))
        return self._solved[stock]

    def _named(self, stocks: Floats, states: Floats) -> dict[str, Any]:
        return {
            **self.parameters,
            self.stock: stocks,
            **dict(zip(self._swapped.state_names, states.T, strict=True)),
        }

    def _others_settle(self, points: Mapping[str, Any]) -> Bools:
        others = [i for i, name in enumerate(self.model.state_names) if name != self.stock]
        if not others:
            return np.ones(len(points[self.stock]), dtype=bool)
        names = [self.model.state_names[i] for i in others]
        matrices = slopes(self.model, [self.changes[i] for i in others], points, names)
        if len(others) == 1:
            return ~(matrices[:, 0, 0] > 0)
        return np.linalg.eigvals(np.nan_to_num(matrices)).real.max(axis=-1) <= 0

    def value(self, text: str, points: Mapping[str, Any]) -> Floats:
        return evaluate(self.model, text, points) + 0 * points[self.control]

    def marginal(self, text: str, discount: float, points: Mapping[str, Any]) -> Floats:
        """What one more unit of stock adds to `text`, net of the interest on the catch given up for it.

        It is zero where the steady state meets Pontryagin's conditions. With no discount it is the slope of
        `text` along the curve.
        """
        names, n = (*self.model.state_names, self.control), len(self.changes)
        table = slopes(self.model, [*self.changes, text], points, names)
        system = table[:, :n] - discount * np.eye(n, n + 1)
        stock = names.index(self.stock)
        moving = [i for i in range(n + 1) if i != stock]
        rest = system[:, :, moving]
        with np.errstate(all="ignore"):
            determinants = np.linalg.det(rest)
        solvable = np.isfinite(determinants) & (determinants != 0)
        tangent = np.full((len(table), n), math.nan)
        tangent[solvable] = np.linalg.solve(rest[solvable], -system[solvable, :, stock, None])[..., 0]
        return table[:, n, stock] + (table[:, n, moving] * tangent).sum(axis=1) + 0 * points[self.control]

    def point(self, stock: float) -> dict[str, float] | None:
        found = {name: float(np.asarray(value).item()) for name, value in self._at_one(stock).items()}
        return None if math.isnan(found[self.control]) else found

    def peaks(self, text: str, discount: float = 0.0) -> list[dict[str, float]]:
        """Where the marginal value turns from gain to loss, kinks and the curve's inner ends included."""
        gains = self.marginal(text, discount, self.points)
        rising, falling = gains > 0, gains <= 0
        found, known = [], dict(zip(self.grid.tolist(), gains.tolist(), strict=True))
        for i in np.flatnonzero((rising[:-1] & ~rising[1:]) | (~falling[:-1] & falling[1:])):

            def gain(stock: float, gap: float = -1.0 if rising[i] else 1.0) -> float:
                if stock not in known:
                    known[stock] = self.marginal(text, discount, self._at_one(stock)).item()
                return known[stock] if math.isfinite(known[stock]) else gap

            stock = brentq(
                gain, self.grid[i], self.grid[i + 1], xtol=1e-300, rtol=self._precision, disp=False
            )
            sides = (self.point(stock * nudge) for nudge in (1, 1 + 1e-11, 1 - 1e-11))
            found += [point for point in [next(filter(None, sides), None)] if point]
        return found

    def rising_end(self, text: str, discount: float = 0.0) -> list[dict[str, float]]:
        """The curve's upper end, if `text` is well above zero there and still gains."""
        values = self.value(text, self.points)
        if not values[-1] > _FAR_FROM_ZERO * np.nanmax(abs(values), initial=0):
            return []
        point = self.point(self._end)
        return [point] if point and self.marginal(text, discount, self._at_one(self._end))[0] > 0 else []

    def crossings(self, text: str) -> list[dict[str, float]]:
        """Where `text` rises through zero as the stock grows."""
        values = self.value(text, self.points)
        found = []
        for i in np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0)):
            stock = brentq(
                lambda x: float(np.nan_to_num(self.value(text, self._at_one(x))[0])),
                self.grid[i], self.grid[i + 1], xtol=1e-300, rtol=1e-13, disp=False,
            )  # fmt: skip
            found.append(self.point(stock))
        return [point for point in found if point]
