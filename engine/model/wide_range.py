"""Machine code for numbers beyond the range of floats: each is a mantissa times e to an exponent.

A ratio of two states that are both 1e-5000 then comes out right, whatever formula they stand in.
"""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir

from engine.model.program import DEEP, NO_LOGARITHM

DOUBLE = ir.DoubleType()
Value = Any
Wide = tuple[Value, Value | None]  # an exponent of None is known to be zero

_NOT_INTRINSIC = ("expm1", "log1p")
_LINEAR_AT_ZERO = ("expm1", "log1p", "sin", "tan", "atan", "sinh", "tanh")
_LINEAR_BELOW = 1e-20
_ZERO, _ONE = DOUBLE(0.0), DOUBLE(1.0)


def call_library(builder: ir.IRBuilder, name: str, *operands: Value) -> Value:
    """A function of the C library."""
    module, signature = builder.module, ir.FunctionType(DOUBLE, [DOUBLE] * len(operands))
    if name in _NOT_INTRINSIC:
        return builder.call(module.globals.get(name) or ir.Function(module, signature, name), operands)
    return builder.call(module.declare_intrinsic(f"llvm.{name}", [DOUBLE], signature), operands)


def _sum(
    builder: ir.IRBuilder, first: Value, first_power: Value, second: Value, second_power: Value
) -> Value:
    # The term with the lower exponent is scaled to the other's. A zero must not set the scale.
    leads = builder.or_(
        builder.fcmp_ordered("==", second, _ZERO),
        builder.and_(
            builder.fcmp_unordered("!=", first, _ZERO), builder.fcmp_ordered(">=", first_power, second_power)
        ),
    )
    power = builder.select(leads, first_power, second_power)
    gap = builder.fsub(builder.select(leads, second_power, first_power), power)
    lesser = _float(builder, builder.select(leads, second, first), gap)
    total = builder.fadd(builder.select(leads, first, second), lesser)
    pair = ir.LiteralStructType([DOUBLE, DOUBLE])(ir.Undefined)
    return builder.insert_value(builder.insert_value(pair, total, 0), power, 1)


def _float(builder: ir.IRBuilder, mantissa: Value, power: Value) -> Value:
    # Zero and infinity are themselves at any exponent, and are the only numbers equal to their double.
    fixed = builder.fcmp_ordered("==", mantissa, builder.fadd(mantissa, mantissa))
    return builder.fmul(mantissa, call_library(builder, "exp", builder.select(fixed, _ZERO, power)))


class WideArithmetic:
    """Emits a tape's instructions on wide numbers."""

    def __init__(self, builder: ir.IRBuilder) -> None:
        self.builder = builder

    def _shared(self, body: Callable[..., Value], result: ir.Type, *operands: Value) -> Value:
        """Call `body` as a function of the module, which keeps the code short and quick to compile."""
        module = self.builder.module
        if body.__name__ not in module.globals:
            function = ir.Function(module, ir.FunctionType(result, [DOUBLE] * len(operands)), body.__name__)
            function.linkage = "internal"
            builder = ir.IRBuilder(function.append_basic_block())
            builder.ret(body(builder, *function.args))
        return self.builder.call(module.globals[body.__name__], operands)

    def narrow(self, number: Wide) -> Value:
        """The nearest float."""
        return number[0] if number[1] is None else self._shared(_float, DOUBLE, *number)

    def _choose(self, condition: Value, first: Wide, second: Wide) -> Wide:
        select = self.builder.select
        plain = first[1] is None and second[1] is None
        power = None if plain else select(condition, first[1] or _ZERO, second[1] or _ZERO)
        return select(condition, first[0], second[0]), power

    def _below(self, value: Value, limit: float) -> Value:
        return self.builder.fcmp_ordered("<", value, DOUBLE(limit))

    def _add(self, first: Wide, second: Wide) -> Wide:
        if first[1] is None and second[1] is None:
            return self.builder.fadd(first[0], second[0]), None
        operands = first[0], first[1] or _ZERO, second[0], second[1] or _ZERO
        pair = self._shared(_sum, ir.LiteralStructType([DOUBLE, DOUBLE]), *operands)
        return self.builder.extract_value(pair, 0), self.builder.extract_value(pair, 1)

    def _exp(self, power: Value) -> Wide:
        within = self._below(call_library(self.builder, "fabs", power), NO_LOGARITHM)
        limit = self.builder.select(self._below(power, 0), _ZERO, self.builder.fmul(power, DOUBLE(math.inf)))
        return self._choose(within, (_ONE, power), (limit, None))

    def _log(self, number: Wide) -> Value:
        return self.builder.fadd(call_library(self.builder, "log", number[0]), number[1] or _ZERO)

    def _unpack(self, packed: Value) -> Wide:
        power = self.builder.select(self._below(packed, 0), packed, call_library(self.builder, "log", packed))
        return self._choose(self._below(power, -DEEP), self._exp(power), (packed, None))

    def _pack(self, number: Wide) -> Value:
        builder, power = self.builder, self._log(number)
        packed = builder.select(self._below(power, -DEEP), power, self.narrow(number))
        gone = builder.or_(self._below(number[0], 0), self._below(power, -NO_LOGARITHM))
        return builder.select(gone, _ZERO, packed)

    def apply(self, instruction: str, first: Wide, second: Wide, third: Wide) -> Wide:
        builder, (mantissa, power) = self.builder, first
        match instruction:
            case "add":
                return self._add(first, second)
            case "subtract":
                return self._add(first, (builder.fneg(second[0]), second[1]))
            case "multiply":
                both = builder.fadd(power, second[1]) if power and second[1] else power or second[1]
                return builder.fmul(mantissa, second[0]), both
            case "divide":
                both = builder.fsub(power or _ZERO, second[1]) if second[1] else power
                return builder.fdiv(mantissa, second[0]), both
            case "select":
                return self._choose(builder.fcmp_ordered(">=", mantissa, _ZERO), second, third)
            case "pow":
                # The base's whole size goes into the exponent, since a power of the mantissa could underflow.
                exponent = self.narrow(second)
                positive = builder.fcmp_ordered(">", mantissa, _ZERO)
                other = (
                    call_library(builder, "pow", mantissa, exponent),
                    power and builder.fmul(power, exponent),
                )
                return self._choose(positive, self._exp(builder.fmul(self._log(first), exponent)), other)
            case "exp":
                return self._exp(self.narrow(first))
            case "log":
                return self._log(first), None
            case "unpack":
                return self._unpack(mantissa)
            case "pack":
                return self._pack(first), None
        value = self.narrow(first)
        result = call_library(builder, instruction, value), None
        if instruction not in _LINEAR_AT_ZERO:
            return result
        return self._choose(self._below(call_library(builder, "fabs", value), _LINEAR_BELOW), first, result)
