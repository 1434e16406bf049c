"""Serving with gunicorn: forked, threaded web workers that share the loaded app."""

import ctypes
import gc
import logging
import mmap
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from wsgiref.types import WSGIApplication

import psutil
from gunicorn.app.base import BaseApplication
from gunicorn.workers.gthread import ThreadWorker

from app.serving.context import runtime
from app.serving.settings import ServerSettings

log = logging.getLogger(__name__)

_MEMORY_CHECK_REQUESTS = 50
_ARENA_MAX = -8  # glibc's option
_TURN_SECONDS, _TURN_POLL = 0.02, 0.0005


class _TurnTaker(ThreadWorker):
    """A connection stays with its worker, and the one that wakes first could accept a whole class."""

    accepted = ctypes.c_long.from_buffer(mmap.mmap(-1, 8))  # by all workers; a lost count costs one turn
    _next_turn = 0

    def accept(self, listener: socket.socket) -> None:
        deadline = time.monotonic() + _TURN_SECONDS
        while self.accepted.value < self._next_turn and time.monotonic() < deadline:
            time.sleep(_TURN_POLL)
        held = self.nr_conns
        super().accept(listener)
        if self.nr_conns > held:
            self.accepted.value += 1
            self._next_turn = self.accepted.value + self.cfg.workers - 1


def _share_one_heap() -> None:
    """glibc gives threads heaps of their own, and each keeps its peak size."""
    with suppress(AttributeError, OSError):  # other C libraries have no such option
        ctypes.CDLL(None).mallopt(_ARENA_MAX, 1)


def run(
    application: WSGIApplication,
    listener: socket.socket,
    settings: ServerSettings,
    *,
    on_ready: Callable[[], None],
    on_worker_start: Callable[[bool], None],
) -> None:
    def retire_if_large(worker: Any, request: Any) -> None:
        if worker.alive and worker.nr % _MEMORY_CHECK_REQUESTS == _MEMORY_CHECK_REQUESTS - 1:
            megabytes = psutil.Process().memory_info().rss / 1e6
            if megabytes > settings.web_memory_mb:
                log.info("Replacing this web worker, which has grown to %.0f MB", megabytes)
                worker.alive = False

    _share_one_heap()
    options = {
        "bind": f"fd://{listener.detach()}",
        "worker_class": _TurnTaker,
        "workers": settings.web_workers,
        "threads": settings.web_threads,
        "keepalive": 20,
        "timeout": 60,
        "graceful_timeout": 5,
        "limit_request_line": 8190,
        "loglevel": "warning",
        "control_socket_disable": True,
        "when_ready": lambda arbiter: on_ready(),
        "post_worker_init": lambda worker: on_worker_start(worker.age == 1),
        "post_request": retire_if_large,
        "worker_exit": lambda arbiter, worker: runtime().close(),
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> WSGIApplication:
            return application

    # Otherwise the collector would walk all of SymPy and Numba, pausing requests and unsharing their pages.
    gc.freeze()
    Server().run()
