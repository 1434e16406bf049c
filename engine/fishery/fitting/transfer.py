"""From a fit to the values of a single-stock model in continuous time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.fishery.fitting.schaefer import Fit
from engine.fishery.fitting.state_space import StateSpaceFit
from engine.fishery.roles import roles_of, state_named
from engine.model import Model
from engine.model.draft import without_claims
from engine.model.evaluation import evaluate
from engine.model.expressions import names_in, parse
from engine.model.inputs import check_finite, parameter_named, parameter_values
from engine.model.rewriting import ModelBuilder, depends_on
from engine.model.schema import Parameter, State
from engine.model.validation import check_model

_DRAWS = 100
_LEAST_SHAPE = 1.001  # stands for Fox's curve, whose logarithm has no value at an empty sea
_GROWTH_HELP = "How fast the stock grows. Divided by the shape, it is the fishing rate that gives MSY."
_SHAPE = Parameter(
    "n",
    2.0,
    (_LEAST_SHAPE, 6.0),
    above=1,
    label="Shape",
    help="Where the stock grows fastest: at half its capacity if this is 2, and lower down if it is less.",
)


@dataclass(frozen=True)
class FittedStock:
    """All that a scenario needs of a fit. `stock` is the biomass after the last catch.

    `q` belongs to the index observed most recently, and `effort` is the last catch over that index as fitted.
    `last_catch` and `last_stock` are of `last_year`, the last with any fishing. Each row of `factors` is an
    equally likely fit, as multiples of r, K, q, the stock and, if that was estimated, n.

    The stock grows at r/(n - 1) B (1 - (B/K)^(n - 1)). `noise` is its process noise, where the fit has one,
    and `year` is the year that `stock` begins.
    """

    r: float
    K: float
    q: float
    stock: float
    last_year: int
    last_catch: float
    last_stock: float
    factors: tuple[tuple[float, ...], ...]
    n: float = 2.0
    noise: float | None = None
    year: int | None = None

    @property
    def effort(self) -> float:
        return self.last_catch / (self.q * self.last_stock)


@dataclass(frozen=True)
class Transfer:
    """A copy of a model whose values, starts and ranges are the fishery's, each parameter marked as fitted
    or assumed. `factors` has a column for each of `uncertain`."""

    model: Model
    uncertain: tuple[str, ...]
    factors: tuple[tuple[float, ...], ...]


def fitted_stock(fit: Fit | StateSpaceFit) -> FittedStock:
    if fit.draws is None:
        raise InputError("An unreliable fit cannot be used as a fishery.")
    series = fit.series
    index = int(np.argmax([np.flatnonzero(~np.isnan(row))[-1] for row in series.indices]))
    last, year = int(np.flatnonzero(series.catch > 0)[-1]), int(series.years[-1])
    fished = int(series.years[last]), float(series.catch[last])
    if isinstance(fit, Fit):
        estimate, draws = fit.estimate, fit.draws
        best = (estimate.r, estimate.K, estimate.q[index], float(estimate.biomass[-1]))
        factors = np.column_stack([draws.r, draws.K, draws.q[:, index], draws.biomass[:, -1]]) / best
        rows = _thinned(factors, factors[:, 0] * factors[:, 1])
        return FittedStock(*best, *fished, float(estimate.biomass[last]), rows, year=year)
    found, drawn = fit.estimates, fit.draws
    values, today, n = found.values, float(found.biomass.values[-1]), max(found.values["n"], _LEAST_SHAPE)
    # In each draw, as in the estimate, the last year's effort takes the last year's catch.
    q = found.mean_biomass[last] / drawn["fished_stock"]
    columns = [drawn["r"] / values["r"], drawn["K"] / values["K"], q, drawn["stock"] / today]
    if fit.assumptions.shape == "free":
        columns.append(np.maximum(drawn["n"], 1.02) / n)  # Rounding must not take it to 1.
    rows = _thinned(np.column_stack(columns), drawn["b_bmsy"])
    best = (values["r"], values["K"], found.q[index], today)
    return FittedStock(
        *best, *fished, float(found.mean_biomass[last]), rows, n, values["process_noise"], year
    )


def _thinned(factors: Floats, by: Floats) -> tuple[tuple[float, ...], ...]:
    """A link has room for few rows. Evenly spaced ranks keep a spread better than the first ones."""
    kept = factors[np.argsort(by)][((np.arange(_DRAWS) + 0.5) * len(by) / _DRAWS).astype(int)]
    return tuple(tuple(float(f"{x:.3g}") for x in row) for row in np.random.default_rng(0).permutation(kept))


def growth_parameter(model: Model) -> str | None:
    """The parameter that plays r, if the model is one logistic stock and a fleet with a price and a cost."""
    roles = model.fishery
    if roles is None or model.discrete or model.period or {*model.state_names} - {roles.stock, roles.effort}:
        return None
    if not (roles.effort and roles.catch and roles.catchability and roles.price and roles.cost):
        return None
    if roles.capacity not in model.parameter_names:
        return None
    # Unrelated values, so that no other parameter matches by chance.
    values = {name: math.sqrt(2 + n) / 7 for n, name in enumerate(model.parameter_names)}
    stock = np.array([0.1, 0.4, 1.3]) * values[roles.capacity]
    at: dict[str, float | Floats] = {**values, roles.stock: stock, roles.effort: 0.37}
    surplus = evaluate(model, _equation(model, roles.stock), at) + evaluate(model, roles.catch, at)
    logistic = stock * (1 - stock / values[roles.capacity])
    return next(
        (name for name, value in values.items() if np.allclose(surplus, value * logistic, 1e-9, 0)), None
    )


def transfer(
    stock: FittedStock,
    model: Model,
    *,
    price: float | None = None,
    cost: float | None = None,
    effort: float,
    unit: float = 1.0,
    fleet_rate: float | None = None,
) -> Transfer:
    """Set `model` to the fitted stock. Without a `price` and a `cost`, it loses them and its effort is fixed.

    `effort` is that of the last year, in the unit that `cost` is for. `unit` is the data's unit of catch
    in the model's. Catchability is set so that this effort takes last year's catch. `fleet_rate` is a
    fitted fleet's, whose `cost` is then its `break_even_cost`.
    """
    growth, roles = growth_parameter(model), model.fishery
    if growth is None or roles is None:
        raise InputError("This model is not one logistic stock with a fleet, a price and a cost.")
    economics = {} if price is None and cost is None else {"price": price or 0.0, "cost": cost or 0.0}
    for name, value in (economics | {"effort": effort}).items():
        if not check_finite(value, name) > 0:
            raise InputError("The price, the cost and the effort must be above zero.", field=name)
    values = {growth: stock.r, roles.capacity: stock.K * unit}
    values |= {getattr(roles, name): value for name, value in economics.items()}
    estimated: tuple[str, ...] = ()
    if (shape_estimated := _has_shape_draws(stock)) or stock.n != 2:
        model, shape = with_shape(model, growth)
        values[shape], estimated = stock.n, (shape,) * shape_estimated
    if not economics:
        at_msy = effort * (stock.r / stock.n) / (stock.last_catch / stock.last_stock)
        model = _without_economics(model, effort, float(f"{max(3 * at_msy, 2 * effort):.2g}"))
    values = _in_proportion(model, roles.stock, roles.capacity, stock.K * unit) | values
    last_year = {**values, roles.stock: stock.last_stock * unit, roles.effort: effort}
    per_catchability = float(evaluate(model, roles.catch, {**last_year, roles.catchability: 1.0}))
    is_schaefer = math.isclose(per_catchability, effort * stock.last_stock * unit, rel_tol=1e-12)
    if is_schaefer:
        values[roles.catchability] = stock.q * (stock.effort / effort)
    else:
        values[roles.catchability] = (
            stock.last_catch * unit / per_catchability if per_catchability else math.inf
        )
    start = {roles.stock: stock.stock * unit}
    if roles.effort in model.state_names:
        start[roles.effort] = effort
        speed = _same_fleet_speed(model, values, roles.stock, roles.effort, fleet_rate)
        values |= speed
        of_fleet = (*speed, roles.cost) if fleet_rate and speed else ()
    else:
        values[roles.effort], of_fleet = effort, ()
    values = parameter_values(model, values)
    fitted = (growth, roles.capacity, *([roles.catchability] if is_schaefer else []), *estimated)
    fitted += of_fleet if economics else (roles.effort,)
    moved = replace(
        without_claims(model),
        states=tuple(_moved_state(model, state, start[state.name], values) for state in model.states),
        parameters=tuple(_moved(each, values[each.name], each.name in fitted) for each in model.parameters),
    )
    uncertain = (growth, roles.capacity, roles.catchability, roles.stock, *estimated)
    return Transfer(check_model(moved), uncertain, stock.factors)


def break_even_cost(stock: FittedStock, level: float, *, price: float, effort: float, unit: float) -> float:
    """The cost of effort at which fishing just pays when the stock is at `level`."""
    return price * unit * stock.last_catch / effort * level / stock.last_stock


def _has_shape_draws(stock: FittedStock) -> bool:
    first = stock.factors[0] if isinstance(stock.factors, list | tuple) and stock.factors else ()
    return isinstance(first, list | tuple) and len(first) == 5


def with_shape(model: Model, growth: str) -> tuple[Model, str]:
    """The logistic model with Pella and Tomlinson's growth, and the name of its shape."""
    roles, builder = roles_of(model), ModelBuilder(model)
    x, capacity, rate = roles.stock, roles.capacity, builder.parameters[growth]
    n = builder.add_parameter(replace(_SHAPE, group=rate.group))
    builder.parameters[growth] = replace(rate, help=_GROWTH_HELP)
    builder.set_equation(x, f"{growth}/({n} - 1)*{x}*(1 - ({x}/{capacity})^({n} - 1)) - ({roles.catch})")
    return builder.model(sources=(*model.sources, "Pella and Tomlinson 1969")), n


