"""Where a model that is constant in time leads from each start. It describes, and does not judge."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from app.language import _, listing, percent
from app.wording.dynamics import start_name, swing
from app.wording.names import Names
from app.wording.outcomes import alternatives, outcome_name
from app.wording.undetermined import why_undetermined
from bionomic.wording.seasons import repetition
from engine.dynamics.results import Equilibrium, Fate, Portrait, Regime, Trajectory
from engine.fishery.long_run import from_fate
from engine.model.latex import symbol_text


@dataclass(frozen=True)
class Description:
    icon: Literal["equilibrium", "wave", "warning", "fall", "question"]
    headline: str
    details: tuple[str, ...] = ()


def _groups(portrait: Portrait) -> list[list[int]]:
    """The starts, by where they end."""
    groups: dict[object, list[int]] = {}
    for index, fate in enumerate(portrait.fates):
        place = fate.equilibrium.state if fate.equilibrium else fate.cycle and f"{fate.cycle.period:.3g}"
        lost = fate.outcome.kind == "collapse"
        groups.setdefault((fate.outcome, fate.collapses, None if lost else place), []).append(index)
    return list(groups.values())


def described(portrait: Portrait, regime: Regime | None, names: Names, threshold: float) -> Description:
    """`regime` adds what other starts would lead to."""
    if len(groups := _groups(portrait)) > 1:
        result = _divided(portrait.fates, groups, names)
    else:
        result = _single(portrait.fates[0], portrait.trajectories[0], names, threshold)
        if result.icon == "question":
            result = replace(result, details=why_undetermined(portrait.fates))
    return replace(result, details=(*result.details, *_elsewhere(portrait, regime, names)))


def other_starts(
    portrait: Portrait, regime: Regime | None, names: Names, limit: float
) -> tuple[list[str], bool]:
    """What a verdict on the first start leaves unsaid, and whether another may end below `limit`."""
    said, others = _elsewhere(portrait, regime, names), _groups(portrait)[1:]
    if not others:
        return said, False
    ends = [from_fate(names.model, portrait.fates[members[0]]) for members in others]
    failing = any(end.fate.collapses or end.trough is None or end.trough < limit for end in ends)
    return [_("That is from start 1."), *_divided(portrait.fates, others, names).details, *said], failing


def _elsewhere(portrait: Portrait, regime: Regime | None, names: Names) -> list[str]:
    others = list(regime.outcomes) if regime else []
    reached = [portrait.fates[members[0]].outcome for members in _groups(portrait)]
    for outcome in reached:
        if outcome in others:
            others.remove(outcome)
    others = [outcome for outcome in others if outcome.kind != "undetermined"]
    if not others:
        return []
    if set(others) <= set(reached) and names.model.period:
        return [_("Another start can lead to a different yearly cycle.")]
    if set(others) <= set(reached):
        return [_("Another start can lead to a different steady state.")]
    return [_("Another start can end differently: {outcomes}.", outcomes=alternatives(others, names))]


def _divided(fates: Sequence[Fate], groups: list[list[int]], names: Names) -> Description:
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
        return Description(
            "question", _("The outcome could not be determined for every start."), tuple(details)
        )
    return Description("warning", _("The outcome depends on the start."), tuple(details))


def _single(fate: Fate, run: Trajectory, names: Names, threshold: float) -> Description:
    if fate.collapses:
        return _collapse(fate, run, names, threshold)
    subject = _subject(names)
    lost = tuple(_("There is no {state} in the end.", state=names.phrase(s)) for s in fate.outcome.absent)
    match fate.outcome.kind:
        case "steady" | "excluded" | "fleet-leaves" if fate.equilibrium:
            return _settled(fate, fate.equilibrium, run, names)
        case "cycles" if fate.cycle and fate.cycle.years:
            repeats = repetition(round(fate.cycle.period), _)
            headline = _("{subject} follows a cycle that {repeats}.", subject=subject, repeats=repeats)
            return Description("wave", headline, (swing(fate.cycle, names), *lost))
        case "cycles" if fate.cycle:
            period = names.duration(fate.cycle.period)
            headline = _(
                "{subject} rises and falls for ever, every {period}.", subject=subject, period=period
            )
            return Description("wave", headline, (swing(fate.cycle, names), *lost))
        case "cycles":
            detail = _("The cycle could not be solved for, so its period is not known.")
            return Description(
                "wave", _("{subject} keeps rising and falling.", subject=subject), (detail, *lost)
            )
        case "quasi-periodic":
            headline = _("{subject} keeps swinging, and never quite repeats itself.", subject=subject)
            return Description("wave", headline, lost)
        case "chaos":
            detail = _("Its swings never repeat, and cannot be forecast far ahead.")
            return Description("wave", _("{subject} is chaotic.", subject=subject), (detail, *lost))
        case "unbounded":
            detail = _("Nothing in these equations holds it back at these values.")
            return Description("warning", _("{subject} runs away without bound.", subject=subject), (detail,))
        case "undetermined":
            return Description("question", _("The long-run outcome is undetermined."))
    return Description("warning", f"{outcome_name(fate.outcome, names)}.")


def _subject(names: Names) -> str:
    roles = names.model.fishery
    return _("The system") if not roles else _("The fishery") if roles.effort else _("The population")


def _sizes(point: Equilibrium, names: Names) -> str:
    model, roles = names.model, names.model.fishery
    sizes = {
        name: span
        for name, *span in zip(model.state_names, point.minimum, point.maximum, strict=True)
        if name not in point.absent
    }
    main = [name for name in sizes if roles and name in (roles.stock, roles.effort)]
    said = [names.quantity(name, *sizes[name]) for name in (main if len(main) == 2 else list(sizes)[:4])]
    # In Spanish, "x = 0 and y = 0" would read "x = 0 y y = 0".
    symbols = tuple(f"{symbol_text(name)}{space}" for name in sizes for space in " \u00a0")
    return "; ".join(said) if all(each.startswith(symbols) for each in said) else listing(said)


def recovery(fate: Fate, names: Names) -> list[str]:
    time = fate.equilibrium.recovery_time if fate.equilibrium and not fate.collapses else None
    if time is None:
        return []
    return [_("A disturbance takes about {time} to fade.", time=names.duration(float(f"{time:.2g}")))]


def _settled(fate: Fate, point: Equilibrium, run: Trajectory, names: Names) -> Description:
    roles, subject, sizes = names.model.fishery, _subject(names), _sizes(point, names)
    slow = point.recovery_time is not None and point.recovery_time > run.times[-1] / 2
    if fate.outcome.kind == "fleet-leaves":
        headline = _("The fleet leaves, and the sea is left with {state}.", state=sizes)
    elif point.seasonal:
        headline = _("{subject} settles into a yearly cycle, with {state}.", subject=subject, state=sizes)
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
    details += recovery(fate, names)
    return Description("warning" if point.stable is False else "equilibrium", headline, tuple(details))


def _collapse(fate: Fate, run: Trajectory, names: Names, threshold: float) -> Description:
    roles, share = names.model.fishery, percent(threshold)
    if roles is None:
        return Description("fall", f"{outcome_name(fate.outcome, names)}.")
    if run.collapse_time == 0:
        details = [_("It starts below {share} of its unfished size.", share=share)]
    elif run.collapse_time is not None:
        time = names.duration(run.collapse_time)
        details = [_("It falls below {share} of its unfished size after {time}.", share=share, time=time)]
    else:
        details = [_("That happens later than the time span shown.")]
    if fate.outcome.kind != "collapse":
        if fate.cycle:
            period = names.duration(fate.cycle.duration)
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
    return Description("fall", _("The stock collapses."), tuple(details))
