"""SIGHUP means that the terminal has closed. Gunicorn and Celery would each take it for a reload."""

import os
import signal
import sys
from collections.abc import Callable


def hangup_rule() -> Callable[[], None]:
    """Stop on SIGHUP, unless started to outlast it. Returns what restores this rule after a library's."""
    if sys.platform == "win32":  # closing the console ends every process in it
        return lambda: None
    ignored = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN or _is_service()  # nohup sets the first
    terminals = [stream for stream in (1, 2) if os.isatty(stream)]

    def stop(*_: object) -> None:
        for stream in terminals:  # a last word to a closed terminal would raise, and cut the shutdown short
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        signal.raise_signal(signal.SIGTERM)

    def apply() -> None:
        signal.signal(signal.SIGHUP, signal.SIG_IGN if ignored else stop)

    apply()
    return apply


def _is_service() -> bool:
    """A service manager starts a session that has no terminal, and may send SIGHUP to mean "reload"."""
    try:
        os.close(os.open("/dev/tty", os.O_RDONLY | os.O_NONBLOCK))
    except OSError:
        return os.getsid(0) in (os.getpid(), os.getppid())
    return False
