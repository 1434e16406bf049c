"""A script's formulas in our language, with its functions, sums and shifts written out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import count, islice

from engine.errors import InputError
from engine.model import limits
from engine.model.expressions import FUNCTIONS, Node, combine, names_in, unknown_name
from engine.model.extent import measure
from engine.model.ode import functions
from engine.model.ode.formulas import FOREIGN, INDEX, read_formula, write_formula
from engine.model.ode.script import Script

_WORK = (
    200_000  # About the nodes handled for a whole file. Functions that call functions can grow without bound.
)
_PASSES = 2  # XPPAUT works out derived parameters often enough to follow this many references forward.

_CLOCK = Node("name", name="t")
_Scope = Mapping[str, Node]


class _Switches(Exception):
    """Parameters whose values must be fixed before a formula can be translated."""

    def __init__(self, keys: set[str]) -> None:
        self.keys = keys


@dataclass
class Translation:
    """`definitions` has each after those that it uses. The other keys are lower-case names."""

    equations: dict[str, str] = field(default_factory=dict)
    definitions: dict[str, str] = field(default_factory=dict)
    faults: dict[str, InputError] = field(default_factory=dict)  # by the name whose line is at fault
    used: set[str] = field(default_factory=set)
    frozen: set[str] = field(default_factory=set)  # parameters that became definitions
    period: Node | None = None  # as the file declares it


def translate(script: Script, negated: bool, timed: bool = False) -> Translation:
    """The equations, with all the definitions if they fit, or else those needed, or else fewer still.

    They may use t only if `timed`. The model's time then counts from the file's t0.
    """
    translator = _Translator(script)
    if timed:
        clock = combine("negate", (_CLOCK,)) if negated else _CLOCK
        begin = script.options.begin
        translator.time = combine("+", (functions.number(begin), clock)) if begin else clock
    declared = list(script.constants | script.fixed)
    result = translator.run(negated)
    if not result.faults and len(result.definitions) > limits.DEFINITIONS:
        texts = result.definitions
        needed = [key for key in declared if script.spellings[key] in texts]
        needed.sort(key=lambda key: len(texts[script.spellings[key]]))
        translator.written_out = set(needed[: len(texts) - limits.DEFINITIONS])
        return translator.run(negated)
    if not result.faults and len(declared) <= limits.DEFINITIONS:
        whole = translator.run(negated, declared)
        return result if whole.faults or len(whole.definitions) > limits.DEFINITIONS else whole
    return result


def constant_values(script: Script, formulas: Mapping[str, str]) -> dict[str, float | InputError]:
    """Formulas in the parameters and constants, at the file's values."""
    translator = _Translator(script)
    translator.frozen = set(script.parameters)
    values: dict[str, float | InputError] = {}
    for key, text in formulas.items():
        try:
            values[key] = translator.tree("", text).value or 0.0
        except InputError as error:
            values[key] = error
    return values