def _without_economics(model: Model, effort: float, most_effort: float) -> Model:
    roles, builder = roles_of(model), ModelBuilder(model)
    fleet = (
        state_named(model, roles.effort)
        if roles.effort in model.state_names
        else builder.parameters[roles.effort]
    )
    builder.states.pop(fleet.name, None)
    used = depends_on(model, _equation(model, roles.stock)) | depends_on(model, roles.catch)
    builder.parameters = {name: each for name, each in builder.parameters.items() if name in used}
    group = builder.parameters[roles.catchability].group
    builder.parameters[fleet.name] = Parameter(
        fleet.name, effort, (0.0, most_effort), label=fleet.label, unit=fleet.unit, group=group, at_least=0
    )
    builder.definitions = {name: text for name, text in model.definitions if depends_on(model, text) <= used}
    fishery = replace(roles, price="", cost="", profit="", profit_unit="")
    return builder.model(fishery=fishery, sweep=(fleet.name, roles.capacity), equilibrium_names=(), domain="")


def _in_proportion(model: Model, stock: str, capacity: str, fitted: float) -> dict[str, float]:
    """Other amounts of fish, such as a half-saturation stock, keep their share of the capacity."""
    unit, old = model.states[model.state_names.index(stock)].unit, parameter_named(model, capacity).value
    amounts = [each for each in model.parameters if unit and each.unit == unit and old > 0]
    return {each.name: float(f"{each.value * fitted / old:.3g}") for each in amounts}


