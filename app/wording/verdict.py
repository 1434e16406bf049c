"""Where the fishery is heading, in a manager's words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from app.language import _, listing, percent
from app.wording.dynamics import start_name, swing
from app.wording.names import Names
from app.wording.outcomes import alternatives, outcome_name
from app.wording.undetermined import why_undetermined
from engine.dynamics.results import Equilibrium, Fate, Portrait, Regime, Trajectory

Tone = Literal["steady", "swinging", "changed", "collapse", "unsure"]


@dataclass(frozen=True)
class Verdict:
    tone: Tone
    headline: str
    details: tuple[str, ...] = ()


def verdict(portrait: Portrait, regime: Regime | None, names: Names, threshold: float) -> Verdict:
    """`regime` adds what other starts would lead to."""
    groups: dict[object, list[int]] = {}
    for index, fate in enumerate(portrait.fates):
        place = fate.equilibrium.state if fate.equilibrium else fate.cycle and f"{fate.cycle.period:.3g}"
        lost = fate.outcome.kind == "collapse"
        groups.setdefault((fate.outcome, fate.collapses, None if lost else place), []).append(index)
    if len(groups) > 1:
        result = _divided(portrait.fates, list(groups.values()), names)
    else:
        result = _single(portrait.fates[0], portrait.trajectories[0], names, threshold)
        if result.tone == "unsure":
            result = replace(result, details=why_undetermined(portrait.fates))
        if len(portrait.fates) > 1 and result.tone == "collapse":
            result = replace(result, details=(_("From start 1:"), *result.details))
    others = list(regime.outcomes) if regime else []
    reached = [portrait.fates[members[0]].outcome for members in groups.values()]
    for outcome in reached:
        if outcome in others:
            others.remove(outcome)
    if others := [outcome for outcome in others if outcome.kind != "undetermined"]:
        sentence = _("Another start can end differently: {outcomes}.", outcomes=alternatives(others, names))
        if set(others) <= set(reached):
            sentence = _("Another start can lead to a different steady state.")
        result = replace(result, details=(*result.details, sentence))
    return result


def _divided(fates: Sequence[Fate], groups: list[list[int]], names: Names) -> Verdict:
    details = []
    for members in groups:
        fate = fates[members[0]]
        text = alternatives([fate.outcome], names)
        if fate.collapses and fate.outcome.kind != "collapse":
            text = _("{outcome}, but the stock collapses on the way", outcome=text)
        elif fate.equilibrium and not fate.collapses:
            text = _("{outcome} at {state}", outcome=text, state=_sizes(fate.equilibrium, names))
        who = _("Starts {numbers}", numbers=listing(str(index + 1) for index in members))
        details.append(f"{who if len(members) > 1 else start_name(members[0])}: {text}.")
    details += why_undetermined(fates)
    if len({fate.outcome for fate in fates if fate.outcome.kind != "undetermined"}) == 1 and any(
        fate.outcome.kind == "undetermined" for fate in fates
    ):
        return Verdict("unsure", _("The outcome could not be determined for every start."), tuple(details))
    return Verdict("changed", _("The outcome depends on the start."), tuple(details))


def _single(fate: Fate, run: Trajectory, names: Names, threshold: float) -> Verdict:
    if fate.collapses:
        return _collapse(fate, run, names, threshold)
    subject = _subject(names)
    lost = tuple(_("There is no {state} in the end.", state=names.phrase(s)) for s in fate.outcome.absent)
    match fate.outcome.kind:
        case "steady" | "excluded" | "fleet-leaves" if fate.equilibrium:
            return _settled(fate, fate.equilibrium, run, names)
        case "cycles" if fate.cycle:
            period = names.duration(fate.cycle.period)
            headline = _(
                "{subject} rises and falls for ever, every {period}.", subject=subject, period=period
            )
            return Verdict("swinging", headline, (swing(fate.cycle, names), *lost))
        case "cycles":
            detail = _("The cycle could not be solved for, so its period is not known.")
            return Verdict(
                "swinging", _("{subject} keeps rising and falling.", subject=subject), (detail, *lost)
            )
        case "quasi-periodic":
            headline = _("{subject} keeps swinging, and never quite repeats itself.", subject=subject)
            return Verdict("swinging", headline, lost)
        case "chaos":
            detail = _("Its swings never repeat, and cannot be forecast far ahead.")
            return Verdict("swinging", _("{subject} is chaotic.", subject=subject), (detail, *lost))
        case "unbounded":
            detail = _("Nothing in these equations holds it back at these values.")
            return Verdict("changed", _("{subject} runs away without bound.", subject=subject), (detail,))
        case "undetermined":
            return Verdict("unsure", _("The long-run outcome is undetermined."))
    return Verdict("changed", f"{outcome_name(fate.outcome, names)}.")


def _subject(names: Names) -> str:
    roles = names.model.fishery
    return _("The system") if not roles else _("The fishery") if roles.effort else _("The population")


def _sizes(point: Equilibrium, names: Names) -> str:
    model, roles = names.model, names.model.fishery
    sizes = {
        name: size
        for name, size in zip(model.state_names, point.state, strict=True)
        if name not in point.absent
    }
    main = [name for name in sizes if roles and name in (roles.stock, roles.effort)]
    said = [names.quantity(name, sizes[name]) for name in (main if len(main) == 2 else list(sizes)[:4])]
    # In Spanish, "x = 0 and y = 0" would read "x = 0 y y = 0".
    return "; ".join(said) if all("=" in each for each in said) else listing(said)


def _settled(fate: Fate, point: Equilibrium, run: Trajectory, names: Names) -> Verdict:
    roles, subject, sizes = names.model.fishery, _subject(names), _sizes(point, names)
    slow = point.recovery_time is not None and point.recovery_time > run.times[-1] / 2
    if fate.outcome.kind == "fleet-leaves":
        headline = _("The fleet leaves, and the sea is left with {state}.", state=sizes)
    elif slow:
        headline = _("{subject} settles slowly at {state}.", subject=subject, state=sizes)
    else:
        headline = _("{subject} settles at {state}.", subject=subject, state=sizes)
    lost = [name for name in fate.outcome.absent if not roles or name != roles.effort]
    details = [_("There is no {state} in the end.", state=names.phrase(name)) for name in lost]
    if point.stable is False:
        details.append(_("That state is unstable: the smallest disturbance could end it."))
    elif point.recovery_time is None:
        details.append(_("Whether it would recover from a disturbance is undecided."))
    else:
        details.append(
            _(
                "A disturbance takes about {time} to fade.",
                time=names.duration(float(f"{point.recovery_time:.2g}")),
            )
        )
    tone: Tone = "steady" if fate.outcome.kind == "steady" and point.stable is not False else "changed"
    return Verdict(tone, headline, tuple(details))


def _collapse(fate: Fate, run: Trajectory, names: Names, threshold: float) -> Verdict:
    roles, share = names.model.fishery, percent(threshold)
    if roles is None:
        return Verdict("collapse", f"{outcome_name(fate.outcome, names)}.")
    if run.collapse_time == 0:
        details = [_("It starts below {share} of its unfished size.", share=share)]
    elif run.collapse_time is not None:
        time = names.duration(run.collapse_time)
        details = [_("It falls below {share} of its unfished size after {time}.", share=share, time=time)]
    else:
        details = [_("That happens later than the time span shown.")]
    if fate.outcome.kind != "collapse":
        if fate.cycle:
            period = names.duration(fate.cycle.period)
            details.append(
                _(
                    "The equations revive it, in a cycle of {period}; a real stock might not come back.",
                    period=period,
                )
            )
        else:
            details.append(_("The equations revive it later; a real stock might not come back."))
    elif run.extinct == (roles.stock,) and run.extinction_time is not None:
        details.append(_("It is gone entirely after {time}.", time=names.duration(run.extinction_time)))
    elif roles.competitor and roles.competitor not in fate.outcome.absent:
        details.append(_("All that remains: {state}.", state=names.phrase(roles.competitor)))
    return Verdict("collapse", _("The stock collapses."), tuple(details))
