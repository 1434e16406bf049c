"""A fishery and its policy, laid out year by year for the kernel."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Bools, Floats
from engine.dynamics.results import DEFAULT_THRESHOLD
from engine.fishery.policy import years as kernel
from engine.fishery.policy.accounts import RENT, SERIES, Accounted, accounted_model
from engine.fishery.policy.equations import NO_LIMIT
from engine.fishery.policy.levers import LEVER_OF, Policy
from engine.fishery.roles import capacity_text, size_text, struck_by_loss, typical_catch
from engine.fishery.transform import is_taken
from engine.model.compiled import compiled
from engine.model.evaluation import evaluate
from engine.model.inputs import parameter_values, start_vector
from engine.model.schema import Model
from engine.model.seasons import check_period, fewest_steps, period_of

# Settings that are zero until their lever begins.
_SWITCHED = (
    *("tax", "fee", "creep", "price_drop", "price_swing", "cost_swing"),
    *("price_change", "cost_change", "price_rise"),
)
_MOST_STRETCHES = 96  # in a year


@dataclass(frozen=True)
class Case:
    """A fishery to run: everything that decides its future but chance."""

    model: Model
    parameters: Mapping[str, float]
    start: Mapping[str, float]
    policy: Policy = field(default_factory=Policy)
    threshold: float = DEFAULT_THRESHOLD


def scheduled_model(case: Case) -> Accounted:
    policy = case.policy
    return accounted_model(case.model, tuple(policy.starts), is_taken(policy), policy.stage)


class Runs(NamedTuple):
    """Laid out as in `years`, with one row a run."""

    years: Floats
    endings: Floats


class Schedule:
    """Each year is cut into `parts` equal stretches, and again where a closed season ends."""

    def __init__(self, case: Case, years: int, parts: int, tolerance: float, discount: float = 0.0) -> None:
        model, policy = case.model, case.policy
        self.case, self.years, self.discount = case, years, discount
        self.parts = 1 if model.discrete else parts
        self.equations, self.model, self.series = scheduled_model(case)
        equations = self.equations
        self.base_values = parameter_values(model, case.parameters)
        check_period(model, self.base_values)
        self.system = compiled(self.model).system
        self.values = {**dict.fromkeys(self.model.parameter_names, 0.0), **self.base_values}
        self.values |= {
            name: policy.values[key] for key, name in equations.names.items() if key in policy.values
        }
        self.values |= {equations.names[key]: value for key, value in self._constants().items()}
        self.start = np.zeros(len(self.model.states))
        self.start[: len(model.states)] = start_vector(model, case.start)
        self.ends = self._ends()
        self.begins = np.append(0.0, self.ends[:-1])
        self.levels = self._levels()
        self.plan = self._plan(tolerance)

    def _size(self, text: str) -> float:
        return float(evaluate(self.case.model, text, self.base_values))

    def _constants(self) -> dict[str, float]:
        model, roles = self.case.model, self.equations.roles
        catch = typical_catch(model, self.base_values)
        money = catch * abs(self.base_values.get(roles.price, 1.0))
        effort = self._size(size_text(model, roles.effort)) if roles.effort else 1.0
        sizes = zip(SERIES, (self._size(capacity_text(model)), catch, effort, money, money), strict=True)
        constants = {f"{key}_size": size for key, size in sizes}
        constants |= {"creep_from": self.case.policy.starts.get("creep", 0), "allowed": NO_LIMIT}
        constants["discount"] = self.discount
        return {key: value for key, value in constants.items() if key in self.equations.names}

    def _ends(self) -> Floats:
        cuts = np.arange(1, self.parts + 1) / self.parts
        if self.case.model.period:  # no step may be so long that it misses a season
            steps = fewest_steps(self.case.model) / period_of(self.case.model, self.base_values)
            count = self.parts * math.ceil(min(steps, _MOST_STRETCHES) / self.parts)
            cuts = np.arange(1, count + 1) / count
        closed = self.case.policy.values.get("closed", 0.0)
        if not self.case.model.discrete and 1e-9 < closed < 1 and abs(cuts - closed).min() > 1e-9:
            cuts = np.sort(np.append(cuts, closed))
        return (np.arange(self.years)[:, None] + cuts).ravel()

    def in_force(self, kind: str) -> Bools:
        return self.begins >= self.case.policy.starts.get(kind, math.inf)

    @property
    def imposed(self) -> Bools:
        """The stretches in which the catch is set, and not merely limited."""
        if self.equations.fleet == "staged":
            return self.in_force("quota") | self.in_force("rule")
        return self.in_force("quota") & self.equations.taken

    def bad_years(self) -> Bools:
        policy = self.case.policy
        since = (self.begins - policy.starts["bad_years"]) % (policy.values["bad_every"] or math.inf)
        return self.in_force("bad_years") & (since < policy.values["bad_length"])

    def _falling_growth(self) -> dict[str, Floats]:
        """In each stretch, the share of growth lost is growth_fall + growth_trend × time."""
        policy = self.case.policy
        first = policy.starts["productivity"]
        fall, years = policy.values["growth_fall"], policy.values["fall_years"]
        fallen = self.begins >= first + years
        trend = fall / max(years, 1) * (self.in_force("productivity") & ~fallen)
        return {"growth_fall": fall * fallen - trend * first, "growth_trend": trend}

    def _levels(self) -> dict[str, Floats]:
        """The settings that change from stretch to stretch."""
        values = self.case.policy.values
        closed = values.get("closed", 0.0) * self.in_force("season")
        shut = (self.begins + self.ends) / 2 % 1 < closed
        levels: dict[str, Any] = {
            key: values.get(key, 0.0) * self.in_force(LEVER_OF[key]) for key in _SWITCHED
        }
        if "reserve" in values:
            before = self.base_values[self.equations.roles.reserve]
            levels["reserve"] = np.where(self.in_force("reserve"), values["reserve"], before)
        if "growth_fall" in values:
            levels |= self._falling_growth()
        if "bad_fall" in values:
            levels["bad_fall"] = values["bad_fall"] * self.bad_years()
        levels |= {
            "cap": np.where(self.in_force("cap"), values.get("cap", 0.0), NO_LIMIT),
            # A quota that is always taken is spread over the year, and the closure with it.
            "closed": np.where(self.imposed | self.case.model.discrete, closed, shut),
            "on": 1.0 * self.imposed,
            "off": 1.0 - self.imposed,
        }
        return {key: level for key, level in levels.items() if key in self.equations.names}

    def _plan(self, tolerance: float) -> kernel.Plan:
        policy, names, roles = self.case.policy, self.equations.names, self.equations.roles
        values, states, parameters = policy.values, self.model.state_names, self.model.parameter_names
        table = np.zeros((len(self.ends), kernel.LEVELS))
        table[:, kernel.END], table[:, kernel.YEAR] = self.ends, np.floor(self.begins)
        table[:, kernel.SHOCK] = np.floor((self.begins + self.ends) / 2 * self.parts)
        struck = self.begins == policy.starts.get("loss", -1)
        table[:, kernel.SURVIVAL] = 1 - values.get("loss", 0.0) * struck
        least = 1e-3 * self.values.get(names.get("effort_size", ""), 0.0)
        table[:, kernel.LEAST_EFFORT] = np.where(self.imposed & (self.begins % 1 == 0), least, -math.inf)
        table[:, kernel.MOST_EFFORT] = self.levels.get("cap", math.inf)
        table[:, kernel.QUOTA] = np.where(self.in_force("quota"), values.get("quota", 0.0), NO_LIMIT)
        # A year's allowance is caught in its open part.
        packed = self.in_force("season") & ~self.imposed & (not self.case.model.discrete)
        table[:, kernel.PACE] = 1 / np.maximum(1 - values.get("closed", 0.0) * packed, 1e-9)
        table[:, kernel.PACE] *= 1 + values.get("overrun", 0.0) * self.in_force("overrun")
        rule = [values.get(f"rule_{key}", 0.0) for key in ("rate", "trigger", "limit", "change", "waived")]
        rule += [policy.starts.get("delay", math.inf), values.get("lag", 0.0)]
        return kernel.Plan(
            stretches=np.column_stack([table, *self.levels.values()]),
            scheduled=np.array([parameters.index(names[key]) for key in self.levels], dtype=np.int64),
            rule=np.array([policy.starts.get("rule", math.inf), *rule], dtype=float),
            struck=np.flatnonzero(struck_by_loss(self.case.model)),
            stock=states.index(roles.stock),
            effort=states.index(roles.effort) if self.equations.fleet == "open" else -1,
            first_total=len(states) - len(self.series),
            allowed=parameters.index(names["allowed"]) if "allowed" in names else -1,
            noise=parameters.index(names["noise"]),
            tolerance=tolerance,
        )

    def typical_sizes(self) -> Floats:
        return compiled(self.model).scale(np.array(list(self.values.values())))

    def capacities(self, parameters: Floats) -> Floats:
        named = dict(zip(self.model.parameter_names, parameters.T, strict=True))
        return evaluate(self.model, capacity_text(self.case.model), named) + np.zeros(len(parameters))

    def run(
        self, parameters: Floats, starts: Floats, shocks: Floats, errors: Floats, path: Floats | None = None
    ) -> Runs:
        """`shocks` add to the stock's growth rate in each part of a year; `errors` scale its estimate."""
        count = len(parameters)
        runs = Runs(
            np.full((count, self.years, kernel.TOTALS + len(self.series)), math.nan), np.empty((count, 2))
        )
        floors = self.case.threshold * self.capacities(parameters)
        shocks, errors = np.ascontiguousarray(shocks), np.ascontiguousarray(errors)
        path = np.empty((0, 0)) if path is None else path
        kernel.run_years(
            self.system, self.plan, parameters, starts, shocks, errors, floors, runs.years, runs.endings, path
        )
        return runs

    def run_without_chance(self) -> tuple[Runs, Floats]:
        """The one run, and its states as each stretch begins and as the last one ends."""
        path = np.full((len(self.ends) + 1, self.plan.first_total), math.nan)
        parameters, calm = np.array([list(self.values.values())]), np.zeros((1, self.years * self.parts))
        return self.run(parameters, self.start[None], calm, np.ones((1, self.years)), path), path

    def totals(self, runs: Runs) -> dict[str, Floats]:
        """Each year's mean stock and its sums of the other series, shaped (runs, years)."""
        return {key: runs.years[:, :, kernel.TOTALS + i] for i, key in enumerate(self.series) if key != RENT}

    def present_values(self, runs: Runs) -> Floats | None:
        """Each year's profit and public revenue, discounted to today as it accrues. Shaped (runs, years)."""
        if RENT not in self.series:
            return None
        rent, rate = runs.years[:, :, kernel.TOTALS + self.series.index(RENT)], self.discount
        if self.case.model.discrete and rate:
            rent = rent * math.expm1(rate) / rate  # a step's rent comes in evenly through it
        return rent * np.exp(-rate * np.arange(1, self.years + 1))
