"""Plans run through the engine's own integrator, which shares nothing with the optimiser."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.dynamics.trajectories import simulate
from engine.fishery.optimal.problem import DEEPEST, ControlProblem, Plan
from engine.model.limits import HORIZON, MAGNITUDE
from engine.model.rewriting import ModelBuilder
from engine.model.schema import Parameter, State

_LONG = 10  # time scales; over more, rounding alone would leave an unstable steady state


class Step(NamedTuple):
    state: Floats
    value: float  # discounted to the step's beginning; NaN if the equations could not be followed
    least_stock: float


class Audit(NamedTuple):
    """For each cell, run from the plan's own state."""

    values: Floats
    errors: Floats  # in present value: what the cell earns amiss, and the worth of the gap at its end
    least_stock: Floats


class Simulator:
    def __init__(self, problem: ControlProblem) -> None:
        self.problem, builder = problem, ModelBuilder(problem.model)
        # The limits of the question hold here, not those of the sliders.
        builder.parameters = {name: Parameter(name, 0.0) for name in builder.parameters}
        rate = builder.add_parameter(Parameter("discount", 0.0))
        total = builder.add_state(State("total", "0", 0.0, (-1.0, 1.0)))
        unit = builder.add_parameter(Parameter("unit", 1.0))
        interest = "" if problem.model.discrete else f" + {rate}*{total}"
        builder.set_equation(total, f"({problem.gain})/{unit}{interest}")
        self.model, self.unit = builder.model(), problem.gain_size * problem.time_scale
        self.parameters = {**problem.parameters, rate: problem.discount, unit: self.unit}

    def step(self, state: Floats, efforts: Floats, span: float, tolerance: float = 1e-10) -> Step:
        problem = self.problem
        if not ((np.abs(state) < MAGNITUDE).all() and span <= HORIZON):
            return Step(state, math.nan, math.nan)
        run = simulate(
            self.model,
            self.parameters | dict(zip(problem.controls, efforts, strict=True)),
            dict(zip(problem.model.state_names, np.maximum(state, problem.lowest), strict=True)),
            span,
            tolerance=tolerance,
            most_steps=5_000,
            most_points=4,
        )
        if run.status != "done":
            return Step(state, math.nan, math.nan)
        weight = problem.step_weight if self.model.discrete else math.exp(-problem.discount * span)
        value = run.states[-1, -1] * self.unit * weight
        return Step(run.states[-1, :-1], value, float(np.nan_to_num(10 ** run.log10_min[problem.stock])))

    def run(self, mesh: Floats, efforts: Floats, tolerance: float = 1e-10) -> Plan:
        """In one go from the start."""
        problem, states, values = self.problem, [self.problem.start], np.full(len(efforts), math.nan)
        for k, span in enumerate(np.diff(mesh)):
            state, values[k], _ = self.step(states[-1], efforts[k], span, tolerance)
            states.append(state)
            if math.isnan(values[k]):
                states += [state] * (len(mesh) - len(states))
                break
        values *= np.exp(-problem.discount * mesh[:-1])
        return Plan(mesh, efforts, mesh, problem.coordinates(np.array(states)), values)

    def audit(self, plan: Plan) -> Audit:
        problem, spans = self.problem, np.diff(plan.mesh)
        states, rate = problem.states(plan.nodes), problem.discount
        resting = (np.abs(np.diff(states, axis=0)) < 1e-4 * problem.sizes).all(axis=1)
        tried = np.where(resting, np.minimum(spans, _LONG * problem.time_scale), spans)
        steps = [self.step(*cell) for cell in zip(states, plan.efforts, tried, strict=False)]
        ends, values, least = map(np.array, zip(*steps, strict=True))
        values *= np.exp(-rate * plan.mesh[:-1]) * np.expm1(-rate * spans) / np.expm1(-rate * tried)
        planned = plan.coordinates_at(plan.mesh[:-1] + tried)
        gaps = np.abs(np.maximum(problem.coordinates(ends), DEEPEST) - np.maximum(planned, DEEPEST))
        assert plan.prices is not None
        errors = np.abs(values - plan.values) + (plan.prices * gaps).sum(axis=1)
        return Audit(values, np.where(np.isnan(errors), math.inf, errors), least)
