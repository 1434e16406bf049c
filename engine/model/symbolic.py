"""A model's expressions in SymPy, their derivatives, and the rewriting that keeps tiny states accurate.

Definitions make an expression a graph whose parts are shared. SymPy's `diff` and `has` walk it as a tree,
which doubles with each min or max that is nested, so the functions here remember each part instead.
"""

import math
from functools import cache, lru_cache
from typing import Any

import sympy

from engine.model.expressions import parse, value_of
from engine.model.schema import Model

Expr = Any

_remembered = lru_cache(maxsize=20_000)


class Select(sympy.Function):
    """Select(c, a, b) is a where c >= 0, else b."""

    @classmethod
    def eval(cls, condition: Expr, first: Expr, second: Expr) -> Expr:
        return first if first == second else None

    # Left to SymPy, every question about a sum or product of choices is passed down through all their parts.
    is_commutative = True
    is_number = False


class Expm1(sympy.Function):
    """exp(u) - 1"""

    @classmethod
    def eval(cls, argument: Expr) -> Expr:
        return argument if argument == 0 else None

    def fdiff(self, argindex: int = 1) -> Expr:
        return sympy.exp(self.args[0])


class Log1p(sympy.Function):
    """ln(1 + u)"""

    @classmethod
    def eval(cls, argument: Expr) -> Expr:
        return argument if argument == 0 else None

    def fdiff(self, argindex: int = 1) -> Expr:
        return 1 / (1 + self.args[0])


LINEAR_AT_ZERO = (Expm1, Log1p, sympy.sin, sympy.tan, sympy.atan, sympy.sinh, sympy.tanh)
_SERIES_REACH, _SERIES_TERMS = 0.05, 15


class OverArgument(sympy.Function):
    """OverArgument(u, i, k) is the k-th derivative of g(u) / u, where g is LINEAR_AT_ZERO[i]."""

    def fdiff(self, argindex: int = 1) -> Expr:
        argument, index, order = self.args
        return OverArgument(argument, index, order + 1)

    def written_out(self) -> Expr:
        argument, index, order = self.args
        u, formula = _over_argument_formula(int(index), int(order))
        return formula.xreplace({u: argument})


@cache
def _over_argument_formula(index: int, order: int) -> tuple[Expr, Expr]:
    u, function = sympy.Dummy(), LINEAR_AT_ZERO[index]
    if order == 0:
        return u, Select(-(u**2), 1, function(u) / u)
    # The derivatives of the quotient cancel near zero, so its series stands in there.
    term = {Expm1: sympy.exp, Log1p: sympy.log}.get(function, function).taylor_term
    shift = 0 if function is Log1p else 1  # SymPy counts the terms of ln(1 + u) from u
    series = sympy.S.Zero
    for k in range(_SERIES_TERMS, order - 1, -1):
        series = series * u + float(term(k + shift, u).subs(u, 1)) * math.perm(k, order)
    return u, Select(_SERIES_REACH**2 - u**2, series, (function(u) / u).diff(u, order))


def over_argument(call: Expr) -> Expr:
    """g(u) / u, which is 1 at u = 0, for a `call` g(u) of a function that is linear at zero."""
    return OverArgument(call.args[0], LINEAR_AT_ZERO.index(call.func), 0)


def _least(first: Expr, second: Expr) -> Expr:
    return Select(second - first, first, second)


def _greatest(first: Expr, second: Expr) -> Expr:
    return Select(first - second, first, second)


