"""From a model to its Program: derivatives by SymPy, recorded as straight-line arithmetic."""

import itertools
from collections.abc import Container, Iterable, Sequence

import numpy as np
import sympy

from engine.errors import InputError
from engine.model.cancellation import without_cancellation
from engine.model.program import (
    FACTOR,
    FREE,
    GROWTH_OFFSET,
    HELD,
    INSTRUCTIONS,
    NONNEGATIVE,
    SINGULAR,
    Program,
    Seasons,
    Tape,
)
from engine.model.rounding import fragile_states
from engine.model.schema import Model
from engine.model.seasons import unrolled
from engine.model.symbolic import (
    Expr,
    OverArgument,
    Symbols,
    at_zero,
    compares_states,
    contains,
    derivative,
    divide,
    in_logarithm,
    is_singular,
)


class _Recorder:
    """Writes expressions to a tape, each distinct operation once."""

    def __init__(
        self, symbols: Symbols, exponentiated: Iterable[int] = (), packed: Iterable[int] = ()
    ) -> None:
        self.steps: dict[tuple[int, ...], int] = {}
        self.constants: list[float] = []
        self.rows: dict[Expr, int] = {}
        self.inputs = {symbol: ("parameter", i) for i, symbol in enumerate(symbols.parameters)}
        for group in (symbols.states, symbols.logs):
            self.inputs |= {symbol: ("state", i) for i, symbol in enumerate(group)}
        for i in exponentiated:
            self.rows[symbols.states[i]] = self.step("exp", self.step("state", i))
        for i in packed:
            self.rows[symbols.states[i]] = self.step("unpack", self.step("state", i))

    def tape(self, expressions: Iterable[Expr], wide: bool = False, packed: Container[int] = ()) -> Tape:
        rows = [self.row(sympy.S.One * expression) for expression in expressions]
        outputs = [self.step("pack", row) if i in packed else row for i, row in enumerate(rows)]
        steps = np.array(list(self.steps), dtype=np.int64).reshape(-1, 4)
        return Tape(steps, np.array(self.constants, dtype=float), np.array(outputs, dtype=np.int64), wide)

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
        if isinstance(expression, OverArgument):
            return self.row(expression.written_out())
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


def _accurate_symbols(model: Model) -> Symbols:
    symbols = Symbols(model)
    positive = [x for x, state in zip(symbols.states, model.states, strict=True) if state.nonnegative]
    symbols.equations = without_cancellation(symbols.equations, positive)
    return symbols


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


def _flow_tapes(symbols: Symbols, kinds: list[int], table: list[list[Expr]]) -> tuple[Tape, Tape]:
    """From the reduced rates and their derivatives, those of the flow coordinates."""
    exponentiated = [i for i, kind in enumerate(kinds) if FREE < kind < SINGULAR]
    states = tuple(symbols.states[i] for i in exponentiated)
    rows = [list(row) for row in table]
    for i, row in enumerate(rows):
        for j in exponentiated:
            row[1 + j] *= symbols.states[j]
        if FREE < kinds[i] < FACTOR:
            row[:] = [entry / symbols.states[i] for entry in row]
            row[1 + i] -= row[0]
    wide = any(FREE < kind < FACTOR for kind in kinds) or any(compares_states(row[0], states) for row in rows)
    return (
        _Recorder(symbols, exponentiated).tape((row[0] for row in rows), wide),
        _Recorder(symbols, exponentiated).tape(itertools.chain(*rows), wide),
    )


def _map_tapes(symbols: Symbols, positive: list[int], jacobian: list[Expr]) -> tuple[Tape, Tape]:
    n, recorder = len(symbols.states), _Recorder(symbols, packed=positive)
    units = sympy.symbols(f"u:{2 * n}")
    recorder.inputs |= {unit: ("state", n + i) for i, unit in enumerate(units)}
    changes = (sympy.exp(units[j] - units[n + i]) for i in range(n) for j in range(n))
    return (
        _Recorder(symbols, packed=positive).tape(symbols.equations, True, positive),
        recorder.tape((slope * change for slope, change in zip(jacobian, changes, strict=True)), True),
    )


