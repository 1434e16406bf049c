"""The expression language: text in, a small tree out. Nothing here evaluates text as Python."""

import difflib
import math
import re
import textwrap
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np

from engine.errors import InputError
from engine.model import limits

NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "exp": np.exp,
    "log": np.log,
    "ln": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "abs": np.abs,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negate": np.negative,
    **FUNCTIONS,
}

NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(
    rf"(?P<number>{NUMBER})|(?P<name>{NAME.pattern})"
    r"|(?P<sign>\*\*|[-+*/^(),])|(?P<space>\s+)|(?P<other>.)",
    re.DOTALL,
)
_LISTED = 500  # characters of names in a message
_PLAINLY = {"[": "( )", "{": "( )", "²": "^2", "³": "^3", "√": "sqrt( )", "µ": "mu"}
# Other programs have these. To say that a * is missing would lead to a parameter of that name.
_FOREIGN_FUNCTIONS = (
    *("pow", "power", "if", "ifelse", "heav", "heaviside", "step", "sign"),
    *("mod", "floor", "ceil", "round", "delay", "rand", "sum", "erf"),
)
# What word processors and PDFs put in place of the plain signs; each keeps its position.
_TYPOGRAPHY = str.maketrans("−–×·⋅÷", "--***/")


@dataclass(frozen=True)
class Node:
    """`kind` is "number", "name" or a key of OPERATIONS. `value` is set wherever the tree is constant."""

    kind: str
    operands: tuple["Node", ...] = ()
    name: str = ""
    value: float | None = None
    position: int = 0

    def walk(self) -> Iterator["Node"]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.operands))


class Token(NamedTuple):
    kind: str
    text: str
    position: int


class Parser:
    """The language of model files. Another notation overrides the rules in which it differs."""

    pattern = _TOKEN

    def __init__(self, text: str) -> None:
        self.tokens = [
            Token(match.lastgroup or "", "^" if match[0] == "**" else match[0], match.start())
            for match in self.pattern.finditer(text.translate(_TYPOGRAPHY))
            if match.lastgroup != "space"
        ]
        self.tokens.append(Token("end", "", len(text)))
        self.index = 0
        self.depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self) -> Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def whole(self) -> Node:
        node = self.sum()
        if self.next.kind != "end":
            raise self.stray(self.next)
        return node

    def combine(self, kind: str, operands: tuple[Node, ...], position: int) -> Node:
        return combine(kind, operands, position)

    def sum(self) -> Node:
        return self.chain(("+", "-"), self.product)

    def product(self) -> Node:
        return self.chain(("*", "/"), self.signed)

    def chain(self, signs: tuple[str, ...], operand: Callable[[], Node]) -> Node:
        node = operand()
        while self.next.text in signs:
            sign = self.take()
            node = self.combine(sign.text, (node, operand()), sign.position)
        return node

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise InputError(
                "The expression is nested more than {limit} deep.",
                position=self.next.position,
                limit=limits.NESTING,
            )
        if self.next.text in ("+", "-"):
            sign = self.take()
            node = self.signed()
            if sign.text == "-":
                node = self.combine("negate", (node,), sign.position)
        else:
            node = self.power()
        self.depth -= 1
        return node

    def power(self) -> Node:
        node = self.atom()
        if self.next.text != "^":
            return node
        position = self.take().position
        return self.combine("^", (node, self.signed()), position)

    def atom(self) -> Node:
        token = self.take()
        if token.kind == "number":
            return _constant(Node("number", value=float(token.text), position=token.position))
        if token.kind == "name":
            if token.text in FUNCTIONS:
                return self.call(token)
            return Node("name", name=token.text, position=token.position)
        if token.text == "(":
            node = self.sum()
            self.close(token)
            return node
        if token.kind == "other":
            raise self.stray(token)
        raise InputError("A number or a name is missing here.", position=token.position)

    def call(self, function: Token) -> Node:
        name, position = function.text, function.position
        operands = self.arguments(function)
        if name in ("min", "max"):
            if len(operands) < 2:
                raise InputError("{name} needs two or more values.", position=position, name=name)
            return reduce(lambda left, right: self.combine(name, (left, right), position), operands)
        if len(operands) != 1:
            raise InputError("{name} takes one value.", position=position, name=name)
        return self.combine(name, tuple(operands), position)

    def arguments(self, function: Token) -> list[Node]:
        if self.next.text != "(":
            raise InputError(
                "{name} is a function: write {name}(...).", position=function.position, name=function.text
            )
        bracket = self.take()
        operands = [self.sum()]
        while self.next.text == ",":
            self.take()
            operands.append(self.sum())
        self.close(bracket)
        return operands

    def close(self, bracket: Token) -> None:
        if self.next.kind == "end":
            raise InputError("This bracket is never closed: add a ).", position=bracket.position)
        if self.next.text != ")":
            raise self.stray(self.next)
        self.take()

    def stray(self, token: Token) -> InputError:
        position = token.position
        if token.kind == "other":
            return _foreign_sign(token.text, position)
        if token.text == ")":
            return InputError("This bracket closes nothing: remove it or add a (.", position=position)
        if token.text == ",":
            return InputError("A comma cannot stand here. Write decimals with a point.", position=position)
        before = self.tokens[self.index - 1]
        if token.text == "(" and before.kind == "name" and len(before.text) > 2:
            for guess in difflib.get_close_matches(before.text.lower(), FUNCTIONS, 1, 0.7):
                return InputError(
                    "There is no function {name}. Did you mean {guess}, or is a * missing?",
                    position=before.position,
                    name=before.text,
                    guess=guess,
                )
        if token.text == "(" and before.text.lower() in _FOREIGN_FUNCTIONS:
            return InputError(
                "There is no function {name}. The functions are: {known}.",
                position=before.position,
                name=before.text,
                known=", ".join(FUNCTIONS),
            )
        if token.text == "(" and before.kind == "name" and self.tokens[self.index + 1].text == "t":
            return InputError(
                "A * is missing after “{name}”. If it is a state, write it without (t): there are no delays.",
                position=position,
                name=before.text[: limits.NAME_LENGTH],
            )
        return InputError(
            "A * is missing between “{left}” and “{right}”.",
            position=position,
            left=before.text[: limits.NAME_LENGTH],
            right=token.text[: limits.NAME_LENGTH],
        )


