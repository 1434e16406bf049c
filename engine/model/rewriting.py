"""Making one model from another, by adding to it and rewriting its expressions."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from engine.errors import InputError
from engine.model.expressions import Node, names_in, parse
from engine.model.printing import write_expression
from engine.model.schema import Model, Parameter, State

_ZERO = Node("number", value=0.0)


def _without_zeros(kind: str, operands: tuple[Node, ...]) -> Node:
    """Drop what a zero wipes out. Left in, 0^a would have no derivative."""
    zero = [operand.value == 0 for operand in operands]
    if (kind == "*" and any(zero)) or (kind in ("/", "^", "negate", "sqrt") and zero[0]):
        return _ZERO
    if kind in ("+", "-") and zero[1]:
        return operands[0]
    return Node(kind, operands)


def depends_on(model: Model, text: str) -> set[str]:
    """The states and parameters in an expression, with its definitions written out."""
    names = names_in(parse(text))
    for name, definition in reversed(model.definitions):
        if name in names:
            names = (names - {name}) | names_in(parse(definition))
    return names


class ModelBuilder:
    """A model being changed. What is added to it gets a name that the model does not use."""

    def __init__(self, model: Model) -> None:
        self.base = model
        self.states = {state.name: state for state in model.states}
        self.parameters = {parameter.name: parameter for parameter in model.parameters}
        self.definitions = dict(model.definitions)

    def _fresh(self, name: str) -> str:
        taken = {*self.states, *self.parameters, *self.definitions}
        taken.update(self.base.calendar.names if self.base.period else ())
        return next(new for new in (name, *(f"{name}_{i}" for i in range(2, 999))) if new not in taken)

    def define(self, name: str, text: str) -> str:
        parse(text)  # so that a division by zero is refused here, and leaves no trace
        name = self._fresh(name)
        self.definitions[name] = text
        return name

    def add_parameter(self, parameter: Parameter) -> str:
        name = self._fresh(parameter.name)
        self.parameters[name] = dataclasses.replace(parameter, name=name)
        return name

    def add_state(self, state: State) -> str:
        name = self._fresh(state.name)
        self.states[name] = dataclasses.replace(state, name=name)
        return name

    def set_equation(self, name: str, equation: str) -> None:
        self.states[name] = dataclasses.replace(self.states[name], equation=equation)

    def rewrite(self, text: str, changes: Mapping[str, str]) -> str:
        """A name for the expression with other names, or "0", in place of some of its own."""
        known = {name: parse(new) for name, new in changes.items()}

        def change(node: Node) -> Node:
            if node.value is not None:
                return node
            if node.kind != "name":
                return _without_zeros(node.kind, tuple(map(change, node.operands)))
            if node.name not in known and node.name in self.definitions:
                old = parse(self.definitions[node.name])
                new = change(old)
                known[node.name] = node if write_expression(new) == write_expression(old) else named(new)
            return known.get(node.name, node)

        def named(node: Node) -> Node:
            return parse(self.define("part", write_expression(node))) if node.operands else node

        return write_expression(named(change(parse(text))))

    def model(self, **changes: Any) -> Model:
        return dataclasses.replace(
            self.base,
            states=tuple(self.states.values()),
            parameters=tuple(self.parameters.values()),
            definitions=tuple(self.definitions.items()),
            **changes,
        )


def vanishes_with(model: Model, text: str, name: str) -> bool:
    """Whether the form of an expression shows that it is zero where `name` is."""
    try:
        return parse(ModelBuilder(model).rewrite(text, {name: "0"})).value == 0
    except InputError:
        return False
