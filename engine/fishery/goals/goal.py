"""A management goal as data."""

from dataclasses import dataclass
from typing import Any, Literal, get_args

from engine.errors import InputError
from engine.fishery.policy.levers import (
    MOST_YEARS,
    POLICIES,
    checked_number,
    checked_table,
    obstacle,
    share,
    whole_number,
)
from engine.fishery.risk import USUAL_RISK
from engine.fishery.roles import catch_text, profit_text, roles_of
from engine.model.schema import Model

GoalKind = Literal[
    "rebuild",  # the stock is at or above BMSY after `year` years, with the `chance`
    "risk",  # from `year` on, each year's chance of a stock below the limit is at most `risk`
    "catch",  # the largest mean catch within that risk
    "value",  # the largest present value within it
    "fleet",  # the largest mean effort within it
    "losses",  # from `year` on, each year's profit and public revenue are not negative, with the `chance`
]
KINDS: tuple[GoalKind, ...] = get_args(GoalKind)
BY_CHANCE = ("rebuild", "losses")
USUAL_CHANCE, USUAL_REBUILDING = 0.8, 10


@dataclass(frozen=True)
class Goal:
    kind: GoalKind
    lever: str
    year: int = 0
    chance: float = USUAL_CHANCE
    risk: float = USUAL_RISK

    @property
    def needed(self) -> float:
        """The share of the futures that must do well."""
        return self.chance if self.kind in BY_CHANCE else 1 - self.risk


def kinds_for(model: Model) -> tuple[GoalKind, ...]:
    """Those that mean something for the model."""
    catch, profit = catch_text(model), profit_text(model)
    needs = {
        "rebuild": catch,
        "catch": catch,
        "value": profit,
        "losses": profit,
        "fleet": roles_of(model).effort,
    }
    return tuple(kind for kind in KINDS if needs.get(kind, True)) if levers_for(model) else ()


def levers_for(model: Model) -> tuple[str, ...]:
    """The usual one first."""
    order = sorted(POLICIES, key=lambda kind: (kind != "reserve", kind != "quota"))
    return tuple(kind for kind in order if not obstacle(model, kind))


def goal_from_table(model: Model, table: Any) -> Goal | None:
    """The checked goal in a table such as {"kind": "rebuild", "year": 10}, if it has a kind."""
    given = checked_table(table, "goal", ("kind", "lever", "year", "chance", "risk"))
    if not (kind := given.get("kind")):
        return None
    if kind not in KINDS:
        raise InputError(
            "There is no goal {name}. The goals are: {known}.",
            field="kind",
            name=str(kind)[:40],
            known=", ".join(KINDS),
        )
    levers = levers_for(model)
    lever = given.get("lever", levers[0] if levers else POLICIES[0])
    if lever not in levers:
        raise InputError("This model cannot take the lever “{lever}”.", field="lever", lever=str(lever)[:40])
    if kind not in kinds_for(model):
        raise InputError(
            "This goal needs a catch, a profit or an effort that the model does not declare.", field="kind"
        )
    rebuild = kind == "rebuild"
    return Goal(
        kind,
        lever,
        whole_number(given.get("year", USUAL_REBUILDING * rebuild), "year", int(rebuild), MOST_YEARS - 1),
        checked_number(given.get("chance", USUAL_CHANCE), share("chance", 0.01, 0.99)),
        checked_number(given.get("risk", USUAL_RISK), share("risk", 0.01, 0.99)),
    )