def _season_tapes(
    model: Model, symbols: Symbols, kinds: list[int], table: list[list[Expr]], scales: list[Expr]
) -> Seasons:
    """`symbols` and the rest are those of the model's unrolled form."""
    n, m = len(model.states), len(model.parameters)
    growths = sympy.symbols(f"g:{n}", seq=True)
    factors = [j for j in range(n) if kinds[j] == FACTOR]

    def recorder() -> _Recorder:
        made = _Recorder(symbols)
        for j in factors:
            grown = made.step("subtract", made.step("state", j), made.row(sympy.Float(GROWTH_OFFSET)))
            made.rows[growths[j]] = made.step("exp", grown)
            start = made.step("parameter", m + 1 + j)
            made.rows[symbols.states[j]] = made.step("multiply", start, made.rows[growths[j]])
        return made

    rows = [[*row, *(row[1 + j] * growths[j] if j in factors else 0 for j in range(n))] for row in table]
    for row, j in itertools.product(rows, factors):
        row[1 + j] *= symbols.states[j]
    period = symbols.expression(model.period)
    ends = (symbols.expression(model.calendar.share or "0") * period, period)
    slopes = ([end, *(derivative(end, each) for each in symbols.parameters[:m])] for end in ends)
    wide = SINGULAR in kinds
    return Seasons(
        growth=recorder().tape((row[0] for row in rows), wide),
        growth_jacobian=recorder().tape(itertools.chain(*rows), wide),
        ends=_Recorder(symbols).tape(itertools.chain(*slopes)),
        scale=_Recorder(symbols).tape(scales[:n]),
    )


def derive(model: Model) -> Program:
    """All the symbolic work that trajectories and equilibria need."""
    written, model = model, unrolled(model) if model.period else model
    symbols = _accurate_symbols(model)
    states, equations = symbols.states, symbols.equations
    rates, kinds = _reduced_rates(model, symbols)
    variables = [
        log if kind == SINGULAR else state
        for state, log, kind in zip(states, symbols.logs, kinds, strict=True)
    ]
    table = [
        [rate, *(derivative(rate, each) for each in (*variables, *symbols.parameters))] for rate in rates
    ]
    jacobian = [derivative(f, x) for f in equations for x in states]
    positive = [i for i, kind in enumerate(kinds) if kind != FREE]
    plain = _Recorder(symbols).tape(equations)
    flow, flow_jacobian = (
        _map_tapes(symbols, positive, jacobian) if model.discrete else _flow_tapes(symbols, kinds, table)
    )
    scales = [symbols.expression(s.scale or repr(float(max(map(abs, s.range))))) for s in model.states]
    inflows = {i: at_zero(equations[i], (states[i],)) for i in positive if kinds[i] < FACTOR}
    return Program(
        kinds=np.array(kinds, dtype=np.int64),
        affine=np.array(_affine_faces([row[1 : 1 + len(states)] for row in table], variables, kinds)),
        kinked=symbols.kinked,
        plain=plain,
        plain_jacobian=_Recorder(symbols).tape(jacobian),
        reduced=_Recorder(symbols).tape(itertools.chain(*table)),
        flow=flow,
        flow_jacobian=flow_jacobian,
        scale=_Recorder(symbols).tape(scales),
        refilled=sum(any(contains(inflow, x) for x in states) << i for i, inflow in inflows.items()),
        fragile=fragile_states(plain, positive, len(symbols.parameters), model.discrete) if flow.wide else 0,
        seasons=_season_tapes(written, symbols, kinds, table, scales) if written.period else None,
    )


def derive_curvature(model: Model) -> Tape:
    """Second (n x n x n) and then third (n x n x n x n) derivatives of the equations as written."""
    symbols = _accurate_symbols(model)
    indices = range(len(model.states))
    found: dict[tuple[int, ...], Expr] = {(i,): equation for i, equation in enumerate(symbols.equations)}

    def partial(key: tuple[int, ...]) -> Expr:
        if key not in found:
            found[key] = derivative(partial(key[:-1]), symbols.states[key[-1]])
        return found[key]

    keys = [key for order in (3, 4) for key in itertools.product(indices, repeat=order)]
    return _Recorder(symbols).tape(partial((key[0], *sorted(key[1:]))) for key in keys)
