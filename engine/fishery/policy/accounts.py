"""The model that is run through the years: a fishery's equations, with noise and each year's accounts."""

from functools import lru_cache
from typing import NamedTuple

from engine.fishery.policy.equations import Equations
from engine.fishery.roles import fleet_key
from engine.model.schema import Model, State

SERIES = ("stock", "catch", "effort", "profit", "public")  # public: taxes and fees, less subsidies
RENT = "rent"  # profit and public revenue, with interest from when they accrue to the year's end


class Accounted(NamedTuple):
    """Shared between runs, so not to be changed. The model's last states add up `totals` over a year."""

    equations: Equations
    model: Model
    totals: tuple[str, ...]


@lru_cache(maxsize=64)
def accounted_model(model: Model, kinds: tuple[str, ...], taken: bool, stage: int) -> Accounted:
    equations = Equations(model, kinds, taken=taken, stage=stage, scheduled=True)
    builder, stock, noise = equations.builder, equations.roles.stock, equations.setting("noise")
    equation = builder.states[stock].equation
    builder.set_equation(
        stock, f"({equation})*exp({noise})" if model.discrete else f"{equation} + {noise}*{stock}"
    )
    sizes = {key: key for key in SERIES} | {RENT: "profit"}
    sizes |= {fleet_key(fleet, key): key for fleet in equations.roles.fleets for key in SERIES}
    rates = {key: equations.series[key] for key in sizes if key in equations.series}
    if "profit" in rates:
        rates[RENT] = " + ".join(f"({rates[key]})" for key in ("profit", "public") if key in rates)
    for key, rate in rates.items():
        # The integrator is exact to a ten-thousandth of a scale, which is more than a total needs.
        scale = f"1e4*{equations.setting(f'{sizes[key]}_size')}"
        name = builder.add_state(State(f"total_{sizes[key]}", "0", 0.0, (-1.0, 1.0), scale=scale))
        if model.discrete:
            rate = f"{name} + ({rate})"
        elif key == RENT:
            rate = f"{rate} + {equations.setting('discount')}*{name}"
        builder.set_equation(name, rate)
    return Accounted(equations, equations.model(), tuple(rates))
