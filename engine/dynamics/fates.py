"""Where starts end up, as the settling kernels find it and a fishery's roles name it."""

import copy
import math
from collections.abc import Mapping

import numpy as np

from engine.arrays import Floats, Ints
from engine.budget import Budget
from engine.dynamics.attractors import limit_sets as verdict
from engine.dynamics.attractors.census import MOST_PROBES, make_probes
from engine.dynamics.attractors.flows import settle_flows
from engine.dynamics.attractors.maps import settle_maps
from engine.dynamics.equilibria import describe_root
from engine.dynamics.integrate.coordinates import own_units
from engine.dynamics.periodic.maps import map_cycle
from engine.dynamics.periodic.orbit import Shooting, solve_cycle
from engine.dynamics.results import DEFAULT_THRESHOLD, Cycle, Fate, Outcome, OutcomeKind
from engine.dynamics.roots.search import THOROUGH, find_roots, new_roots
from engine.dynamics.sweep import Sweep
from engine.dynamics.trajectories import collapse_floor
from engine.model.inputs import start_vector
from engine.model.program import FREE
from engine.model.schema import Model
from engine.parallel import in_chunks

_KINDS: dict[int, OutcomeKind] = {
    verdict.UNDETERMINED: "undetermined",
    verdict.UNBOUNDED: "unbounded",
    verdict.CYCLE: "cycles",
    verdict.QUASI_PERIODIC: "quasi-periodic",
    verdict.CHAOS: "chaos",
}


def name_outcome(model: Model, kind: int, mask: int, low_stock: bool) -> Outcome:
    """`mask` has the absent states; `low_stock` says that an equilibrium's stock is below the threshold."""
    if kind in (verdict.UNDETERMINED, verdict.UNBOUNDED):
        return Outcome(_KINDS[kind])
    absent = tuple(name for i, name in enumerate(model.state_names) if mask >> i & 1)
    roles = model.fishery
    if roles is None:
        lost = len(absent) == len(model.states)
    else:
        lost = roles.stock in absent or (low_stock and kind == verdict.EQUILIBRIUM)
    if lost or kind == verdict.EXTINCTION:
        # However it happens, a collapse differs only in who else is left.
        gone = {*absent, roles.stock, roles.effort} if roles else set(absent)
        return Outcome("collapse", tuple(name for name in model.state_names if name in gone))
    if kind != verdict.EQUILIBRIUM:
        return Outcome(_KINDS[kind], absent)
    return Outcome(
        "steady" if not absent else "fleet-leaves" if roles and roles.effort in absent else "excluded", absent
    )


