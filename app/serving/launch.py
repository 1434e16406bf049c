"""Starting the web server and the job worker."""

import os
import shutil
import signal
import socket
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from app.serving.context import runtime
from app.serving.hangup import hangup_rule
from app.serving.logs import configure_logging
from app.serving.settings import ServerSettings
from app.serving.solvers import Compilation, load_solvers, remainder
from app.serving.waiting_room import waiting_room
from app.serving.warm import start_warming
from engine.errors import InputError
from engine.runtime import Settings


def compile_kernels() -> None:
    if (compilation := Compilation()).needed:
        compilation.run()
    else:
        print("The solvers are already compiled.", file=sys.stderr)


def serve(host: str = "127.0.0.1", port: int = 8050) -> None:
    """Serve the dashboard until interrupted. Port 0 takes any free port."""
    from app.server import create_app

    settings = ServerSettings.from_environment()
    configure_logging(settings.log_level)
    with _listen(host, port) as listener, _run_directory():
        restore_hangup = _stop_on_signals()
        runtime().check()  # refuses bad settings now, and not at the first request
        listener.listen(1024)
        address = _address(host, listener.getsockname()[1], settings.path_prefix)
        if (compilation := Compilation()).needed:
            print(f"Bionomic will open at {address}", flush=True)
            with waiting_room(listener, lambda: compilation.done):
                compilation.run(only_first=True)
        if settings.warm and not compilation.needed:
            load_solvers()
        app = create_app()
        # A thread that leaves Python for a kernel or the cache otherwise waits 5 ms to get back in.
        sys.setswitchinterval(0.001)

        def announce() -> None:
            restore_hangup()
            print(f"Bionomic is running at {address} (Ctrl+C stops it)", flush=True)

        def start_worker(first: bool) -> None:
            restore_hangup()  # before the job processes start, which inherit it
            if compilation.needed:
                remainder.start(compilation.done)  # the job processes follow it, or the first job
            else:
                runtime().start()
            if settings.warm and first:
                start_warming(app)

        if sys.platform == "win32":
            from app.serving.with_waitress import run
        else:
            from app.serving.with_gunicorn import run
        run(app.server, listener, settings, on_ready=announce, on_worker_start=start_worker)


def work() -> None:
    """Run jobs for the web servers that share BIONOMIC_REDIS_URL, until interrupted."""
    settings, server_settings = Settings.from_environment(), ServerSettings.from_environment()
    if not settings.redis_url:
        raise InputError("Set BIONOMIC_REDIS_URL. Without Redis, the server runs its jobs itself.")
    configure_logging(server_settings.log_level)
    restore_hangup = _stop_on_signals()
    runtime().check()  # also says what to install if Celery is missing
    from engine.runtime.celery_pool import CeleryPool

    Compilation().run()
    CeleryPool(settings).work(on_start=restore_hangup)


def _stop_on_signals() -> Callable[[], None]:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # until the web server or Celery takes over
    return hangup_rule()


def _listen(host: str, port: int) -> socket.socket:
    """Take the port before anything slow, so that a clash is reported at once."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        raise InputError(
            "Cannot listen on {host}, port {port}: {cause}. Choose another with --host or --port.",
            host=host,
            port=str(port),
            cause=str(getattr(error, "strerror", None) or error).split(" (while")[0].rstrip("."),
        ) from error


def _address(host: str, port: int, prefix: str) -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1", "": "127.0.0.1"}.get(host, host)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{prefix}/"


@contextmanager
def _run_directory() -> Iterator[None]:
    """Keep jobs apart from the cache, which may be full or read-only, and leave none of them behind."""
    if os.environ.get("BIONOMIC_RUN_DIR"):
        yield
        return
    directory = os.environ["BIONOMIC_RUN_DIR"] = tempfile.mkdtemp(prefix="bionomic-")
    owner = os.getpid()
    try:
        yield
    finally:
        if os.getpid() == owner:  # forked web workers leave through here too
            shutil.rmtree(directory, ignore_errors=True)
