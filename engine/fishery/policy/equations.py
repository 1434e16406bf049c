"""The equations of a fishery under levers.

Every level is a parameter, so the equations change only when a lever is added or taken away. A catch limit or
a closure leaves a share of the year open, and each equation becomes the average of its fishing and its idle
form. Idle boats still cost, as in the regulated open access of Homans and Wilen (1997).
"""

import dataclasses
from collections.abc import Collection, Mapping
from contextlib import suppress

from engine.errors import InputError
from engine.fishery.policy import market
from engine.fishery.roles import (
    capacity_text,
    catch_text,
    fleet_key,
    fleet_kind,
    fleet_mix,
    profit_text,
    roles_of,
    size_text,
)
from engine.model.rewriting import ModelBuilder, depends_on, vanishes_with
from engine.model.schema import Calendar, Model, Parameter, State
from engine.model.seasons import unrolled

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
    "reserve": "A_closed",
    "growth_fall": "d_growth",
    "price_change": "d_price",
    "cost_change": "d_cost",
    "price_rise": "rho",
    "usual_stock": "B_ref",
    "overrun": "omega",
    "price_swing": "s_price",
    "cost_swing": "s_cost",
    "peak_month": "m_peak",
}


class Equations:
    """`names` has the parameter of each setting, and `series` an expression for each thing worth reporting.

    A `scheduled` model is for a run through the years: its catch limit is the one parameter "allowed",
    and "on" and "off" say whether a quota that is always taken has begun. Any other has a period of a year
    if it takes the lever "seasons", or `closes` for its closed season instead of spreading it over the year.
    """

    def __init__(
        self,
        model: Model,
        kinds: Collection[str],
        *,
        taken: bool,
        stage: int,
        scheduled: bool,
        closes: bool = False,
    ):
        self.base, self.kinds, self.scheduled = model, kinds, scheduled
        self.roles, self.fleet = roles_of(model), fleet_kind(model)
        self.builder = ModelBuilder(unrolled(model) if model.period and scheduled else model)
        self.taken = taken and self.fleet in ("open", "fixed")
        self.names: dict[str, str] = {}
        self.series = {"stock": self.roles.stock, "effort": self.roles.effort, "catch": catch_text(model)}
        self.series["profit"] = profit_text(model)
        for fleet in self.roles.fleets:
            self.series |= {fleet_key(fleet, key): getattr(fleet, key) for key in ("catch", "effort")}
        self.mix = fleet_mix(model)
        self.clock = model.calendar.clock if model.period else ""
        self.remnant = f"(1e-3*({capacity_text(model)}))"
        self.calendar = self._calendar(closes) if closes or ("seasons" in kinds and not scheduled) else None
        if "productivity" in kinds or "bad_years" in kinds:
            self._scale_growth()
        if "reserve" in kinds:
            self.replace(self.roles.reserve, self.setting("reserve"))
        if "creep" in kinds:
            growth = f"(1 + {self.setting('creep')})^({self.time()} - {self.setting('creep_from')})"
            self.replace(self.roles.catchability, f"{self.roles.catchability}*{growth}")
        if "cap" in kinds and self.fleet == "fixed":
            self.replace(self.roles.effort, f"min({self.roles.effort}, {self.setting('cap')})")
        self.open = f"(1 - {self.setting('closed')})" if "season" in kinds else "1"
        self.allowed, self.share = self._allowed(), ""
        if self.calendar and closes:
            # A year's allowance is caught in its open part.
            self.allowed = self.allowed and self.builder.define(
                "pace", f"{self.allowed}/max({self.open}, 1e-9)"
            )
            self.open = f"(1 - {self.calendar.closed})"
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

    def _calendar(self, closes: bool) -> Calendar:
        """Its names stand among the parameters until the model is made, so that nothing else takes them."""
        self.clock = self.clock or self.builder.add_parameter(Parameter("t", 0.0))
        if not closes:
            return Calendar(self.clock)
        return Calendar(
            self.clock, self.builder.add_parameter(Parameter("closed", 0.0)), self.setting("closed")
        )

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

    def _scale_growth(self) -> None:
        """The growth parameter, or else the recruits to a first stage or the stock's natural change."""
        roles, builder, factors = self.roles, self.builder, []
        if "productivity" in self.kinds:
            trend = f" - {self.setting('growth_trend')}*{self.time()}" if self.scheduled else ""
            factors.append(f"(1 - {self.setting('growth_fall')}{trend})")
        if "bad_years" in self.kinds:
            factors.append(f"(1 - {self.setting('bad_fall')})")
        kept = "*".join(factors)
        if roles.growth:
            self.replace(roles.growth, f"{roles.growth}*{kept}")
            return
        recruits = bool(roles.harvests) and self.base.discrete
        name = self.base.state_names[0] if recruits else roles.stock
        equation = builder.rewrite(builder.states[name].equation, {})
        if self.fleet == "none":
            natural = f"{equation} + ({roles.catch or 0})"
        else:
            natural = builder.rewrite(equation, dict.fromkeys(roles.harvests or (roles.effort,), "0"))
        if self.base.discrete and not recruits:
            natural = f"{natural} - {name}"
        builder.set_equation(name, f"{equation} - (1 - {kept})*({natural})")

    def _allowed(self) -> str:
        if self.scheduled:
            return self.setting("allowed") if {"quota", "rule"} & {*self.kinds} else ""
        limits = [self.setting("quota")] if "quota" in self.kinds else []
        if "rule" in self.kinds:
            rate, trigger, limit = (self.setting(f"rule_{key}") for key in ("rate", "trigger", "limit"))
            stock = self.roles.stock
            ramp = f"({stock} - {limit})/max({trigger} - {limit}, 1e-6*({capacity_text(self.base)}))"
            limits.append(f"{rate}*{stock}*min(1, max(0, {ramp}))")
        if not limits:
            return ""
        overrun = f"(1 + {self.setting('overrun')})*" if "overrun" in self.kinds else ""
        return self.builder.define("allowed", f"{overrun}min({', '.join(limits)}, {NO_LIMIT})")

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
                if name not in (roles.effort, *self.mix) and roles.effort in depends_on(
                    builder.model(), equation
                ):
                    idle = builder.rewrite(equation, {self.series["effort"]: "0"})
                    builder.set_equation(name, self._average(builder.rewrite(equation, full), idle))
        self.series["catch"] = builder.define("catch", f"{self.share}*{catch}")
        if self.fleet == "fixed":
            # Nobody goes on trying to take a quota from a stock that is gone.
            trying = self._switch(f"min(1, {roles.stock}/{self.remnant})", "1") if self.taken else "1"
            for key in filter(self.series.get, ("effort", "profit")):
                self.series[key] = f"({trying})*{self.share}*{builder.rewrite(self.series[key], full)}"

    def _average(self, fishing: str, idle: str, share: str = "") -> str:
        return f"{idle} + ({share or self.share})*({fishing} - {idle})"

    def _idle(self, text: str) -> str:
        """The fleet's equation or profit when it earns nothing: at no price, or else its costs alone."""
        roles, used = self.roles, depends_on(self.builder.model(), text)
        if roles.price in used:
            with suppress(InputError):  # it may divide by the price
                return self.builder.rewrite(text, {roles.price: "0"})
        if roles.cost in used:
            free = dict.fromkeys(roles.costs, "0")
            return f"({self.builder.rewrite(text, {})} - {self.builder.rewrite(text, free)})"
        return self.builder.rewrite(text, {roles.stock: "0"})

    def _market(self) -> None:
        """Prices and costs, in the profit and in the equations that answer to it."""
        builder, roles, profit = self.builder, self.roles, self.series["profit"]
        movers = (*self.mix, roles.effort) if self.fleet == "open" else self.mix
        if self.share:
            # Effort that follows a quota is at work all through the open season.
            working = self._switch(self.open, self.share) if self.taken else self.share
            for name in movers:
                own = builder.states[name].equation
                share = working if name in self.mix else self.share
                builder.set_equation(name, self._average(builder.rewrite(own, {}), self._idle(own), share))
        if self.share and profit and self.fleet == "open":
            if self.taken and roles.price:
                extra = f"{self.series['catch']} - {self.free_catch}"
                profit = f"{builder.rewrite(profit, {})} + {roles.price}*({extra})"
            elif not self.taken:
                profit = self._average(builder.rewrite(profit, {}), self._idle(profit))
        elif self.share and profit and self.fleet == "none":
            profit = f"{self.share}*({profit})"
        terms = market.terms(self)
        paid = {name: builder.define(name, text) for name, text in terms.items() if text != name}
        self.series |= {"profit": profit and builder.rewrite(profit, paid), "public": market.revenue(self)}
        self._share_out(paid)
        if roles.price in paid:
            paid[roles.price] = builder.define(
                "felt", f"max({paid[roles.price]}, {LEAST_PRICE}*{roles.price})"
            )
        for name in movers:
            builder.set_equation(name, builder.rewrite(builder.states[name].equation, paid))

    def _share_out(self, paid: Mapping[str, str]) -> None:
        """A limit or a closure cuts every fleet's catch in the same proportion."""
        roles, series = self.roles, self.series
        for key in ("catch", "effort") if roles.fleets else ():
            parts = [self.builder.rewrite(series[fleet_key(fleet, key)], {}) for fleet in roles.fleets]
            scale = self.builder.define("scale", f"({series[key]})/({' + '.join(parts)} + 1e-30)")
            for fleet, part in zip(roles.fleets, parts, strict=True):
                series[fleet_key(fleet, key)] = f"{scale}*{part}"
        for fleet in roles.fleets:
            price, cost = (paid.get(name, name) for name in (roles.price, fleet.cost or roles.cost))
            catch, effort = (series[fleet_key(fleet, key)] for key in ("catch", "effort"))
            series[fleet_key(fleet, "profit")] = price and cost and f"{price}*{catch} - {cost}*{effort}"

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
        fleets = tuple(
            dataclasses.replace(fleet, catch=self.series[fleet_key(fleet, "catch")])
            for fleet in self.roles.fleets
        )
        roles = dataclasses.replace(
            self.roles,
            catch=self.series.get("catch", ""),
            profit=self.series.get("profit", ""),
            fleets=fleets,
        )
        model = self.builder.model(fishery=roles)
        if self.calendar is None:
            return model
        kept = tuple(each for each in model.parameters if each.name not in self.calendar.names)
        return dataclasses.replace(model, parameters=kept, period="1", calendar=self.calendar)
