"""A state-space fit's checks and estimates, in a manager's words."""

import math
from dataclasses import dataclass
from functools import partial

from app.language import N_, _, number, percent
from bionomic.wording import state_space
from engine.fishery.fitting import StateSpaceFit
from engine.fishery.fitting.statespace.diagnostics import Checks
from engine.fishery.fitting.statespace.verdict import AS_LIKELY, FEWEST_HINDCASTS, USUAL_RHO

trust_text = partial(state_space.trust_text, _=_)
start_text = partial(state_space.start_text, _=_, number=number)
concern_text = partial(state_space.concern_text, _=_, number=number)

ESTIMATE_NAMES = {
    "b_bmsy": N_("Stock against its MSY level (B/BMSY)"),
    "f_fmsy": N_("Fishing against its MSY level (F/FMSY)"),
    "bmsy": N_("Stock that gives MSY, BMSY"),
    "fmsy": N_("Fishing rate that gives MSY, FMSY"),
    "r": N_("Growth rate, r"),
    "K": N_("Unfished stock, K"),
    "n": N_("Shape, n"),
    "start": N_("First year's stock, B₀/K"),
    "process_noise": N_("Noise in the stock"),
    "fishing_noise": N_("Yearly change in fishing"),
    "catch_noise": N_("Error in the catches"),
}
_STARTS = {
    "unfished": (
        N_("After an unfished start, B/BMSY would now be {ratio}."),
        N_("The data speak against an unfished start."),
    ),
    "heavy": (
        N_("After a heavily depleted start, B/BMSY would now be {ratio}."),
        N_("The data speak against a heavily depleted start."),
    ),
}


@dataclass(frozen=True)
class Finding:
    """`passed` is false also where the check could not be made."""

    question: str
    passed: bool
    answer: str
    detail: str


def findings(fit: StateSpaceFit) -> list[Finding]:
    """Of a reliable fit. Each concern is told under one question."""

    def finding(question: str, kinds: str, figures: str | None) -> Finding:
        doubts = [
            concern_text(each) for each in fit.concerns if state_space.KINDS[each.code] in kinds.split()
        ]
        if figures is None:
            return Finding(
                question, False, _("Not known."), " ".join(doubts) or _("There are too few years to tell.")
            )
        return Finding(
            question, not doubts, _("In doubt.") if doubts else _("Yes."), " ".join([*doubts, figures])
        )

    shares = {name: percent(fit.estimates.from_priors[name]) for name in ("msy", "b_bmsy")}
    found = [
        finding(
            _("Do the data tell of the stock?"),
            "data width",
            _("The fit explains the index better than a flat line does."),
        ),
        finding(
            _("Is there one best fit, and a credible one?"),
            "rival plausibility",
            _("The search was started from several guesses."),
        ),
        finding(
            _("Do the data decide, more than the assumptions?"),
            "priors",
            _(
                "The priors' weight is {msy} in MSY, and {b_bmsy} in today's stock.",
                **shares,
            ),
        ),
    ]
    if (checks := fit.checks) is None:
        return [*found, finding(_("Did it pass the other checks?"), "unchecked", None)]
    start = _("Does it hold for any start that the data allow?")
    if fit.assumptions.depletion != "unknown":
        start = _("Do the data allow the start that you stated?")
    return [
        *found,
        finding(start, "start", _starts_text(checks)),
        finding(
            _("Are its errors free of patterns?"),
            "pattern",
            _("Each year was predicted from the years before it (one-step-ahead residuals)."),
        ),
        finding(_("Does it hold as years are added?"), "peels unchecked", rho_text(checks)),
        finding(_("Does it predict better than “same as last year”?"), "skill", skill_text(checks)),
    ]


def _starts_text(checks: Checks) -> str | None:
    if len(checks.other_starts) < len(_STARTS):
        return None
    sentences = []
    for name, (possible, rejected) in _STARTS.items():
        found = checks.other_starts[name]
        sentences.append(
            _(possible if found["excess_nll"] < AS_LIKELY else rejected, ratio=number(found["b_bmsy"], 2))
        )
    return " ".join(sentences)


def rho_text(checks: Checks) -> str | None:
    if not checks.peels:
        return None
    rho = {
        name: number(round(value, 2) + 0.0) if math.isfinite(value) else "–"
        for name, value in checks.mohn_rho.items()
    }
    return _(
        "Mohn's rho is {b_bmsy} for the stock and {f_fmsy} for fishing; {low} to {high} is usual.",
        low=USUAL_RHO[0],
        high=USUAL_RHO[1],
        **rho,
    )


def skill_text(checks: Checks) -> str | None:
    if len(checks.hindcasts) < FEWEST_HINDCASTS or math.isnan(checks.mase):
        return None
    return _(
        "Its error was {ratio} times as large (MASE). Its 95% ranges held {held} of {count} unseen values.",
        ratio=number(checks.mase, 2),
        held=sum(each.low <= each.observed <= each.high for each in checks.hindcasts),
        count=len(checks.hindcasts),
    )
