"""What the statements of an .ode file declare."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from engine.errors import InputError
from engine.model import limits
from engine.model.expressions import NAME, NUMBER
from engine.model.ode.numbers import SIGNED, read_number
from engine.model.ode.options import Options
from engine.model.ode.statements import Statement, shown, spelled_out

_N = f"({NAME.pattern})"
_NAMES = 500
_CHARACTERS = 2 * limits.FILE_BYTES  # with the arrays written out


class Function(NamedTuple):
    arguments: tuple[str, ...]
    body: str


@dataclass
class Script:
    """Every key is a lower-case name."""

    title: str = ""
    spellings: dict[str, str] = field(default_factory=dict)
    places: dict[str, int] = field(default_factory=dict)
    equations: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, float] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)  # numbers and derived parameters
    derived: set[str] = field(default_factory=set)
    fixed: dict[str, str] = field(default_factory=dict)
    functions: dict[str, Function] = field(default_factory=dict)
    starts: dict[str, tuple[int, float]] = field(default_factory=dict)
    start_formulas: dict[str, tuple[int, str]] = field(default_factory=dict)  # these overrule `starts`
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    period: str = ""  # from the comment in which an exported model keeps it
    options: Options = field(default_factory=Options)
    stepped: bool = False  # one x(t+1) makes every equation a step, whatever the method
    skipped: set[tuple[int, str]] = field(default_factory=set)
    doubts: dict[int, InputError] = field(default_factory=dict)  # faults that another may explain
    characters: int = 0
    full: bool = False  # a limit is passed, so reading cannot go on

    @property
    def discrete(self) -> bool:
        return self.stepped or self.options.discrete

    def take(self, statement: Statement, j: int | None) -> None:
        line = statement.line
        self.characters += len(statement.text) + (0 if j is None else 40)
        if self.characters > _CHARACTERS:
            self.full = True
            raise InputError("The file is too long once its arrays are written out.")
        if statement.is_comment:
            self._take_comment(statement.text)
        elif statement.text.lstrip().startswith("@"):
            left_out = self.options.take(line, spelled_out(statement.text, j))
            self.skipped |= {(line, shown(text)) for text in left_out}
        else:
            text = spelled_out(statement.text, j).strip()
            code = text.partition("#")[0].strip()
            if found := re.fullmatch(r"([A-Za-z]+)(?:(\s+)(?![\s=('/])(.*))?", code):
                self._take_keyword(statement, found[1].lower(), found[2] or "", found[3] or "")
            elif found := re.fullmatch(rf"{_N}\s*\(\s*0\s*\)\s*=(.*)", text):
                self._take_start(statement, found)
            else:
                left, _, right = code.partition("=")
                self._take_equation(line, "".join(left.split()), right.strip())

    def _declare(self, name: str, line: int) -> str:
        key = name.lower()
        if key in self.places:
            raise InputError("The name {name} is used twice. XPPAUT ignores letter case.", name=name[:40])
        if len(self.places) >= _NAMES:
            self.full = True
            raise InputError("The file declares too many names.")
        self.spellings[key], self.places[key] = name, line
        return key

    def _take_keyword(self, statement: Statement, keyword: str, gap: str, rest: str) -> None:
        # XPPAUT goes by a keyword's first letters, and passes over one that it does not know.
        line = statement.line
        if keyword[0] == "i":
            if re.search(r"(^|[^\s,=])\t+[^\s,=]", gap + rest):
                raise InputError("XPPAUT does not take a tab for a space here, and would lose the start.")
            self.starts |= {name.lower(): (line, value) for name, value in _assignments(rest)}
        elif keyword[0] in "pn":
            if re.search(r"\w= ", rest):
                raise InputError("Some versions of XPPAUT read a value as 0 after a space. Write name=value.")
            for name, value in _assignments(rest):
                if keyword[0] == "p":
                    self.parameters[self._declare(name, line)] = value
                else:
                    self.constants[self._declare(name, line)] = repr(value)
        elif refusal := _refusal(keyword):
            raise refusal
        elif keyword.startswith(("a", "b", "se", "on")) or "=" not in rest:  # aux, bdry, set, only
            self.skipped.add((line, shown(statement.text)))
        else:
            raise InputError("XPPAUT has no keyword {name}.", name=keyword[:40])

    def _take_start(self, statement: Statement, found: re.Match[str]) -> None:
        name, value = found[1], found[2].strip()
        if re.search(r"\.\..*\]\(0\)", statement.text.partition("=")[0]):
            self.start_formulas[name.lower()] = (statement.line, value.partition("#")[0])
        elif (
            re.fullmatch(rf"-?{NUMBER}", value)
            and found[0][len(name)] == "("
            and (statement.indices or "]" not in statement.text)
        ):
            self.starts[name.lower()] = (statement.line, read_number(value, name))
        else:
            self.doubts[statement.line] = InputError(
                "XPPAUT would not start {name} at “{text}”. Write init {name}= and a plain number.",
                name=name[:40],
                text=value[:40],
            )

    def _take_equation(self, line: int, left: str, right: str) -> None:
        if left == "0":
            raise _algebraic()
        if not right:
            raise InputError("This line is neither an equation nor a declaration.")
        if found := re.fullmatch(rf"{_N}['’]|d{_N}/dt|{_N}\(t\+1\)", left, re.IGNORECASE | re.ASCII):
            if len(self.equations) == limits.STATES:
                self.full = True
                raise InputError(
                    "A model may have at most {limit} states, and {name} is one more.",
                    limit=limits.STATES,
                    name=found[found.lastindex or 0][:40],
                )
            self.equations[self._declare(found[found.lastindex or 0], line)] = right
            self.stepped |= bool(found[3])
        elif found := re.fullmatch(rf"{_N}\(({NAME.pattern}(?:,{NAME.pattern})*)\)", left):
            arguments = tuple(found[2].lower().split(","))
            if len(set(arguments)) < len(arguments):
                twice = max(arguments, key=arguments.count)
                raise InputError("The name {name} is used twice.", name=twice[:40])
            self.functions[self._declare(found[1], line)] = Function(arguments, right)
        elif found := re.fullmatch(rf"(!?){_N}", left):
            (self.constants if found[1] else self.fixed)[self._declare(found[2], line)] = right
            if found[1]:
                self.derived.add(found[2].lower())
        else:
            raise InputError(
                "“{text}” cannot stand before =. Write x', dx/dt, x(t+1), x(0), f(x) or a name.",
                text=left[:40],
            )

    def _take_comment(self, text: str) -> None:
        if re.match(r"#include\s", text):
            raise _other_file()
        text = " ".join(text.lstrip()[1:].split())
        if found := re.fullmatch(r"seasons: period = (.+)", text):
            self.period = found[1]
        if found := re.fullmatch(rf"range {_N} ({SIGNED}) ({SIGNED})", text):
            self.ranges[found[1].lower()] = (float(found[2]), float(found[3]))
        elif text.startswith("Model:"):
            self.title = "".join(filter(str.isprintable, text.removeprefix("Model:"))).strip()


def _refusal(keyword: str) -> InputError | None:
    """Why a keyword that changes the dynamics cannot be used."""
    if keyword.startswith(("w", "ma")):
        return InputError("Random terms (wiener, markov) are not supported.")
    if keyword.startswith("g"):
        return InputError("Events that reset a state (global) are not supported.")
    if keyword.startswith("ta"):
        return InputError("Lookup tables are not supported.")
    if keyword.startswith("v"):
        return InputError("Integral equations are not supported.")
    if keyword.startswith("so"):
        return _algebraic()
    if keyword.startswith("sp"):
        return InputError("Sums over a network (special) are not supported.")
    if keyword.startswith("ex") or (keyword.startswith("o") and not keyword.startswith("on")):
        return _other_file()
    return None


def _algebraic() -> InputError:
    return InputError("Algebraic equations are not supported.")


def _other_file() -> InputError:
    return InputError("Lines that need another file (#include, options, export) are not supported.")


def _assignments(text: str) -> Iterator[tuple[str, float]]:
    for item in re.findall(r"[^, ]+", re.sub(r" ?= ?", "=", " ".join(text.split()))):
        name, sign, value = item.partition("=")
        if not NAME.fullmatch(name):
            raise InputError("Write name=value here, not “{text}”. Decimals take a point.", text=item[:40])
        yield name, read_number(value, name) if sign else 0.0
