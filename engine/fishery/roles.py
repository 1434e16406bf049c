"""What a model's fishery roles amount to: its kind of fleet, its profit and its unfished state."""

import dataclasses
import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from engine.arrays import Bools, Floats
from engine.dynamics.equilibria import find_equilibria
from engine.dynamics.seasons.paths import yearly_mean
from engine.errors import InputError
from engine.model.evaluation import stock_capacity
from engine.model.inputs import parameter_values
from engine.model.rewriting import ModelBuilder, depends_on
from engine.model.schema import Fishery, Fleet, Model, Parameter, State
from engine.model.seasons import mean_over_seasons

# What sets the catch: an effort that follows its own equation, a fixed effort, a harvest of each stage,
# or the catch expression alone.
FleetKind = Literal["open", "fixed", "staged", "none"]


def roles_of(model: Model) -> Fishery:
    if model.fishery is None:
        raise InputError(
            "This model does not say which of its parts are the stock, the effort and the catch."
        )
    return model.fishery


def fleet_kind(model: Model) -> FleetKind:
    roles = roles_of(model)
    if roles.harvests:
        return "staged"
    return "none" if not roles.effort else "open" if roles.effort in model.state_names else "fixed"


def state_named(model: Model, name: str) -> State:
    return model.states[model.state_names.index(name)]


def struck_by_loss(model: Model) -> Bools:
    """The states that a sudden loss of stock takes from."""
    roles = roles_of(model)
    return np.isin(model.state_names, model.state_names if roles.harvests else [roles.stock])


def catch_text(model: Model) -> str:
    roles = roles_of(model)
    return roles.catch or " + ".join(roles.harvests)


def profit_text(model: Model) -> str:
    return roles_of(model).profit_text


def fleet_mix(model: Model) -> tuple[str, ...]:
    """The states that share the effort out between fleets. Like the effort, they answer to profit."""
    roles = roles_of(model)
    used = set().union(*(depends_on(model, fleet.effort) for fleet in roles.fleets))
    fixed = {roles.stock, roles.effort, roles.competitor}
    return tuple(name for name in model.state_names if name in used - fixed)


def fleet_key(fleet: Fleet, series: str) -> str:
    """Where a projection or an ensemble has one fleet's catch, effort or profit among its yearly series."""
    return f"{fleet.name}_{series}"


def change_text(model: Model, state: State) -> str:
    """How much the state changes in a unit of time, for a flow and a map alike."""
    return f"({state.equation}) - {state.name}" if model.discrete else state.equation


def size_text(model: Model, name: str) -> str:
    """The typical size of a state, or of a parameter that sets the fishing."""
    if name in model.state_names:
        state = state_named(model, name)
        return state.scale or repr(float(max(map(abs, state.range))))
    parameter = model.parameters[model.parameter_names.index(name)]
    return repr(float(max(map(abs, parameter.range or (parameter.value,))) or 1.0))


def capacity_text(model: Model) -> str:
    roles = roles_of(model)
    return roles.capacity or size_text(model, roles.stock)


@lru_cache(maxsize=64)
def with_fixed_effort(model: Model) -> Model:
    """The model with its fishing set by parameters. Where it names no effort, a fishing mortality serves."""
    roles, kind, builder = roles_of(model), fleet_kind(model), ModelBuilder(model)
    if kind == "open":
        del builder.states[roles.effort]
        fleet = state_named(model, roles.effort)
        builder.parameters[fleet.name] = Parameter(fleet.name, 0.0, fleet.range)
    elif kind == "none" and roles.catch:
        rate = builder.add_parameter(Parameter("mortality", 0.0, (0.0, 1.0)))
        catch = f"{rate}*{roles.stock}"
        builder.set_equation(
            roles.stock, f"({builder.states[roles.stock].equation}) + ({roles.catch}) - {catch}"
        )
        roles = dataclasses.replace(roles, effort=rate, catch=catch, profit="", cost="")
    return builder.model(fishery=roles)


def controls(fixed: Model) -> tuple[str, ...]:
    """The parameters that set the fishing in a model from `with_fixed_effort`."""
    roles = roles_of(fixed)
    return roles.harvests or ((roles.effort,) if roles.effort else ())


@lru_cache(maxsize=64)
def _economic(fixed: Model) -> frozenset[str]:
    """The parameters, such as prices, that neither the states nor the catch feel under a fixed effort."""
    texts = [
        capacity_text(fixed),
        catch_text(fixed),
        *(t for s in fixed.states for t in (s.equation, s.scale)),
    ]
    felt = set().union(*(depends_on(fixed, text) for text in texts if text))
    return frozenset(() if fixed.period else set(fixed.parameter_names) - felt)


