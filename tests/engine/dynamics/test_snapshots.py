import pytest

from engine.budget import Budget
from engine.catalog import built_in
from engine.dynamics.snapshots import snapshots
from engine.model import Axis


def sweep(budget):
    return snapshots(built_in("hopf"), {}, [{}], 20, Axis("mu", -1, 1), (0.001, 5), budget=budget)


def test_frames_span_the_axis_stop_at_each_mark_and_hold_their_own_eigenvalues():
    film = sweep(Budget(600))
    values = [frame.value for frame in film.frames]
    assert not film.partial and values == sorted(values) and (values[0], values[-1]) == (-1, 1)
    assert 0.001 in values and 0 not in values
    for frame in film.frames:
        (centre,) = frame.equilibria
        assert centre.eigenvalues == pytest.approx([frame.value + 1j, frame.value - 1j])


def test_a_sweep_that_runs_out_of_time_says_so():
    film = sweep(Budget(cancelled=lambda: True))
    assert film.partial and len(film.frames) == 1
    assert film.partial_reasons == ("cancelled",)
