"""A state-space fit's verdict, its warnings, and what it assumed."""

from bionomic.wording import N_, Translate, english, fitting
from bionomic.wording.fitting import WriteNumber, figures
from engine.fishery.fitting import Concern, Prior, StateSpaceFit

# The concerns that leave a fit reliable, by kind. The one sentence is that of the first kind found.
_CAUTIONS = {
    "unchecked": (
        ("unchecked", "no-peels"),
        N_("Use this fit with care: it has not been put to every check."),
    ),
    "rival": (
        ("rival-fit",),
        N_("Use this fit with care: a quite different answer fits the data about as well."),
    ),
    "peels": (
        (
            "peels-failed",
            "stock-revised-down",
            "stock-revised-up",
            "fishing-revised-down",
            "fishing-revised-up",
        ),
        N_("Use this fit with care: its answer has shifted as years were added."),
    ),
    "priors": (
        ("msy-from-priors", "b-bmsy-from-priors"),
        N_("Use this fit with care: its answer leans on assumptions that the data cannot confirm."),
    ),
    "start": (
        ("start-matters", "start-disputed"),
        N_("Use this fit with care: its answer depends on how depleted the stock began."),
    ),
    "plausibility": (
        ("fast-growth", "starts-above-capacity"),
        N_("Use this fit with care: some of its estimates are hard to believe."),
    ),
    "data": (
        ("short-series", "low-contrast"),
        N_("Use this fit with care: these data say little about the stock."),
    ),
    "pattern": (
        ("index-pattern", "catch-pattern"),
        N_("Use this fit with care: it misses a pattern in the data."),
    ),
    "width": (("msy-wide", "status-wide"), N_("Use this fit with care: its ranges are wide.")),
    "skill": (
        ("no-skill",),
        N_("Use this fit with care: it predicts the index no better than “same as last year”."),
    ),
}
KINDS = {code: kind for kind, (codes, _text) in _CAUTIONS.items() for code in codes}
_CONCERNS = {
    "out-of-time": N_("Time ran out before the search for the best fit had finished."),
    "noise-swamps-growth": N_(
        "The stock's ups and downs swamp its growth, so no catch is sustainable in this fit."
    ),
    "few-catches": N_("Only {count} years have a catch, too few to show what fishing does to the stock."),
    "unbounded": N_("The data set no limits on the size of the stock or on how hard it is fished."),
    "status-wide": N_(
        "Today's stock, against the level that gives MSY, is uncertain by a factor of {factor}."
    ),
    "msy-from-priors": N_(
        "The sustainable catch comes more from the assumptions (priors) than from the data."
    ),
    "b-bmsy-from-priors": N_(
        "Today's state of the stock comes more from the assumptions (priors) than from the data."
    ),
    "rival-fit": N_(
        "Another fit is about as good, with an MSY of {msy} and the stock at {ratio} times the level that "
        "gives it."
    ),
    "unchecked": N_("The checks were not run to the end."),
    "no-peels": N_("The fit was not tried again without its last years."),
    "catch-pattern": N_("The fit's errors in predicting the catches lean one way, or run in streaks."),
    "index-pattern": N_("The fit's errors in predicting {name} lean one way, or run in streaks."),
    "peels-failed": N_("With the last years left out, {count} of the fits did not converge."),
    "stock-revised-down": N_(
        "Fits that ended earlier put the stock {percent}% higher than it now seems it was."
    ),
    "stock-revised-up": N_(
        "Fits that ended earlier put the stock {percent}% lower than it now seems it was."
    ),
    "fishing-revised-down": N_(
        "Fits that ended earlier put fishing {percent}% higher than it now seems it was."
    ),
    "fishing-revised-up": N_(
        "Fits that ended earlier put fishing {percent}% lower than it now seems it was."
    ),
    "no-skill": N_("In its last years the fit predicted the index no better than “same as last year”."),
    "start-disputed": N_("The data fit clearly better if the stock began otherwise than you stated."),
    "start-matters": N_(
        "Today's stock could be {low} or {high} times the level that gives MSY, depending on how depleted it "
        "was in the first year. State that if you know it."
    ),
}
PRIOR_NAMES = {
    "growth": N_("Growth rate, 2 FMSY"),
    "depletion": N_("First year's stock, B₀/K"),
    "yield": N_("Sustainable catch, FMSY K/2"),
    "shape": N_("Shape, n"),
    "process-noise": N_("Noise in the stock"),
    "fishing-noise": N_("Yearly change in fishing"),
    "catch-noise": N_("Error in the catches"),
    "index-noise": N_("Error in each index"),
    "catch-ratio": N_("Error in the catches over the change in fishing"),
    "index-ratio": N_("Error in each index over the noise in the stock"),
}


def trust_text(fit: StateSpaceFit, _: Translate = english) -> str:
    """The verdict in one sentence."""
    if not fit.reliable or not fit.concerns:
        return fitting.trust_text(fit, _)
    found = {concern.code for concern in fit.concerns}
    return _(next(text for codes, text in _CAUTIONS.values() if found.intersection(codes)))


def concern_text(concern: Concern, _: Translate = english, number: WriteNumber = figures) -> str:
    if concern.code not in _CONCERNS:
        return fitting.concern_text(concern, _, number)
    return _(_CONCERNS[concern.code], **fitting.written_values(concern, number))


def start_text(fit: StateSpaceFit, _: Translate = english, number: WriteNumber = figures) -> str:
    """What was taken for granted about the first year, and what the fit made of it."""
    prior: Prior = next(each for each in fit.priors if each.name == "depletion")
    values = {"year": str(fit.series.first_year), "percent": number(100 * fit.estimates.values["start"], 2)}
    ends = {"low": number(100 * prior.low, 2), "high": number(100 * prior.high, 2)}
    if prior.stated:
        given = _(
            "As you stated, the stock in {year} was taken to be {low} to {high}% of unfished.",
            **values,
            **ends,
        )
    elif fit.reliable:
        return _("The stock in {year} was estimated too, at {percent}% of unfished.", **values)
    else:
        given = _("The stock was not taken to be unfished in {year}.", **values)
    return (
        f"{given} {_('The fit puts it at {percent}% of unfished then.', **values)}" if fit.reliable else given
    )
