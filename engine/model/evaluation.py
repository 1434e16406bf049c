"""Values and derivatives of a model's expressions in NumPy, without compiling anything."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.model.expressions import OPERATIONS, comparisons, parse, value_of
from engine.model.schema import Model

_ROUNDING = 1e-12
_COMPLEX_STEP = 1e-40
_ANALYTIC = {**OPERATIONS, "abs": lambda value: np.where(np.real(value) < 0, -value, value)}


def _evaluator(
    model: Model, values: Mapping[str, Any], operations: Mapping[str, Callable[..., Any]] = OPERATIONS
) -> Callable[[str], Any]:
    """From an expression to its value. Each definition is worked out once, when it is first needed."""
    definitions = dict(model.definitions)
    known = {"pi": math.pi, **{parameter.name: parameter.value for parameter in model.parameters}}
    known = {name: value for name, value in known.items() if name not in definitions} | dict(values)

    def named(name: str) -> Any:
        if name not in known:
            known[name] = value(definitions[name]) if name in definitions else seasonal(name)
        return np.asarray(known[name], dtype=float) if operations is OPERATIONS else known[name]

    def seasonal(name: str) -> Any:
        if not model.period or name not in model.calendar.names:
            raise KeyError(name)
        if name == model.calendar.clock:
            raise InputError("This analysis needs equations that do not change with the seasons.")
        return 1.0 * (named(model.calendar.clock) / value(model.period) % 1 < value(model.calendar.share))

    def value(text: str) -> Any:
        return value_of(parse(text), named, operations)

    return value


def evaluate(model: Model, text: str, values: Mapping[str, Any]) -> Floats:
    """An expression at `values` (numbers or arrays by name). Parameters not given take their defaults."""
    with np.errstate(all="ignore"):
        return np.asarray(_evaluator(model, values)(text), dtype=float)


def evaluate_in(
    operations: Mapping[str, Callable[..., Any]],
    model: Model,
    texts: Sequence[str],
    values: Mapping[str, Any],
) -> list[Any]:
    """Expressions in another arithmetic. The `operations` are called in the same order every time."""
    return list(map(_evaluator(model, values, operations), texts))


def slopes(model: Model, texts: Sequence[str], values: Mapping[str, Any], names: Sequence[str]) -> Floats:
    """Derivatives of `texts` by `names`, shaped (..., texts, names), exact to rounding.

    `values` holds every state and each of `names`, as numbers or as arrays of one shape. The method is the
    complex step (Squire and Trapp 1998).
    """
    point, shapes = dict(values), set()
    for name, each in values.items():
        if not isinstance(each, float):
            shapes.add(np.shape(each))
            point[name] = np.asarray(each, dtype=float)[..., None]
    for name, direction in zip(names, 1j * _COMPLEX_STEP * np.eye(len(names)), strict=True):
        point[name] = point[name] + direction
    shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    value, table = _evaluator(model, point, _ANALYTIC), np.empty((*shape, len(texts), len(names)))
    with np.errstate(all="ignore"):
        for row, text in enumerate(texts):
            table[..., row, :] = np.imag(value(text))
        return table / _COMPLEX_STEP


def holds(model: Model, condition: str, values: Mapping[str, Any]) -> Bools:
    """Whether a condition is met. Sides that differ only by rounding count as equal."""
    met = np.asarray(True)
    for left_text, sign, right_text in comparisons(condition):
        left, right = evaluate(model, left_text, values), evaluate(model, right_text, values)
        equal = np.isclose(left, right, rtol=_ROUNDING, atol=0)
        ordered = (left < right) if "<" in sign else (left > right) if ">" in sign else equal
        met = met & ((ordered | equal) if "=" in sign else (ordered & ~equal))
    return met


def fishery_series(
    model: Model, parameters: Mapping[str, float], states: Floats, times: Floats | float = 0.0
) -> dict[str, Floats]:
    """Those of stock, effort, catch and profit that the model declares, at states of shape (..., n).

    Only a seasonal model needs their `times`.
    """
    roles = model.fishery
    if roles is None:
        return {}
    values: dict[str, Any] = {
        **parameters,
        **dict(zip(model.state_names, np.moveaxis(states, -1, 0), strict=True)),
    }
    if model.period:
        values[model.calendar.clock] = times
    texts = {"stock": roles.stock, "effort": roles.effort, "catch": roles.catch, "profit": roles.profit_text}
    return {
        role: np.broadcast_to(evaluate(model, text, values), states.shape[:-1])
        for role, text in texts.items()
        if text
    }


def stock_capacity(model: Model, parameters: Mapping[str, Any]) -> Floats:
    """The unfished stock as the model declares it, or the top of the stock's range. NaN without roles."""
    if model.fishery is None:
        return np.asarray(math.nan)
    stock = model.states[model.state_names.index(model.fishery.stock)]
    return evaluate(model, model.fishery.capacity or stock.scale or repr(stock.range[1]), parameters)
