"""A call of an engine function, and the key that identifies its result."""

import hashlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import engine
from engine.budget import Budget
from engine.runtime import codec

_signature = cache(inspect.signature)


@cache
def engine_version() -> str:
    """Changes with any edit to the engine's source, and with the libraries that it computes with."""
    root = Path(engine.__file__).parent
    digest = hashlib.sha256()
    for library in ("numpy", "scipy", "numba", "sympy"):
        digest.update(metadata.version(library).encode())
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        digest.update(name.encode() + (root / name).read_bytes())
    return f"{engine.__version__}-{digest.hexdigest()[:12]}"


@dataclass(frozen=True)
class Call:
    function: Callable[..., Any]
    arguments: Mapping[str, Any]

    @classmethod
    def bind(cls, function: Callable[..., Any], args: tuple[Any, ...], kwargs: Mapping[str, Any]) -> "Call":
        """Name every argument and fill in defaults, so that each way of writing a call has the same key."""
        bound = _signature(function).bind_partial(*args, **kwargs)
        bound.apply_defaults()
        return cls(function, {name: value for name, value in bound.arguments.items() if name != "budget"})

    @property
    def name(self) -> str:
        return f"{self.function.__module__}.{self.function.__qualname__}"

    def key(self) -> str:
        if "<" in self.name or inspect.ismethod(self.function):
            raise TypeError(f"{self.name} is not a module-level function, so its name does not identify it")
        return hashlib.sha256(codec.fingerprint((engine_version(), self.name, self.arguments))).hexdigest()[
            :40
        ]

    def run(self, budget: Budget) -> Any:
        if "budget" in _signature(self.function).parameters:
            return self.function(**self.arguments, budget=budget)
        return self.function(**self.arguments)


def is_unfinished(result: object) -> bool:
    """Whether another run may give more. One that is partial for any other reason would come out the same."""
    reasons = set(getattr(result, "partial_reasons", ()))
    lasting = reasons and reasons.isdisjoint(("out-of-time", "cancelled", "preview"))
    return bool(getattr(result, "partial", False)) and not lasting
