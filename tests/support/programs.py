"""Other programs that tests start and stop."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).resolve().parents[2]
BIONOMIC = (sys.executable, "-c", "import sys; from app.cli import main; sys.exit(main())")
# A job at low priority would starve beside other tests, and each further process takes seconds to warm up.
SUITE_SETTINGS = {"BIONOMIC_JOB_NICENESS": "0", "BIONOMIC_HEAVY_WORKERS": "1"}

# Root ignores file permissions unless it gives up the right to.
OBEYING_PERMISSIONS = (
    ("setpriv", "--bounding-set=-dac_override", "--inh-caps=-all")
    if psutil.LINUX and not os.geteuid()
    else ()
)


def eventually(condition, seconds=60, interval=0.02):
    """The first true value of `condition()`. The limit is generous: it ends a hang and times nothing."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Still not true after {seconds} s"
        time.sleep(interval)
    return value


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@contextmanager
def held_still(processes):
    """So that their jobs cannot end yet."""
    try:
        for process in processes:
            process.suspend()
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.resume()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def unavailable(what):
    """Skip the test, except in CI, where everything must run."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


class Program:
    """A process that is ready once it has printed `ready`. Use it in a `with` block."""

    def __init__(self, command, ready, env=None, cwd=ROOT, **options):
        self.command, self.ready = [str(part) for part in command], ready
        self.directory = Path(tempfile.mkdtemp(prefix="bionomic-test-"))
        inherited = {
            name: value
            for name, value in os.environ.items()
            if name in SUITE_SETTINGS or not name.startswith("BIONOMIC_")
        }
        own = {"BIONOMIC_CACHE_DIR": self.directory / "cache", "BIONOMIC_WARM": "0", "TMPDIR": self.directory}
        self.env = inherited | {name: str(value) for name, value in (own | (env or {})).items()}
        self.options = {"cwd": cwd, **options}
        self.process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, _kind=None, error=None, _traceback=None):
        self.stop()
        if error:
            error.add_note(f"The log of {' '.join(self.command)} ends:\n{self.log[-3000:]}")
        shutil.rmtree(self.directory, ignore_errors=True)

    @property
    def log(self):
        return (self.directory / "log").read_text(errors="replace")

    def launch(self):
        with open(self.directory / "log", "w") as log:
            self.process = subprocess.Popen(
                self.command, env=self.env, stdout=log, stderr=log, **self.options
            )
        return self

    def wait_until_ready(self):
        try:
            eventually(lambda: self.ready in self.log or self.process.poll() is not None, seconds=600)
            assert self.process.poll() is None, self.log
        except BaseException:
            self.kill()
            raise
        return self

    def start(self):
        return self.launch().wait_until_ready()

    def family(self):
        """The process and its descendants."""
        if self.process is None or self.process.poll() is not None:
            return []
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    def stop(self, how=signal.SIGTERM):
        """Ask it to end, and return its exit status."""
        if self.family():
            self.process.send_signal(how)
            try:
                self.process.wait(20)
            except subprocess.TimeoutExpired:
                self.kill()
        return self.process and self.process.returncode

    def kill(self):
        for member in self.family():
            with suppress(psutil.NoSuchProcess):
                member.kill()
        self.process.wait()


class Server(Program):
    """The dashboard on a free port of loopback, with an empty cache. It keeps both when started again."""

    def __init__(self, env=None, command=BIONOMIC, port=None, **options):
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}{(env or {}).get('BIONOMIC_PATH_PREFIX', '')}/"
        super().__init__([*command, "serve", "--port", self.port], "is running at", env, **options)

    def web_workers(self):
        return psutil.Process(self.process.pid).children()

    def job_processes(self):
        return [child for worker in self.web_workers() for child in worker.children()]


class Redis(Program):
    def __init__(self, *options):
        program = shutil.which("redis-server") or unavailable("redis-server")
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        command = [program, "--bind", "127.0.0.1", "--port", port, "--save", "", *options]
        super().__init__(command, "Ready to accept")
        self.options["cwd"] = self.directory
