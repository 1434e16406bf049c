"""An expression's tree as text. The printer places the brackets, and a dialect spells each part."""

from enum import IntEnum
from typing import NamedTuple

from engine.model.expressions import Node
from engine.numerals import write_number


class Binding(IntEnum):
    """How tightly a piece of text holds together, loosest first."""

    SUM = 0
    SIGNED = 1  # starts with a minus sign, so it may not follow another sign
    PRODUCT = 2
    POWER = 3
    ATOM = 4


class Printed(NamedTuple):
    text: str
    binding: Binding = Binding.ATOM


class Dialect:
    """The language of model files, which `parse` reads back as the same tree. Other dialects override it."""

    brackets = ("(", ")")
    gap = ""  # around + and -
    negated = Binding.POWER  # the loosest that a minus sign takes without brackets

    def within(self, part: Printed, needed: Binding) -> str:
        return part.text if part.binding >= needed else part.text.join(self.brackets)

    def name(self, name: str) -> Printed:
        return Printed(name)

    def number(self, value: float) -> Printed:
        return Printed(write_number(value))

    def sum(self, sign: str, left: Printed, right: Printed) -> Printed:
        return Printed(self.gap.join((left.text, sign, self.within(right, Binding.PRODUCT))), Binding.SUM)

    def negation(self, operand: Printed) -> Printed:
        return Printed(f"-{self.within(operand, self.negated)}", Binding.SIGNED)

    def product(self, left: Printed, right: Printed) -> Printed:
        return self.factors(left, f"*{self.within(right, Binding.POWER)}")

    def quotient(self, left: Printed, right: Printed) -> Printed:
        return self.factors(left, f"/{self.within(right, Binding.POWER)}")

    def factors(self, first: Printed, rest: str) -> Printed:
        binding = Binding.SIGNED if first.binding == Binding.SIGNED else Binding.PRODUCT
        return Printed(self.within(first, binding) + rest, binding)

    def power(self, base: Printed, exponent: Printed) -> Printed:
        parts = (self.within(part, Binding.ATOM) for part in (base, exponent))
        return Printed("^".join(parts), Binding.POWER)

    def call(self, function: str, *operands: Printed) -> Printed:
        return Printed(f"{function}({','.join(operand.text for operand in operands)})")


TEXT = Dialect()


def write_expression(tree: Node, dialect: Dialect = TEXT) -> str:
    # Operands before their operation, and without recursion: a long sum is a deep tree.
    done: list[Printed] = []
    for node in reversed(list(tree.walk())):
        done.append(_spell(node, [done.pop() for _ in node.operands], dialect))
    return done[0].text


def _spell(node: Node, operands: list[Printed], dialect: Dialect) -> Printed:
    match node.kind:
        case "name":
            return dialect.name(node.name)
        case "number":
            return dialect.number(node.value or 0.0)
        case "+" | "-":
            return dialect.sum(node.kind, *operands)
        case "negate":
            return dialect.negation(*operands)
        case "*":
            return dialect.product(*operands)
        case "/":
            return dialect.quotient(*operands)
        case "^":
            return dialect.power(*operands)
    return dialect.call(node.kind, *operands)
