"""The best path from one start: several guesses, then a finer mesh until simulation bears the best out."""

import dataclasses
import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.fishery.optimal import mesh as meshes
from engine.fishery.optimal.beam import beam_search
from engine.fishery.optimal.collocation import Program, Trend
from engine.fishery.optimal.endings import pulse_period, trusted
from engine.fishery.optimal.problem import ControlProblem, Plan
from engine.fishery.optimal.results import Unsolved
from engine.fishery.optimal.simulation import Simulator
from engine.fishery.optimal.symbolic import Dynamics

ACCURACY = 3e-5  # of the present value
_ROUGH = 1e-5  # the integrator's tolerance for a guess
_TRACE = 0.01
_SHARP = 1e-4  # until corners are rounded less than this, they are blamed for errors before the mesh is
_AHEAD = 1e-3
_ROUNDS = 7
_MOST_CELLS = 1_500
_FLOOR_SLACK = 1e-3


def with_typical_effort(problem: ControlProblem) -> ControlProblem:
    """With the best constant effort as its unit: the limit on effort may be any number of times that."""
    simulator, mesh = Simulator(problem), meshes.first_mesh(problem)
    mesh = mesh[: min(len(mesh) // 3, 100) + 1] if problem.model.discrete else mesh[::12]
    trials = [np.clip(problem.typical * 2.0**power, problem.low, problem.high) for power in range(1, -7, -1)]
    runs = [simulator.run(mesh, np.tile(efforts, (len(mesh) - 1, 1)), _ROUGH) for efforts in trials]
    values = np.nan_to_num([run.value for run in runs], nan=-math.inf)
    return dataclasses.replace(problem, typical=trials[np.argmax(values)]) if values.max() > 0 else problem


class Search:
    def __init__(self, problem: ControlProblem, budget: Budget, earlier: "Search | None" = None) -> None:
        """An `earlier` search of the same problem from another start lends its solver."""
        self.problem, self.budget, self.simulator = problem, budget, Simulator(problem)
        self.mesh: Floats = earlier.mesh if earlier else meshes.first_mesh(problem)
        self.least = self._run(problem.low)
        self.closed_until = self._time_to_floor()
        if earlier:
            self.worth: float = earlier.worth
            self.program: Program = earlier.program
            return
        # A small value is a difference of large ones, and cannot be known to the same share of itself.
        self.worth = float(np.fmax(self.usual.value, 0.01 * problem.gain_size / problem.discount))
        unit = self.worth * min(1, problem.discount * problem.time_scale)
        self.program = Program(Dynamics(problem), self.mesh, unit, budget)

    def _run(self, efforts: Floats) -> Plan:
        """Of efforts for each cell, or for all alike."""
        efforts = np.broadcast_to(efforts, (len(self.mesh) - 1, len(self.problem.controls)))
        return self.simulator.run(self.mesh, efforts.clip(self.problem.low, self.problem.high), _ROUGH)

    def guess(self, efforts: Floats) -> Plan:
        problem, run = self.problem, self._run(efforts)
        # From a stock of next to nothing the solver cannot tell which way is up.
        trace = problem.coordinates(np.minimum(problem.start, _TRACE * problem.sizes))[problem.stock]
        run.coordinates[:, problem.stock] = np.maximum(run.coordinates[:, problem.stock], trace)
        return run

    @cached_property
    def usual(self) -> Plan:
        return self.guess(self.problem.typical)

    def _time_to_floor(self) -> float:
        """A stock that starts below its floor is rebuilt to it first, with the least effort allowed."""
        problem = self.problem
        stock = problem.states(self.least.coordinates)[:, problem.stock]
        if problem.floor == 0 or stock[0] >= problem.floor * (1 - _FLOOR_SLACK):
            return 0.0
        above = np.flatnonzero(stock >= problem.floor)
        if not len(above):
            raise Unsolved("floor-out-of-reach")
        begin, end = self.mesh[above[0] - 1 : above[0] + 1]
        if problem.model.discrete:
            return float(end) - 0.5
        state = problem.states(self.least.coordinates[above[0] - 1])
        spans = np.linspace(0, end - begin, 65)[1:]
        reached = (
            h
            for h in spans
            if self.simulator.step(state, problem.low, h).state[problem.stock] >= problem.floor
        )
        time = begin + next(reached, spans[-1])
        nearest = above[0] - (time - begin < end - time and above[0] > 1)
        self.mesh = np.concatenate([self.mesh[:nearest], [time], self.mesh[nearest + 1 :]])
        return float(time)

    def guesses(self) -> Iterator[Plan]:
        """One for each kind of optimum: to fish steadily, to rebuild first, to take it all, and to pulse."""
        problem, begins = self.problem, self.mesh[:-1, None]
        yield self.usual
        if problem.model.discrete:
            yield self.guess(beam_search(problem, len(begins)))
            return
        rested = begins > min(10 * problem.time_scale, 2 / problem.discount)
        yield self.guess(0.3 * rested * problem.typical)
        yield self.guess((begins < 20 * problem.time_scale) * 4 * problem.typical)
        if len(problem.start) > 1:  # the optimal flow of one state never turns back
            yield self.guess((begins // problem.time_scale % 3 == 2) * 3 * problem.typical)

    def solve(self, guess: Plan, trend: Trend = "any", mesh: Floats | None = None) -> Plan | None:
        plan, converged = self._attempt(guess, trend, mesh)
        return plan if converged else None

    def _attempt(self, guess: Plan, trend: Trend = "any", mesh: Floats | None = None) -> tuple[Plan, bool]:
        mesh = self.mesh if mesh is None else mesh
        if not np.array_equal(mesh, self.program.mesh):
            self.program = Program(self.program.dynamics, mesh, self.program.unit, self.budget)
        return self.program.solve(self.problem.start, guess, self.closed_until, trend)

    def optima(self, progress: Budget) -> list[Plan]:
        """The local optima on the first mesh, the best first."""
        found: list[Plan] = []
        abandoned: list[Plan] = []
        for index, guess in enumerate(self.guesses()):
            plan, converged = self._attempt(guess)
            (found if converged else abandoned).append(plan)
            progress.report((index + 1) / 4)
        found = self._ranked(found or list(filter(None, [self.solve(self.least)])))
        # An optimum is not the best if an unfinished search has already passed it.
        for plan in abandoned:
            run = self._run(np.nan_to_num(plan.efforts))
            if self._keeps_floor(run) and (not found or run.value > found[0].value + _AHEAD * self.worth):
                resumed = self.solve(plan)
                if found and not resumed:
                    raise self._failure()
                found = self._ranked([*found, *filter(None, [resumed])])
        if not found:
            raise self._failure() if self._keeps_floor(self.least) else Unsolved("floor-out-of-reach")
        return found

    def _failure(self) -> Unsolved:
        return Unsolved("out-of-time" if self.budget.spent else "no-convergence")

    def _keeps_floor(self, run: Plan) -> bool:
        stock = self.problem.states(run.nodes)[run.mesh > self.closed_until, self.problem.stock]
        return self.problem.floor == 0 or bool((stock >= self.problem.floor * (1 - _FLOOR_SLACK)).all())

    def _ranked(self, plans: list[Plan]) -> list[Plan]:
        plans = sorted(plans, key=lambda plan: -plan.value)
        distinct = [*plans[:1], *(b for a, b in pairwise(plans) if a.value - b.value > 1e-8 * self.worth)]
        return sorted(distinct, key=lambda plan: -self._assured(plan)) if len(distinct) > 1 else distinct

    def _assured(self, plan: Plan) -> float:
        """A solver can also profit from the errors of a coarse mesh, so they count against a plan."""
        run = self.simulator.run(plan.mesh, plan.efforts, _ROUGH).value
        return float(np.fmax(plan.value - self.simulator.audit(plan).errors.sum(), run))

    def tolerance(self, plan: Plan) -> float:
        return ACCURACY * max(abs(plan.value), 0.1 * self.worth)

    def _sharpened(self, plan: Plan, trend: Trend) -> Plan | None:
        """In small steps, since Newton's method overshoots a corner that is much sharper than it was."""
        program = Program(self.program.dynamics, plan.mesh, self.program.unit, self.budget, warm=True)
        for _ in range(2):
            sharper = dataclasses.replace(plan, rounding=plan.rounding / 4)
            plan, converged = program.solve(self.problem.start, sharper, self.closed_until, trend)
        return plan if converged else None

    def refined(self, plan: Plan, trend: Trend = "any") -> tuple[Plan, float]:
        """The plan once neither simulation nor a finer mesh changes its value, and its simulated value."""
        problem, previous, cornered = self.problem, math.nan, self.program.dynamics.has_corners
        for _ in range(_ROUNDS):
            audit, tolerance, begins = self.simulator.audit(plan), self.tolerance(plan), plan.mesh[:-1]
            guarded = (begins >= self.closed_until) & (begins < meshes.WINDOW / problem.discount)
            dips = guarded & (audit.least_stock < problem.floor * (1 - 2 * _FLOOR_SLACK))
            borne_out = audit.errors.sum() <= tolerance and not dips.any()
            parts = (
                np.ones(len(begins)) if problem.model.discrete else meshes.cuts_for_switches(problem, plan)
            )
            # A finer mesh lets pulses shift, and their value creeps up for as long as it is refined.
            settled = tolerance * (30 if pulse_period(problem, trusted(problem, plan)) else 0.5)
            if borne_out and (parts.max() == 1 or abs(plan.value - previous) <= settled):
                return plan, float(audit.values.sum())
            if not (borne_out or problem.model.discrete or (cornered and plan.rounding > _SHARP)):
                parts = np.maximum(parts, 3 * (dips | (audit.errors > tolerance / len(begins))))
            if (problem.model.discrete and not cornered) or parts.sum() > max(_MOST_CELLS, len(parts)):
                break
            finer = self.solve(plan, trend, meshes.cut(plan.mesh, parts)) if parts.max() > 1 else plan
            if finer and cornered and not borne_out:
                finer = self._sharpened(finer, trend)
            if finer is None:
                raise self._failure()
            plan, previous = finer, plan.value
        raise Unsolved("check-failed")
