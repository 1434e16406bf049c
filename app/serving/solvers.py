"""Getting the solvers ready before anything with a time limit calls them."""

import sys
import time

from engine.catalog import CATALOG, built_in
from engine.errors import InputError
from engine.model.compiled import compiled
from engine.precompile.building import BuildError, compile_missing
from engine.precompile.inventory import missing_kernels
from engine.precompile.warm_up import SLIDERS

_STEP = 0.1  # of the progress, between lines


class Compilation:
    """Says on standard error how it is going."""

    def __init__(self) -> None:
        self.needed = bool(missing_kernels())
        self.done = self._said = 0.0

    def run(self) -> None:
        if not self.needed:
            return
        started = time.monotonic()
        _say("Compiling the solvers. This happens only once and takes a minute or two.")
        try:
            compile_missing(self._report)
        except BuildError as error:
            raise InputError(
                "The solvers could not be compiled ({cause}). It takes about 1.5 GB of free memory.",
                cause=str(error),
            ) from error
        _say(f"Compiled in {time.monotonic() - started:.0f} s.")

    def _report(self, done: float) -> None:
        self.done = done
        if self._said + _STEP <= done < 1:
            self._said = done
            _say(f"  {done:.0%}")


def load_solvers() -> None:
    """Before the web workers are forked, so that they share the code and their first answers are quick."""
    for name in CATALOG:
        compiled(built_in(name))
    for calculate in SLIDERS:
        calculate()


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
