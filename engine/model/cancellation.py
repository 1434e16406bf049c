"""Rewriting the forms that lose their digits as states vanish, such as 1 - exp(-a x).

Each term of a sum is split into its value where some states are zero, and its increment from there, for which
every function has an exact formula (Kahan and Fateman 1999). Values that cancel are then left out.
"""

from collections.abc import Collection
from functools import cache
from itertools import islice

import sympy

from engine.model.symbolic import LINEAR_AT_ZERO, Expm1, Expr, Log1p, Select, contains, divide, over_argument

Split = tuple[Expr, Expr]  # the value at zero, and the increment
_ZERO = sympy.S.Zero
_HIGHEST_POWER = 8  # of those whose increment is written out as a polynomial
_LARGEST_EXPANDED = 48  # parts


class _Splitter:
    """Splits expressions at the zero of the `vanishing` states. None where it knows no formula."""

    def __init__(self, vanishing: frozenset[Expr]) -> None:
        self.vanishing = vanishing
        self.split, self.is_real = cache(self._split), cache(self._is_real)

    def _is_real(self, value: Expr) -> bool:
        return value not in (sympy.nan, sympy.zoo, sympy.I) and all(map(self.is_real, value.args))

    def _split(self, expression: Expr) -> Split | None:
        if expression in self.vanishing:
            return _ZERO, expression
        if not any(contains(expression, state) for state in self.vanishing):
            return expression, _ZERO
        parts = [self.split(part) for part in expression.args]
        known = [part for part in parts if part is not None]
        if len(known) < len(parts):
            return None
        if all(increment == 0 for _, increment in known):
            return expression, _ZERO
        if isinstance(expression, Select):
            return _split_choice(expression, *known)
        if expression.is_Pow and known[0][0] == 0:
            return None if expression.exp.could_extract_minus_sign() else (_ZERO, expression)
        value = expression.func(*(value for value, _ in known))
        if not self.is_real(value):
            return None
        if value.is_Number and value.is_zero and not (expression.is_Add or expression.func is sympy.log):
            return _ZERO, expression
        increment = _increment(expression, known)
        return None if increment is None else (value, increment)


def _split_choice(choice: Expr, condition: Split, first: Split, second: Split) -> Split | None:
    if not condition[0].is_Number:
        return (first[0], Select(choice.args[0], first[1], second[1])) if first[0] == second[0] else None
    value = first[0] if condition[0] >= 0 else second[0]
    return value, Select(choice.args[0], first[0] - value + first[1], second[0] - value + second[1])


def _increment(expression: Expr, parts: list[Split]) -> Expr | None:
    whole, (value, change) = expression.args[0], parts[0]
    if expression.is_Add:
        return sympy.Add(*(increment for _, increment in parts))
    if expression.is_Mul:
        values = [value for value, _ in parts]
        terms = (sympy.Mul(*values[:k], part[1], *expression.args[k + 1 :]) for k, part in enumerate(parts))
        return sympy.Add(*terms)
    if expression.is_Pow:
        return _power_increment(expression, *parts)
    formulas = {
        sympy.exp: lambda: sympy.exp(value) * Expm1(change),
        Expm1: lambda: sympy.exp(value) * Expm1(change),
        sympy.log: lambda: Log1p(change / value),
        Log1p: lambda: Log1p(change / (1 + value)),
        sympy.sin: lambda: 2 * sympy.cos(value + change / 2) * sympy.sin(change / 2),
        sympy.cos: lambda: -2 * sympy.sin(value + change / 2) * sympy.sin(change / 2),
        sympy.sinh: lambda: 2 * sympy.cosh(value + change / 2) * sympy.sinh(change / 2),
        sympy.cosh: lambda: 2 * sympy.sinh(value + change / 2) * sympy.sinh(change / 2),
        sympy.tanh: lambda: sympy.tanh(change) * (1 - sympy.tanh(whole) * sympy.tanh(value)),
    }
    return formulas[expression.func]() if expression.func in formulas else None


def _power_increment(power: Expr, base: Split, exponent: Split) -> Expr:
    (value, change), whole, k = base, power.base, power.exp
    if k.is_Integer and abs(k) <= _HIGHEST_POWER:
        rise = change * sympy.Add(*(whole**i * value ** (abs(k) - 1 - i) for i in range(abs(k))))
        return rise if k > 0 else -rise * whole**k * value**k
    increment = value ** exponent[0] * Expm1(k * Log1p(change / value) + exponent[1] * sympy.log(value))
    if value.is_Number or change == 0:
        return increment
    return Select(-(value**2), power, increment)  # the base may be zero there after all


