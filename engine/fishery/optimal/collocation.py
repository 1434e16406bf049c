"""The control problem on one mesh, as a nonlinear program for IPOPT.

A flow is collocated at three Radau points a cell (Biegler 2010), and a map has a cell for each step.
"""

import math
from typing import Any, Literal

import casadi
import numpy as np

from engine.arrays import Floats
from engine.budget import Budget
from engine.fishery.optimal.problem import Plan
from engine.fishery.optimal.results import Unsolved
from engine.fishery.optimal.symbolic import Dynamics

Trend = Literal["any", "rising", "falling"]

_POINTS = np.array(casadi.collocation_points(3, "radau"))
_ORDERS = np.arange(1, 4)
# Row i integrates, up to point i, the parabola through the values at the three points.
_BUTCHER = (_POINTS[:, None] ** _ORDERS / _ORDERS) @ np.linalg.inv(_POINTS[:, None] ** (_ORDERS - 1))
# On a singular arc the value hardly depends on how effort is spread between neighbouring cells, so it rings.
# This charge on each change of level, in units of the objective, stops that. No reported value includes it.
_CHANGE_COST = 1e-5
_IPOPT: dict[str, Any] = {
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-8,
    "acceptable_tol": 1e-6,
    "acceptable_constr_viol_tol": 1e-7,
    "max_iter": 250,
    "nlp_scaling_method": "none",
    "obj_scaling_factor": 100.0,
    "bound_relax_factor": 0.0,  # a root of a slightly negative effort has no value
    "bound_push": 1e-3,
    "bound_frac": 1e-3,
    "mu_init": 1e-3,  # a stronger barrier would wash out the guess, and all would end at one optimum
}
_WARM: dict[str, Any] = {
    "bound_push": 1e-6,
    "bound_frac": 1e-6,
    "mu_init": 1e-6,
    "bound_mult_init_method": "mu-based",
}


def _cell(dynamics: Dynamics, count: int) -> Any:
    """The residuals of one cell, and its value discounted to its beginning."""
    problem = dynamics.problem
    n, m = len(problem.start), len(problem.controls)
    first, points, levels = casadi.SX.sym("z", n), casadi.SX.sym("Z", n, count), casadi.SX.sym("v", m)
    span, rounding = casadi.SX.sym("h"), casadi.SX.sym("rounding")
    if problem.model.discrete:
        following, gain = dynamics.function(first, levels, rounding)
        residuals, value = points - following, problem.step_weight * gain
    else:
        rates, gains = dynamics.function.map(count)(points, levels, rounding)
        residuals = points - casadi.repmat(first, 1, count) - span * rates @ _BUTCHER.T
        value = span * gains @ (casadi.exp(-problem.discount * span * casadi.DM(_POINTS)) * _BUTCHER[-1])
    return casadi.Function("cell", [first, points, levels, span, rounding], [residuals, value])


