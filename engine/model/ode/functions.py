"""XPPAUT's built-in functions and comparisons, in the terms that the engine has.

The solvers need equations without jumps. So a step is kept only where its value is fixed, or where it makes
a mere kink, as in (x-a)*heav(x-a) or if(x<a)then(x)else(a).
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from functools import reduce

from engine.errors import InputError
from engine.model.expressions import FUNCTIONS, Node, combine
from engine.model.printing import write_expression


def _mod(value: float, period: float) -> float:
    rest = math.fmod(value, period)
    return rest + period if rest < 0 else rest


_JUMPS: dict[str, Callable[..., float]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "&": lambda first, second: bool(first and second),
    "|": lambda first, second: bool(first or second),
    "heav": lambda value: value >= 0,
    "sign": lambda value: (value > 0) - (value < 0),
    "flr": math.floor,
    "mod": _mod,
    "atan2": math.atan2,
}
_SPECIAL: dict[str, Callable[..., float]] = {"erf": math.erf, "erfc": math.erfc, "lgamma": math.lgamma}
NEED_VALUES = frozenset(_JUMPS | _SPECIAL)
ARGUMENTS = {
    **dict.fromkeys([*FUNCTIONS, *_SPECIAL, "asin", "acos", "heav", "sign", "flr"], 1),
    **dict.fromkeys(["min", "max", "mod", "atan2", "shift"], 2),
    **dict.fromkeys(["if", "sum"], 3),
}
PI = Node("name", name="pi", value=math.pi)


def number(value: float) -> Node:
    node = Node("number", value=abs(float(value)))
    return combine("negate", (node,)) if value < 0 else node


def jump(name: str) -> InputError:
    if name.isalnum():
        return InputError("The function {name} is not supported: it makes the equations jump.", name=name)
    return InputError("The condition {sign} is not supported: it makes the equations jump.", sign=name)


def apply(name: str, operands: Sequence[Node]) -> Node:
    """A built-in function or an operation, of operands that are translated already."""
    if name in NEED_VALUES:
        values = [operand.value for operand in operands]
        if None in values:
            raise (
                jump(name)
                if name in _JUMPS
                else InputError("The function {name} is not supported.", name=name)
            )
        try:
            return number((_JUMPS | _SPECIAL)[name](*values))
        except (ValueError, OverflowError):
            raise InputError("This part is too large or has no value.") from None
    if name == "asin":
        # The half angle, which stays finite at 1 and -1.
        (sine,), one, two = operands, number(1), number(2)
        cosine = combine("sqrt", (combine("-", (one, combine("^", (sine, two)))),))
        return combine("*", (two, combine("atan", (combine("/", (sine, combine("+", (one, cosine)))),))))
    if name == "acos":
        return combine("-", (combine("/", (PI, number(2))), apply("asin", operands)))
    if name in ("min", "max"):
        return reduce(lambda left, right: combine(name, (left, right)), operands)
    return combine(name, tuple(operands))


def factors(node: Node) -> Iterator[tuple[str, Node]]:
    """The parts of a product in order, each with the * or / before it."""
    pending = [("*", node)]
    while pending:
        sign, node = pending.pop()
        if sign == "*" and node.kind in ("*", "/"):
            pending += [(node.kind, node.operands[1]), ("*", node.operands[0])]
        elif sign == "*" and node.kind == "negate" and node.value is None:
            pending += [("*", node.operands[0]), ("*", number(-1))]
        else:
            yield sign, node


def ramp(product: Node, level: Node) -> Node | None:
    """`product` where `level` is above zero and 0 elsewhere, if a factor takes it to 0 without a jump."""
    wanted, parts = write_expression(level), list(factors(product))
    for index, (sign, part) in enumerate(parts):
        powered = part.kind == "^" and (part.operands[1].value or 0) > 0
        if sign == "*" and write_expression(part.operands[0] if powered else part) == wanted:
            clipped = combine("max", (level, number(0)))
            parts[index] = (sign, combine("^", (clipped, part.operands[1])) if powered else clipped)
            return multiply(parts)
    return None


def multiply(parts: Sequence[tuple[str, Node]]) -> Node:
    if not parts or parts[0][0] == "/":
        parts = [("*", number(1)), *parts]
    return reduce(lambda left, part: combine(part[0], (left, part[1])), parts[1:], parts[0][1])


def choice(larger: Node, smaller: Node, then: Node, otherwise: Node) -> Node:
    """if(larger>smaller)then(then)else(otherwise), where its form shows that the two sides meet."""
    sides = [write_expression(each) for each in (larger, smaller)]
    results = [write_expression(each) for each in (then, otherwise)]
    if results in (sides, sides[::-1]):
        return combine("max" if results == sides else "min", (larger, smaller))
    for result, zero, high, low in ((then, otherwise, larger, smaller), (otherwise, then, smaller, larger)):
        level = high if low.value == 0 else combine("-", (high, low))
        if zero.value == 0 and (found := ramp(result, level)):
            return found
    raise jump("if")
