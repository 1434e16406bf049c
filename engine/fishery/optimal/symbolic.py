"""A control problem's equations as a CasADi function."""

import math
import operator
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Any

import casadi
import numpy as np

from engine.arrays import Floats
from engine.fishery.optimal.problem import DEEPEST, ControlProblem
from engine.model.expressions import parse, value_of

_SAME_NAME = ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh")
SMOOTH: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "negate": operator.neg,
    "ln": casadi.log,
    **{name: getattr(casadi, name) for name in _SAME_NAME},
}


class Dynamics:
    """`function(coordinates, levels, rounding)` gives the coordinates' rates, or next values, and the gain.

    Newton's method stalls at the corners of min, max and abs. Each is rounded off over the share `rounding`
    of the usual gap between its two sides.
    """

    def __init__(self, problem: ControlProblem) -> None:
        self.problem, self.has_corners, model = problem, False, problem.model
        self._coordinates = coordinates = casadi.SX.sym("z", len(model.states))
        self._levels = levels = casadi.SX.sym("v", len(problem.controls))
        self._rounding = casadi.SX.sym("rounding")
        known = {name: casadi.SX(value) for name, value in {"pi": math.pi, **problem.parameters}.items()}
        logs = casadi.fmax(coordinates, DEEPEST)
        for i, name in enumerate(model.state_names):
            share = casadi.exp(logs[i]) if problem.logarithmic[i] else coordinates[i]
            known[name] = casadi.SX(0) if problem.absent[i] else float(problem.sizes[i]) * share
        for i, name in enumerate(problem.controls):
            known[name] = float(problem.typical[i]) * levels[i] ** float(problem.powers[i])
        self._never_negative = [self._sampled(known[s.name]) for s in model.states if s.nonnegative]
        definitions = dict(model.definitions)
        operations: dict[str, Callable[..., Any]] = {
            **SMOOTH,
            "abs": self._abs,
            "min": lambda a, b: (a + b - self._abs(a - b)) / 2,
            "max": lambda a, b: (a + b + self._abs(a - b)) / 2,
        }

        @cache
        def value(text: str) -> Any:
            return value_of(parse(text), named, operations, casadi.SX)

        def named(name: str) -> Any:
            return value(definitions[name]) if name in definitions else known[name]

        changes = casadi.SX.zeros(len(model.states))
        for i in np.flatnonzero(~problem.absent).tolist():
            per_head = casadi.exp(-logs[i]) if problem.logarithmic[i] else 1
            changes[i] = value(model.states[i].equation) / float(problem.sizes[i]) * per_head
        if model.discrete:
            self._never_negative += [self._sampled(value(s.equation)) for s in model.states if s.nonnegative]
        gain = value(problem.gain)
        self.is_linear = bool(casadi.is_linear(casadi.vertcat(changes, gain), levels))
        self.function = casadi.Function("dynamics", [coordinates, levels, self._rounding], [changes, gain])

    def _sampled(self, expression: Any) -> Floats:
        problem = self.problem
        shares = np.random.default_rng(0).uniform(0.02, 1, (9, len(problem.start) + len(problem.controls)))
        states, levels = np.hsplit(shares, [len(problem.start)])
        function = casadi.Function("sample", [self._coordinates, self._levels, self._rounding], [expression])
        found = function.map(len(shares))(problem.coordinates(states * problem.sizes).T, levels.T, 0)
        return np.nan_to_num(found.full().ravel())

    def _abs(self, gap: Any) -> Any:
        if gap.is_constant():
            return casadi.fabs(gap)
        gaps = self._sampled(gap)
        # No state may fall below zero, so a corner there is idle, as is a harvest's cap at what there is.
        for positive, sign in product(self._never_negative, (1, -1)):
            if np.allclose(sign * gaps, positive, rtol=1e-9, atol=0):
                return sign * gap
        self.has_corners = True
        return casadi.sqrt(gap**2 + ((float(np.median(np.abs(gaps))) or 1.0) * self._rounding) ** 2)
