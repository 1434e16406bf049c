"""Attractor classification: the kernels find each start's limit set, and a fishery's roles name it."""

import copy
import math
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.budget import Budget
from engine.dynamics.attractors import limit_sets
from engine.dynamics.attractors.census import MOST_CODES, MOST_PROBES, make_probes, record_attractors
from engine.dynamics.attractors.flows import MOST_STEPS, PROBE_TOLERANCE, classify_flow_orbits
from engine.dynamics.attractors.maps import PATIENT, USUAL, classify_map_orbits, round_length
from engine.dynamics.attractors.outcomes import (
    UNDETERMINED_OUTCOME,
    collapse_floor,
    name_outcome,
    name_regime,
    undetermined_reasons,
)
from engine.dynamics.integrate.coordinates import flow_to_packed, own_units
from engine.dynamics.periodic.maps import map_cycle
from engine.dynamics.periodic.orbit import Shooting, solve_cycle
from engine.dynamics.results import DEFAULT_THRESHOLD, Cycle, Fate, Outcome, Regime
from engine.dynamics.roots.completion import enough_roots
from engine.dynamics.roots.description import describe_root
from engine.dynamics.roots.workspace import new_roots
from engine.dynamics.seasons.paths import with_years
from engine.dynamics.sweep import Sweep
from engine.model.program import FREE
from engine.parallel import in_chunks

# The integrator's tolerance for a grid of starts, and for a start that is reported by itself.
_GRID_TOLERANCE, _FINE_TOLERANCE = 1e-7, 1e-10
_MOST_FINE_STEPS = 30_000


class AttractorClassifier:
    """Follows starts at one parameter point."""

    def __init__(self, sweep: Sweep, values: Floats, threshold: float = DEFAULT_THRESHOLD) -> None:
        self.sweep, self.values = sweep, values
        search = enough_roots(sweep, values)
        self.roots, self.count = search.roots, search.count
        self.stock, self.floor = collapse_floor(sweep.model, sweep.named(values), threshold)

    def find_limit_sets(
        self,
        starts: Floats,
        tolerance: float = PROBE_TOLERANCE,
        most_steps: int = MOST_STEPS,
        merge: bool = False,
    ) -> Floats:
        """One row, as `limit_sets` lays it out, for each start. Safe to call from several threads."""
        system, starts = self.sweep.system, np.ascontiguousarray(starts)
        roots = new_roots(starts.shape[1], len(self.values))._replace(
            points=self.roots.points, faces=self.roots.faces, scale=self.roots.scale
        )
        out = np.empty((len(starts), limit_sets.POINT + starts.shape[1]))
        if system.discrete:
            classify_map_orbits(
                system,
                self.values,
                roots,
                self.count,
                starts,
                self.stock,
                PATIENT if most_steps > MOST_STEPS and not self.sweep.model.period else USUAL,
                merge,
                round_length(self.sweep.model),
                out,
            )
        else:
            classify_flow_orbits(
                system, self.values, roots, self.count, starts, self.stock, tolerance, most_steps, merge, out
            )
        return out

    def find_limit_sets_in_parallel(self, starts: Floats, budget: Budget) -> Floats:
        """On all cores, and less finely. A start that the budget left out gets a row of NaN."""
        out = np.full((len(starts), limit_sets.POINT + starts.shape[1]), np.nan)

        def work(part: slice) -> None:
            out[part] = self.find_limit_sets(starts[part], _GRID_TOLERANCE)

        in_chunks(work, len(starts), 40, budget)
        return out

    def probes(self) -> Floats:
        """Starts that between them reach the likely attractors."""
        start = np.array([state.start for state in self.sweep.model.states], dtype=float)
        probes = np.empty((MOST_PROBES, len(start)))
        return probes[: make_probes(self.sweep.system, self.values, self.roots, self.count, start, probes)[0]]

    def probe(self) -> Floats:
        return self.find_limit_sets(self.probes(), merge=True)

    def regime(self) -> Regime:
        """Every stable equilibrium, and every other attractor that the probes reach."""
        ends, codes = self.probe(), np.empty(MOST_CODES, dtype=np.int64)
        record_attractors(
            self.sweep.system,
            self.values,
            self.roots,
            self.count,
            ends,
            self.stock,
            self.floor,
            codes,
            np.empty(len(ends), np.int64),
        )
        regime = name_regime(self.sweep.model, codes)
        if not regime.outcomes:
            return Regime((UNDETERMINED_OUTCOME,), ("only-unstable",))
        if UNDETERMINED_OUTCOME in regime.outcomes:
            return replace(regime, reasons=undetermined_reasons(ends))
        return regime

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
            cycle = map_cycle(system, self.values, flow_to_packed(system, point), int(period))
            return with_years(self.sweep.code, self.values, cycle)
        shooting = self._shooting(absent)
        guess = shooting.from_point(point, period, np.empty(0))
        return guess and solve_cycle(shooting, *guess)

    def cycle_centre(self, row: Floats) -> Floats:
        """The middle of a row's cycle over each state's size. It tells mirror-image cycles apart."""
        system, point, period = self.sweep.system, row[limit_sets.POINT :], float(row[limit_sets.PERIOD])
        if system.discrete:
            return (
                map_cycle(system, self.values, flow_to_packed(system, point), int(period))
                .states[1:]
                .mean(axis=0)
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
        for start, row in zip(
            starts, self.find_limit_sets(starts, _FINE_TOLERANCE, _MOST_FINE_STEPS), strict=True
        ):
            key = row[limit_sets.POINT :].tobytes()
            if solve_cycles and row[limit_sets.KIND] == limit_sets.CYCLE and key not in solved:
                solved[key] = self.cycle(
                    row[limit_sets.POINT :], row[limit_sets.PERIOD], int(row[limit_sets.ABSENT])
                )
            fates.append(self._fate(start, row, solved.get(key)))
        return tuple(fates)

    def _fate(self, start: Floats, row: Floats, cycle: Cycle | None) -> Fate:
        sweep, outcome, root = self.sweep, self.outcome(row), int(row[limit_sets.ROOT])
        lowest = np.minimum(own_units(sweep.system, np.full(len(start), row[limit_sets.LOWEST])), start)
        if cycle:
            lowest = np.minimum(lowest, cycle.minimum)
        point = describe_root(sweep.model, sweep.code, self.values, self.roots, root) if root >= 0 else None
        if point and point.year:
            lowest = np.minimum(lowest, point.minimum)
        watched = self.stock >= 0 and sweep.system.kinds[self.stock] != FREE
        return Fate(
            outcome=outcome,
            equilibrium=point,
            cycle=cycle,
            lyapunov=_number(row[limit_sets.EXPONENT]),
            extinction_time=_number(row[limit_sets.ZERO_TIME]),
            collapses=outcome.kind == "collapse" or bool(watched and lowest[self.stock] < self.floor),
            reason=undetermined_reasons(row[None])[0] if outcome == UNDETERMINED_OUTCOME else None,
        )


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
