"""Numba compilation for the solvers, and calls from them into a model's machine code."""

import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.types import unliteral
from numba.extending import intrinsic

from engine.linking import LinkingCompiler, MissingCalleeError, offered
from engine.stamps import stamp

Function = TypeVar("Function", bound=Callable[..., Any])

compiled_elsewhere = threading.Event()
"""While it is set, a call to a kernel that is not on disk yet raises NotCompiledYetError."""


class NotCompiledYetError(Exception):
    pass


class _StampedCache(FunctionCache):
    """Keeps a kernel's code under its stamp, in place of its line number and its file's date."""

    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher.py_func)
        function = dispatcher.py_func
        self._dispatcher, self._stem = dispatcher, f"{function.__module__}.{function.__name__}"
        del self._cache_file

    @cached_property
    def _cache_file(self) -> Any:
        return IndexDataCacheFile(self.cache_path, f"{self._stem}-{stamp(self._dispatcher)}", sys.version)

    def load_overload(self, signature: Any, context: Any) -> Any:
        stored = None
        with suppress(MissingCalleeError):
            stored = super().load_overload(signature, context)
        if stored is None and compiled_elsewhere.is_set():
            raise NotCompiledYetError(self._stem)
        return stored

    def save_overload(self, signature: Any, data: Any) -> None:
        for path in Path(self.cache_path).glob(f"{self._stem}-*.nb[ic]"):
            if stamp(self._dispatcher) not in path.name:
                path.unlink(missing_ok=True)
        super().save_overload(signature, data)


def _compile(function: Function, **options: Any) -> Function:
    # An option that is left out would be inherited from whichever caller came first.
    options = {"_nrt": True, "forceinline": False, "no_cfunc_wrapper": True} | options
    jit = numba.njit(nogil=True, error_model="numpy", pipeline_class=LinkingCompiler, **options)
    dispatcher: Any = jit(function)
    template, add_overload = dispatcher.get_call_template, dispatcher.add_overload
    dispatcher.add_overload = lambda result: add_overload(offered(result))
    # Numba would compile a kernel again for each constant that another kernel passes to it.
    dispatcher.get_call_template = lambda args, keywords: template(tuple(map(unliteral, args)), keywords)
    dispatcher._cache = _StampedCache(dispatcher)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile on first use and keep the result on disk. Runs without the GIL; 1/0 gives inf."""
    return _compile(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that allocates no array, and so can skip reference counting in hot loops."""
    return _compile(function, _nrt=False)


def subroutine(function: Function) -> Function:
    """An inner kernel that only other kernels can call. Having no Python entry, it compiles much sooner."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """A subroutine of the hottest loops. A call would spend longer copying its tuples than working."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


@intrinsic
def _call(context: Any, address: Any, state: Any, parameters: Any, out: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = [
            context.make_array(kind)(context, builder, array).data
            for kind, array in zip(signature.args[1:], arguments[1:], strict=True)
        ]
        prototype = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
        builder.call(builder.inttoptr(arguments[0], prototype.as_pointer()), pointers)
        return context.get_dummy_value()

    if all(array.layout == "C" and array.dtype == numba.float64 for array in (state, parameters, out)):
        return numba.void(address, state, parameters, out), generate
    return None


call: Any = _call
"""Inside a kernel, `call(address, state, parameters, out)` runs one of a model's compiled functions."""
