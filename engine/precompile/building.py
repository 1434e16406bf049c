"""Compiles the missing kernels in other processes, which give back their memory as they end."""

import gc
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from filelock import FileLock, Timeout

from engine.precompile.inventory import folder_of, kernels, missing_kernels
from engine.precompile.warm_up import FIRST, TEAMS

_PROGRAM = "from engine.precompile.building import main; main()"
_LOOK_SECONDS = 1


class BuildError(Exception):
    """A compiling process ended badly. What it had to say is on standard error."""


def compile_missing(report: Callable[[float], None], *, only_first: bool = False) -> None:
    """`report` is told the share that is done. Of several programs that call this at once, one compiles.

    only_first: stop once the dashboard can open.
    """
    turn = FileLock(folder_of(next(iter(kernels().values()))) / "compiling.lock")
    missing = None
    while missing := missing_kernels(missing):
        try:
            with turn.acquire(_LOOK_SECONDS):
                return _run_teams(missing, report, only_first) if missing_kernels(missing) else None
        except Timeout:
            report(1 - len(missing) / len(kernels()))
    return None


def _run_teams(missing: list[str], report: Callable[[float], None], only_first: bool) -> None:
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    with ExitStack() as stack:
        processes = []
        for team in range(len(TEAMS)):
            command = [sys.executable, "-P", "-c", _PROGRAM, str(team), "first" if only_first else "all"]
            processes.append(subprocess.Popen(command, stdin=subprocess.PIPE, env=env))
            stack.enter_context(processes[-1])
            stack.callback(processes[-1].kill)
        while None in (endings := [process.poll() for process in processes]) and not any(endings):
            missing = missing_kernels(missing)
            report(1 - len(missing) / len(kernels()))
            time.sleep(_LOOK_SECONDS)
    if any(endings):
        raise BuildError(f"status {next(filter(None, endings))}")


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for name, kernel in kernels().items():
        kernel.compile = _taking_turns(kernel.compile, FileLock(folder_of(kernel) / f"{name}.lock"))
    if sys.argv[2] == "all" and hasattr(os, "nice"):
        os.nice(5)  # a dashboard may be open meanwhile
    gc.set_threshold(200_000, 50, 100)  # the compiler makes millions of objects, and few of them are garbage
    for calculate in TEAMS[int(sys.argv[1])]:
        if sys.argv[2] == "all" or calculate in FIRST:
            calculate()
    os._exit(0)  # freeing them one by one takes seconds


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)  # it writes nothing, so this returns when it is gone
    os._exit(1)


def _taking_turns(compile: Callable[[Any], Any], lock: FileLock) -> Callable[[Any], Any]:
    """When two teams need the same kernel, the second waits and then finds it on disk."""

    def in_turn(signature: Any) -> Any:
        with lock:
            return compile(signature)

    return in_turn
