"""Compiles the missing kernels in other processes, which give back their memory as they end."""

import gc
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from filelock import FileLock, Timeout

from engine.precompile.inventory import folder_of, kernels, missing_kernels
from engine.precompile.warm_up import TEAMS

_PROGRAM = "from engine.precompile.building import main; main()"
_LOOK_SECONDS = 1


class BuildError(Exception):
    """A compiling process ended badly. What it had to say is on standard error."""


def compile_missing(report: Callable[[float], None]) -> None:
    """`report` is told the share that is done. Of several programs that call this at once, one compiles."""
    turn = FileLock(folder_of(next(iter(kernels().values()))) / "compiling.lock")
    while missing := missing_kernels():
        try:
            with turn.acquire(_LOOK_SECONDS):
                return _run_teams(report) if missing_kernels() else None
        except Timeout:
            report(1 - len(missing) / len(kernels()))
    return None


def _run_teams(report: Callable[[float], None]) -> None:
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    with ExitStack() as stack:
        processes = []
        for team in range(len(TEAMS)):
            processes.append(subprocess.Popen([sys.executable, "-P", "-c", _PROGRAM, str(team)], env=env))
            stack.enter_context(processes[-1])
            stack.callback(processes[-1].kill)
        while None in (endings := [process.poll() for process in processes]) and not any(endings):
            report(1 - len(missing_kernels()) / len(kernels()))
            time.sleep(_LOOK_SECONDS)
    if any(endings):
        raise BuildError(f"status {next(filter(None, endings))}")


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    for name, kernel in kernels().items():
        kernel.compile = _taking_turns(kernel.compile, FileLock(folder_of(kernel) / f"{name}.lock"))
    gc.set_threshold(200_000, 50, 100)  # the compiler makes millions of objects, and few of them are garbage
    for calculate in TEAMS[int(sys.argv[1])]:
        calculate()
    os._exit(0)  # freeing them one by one takes seconds


def _taking_turns(compile: Callable[[Any], Any], lock: FileLock) -> Callable[[Any], Any]:
    """When two teams need the same kernel, the second waits and then finds it on disk."""

    def in_turn(signature: Any) -> Any:
        with lock:
            return compile(signature)

    return in_turn