class Program:
    """The objective is the present value in units of `unit`.

    Unknowns and constraints are scaled by the root of their time's weight. Otherwise the late ones would
    have a millionth of the curvature of the early, and IPOPT's regularisation would hold them still.
    """

    def __init__(
        self, dynamics: Dynamics, mesh: Floats, unit: float, budget: Budget, warm: bool = False
    ) -> None:
        """A `warm` program expects guesses that are nearly optimal already."""
        self.problem = problem = dynamics.problem
        self.dynamics, self.mesh, self.unit, self.budget = dynamics, mesh, unit, budget
        n, m, cells = len(problem.start), len(problem.controls), len(mesh) - 1
        within = np.ones(1) if problem.model.discrete else _POINTS
        self.count = count = len(within)
        self.times = np.append(0.0, mesh[:-1, None] + np.outer(np.diff(mesh), within))
        self.times[::count] = mesh
        roots = np.exp(-problem.discount * mesh[:-1, None] / 2)
        # States, levels, and for a flow the rises and falls of level from one cell to the next.
        self.scales = [np.tile(roots.repeat(count, axis=0), n), np.tile(roots, m)]
        self.scales += [] if problem.model.discrete else [np.tile(roots[1:], m)] * 2
        unknowns = [casadi.MX.sym("w", *scale.T.shape) for scale in self.scales]
        points, levels, *moves = (each / scale.T for each, scale in zip(unknowns, self.scales, strict=True))
        start, rounding = casadi.MX.sym("start", n), casadi.MX.sym("rounding")
        firsts = casadi.horzcat(start, points[:, count - 1 : -1 : count])
        residuals, values = _cell(dynamics, count).map(cells)(firsts, points, levels, np.diff(mesh), rounding)
        values *= roots.T**2
        changes, loss = levels[:, 1:] - levels[:, :-1], -casadi.sum2(values) / unit
        if moves:
            changes -= moves[0] - moves[1]
            loss += _CHANGE_COST * casadi.sum1(casadi.veccat(*unknowns[2:]))
        program = {
            "x": casadi.veccat(*unknowns),
            "p": casadi.vertcat(start, rounding),
            "f": loss,
            "g": casadi.veccat(residuals * self.scales[0].T, changes * self.scales[1][1:].T),
        }
        quiet = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False}
        limits = {"max_wall_time": max(budget.seconds, 1e-3)}
        self._solver = casadi.nlpsol(
            "path", "ipopt", program, {**quiet, "ipopt": _IPOPT | limits | (_WARM if warm else {})}
        )
        self._values = casadi.Function("values", [program["x"], program["p"]], [values])

    def _scaled(self, blocks: list[Floats]) -> Floats:
        return np.concatenate([(a * b).ravel() for a, b in zip(blocks, self.scales, strict=False)])

    def _bounds(self, closed_until: float, trend: Trend) -> dict[str, Floats]:
        problem = self.problem
        lower, upper = ([np.full(scale.shape, end) for scale in self.scales] for end in (0.0, math.inf))
        lower[0][:] = np.where(problem.logarithmic | problem.absent, -math.inf, problem.lowest)
        if problem.remnant > 0:
            lower[0][:] = problem.coordinates(np.array([problem.remnant]))
        if problem.floor > problem.remnant:
            floor = problem.coordinates(np.full(len(problem.start), problem.floor))[problem.stock]
            lower[0][self.times[1:] > closed_until, problem.stock] = floor
        lower[1][:], upper[1][:] = problem.levels(problem.low), problem.levels(problem.high)
        # A root has no second derivative at zero, and one that overflows near it.
        lower[1] = np.maximum(lower[1], 1e-100 ** (1 / problem.powers))
        upper[1][self.mesh[:-1] < closed_until] = lower[1][0] + 1e-7
        changes = [0.0, 0.0]
        if problem.model.discrete:
            changes = [0 if trend == "rising" else -math.inf, 0 if trend == "falling" else math.inf]
        else:
            late = problem.discount * self.mesh[1:-1] > problem.horizon - problem.held
            upper[2][late | (trend == "falling")] = upper[3][late | (trend == "rising")] = 0
        least, most = (np.repeat([0, end], [lower[0].size, lower[1][1:].size]) for end in changes)
        return {"lbx": self._scaled(lower), "ubx": self._scaled(upper), "lbg": least, "ubg": most}

    def solve(self, start: Floats, guess: Plan, closed_until: float, trend: Trend) -> tuple[Plan, bool]:
        """Where IPOPT ends from `guess`, which may be on another mesh, and whether that is a local optimum.

        Until `closed_until` effort is at its least, and the floor does not hold.
        """
        if self.budget.spent:
            raise Unsolved("out-of-time")
        problem, mesh, first = self.problem, self.mesh, self.problem.coordinates(start)
        levels = problem.levels(guess.efforts_at((mesh[:-1] + mesh[1:]) / 2))
        changes, given = np.diff(levels, axis=0), np.append(first, guess.rounding)
        blocks = [guess.coordinates_at(self.times[1:]), levels, changes.clip(0), (-changes).clip(0)]
        found = self._solver(x0=self._scaled(blocks), p=given, **self._bounds(closed_until, trend))
        parts = np.split(found["x"].full().ravel(), np.cumsum([scale.size for scale in self.scales[:2]]))
        points, levels = (a.reshape(b.shape) / b for a, b in zip(parts[:2], self.scales, strict=False))
        multipliers = found["lam_g"].full()[: points.size].reshape(points.shape) * self.scales[0]
        plan = Plan(
            mesh=mesh,
            efforts=problem.efforts(levels),
            times=self.times,
            coordinates=np.vstack([first, points]),
            values=self._values(found["x"], given).full().ravel(),
            prices=self.unit * np.abs(multipliers.reshape(len(levels), self.count, -1).sum(axis=1)),
            rounding=guess.rounding,
        )
        return plan, bool(self._solver.stats()["success"])
