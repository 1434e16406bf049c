"""Lets a kernel call another's machine code where it lies.

Numba copies each callee into each caller, and optimises it again there. In a chain of solvers that triples
the time to compile, for callees that are too long to be inlined anyway.
"""

from dataclasses import dataclass
from importlib import import_module
from itertools import islice
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from engine.stamps import stamp

_MOST_INLINED = 400  # instructions


class MissingCalleeError(Exception):
    """Stored code calls a function that is not there, so it must not be loaded."""


@dataclass(frozen=True)
class _Callee:
    """Stored with its caller, which Numba loads only after calling this."""

    module: str
    name: str
    types: tuple[Any, ...]
    symbol: str

    def __call__(self) -> None:
        kernel = getattr(import_module(self.module), self.name)
        kernel.compile(self.types)
        if kernel.overloads[self.types].fndesc.mangled_name != self.symbol:
            raise MissingCalleeError(self.symbol)


def offered(result: Any) -> Any:
    """A compiled kernel, new or stored, whose library now says how its callers can find it."""
    described, library = result.fndesc, result.library
    library._reload_init.update(result.reload_init)
    if not described.inline:
        library.callee = _Callee(
            described.modname, described.qualname, tuple(result.signature.args), described.mangled_name
        )
    return result


class _Library(JITCodeLibrary):
    def add_linking_library(self, library: Any) -> None:
        if (callee := getattr(library, "callee", None)) and _is_long(library, callee.symbol):
            self._reload_init.add(callee)
        else:
            super().add_linking_library(library)


def _is_long(library: Any, symbol: str) -> bool:
    blocks = library._get_module_for_linking().get_function(symbol).blocks
    return any(islice((True for block in blocks for _ in block.instructions), _MOST_INLINED, None))


class LinkingCompiler(Compiler):
    def _compile_bytecode(self) -> Any:
        state = self.state
        function = state.func_id.func
        # Numba's own number counts this process's compilations, and the symbol must hold in any process.
        state.func_id.unique_id = stamp(getattr(import_module(function.__module__), function.__name__))
        state.library = _Library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super()._compile_bytecode()
