import signal
import threading

import pytest

from app.cli import main
from engine import time_cap
from engine.model import derivation

HOPF = "par a=0.5, w={w}\nx'=x*(a-x^2-y^2)-w*y\ny'=y*(a-x^2-y^2)+{w}*x\ninit x=1\n"


def endless(model):
    while True:
        try:
            sum(range(1000))
        except Exception:  # as SymPy does
            continue


@pytest.mark.parametrize(
    ("work", "cap", "w"),
    [("derive", "PREPARE_SECONDS", 1.25), ("derive_curvature", "CURVATURE_SECONDS", 1.5)],
)
def test_a_command_gives_up_on_endless_algebra(tmp_path, capsys, monkeypatch, work, cap, w):
    (tmp_path / "hopf.ode").write_text(HOPF.format(w=w))
    monkeypatch.setattr(derivation, work, endless)
    monkeypatch.setattr(time_cap, cap, 0.2)
    before = signal.getsignal(time_cap._SIGNAL), set(threading.enumerate())
    assert main(["branches", str(tmp_path / "hopf.ode"), "--vary", "a=-1:1"]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert "took more than 0.2 s" in err
    assert signal.getsignal(time_cap._SIGNAL) == before[0]
    assert set(threading.enumerate()) <= before[1]
