"""How an optimal path ends, why there is none, and what it is good for."""

from collections.abc import Callable

from bionomic.wording import N_, Translate, english
from engine.fishery.optimal.results import Ending, Failure, OptimalPath

FAILURES: dict[Failure, str] = {
    "floor-out-of-reach": N_(
        "No path was found that keeps the stock above the floor: even the least fishing allowed does not. "
        "Lower the floor, or the least effort."
    ),
    "no-convergence": N_(
        "The optimiser did not converge, so no path is given. Try a tighter limit on effort, a floor on the "
        "stock, or another discount rate."
    ),
    "check-failed": N_(
        "Simulation did not bear out the path that the optimiser found, so none is given. Try a tighter "
        "limit on effort, or a floor on the stock."
    ),
    "unbounded": N_(
        "Gains grow about as fast as they are discounted, or faster, so no path is the best. Try a higher "
        "discount rate."
    ),
    "out-of-time": N_("Time ran out before a path was found and checked. A higher discount rate is quicker."),
}
_ENDINGS: dict[Ending, str] = {
    "steady": N_("The best path leads to a steady state."),
    "depletion": N_(
        "At this discount rate, running the stock down pays more than any steady state found. That is a "
        "warning, not advice: set a floor on the stock."
    ),
    "doomed": N_("The stock is lost even with the least fishing allowed, so no steady fishery is possible."),
    "pulses": N_("Fishing in pulses, with rests between them, beats the steady state."),
    "chatter": N_(
        "Pulse fishing beats the steady state, and the shorter the pulses the better. The effort shown is "
        "their average, and the value is the limit that they approach."
    ),
    "unsettled": N_("The best path had not settled as far as it was followed."),
}
GUIDANCE = N_(
    "This is strategic guidance, not a plan to follow: it assumes that the model is right, that the stock "
    "is known, and that effort can change at once and at no cost."
)


def ending_sentences(
    path: OptimalPath,
    duration: Callable[[float], str],
    percent: Callable[[float], str],
    _: Translate = english,
) -> list[str]:
    """How a solved path ends, and what it beats."""
    assert path.ending and path.present_value is not None
    sentences = [_(_ENDINGS[path.ending])]
    if path.period:
        sentences.append(
            _(
                "The pulses come about {period} apart. Another timing may do slightly better.",
                period=duration(path.period),
            )
        )
    if path.rival_value is not None and 0 < path.rival_value < path.present_value:
        less = percent(1 - path.rival_value / path.present_value)
        if path.ending == "depletion":
            sentences.append(_("The best path found that keeps the stock is worth {less} less.", less=less))
        else:
            sentences.append(
                _("The best path on which effort only rises, or only falls, is worth {less} less.", less=less)
            )
    return sentences


def caveats(path: OptimalPath, _: Translate = english) -> list[str]:
    sentences = []
    if path.measure == "catch":
        sentences.append(_("The model declares no profit, so the value is the discounted catch."))
    if path.at_limit:
        sentences.append(
            _("Effort stays at its upper limit in the end, so a higher limit may be worth more.")
        )
    if path.needs_feedback:
        sentences.append(
            _("As a fixed schedule this path is unstable: effort must keep being adjusted to the stock.")
        )
    return [*sentences, _(GUIDANCE)]
