"""Closing a real terminal, and the ways of running that must outlast one."""

import os
import pty
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.support.programs import ROOT, Redis, eventually, is_running
from tests.support.sample_site import Site, job_worker
from tests.support.tasks import runs

# As a login shell does: lead a session on the terminal, and pass a hangup on to the job.
_SHELL = """
import os, signal, subprocess, sys
os.login_tty(os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY))
job = subprocess.Popen(sys.argv[2:], process_group=0)
signal.signal(signal.SIGHUP, lambda *_: os.killpg(job.pid, signal.SIGHUP))
os._exit(job.wait())
"""


@contextmanager
def in_terminal(program):
    """Yields what closes the terminal, once the program has said on it that it is ready."""
    ours, theirs = pty.openpty()
    program.command = [sys.executable, "-c", _SHELL, os.ttyname(theirs), *program.command]
    said = b""
    with open(ours, "rb", 0) as window, open(theirs, "rb", 0):
        os.set_blocking(ours, False)

        def ready():
            nonlocal said
            said += window.read(4096) or b""
            assert program.process.poll() is None, said
            return program.ready.encode() in said

        program.launch()
        try:
            eventually(ready, seconds=600)
            yield window.close
        finally:
            program.kill()
            program.__exit__()


def test_closing_the_terminal_stops_the_server_and_its_jobs(tmp_path):
    site, log = Site({"BIONOMIC_LOG_LEVEL": "warning"}), str(tmp_path / "log")
    with in_terminal(site) as close:
        eventually(lambda: site.ask("submit", "gated", 1, log, client="a", seconds=15) and runs(log))
        family = site.family()
        assert runs(log)[0] in [member.pid for member in family]
        close()
        assert site.process.wait(60) == 0
        eventually(lambda: not any(is_running(member.pid) for member in family))
        socket.create_server(("127.0.0.1", site.port)).close()
        assert {path.name for path in site.directory.iterdir()} <= {"cache", "log"}


def test_closing_the_terminal_stops_a_worker():
    with Redis() as store, in_terminal(worker := job_worker({"BIONOMIC_REDIS_URL": store.url})) as close:
        family = worker.family()
        close()
        assert worker.process.wait(60) == 0
        eventually(lambda: not any(is_running(member.pid) for member in family))


def test_under_nohup_nothing_is_disturbed():
    with Site({"BIONOMIC_WEB_WORKERS": "1"}, ["nohup"], process_group=0) as site:
        eventually(lambda: site.web_workers() and site.job_processes())
        before = site.family()
        os.killpg(site.process.pid, signal.SIGHUP)
        assert site.finish("echo", "still here")["result"]["value"] == "still here"
        assert all(is_running(member.pid) for member in before)


@pytest.mark.parametrize(("service", "status"), [(True, 0), (False, -signal.SIGTERM)])
def test_a_service_ignores_a_hangup_and_any_other_program_stops(service, status):
    program = (
        "import runpy, signal; signal.signal(signal.SIGHUP, signal.SIG_DFL)\n"
        "runpy.run_path('app/serving/hangup.py')['hangup_rule'](); signal.raise_signal(signal.SIGHUP)"
    )
    run = "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]) % 256)"
    ancestors = [] if service else [sys.executable, "-c", run] * 2
    ended = subprocess.run([*ancestors, sys.executable, "-c", program], cwd=ROOT, start_new_session=True)
    assert ended.returncode == status % 256
