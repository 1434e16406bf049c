"""The equations of a fishery under levers.

Every level is a parameter, so the equations change only when a lever is added or taken away. A catch limit or
a closure leaves a share of the year open, and each equation becomes the average of its fishing and its idle
form. Idle boats still cost, as in the regulated open access of Homans and Wilen (1997).
"""

import dataclasses
from collections.abc import Collection
from contextlib import suppress

from engine.errors import InputError
from engine.fishery.roles import capacity_text, catch_text, fleet_kind, profit_text, roles_of, size_text
from engine.model.rewriting import ModelBuilder, depends_on, vanishes_with
from engine.model.schema import Model, Parameter, State

NO_LIMIT = 1e30
LEAST_PRICE = 1e-4  # the share of the price that the fleet always sees: some equations divide by it
_SPEED = 12  # how fast effort is brought to a limit, per year
_LARGEST_FLEET = 5  # in typical efforts: the most that is spent on taking a quota
_SYMBOLS = {
    "tax": "tau",
    "fee": "phi",
    "cap": "E_max",
    "quota": "Q",
    "closed": "theta",
    "rule_rate": "F_max",
    "rule_trigger": "B_trig",
    "rule_limit": "B_lim",
    "price_drop": "eta",
    "landings": "H_ref",
}


class Equations:
    """`names` has the parameter of each setting, and `series` an expression for each thing worth reporting.

    A `scheduled` model is for a run through the years: its catch limit is the one parameter "allowed",
    and "on" and "off" say whether a quota that is always taken has begun.
    """

    def __init__(self, model: Model, kinds: Collection[str], *, taken: bool, stage: int, scheduled: bool):
        self.base, self.kinds, self.scheduled = model, kinds, scheduled
        self.roles, self.fleet, self.builder = roles_of(model), fleet_kind(model), ModelBuilder(model)
        self.taken = taken and self.fleet in ("open", "fixed")
        self.names: dict[str, str] = {}
        self.series = {"stock": self.roles.stock, "effort": self.roles.effort, "catch": catch_text(model)}
        self.series["profit"] = profit_text(model)
        self.clock, self.remnant = "", f"(1e-3*({capacity_text(model)}))"
        if "creep" in kinds:
            growth = f"(1 + {self.setting('creep')})^({self.time()} - {self.setting('creep_from')})"
            self.replace(self.roles.catchability, f"{self.roles.catchability}*{growth}")
        if "cap" in kinds and self.fleet == "fixed":
            self.replace(self.roles.effort, f"min({self.roles.effort}, {self.setting('cap')})")
        self.open = f"(1 - {self.setting('closed')})" if "season" in kinds else "1"
        self.allowed, self.share = self._allowed(), ""
        if self.fleet == "staged":
            self._harvest(stage)
        elif self.allowed or "season" in kinds:
            self._limit_catch()
        self._market()
        if self.fleet == "open":
            self._steer_fleet()
        self.series = {key: text for key, text in self.series.items() if text}

    def setting(self, key: str) -> str:
        if key not in self.names:
            self.names[key] = self.builder.add_parameter(Parameter(_SYMBOLS.get(key, key), 0.0))
        return self.names[key]

    def time(self) -> str:
        if not self.clock:
            self.clock = self.builder.add_state(State("year", "1", 0.0, (-1.0, 1.0)))
            if self.base.discrete:
                self.builder.set_equation(self.clock, f"{self.clock} + 1")
        return self.clock

    def replace(self, name: str, text: str) -> None:
        """Put an expression in place of a parameter, in every equation and series."""
        change = {name: self.builder.define(name, text)}
        for state in self.base.state_names:
            self.builder.set_equation(
                state, self.builder.rewrite(self.builder.states[state].equation, change)
            )
        self.series = {key: old and self.builder.rewrite(old, change) for key, old in self.series.items()}

    def _allowed(self) -> str:
        if self.scheduled:
            return self.setting("allowed") if {"quota", "rule"} & {*self.kinds} else ""
        limits = [self.setting("quota")] if "quota" in self.kinds else []
        if "rule" in self.kinds:
            rate, trigger, limit = (self.setting(f"rule_{key}") for key in ("rate", "trigger", "limit"))
            stock = self.roles.stock
            ramp = f"({stock} - {limit})/max({trigger} - {limit}, 1e-6*({capacity_text(self.base)}))"
            limits.append(f"{rate}*{stock}*min(1, max(0, {ramp}))")
        return self.builder.define("allowed", f"min({', '.join(limits)}, {NO_LIMIT})") if limits else ""

    def _harvest(self, stage: int) -> None:
        for index, name in enumerate(self.roles.harvests if self.allowed or "season" in self.kinds else ()):
            own, ruled = f"{self.open}*{name}", self.allowed if index == stage else "0"
            self.replace(name, self._switch(ruled, own) if self.allowed else own)

    def _switch(self, ruled: str, free: str) -> str:
        return f"{self.setting('on')}*({ruled}) + {self.setting('off')}*({free})" if self.scheduled else ruled

    def _largest_effort(self) -> str:
        largest = f"{_LARGEST_FLEET}*({size_text(self.base, self.roles.effort)})"
        return f"min({largest}, {self.setting('cap')})" if "cap" in self.kinds else largest

    def _limit_catch(self) -> None:
        builder, roles = self.builder, self.roles
        self.free_catch = builder.rewrite(self.series["catch"], {})
        full = {}
        if self.taken:
            # A fixed effort stands in the equations under the name that the cap gave it.
            effort = self.series["effort"]
            full = {effort: builder.define("most_effort", self._switch(self._largest_effort(), effort))}
        catch = builder.rewrite(self.free_catch, full)
        self.series["possible"] = builder.define("possible", f"{self.open}*{catch}")
        # The tiny addition keeps a quota of zero on a stock of zero from dividing by zero.
        used = (
            f"*{self.allowed}/max({self.allowed}, {self.series['possible']} + 1e-30)" if self.allowed else ""
        )
        self.share = builder.define("open_share", f"{self.open}{used}")
        if self.fleet == "none":
            equation = builder.states[roles.stock].equation
            builder.set_equation(roles.stock, f"({equation}) + (1 - {self.share})*{catch}")
        else:
            for name in self.base.state_names:
                equation = builder.states[name].equation
                if name != roles.effort and roles.effort in depends_on(builder.model(), equation):
                    idle = builder.rewrite(equation, {self.series["effort"]: "0"})
                    builder.set_equation(name, self._average(builder.rewrite(equation, full), idle))
        self.series["catch"] = builder.define("catch", f"{self.share}*{catch}")
        if self.fleet == "fixed":
            # Nobody goes on trying to take a quota from a stock that is gone.
            trying = self._switch(f"min(1, {roles.stock}/{self.remnant})", "1") if self.taken else "1"
            for key in filter(self.series.get, ("effort", "profit")):
                self.series[key] = f"({trying})*{self.share}*{builder.rewrite(self.series[key], full)}"

    def _average(self, fishing: str, idle: str) -> str:
        return f"{idle} + {self.share}*({fishing} - {idle})"

    def _idle(self, text: str) -> str:
        """The fleet's equation or profit when it earns nothing: at no price, or else its costs alone."""
        roles, used = self.roles, depends_on(self.builder.model(), text)
        if roles.price in used:
            with suppress(InputError):  # it may divide by the price
                return self.builder.rewrite(text, {roles.price: "0"})
        if roles.cost in used:
            return f"({self.builder.rewrite(text, {})} - {self.builder.rewrite(text, {roles.cost: '0'})})"
        return self.builder.rewrite(text, {roles.stock: "0"})

    def _market(self) -> None:
        """Prices and costs, in the profit and the fleet's equation."""
        builder, roles, kinds = self.builder, self.roles, self.kinds
        fleet = builder.states[roles.effort].equation if self.fleet == "open" else ""
        profit, price, cost = self.series["profit"], roles.price, roles.cost
        if self.share and self.fleet == "open":
            fleet = self._average(builder.rewrite(fleet, {}), self._idle(fleet))
            if profit and self.taken and price:
                profit = (
                    f"{builder.rewrite(profit, {})} + {price}*({self.series['catch']} - {self.free_catch})"
                )
            elif profit and not self.taken:
                profit = self._average(builder.rewrite(profit, {}), self._idle(profit))
        elif self.share and profit and self.fleet == "none":
            profit = f"{self.share}*({profit})"
        if "seasons" in kinds:
            wave = f"cos(6.283185307179586*({self.time()} - ({self.setting('peak_month')} - 0.5)/12))"
            price = price and f"{price}*(1 + {self.setting('price_swing')}*{wave})"
            cost = cost and f"{cost}*(1 + {self.setting('cost_swing')}*{wave})"
        if "demand" in kinds:
            drop = f"{self.setting('price_drop')}*({self.series['catch']})/{self.setting('landings')}"
            price = f"{price}*max(0, 1 - {drop})"
        public = []
        if "tax" in kinds:
            price = f"{price} - {self.setting('tax')}"
            public.append(f"{self.names['tax']}*({self.series['catch']})")
        if "fee" in kinds:
            cost = f"{cost} + {self.setting('fee')}"
            public.append(f"{self.names['fee']}*{roles.effort}")
        paid = {
            name: builder.define(name, text)
            for name, text in ((roles.price, price), (roles.cost, cost))
            if text != name
        }
        self.series |= {"profit": profit and builder.rewrite(profit, paid), "public": " + ".join(public)}
        if roles.price in paid:
            paid[roles.price] = builder.define(
                "felt", f"max({paid[roles.price]}, {LEAST_PRICE}*{roles.price})"
            )
        if fleet:
            builder.set_equation(roles.effort, builder.rewrite(fleet, paid))

    def _steer_fleet(self) -> None:
        """Stop entry at a cap, and have effort follow a quota that is always taken."""
        effort, stock = self.roles.effort, self.roles.stock
        equation = self.builder.states[effort].equation
        ceiling = self.setting("cap") if "cap" in self.kinds else ""
        if self.taken:
            quota, catch = self.allowed, f"{self.open}*{self.free_catch}"
            # The fleet gives up once the stock is all but gone.
            largest = f"{self._largest_effort()}*{stock}/({stock} + {self.remnant})"
            ceiling = self._switch(largest, ceiling or f"{NO_LIMIT}")
            # A first boat sails even from an empty harbour. A scheduled run sees to that itself.
            boats = effort if self.scheduled else f"({effort} + 0.01*({size_text(self.base, effort)}))"
            gap = f"2*({quota} - {catch})/({quota} + {catch} + {self.remnant})"
            follow = f"{effort} + {boats}*{gap}" if self.base.discrete else f"{_SPEED}*{boats}*{gap}"
            equation = self._switch(follow, equation)
        if ceiling and self.base.discrete:
            equation = f"min({equation}, {ceiling})"
        elif ceiling:
            if vanishes_with(self.builder.model(), equation, effort):
                # Solvers divide such an equation by the effort, which for a cap of zero would be 0/0.
                ceiling = f"({ceiling})*{effort}/({effort} + 1e-30)"
            # min(equation, speed*(ceiling - effort)), in a form that plainly vanishes with the effort.
            equation = f"min({equation} + {_SPEED}*{effort}, {_SPEED}*({ceiling})) - {_SPEED}*{effort}"
        self.builder.set_equation(effort, equation)

    def model(self) -> Model:
        roles = dataclasses.replace(
            self.roles, catch=self.series.get("catch", ""), profit=self.series.get("profit", "")
        )
        return self.builder.model(fishery=roles)
