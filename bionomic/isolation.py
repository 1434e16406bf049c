"""Finding Bionomic's `engine` where the user has a module of that name too.

Python looks in a notebook's or a script's own folder first. If it would find another `engine` there, the name
is borrowed for the length of each call, and then given back.
"""

import importlib.util
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

_ENGINE = Path(__file__).resolve().parents[1] / "engine" / "__init__.py"
_lock = threading.RLock()
_ours: dict[str, ModuleType] = {}  # while the name is the user's


def _is_ours(file: str | None) -> bool:
    return file is not None and Path(file).resolve() == _ENGINE


def _name_is_ours() -> bool:
    if "engine" in sys.modules:
        return _is_ours(getattr(sys.modules["engine"], "__file__", None))
    found = importlib.util.find_spec("engine")
    return found is not None and _is_ours(found.origin)


_SHADOWED = not _name_is_ours()


def _take_modules() -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] == "engine"}


def _import_ours() -> None:
    spec = importlib.util.spec_from_file_location("engine", _ENGINE)
    assert spec and spec.loader
    sys.modules["engine"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["engine"])


@contextmanager
def own_engine() -> Iterator[None]:
    """Within this, `engine` is Bionomic's. It decorates every function of the API."""
    if not _SHADOWED:
        yield
        return
    with _lock:
        if _ours and sys.modules.get("engine") is _ours["engine"]:  # one function of the API calls another
            yield
            return
        theirs = _take_modules()
        try:
            if not _ours:
                _import_ours()
                _ours.update(engine=sys.modules["engine"])
            sys.modules.update(_ours)
            yield
        finally:
            _ours.update(_take_modules())
            sys.modules.update(theirs)
