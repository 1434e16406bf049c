"""The control problem that a model's roles define, in units that suit a solver."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats
from engine.fishery.roles import capacity_text, change_text, roles_of, size_text
from engine.model.evaluation import evaluate, slopes
from engine.model.rewriting import ModelBuilder, vanishes_with
from engine.model.schema import Model, Parameter

DEEPEST = -100.0  # the logarithm of the share of its size below which a state no longer matters
_REMNANT = 1e-6  # of today's stock: too little to count in the present value


@dataclass(frozen=True)
class ControlProblem:
    """The largest discounted sum of `gain`, with each of the parameters `controls` between its limits.

    A solver sees a state as a share of its size, or as the logarithm of that, and a control as a level:
    a root of its share of `typical`, taken so that the catch is nearly linear in it.
    """

    model: Model
    parameters: Mapping[str, float]
    gain: str
    controls: tuple[str, ...]
    low: Floats
    high: Floats
    typical: Floats
    start: Floats
    discount: float
    floor: float
    horizon: float  # in units of 1/discount
    # For this long before it a flow's effort is constant: cashing the stock in would need a fine mesh.
    held: float = 6.0

    def at(self, states: Floats, efforts: Floats) -> dict[str, Floats | float]:
        """Every name's value, from arrays whose last axes are the states and the controls."""
        named = dict(zip(self.model.state_names, np.moveaxis(states, -1, 0), strict=True))
        named |= dict(zip(self.controls, np.moveaxis(efforts, -1, 0), strict=True))
        return {**self.parameters, **named}

    def _size(self, text: str) -> float:
        size = abs(float(evaluate(self.model, text, self.parameters)))
        return size if 0 < size < math.inf else 1.0

    @cached_property
    def stock(self) -> int:
        return self.model.state_names.index(roles_of(self.model).stock)

    @cached_property
    def sizes(self) -> Floats:
        sizes = np.array([self._size(size_text(self.model, name)) for name in self.model.state_names])
        sizes[self.stock] = self._size(capacity_text(self.model))
        return sizes

    @cached_property
    def lowest(self) -> Floats:
        return np.array([0.0 if state.nonnegative else -math.inf for state in self.model.states])

    @cached_property
    def gain_size(self) -> float:
        states = np.outer([0.1, 0.5, 1], self.sizes)
        gains = np.abs(evaluate(self.model, self.gain, self.at(states, self.typical)))
        return float(np.max(gains, where=np.isfinite(gains), initial=0)) or 1.0

    @cached_property
    def _keeps_zero(self) -> Bools:
        model = self.model
        return np.array([s.nonnegative and vanishes_with(model, s.equation, s.name) for s in model.states])

    @cached_property
    def logarithmic(self) -> Bools:
        """A rival pushed down to a trace can still come back, and only its logarithm tells when."""
        return self._keeps_zero & (self.start > 0) & (not self.model.discrete)

    @cached_property
    def remnant(self) -> float:
        """What a plan must leave of a stock that fishing can wipe out in a finite time, or else zero.

        Its logarithm would otherwise fall without end, and the solver stall. Only a lone stock that regrows
        from the remnant is held there: of any other, keeping one could cost more than the remnant is worth.
        """
        if len(self.start) > 1 or not self.logarithmic[0]:
            return 0.0
        stocks = _REMNANT * min(self.start[0], self.sizes[0]) * np.array([1, 0.01])
        rested, fished = (
            evaluate(self.model, self.model.states[0].equation, self.at(stocks[:, None], efforts)) / stocks
            for efforts in (self.low, self.typical)
        )
        return float(stocks[0]) if rested[0] > 0 and fished[1] < 1.05 * fished[0] < 0 else 0.0

    @cached_property
    def absent(self) -> Bools:
        return self._keeps_zero & (self.start == 0)

    @cached_property
    def powers(self) -> Floats:
        """Cobb-Douglas catch has no slope at zero effort, but has one in the effort to its exponent."""
        powers = []
        for one in np.diag(self.typical):
            efforts = np.outer([0, 1e-8, 1e-6], one)
            catches = evaluate(self.model, roles_of(self.model).catch or "0", self.at(self.sizes, efforts))
            idle, less, more = np.broadcast_to(catches, 3)
            order = math.log((more - idle) / (less - idle), 100) if more > less > idle else 1.0
            powers.append(1 / max(order, 0.05) if order < 0.99 else 1.0)
        return np.array(powers)

    @cached_property
    def time_scale(self) -> float:
        """How soon the stock and its neighbours answer a change. One step of a map."""
        if self.model.discrete:
            return 1.0
        model = self.model
        states = np.array([self.start, 0.1 * self.sizes, 0.5 * self.sizes])
        changes = [change_text(model, state) for state in model.states]
        jacobians = slopes(model, changes, self.at(states, 0 * self.low), model.state_names)
        rates = np.abs(np.linalg.eigvals(np.nan_to_num(jacobians, posinf=0, neginf=0)))
        return 1 / max(float(np.median(rates.max(axis=1))), self.discount)

    @property
    def step_weight(self) -> float:
        """What a map's step gains comes in evenly through it, as in a projection."""
        return -math.expm1(-self.discount) / self.discount

    def coordinates(self, states: Floats) -> Floats:
        shares = states / self.sizes
        return np.where(self.logarithmic, np.log(np.maximum(shares, 1e-280)), shares)

    def states(self, coordinates: Floats) -> Floats:
        shares = np.where(self.logarithmic, np.exp(np.clip(coordinates, -640, 100)), coordinates)
        return shares * self.sizes

    def levels(self, efforts: Floats) -> Floats:
        return (efforts / self.typical) ** (1 / self.powers)

    def efforts(self, levels: Floats) -> Floats:
        """An interior-point solver stops just short of a limit, and here the limit itself is meant."""
        shares = np.maximum(levels, 0) ** self.powers
        efforts = self.typical * np.where(shares < 1e-50, 0.0, shares)
        for limit in (self.low, self.high):
            efforts = np.where(np.isclose(levels, self.levels(limit), rtol=1e-6, atol=1e-6), limit, efforts)
        return efforts

    def relaxed(self) -> "ControlProblem":
        """With one more control: the share of each instant that is fished, the rest being at least effort.

        Where effort has increasing returns, ever faster switching tends to this (Clark 1990).
        """
        builder = ModelBuilder(self.model)
        share = builder.add_parameter(Parameter("fished", 1.0))
        least = {name: repr(float(low)) for name, low in zip(self.controls, self.low, strict=True)}

        def mixed(text: str) -> str:
            return f"{share}*{builder.rewrite(text, {})} + (1 - {share})*{builder.rewrite(text, least)}"

        for state in self.model.states:
            builder.set_equation(state.name, mixed(state.equation))
        roles, gain = roles_of(self.model), mixed(self.gain)
        roles = dataclasses.replace(roles, catch=roles.catch and mixed(roles.catch))
        relaxed = dataclasses.replace(
            self,
            model=builder.model(fishery=roles),
            parameters={**self.parameters, share: 1.0},
            gain=gain,
            controls=(*self.controls, share),
            low=np.append(self.low, 0.0),
            high=np.append(self.high, 1.0),
            typical=np.append(self.typical, 1.0),
        )
        # With the share at zero the catch says nothing of its exponents.
        vars(relaxed)["powers"] = np.append(self.powers, 1.0)
        return relaxed


@dataclass(frozen=True)
class Plan:
    """Efforts that are constant on each cell of a mesh, and the states that follow."""

    mesh: Floats  # (cells + 1,)
    efforts: Floats  # (cells, controls)
    times: Floats  # the mesh, with the same number of points within each cell
    coordinates: Floats  # (times, states)
    values: Floats  # (cells,), discounted to time 0
    prices: Floats | None = None  # (cells, states): the present value of a unit of each coordinate
    rounding: float = 1e-2  # of the corners in the equations; see `Dynamics`

    @property
    def value(self) -> float:
        return float(self.values.sum())

    @property
    def nodes(self) -> Floats:
        """The coordinates on the mesh."""
        return self.coordinates[:: (len(self.times) - 1) // len(self.efforts)]

    def efforts_at(self, times: Floats) -> Floats:
        return self.efforts[np.searchsorted(self.mesh[1:-1], times, side="right")]

    def coordinates_at(self, times: Floats) -> Floats:
        return np.column_stack([np.interp(times, self.times, column) for column in self.coordinates.T])
