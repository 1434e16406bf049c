"""A job process as its supervisor sees it."""

import json
import os
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, cast

import psutil

from engine.runtime.pipe import Kind, Message, receive, send

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_NICEST = 19
_PROGRAM = "from engine.runtime.child import main; main()"


class JobProcess:
    """A fresh interpreter, never a fork: a fork of a threaded server can hang."""

    def __init__(self, tasks: tuple[str, ...], niceness: int, megabytes: int) -> None:
        self.jobs_run = 0
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, json.dumps(tasks)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._outbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        with suppress(psutil.Error):
            self._restrain(psutil.Process(self._process.pid), niceness, megabytes)
        # Pipes block, and the supervisor must not.
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def megabytes(self) -> float:
        try:
            # On Windows a virtual environment's interpreter is a launcher, whose child does the work.
            process = psutil.Process(self._process.pid)
            family = [process, *(process.children() if psutil.WINDOWS else ())]
            return sum(member.memory_info().rss for member in family) / 1e6
        except psutil.Error:
            return 0.0

    def send(self, kind: Kind, number: float = 0.0, data: bytes = b"") -> None:
        self._outbox.put((kind, number, data))

    def receive(self, seconds: float) -> Message | None:
        try:
            return self._inbox.get(timeout=seconds)
        except queue.Empty:
            return None

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self.send(Kind.CLOSED)

    @staticmethod
    def _restrain(process: psutil.Process, niceness: int, megabytes: int) -> None:
        if psutil.LINUX:
            # The supervisor watches resident memory; this stops one huge allocation between its looks.
            ceiling = 2 * megabytes * 10**6
            process.rlimit(psutil.RLIMIT_DATA, (ceiling, ceiling))
        if niceness:
            lowered = process.nice() + min(niceness, _NICEST)
            process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if psutil.WINDOWS else lowered)

    def _write(self) -> None:
        with suppress(OSError), self._requests:
            while (message := self._outbox.get())[0] is not Kind.CLOSED:
                send(self._requests, *message)

    def _read(self) -> None:
        with cast(IO[bytes], self._process.stdout) as replies:
            while (message := receive(replies))[0] is not Kind.CLOSED:
                self._inbox.put(message)
        self._inbox.put(message)
