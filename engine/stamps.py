"""A digest of everything that goes into a kernel's machine code, so that stored code is never stale.

Numba freezes the constants, tables and other kernels that a function reads, from whichever module they come,
but watches only the function's own file.
"""

import hashlib
import inspect
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba.core.dispatcher import Dispatcher


@cache
def stamp(kernel: Any) -> str:
    """Ask only once the kernel's module has loaded. Comments and line numbers make no difference."""
    function = kernel.py_func
    names = sorted(_names(function.__code__))
    parts = [
        *(_file_digest(Path(__file__).with_name(name)) for name in ("jit.py", "linking.py")),
        f"{function.__module__}.{function.__qualname__} {sorted(kernel.targetoptions.items())}",
        *_instructions(function.__code__, function.__doc__),
        *_contents((function.__defaults__, *function.__annotations__.values()), names),
    ]
    for name in names:
        if name in function.__globals__ and function.__globals__[name] is not kernel:
            parts += [name, *_contents(function.__globals__[name], names)]
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


@cache
def _file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _names(code: CodeType) -> set[str]:
    """The globals and attributes that it mentions."""
    return set(code.co_names).union(*(_names(c) for c in code.co_consts if isinstance(c, CodeType)))


def _instructions(code: CodeType, docstring: str | None = None) -> Iterator[str]:
    yield f"{code.co_code.hex()} {code.co_names} {code.co_varnames[: code.co_argcount]}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
        else:
            yield "docstring" if docstring and constant == docstring else repr(constant)


def _contents(value: Any, names: list[str]) -> Iterator[str]:
    """What a kernel that mentions `names` can learn from a value."""
    if isinstance(value, Dispatcher):
        yield stamp(value)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    elif isinstance(value, tuple):
        yield f"{len(value)} {getattr(value, '_fields', '')}"
        for item in value:
            yield from _contents(item, names)
    elif isinstance(value, ModuleType):
        yield value.__name__
        for name in names:
            if name in vars(value) and not isinstance(vars(value)[name], ModuleType):
                yield from _contents(vars(value)[name], names)
    elif inspect.isclass(value) and hasattr(value, "_fields"):
        # Machine code finds the fields of a named tuple by their place.
        yield f"{value.__module__}.{value.__qualname__} {value._fields}"
        yield from _contents(tuple(inspect.get_annotations(value).values()), names)
    elif value is None or isinstance(value, int | float | complex | str | np.generic):
        yield repr(value)
    else:  # a type, or a function that Numba implements
        yield getattr(value, "__name__", type(value).__name__)
