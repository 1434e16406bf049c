"""A policy as a transformation of the model: what the other tabs see of it."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from engine.fishery.policy.equations import Equations
from engine.fishery.policy.levers import LASTING_PRESSURES, POLICIES, SETTINGS, Policy
from engine.fishery.roles import fleet_kind, roles_of, size_text, state_named, typical_catch
from engine.model.evaluation import evaluate, stock_capacity
from engine.model.inputs import parameter_named, parameter_values
from engine.model.schema import Model, Parameter
from engine.model.seasons import period_is_constant, period_of

LeftOut = Literal[
    "start",  # levers that begin later are in force from the start
    "season",  # a closure is spread evenly over the year
    "rule",  # the rule follows the stock continuously, with no limit on change
    "creep",
    "seasons",
    "loss",
    "trend",  # productivity has already fallen all the way
    "bad_years",
    "delay",  # the rule sees today's stock
]
CONSTANT_LEVERS = (*POLICIES, *LASTING_PRESSURES, "overrun")
# The ranges of settings that are shares, and so suit any model.
_SHARES = {
    "closed": (0.0, 1.0),
    "price_drop": (0.0, 1.0),
    "reserve": (0.0, 0.9),
    "growth_fall": (0.0, 0.9),
    "price_change": (-0.8, 1.0),
    "cost_change": (-0.8, 1.0),
    "price_rise": (0.0, 2.0),
    "usual_stock": (0.05, 1.0),
    "overrun": (0.0, 1.0),
    "price_swing": (0.0, 1.0),
    "cost_swing": (0.0, 1.0),
    "peak_month": (1.0, 12.0),
}
_LIMITS = {setting.name: setting for settings in SETTINGS.values() for setting in settings}


@dataclass(frozen=True)
class Managed:
    """`settings` has the policy's setting behind each parameter that it added."""

    model: Model
    parameters: Mapping[str, float]
    settings: Mapping[str, str] = field(default_factory=dict)


def is_taken(policy: Policy) -> bool:
    return bool(policy.values.get("taken") and policy.values["quota"] > 0)


@lru_cache(maxsize=64)
def _constant_part(
    model: Model, kinds: tuple[str, ...], taken: bool, stage: int, closes: bool
) -> tuple[Model, dict[str, str]]:
    """The model under these levers, and the setting behind each parameter that they add."""
    equations = Equations(model, kinds, taken=taken, stage=stage, scheduled=False, closes=closes)
    # What the file says of its own equations need not hold for these.
    managed = dataclasses.replace(equations.model(), remarks=(), domain="")
    return managed, {name: key for key, name in equations.names.items()}


def _round_up(value: float) -> float:
    """Round ends keep a lever's range, and so a cached diagram, the same while other sliders move."""
    if not 1e-300 < value < 1e300:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return float(f"{next(step for step in (1, 2, 3, 5, 10) if step * decade >= value) * decade:.1g}")


def lever_parameters(model: Model, parameters: Mapping[str, float]) -> dict[str, Parameter]:
    """Each setting that can be a parameter, with a unit and a range that suit the model."""
    roles, values = roles_of(model), parameter_values(model, parameters)
    units = {name: part.unit for name, part in zip(values, model.parameters, strict=True)}
    units |= {state.name: state.unit for state in model.states}
    catch, stock = typical_catch(model, values), float(stock_capacity(model, values))
    effort = float(evaluate(model, size_text(model, roles.effort), values)) if roles.effort else 1.0
    price, cost = (abs(values.get(name, 1.0)) for name in (roles.price, roles.cost))
    stock_unit = state_named(model, roles.stock).unit
    spans = {
        "tax": (0.0, price, units.get(roles.price, "")),
        "fee": (-cost, 3 * cost, units.get(roles.cost, "")),
        "cap": (0.0, effort, units.get(roles.effort, "")),
        "quota": (0.0, catch if roles.harvests else 1.3 * catch, roles.catch_unit),
        "rule_rate": (0.0, 4 * catch / stock if stock > 0 else 1.0, "1/year" if roles.catch_unit else ""),
        "rule_trigger": (0.0, stock, stock_unit),
        "rule_limit": (0.0, stock, stock_unit),
        "landings": (0.1 * catch, 2 * catch, roles.catch_unit),
    }
    described = {}
    for key, (low, high, unit) in spans.items():
        span = (math.copysign(_round_up(abs(low)), low) if low else 0.0, _round_up(high))
        described[key] = dataclasses.replace(_LIMITS[key], value=span[1] / 2, range=span, unit=unit)
    for key, span in _SHARES.items():
        described[key] = dataclasses.replace(_LIMITS[key], value=span[1] / 2, range=span, unit="")
    if roles.reserve:
        # The slider stays within the model's own, whose equations may not hold beyond it.
        low, high = parameter_named(model, roles.reserve).range or (0.0, 1.0)
        span = (max(low, 0.0), min(high, _SHARES["reserve"][1]))
        described["reserve"] = dataclasses.replace(described["reserve"], value=sum(span) / 2, range=span)
    return described


