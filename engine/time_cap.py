"""A cap on symbolic work for the command line, which has no job process that a supervisor could kill."""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from engine.errors import InputError

# The server kills these jobs at their budget and ten seconds more.
PREPARE_SECONDS = 20.0
CURVATURE_SECONDS = 100.0

if sys.platform == "win32":
    _SIGNAL = signal.SIGBREAK
else:
    _SIGNAL = signal.SIGALRM

_enforced = ContextVar("enforced", default=False)


class _Expired(BaseException):
    """Not an Exception, since SymPy catches those in many places."""


@contextmanager
def time_caps(enforced: bool) -> Iterator[None]:
    """Turn `capped` on or off. Only the main thread can be interrupted."""
    token = _enforced.set(enforced and threading.current_thread() is threading.main_thread())
    try:
        yield
    finally:
        _enforced.reset(token)


@contextmanager
def capped(seconds: float) -> Iterator[None]:
    """Give up after this much processor time, so that a busy machine refuses no more than an idle one."""
    if not _enforced.get():
        yield
        return
    done, deadline = threading.Event(), time.process_time() + seconds

    def watch() -> None:
        while not done.wait(0.1):
            if time.process_time() > deadline:
                _thread.interrupt_main(_SIGNAL)

    def expire(*_: object) -> None:
        if not done.is_set():
            done.set()
            raise _Expired

    watcher = threading.Thread(target=watch, daemon=True)
    previous = signal.signal(_SIGNAL, expire)
    watcher.start()
    try:
        yield
        done.set()
    except _Expired:
        raise InputError(
            "Differentiating the equations took more than {seconds} s, and was stopped. Simplify them.",
            seconds=f"{seconds:g}",
        ) from None
    finally:
        done.set()
        watcher.join()
        signal.signal(_SIGNAL, previous)