def _cancel(total: Expr, splitter: _Splitter) -> Expr:
    """A sum, with the terms whose values at zero cancel replaced by their increments."""
    splits = {term: split for term in total.args if (split := splitter.split(term)) and split[0] != 0}

    def shapes(value: Expr) -> set[Expr]:
        return {part.as_coeff_Mul()[1] for part in sympy.Add.make_args(value) if part != 0}

    left = shapes(sympy.Add(*(value for value, _ in splits.values())))
    gone = {term: split for term, split in splits.items() if not shapes(split[0]) & left}
    if not gone or sympy.Add(*(value for value, _ in gone.values())) != 0:
        return total
    return sympy.Add(*(gone[term][1] if term in gone else term for term in total.args))


def _rationalise(total: Expr, states: Collection[Expr]) -> Expr:
    """A sum such as sqrt(a^2 + x) - a, which cancels for one sign of a alone, over its conjugate."""
    for term in total.args:
        if any(factor.is_Pow and factor.exp == sympy.S.Half for factor in sympy.Mul.make_args(term)):
            rest, parts = total - term, list(islice(sympy.preorder_traversal(total), _LARGEST_EXPANDED))
            if len(parts) == _LARGEST_EXPANDED or any(
                p.is_Pow and p.exp.is_Number and abs(p.exp) > 2 for p in parts
            ):
                break  # its expansion could be huge
            difference = sympy.expand(term**2 - rest**2)
            if any(divide(difference, x) is not None and divide(term, x) is None for x in states):
                return Select(term * rest, total, difference / (term - rest))
    return total


def _remove_singularity(product: Expr) -> Expr:
    """A product such as (exp(u) - 1) / u, in a form that has a value at u = 0."""
    powers = dict(factor.as_base_exp() for factor in product.args if not isinstance(factor, sympy.exp))
    for base, k in powers.items():
        if base.func in LINEAR_AT_ZERO and k.is_Integer:
            factors = sympy.Mul.make_args(sympy.factor_terms(base.args[0]))
            if any(not f.is_Number and (powers.get(f, _ZERO) * k).is_negative for f in factors):
                others = (factor for factor in product.args if factor != base**k)
                return sympy.Mul(*others, *(f**k for f in factors), over_argument(base) ** k)
    return product


def without_cancellation(equations: list[Expr], states: Collection[Expr]) -> list[Expr]:
    """The same equations, accurate where any of `states` are tiny."""
    splitter, order = cache(_Splitter), {state: index for index, state in enumerate(states)}

    @cache
    def groups(expression: Expr) -> frozenset[frozenset[Expr]]:
        """The states that may matter by vanishing together: each alone, and those of each part."""
        inner = frozenset().union(*map(groups, expression.args))
        own = frozenset({expression} if expression in order else ()).union(*inner)
        return inner | {own} if own else inner

    def splitters(expression: Expr) -> list[_Splitter]:
        ranked = sorted(
            groups(expression), key=lambda group: (len(group), sorted(map(order.__getitem__, group)))
        )
        return [splitter(group) for group in ranked]

    @cache
    def rewrite(expression: Expr) -> Expr:
        if expression.is_Atom or not groups(expression):
            return expression
        parts = tuple(map(rewrite, expression.args))
        changed = any(new is not old for new, old in zip(parts, expression.args, strict=True))
        if changed and isinstance(expression, Select):
            # `divide` knows a min or a max by its condition, which must remain the difference of its sides.
            (condition, first, second), (_, one, other) = expression.args, parts
            forms = {first - second: one - other, second - first: other - one}
            return Select(forms.get(condition, parts[0]), one, other)
        if changed:
            expression = expression.func(*parts)
        for each in splitters(expression) if expression.is_Add or expression.func is sympy.log else ():
            if expression.is_Add:
                expression = _cancel(expression, each)
            elif expression.func is sympy.log and (split := each.split(expression)) and split[0] == 0:
                expression = split[1]
        if expression.is_Add:
            return _rationalise(expression, states)
        return _remove_singularity(expression) if expression.is_Mul else expression

    return [rewrite(equation) for equation in equations]
