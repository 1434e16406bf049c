"""Every kernel of the engine, and whether its machine code is on disk."""

from collections.abc import Iterable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from numba.core.dispatcher import Dispatcher

import engine


@cache
def kernels() -> dict[str, Any]:
    """By their full names."""
    root, found = Path(engine.__file__).parent, {}
    for path in sorted(root.rglob("*.py")):
        if "\nfrom engine.jit import " in path.read_text("utf-8"):
            module = import_module(".".join(path.relative_to(root.parent).with_suffix("").parts))
            for value in vars(module).values():
                if isinstance(value, Dispatcher):
                    found[f"{value.py_func.__module__}.{value.py_func.__name__}"] = value
    return found


def folder_of(kernel: Any) -> Path:
    return Path(kernel._cache.cache_path)


def missing_kernels(among: Iterable[str] | None = None) -> list[str]:
    """Those that have not been compiled from today's source for this kind of processor."""
    return [name for name in (kernels() if among is None else among) if not _is_stored(kernels()[name])]


def _is_stored(kernel: Any) -> bool:
    processor = kernel.targetctx.codegen().magic_tuple()
    return any(key[1] == processor for key in kernel._cache._cache_file._load_index())
