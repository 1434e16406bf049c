"""Policies and pressures as data: the levers, their settings, and which of them a model can take."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from engine.errors import InputError
from engine.fishery.roles import catch_text, fleet_kind, profit_text, roles_of, state_named
from engine.model.inputs import check_parameter, parameter_named
from engine.model.rewriting import depends_on
from engine.model.schema import Model, Parameter

MOST_YEARS = 200

Obstacle = Literal[
    "no-roles",
    "no-price",
    "no-cost",
    "no-effort",
    "no-catch",
    "no-catchability",
    "no-reserve",
    "fixed-effort",  # the fleet does not answer to profit
    "yearly-steps",  # a map has no seasons
]

POLICIES = ("tax", "fee", "cap", "quota", "season", "rule", "reserve")
PRESSURES = (
    *("productivity", "bad_years", "loss"),  # on the stock
    *("price", "cost", "seasons", "demand", "scarcity"),  # in the market
    *("creep", "overrun", "delay"),  # on the water and in the office
)
# These change the fishery for good, and its reference points with it.
LASTING_PRESSURES = ("productivity", "price", "cost", "demand", "scarcity")


def share(name: str, low: float = 0, high: float = 1, default: float = 0.0) -> Parameter:
    """A setting that people give as a percentage."""
    return Parameter(name, default, unit="%", at_least=low, at_most=high)


def _years(name: str, default: int, low: int = 0, high: int = MOST_YEARS) -> Parameter:
    return Parameter(name, default, unit="years", at_least=low, at_most=high)


DISCOUNT = share("discount", high=10, default=0.05)

# Each lever's settings, with their limits. All but the first have a default.
SETTINGS: Mapping[str, tuple[Parameter, ...]] = {
    "tax": (Parameter("tax", 0.0),),  # per unit of catch
    "fee": (Parameter("fee", 0.0),),  # per unit of effort; below zero it is a subsidy
    "cap": (Parameter("cap", 0.0, at_least=0),),
    "quota": (
        Parameter("quota", 0.0, at_least=0),
        Parameter("taken", 1.0, at_least=0, at_most=1),  # 1: caught whatever it costs; 0: only a ceiling
    ),
    "season": (share("closed"),),  # the share of each year, from its start
    "rule": (
        share("rule_rate", high=100),  # the catch allowed per unit of stock
        Parameter("rule_trigger", 0.0, at_least=0),  # below this stock the rate falls
        Parameter("rule_limit", 0.0, at_least=0),  # and here it reaches zero
        share("rule_change"),  # the largest yearly change; 0 for no limit
        Parameter("rule_waived", 0.0, at_least=0, at_most=1),  # 1: that limit lapses below the trigger
    ),
    "reserve": (share("reserve", high=0.95),),  # the share of the grounds that is closed
    "creep": (share("creep", low=-0.5),),
    "seasons": (
        share("price_swing", low=-1),
        share("cost_swing", low=-1),
        Parameter("peak_month", 7.0, at_least=1, at_most=12),
    ),
    "demand": (
        share("price_drop"),  # the share of the price lost
        Parameter("landings", 1.0, above=0),  # at this catch
    ),
    "loss": (share("loss"),),
    "productivity": (
        share("growth_fall", low=-1, high=0.99),
        _years("fall_years", 0),  # over which it falls in a line; 0 for a step
    ),
    "bad_years": (
        share("bad_fall"),  # the share of growth lost in each
        _years("bad_length", 3, low=1),
        _years("bad_every", 0),  # from the start of one run to the next; 0 for a single run
        share("persistence", high=0.95),  # the correlation of one year's noise with the next
    ),
    "price": (share("price_change", low=-0.99, high=10),),
    "cost": (share("cost_change", low=-0.99, high=10),),
    "scarcity": (
        share("price_rise", high=10),  # each time the stock halves
        share("usual_stock", low=0.01, high=2, default=0.5),  # of the capacity: here the price is the model's
    ),
    "overrun": (share("overrun", high=10),),  # of any catch limit
    "delay": (_years("lag", 0, high=20),),  # the age of the survey that a rule acts on
}
SWITCHES = ("taken", "rule_waived")
# These only shape a lever, so they have no safety margin of their own.
SHAPING = (
    *("rule_trigger", "rule_limit", "rule_change", "landings", "peak_month", "usual_stock"),
    *("fall_years", "bad_length", "bad_every", "persistence", "lag"),
)
LEVER_OF = {setting.name: kind for kind, settings in SETTINGS.items() for setting in settings}


@dataclass(frozen=True)
class Policy:
    """`starts` has the levers in use, each with its first year. `values` has their settings.

    In a model with stages, a quota or a rule fishes the stage numbered `stage` alone.
    """

    starts: Mapping[str, int] = field(default_factory=dict)
    values: Mapping[str, float] = field(default_factory=dict)
    stage: int = 0

    def __bool__(self) -> bool:
        return bool(self.starts)

    def __contains__(self, kind: str) -> bool:
        return kind in self.starts

    def only(self, *kinds: str) -> "Policy":
        starts = {kind: year for kind, year in self.starts.items() if kind in kinds}
        values = {name: value for name, value in self.values.items() if LEVER_OF[name] in starts}
        return Policy(starts, values, self.stage if {"quota", "rule"} & {*starts} else 0)


def obstacle(model: Model, kind: str) -> Obstacle | None:
    """Why the model cannot take a lever, if it cannot."""
    roles = model.fishery
    if roles is None:
        return "no-roles"
    fleet = fleet_kind(model)
    if kind in ("tax", "fee"):
        name = roles.price if kind == "tax" else roles.cost
        if not name:
            return "no-price" if kind == "tax" else "no-cost"
        if fleet != "open" or name not in depends_on(model, state_named(model, roles.effort).equation):
            return "fixed-effort"
    needs: dict[str, list[tuple[object, Obstacle]]] = {
        "tax": [(roles.catch, "no-catch")],
        "cap": [(fleet in ("open", "fixed"), "no-effort")],
        **{
            name: [(catch_text(model), "no-catch")]
            for name in ("quota", "season", "rule", "overrun", "delay")
        },
        "reserve": [(roles.reserve, "no-reserve")],
        **{name: [(roles.price, "no-price")] for name in ("price", "scarcity")},
        "cost": [(roles.cost, "no-cost")],
        "creep": [(roles.catchability, "no-catchability")],
        "seasons": [(not model.discrete, "yearly-steps"), (roles.price or roles.cost, "no-price")],
        "demand": [(roles.price and profit_text(model), "no-price"), (roles.catch, "no-catch")],
    }
    return next((reason for met, reason in needs.get(kind, ()) if not met), None)


def whole_number(value: Any, name: str, low: int, high: int) -> int:
    if type(value) not in (int, float) or not low <= value <= high or value != int(value):
        raise InputError(
            "{name} must be a whole number from {low} to {high}.", field=name, name=name, low=low, high=high
        )
    return int(value)


def checked_number(value: Any, limits: Parameter) -> float:
    """A number from a JSON table."""
    if type(value) not in (int, float):
        raise InputError("{key} must be a number.", field=limits.name, key=limits.name)
    low, high = limits.at_least, limits.at_most
    if (limits.unit == "years" or limits.name in SWITCHES) and low is not None and high is not None:
        return float(whole_number(value, limits.name, int(low), int(high)))
    if limits.unit == "%" and low is not None and high is not None and not low <= value <= high:
        raise InputError(
            "{name} must be from {low}% to {high}%.",
            field=limits.name,
            name=limits.name,
            low=round(100 * low),
            high=round(100 * high),
        )
    return check_parameter(limits, value)


def checked_table(table: Any, name: str, keys: Any) -> Mapping[str, Any]:
    """A JSON table that has no keys but `keys`."""
    if not isinstance(table, Mapping):
        raise InputError("{key} must be a table.", field=name, key=name)
    for key in table:
        if key not in keys:
            raise InputError("Unknown key {key}.", field=name, key=str(key)[:40])
    return table


def policy_from_table(model: Model, table: Any) -> Policy:
    """The checked policy in a table such as {"tax": {"tax": 300, "from": 5}}."""
    table = checked_table(table, "policy", [*SETTINGS, "stage"])
    starts: dict[str, int] = {}
    values: dict[str, float] = {}
    for kind, settings in SETTINGS.items():
        if kind not in table:
            continue
        if obstacle(model, kind):
            raise InputError("This model cannot take the lever “{lever}”.", field=kind, lever=kind)
        entry = checked_table(table[kind], kind, ["from", *(setting.name for setting in settings)])
        if settings[0].name not in entry:
            raise InputError("{key} is missing.", field=kind, key=settings[0].name)
        starts[kind] = whole_number(entry.get("from", 0), f"{kind}.from", 0, MOST_YEARS - 1)
        values |= {s.name: checked_number(entry.get(s.name, s.value), s) for s in settings}
    if "reserve" in starts:
        own = parameter_named(model, roles_of(model).reserve)
        check_parameter(dataclasses.replace(own, name="reserve"), values["reserve"])
    if "rule" in starts and values["rule_limit"] > values["rule_trigger"]:
        raise InputError("The stock at which fishing stops cannot be above the trigger.", field="rule_limit")
    stages = len(model.fishery.harvests) if model.fishery else 0
    stage = whole_number(table.get("stage", 0), "stage", 0, max(stages - 1, 0))
    return Policy(starts, values, stage).only(*starts)


def policy_to_table(policy: Policy) -> dict[str, Any]:
    table: dict[str, Any] = {
        kind: {setting.name: policy.values[setting.name] for setting in SETTINGS[kind]}
        | ({"from": year} if year else {})
        for kind, year in policy.starts.items()
    }
    return table | ({"stage": policy.stage} if policy.stage else {})
