from engine.continuation.cycles import search
from engine.continuation.curves import curve_map
from engine.model import Axis
from tests.support.systems import BAUTIN


def test_a_seed_whose_first_cycle_fails_leaves_the_map_partial(monkeypatch):
    monkeypatch.setattr(search, "cycle_near_hopf", lambda *_: None)
    found = curve_map(BAUTIN, {}, Axis("a", -1, 1.1), Axis("b", -1.2, 1))
    assert [curve.kind for curve in found.curves] == ["hopf", "hopf"]
    assert (found.partial, found.partial_reasons) == (True, ("start-failed",))