class _Translator:
    def __init__(self, script: Script) -> None:
        self.script = script
        self.written_out: set[str] = set()  # definitions that give way to their formulas
        self.frozen: set[str] = set()
        self.time: Node | None = None  # what t stands for, if it may be used
        self._read = cache(read_formula)
        self._order = {key: index for index, key in enumerate(script.places)}
        self._owner = ""  # the state or definition that the formula belongs to
        self._at = ""  # the name whose line is being translated; it stays so after a fault
        self._work = self._level = 0
        self._reset()

    def _reset(self) -> None:
        self._result = Translation(frozen=self.frozen)
        self._known: dict[str, Node] = {}
        self._variables: dict[str, set[str]] = {}  # the states and parameters in each definition
        self._lags: dict[str, int] = {}

    def run(self, negated: bool, optional: Sequence[str] = ()) -> Translation:
        """`optional` definitions are kept, in their order, if they can be translated."""
        while True:
            self._reset()
            for key in optional:
                self._at, self._owner, self._level = key, key, 0
                with suppress(InputError, _Switches):  # It may serve only an aux line, and use t.
                    self._definition(key)
            try:
                for key, text in self.script.equations.items():
                    self._equation(key, text, negated)
                if self.time and self.script.period:
                    with suppress(InputError):  # it is only a comment
                        self._result.period = self.tree("", self.script.period)
                return self._result
            except _Switches as switches:
                self.frozen |= switches.keys

    def _equation(self, key: str, text: str, negated: bool) -> None:
        try:
            tree = self.tree(key, text)
            if negated:
                tree = tree.operands[0] if tree.kind == "negate" else combine("negate", (tree,))
            self._result.equations[key] = self._text(tree)
        except InputError as error:
            self._result.faults.setdefault(self._at, error)

    def tree(self, key: str, text: str) -> Node:
        """The formula on the line that declares `key`. Without a key, it may use only constants."""
        self._at, self._owner, self._level = key, key, 0
        return self._translate(self._read(text), {})

    def _variables_in(self, nodes: Iterable[Node]) -> set[str]:
        names = {name.lower() for node in nodes for name in names_in(self._sized(node))}
        found = {each for name in names for each in self._variables.get(name, [name])}
        return found & {*self.script.equations, *self.script.parameters, "t"} - self.frozen

    def _freeze(self, nodes: Iterable[Node]) -> None:
        """Start again, if fixing some parameters would give these a value."""
        keys = self._variables_in(nodes)
        if keys and keys <= self.script.parameters.keys():
            raise _Switches(keys)

    def _apply(self, name: str, operands: Sequence[Node]) -> Node:
        if name in functions.NEED_VALUES:
            self._freeze(operands)
        return functions.apply(name, operands)

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > _WORK or self._level > limits.EXPANDED_DEPTH + limits.NESTING:
            self._at = self._owner
            raise _too_long()

    def _sized(self, node: Node) -> Node:
        """Parts are shared while functions are written out, so a small tree can stand for a huge formula."""
        size = sum(1 for _ in islice(node.walk(), limits.EXPANDED_SIZE + 1))
        self._spend(size)
        if size > limits.EXPANDED_SIZE:
            self._at = self._owner
            raise _too_long()
        return node

    def _translate(self, node: Node, scope: _Scope) -> Node:
        self._level += 1
        self._spend(4)
        if node.kind == "number":
            result = node
        elif node.kind == "name":
            result = scope.get(node.name.lower()) or self._name(node.name)
        elif node.kind == "call":
            result = self._sized(self._call(node, scope))
        elif node.kind in ("*", "/") and any(_is_step(*part) for part in functions.factors(node)):
            result = self._switched(node, scope)
        else:
            result = self._apply(node.kind, [self._translate(part, scope) for part in node.operands])
        self._level -= 1
        return result

    def _name(self, name: str) -> Node:
        script, key = self.script, name.lower()
        if key in script.equations or key in script.fixed:
            if self._owner not in script.equations and self._owner not in script.fixed:
                raise InputError(
                    "XPPAUT works this out only once, so it cannot use {name}, which varies.", name=name[:40]
                )
            if key in script.fixed and self._owner in script.fixed and not self._is_earlier(key):
                raise _used_early(name)
        if key in script.fixed or key in script.constants or key in self.frozen:
            return self._definition(key)
        if key in script.equations or key in script.parameters:
            self._result.used.add(key)
            return Node("name", name=script.spellings[key])
        if key == "pi":
            return functions.PI
        if key == "t":
            if self.time and (self._owner in script.equations or self._owner in script.fixed):
                return self.time
            raise InputError(
                "Equations that depend on the time t are supported only where they repeat, "
                "as with sin(w*t), in continuous time."
            )
        if key in script.functions or key in functions.ARGUMENTS:
            raise InputError("{name} is a function: write {name}(...).", name=name[:40])
        raise self._unknown(name)

    def _unknown(self, name: str) -> InputError:
        self._spend(5 * len(self.script.spellings))
        return unknown_name(name, list(self.script.spellings.values()))

    def _is_earlier(self, key: str) -> bool:
        return self._order[key] < self._order[self._owner]

    def _definition(self, key: str) -> Node:
        script, outer = self.script, (self._at, self._owner)
        name = script.spellings[key]
        if key not in self._known:
            if key in self._lags:
                raise _used_early(name)
            self._at = self._owner = key
            self._lags[key] = 0
            try:
                text = script.fixed.get(key) or script.constants.get(key) or repr(script.parameters[key])
                tree = self._translate(self._read(text), {})
                self._variables[key] = self._variables_in([tree])
                if key not in self.written_out:
                    self._result.definitions[name] = self._text(tree)
                    tree = Node("name", name=name, value=tree.value)
                self._known[key] = tree
                self._result.used.add(key)
            finally:
                if key not in self._known:
                    del self._lags[key]
            self._at, self._owner = outer
        if self._owner != key and {self._owner, key} <= script.derived:
            lag = self._lags[key] + (not self._is_earlier(key))
            if lag > _PASSES:
                raise _used_early(name)
            self._lags[self._owner] = max(self._lags[self._owner], lag)
        return self._known[key]

    def _call(self, node: Node, scope: _Scope) -> Node:
        key, given = node.name.lower(), node.operands
        function = self.script.functions.get(key)
        if not function and key not in functions.ARGUMENTS:
            if key in scope or key in self.script.places:
                raise InputError(
                    "A * is missing between “{left}” and “{right}”.", left=node.name[:40], right="("
                )
            if key in FOREIGN - {"t"}:
                raise InputError("The function {name} is not supported.", name=node.name)
            raise unknown_name(node.name, [*self.script.functions, *FUNCTIONS])
        wanted = len(function.arguments) if function else functions.ARGUMENTS[key]
        if len(given) != wanted and (function or key not in ("min", "max") or len(given) < wanted):
            raise InputError("The function {name} takes {count} value(s).", name=node.name[:40], count=wanted)
        forms: dict[str, Callable[..., Node]] = {"if": self._choose, "sum": self._sum, "shift": self._shift}
        if not function and key in forms:
            return forms[key](scope, *given)
        values = [self._translate(part, scope) for part in given]
        if not function:
            return self._apply(key, values)
        # A key that no name can be marks the functions under way.
        if f"{key}()" in scope:
            self._at = self._owner
            raise InputError("The function {name} calls itself, or is nested too deep.", name=node.name[:40])
        inner = {name: value for name, value in scope.items() if name == INDEX or name.endswith("()")}
        inner |= {f"{key}()": node, **dict(zip(function.arguments, values, strict=True))}
        caller, self._at = self._at, key
        result = self._translate(self._read(function.body), inner)
        self._at = caller
        return result

    def _choose(self, scope: _Scope, condition: Node, then: Node, otherwise: Node) -> Node:
        if condition.kind not in ("<", "<=", ">", ">="):
            test = self._translate(condition, scope)
            self._freeze([test])
            if test.value is None:
                raise functions.jump("if")
            return self._translate(then if test.value else otherwise, scope)
        sides = [self._sized(self._translate(side, scope)) for side in condition.operands]
        if all(side.value is not None for side in sides):
            return self._translate(then if functions.apply(condition.kind, sides).value else otherwise, scope)
        larger, smaller = sides if ">" in condition.kind else sides[::-1]
        try:
            first, second = (self._sized(self._translate(part, scope)) for part in (then, otherwise))
            return functions.choice(larger, smaller, first, second)
        except InputError:
            self._freeze(sides)
            raise

    def _switched(self, product: Node, scope: _Scope) -> Node:
        """A product with heav(...) among its factors."""
        parts, levels = [], []
        for sign, part in functions.factors(product):
            if not _is_step(sign, part) or "heav" in self.script.functions:
                parts.append((sign, self._translate(part, scope)))
            elif (level := self._sized(self._translate(part.operands[0], scope))).value is None:
                levels.append(level)
            else:
                parts.append((sign, functions.apply("heav", [level])))
        result = functions.multiply(parts)
        for level in levels:
            if not (clipped := functions.ramp(self._sized(result), level)):
                self._freeze([level])
                raise functions.jump("heav")
            result = clipped
        return result

    def _whole_number(self, node: Node, scope: _Scope, function: str) -> int:
        tree = self._translate(node, scope)
        self._freeze([tree])
        if tree.value is None:
            raise InputError("The counts in {name} cannot depend on a state.", name=function)
        return int(tree.value)

    def _sum(self, scope: _Scope, first: Node, last: Node, term: Node) -> Node:
        indices = range(self._whole_number(first, scope, "sum"), self._whole_number(last, scope, "sum") + 1)
        self._spend(max(0, indices.stop - indices.start))
        total = None
        for index in indices:
            part = self._translate(term, {**scope, INDEX: functions.number(index)})
            total = combine("+", (total, part)) if total else part
        return total or functions.number(0)

    def _shift(self, scope: _Scope, base: Node, offset: Node) -> Node:
        """The name that XPPAUT stores so many places after `base`."""
        script, key = self.script, base.name.lower()
        places = self._whole_number(offset, scope, "shift")
        constants = [each for each in script.places if each in script.parameters or each in script.constants]
        self._spend(len(script.places) // 10)
        for row in ([*script.equations, *script.fixed], constants):
            named = base.kind == "name" and key not in scope and key in row
            if named and 0 <= (index := row.index(key) + places) < len(row):
                return self._name(row[index])
        raise InputError("This shift leads to no state or parameter.")

    def _text(self, tree: Node) -> str:
        """The tree's text. What would make it too long goes into definitions of its own."""
        text = write_formula(self._sized(tree), {}, gap=" ")
        if len(text) <= limits.EXPRESSION_LENGTH:
            return text
        measure(tree, {})
        return write_formula(self._shortened(tree), {}, gap=" ")

    def _shortened(self, node: Node) -> Node:
        def length(part: Node) -> int:
            return len(write_formula(self._sized(part), {}, gap=" "))

        if not node.operands or length(node) <= limits.EXPRESSION_LENGTH:
            return node
        parts = [self._shortened(part) for part in node.operands]
        for index in sorted(range(len(parts)), key=lambda index: -length(parts[index])):
            if length(Node(node.kind, tuple(parts))) > limits.EXPRESSION_LENGTH:
                taken = {*self.script.places, *self._result.definitions}
                name = next(new for n in count(1) if (new := f"part{n}") not in taken)
                self._result.definitions[name] = write_formula(parts[index], {}, gap=" ")
                parts[index] = Node("name", name=name)
        return Node(node.kind, tuple(parts))


def _is_step(sign: str, node: Node) -> bool:
    return sign == "*" and node.kind == "call" and node.name.lower() == "heav" and len(node.operands) == 1


def _used_early(name: str) -> InputError:
    return InputError(
        "{name} is used before it is defined, so XPPAUT would take a stale value. Define it first.",
        name=name[:40],
    )


def _too_long() -> InputError:
    return InputError("The expression is too long once its definitions are written out.")
