"""The period of an .ode file's forcing, as an expression in its parameters."""

import math
from collections.abc import Iterator
from dataclasses import replace

from engine.errors import InputError
from engine.model import limits
from engine.model.evaluation import evaluate
from engine.model.expressions import Node, combine, names_in, parse
from engine.model.ode import functions
from engine.model.printing import write_expression
from engine.model.rewriting import depends_on
from engine.model.schema import Model
from engine.model.seasons import repeats_whatever
from engine.numerals import write_number

_WAVES = ("sin", "cos", "tan")
_MULTIPLES = (0.5, *range(1, 13))  # of the slowest wave's period: its square repeats sooner, a mixture later


class _Waves:
    def __init__(self, model: Model) -> None:
        self.model, self.clock = model, model.calendar.clock
        self.definitions = {name: parse(text) for name, text in model.definitions}

    def _uses(self, node: Node) -> set[str]:
        return depends_on(self.model, write_expression(node)) - {"pi"}

    def written_out(self, node: Node) -> Node:
        if node.kind == "name" and node.name in self.definitions:
            return self.written_out(self.definitions[node.name])
        if node.kind == "name" and node.name == "pi":
            return functions.PI
        return combine(node.kind, tuple(map(self.written_out, node.operands))) if node.operands else node

    def _slope(self, node: Node) -> Node | None:
        """Of the part that rises steadily with the time, in an expression that is written out."""
        if node.kind == "name":
            return functions.number(1) if node.name == self.clock else None
        slopes = [self._slope(part) for part in node.operands]
        if node.kind in ("+", "-") and slopes[0] and slopes[1]:
            return combine(node.kind, (slopes[0], slopes[1]))
        if node.kind in ("negate", "+", "-"):
            if slopes[-1] and node.kind != "+":
                slopes[-1] = combine("negate", (slopes[-1],))
            return next(filter(None, slopes), None)
        if node.kind in ("*", "/") and slopes[0] and not slopes[1]:
            return combine(node.kind, (slopes[0], node.operands[1]))
        if node.kind != "*" or not slopes[1]:
            return None
        return node.operands[0] if slopes[1].value == 1 else combine("*", (node.operands[0], slopes[1]))

    def frequencies(self) -> list[Node]:
        """Those that the parameters set, the slowest first."""
        found: dict[str, tuple[float, Node]] = {}
        for state in self.model.states:
            for node in self.written_out(parse(state.equation)).walk():
                slope = self._slope(node.operands[0]) if node.kind in _WAVES else None
                if slope and self._uses(slope) <= {*self.model.parameter_names}:
                    text = write_expression(slope)
                    found[text] = abs(float(evaluate(self.model, text, {}))), slope
        return [
            slope for pace, slope in sorted(found.values(), key=lambda pair: pair[0]) if 0 < pace < math.inf
        ]


def _period_text(model: Model, frequency: Node, multiple: float) -> str:
    """`multiple` turns at that frequency, with the numbers gathered: 2*pi/T gives T, and omega 2*pi/omega."""
    parts = list(functions.factors(frequency))
    size = math.tau * multiple
    for sign, part in parts:
        size *= 1.0 if part.value is None else abs(part.value) ** (-1 if sign == "*" else 1)
    named = [("/" if sign == "*" else "*", part) for sign, part in parts if part.value is None]
    for unit, factor in ((1.0, []), (math.pi, [("*", functions.PI)])):
        if math.isclose(short := float(f"{size / unit:.6g}"), size / unit, rel_tol=1e-14):
            size, named = short, factor + named
            break
    named.sort(key=lambda pair: pair[0])
    text = write_expression(
        functions.multiply(named if size == 1 else [("*", functions.number(size)), *named])
    )
    return text if evaluate(model, text, {}) > 0 else f"abs({text})"


def _candidates(model: Model, declared: Node | None, section: float | None) -> Iterator[tuple[str, set[str]]]:
    """Each with the parameters that set a wave's pace."""
    waves = _Waves(model)
    frequencies = waves.frequencies()
    paces = set().union(*map(names_in, frequencies))
    if declared:
        yield write_expression(waves.written_out(declared)), {*model.parameter_names}
    for multiple in _MULTIPLES if frequencies else ():
        yield _period_text(model, frequencies[0], multiple), paces
    if section:
        yield write_number(section), {*model.parameter_names}


def with_period(model: Model, declared: Node | None, section: float | None) -> Model | None:
    """With the period that the file `declared`, or else that of its waves, or else its Poincaré `section`'s.

    None unless the equations repeat with one of them. `model` comes with any period, and is checked.
    """
    try:
        for text, fixed in _candidates(model, declared, section):
            seasonal = replace(model, period=text)
            legible = len(text) <= limits.EXPRESSION_LENGTH and names_in(parse(text)) - {"pi"} <= {
                *model.parameter_names
            }
            if legible and repeats_whatever(seasonal, [n for n in model.parameter_names if n not in fixed]):
                return seasonal
    except InputError:
        pass  # a frequency that divides by zero, or is too long to write
    return None
