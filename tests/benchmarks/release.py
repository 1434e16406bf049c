"""Old and new in one run: the same workload here, and in a child process that imports the release.

A workload is a function whose source is sent to the child. So it imports what it needs in its own body,
and only what the release has. It prepares, and returns the function to time. Its arguments and that
function's result are plain data or arrays.

    def orbits(columns):
        from engine.catalog import built_in
        from engine.dynamics.orbits import orbit_diagram
        from engine.model import Axis

        model = built_in("juvenile-adult")
        return lambda: orbit_diagram(model, {}, {}, Axis("a", 0, 2), columns=columns).values

    both = beside_release(orbits, 1000)
    yield Row("Orbit diagram", str(both), "")  # and `both.old.result`, unless `both.old` is None
"""

import inspect
import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
import textwrap
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks import timing
from tests.benchmarks.timing import Timed, timed

COMMIT = "5e99514"
_ROOT = Path(__file__).parents[2]
_CHILD = """
import os, pickle, runpy, sys
replies = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)  # whatever the workload prints is no reply
timed = runpy.run_path(sys.argv[1])["timed"]
source, name, arguments = pickle.load(sys.stdin.buffer)
exec(source, scope := {})
work = scope[name](*arguments)
import engine
assert os.path.samefile(engine.__path__[0], "engine"), "this is not the release's engine"
reply = None
while True:
    pickle.dump(reply, replies)
    replies.flush()
    if not sys.stdin.buffer.read(1):
        break
    reply = tuple(timed(work))
"""


class Comparison(NamedTuple):
    new: Timed
    old: Timed | None  # None where the release cannot be had

    def __str__(self):
        new, old = self
        ours = f"{new.seconds:.2f} s" if new.seconds >= 0.1 else f"{1000 * new.seconds:.3g} ms"
        if old is None:
            return f"{ours}; {COMMIT} is not available"
        wall, cpu = old.seconds / new.seconds, old.cpu_seconds / new.cpu_seconds
        return f"{ours}, {wall:.2f} times as fast as {COMMIT} ({cpu:.2f} by CPU time)"


@cache
def release_folder():
    """The folder that BIONOMIC_RELEASE names, or a compiled copy out of git under build/, or None."""
    named = os.environ.get("BIONOMIC_RELEASE")
    folder = Path(named).absolute() if named else _ROOT / "build" / COMMIT
    try:
        if not named and not folder.exists():
            _extract(folder)
        if not (folder / "engine").is_dir():
            raise OSError(f"{folder} holds no engine")
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"Going on without {COMMIT}, which is not available: {error}", file=sys.stderr)
        return None
    return folder


def _extract(folder):
    archive = subprocess.run(["git", "archive", COMMIT], cwd=_ROOT, capture_output=True, check=True).stdout
    print(f"Compiling {COMMIT} in {folder}. This takes a few minutes, once.", file=sys.stderr)
    folder.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extraction_filter = getattr(tarfile, "data_filter", None)
            files.extractall(Path(scratch, COMMIT))
        Path(scratch, COMMIT).rename(folder)
    with _python(folder, "-m", "app.cli", "compile") as child:
        child.communicate()


@contextmanager
def _python(folder, *arguments):
    with tempfile.TemporaryDirectory() as results:
        settings = os.environ | {"PYTHONPATH": str(folder), "BIONOMIC_CACHE_DIR": results}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([sys.executable, *arguments], cwd=folder, env=settings, **pipes) as child:
            yield child


def _ask(child, message):
    child.stdin.write(message)
    child.stdin.flush()
    try:
        return pickle.load(child.stdout)
    except EOFError:
        raise RuntimeError(f"The workload failed in {COMMIT}: see above.") from None


def beside_release(workload, *arguments, repeats=3):
    """The best of `repeats` runs on each side, taken in turn. The first run loads the kernels, so a
    workload that is run only once should begin with a small run of its own."""
    old, new = [], []
    with ExitStack() as stack:
        if folder := release_folder():
            child = stack.enter_context(_python(folder, "-c", _CHILD, timing.__file__))
            source = textwrap.dedent(inspect.getsource(workload))
            _ask(child, pickle.dumps((source, workload.__name__, arguments)))
        work = workload(*arguments)
        for _ in range(repeats):
            if folder:
                old.append(Timed(*_ask(child, b"!")))
            new.append(timed(work))
    return Comparison(_best(new), _best(old) if old else None)


def _best(runs):
    return Timed(min(run.seconds for run in runs), min(run.cpu_seconds for run in runs), runs[-1].result)
