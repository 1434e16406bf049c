"""Tapes to machine code, through Numba's LLVM layer.

A Numba `cfunc` can never be unloaded, so a stream of users' models would grow a server without bound.
Code made here is freed with its MachineCode, and no source text is generated on the way.
"""

import ctypes
import math
from collections.abc import Sequence
from typing import NamedTuple

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numba.core.compiler_lock import global_compiler_lock

from engine.arrays import Floats
from engine.model.program import DEEP, INSTRUCTIONS, NO_LOGARITHM, Tape
from engine.model.wide_range import DOUBLE, Value, Wide, WideArithmetic, call_library

_ARITHMETIC = {"add": "fadd", "subtract": "fsub", "multiply": "fmul", "divide": "fdiv"}
_INPUTS = ("constant", "state", "parameter")
_PROTOTYPE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)


def _begin(module: ir.Module, name: str) -> ir.IRBuilder:
    function = ir.Function(module, ir.FunctionType(ir.VoidType(), [DOUBLE.as_pointer()] * 3), name)
    return ir.IRBuilder(function.append_basic_block())


def _element(builder: ir.IRBuilder, argument: int, index: int) -> Value:
    return builder.gep(builder.function.args[argument], [ir.IntType(64)(index)])


def _input(builder: ir.IRBuilder, tape: Tape, instruction: str, index: int) -> Value:
    if instruction == "constant":
        return DOUBLE(float(tape.constants[index]))
    return builder.load(_element(builder, 0 if instruction == "state" else 1, index))


def _finish(builder: ir.IRBuilder, outputs: Sequence[Value]) -> None:
    for index, value in enumerate(outputs):
        builder.store(value, _element(builder, 2, index))
    builder.ret_void()


def _apply(builder: ir.IRBuilder, instruction: str, first: Value, second: Value, third: Value) -> Value:
    if instruction in _ARITHMETIC:
        return getattr(builder, _ARITHMETIC[instruction])(first, second)
    if instruction == "select":
        return builder.select(builder.fcmp_ordered(">=", first, DOUBLE(0)), second, third)
    if instruction == "pack":
        return builder.select(builder.fcmp_ordered("<", first, DOUBLE(0)), DOUBLE(0), first)
    if instruction == "unpack":
        return first
    return call_library(builder, instruction, *((first, second) if instruction == "pow" else (first,)))


def _nears_limits(builder: ir.IRBuilder, instruction: str, operand: Value, result: Value) -> Value | None:
    """Whether this step calls for wide numbers. None for an instruction that never does."""
    compare = builder.fcmp_ordered
    if instruction == "exp":
        size = call_library(builder, "fabs", operand)
        return builder.and_(compare(">", size, DOUBLE(DEEP)), compare("<", size, DOUBLE(NO_LOGARITHM)))
    if instruction not in ("pow", "pack", "unpack"):
        return None
    size = call_library(builder, "fabs", result) if instruction == "pow" else result
    nonzero = compare("!=" if instruction == "unpack" else ">", operand, DOUBLE(0))
    return builder.and_(compare("<", size, DOUBLE(math.exp(-DEEP))), nonzero)


def _emit_wide(module: ir.Module, name: str, tape: Tape) -> ir.Function:
    builder = _begin(module, name)
    arithmetic = WideArithmetic(builder)
    rows: list[Wide] = []
    for code, *operands in tape.steps.tolist():
        if INSTRUCTIONS[code] in _INPUTS:
            rows.append((_input(builder, tape, INSTRUCTIONS[code], operands[0]), None))
        else:
            rows.append(arithmetic.apply(INSTRUCTIONS[code], *(rows[row] for row in operands)))
    floats = {row: arithmetic.narrow(rows[row]) for row in set(tape.outputs.tolist())}
    _finish(builder, [floats[row] for row in tape.outputs.tolist()])
    for attribute in ("noinline", "optnone"):  # which halves the time to compile it
        builder.function.attributes.add(attribute)
    return builder.function


def _emit(module: ir.Module, name: str, tape: Tape) -> None:
    builder = _begin(module, name)
    rows: list[Value] = []
    at_risk = ir.IntType(1)(0)
    for code, *operands in tape.steps.tolist():
        instruction = INSTRUCTIONS[code]
        if instruction in _INPUTS:
            rows.append(_input(builder, tape, instruction, operands[0]))
            continue
        rows.append(_apply(builder, instruction, *(rows[row] for row in operands)))
        if tape.wide and (risk := _nears_limits(builder, instruction, rows[operands[0]], rows[-1])):
            at_risk = builder.or_(at_risk, risk)
    if tape.wide:
        with builder.if_then(at_risk, likely=False):
            builder.call(_emit_wide(module, f"{name}_wide", tape), builder.function.args)
            builder.ret_void()
    _finish(builder, [rows[row] for row in tape.outputs.tolist()])


class Relay(NamedTuple):
    """A function that hands its work to a kernel of whole numbers: the `first` ones, then its addresses."""

    kernel: int  # the address of Numba's code for it
    first: tuple[int, ...]
    size: int  # of the output


def _emit_relay(module: ir.Module, name: str, relay: Relay) -> None:
    builder, whole = _begin(module, name), ir.IntType(64)
    # Numba's calling convention begins with a place for the result and one for an exception.
    arguments = [builder.alloca(whole), builder.alloca(whole), *map(whole, relay.first)]
    arguments += [builder.ptrtoint(each, whole) for each in builder.function.args]
    prototype = ir.FunctionType(ir.IntType(32), [each.type for each in arguments])
    builder.call(builder.inttoptr(whole(relay.kernel), prototype.as_pointer()), arguments)
    builder.ret_void()


class MachineCode:
    """Functions `void f(double *states, double *parameters, double *out)`, valid while this object lives."""

    def __init__(self, tapes: Sequence[Tape | Relay]) -> None:
        module = ir.Module()
        for index, tape in enumerate(tapes):
            if isinstance(tape, Relay):
                _emit_relay(module, f"f{index}", tape)
            else:
                _emit(module, f"f{index}", tape)
        with global_compiler_lock:
            llvm.initialize_native_target()
            llvm.initialize_native_asmprinter()
            machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
                opt=1, jit=True
            )
            self._context = llvm.create_context()
            self._engine = llvm.create_mcjit_compiler(
                llvm.parse_assembly(str(module), self._context), machine
            )
            self._engine.finalize_object()
            self.addresses = tuple(self._engine.get_function_address(f"f{i}") for i in range(len(tapes)))
        self._functions = [_PROTOTYPE(address) for address in self.addresses]
        self._sizes = [tape.size if isinstance(tape, Relay) else len(tape.outputs) for tape in tapes]

    def evaluate(self, index: int, states: Floats, parameters: Floats) -> Floats:
        """Run one of the functions from Python."""
        states, parameters = np.ascontiguousarray(states, float), np.ascontiguousarray(parameters, float)
        out = np.empty(self._sizes[index])
        self._functions[index](states.ctypes.data, parameters.ctypes.data, out.ctypes.data)
        return out

    def __del__(self) -> None:
        # The engine owns a module that lives in the context, so the order matters.
        if hasattr(self, "_engine"):
            self._engine.close()
            self._context.close()
