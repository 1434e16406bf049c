"""From a model to its Program: derivatives by SymPy, recorded as straight-line arithmetic."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np
import sympy

from engine.errors import InputError
from engine.model.program import FACTOR, FREE, HELD, INSTRUCTIONS, NONNEGATIVE, SINGULAR, Program, Tape
from engine.model.schema import Model
from engine.model.symbolic import (
    Expr,
    Select,
    Symbols,
    contains,
    derivative,
    divide,
    in_logarithm,
    is_singular,
)


class _Recorder:
    """Writes expressions to a tape, each distinct operation once."""

    def __init__(self, symbols: Symbols, exponentiated: Iterable[int] = ()) -> None:
        self.steps: dict[tuple[int, ...], int] = {}
        self.constants: list[float] = []
        self.rows: dict[Expr, int] = {}
        self.inputs = {symbol: ("parameter", i) for i, symbol in enumerate(symbols.parameters)}
        for group in (symbols.states, symbols.logs):
            self.inputs |= {symbol: ("state", i) for i, symbol in enumerate(group)}
        for i in exponentiated:
            self.rows[symbols.states[i]] = self.step("exp", self.step("state", i))

    def tape(self, expressions: Iterable[Expr]) -> Tape:
        outputs = [self.row(sympy.S.One * expression) for expression in expressions]
        steps = np.array(list(self.steps), dtype=np.int64).reshape(-1, 4)
        return Tape(steps, np.array(self.constants, dtype=float), np.array(outputs, dtype=np.int64))

    def step(self, instruction: str, *operands: int) -> int:
        key = (INSTRUCTIONS.index(instruction), *operands, 0, 0)[:4]
        return self.steps.setdefault(key, len(self.steps))

    def row(self, expression: Expr) -> int:
        if expression not in self.rows:
            self.rows[expression] = self.record(expression)
        return self.rows[expression]

    def record(self, expression: Expr) -> int:
        if expression.is_Symbol:
            return self.step(*self.inputs[expression])
        # SymPy takes a function of 1/0, such as its arctangent, for the interval of all its values.
        if expression.is_Atom or isinstance(expression, sympy.AccumBounds):
            if not (expression.is_Atom and expression.is_real):
                raise InputError(
                    "An equation has no real value: it divides by zero or takes a negative root."
                )
            self.constants.append(float(expression))
            return self.step("constant", len(self.constants) - 1)
        if expression.is_Add:
            total, *others = map(self.row, expression.args)
            for term in others:
                total = self.step("add", total, term)
            return total
        if expression.is_Mul or expression.is_Pow:
            return self.product(sympy.Mul.make_args(expression))
        return self.step(expression.func.__name__.lower(), *map(self.row, expression.args))

    def product(self, factors: Sequence[Expr]) -> int:
        # Powers of one base merge, so that x^a / x is finite at zero and exp(a) exp(-b) cannot overflow.
        powers: dict[Expr, Expr] = {}
        for factor in factors:
            base, exponent = (factor, sympy.S.One) if factor.is_Number else factor.as_base_exp()
            powers[base] = powers.get(base, 0) + exponent
        above: list[int] = []
        below: list[int] = []
        for base, exponent in powers.items():
            if base is sympy.E:
                above.append(self.step("exp", self.row(exponent)))
            elif exponent.is_Integer and abs(exponent) <= 8:
                (above if exponent > 0 else below).extend([self.row(base)] * abs(int(exponent)))
            else:
                above.append(self.step("pow", self.row(base), self.row(exponent)))
        result, *others = above or [self.row(sympy.S.One)]
        for row in others:
            result = self.step("multiply", result, row)
        for row in below:
            result = self.step("divide", result, row)
        return result


def _reduced_rates(model: Model, symbols: Symbols) -> tuple[list[Expr], list[int]]:
    rates, kinds = [], []
    for state, symbol, equation in zip(model.states, symbols.states, symbols.equations, strict=True):
        quotient = divide(equation, symbol) if state.nonnegative and not state.held_at_zero else None
        if quotient is None:
            rates.append(equation - symbol if model.discrete else equation)
            kinds.append(HELD if state.held_at_zero else NONNEGATIVE if state.nonnegative else FREE)
        else:
            rates.append(quotient - 1 if model.discrete else quotient)
            kinds.append(FACTOR)
    for i, symbol in enumerate(symbols.states):
        if kinds[i] == FACTOR and any(is_singular(rate, symbol) for rate in rates):
            kinds[i] = SINGULAR
            rates = [in_logarithm(rate, symbol, symbols.logs[i]) for rate in rates]
    return rates, kinds


def _affine_faces(slopes: list[list[Expr]], variables: Sequence[Expr], kinds: Sequence[int]) -> list[bool]:
    n = len(variables)
    # A run's yearly totals come last and are never absent. Each would double the table.
    reach = max((i + 1 for i, kind in enumerate(kinds) if kind != FREE), default=0)
    depends = [
        [sum(contains(slope, v) << k for k, v in enumerate(variables)) for slope in row] for row in slopes
    ]
    faces = ([i for i in range(n) if not absent >> i & 1] for absent in range(2**reach))
    return [
        not any(depends[i][j] & ~absent for i in present for j in present)
        for absent, present in enumerate(faces)
    ]


def derive(model: Model) -> Program:
    """All the symbolic work that trajectories and equilibria need."""
    symbols = Symbols(model)
    rates, kinds = _reduced_rates(model, symbols)
    variables = [
        log if kind == SINGULAR else state
        for state, log, kind in zip(symbols.states, symbols.logs, kinds, strict=True)
    ]
    slopes = [[derivative(rate, variable) for variable in variables] for rate in rates]
    sensitivities = [[derivative(rate, parameter) for parameter in symbols.parameters] for rate in rates]
    smooth = [i for i, kind in enumerate(kinds) if kind == FACTOR]

    def table(stretch: Sequence[Expr]) -> list[Expr]:
        rows = zip(rates, slopes, sensitivities, strict=True)
        return [
            entry
            for rate, slope, sensitivity in rows
            for entry in (rate, *(a * b for a, b in zip(slope, stretch, strict=True)), *sensitivity)
        ]

    scales = [symbols.expression(s.scale or repr(float(max(map(abs, s.range))))) for s in model.states]
    return Program(
        kinds=np.array(kinds, dtype=np.int64),
        affine=np.array(_affine_faces(slopes, variables, kinds)),
        kinked=any(contains(equation, Select) for equation in symbols.equations),
        plain=_Recorder(symbols).tape(symbols.equations),
        plain_jacobian=_Recorder(symbols).tape(
            derivative(f, x) for f in symbols.equations for x in symbols.states
        ),
        reduced=_Recorder(symbols).tape(table([1] * len(kinds))),
        flow=_Recorder(symbols, smooth).tape(rates),
        flow_jacobian=_Recorder(symbols, smooth).tape(
            table([x if i in smooth else 1 for i, x in enumerate(symbols.states)])
        ),
        scale=_Recorder(symbols).tape(scales),
    )


def derive_curvature(model: Model) -> Tape:
    """Second (n x n x n) and then third (n x n x n x n) derivatives of the equations as written."""
    symbols = Symbols(model)
    indices = range(len(model.states))
    found: dict[tuple[int, ...], Expr] = {(i,): equation for i, equation in enumerate(symbols.equations)}

    def partial(key: tuple[int, ...]) -> Expr:
        if key not in found:
            found[key] = derivative(partial(key[:-1]), symbols.states[key[-1]])
        return found[key]

    keys = [key for order in (3, 4) for key in itertools.product(indices, repeat=order)]
    return _Recorder(symbols).tape(partial((key[0], *sorted(key[1:]))) for key in keys)