def without_economics(model: Model, parameters: Mapping[str, float]) -> dict[str, float]:
    """Only the values that yields depend on, so that a cached result outlasts a change of price or cost."""
    economic = _economic(with_fixed_effort(model))
    return {name: value for name, value in parameters.items() if name not in economic}


def unfished_state(model: Model, parameters: Mapping[str, float]) -> dict[str, float] | None:
    """The unfished equilibrium with the largest stock, among those that no other species invades.

    With seasons it is the mean over the yearly cycle.
    """
    fixed = with_fixed_effort(model)
    idle = parameter_values(
        fixed, {**without_economics(model, parameters), **dict.fromkeys(controls(fixed), 0.0)}
    )
    state = _unfished_state(fixed, tuple(idle.values()))
    return dict(zip(fixed.state_names, state, strict=True)) if state else None


@lru_cache(maxsize=32)
def _unfished_state(fixed: Model, values: tuple[float, ...]) -> tuple[float, ...] | None:
    """A verdict asks for it several times."""
    parameters = dict(zip(fixed.parameter_names, values, strict=True))
    stock = fixed.state_names.index(roles_of(fixed).stock)
    found = [
        point
        for point in find_equilibria(fixed, parameters)
        if point.feasible and point.state[stock] > 0 and (point.stable is not False or not point.absent)
    ]
    # A map's unfished stock may cycle round its fixed point, but no stock stays near a saddle of a flow.
    found = [point for point in found if fixed.discrete or point.kind != "saddle"]
    best = max(found, key=lambda point: point.state[stock], default=None)
    if best and best.year:
        return tuple(yearly_mean(fixed, parameters, best.year, name) for name in fixed.state_names)
    return best.state if best else None


def unfished_stock(model: Model, parameters: Mapping[str, float]) -> float:
    """The stock without fishing, or the declared capacity where it would not persist."""
    state = unfished_state(model, parameters)
    return state[roles_of(model).stock] if state else float(stock_capacity(model, parameters))


def _surplus(model: Model, parameters: Mapping[str, Any], shares: Floats) -> tuple[Floats, Floats]:
    """Stocks at these shares of the capacity, and the growth of each when it is alone and unfished."""
    roles = roles_of(model)
    stocks = stock_capacity(model, parameters) * shares
    alone = dict.fromkeys((*model.state_names, roles.effort), 0.0)
    at = {**parameters, **alone, roles.stock: stocks}
    growth = mean_over_seasons(model, change_text(model, state_named(model, roles.stock)), at)
    return stocks, growth + mean_over_seasons(model, roles.catch or "0", at)


def typical_catch(model: Model, parameters: Mapping[str, float]) -> float:
    """Roughly the largest lasting catch: the stock's best growth when it is alone. Compiles nothing."""
    roles = roles_of(model)
    if roles.harvests:
        return float(size_text(model, roles.harvests[0]))
    stocks, growth = _surplus(model, parameter_values(model, parameters), np.linspace(0.02, 1, 50))
    best = float(np.max(growth))
    return best if 0 < best < math.inf else 0.1 * float(stocks[-1])


def msy_factors(
    model: Model, parameters: Mapping[str, float], others: Mapping[str, Floats]
) -> tuple[Floats, Floats]:
    """BMSY and MSY at other parameter values, as multiples of those at `parameters`.

    They follow the peak of the stock's growth when it is alone, or else its capacity.
    """
    usual = parameter_values(model, parameters)
    both = {name: np.append(usual[name], values)[:, None] for name, values in others.items()}
    stocks, growth = np.broadcast_arrays(*_surplus(model, both, np.linspace(0.0025, 1, 400)[None]))
    rows, best = np.arange(len(stocks)), np.nan_to_num(growth, nan=-math.inf).argmax(axis=1)
    peaks = np.stack([stocks[rows, best], growth[rows, best]])
    peaked = (best > 0) & (best < stocks.shape[1] - 1) & (peaks[1] > 0) & (not roles_of(model).harvests)
    factors = np.where(peaked & peaked[0], peaks / (peaks[:, :1] + 1e-300), stocks[:, -1] / stocks[0, -1])
    return (factors[0, 1:], factors[1, 1:]) if both else (np.ones(1), np.ones(1))
