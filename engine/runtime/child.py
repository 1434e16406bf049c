"""The program of a job process: it runs one call at a time and ends when its supervisor does."""

import faulthandler
import gc
import importlib
import json
import os
import pkgutil
import queue
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from typing import IO

from engine.budget import Budget
from engine.errors import InputError
from engine.runtime import codec
from engine.runtime.call import Call, is_unfinished
from engine.runtime.pipe import Kind, receive, send

_PROGRESS_INTERVAL = 0.1
_ORPHAN_SECONDS = 60


def main() -> None:
    tasks = json.loads(sys.argv[1])
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not land among the replies
    requests: queue.SimpleQueue[tuple[float, bytes, threading.Event]] = queue.SimpleQueue()
    gc.disable()  # what the imports make is there to stay, and the collector would walk it again and again
    for module in sorted({name.rpartition(".")[0] for name in tasks}):
        with suppress(Exception):  # the job that needs it will report the fault
            importlib.import_module(module)
    gc.freeze()
    gc.enable()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        _serve(replies, tasks, *requests.get())


def _listen(requests: "queue.SimpleQueue[tuple[float, bytes, threading.Event]]") -> None:
    cancelled = threading.Event()
    while True:
        kind, seconds, data = receive(sys.stdin.buffer)
        if kind is Kind.RUN:
            cancelled = threading.Event()
            requests.put((seconds, data, cancelled))
        elif kind is Kind.CANCEL:
            cancelled.set()
        else:
            os._exit(0)


def _serve(
    replies: IO[bytes], tasks: list[str], seconds: float, data: bytes, cancelled: threading.Event
) -> None:
    reported = 0.0

    def report(fraction: float, preview: object | None) -> None:
        nonlocal reported
        if preview is not None or time.monotonic() - reported > _PROGRESS_INTERVAL:
            reported = time.monotonic()
            send(replies, Kind.PROGRESS, fraction, b"" if preview is None else codec.encode(preview))

    # Should the supervisor die while compiled code holds the GIL, only this timer can end the process.
    faulthandler.dump_traceback_later(2 * seconds + _ORPHAN_SECONDS, exit=True)
    send(replies, Kind.STARTED)
    try:
        name, arguments = codec.decode(data)
        if name not in tasks:
            raise PermissionError(f"{name} is not a permitted task")
        result = Call(pkgutil.resolve_name(name), arguments).run(Budget(seconds, cancelled.is_set, report))
        kind, reply = Kind.PARTIAL if is_unfinished(result) else Kind.COMPLETE, codec.encode(result)
    except InputError as error:
        values = {
            name: each if isinstance(each, int | float) else str(each) for name, each in error.values.items()
        }
        kind, reply = Kind.BAD_INPUT, codec.encode((error.template, error.field, error.position, values))
    except MemoryError:
        kind, reply = Kind.OUT_OF_MEMORY, b""
    except Exception:
        kind, reply = Kind.ERROR, traceback.format_exc().encode(errors="replace")
    faulthandler.cancel_dump_traceback_later()
    send(replies, kind, data=reply)
