"""Rational equations as polynomials with numbers for coefficients, multiplied out without SymPy."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.model.expressions import OPERATIONS, parse, value_of
from engine.model.schema import Model

Polynomial = dict[tuple[int, ...], float]  # from each monomial's exponents to its coefficient
_Factors = Counter[frozenset[tuple[tuple[int, ...], float]]]

_MOST_PRODUCTS = 20_000  # of terms, in one multiplication
_HIGHEST_POWER = 24
_CANCELLED = 1e-14  # a sum this small beside its terms is rounding


class _NotRational(Exception):
    """Or too large to multiply out."""


class _Fraction(NamedTuple):
    above: Polynomial
    below: _Factors  # kept apart, so that a sum takes each shared factor once


def _sum(first: Polynomial, second: Polynomial) -> Polynomial:
    total = dict(first)
    for powers, value in second.items():
        total[powers] = total.get(powers, 0.0) + value
        if abs(total[powers]) <= _CANCELLED * abs(value):
            del total[powers]
    return total


def _product(first: Polynomial, second: Polynomial) -> Polynomial:
    if len(first) * len(second) > _MOST_PRODUCTS:
        raise _NotRational
    total: Polynomial = {}
    for left, a in first.items():
        for right, b in second.items():
            powers = tuple(map(operator.add, left, right))
            total[powers] = total.get(powers, 0.0) + a * b
    return {powers: value for powers, value in total.items() if value}


def _times(polynomial: Polynomial, factors: _Factors) -> Polynomial:
    return reduce(_product, map(dict, factors.elements()), polynomial)


class _Algebra:
    """The operations of an expression, on floats and on fractions in n variables."""

    def __init__(self, n: int) -> None:
        self._constant = (0,) * n
        rational: dict[str, Callable[..., _Fraction]] = {
            "+": self.add,
            "-": lambda a, b: self.add(a, self.multiply(-1.0, b)),
            "*": self.multiply,
            "/": lambda a, b: self.multiply(a, self.invert(b)),
            "^": self.power,
            "negate": partial(self.multiply, -1.0),
        }
        self.operations = {kind: partial(self._apply, kind, rational.get(kind)) for kind in OPERATIONS}

    def _apply(self, kind: str, rational: Callable[..., _Fraction] | None, *operands: Any) -> Any:
        if not any(isinstance(each, _Fraction) for each in operands):
            return float(OPERATIONS[kind](*operands))
        if rational is None:
            raise _NotRational
        return rational(*operands)

    def fraction(self, value: _Fraction | float) -> _Fraction:
        if isinstance(value, _Fraction):
            return value
        return _Fraction({self._constant: value} if value else {}, Counter())

    def add(self, first: _Fraction | float, second: _Fraction | float) -> _Fraction:
        a, b = self.fraction(first), self.fraction(second)
        below = a.below | b.below
        return _Fraction(_sum(_times(a.above, below - a.below), _times(b.above, below - b.below)), below)

    def multiply(self, first: _Fraction | float, second: _Fraction | float) -> _Fraction:
        a, b = self.fraction(first), self.fraction(second)
        above = _product(a.above, b.above)
        return _Fraction(above, a.below + b.below if above else Counter())

    def invert(self, value: _Fraction | float) -> _Fraction:
        above, below = self.fraction(value)
        if not above:
            raise _NotRational
        lead = above[max(above)]
        factor = frozenset((powers, each / lead) for powers, each in above.items())
        factors = [factor] if any(max(above)) else []
        return _Fraction(_times({self._constant: 1 / lead}, below), Counter(factors))

    def power(self, base: _Fraction | float, exponent: _Fraction | float) -> _Fraction:
        if isinstance(exponent, _Fraction) or not abs(exponent) <= _HIGHEST_POWER or exponent % 1:
            raise _NotRational
        factor = base if exponent > 0 else self.invert(base)
        return reduce(self.multiply, [factor] * abs(int(exponent)), self.fraction(1.0))


@np.errstate(all="ignore")
def numerators(model: Model, parameters: Mapping[str, float], scale: Floats) -> list[Polynomial] | None:
    """Polynomials in each state over its `scale` that vanish at every equilibrium. None unless rational."""
    algebra, definitions = _Algebra(len(scale)), dict(model.definitions)
    known: dict[str, Any] = {"pi": math.pi, **parameters}
    for name, powers, size in zip(model.state_names, np.eye(len(scale), dtype=int), scale, strict=True):
        known[name] = _Fraction({tuple(powers.tolist()): float(size)}, Counter())

    def named(name: str) -> Any:
        if name in definitions:
            known[name] = value_of(parse(definitions.pop(name)), named, algebra.operations)
        return known[name]

    try:
        found = [
            algebra.add(
                value_of(parse(state.equation), named, algebra.operations),
                algebra.multiply(-float(model.discrete), known[state.name]),
            ).above
            for state in model.states
        ]
    except _NotRational:
        return None
    return found if all(math.isfinite(value) for each in found for value in each.values()) else None


def on_face(polynomial: Polynomial, present: list[int], nonzero: list[bool]) -> Polynomial:
    """In the `present` variables, the others being zero, and divided by any known to be `nonzero`."""
    kept = {
        tuple(powers[i] for i in present): value
        for powers, value in polynomial.items()
        if sum(powers) == sum(powers[i] for i in present)
    }
    shared = [min((powers[a] for powers in kept), default=0) * nonzero[i] for a, i in enumerate(present)]
    return {tuple(map(operator.sub, powers, shared)): value for powers, value in kept.items()}
