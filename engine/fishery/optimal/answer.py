"""From local optima to one answer: the best path, how it ends, and what it beats."""

import dataclasses
import math
from contextlib import suppress

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.fishery.optimal import endings
from engine.fishery.optimal.collocation import Trend
from engine.fishery.optimal.endings import Stretch
from engine.fishery.optimal.mesh import WINDOW
from engine.fishery.optimal.problem import ControlProblem, Plan
from engine.fishery.optimal.results import Course, Ending, OptimalPath, Unsolved
from engine.fishery.optimal.search import Search, with_typical_effort
from engine.fishery.roles import catch_text
from engine.model.evaluation import evaluate

_CLOSE = 0.01  # a first mesh may rank two optima wrongly if their values differ by less than this share
_TRENDS: tuple[Trend, ...] = ("rising", "falling")
_LEGS = 25
_FAR = 24.0  # the horizon for a fishery that earns little until late


def _ending(search: Search, plan: Plan) -> Ending:
    return endings.ending_of(search.problem, endings.trusted(search.problem, plan))


def _best(search: Search, optima: list[Plan]) -> tuple[Plan, float]:
    """Of each way to end, the best plan is refined if it could win."""
    leaders = {_ending(search, plan): plan for plan in reversed(optima)}
    best = search.refined(optima[0])
    for plan in leaders.values():
        if plan is not optima[0] and abs(best[0].value - plan.value) <= _CLOSE * abs(plan.value):
            with suppress(Unsolved):
                best = max(best, search.refined(plan), key=lambda pair: pair[0].value)
    return best


def _chattering(search: Search, best: Plan) -> tuple[Search, Plan] | None:
    """The relaxed problem and its optimum, if switching on and off without pause beats `best`."""
    problem = search.problem
    if problem.model.discrete or search.program.dynamics.is_linear:
        return None
    relaxed = Search(problem.relaxed(), search.budget)
    plan = relaxed.solve(relaxed.guess(np.append(3 * problem.typical, 0.2)))
    return (relaxed, plan) if plan and plan.value > best.value + 10 * search.tolerance(best) else None


def _followed(search: Search, plan: Plan) -> Stretch:
    """The path until its ending shows. By Bellman's principle it goes on as the optimum from where it is."""
    problem = search.problem
    path = endings.trusted(problem, plan)
    with suppress(Unsolved):  # the value stands, and the ending stays open
        for _ in range(_LEGS):
            known = endings.ending_of(problem, path) != "unsettled" or endings.keeps_cycling(problem, path)
            if known or path.times[-1] > 300 * problem.time_scale:
                break
            later = Search(dataclasses.replace(problem, start=path.states[-1]), search.budget, search)
            plan = later.solve(later.guess(path.efforts[-1])) or later.optima(Budget())[0]
            path = path.followed_by(endings.trusted(later.problem, later.refined(plan)[0]))
    return path


def _rival(search: Search, optima: list[Plan], ending: Ending) -> float | None:
    """The best value found without running the stock down, or with effort that never turns back."""
    with suppress(Unsolved):
        if ending == "depletion":
            kept = (plan for plan in optima if _ending(search, plan) == "steady")
            return next((search.refined(plan)[0].value for plan in kept), None)
        if ending in ("pulses", "chatter"):
            plans = [(plan, trend) for trend in _TRENDS if (plan := search.solve(search.usual, trend))]
            if plans:
                return search.refined(*max(plans, key=lambda pair: pair[0].value))[0].value
    return None


def _in_one_run(search: Search, plan: Plan) -> float | None:
    """The value of the plan's efforts run from the start with no correction, if that keeps to the plan."""
    problem, run = search.problem, search.simulator.run(plan.mesh, plan.efforts)
    drift = (problem.states(run.nodes) - problem.states(plan.nodes))[plan.mesh < WINDOW / problem.discount]
    kept = (
        abs(run.value - plan.value) <= search.tolerance(plan) and (np.abs(drift) < 0.01 * problem.sizes).all()
    )
    return run.value if kept else None


