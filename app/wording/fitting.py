"""A fit's verdict, and the choices made in reading its data, in a manager's words."""

from collections.abc import Callable
from functools import partial

from app.language import N_, _, listing, number, percent
from app.wording.names import Names
from bionomic.wording import fitting, reading
from engine.fishery.fitting import Interval
from engine.fishery.fitting.summary import Summary
from engine.model import Model

# The sentences that the page shares with the Python API, in the reader's language.
trust_text = partial(fitting.trust_text, _=_)
start_text = partial(fitting.start_text, _=_, number=number)
note_text = partial(reading.note_text, _=_)

# By whether the fit was yearly, and whether it came with warnings. Each is translated where it is shown.
FITTED_DESCRIPTIONS: dict[tuple[bool, bool | None], str] = {
    (False, False): N_("Fitted to catches and an index of abundance, with noise in the stock."),
    (False, True): N_(
        "Fitted to catches and an index of abundance. The fit came with warnings, so use it with care."
    ),
    (True, False): N_(
        "Fitted in yearly steps and run here in continuous time, which can move MSY by a few percent. "
        "Price, cost and the fleet's behaviour are assumed."
    ),
    (True, None): N_(  # with its fleet fitted too
        "The stock and the fleet were fitted in yearly steps and run here in continuous time. Use with care."
    ),
    (True, True): N_(
        "The fit came with warnings, so use it with care. It is yearly and is run here in continuous time. "
        "Price, cost and the fleet's behaviour are assumed."
    ),
}
_LIKELY = 2 / 3  # with less agreement, to name one quarter of the Kobe plot would be a guess


def doubt_text(model: Model) -> str:
    """For beside a verdict, which can be no better than the fit behind it."""
    doubtful = [text for (_yearly, warned), text in FITTED_DESCRIPTIONS.items() if warned is not False]
    return _("The fit behind this came with warnings, so use it with care.") * (model.description in doubtful)


def roughly(value: float) -> str:
    """Three figures, even of a large number, since a fit knows no more."""
    return number(float(f"{value:.3g}"))


def status_text(found: Summary) -> str:
    """Where on the Kobe plot the last year with a catch lies, and how surely."""
    (stock, fishing), (stocks, fishings) = (ratios[-1] for ratios in found.kobe), found.kobe_draws
    agreeing = (((stocks < 1) == (stock < 1)) & ((fishings > 1) == (fishing > 1))).mean()
    sentences = {
        (False, False): N_(
            "In {year} the stock was above the level that gives MSY, and fished lightly enough to stay there."
        ),
        (False, True): N_(
            "In {year} the stock was above the level that gives MSY, but fished too hard to stay there."
        ),
        (True, False): N_(
            "In {year} the stock was below the level that gives MSY, but fished lightly enough to recover."
        ),
        (True, True): N_(
            "In {year} the stock was below the level that gives MSY, and fished too hard to recover."
        ),
    }
    year = str(found.series.years[-2])
    if agreeing < _LIKELY:
        return _(
            "The state in {year} is unclear. The chance is {low} that the stock was below the level that "
            "gives MSY, and {hard} that it was fished too hard for MSY.",
            year=year,
            low=percent(round(float((stocks < 1).mean()), 2)),
            hard=percent(round(float((fishings > 1).mean()), 2)),
        )
    text = _(sentences[bool(stock < 1), bool(fishing > 1)], year=year)
    doubt = _("This is not certain: {share} of equally likely fits agree.", share=percent(agreeing))
    return text if agreeing >= 0.9 else f"{text} {doubt}"


def range_text(interval: Interval, write: Callable[[float], str]) -> str:
    low, high = interval.low, interval.high
    if low is not None and high is not None:
        return _("{low} to {high}", low=write(low), high=write(high))
    if high is not None:
        return _("up to {high}", high=write(high))
    return _("no limit") if low is None else _("{low} or more", low=write(low))


def earnings_text(year: int, revenue: float, cost: float, currency: str) -> str:
    earned, spent = (f"{roughly(amount)} {currency}".strip() for amount in (revenue, cost))
    return _(
        "With these values, in {year} the fleet earned {revenue} and spent {cost}.",
        year=str(year),
        revenue=earned,
        cost=spent,
    )


def origins_text(model: Model) -> str:
    """Of a model that has taken a fit."""
    fitted, assumed = (
        listing(Names(model).phrase(each.name) for each in model.parameters if each.origin == origin)
        for origin in ("fitted", "assumed")
    )
    return _("Fitted: today's stock, {fitted}. Still assumed: {assumed}.", fitted=fitted, assumed=assumed)
