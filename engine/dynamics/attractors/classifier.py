"""Attractor classification: the kernels find each start's limit set, and a fishery's roles name it."""

import copy
import math

import numpy as np

from engine.arrays import Floats, Ints
from engine.budget import Budget
from engine.dynamics.attractors import limit_sets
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
from engine.model.program import FREE
from engine.model.schema import Model
from engine.parallel import in_chunks

_KINDS: dict[int, OutcomeKind] = {
    limit_sets.UNDETERMINED: "undetermined",
    limit_sets.UNBOUNDED: "unbounded",
    limit_sets.CYCLE: "cycles",
    limit_sets.QUASI_PERIODIC: "quasi-periodic",
    limit_sets.CHAOS: "chaos",
}


def name_outcome(model: Model, kind: int, mask: int, low_stock: bool) -> Outcome:
    """`mask` has the absent states; `low_stock` says that an equilibrium's stock is below the threshold."""
    if kind in (limit_sets.UNDETERMINED, limit_sets.UNBOUNDED):
        return Outcome(_KINDS[kind])
    absent = tuple(name for i, name in enumerate(model.state_names) if mask >> i & 1)
    roles = model.fishery
    if roles is None:
        lost = len(absent) == len(model.states)
    else:
        lost = roles.stock in absent or (low_stock and kind == limit_sets.EQUILIBRIUM)
    if lost or kind == limit_sets.EXTINCTION:
        # However it happens, a collapse differs only in who else is left.
        gone = {*absent, roles.stock, roles.effort} if roles else set(absent)
        return Outcome("collapse", tuple(name for name in model.state_names if name in gone))
    if kind != limit_sets.EQUILIBRIUM:
        return Outcome(_KINDS[kind], absent)
    return Outcome(
        "steady" if not absent else "fleet-leaves" if roles and roles.effort in absent else "excluded", absent
    )


class AttractorClassifier:
    """Follows starts at one parameter point."""

    def __init__(self, sweep: Sweep, values: Floats, threshold: float = DEFAULT_THRESHOLD) -> None:
        self.sweep, self.values = sweep, values
        self.roots = new_roots(len(sweep.model.states), len(values))
        self.count = find_roots(sweep.system, values, self.roots, THOROUGH)
        self.stock, self.floor = collapse_floor(sweep.model, sweep.named(values), threshold)

    def find_limit_sets(
        self, starts: Floats, tolerance: float = 1e-8, most_steps: int = 12_000, merge: bool = False
    ) -> Floats:
        """One row, as `limit_sets` lays it out, for each start. Safe to call from several threads."""
        system, starts = self.sweep.system, np.ascontiguousarray(starts)
        roots = new_roots(starts.shape[1], len(self.values))._replace(
            points=self.roots.points, faces=self.roots.faces, scale=self.roots.scale
        )
        out = np.empty((len(starts), limit_sets.POINT + starts.shape[1]))
        if system.discrete:
            settle_maps(system, self.values, roots, self.count, starts, self.stock, out)
        else:
            settle_flows(
                system, self.values, roots, self.count, starts, self.stock, tolerance, most_steps, merge, out
            )
        return out

    def find_limit_sets_in_parallel(self, starts: Floats, budget: Budget) -> Floats:
        """On all cores, and less finely. A start that the budget left out gets a row of NaN."""
        out = np.full((len(starts), limit_sets.POINT + starts.shape[1]), np.nan)

        def work(part: slice) -> None:
            out[part] = self.find_limit_sets(starts[part], 1e-7)

        in_chunks(work, len(starts), 40, budget)
        return out

    def probes(self) -> Floats:
        """Starts that between them reach the likely attractors."""
        start = np.array([state.start for state in self.sweep.model.states], dtype=float)
        probes = np.empty((MOST_PROBES, len(start)))
        return probes[: make_probes(self.sweep.system, self.values, self.roots, self.count, start, probes)]

    def probe(self) -> Floats:
        return self.find_limit_sets(self.probes(), merge=True)

    def low_stock(self, ends: Floats) -> Ints:
        states = own_units(self.sweep.system, ends[..., limit_sets.POINT :])
        return (states[..., self.stock] < self.floor) * np.int64(self.stock >= 0)

    def outcome(self, row: Floats) -> Outcome:
        kind, mask = int(row[limit_sets.KIND]), int(row[limit_sets.ABSENT])
        return name_outcome(self.sweep.model, kind, mask, bool(self.low_stock(row)))

    def backward(self) -> "AttractorClassifier":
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
        """The middle of a row's cycle over each state's size. It tells mirror-image cycles apart."""
        system, point, period = self.sweep.system, row[limit_sets.POINT :], float(row[limit_sets.PERIOD])
        if system.discrete:
            return (
                map_cycle(system, self.values, own_units(system, point), int(period)).states[1:].mean(axis=0)
                / self.roots.scale
            )
        shooting = self._shooting(int(row[limit_sets.ABSENT]))
        path = shooting.path(
            None, shooting.join((point / shooting.units)[None], np.array([period]), np.empty(0)), 1e-7
        )
        ends = own_units(system, point if path is None else path.extremes).reshape(-1, len(point))
        return np.arcsinh(ends.mean(axis=0) / self.roots.scale)

    def _shooting(self, absent: int) -> Shooting:
        fixed = Sweep(self.sweep.model, {})
        fixed.values = self.values
        return Shooting(fixed, self.values, absent)

    def classify(self, starts: Floats, solve_cycles: bool = True) -> tuple[Fate, ...]:
        solved: dict[bytes, Cycle | None] = {}
        fates = []
        for start, row in zip(starts, self.find_limit_sets(starts, 1e-10, 30_000), strict=True):
            key = row[limit_sets.POINT :].tobytes()
            if solve_cycles and row[limit_sets.KIND] == limit_sets.CYCLE and key not in solved:
                solved[key] = self.cycle(
                    row[limit_sets.POINT :], row[limit_sets.PERIOD], int(row[limit_sets.ABSENT])
                )
            fates.append(self._fate(start, row, solved.get(key)))
        return tuple(fates)

    def _fate(self, start: Floats, row: Floats, cycle: Cycle | None) -> Fate:
        sweep, outcome, root = self.sweep, self.outcome(row), int(row[limit_sets.ROOT])
        lowest = np.full(len(start), row[limit_sets.LOWEST])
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
            lyapunov=_number(row[limit_sets.EXPONENT]),
            extinction_time=_number(row[limit_sets.ZERO_TIME]),
            collapses=outcome.kind == "collapse" or bool(watched and lowest[self.stock] < self.floor),
        )


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