class Settler:
    """Follows starts at one parameter point."""

    def __init__(self, sweep: Sweep, values: Floats, threshold: float = DEFAULT_THRESHOLD) -> None:
        self.sweep, self.values = sweep, values
        self.roots = new_roots(len(sweep.model.states), len(values))
        self.count = find_roots(sweep.system, values, self.roots, THOROUGH)
        self.stock, self.floor = collapse_floor(sweep.model, sweep.named(values), threshold)

    def settle(
        self, starts: Floats, tolerance: float = 1e-8, most_steps: int = 12_000, merge: bool = False
    ) -> Floats:
        """One verdict for each start. Safe to call from several threads."""
        system, starts = self.sweep.system, np.ascontiguousarray(starts)
        roots = new_roots(starts.shape[1], len(self.values))._replace(
            points=self.roots.points, faces=self.roots.faces, scale=self.roots.scale
        )
        out = np.empty((len(starts), verdict.POINT + starts.shape[1]))
        if system.discrete:
            settle_maps(system, self.values, roots, self.count, starts, self.stock, out)
        else:
            settle_flows(
                system, self.values, roots, self.count, starts, self.stock, tolerance, most_steps, merge, out
            )
        return out

    def settle_many(self, starts: Floats, budget: Budget) -> Floats:
        """On all cores, and less finely. A start that the budget left out gets a row of NaN."""
        out = np.full((len(starts), verdict.POINT + starts.shape[1]), np.nan)

        def work(part: slice) -> None:
            out[part] = self.settle(starts[part], 1e-7)

        in_chunks(work, len(starts), 40, budget)
        return out

    def probes(self) -> Floats:
        """Starts that between them reach the likely attractors."""
        start = np.array([state.start for state in self.sweep.model.states], dtype=float)
        probes = np.empty((MOST_PROBES, len(start)))
        return probes[: make_probes(self.sweep.system, self.values, self.roots, self.count, start, probes)]

    def probe(self) -> Floats:
        return self.settle(self.probes(), merge=True)

    def low_stock(self, verdicts: Floats) -> Ints:
        states = own_units(self.sweep.system, verdicts[..., verdict.POINT :])
        return (states[..., self.stock] < self.floor) * np.int64(self.stock >= 0)

    def outcome(self, row: Floats) -> Outcome:
        kind, mask = int(row[verdict.KIND]), int(row[verdict.ABSENT])
        return name_outcome(self.sweep.model, kind, mask, bool(self.low_stock(row)))

    def backward(self) -> "Settler":
        """The same flow with time reversed."""
        other = copy.copy(self)
        other.sweep = copy.copy(self.sweep)
        other.sweep.system = self.sweep.code.reversed_system
        return other

    def cycle(self, point: Floats, period: float, absent: int) -> Cycle | None:
        """The cycle through a point in flow coordinates, solved for."""
        system = self.sweep.system
        if system.discrete:
            return map_cycle(system, self.values, own_units(system, point), int(period))
        shooting = self._shooting(absent)
        guess = shooting.from_point(point, period, np.empty(0))
        return guess and solve_cycle(shooting, *guess)

    def cycle_centre(self, row: Floats) -> Floats:
        """The middle of a verdict's cycle over each state's size. It tells mirror-image cycles apart."""
        system, point, period = self.sweep.system, row[verdict.POINT :], float(row[verdict.PERIOD])
        if system.discrete:
            return (
                map_cycle(system, self.values, own_units(system, point), int(period)).states[1:].mean(axis=0)
                / self.roots.scale
            )
        shooting = self._shooting(int(row[verdict.ABSENT]))
        path = shooting.path(
            None, shooting.join((point / shooting.units)[None], np.array([period]), np.empty(0)), 1e-7
        )
        ends = own_units(system, point if path is None else path.extremes).reshape(-1, len(point))
        return np.arcsinh(ends.mean(axis=0) / self.roots.scale)

    def _shooting(self, absent: int) -> Shooting:
        fixed = Sweep(self.sweep.model, {})
        fixed.values = self.values
        return Shooting(fixed, self.values, absent)

    def fates(self, starts: Floats, solve_cycles: bool = True) -> tuple[Fate, ...]:
        solved: dict[bytes, Cycle | None] = {}
        fates = []
        for start, row in zip(starts, self.settle(starts, 1e-10, 30_000), strict=True):
            key = row[verdict.POINT :].tobytes()
            if solve_cycles and row[verdict.KIND] == verdict.CYCLE and key not in solved:
                solved[key] = self.cycle(row[verdict.POINT :], row[verdict.PERIOD], int(row[verdict.ABSENT]))
            fates.append(self._fate(start, row, solved.get(key)))
        return tuple(fates)

    def _fate(self, start: Floats, row: Floats, cycle: Cycle | None) -> Fate:
        sweep, outcome, root = self.sweep, self.outcome(row), int(row[verdict.ROOT])
        lowest = np.full(len(start), row[verdict.LOWEST])
        lowest = np.minimum(lowest if sweep.system.discrete else own_units(sweep.system, lowest), start)
        if cycle:
            lowest = np.minimum(lowest, cycle.minimum)
        watched = self.stock >= 0 and sweep.system.kinds[self.stock] != FREE
        return Fate(
            outcome=outcome,
            equilibrium=describe_root(sweep.model, sweep.code, self.values, self.roots, root)
            if root >= 0
            else None,
            cycle=cycle,
            lyapunov=_number(row[verdict.EXPONENT]),
            extinction_time=_number(row[verdict.ZERO_TIME]),
            collapses=outcome.kind == "collapse" or bool(watched and lowest[self.stock] < self.floor),
        )


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def find_fate(
    model: Model,
    parameters: Mapping[str, float],
    start: Mapping[str, float],
    *,
    threshold: float = DEFAULT_THRESHOLD,
    solve_cycle: bool = True,
) -> Fate:
    """The attractor that `start` leads to, however long that takes."""
    sweep = Sweep(model, parameters)
    return Settler(sweep, sweep.values, threshold).fates(start_vector(model, start)[None], solve_cycle)[0]
