"""Getting the solvers ready before anything with a time limit calls them."""

import logging
import sys
import threading
import time

from app.serving.context import runtime
from engine.catalog import CATALOG, built_in
from engine.errors import InputError
from engine.jit import compiled_elsewhere
from engine.model.compiled import compiled
from engine.precompile.building import BuildError, compile_missing
from engine.precompile.inventory import missing_kernels
from engine.precompile.warm_up import SLIDERS

log = logging.getLogger(__name__)

_STEP = 0.1  # of the progress, between lines


class Compilation:
    """Says on standard error how it is going."""

    def __init__(self) -> None:
        self.needed = bool(missing_kernels())
        self.done = self._said = 0.0

    def run(self, *, only_first: bool = False) -> None:
        if not self.needed:
            return
        started = time.monotonic()
        _say("Compiling the solvers. This happens only once and takes a minute or two.")
        try:
            compile_missing(self._report, only_first=only_first)
        except BuildError as error:
            raise InputError(
                "The solvers could not be compiled ({cause}). It takes about 1.5 GB of free memory.",
                cause=str(error),
            ) from error
        self.needed = bool(missing_kernels())
        rest = " The rest follows while the dashboard is open." if only_first and self.needed else ""
        _say(f"Compiled in {time.monotonic() - started:.0f} s.{rest}")

    def _report(self, done: float) -> None:
        self.done = done
        if self._said + _STEP <= done < 1:
            self._said = done
            _say(f"  {done:.0%}")


class _Remainder:
    """What is compiled behind the open dashboard. Whatever needs it waits, using none of its time."""

    done = 0.0  # the share of all kernels

    @property
    def is_awaited(self) -> bool:
        return compiled_elsewhere.is_set()

    def start(self, done: float) -> None:
        """In every web worker: one of them compiles, and the others follow its progress."""
        self.done = done
        compiled_elsewhere.set()
        threading.Thread(target=self._compile, daemon=True).start()

    def _compile(self) -> None:
        try:
            compile_missing(lambda done: setattr(self, "done", done))
            log.info("All solvers are compiled")
        except BuildError as error:
            log.error("Some solvers could not be compiled (%s), so jobs will compile their own", error)
        finally:
            compiled_elsewhere.clear()
        runtime().start()


remainder = _Remainder()


def load_solvers() -> None:
    """Before the web workers are forked, so that they share the code and their first answers are quick."""
    for name in CATALOG:
        compiled(built_in(name))
    for calculate in SLIDERS:
        calculate()


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
