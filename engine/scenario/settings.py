"""The scenario's `manage` table: how the years are run, and what the user calls things."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields

from engine.errors import InputError
from engine.fishery.goals.goal import Goal, goal_from_table
from engine.fishery.policy.levers import DISCOUNT, MOST_YEARS, checked_number, checked_table, whole_number
from engine.fishery.risk import Uncertainty, uncertainty_from_table
from engine.model import Model

LEAST_YEARS, USUAL_YEARS = 5, 50
EARLIEST_YEAR, _LATEST_YEAR = 1000, 3000  # of the calendar; a smaller number counts years from now
TERM_LENGTH = 40


@dataclass(frozen=True)
class Terms:
    """Names only: nothing is converted. An empty one leaves the model's own."""

    stock: str = ""
    stock_unit: str = ""
    effort_unit: str = ""
    currency: str = ""


@dataclass(frozen=True)
class Settings:
    """Only `given` is stored, so that what the user left alone stays a default."""

    years: int
    discount: float
    chance: Uncertainty
    given: Mapping[str, object]
    first_year: int | None = None  # the calendar year of year 0
    terms: Terms = field(default_factory=Terms)
    goal: Goal | None = None


def check_text(text: object, limit: int) -> str | None:
    """With its spaces tidied, or None if it is not a short plain text."""
    tidy = " ".join(text.split()) if isinstance(text, str) else None
    return tidy if tidy is not None and len(tidy) <= limit and tidy.isprintable() else None


def _terms(table: object) -> Terms:
    terms = {}
    for key, text in checked_table(table, "terms", [each.name for each in fields(Terms)]).items():
        if (tidy := check_text(text, TERM_LENGTH)) is None:
            raise InputError(
                "A name or a unit must be plain text of at most {limit} characters.",
                field=key,
                limit=TERM_LENGTH,
            )
        terms[key] = tidy
    return Terms(**terms)


def read_settings(given: object, model: Model) -> Settings:
    table = checked_table(given, "manage", ("years", "discount", "risk", "first_year", "terms", "goal"))
    first = table.get("first_year")
    return Settings(
        years=whole_number(table.get("years", USUAL_YEARS), "years", LEAST_YEARS, MOST_YEARS),
        discount=checked_number(table.get("discount", DISCOUNT.value), DISCOUNT),
        chance=uncertainty_from_table(model, table.get("risk", {})),
        given=table,
        first_year=None if first is None else whole_number(first, "first_year", EARLIEST_YEAR, _LATEST_YEAR),
        terms=_terms(table.get("terms", {})),
        goal=goal_from_table(model, table.get("goal", {})),
    )
