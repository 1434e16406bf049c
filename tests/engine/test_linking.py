"""A stored kernel finds the long callee that it does not contain, in any process."""

import subprocess
import sys

import pytest

from tests.support.programs import ROOT

STEPS = "    x = 1 / x + 1\n" * 300  # which lead to the golden ratio
SOURCE = f"""
from engine.jit import kernel, subroutine
@subroutine
def long(x):
{STEPS}
    return x
@subroutine
def short(x):
    return 2 * long(x)
@kernel
def outer(x):
    return short(x) - 1
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "linked.py").write_text(SOURCE)

    def in_a_new_process(before=""):
        report = "print(outer(1.0), len(outer.stats.cache_hits), len(long.signatures), len(short.signatures))"
        program = f"import sys; sys.path.append({str(tmp_path)!r})\nfrom linked import *\n{before}\n{report}"
        done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
        if done.returncode:
            return done.stderr
        value, *counts = done.stdout.split()
        assert float(value) == pytest.approx(5**0.5, rel=1e-15)
        return tuple(map(int, counts))

    return in_a_new_process


def test_a_long_callee_is_loaded_with_its_caller_and_compiled_again_if_it_was_lost(run, tmp_path):
    waiting = "from engine.jit import compiled_elsewhere; compiled_elsewhere.set()"
    assert "NotCompiledYetError: linked.outer" in run(waiting)
    assert run() == (0, 1, 1)
    assert run(waiting) == (1, 1, 0)  # the short one is built into its caller
    for path in tmp_path.rglob("linked.long-*"):
        path.unlink()
    assert run() == (1, 1, 0)
