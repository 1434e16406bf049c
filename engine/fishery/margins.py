"""Safety margins: how far each value can move before the fishery's outcome changes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from engine.budget import Budget
from engine.dynamics.results import DEFAULT_THRESHOLD, Fate
from engine.dynamics.sweep import Sweep
from engine.fishery.long_run import LongRun, long_run
from engine.fishery.policy.levers import LEVER_OF, SETTINGS, SHAPING, SWITCHES
from engine.fishery.roles import struck_by_loss
from engine.fishery.schedule import Case
from engine.fishery.tipping.scan import Scan
from engine.fishery.tipping.settled import LOSS, Settled
from engine.fishery.tipping.ways import REACH, Margin, Way, broad_outcome, ways_of
from engine.fishery.transform import apply_policy, lever_parameters
from engine.model.inputs import default_axis, parameter_named, parameter_values, start_vector
from engine.model.rewriting import depends_on
from engine.model.schema import Model
from engine.model.seasons import sets_the_pace

__all__ = [
    "REACH",
    "SETTING",
    "Margin",
    "Margins",
    "ScenarioMargins",
    "broad_outcome",
    "creep_margin",
    "safety_margins",
    "scenario_margins",
    "years_of_creep",
]

SETTING = "policy."  # stands before a lever's setting, which may share its name with a parameter


@dataclass(frozen=True)
class Margins:
    fate: Fate  # as things are
    margins: tuple[Margin, ...]  # the nearest first; none for a way in which nothing changes within reach
    searched: tuple[str, ...]
    partial: bool = False


@dataclass(frozen=True)
class ScenarioMargins:
    """Each margin twice, the nearest first. One that collapses never settles, and bears no loss."""

    fate: Fate  # as things are
    searched: tuple[str, ...]
    from_today: tuple[Margin, ...] = ()
    once_settled: tuple[Margin, ...] = ()
    loss_today: float | None = None  # the largest share of the stock whose loss keeps the outcome
    loss_once_settled: float | None = None
    undecided: Mapping[str, float] = field(default_factory=dict)  # the nearest change that had no answer
    partial: bool = False

    @property
    def nearest(self) -> Margin | None:
        """A value of zero has no relative change, so its margins come last."""
        both = (*self.from_today, *self.once_settled)
        return min(both, key=lambda margin: (margin.from_zero, abs(margin.change)), default=None)

    @property
    def nearest_connection(self) -> Margin | None:
        """The nearest margin at which the swings grow into a connecting orbit, and end."""
        ends = (margin for margin in self.once_settled if margin.cause == "connection")
        return min(ends, key=lambda margin: (margin.from_zero, abs(margin.change)), default=None)

    @property
    def largest_loss(self) -> float | None:
        return min((s for s in (self.loss_today, self.loss_once_settled) if s is not None), default=None)


def _ways(model: Model, values: Mapping[str, float], name: str, reach: float = REACH) -> list[Way]:
    slider = default_axis(model, name) if values[name] == 0 else None
    span = (slider.low, slider.high) if slider else (0.0, 1.0)
    return ways_of(name, values[name], parameter_named(model, name), span, reach)


def _in_equations(model: Model) -> list[str]:
    used = set().union(*(depends_on(model, each.equation) for each in model.states))
    return [name for name in model.parameter_names if name in used and not sets_the_pace(model, name)]


def safety_margins(
    model: Model,
    parameters: Mapping[str, float],
    start: Mapping[str, float],
    *,
    nearest: bool = False,
    skip: tuple[str, ...] = (),
    threshold: float = DEFAULT_THRESHOLD,
    budget: Budget | None = None,
) -> Margins:
    """Of a model that is constant in time, once it has settled on the attractor that `start` leads to.

    `nearest` asks for the nearest margin alone, which is much quicker.
    """
    budget, values = budget or Budget(), parameter_values(model, parameters)
    settled = Settled(Sweep(model, values), start_vector(model, start), threshold, budget)
    if settled.fate.outcome.kind == "undetermined":
        return Margins(settled.fate, (), ())
    names = [name for name in _in_equations(model) if name not in skip]
    found = settled.margins([way for name in names for way in _ways(model, values, name)], nearest)
    partial = budget.spent
    return Margins(
        settled.fate, tuple(found[:1] if nearest else found), () if partial else tuple(names), partial
    )


def scenario_margins(case: Case, *, nearest: bool = False, budget: Budget | None = None) -> ScenarioMargins:
    """Of a fishery with its start years and pressures: from today along the real run, and once settled.

    With `nearest`, margins are looked for only as far as the nearest, and as a cycle's nearest collapse.
    """
    budget, now = budget or Budget(), long_run(case)
    if broad_outcome(now.fate).kind == "undetermined":
        return ScenarioMargins(now.fate, ())
    ways, settled = _ways_of_case(case), None
    once_settled: list[Margin] = []
    if not now.fate.collapses:
        settled, once_settled = _once_settled(case, now, ways, nearest, budget.portion(0, 0.4))
    scan = Scan(
        now,
        lambda way, value: long_run(_moved(case, way, value), solve_cycle=False),
        budget.portion(0.4, 1),
        once_settled,
    )
    known = [abs(margin.change) for margin in once_settled if nearest and not margin.from_zero]
    from_today = scan.margins(ways, min(known, default=math.inf), nearest)
    loss_today = loss_once_settled = None
    if settled:
        lost = scan.margins([LOSS])
        loss_today = lost[0].value if lost else None if LOSS.name in scan.undecided else 1.0
        loss_once_settled = (settled.largest_loss() or (None,))[0]
    return ScenarioMargins(
        fate=now.fate,
        searched=tuple(dict.fromkeys(way.name for way in ways)),
        from_today=tuple(from_today),
        once_settled=tuple(once_settled),
        loss_today=loss_today,
        loss_once_settled=loss_once_settled,
        undecided={name: distance for name, distance in scan.undecided.items() if name},
        partial=budget.spent,
    )


def _ways_of_case(case: Case) -> list[Way]:
    """The levers' settings, and the parameters that the run depends on."""
    values, sliders = (
        parameter_values(case.model, case.parameters),
        lever_parameters(case.model, case.parameters),
    )
    ways = []
    for key, now in case.policy.values.items():
        if key not in SWITCHES and key not in SHAPING:
            limits = next(setting for setting in SETTINGS[LEVER_OF[key]] if setting.name == key)
            span = sliders[key].range if key in sliders else None
            ways += ways_of(SETTING + key, now, limits, span or (0.0, 1.0))
    return ways + [way for name in _in_equations(case.model) for way in _ways(case.model, values, name)]