def _course(asked: ControlProblem, solved: ControlProblem, path: Stretch) -> Course:
    def series(text: str, efforts: Floats = path.efforts) -> Floats:
        return evaluate(solved.model, text, solved.at(path.states, efforts)) + 0 * path.times

    gain, weights = series(solved.gain), np.exp(-solved.discount * path.times)
    gained = (gain * weights)[:-1] * solved.step_weight
    if not solved.model.discrete:
        arriving = series(solved.gain, np.roll(path.efforts, 1, axis=0))
        gained = ((gain * weights)[:-1] + (arriving * weights)[1:]) / 2 * np.diff(path.times)
    efforts = path.efforts
    if solved.controls != asked.controls:
        efforts = asked.low + efforts[:, -1:] * (efforts[:, :-1] - asked.low)
    return Course(
        times=path.times,
        states=dict(zip(asked.model.state_names, path.states.T.copy(), strict=True)),
        efforts=dict(zip(asked.controls, efforts.T.copy(), strict=True)),
        catch=series(catch_text(solved.model) or "0"),
        gain=gain,
        earned=np.append(0.0, gained.cumsum()),
    )


def answer(problem: ControlProblem, question: OptimalPath, budget: Budget) -> OptimalPath:
    """`question` with its answer filled in. Raises `Unsolved` where there is none to trust."""
    try:
        return _answer(problem, question, budget)
    except Unsolved as unsolved:
        if unsolved.reason != "no-convergence" or problem.model.discrete:
            raise
    # Where any constant effort would wipe a small stock out in a finite time, effort cannot be held.
    return _answer(dataclasses.replace(problem, held=0.0), question, budget.portion(0.6, 1))


def _answer(problem: ControlProblem, question: OptimalPath, budget: Budget) -> OptimalPath:
    problem = with_typical_effort(problem)
    search = plain = Search(problem, budget)
    budget.report(0.1)
    optima = plain.optima(budget.portion(0.1, 0.6))
    chattering = _chattering(plain, optima[0])
    if chattering:
        search = chattering[0]
    plan, simulated = _best(search, [chattering[1]] if chattering else optima)
    last = plan.mesh[1:] > (problem.horizon - 2) / problem.discount
    late = abs(plan.values[last].sum())
    if late > 3 * search.tolerance(plan):
        if problem.horizon < _FAR and late < search.worth:
            return _answer(dataclasses.replace(problem, horizon=_FAR), question, budget.portion(0.6, 1))
        raise Unsolved("unbounded")
    budget.report(0.8)
    whole, path = _in_one_run(search, plan), _followed(search, plan)
    ending = endings.ending_of(search.problem, path)
    if ending == "depletion" and endings.is_lost(problem, _unfished(plain)):
        ending = "doomed"
    elif chattering and ending != "depletion":
        ending = "chatter"
    budget.report(0.9)
    course, steady, arrival = _course(problem, search.problem, path), None, None
    if ending == "steady" and (rest := endings.steady_end(problem, path)):
        names = (*problem.model.state_names, *problem.controls)
        steady = dict(zip(names, np.concatenate(rest).tolist(), strict=True))
        away = np.flatnonzero(~np.isclose(path.states[:, problem.stock], rest[0][problem.stock], 0.01, 0))
        arrival = float(path.times[min(away[-1] + 1, len(path.times) - 1)]) if len(away) else 0.0
    idle = not plan.efforts[plan.mesh[:-1] < WINDOW / problem.discount].any()
    simulated = simulated if whole is None else whole
    return dataclasses.replace(
        question,
        # With no fishing, the solver's value is only its distance from that limit.
        present_value=simulated if idle and math.isfinite(simulated) else plan.value,
        simulated_value=simulated,
        needs_feedback=whole is None,
        at_limit=bool(steady and any(steady[name] >= most for name, most in question.max_efforts.items())),
        course=course,
        ending=ending,
        steady_state=steady,
        arrival=arrival,
        rival_value=_rival(plain, optima, ending),
        period=endings.pulse_period(problem, path) if ending == "pulses" else None,
    )


def _unfished(search: Search) -> Stretch:
    least = search.least
    return Stretch(least.times, search.problem.states(least.coordinates), least.efforts_at(least.times))
