"""Advice in a manager's words."""

import math

from bionomic.wording import N_
from bionomic.wording.verdict import Voice
from engine.fishery.advice import Advice
from engine.fishery.goals.dial import LIMITS
from engine.fishery.goals.goal import Goal
from engine.fishery.risk import USUAL_RISK

GUIDANCE = N_("This is strategic guidance, not a stock assessment.")


def advised_level(advice: Advice) -> float | None:
    """The safe end of the sampling error, rounded to three digits toward the stricter side."""
    level = advice.level if advice.safe_level is None else advice.safe_level
    if not level or advice.finding != "met":
        return level if advice.finding == "met" else None
    grain = 10.0 ** (math.floor(math.log10(abs(level))) - 2)
    steps = (
        math.floor(level / grain + 1e-9) if advice.goal.lever in LIMITS else math.ceil(level / grain - 1e-9)
    )
    return float(f"{steps * grain:.3g}")


def level_text(level: float, unit: str, voice: Voice) -> str:
    return voice.percent(level, 3) if unit == "%" else voice.figure(level, unit)


def _aim(goal: Goal, voice: Voice) -> str:
    _, when, chance = voice.say, voice.when(goal.year), voice.percent(goal.chance)
    if goal.kind == "rebuild":
        return _("the stock is at or above BMSY {when}, with a chance of {chance}", when=when, chance=chance)
    if goal.kind == "losses":
        aim = _("fleet and public together make no loss in a year, with a chance of {chance}", chance=chance)
    else:
        aim = _("the yearly chance of a low stock stays within {risk}", risk=voice.percent(goal.risk))
    return _("{aim}, starting {when}", aim=aim, when=when) if goal.year else aim


def advice_text(advice: Advice, unit: str, voice: Voice) -> str:
    """`unit` is the lever's."""
    _, text = voice.say, _finding(advice, unit, voice)
    if advice.collapse is None or advice.collapse <= USUAL_RISK:
        return text
    chance = voice.chance(advice.collapse, advice.futures)
    warning = _("Beware: over all the years shown, the chance of collapse is still {chance}.", chance=chance)
    return f"{text} {warning}"


def _finding(advice: Advice, unit: str, voice: Voice) -> str:
    _, goal, aim = voice.say, advice.goal, _aim(advice.goal, voice)
    if advice.finding == "unfinished":
        return _("The search ran out of time, so it gives no level. Try fewer futures.")
    if advice.finding == "met-anyway":
        return _("This lever is not needed: even without it, {aim}.", aim=aim)
    if advice.level is None:
        return _shortfall(advice, aim, unit, voice)
    values = {"level": level_text(advice.level, unit, voice), "aim": aim}
    text = {
        "catch": _("The mean catch is largest at {level}, of the levels at which {aim}.", **values),
        "value": _("The present value is largest at {level}, of the levels at which {aim}.", **values),
        "fleet": _("The mean effort is largest at {level}, of the levels at which {aim}.", **values),
    }.get(goal.kind) or _("{level} is the most lenient level at which {aim}.", **values)
    if advice.safe_level is None:
        return f"{text} {_('Within sampling error it may fall short. Try more futures.')}"
    if advice.level_range is None:
        return text
    # The advice is rounded toward safety, and the range must be seen to hold it.
    ends = [*advice.level_range, *filter(None, [advised_level(advice)])]
    low, high = (level_text(end, unit if unit == "%" else "", voice) for end in (min(ends), max(ends)))
    error = _(
        "Sampling error puts that between {low} and {high}; the advice is the safe end.", low=low, high=high
    )
    return text if low == high else f"{text} {error}"


def _shortfall(advice: Advice, aim: str, unit: str, voice: Voice) -> str:
    _, sentences = voice.say, [voice.say("There is no level at which {aim}.", aim=aim)]
    if advice.chance and advice.closest is not None:
        level, chance = level_text(advice.closest, unit, voice), voice.percent(advice.chance)
        sentences.append(
            _("The closest is {level}, at which {chance} of the futures do well.", level=level, chance=chance)
        )
    if advice.earliest_year is not None:
        when = voice.when(advice.earliest_year)
        sentences.append(_("With no fishing at all, the goal could first be met {when}.", when=when))
    elif advice.goal.kind != "losses":
        sentences.append(_("It could not be met even with no fishing at all."))
    return " ".join(sentences)