def _moved(case: Case, way: Way, value: float) -> Case:
    if way is LOSS:
        states = start_vector(case.model, case.start) * (1 - value * struck_by_loss(case.model))
        return replace(case, start=dict(zip(case.model.state_names, states.tolist(), strict=True)))
    if way.name.startswith(SETTING):
        values = {**case.policy.values, way.name.removeprefix(SETTING): value}
        return replace(case, policy=replace(case.policy, values=values))
    return replace(case, parameters={**case.parameters, way.name: value})


def _once_settled(
    case: Case, now: LongRun, ways: list[Way], nearest: bool, budget: Budget
) -> tuple[Settled, list[Margin]]:
    """In the long-run model, where each setting that it includes is a parameter."""
    managed = apply_policy(case.model, case.parameters, case.policy, seasonal=True)
    settled = Settled(Sweep(managed.model, managed.parameters), np.array(now.state), case.threshold, budget)
    if settled.fate.collapses or settled.fate.outcome.kind == "undetermined":
        return settled, []
    names = {name: name for name in case.model.parameter_names}
    names |= {SETTING + key: name for name, key in managed.settings.items()}
    found = settled.margins(
        [replace(way, name=names[way.name]) for way in ways if way.name in names], nearest
    )
    outward = {name: key for key, name in names.items()}
    return settled, [replace(margin, parameter=outward[margin.parameter]) for margin in found]


def creep_margin(
    model: Model,
    parameters: Mapping[str, float],
    start: Mapping[str, float],
    now: Fate,
    threshold: float,
    budget: Budget,
) -> Margin | None:
    """The first change of outcome as catchability rises, up to a thousandfold."""
    name = model.fishery.catchability if model.fishery else ""
    if not name or now.collapses or now.outcome.kind == "undetermined":
        return None
    values = parameter_values(model, parameters)
    upward = [way for way in _ways(model, values, name, REACH**3) if way.upward]
    found = Settled(Sweep(model, values), start_vector(model, start), threshold, budget).margins(upward)
    return found[0] if found else None


def years_of_creep(margin: Margin, rate: float) -> float:
    return math.log1p(margin.change) / math.log1p(rate)
