"""What a fleet is paid for its catch and pays for its effort, under the levers that act on money."""

import math
from collections.abc import Collection
from typing import Protocol

from engine.fishery.roles import capacity_text
from engine.model.schema import Fishery, Model


class Levers(Protocol):
    """The part of `Equations` that the market reads."""

    base: Model
    roles: Fishery
    kinds: Collection[str]
    series: dict[str, str]
    remnant: str

    def setting(self, key: str) -> str: ...
    def time(self) -> str: ...


def _season(levers: Levers, swing: str) -> str:
    wave = f"cos({math.tau!r}*({levers.time()} - ({levers.setting('peak_month')} - 0.5)/12))"
    return f"(1 + {levers.setting(swing)}*{wave})"


def _price(levers: Levers) -> str:
    price, kinds, setting = levers.roles.price, levers.kinds, levers.setting
    if "price" in kinds:
        price += f"*(1 + {setting('price_change')})"
    if "seasons" in kinds:
        price += f"*{_season(levers, 'price_swing')}"
    if "demand" in kinds:
        price += f"*max(0, 1 - {setting('price_drop')}*({levers.series['catch']})/{setting('landings')})"
    if "scarcity" in kinds:
        # A constant elasticity, which stops at a remnant so that the price stays finite.
        usual = f"{setting('usual_stock')}*({capacity_text(levers.base)})"
        elasticity = f"log(1 + {setting('price_rise')})/log(2)"
        price += f"*({usual}/max({levers.roles.stock}, {levers.remnant}))^({elasticity})"
    return f"{price} - {setting('tax')}" if "tax" in kinds else price


def _cost(levers: Levers, cost: str) -> str:
    if "cost" in levers.kinds:
        cost += f"*(1 + {levers.setting('cost_change')})"
    if "seasons" in levers.kinds:
        cost += f"*{_season(levers, 'cost_swing')}"
    return f"{cost} + {levers.setting('fee')}" if "fee" in levers.kinds else cost


def terms(levers: Levers) -> dict[str, str]:
    """An expression to stand for the price parameter, and one for each cost."""
    price = {levers.roles.price: _price(levers)} if levers.roles.price else {}
    return price | {name: _cost(levers, name) for name in levers.roles.costs}


def revenue(levers: Levers) -> str:
    """Taxes and fees, less subsidies. Empty if there are none."""
    bases = {"tax": levers.series["catch"], "fee": levers.roles.effort}
    return " + ".join(
        f"{levers.setting(kind)}*({base})" for kind, base in bases.items() if kind in levers.kinds
    )