_OPERATIONS = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
    "^": lambda a, b: a**b,
    "negate": lambda a: -a,
    "ln": sympy.log,
    "log10": lambda a: sympy.log(a) / math.log(10),
    "abs": lambda a: Select(a, a, -a),
    "min": _least,
    "max": _greatest,
    **{name: getattr(sympy, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tan")},
    **{name: getattr(sympy, name) for name in ("atan", "sinh", "cosh", "tanh")},
}


def _number(value: float) -> Expr:
    whole = value == int(value) and abs(value) <= 1000
    return sympy.Integer(int(value)) if whole else sympy.Float(value)


class Symbols:
    """A model's names as symbols with made-up names of their own."""

    def __init__(self, model: Model) -> None:
        self.states = sympy.symbols(f"x:{len(model.states)}", seq=True)
        self.logs = sympy.symbols(f"w:{len(model.states)}", seq=True, real=True)
        self.parameters = tuple(sympy.Symbol(f"p{i}") for i in range(len(model.parameters)))
        self._named: dict[str, Expr] = {"pi": sympy.Float(math.pi)}
        names = model.state_names + model.parameter_names
        self._named.update(zip(names, self.states + self.parameters, strict=True))
        for name, text in model.definitions:
            self._named[name] = self.expression(text)
        self.equations = [self.expression(state.equation) for state in model.states]
        self.kinked = any(contains(equation, Select) for equation in self.equations)

    def expression(self, text: str) -> Expr:
        return value_of(parse(text), self._named.__getitem__, _OPERATIONS, _number)


@_remembered
def _leaves(expression: Expr) -> frozenset[Expr]:
    own = [expression] if expression.is_Symbol else [Select] if isinstance(expression, Select) else []
    return frozenset(own).union(*map(_leaves, expression.args))


def contains(expression: Expr, part: Expr) -> bool:
    """`part` is a symbol, or Select for any choice."""
    return part in _leaves(expression)


@_remembered
def derivative(expression: Expr, symbol: Expr) -> Expr:
    if not contains(expression, symbol):
        return sympy.S.Zero
    if expression.is_Symbol:
        return sympy.S.One
    parts = expression.args
    if isinstance(expression, Select):
        return Select(parts[0], derivative(parts[1], symbol), derivative(parts[2], symbol))
    slopes = {i: slope for i, part in enumerate(parts) if (slope := derivative(part, symbol)) != 0}
    if expression.is_Add:
        return sympy.Add(*slopes.values())
    if expression.is_Mul:
        return sympy.Add(
            *(_product((*parts[:i], *parts[i + 1 :]), slope, symbol) for i, slope in slopes.items())
        )
    if expression.is_Pow:
        base, exponent = parts
        # Not the power over its base, which for (x/K)^n would be 0/0 where x is zero.
        by_part = (exponent * base ** (exponent - 1), expression * sympy.log(base))
        return sympy.Add(*(by_part[i] * slope for i, slope in slopes.items()))
    return expression.fdiff() * slopes.get(0, 0)


def _product(others: tuple[Expr, ...], slope: Expr, symbol: Expr) -> Expr:
    """x (x/K)^(n-1) becomes K (x/K)^n, which has a value where x is zero."""
    terms = sympy.Add.make_args(slope)
    powers = [
        next(
            (f for f in sympy.Mul.make_args(term) if f.is_Pow and f.base.is_Mul and symbol in f.base.args),
            None,
        )
        for term in terms
    ]
    if symbol not in others or not any(power is not None for power in powers):
        return sympy.Mul(*others, slope)
    merged = (
        term * symbol
        if power is None
        else term / power * (symbol / power.base) * power.base ** (power.exp + 1)
        for term, power in zip(terms, powers, strict=True)
    )
    return sympy.Mul(*others) / symbol * sympy.Add(*merged)


@_remembered
def _never_negative(expression: Expr) -> bool:
    """True if the form alone shows it, taking every name to be zero or more."""
    if expression.is_Atom:
        return bool(expression.is_Symbol or expression.is_nonnegative)
    if isinstance(expression, Select):
        condition, first, second = expression.args
        return (any if condition == first - second else all)(map(_never_negative, (first, second)))
    if expression.is_Pow:
        return _never_negative(expression.base)
    if expression.is_Add or expression.is_Mul:
        return all(map(_never_negative, expression.args))
    return isinstance(expression, sympy.exp)


@_remembered
def divide(expression: Expr, state: Expr) -> Expr | None:
    """The expression over `state`, where its form shows that it vanishes with that state."""
    if expression == state:
        return sympy.S.One
    if expression.is_Number and expression.is_zero:
        return sympy.S.Zero
    if not contains(expression, state):
        return None
    if expression.is_Add:
        terms = [divide(term, state) for term in expression.args]
        return None if None in terms else sympy.Add(*terms)
    if expression.is_Mul:
        factors = sorted(expression.args, key=lambda factor: factor != state)
        for index, factor in enumerate(factors):
            if (quotient := divide(factor, state)) is not None:
                return sympy.Mul(quotient, *factors[:index], *factors[index + 1 :])
    if expression.is_Pow and not expression.exp.could_extract_minus_sign():
        base = divide(expression.base, state)
        return None if base is None else state ** (expression.exp - 1) * base**expression.exp
    if expression.func in LINEAR_AT_ZERO:
        argument = divide(expression.args[0], state)
        return None if argument is None else argument * over_argument(expression)
    return _divide_choice(expression, state) if isinstance(expression, Select) else None


def _divide_choice(choice: Expr, state: Expr) -> Expr | None:
    condition, first, second = choice.args
    over_first, over_second = divide(first, state), divide(second, state)
    if over_first is not None and over_second is not None:
        over_condition = divide(condition, state)
        return Select(condition if over_condition is None else over_condition, over_first, over_second)
    if condition == second - first:
        # min(catch, ceiling) vanishes with the catch, since the ceiling is then the larger.
        for catch, over_catch, ceiling in ((first, over_first, second), (second, over_second, first)):
            if over_catch is not None and _never_negative(ceiling):
                return Select(ceiling - catch, over_catch, ceiling / state)
    return None


@_remembered
def is_singular(expression: Expr, state: Expr) -> bool:
    """Whether the state stands under a root, a logarithm or a fraction bar of its own."""
    if isinstance(expression, Select):
        return any(is_singular(side, state) for side in expression.args[1:] if not _is_ceiling(side, state))
    if expression.is_Pow and not (expression.exp.is_Integer and expression.exp > 0):
        if divide(expression.base, state) is not None:
            return True
    elif isinstance(expression, sympy.log) and state in sympy.Mul.make_args(expression.args[0]):
        return True
    return any(is_singular(part, state) for part in expression.args)


@_remembered
def at_zero(expression: Expr, states: tuple[Expr, ...]) -> Expr:
    if not any(contains(expression, state) for state in states):
        return expression
    parts = [at_zero(part, states) for part in expression.args]
    return expression.func(*parts) if parts else sympy.S.Zero


@_remembered
def compares_states(expression: Expr, states: tuple[Expr, ...]) -> bool:
    """Whether it divides by, or takes a root or logarithm of, something that vanishes with the states."""
    parts = expression.args
    if isinstance(expression, Select):
        parts = [
            side for side in parts[1:] if not any(_is_ceiling(side, x) for x in states if contains(side, x))
        ]
    rough = expression.is_Pow and not (expression.exp.is_Integer and expression.exp > 0)
    if (rough or isinstance(expression, sympy.log)) and at_zero(parts[0], states) in (0, sympy.nan):
        return True
    return any(compares_states(part, states) for part in parts)


def _is_ceiling(side: Expr, state: Expr) -> bool:
    """A ceiling over the state is never the chosen side at zero."""
    return not contains(side * state, state)


@_remembered
def in_logarithm(expression: Expr, state: Expr, log: Expr) -> Expr:
    """The expression in terms of log = ln(state), with powers of the state as exponentials that can merge."""
    if expression == state:
        return sympy.exp(log)
    if not contains(expression, state):
        return expression
    parts = [in_logarithm(part, state, log) for part in expression.args]
    if expression.is_Pow or isinstance(expression, sympy.log):
        factors = sympy.Mul.make_args(parts[0])
        exponent = sympy.Add(*(factor.args[0] for factor in factors if isinstance(factor, sympy.exp)))
        rest = sympy.Mul(*(factor for factor in factors if not isinstance(factor, sympy.exp)))
        if expression.is_Pow:
            return sympy.exp(exponent * parts[1]) * rest ** parts[1]
        return exponent + sympy.log(rest)
    return expression.func(*parts)
