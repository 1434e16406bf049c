"""Single numbers measured on a model, for a lesson to ask about. NaN means that there is no such number."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.budget import Budget
from engine.continuation.cycle_diagram import cycle_diagram
from engine.continuation.cycle_search import find_cycles
from engine.continuation.diagram import equilibrium_diagram
from engine.continuation.results import Bifurcation, CycleDiagram, Diagram
from engine.dynamics.portrait import portrait
from engine.dynamics.results import Cycle, CycleSet, Portrait
from engine.fishery.advice import advise
from engine.fishery.goals.dial import Dial
from engine.fishery.margins import SETTING, ScenarioMargins, scenario_margins
from engine.fishery.reference import References, reference_points
from engine.fishery.risk import run_ensemble
from engine.fishery.schedule import Case
from engine.model.evaluation import evaluate, fishery_series
from engine.model.schema import Axis, Model
from engine.scenario.settings import Settings

_TAIL = 0.1  # the share of a run that counts as its end
_STABILITIES = {"": (True, False, None), "stable": (True,), "unstable": (False,)}


@dataclass(frozen=True)
class Experiment:
    model: Model
    parameters: Mapping[str, float]
    starts: tuple[Mapping[str, float], ...]
    horizon: float
    axis: Axis  # along which tipping points are looked for
    case: Case | None = None  # the fishery as set in Manage, for the measures of a policy
    settings: Settings | None = None


@dataclass(frozen=True)
class Probe:
    """`measure` is a key of MEASURES. It says what `of` and `at` mean. Runs begin at the first start."""

    measure: str
    of: str = ""
    at: str = ""


@dataclass(frozen=True)
class Readings:
    values: Mapping[str, float]
    partial: bool = False  # a search was cut short, so none of them can be trusted


def measure(experiment: Experiment, probes: Mapping[str, Probe], *, budget: Budget) -> Readings:
    bench = _Bench(experiment, budget)
    found = {name: MEASURES[probe.measure](bench, probe) for name, probe in probes.items()}
    return Readings({name: math.nan if v is None else float(v) for name, v in found.items()}, bench.partial)


class _Bench:
    """Runs each solver once at most, and only if a probe needs it."""

    def __init__(self, experiment: Experiment, budget: Budget) -> None:
        self.experiment, self.budget = experiment, budget
        self.model, self.parameters = experiment.model, experiment.parameters

    @property
    def partial(self) -> bool:
        return any(getattr(result, "partial", False) for result in vars(self).values())

    @cached_property
    def portrait(self) -> Portrait:
        return portrait(self.model, self.parameters, self.experiment.starts, self.experiment.horizon)

    @cached_property
    def cycle_set(self) -> CycleSet:
        return find_cycles(self.model, self.parameters, budget=self.budget)

    @cached_property
    def diagram(self) -> Diagram:
        return equilibrium_diagram(self.model, self.parameters, self.experiment.axis, budget=self.budget)

    @cached_property
    def cycle_diagram(self) -> CycleDiagram:
        return cycle_diagram(self.model, self.parameters, self.experiment.axis, budget=self.budget)

    @cached_property
    def references(self) -> References:
        return reference_points(self.model, self.parameters)

    @cached_property
    def margins(self) -> ScenarioMargins:
        return scenario_margins(self.managed()[0], budget=self.budget)

    def managed(self) -> tuple[Case, Settings]:
        assert self.experiment.case and self.experiment.settings
        return self.experiment.case, self.experiment.settings

    def cycle(self, stability: str) -> Cycle | None:
        """The one cycle of this stability, or without one the cycle that the run ends on."""
        if not stability:
            return self.portrait.fates[0].cycle
        found = self.cycles(stability)
        return found[0] if len(found) == 1 else None

    def cycles(self, stability: str) -> list[Cycle]:
        return [cycle for cycle in self.cycle_set.cycles if cycle.stable in _STABILITIES[stability]]

    def tipping_points(self, kind: str) -> list[Bifurcation]:
        found = (self.cycle_diagram if kind.endswith("-of-cycles") else self.diagram).bifurcations
        return [p for p in found if kind in (p.kind, p.subtype) and p.feasible and p.changes_stability]

    def tipping_point(self, kind: str) -> Bifurcation | None:
        found = self.tipping_points(kind)
        return found[0] if len(found) == 1 else None

    def tail(self, state: str, start: int = 0) -> np.ndarray:
        """A state over the end of a run. NaN if the run stopped early."""
        run = self.portrait.trajectories[start]
        values = run.states[run.times >= (1 - _TAIL) * run.times[-1], self.model.state_names.index(state)]
        return values if run.status == "done" else values * math.nan


def _settled(bench: _Bench, probe: Probe) -> float | None:
    """`of`, which is "catch", "profit" or an expression, at the equilibrium that the run ends on."""
    if (point := bench.portrait.fates[0].equilibrium) is None:
        return None
    roles = fishery_series(bench.model, bench.parameters, np.array(point.state))
    states = dict(zip(bench.model.state_names, point.state, strict=True))
    return float(evaluate(bench.model, probe.of, {**bench.parameters, **states, **roles}))


def _recovery_time(bench: _Bench, probe: Probe) -> float | None:
    point = bench.portrait.fates[0].equilibrium
    return point.recovery_time if point else None


def _starts(bench: _Bench, probe: Probe) -> float | None:
    """How many starts have the outcome `of`. One that collapses on the way counts as "collapse" alone."""
    kinds = ["collapse" if fate.collapses else fate.outcome.kind for fate in bench.portrait.fates]
    return None if "undetermined" in kinds else sum(kind == probe.of for kind in kinds)


def _equilibria(bench: _Bench, probe: Probe) -> float:
    """How many feasible ones there are, of the stability `of` if it is given."""
    return sum(e.feasible and e.stable in _STABILITIES[probe.of] for e in bench.portrait.equilibria)


def _on_cycle(read: Callable[[Cycle, int], float]) -> Callable[[_Bench, Probe], float | None]:
    """About the state `of`, on the cycle whose stability is `at`."""

    def measured(bench: _Bench, probe: Probe) -> float | None:
        cycle = bench.cycle(probe.at)
        return read(cycle, bench.model.state_names.index(probe.of) if probe.of else 0) if cycle else None

    return measured


def _tipping(bench: _Bench, probe: Probe) -> float | None:
    """Where the one tipping point of the kind `at` lies, or else its field `of`, such as "period"."""
    if (point := bench.tipping_point(probe.at)) is None:
        return None
    return getattr(point, probe.of) if probe.of else point.parameters[bench.experiment.axis.name]


def _reference(bench: _Bench, probe: Probe) -> float | None:
    """At the reference point `at`, the field `of` or the harvest of that name."""
    point, roles = bench.references.points.get(probe.at), bench.model.fishery
    if point is None or roles is None:
        return None
    if probe.of in roles.harvests:
        return point.harvests[roles.harvests.index(probe.of)]
    return getattr(point, probe.of)


def _collapse_percent(bench: _Bench, probe: Probe) -> float | None:
    case, settings = bench.managed()
    futures = run_ensemble(case, settings.years, settings.chance, budget=bench.budget)
    return None if futures.partial else 100 * float(np.isfinite(futures.collapse_times).mean())


def _margin(bench: _Bench, probe: Probe) -> float | None:
    """The upper tipping value of the setting `of`. `at` is "from_today" or "once_settled"."""
    margins = getattr(bench.margins, probe.at)
    return next(
        (each.value for each in margins if each.parameter == SETTING + probe.of and each.change > 0), None
    )


def _advice(bench: _Bench, probe: Probe) -> float | None:
    """The field `of` of the advice on the goal, with the lever begun `at` years late."""
    case, settings = bench.managed()
    assert settings.goal
    late = Dial.of(case, settings.goal.lever).later(int(probe.at or 0)).case
    found = advise(
        late, settings.goal, settings.years, settings.chance, discount=settings.discount, budget=bench.budget
    )
    value: float | None = getattr(found, probe.of)
    return value


MEASURES: dict[str, Callable[[_Bench, Probe], float | None]] = {
    "settled": _settled,
    "recovery-time": _recovery_time,
    "starts": _starts,
    "extinction-time": lambda bench, probe: (
        bench.portrait.fates[0].extinction_time or bench.portrait.trajectories[0].extinction_time
    ),
    "lyapunov-exponent": lambda bench, probe: bench.portrait.fates[0].lyapunov,
    "final-swing": lambda bench, probe: float(np.ptp(bench.tail(probe.of))),
    # Between the first two starts of a map, whose runs have the same times.
    "final-gap": lambda bench, probe: float(abs(bench.tail(probe.of) - bench.tail(probe.of, 1)).max()),
    "equilibria": _equilibria,
    "cycles": lambda bench, probe: len(bench.cycles(probe.of)),
    "period": _on_cycle(lambda cycle, index: cycle.period),
    "lowest": _on_cycle(lambda cycle, index: cycle.minimum[index]),
    "highest": _on_cycle(lambda cycle, index: cycle.maximum[index]),
    "tipping-points": lambda bench, probe: len(bench.tipping_points(probe.of)),
    "tipping": _tipping,
    "reference": _reference,
    "today": lambda bench, probe: float(
        evaluate(bench.model, probe.of, {**bench.parameters, **bench.experiment.starts[0]})
    ),
    "collapse-percent": _collapse_percent,
    "margin": _margin,
    "advice": _advice,
}