def _stretched(span: tuple[float, float], factor: float) -> tuple[float, float]:
    return float(f"{span[0] * factor:.2g}"), float(f"{span[1] * factor:.2g}")


def _moved(parameter: Parameter, value: float, fitted: bool) -> Parameter:
    """A slider's range follows the value, unless it is a plain range that holds it already."""
    span = parameter.range
    if span and value != parameter.value and (parameter.log or not span[0] < value < span[1]):
        free = parameter.value > 0 and parameter.below is None and parameter.at_most is None
        free = free and not parameter.above and not parameter.at_least
        span = _stretched(span, value / parameter.value) if free else span
    return replace(parameter, value=value, range=span, origin="fitted" if fitted else "assumed")


def _moved_state(model: Model, state: State, start: float, values: Mapping[str, float]) -> State:
    old, new = (
        (evaluate(model, state.scale, at) for at in ({}, values)) if state.scale else (state.start, start)
    )
    factor = float(new / old) if old > 0 else 1.0
    return replace(state, start=start, range=_stretched(state.range, max(factor, start / state.range[1])))


def _equation(model: Model, name: str) -> str:
    return model.states[model.state_names.index(name)].equation


def _same_fleet_speed(
    model: Model, values: Mapping[str, float], stock: str, effort: str, rate: float | None
) -> dict[str, float]:
    """Rescale the fleet's response, so that with no fish boats leave at `rate`, or as in the original model.

    Its unit holds those of money and effort, so its old value would mean something wild with the new cost.
    """
    equation = _equation(model, effort)

    def exit_rate(changes: Mapping[str, float]) -> float:
        return float(evaluate(model, equation, {**changes, stock: 0.0, effort: 1.0}))

    wanted, now = -rate if rate else exit_rate({}), exit_rate(values)
    for parameter in model.parameters:
        if now * wanted > 0 and parameter.name in names_in(parse(equation)) - values.keys():
            rescaled = {parameter.name: parameter.value * wanted / now}
            if math.isclose(exit_rate({**values, **rescaled}), wanted, rel_tol=1e-9):
                return {name: float(f"{value:.3g}") for name, value in rescaled.items()}
    return {}