def _foreign_sign(sign: str, position: int) -> InputError:
    """With what to write instead, for the signs that come with equations from a paper."""
    greek = re.fullmatch(r"GREEK SMALL LETTER (\w+)", unicodedata.name(sign, ""))
    if plain := greek[1].lower().replace("lamda", "lambda") if greek else _PLAINLY.get(sign):
        return InputError(
            "“{text}” cannot be used in an expression. Write {plain} instead.",
            position=position,
            text=sign,
            plain=plain,
        )
    if sign == "=":
        return InputError("“=” cannot be used here. Write only the right-hand side.", position=position)
    return InputError("“{text}” cannot be used in an expression.", position=position, text=sign)


def _constant(node: Node) -> Node:
    if node.value is not None and not math.isfinite(node.value):
        raise InputError("This part is too large or has no value.", position=node.position)
    return node


def combine(kind: str, operands: tuple[Node, ...], position: int = 0) -> Node:
    """An operation's node, with its value if that is fixed."""
    last = operands[-1].value
    if kind == "^" and last is not None and abs(last) > limits.EXPONENT:
        raise InputError("An exponent may be at most {limit}.", position=position, limit=limits.EXPONENT)
    if kind == "/" and last == 0:
        raise InputError("This divides by zero.", position=position)
    values = [operand.value for operand in operands]
    with np.errstate(all="ignore"):
        value = None if None in values else float(OPERATIONS[kind](*values))
    return _constant(Node(kind, operands, value=value, position=position))


@lru_cache(maxsize=512)
def parse(text: str) -> Node:
    """The tree of an expression, or an InputError whose `position` points at the mistake."""
    if len(text) > limits.EXPRESSION_LENGTH:
        limit = limits.EXPRESSION_LENGTH
        raise InputError("An expression may have at most {limit} characters.", position=limit, limit=limit)
    if not text.strip():
        raise InputError("The expression is empty.", position=0)
    return Parser(text).whole()


def value_of(
    tree: Node,
    named: Callable[[str], Any],
    operations: Mapping[str, Callable[..., Any]] = OPERATIONS,
    constant: Callable[[float], Any] = float,
) -> Any:
    """The tree's value in the arithmetic of `operations`, be it of arrays, complex numbers or symbols."""

    def value(node: Node) -> Any:
        if node.value is not None:
            return constant(node.value)
        if node.kind == "name":
            return named(node.name)
        return operations[node.kind](*map(value, node.operands))

    return value(tree)


def names_in(node: Node) -> set[str]:
    return {part.name for part in node.walk() if part.kind == "name"}


def unknown_name(name: str, known: Collection[str], position: int | None = None) -> InputError:
    """The error for a name that is not among `known`, with the likeliest fix."""
    name = name[: limits.NAME_LENGTH]
    products = [
        f"{name[:cut]}*{name[cut:]}" for cut in range(1, len(name)) if {name[:cut], name[cut:]} <= {*known}
    ]
    if len(name) > 2 and set(name) <= {*known}:
        products.append("*".join(name))
    same_letters = [other for other in known if other.lower() == name.lower()]
    for guess in [*same_letters, *products, *difflib.get_close_matches(name, known, 1)]:
        return InputError(
            "Unknown name {name}. Did you mean {guess}?", position=position, name=name, guess=guess
        )
    return InputError(
        "Unknown name {name}. The names here are: {known}.",
        position=position,
        name=name,
        known=textwrap.shorten(", ".join(known), _LISTED, placeholder=" …") or "—",
    )


def _eulers_numbers(tree: Node) -> list[Node]:
    return [node.operands[0] for node in tree.walk() if node.kind == "^" and node.operands[0].name == "e"]


def likely_parameters(tree: Node) -> list[str]:
    """Its names, less those that mean something else if undeclared: pi, the time, and the e of e^x."""
    others = ("pi", "t", "e") if _eulers_numbers(tree) else ("pi", "t")
    return [node.name for node in tree.walk() if node.kind == "name" and node.name not in others]


def parse_known(text: str, known: Collection[str]) -> Node:
    """Like `parse`, but every name must be among `known`, or be pi."""
    tree = parse(text)
    names = (node for node in tree.walk() if node.kind == "name")
    unknown = [node for node in names if node.name not in known and node.name != "pi"]
    for node in unknown:
        if node.name == "e" and node in _eulers_numbers(tree):
            raise InputError("Unknown name e. For e^x, write exp(x).", position=node.position)
        if node.name == "t":
            raise InputError(
                "Unknown name t. It is the time only in the equations of a model with a period of seasons.",
                position=node.position,
            )
    if unknown:
        raise unknown_name(unknown[0].name, known, unknown[0].position)
    return tree


def comparisons(condition: str) -> list[tuple[str, str, str]]:
    """Split "a < b <= c and d = 1" into (left, sign, right) triples."""
    found = []
    for clause in re.split(r"\band\b", condition):
        parts = re.split(r"(<=|>=|<|>|=)", clause)
        if len(parts) < 3:
            raise InputError("A condition needs a comparison, such as a + b < 1.")
        found += [(parts[i - 1], parts[i], parts[i + 1]) for i in range(1, len(parts), 2)]
    return found
