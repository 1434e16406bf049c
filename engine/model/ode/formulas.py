"""Formulas between XPPAUT's dialect and ours.

XPPAUT ignores letter case, lets a file define functions, reads a^b^c from the left, and takes a minus sign
only at the start of a formula or a bracket.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from engine.errors import InputError
from engine.model import limits
from engine.model.expressions import FUNCTIONS, NAME, Node, parse, unknown_name
from engine.model.printing import Binding, Dialect, Printed, write_expression

# XPPAUT's own words that have no counterpart here.
FOREIGN = frozenset(
    {
        *("t", "heav", "sign", "flr", "ceil", "mod", "ran", "normal", "poisson", "if", "then", "else", "not"),
        *("delay", "del_shft", "shift", "ishift", "sum", "of", "int", "hom_bcs", "set", "start", "end"),
        *("asin", "acos", "atan2", "erf", "erfc", "lgamma", "besselj", "bessely", "besseli", "nxxqq"),
        *(f"arg{number}" for number in range(1, 21)),
    }
)
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{NAME.pattern}|\S")
_WORK = 100_000  # Tokens handled for a whole file. Functions that call functions can grow without bound.


@dataclass(frozen=True)
class Function:
    arguments: tuple[str, ...]
    body: str


@dataclass
class Translator:
    """`spellings` and `functions` are keyed by lower-case name."""

    spellings: Mapping[str, str]
    functions: Mapping[str, Function]
    work: int = 0

    def translate(self, formula: str) -> str:
        """The formula in our language, with the file's functions written out."""
        text = " ".join(self._expand(_TOKEN.findall(formula), {}, 0)).replace("* *", "^")
        text = re.sub(r" ?([-+*/^(),]) ?", r"\1", text)
        tree = parse(text)
        for node in tree.walk():
            if node.kind == "^" and node.operands[1].kind == "^":
                between = text[node.position : node.operands[1].position]
                if between.count("(") == between.count(")"):
                    raise InputError("Programs read a^b^c in different ways. Add brackets.")
        return write_formula(tree, {}, gap=" ")

    def _expand(self, tokens: Sequence[str], bound: Mapping[str, list[str]], depth: int) -> list[str]:
        result: list[str] = []
        at = 0
        while at < len(tokens):
            token, key = tokens[at], tokens[at].lower()
            at += 1
            if key in bound:
                piece = ["(", *bound[key], ")"]
            elif key in self.functions:
                values, at = _arguments(tokens, at, token, len(self.functions[key].arguments))
                if depth >= limits.NESTING:
                    raise InputError("The function {name} calls itself, or is nested too deep.", name=token)
                inner = [self._expand(value, bound, depth + 1) for value in values]
                function = self.functions[key]
                scope = dict(zip(function.arguments, inner, strict=True))
                piece = ["(", *self._expand(_TOKEN.findall(function.body), scope, depth + 1), ")"]
            else:
                piece = [self._respell(token)]
            result += piece
            self.work += len(piece) + 1
            if self.work > _WORK:
                raise InputError("The expression is too long once its definitions are written out.")
        return result

    def _respell(self, token: str) -> str:
        key = token.lower()
        if key in self.spellings:
            return self.spellings[key]
        if key in FUNCTIONS or key == "pi" or not NAME.fullmatch(token):
            return key
        if key == "t":
            raise InputError("Equations that depend on the time t are not supported.")
        if key in FOREIGN:
            raise InputError("The function {name} is not supported.", name=token)
        raise unknown_name(token[: limits.NAME_LENGTH], list(self.spellings.values()))


def _arguments(tokens: Sequence[str], at: int, name: str, count: int) -> tuple[list[list[str]], int]:
    """The values in the bracket that opens at `at`, and the place after it."""
    if at == len(tokens) or tokens[at] != "(":
        raise InputError("{name} is a function: write {name}(...).", name=name)
    values: list[list[str]] = [[]]
    depth = 1
    for end in range(at + 1, len(tokens)):
        depth += {"(": 1, ")": -1}.get(tokens[end], 0)
        if depth == 0:
            if len(values) != count:
                raise InputError("The function {name} takes {count} value(s).", name=name, count=count)
            return values, end + 1
        if depth == 1 and tokens[end] == ",":
            values.append([])
        else:
            values[-1].append(tokens[end])
    raise InputError("This bracket is never closed: add a ).")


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