def repeats_each_year(model: Model) -> bool:
    """Whether the model's own seasons, if it has any, fit into a year whatever its parameters."""
    if not model.period:
        return True
    return period_is_constant(model) and math.isclose(count := 1 / period_of(model, {}), round(count))


def seasonal_levers(model: Model, policy: Policy) -> tuple[str, ...]:
    """Those that a model with a period of a year can hold exactly as they are run."""
    if model.discrete or not repeats_each_year(model):
        return ()
    # A catch that is set, and not merely limited, is spread over the year in the run too.
    kind, limited = model.fishery and fleet_kind(model), "quota" in policy or "rule" in policy
    spread = limited if kind == "staged" else is_taken(policy) and kind in ("open", "fixed")
    return tuple(lever for lever in ("season", "seasons")[spread:] if lever in policy)


def left_out(model: Model, policy: Policy, *, seasonal: bool = False) -> tuple[LeftOut, ...]:
    """What `apply_policy` cannot show, because it changes with time."""
    included = seasonal_levers(model, policy) if seasonal else ()
    missed: dict[LeftOut, object] = {
        "start": any(policy.only(*CONSTANT_LEVERS).starts.values()),
        "season": "season" in policy and not model.discrete,
        "rule": "rule" in policy,
        "creep": "creep" in policy,
        "seasons": "seasons" in policy,
        "loss": "loss" in policy,
        "trend": policy.values.get("fall_years"),
        "bad_years": "bad_years" in policy,
        "delay": "rule" in policy and policy.values.get("lag"),
    }
    return tuple(code for code, applies in missed.items() if applies and code not in included)


def last_change(policy: Policy) -> int:
    """The first year by whose start every lever has begun and every passing event is over."""
    lasts = {"productivity": policy.values.get("fall_years"), "bad_years": policy.values.get("bad_length")}
    return max((year + int(lasts.get(kind) or 1) for kind, year in policy.starts.items()), default=0)


def repeats_yearly(policy: Policy) -> bool:
    """Whether each year is like the one before, after the `last_change`."""
    return not (policy.values.get("creep") or policy.values.get("bad_every"))


def varies_in_time(model: Model, policy: Policy, *, seasonal: bool = False) -> bool:
    """Whether `apply_policy` differs from the real thing even after the `last_change`."""
    passing = {"start", "loss", "trend", "bad_years"}
    return bool({*left_out(model, policy, seasonal=seasonal)} - passing or policy.values.get("bad_every"))


def apply_policy(
    model: Model, parameters: Mapping[str, float], policy: Policy, *, seasonal: bool = False
) -> Managed:
    """The model under whatever part of the policy is constant in time. It keeps its states.

    If `seasonal`, it also has the `seasonal_levers` as they are, and so gains a period.
    """
    values, yearly = parameter_values(model, parameters), seasonal_levers(model, policy) if seasonal else ()
    kinds = tuple(kind for kind in dict.fromkeys((*CONSTANT_LEVERS, *yearly)) if kind in policy)
    if not kinds:
        return Managed(model, values)
    managed, settings = _constant_part(model, kinds, is_taken(policy), policy.stage, "season" in yearly)
    described = lever_parameters(model, values)
    added = [dataclasses.replace(described[key], name=name) for name, key in settings.items()]
    values |= {name: policy.values[key] for name, key in settings.items()}
    return Managed(dataclasses.replace(managed, parameters=(*model.parameters, *added)), values, settings)
