from engine.dynamics import portrait
from tests.support.systems import LORENZ


def test_a_portrait_that_runs_out_of_time_says_so(monkeypatch):
    monkeypatch.setattr(portrait, "_SECONDS", 0)
    found = portrait.portrait(LORENZ, {}, [{"x": x} for x in (1, 2, 3)], 500)
    assert [fate.outcome.kind for fate in found.fates] == ["chaos", "chaos", "undetermined"]
    assert [run.status for run in found.trajectories] == ["done", "done", "budget"]
    assert [fate.reason for fate in found.fates] == [None, None, "out-of-time"]
    assert [run.reason for run in found.trajectories] == [None, None, "out-of-time"]


def test_a_sketch_keeps_to_the_same_time(monkeypatch):
    monkeypatch.setattr(portrait, "_SECONDS", 0)
    found = portrait.sketch(LORENZ, {}, [{"x": x} for x in (1, 2, 3)], 500)
    assert [run.reason for run in found.trajectories] == [None, None, "out-of-time"]
    assert {fate.reason for fate in found.fates} == {"preview"}
