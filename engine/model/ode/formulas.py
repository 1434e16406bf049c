"""XPPAUT's notation for formulas, read and written.

Its powers and comparisons bind equally tightly, and from the left: a^b^c is (a^b)^c, and a-b>0 is a-(b>0).
It takes a minus sign only at the start of a formula or a bracket.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from engine.errors import InputError
from engine.model.expressions import NAME, NUMBER, Node, Parser, Token
from engine.model.printing import Binding, Dialect, Printed, write_expression

# XPPAUT's own words, beyond the functions of model files.
FOREIGN = frozenset(
    {
        *("t", "heav", "sign", "flr", "ceil", "mod", "ran", "normal", "poisson", "if", "then", "else", "not"),
        *("delay", "del_shft", "shift", "ishift", "sum", "of", "int", "hom_bcs", "set", "start", "end"),
        *("asin", "acos", "atan2", "erf", "erfc", "lgamma", "besselj", "bessely", "besseli", "nxxqq"),
        *(f"arg{number}" for number in range(1, 21)),
    }
)
INDEX = "i'"  # of a sum
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_CLAUSES = {"if": ("then", "else"), "sum": ("of",)}


class _Parser(Parser):
    pattern = re.compile(
        rf"(?P<number>{NUMBER})|(?P<name>[iI]'|{NAME.pattern})"
        r"|(?P<sign>\*\*|[<>=!]=|[-+*/^(),<>&|])|(?P<space>\s+)|(?P<other>.)"
    )

    def combine(self, kind: str, operands: tuple[Node, ...], position: int) -> Node:
        return Node(kind, operands)

    def sum(self) -> Node:
        return self.chain(("+", "-", "|"), self.product)

    def product(self) -> Node:
        return self.chain(("*", "/", "&"), self.signed)

    def power(self) -> Node:
        return self.chain(
            ("^", *COMPARISONS), lambda: self.signed() if self.next.text in ("+", "-") else self.atom()
        )

    def atom(self) -> Node:
        if self.next.kind != "name":
            return super().atom()
        token = self.take()
        return self.call(token) if self.next.text == "(" else Node("name", name=token.text)

    def call(self, function: Token) -> Node:
        operands = self.arguments(function)
        for word in _CLAUSES.get(function.text.lower(), ()):
            if self.next.text.lower() != word:
                raise InputError("{name}(...) needs its {word}(...).", name=function.text, word=word)
            operands += self.arguments(self.take())
        return Node("call", tuple(operands), name=function.text)


def read_formula(text: str) -> Node:
    """The formula as written, with more kinds of node: comparisons, "&", "|", and a named "call"."""
    return _Parser(text).whole()


@dataclass
class _Xppaut(Dialect):
    renamed: Mapping[str, str]
    gap: str
    negated = Binding.PRODUCT

    def name(self, name: str) -> Printed:
        return Printed(self.renamed.get(name, name))


def write_formula(tree: Node, renamed: Mapping[str, str], gap: str = "") -> str:
    """Text that both programs read as `tree`. `gap` goes around + and -."""
    return write_expression(tree, _Xppaut(renamed, gap))
