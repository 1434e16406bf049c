"""The optimal path in a manager's words: what to do, what it is worth, and what it leaves out."""

from collections.abc import Iterator

import numpy as np

from app.language import _, percent
from app.wording.levers import LEVERS
from app.wording.management import rounded
from app.wording.names import Names
from bionomic.wording.optimal import caveats, ending_sentences
from engine.fishery.optimal.results import OptimalPath
from engine.fishery.optimal.yardstick import Worth, comparable
from engine.fishery.policy import Policy
from engine.fishery.roles import fleet_mix, roles_of

_SURE = 0.01  # a share that is known this closely is given as one number
_NOTHING = 1e-6  # of the best value: the sign of less is rounding
_BRIEF = 0.01  # of the time to the steady state: a first phase shorter than this is not worth a word


def value_unit(path: OptimalPath, names: Names) -> str:
    """A sum over time of a rate such as €/year is in €."""
    return (names.profit_unit if path.measure == "profit" else names.catch_unit).partition("/")[0]


def _opening(path: OptimalPath, names: Names) -> str:
    """The first phase, if effort begins at one of its limits."""
    course = path.course
    assert course
    efforts = np.column_stack(list(course.efforts.values()))
    most = np.array(list(path.max_efforts.values()))
    least = (efforts <= path.min_effort + 1e-4 * efforts.max()).all(axis=1)
    phase = least if least[0] else (efforts >= most).all(axis=1)
    until = float(course.times[np.argmin(phase)])
    if until <= _BRIEF * (path.arrival or 0):
        return ""
    time = names.duration(until, 2)
    if not least[0]:
        return _("It begins with the most effort allowed, for {time}.", time=time)
    if path.min_effort:
        return _("It begins with the least effort allowed, for {time}.", time=time)
    return _("It begins by closing the fishery for {time}.", time=time)


def plan_text(path: OptimalPath, names: Names) -> str:
    roles, steady, course = roles_of(names.model), path.steady_state, path.course
    assert course and path.present_value is not None
    if not course.effort.any() and path.ending != "unsettled":
        return _("No fishing pays here: the best path leaves the stock alone.")
    sentences = ending_sentences(path, lambda time: names.duration(time, 2), percent, _)
    if steady:
        stock, time = names.amount(roles.stock, steady[roles.stock]), names.duration(path.arrival or 0, 2)
        sentences = [
            _(
                "The best path brings the stock to {stock} in {time}, and holds it there.",
                stock=stock,
                time=time,
            )
            if path.arrival
            else _("The best path holds the stock at {stock}.", stock=stock),
            _opening(path, names),
        ]
        if roles.effort:
            effort = names.amount(roles.effort, steady[roles.effort])
            sentences.append(_("Effort settles at {effort}.", effort=effort))
    value = f"{rounded(path.present_value)}\u00a0{value_unit(path, names)}".rstrip()
    sentences.append(
        _("Its present value is {value}, at {rate} a year.", value=value, rate=percent(path.discount, 3))
    )
    return " ".join(filter(None, sentences))


def share_text(name: str, worth: Worth | None, path: OptimalPath) -> str:
    """`name` begins the sentence."""
    best = path.present_value
    assert best is not None
    if worth is None:
        return _("{scenario} could not be run far enough to compare.", scenario=name)
    if best <= 0:
        return ""
    if max(-worth.low, worth.high) < _NOTHING * best:
        return _("{scenario} earns nothing.", scenario=name)
    if worth.high < 0:
        return _("{scenario} loses money.", scenario=name)
    if worth.high - worth.low > _SURE * best:
        low, high = (percent(each / best) for each in (worth.low, worth.high))
        return _("{scenario} gets between {low} and {high} of that.", scenario=name, low=low, high=high)
    share = worth.value / best
    if share > 1.001:
        return _(
            "{scenario} gets {share} of that, so this is not the best of all paths. Look for a limit on "
            "effort or a floor that only the optimum has to keep.",
            scenario=name,
            share=percent(share, 4),
        )
    return _(
        "{scenario} gets {share} of that.", scenario=name, share=percent(share, 3 if share > 0.99 else 2)
    )


def warnings(path: OptimalPath, policy: Policy, limit: float | None, names: Names) -> Iterator[str]:
    """`limit` is the limit reference point of the stock."""
    roles, course, kept = roles_of(names.model), path.course, comparable(policy)
    if left := [_(LEVERS[kind]) for kind in policy.starts if kind not in kept]:
        yield _(
            "Left out of the optimum, and of every line here, because they change with time: {pressures}.",
            pressures="; ".join(left),
        )
    if course is None:
        return
    stock = course.states[roles.stock]
    below = limit is not None and stock[np.argmax(stock >= limit) :].min() < limit * 0.999
    if below and course.effort.any():
        yield _("This path has the stock below its limit. The richest path is not a safe one: set a floor.")
    rival = roles.competitor
    if path.steady_state and rival and path.steady_state[rival] == 0 and course.states[rival][0] > 0:
        yield _(
            "On this path {species} dies out. The value gives that no weight.", species=names.phrase(rival)
        )


def remarks(path: OptimalPath, policy: Policy, names: Names) -> Iterator[str]:
    yield from caveats(path, _)
    yield _("Present values are summed over all time, with no chance in them.")
    if "tax" in policy or "fee" in policy:
        yield _("Taxes and fees count as part of your policy's value.")
    if fleet_mix(names.model):
        yield _("Only the total effort is chosen. The fleets still share it out by their profits.")
