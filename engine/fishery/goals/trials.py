"""Trying a level against a goal, always on the same random numbers."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.errors import InputError
from engine.fishery.goals.goal import Goal
from engine.fishery.reference import msy_under
from engine.fishery.risk import Ensemble, JointDraws, Uncertainty, run_ensemble
from engine.fishery.roles import msy_factors
from engine.fishery.schedule import Case

ROUGH = 100  # futures for a first pass; they are the first of all the futures
CONFIDENCE = 1.96  # standard errors
_OBJECTIVES = {"catch": "catch", "fleet": "effort"}
_BREAKS_EVEN = 1e-6  # of the largest profit: a smaller loss is rounding
_WORST = -1.0  # the room that a future has if it could not be computed


class Unfinished(Exception):
    """The budget ended."""


@dataclass(frozen=True)
class Trial:
    """`room` is how far each future is above what the goal asks, in each year that counts. Sorted by year."""

    room: Floats
    objective: float

    def slack(self, needed: float) -> float:
        """Not negative just where that share of the futures does well. Unlike the share, it is continuous."""
        rank = len(self.room) - min(max(math.ceil(needed * len(self.room) - 1e-9), 1), len(self.room))
        return float(self.room[rank].min())

    @property
    def chance(self) -> float:
        """Of doing well, in the worst year."""
        return float((self.room >= 0).mean(axis=0).min())


@dataclass(frozen=True)
class Futures:
    """What all trials share."""

    years: int
    chance: Uncertainty
    fit: JointDraws | None
    discount: float

    @property
    def count(self) -> int:
        """One future stands for all where nothing is left to chance."""
        chance = self.chance
        return chance.replicates if chance.noise or chance.spread or chance.error or self.fit else 1

    def of(self, case: Case) -> "Futures":
        """Only a rule acts on the stock estimate."""
        return self if "rule" in case.policy else replace(self, chance=replace(self.chance, error=0.0))

    def run(self, case: Case, years: int, budget: Budget, most: int | None = None) -> Ensemble:
        chance = replace(self.chance, replicates=min(self.count, most or self.count))
        found = run_ensemble(case, years, chance, self.fit, discount=self.discount, budget=budget.silent())
        if found.partial:
            raise Unfinished
        return found


def own_references(case: Case, ensemble: Ensemble) -> tuple[Floats, Floats]:
    """Each future's BMSY and FMSY, which move with its parameters."""
    found = msy_under(case)
    if found is None:
        raise InputError("This fishery has no MSY, so there is no BMSY to rebuild to.")
    stock, catch = msy_factors(case.model, case.parameters, ensemble.parameters)
    count = len(ensemble.limits)
    return np.broadcast_to(found[0] * stock, count), np.broadcast_to(
        found[1] * catch / (found[0] * stock), count
    )


def yearly_room(case: Case, goal: Goal, ensemble: Ensemble) -> Floats:
    """Shaped (futures, years). Column i is for the goal with `year` i, or i + 1 for rebuilding."""
    if goal.kind == "rebuild":
        room = ensemble.last_stock / own_references(case, ensemble)[0][:, None] - 1
    elif goal.kind == "losses":
        rent = ensemble.yearly["profit"] + ensemble.yearly.get("public", 0.0)
        room = rent / (abs(rent).max(initial=0) or 1.0) + _BREAKS_EVEN
    else:
        room = ensemble.yearly["stock"] / np.maximum(ensemble.limits[:, None], 1e-300) - 1
    # The equations may revive a collapsed stock, but that meets no goal.
    collapsed = ensemble.collapse_times[:, None] <= np.arange(1, room.shape[1] + 1)
    room = np.where(collapsed, np.minimum(room, _WORST / 2), np.minimum(room, 1e6))
    return np.vstack([room, np.full((ensemble.failed, room.shape[1]), _WORST)])


def try_case(case: Case, goal: Goal, futures: Futures, budget: Budget, most: int | None = None) -> Trial:
    rebuild = goal.kind == "rebuild"
    ensemble = futures.run(case, goal.year if rebuild else futures.years, budget, most)
    room = np.sort(yearly_room(case, goal, ensemble)[:, goal.year - rebuild :], axis=0)
    if not len(ensemble.limits):
        return Trial(room, -math.inf)
    if goal.kind == "value":
        assert ensemble.present_values is not None
        return Trial(room, float(ensemble.present_values.sum(axis=1).mean()))
    return Trial(
        room, float(ensemble.yearly[_OBJECTIVES[goal.kind]].mean()) if goal.kind in _OBJECTIVES else 0.0
    )


def sampling_error(share: float, count: int) -> float:
    """Half the width of a 95% interval on a share of `count` futures."""
    return CONFIDENCE * math.sqrt(share * (1 - share) / count) if count > 1 else 0.0
