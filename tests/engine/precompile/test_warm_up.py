"""A kernel that the warm-up misses would be compiled inside somebody's request."""

import json
import subprocess
import sys

from numba.core.dispatcher import Dispatcher

from engine.precompile.inventory import kernels, missing_kernels
from tests.support.programs import ROOT

_PROGRAM = """
import json
from engine.precompile.inventory import kernels
from engine.precompile.warm_up import TEAMS
[calculate() for team in TEAMS for calculate in team]
print(json.dumps([name for name, kernel in kernels().items() if kernel.signatures]))
"""


def reached_from(kernel, found):
    """A kernel that is loaded from disk has those that it calls built into it."""
    if kernel not in found:
        found.add(kernel)
        for name in kernel.py_func.__code__.co_names:
            if isinstance(called := kernel.py_func.__globals__.get(name), Dispatcher):
                reached_from(called, found)


def test_the_warm_up_reaches_every_kernel():
    fresh = subprocess.run([sys.executable, "-c", _PROGRAM], cwd=ROOT, stdout=subprocess.PIPE, check=True)
    found = set()
    for name in json.loads(fresh.stdout):
        reached_from(kernels()[name], found)
    assert [name for name, kernel in kernels().items() if kernel not in found] == []
    assert missing_kernels() == []


def test_the_inventory_has_every_kernel_of_the_source():
    marks = ("@kernel", "@inner_kernel", "@subroutine", "@inlined")
    lines = [
        line for path in (ROOT / "engine").rglob("*.py") for line in path.read_text("utf-8").splitlines()
    ]
    assert len(kernels()) == sum(line in marks for line in lines) > 0
