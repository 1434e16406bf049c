"""Stored machine code is used only while everything that went into it is unchanged."""

import importlib
import sys

import pytest

from engine.stamps import stamp

FILES = {
    "stamped_facts": """
from typing import NamedTuple
import numpy as np
RATE, OFFSET, TABLE = 2.0, 10.0, np.array([100.0, 200.0])
class Pair(NamedTuple):
    first: float
    second: float
""",
    "stamped_inner": """
from engine.jit import subroutine
from stamped_facts import RATE
@subroutine
def scaled(x: float) -> float:
    return RATE * x
""",
    "stamped_outer": """
import stamped_facts as facts
from engine.jit import kernel
from stamped_facts import TABLE, Pair
from stamped_inner import scaled
@kernel
def total(pair: Pair) -> float:
    '''A sum.'''
    return scaled(pair.first) + facts.OFFSET + TABLE[1]
""",
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Import the files anew, as another process would, after one edit."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def edited(old="", new=""):
        assert any(old in text for text in FILES.values())
        for name, text in FILES.items():
            (tmp_path / f"{name}.py").write_text(text.replace(old, new))
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        module = importlib.import_module("stamped_outer")
        return module.total, module.total(module.Pair(first=1.0, second=3.0))

    yield edited
    for name in FILES:
        del sys.modules[name]


@pytest.mark.parametrize(
    ("old", "new", "right"),
    [
        ("2.0, 10.0", "3.0, 10.0", 213),  # a constant that only a called kernel reads
        ("2.0, 10.0", "2.0, 20.0", 222),  # one read through its module
        ("200.0", "300.0", 312),
        ("RATE * x", "RATE / x - 1", 211),
        ("first: float\n    second: float", "second: float\n    first: float", 212),
    ],
)
def test_a_change_to_anything_that_a_kernel_reads_compiles_it_again(load, old, new, right, tmp_path):
    before, value = load()
    assert value == 212
    after, value = load(old, new)
    assert value == right
    assert not after.stats.cache_hits
    assert not list(tmp_path.rglob(f"*{stamp(before)}*"))


def test_comments_and_line_numbers_cost_no_compilation(load):
    load()
    kernel, value = load("@kernel", "# A remark.\n\n@kernel")
    assert value == 212
    assert kernel.stats.cache_hits
