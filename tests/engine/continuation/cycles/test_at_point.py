from types import SimpleNamespace

from engine.continuation.cycles.at_point import short_periods


def test_a_map_is_searched_at_its_known_periods_and_their_halves_up_to_sixteen():
    known = [SimpleNamespace(period=float(k)) for k in (2, 7, 10, 32, 34)]
    assert short_periods(known) == [2, 3, 4, 5, 7, 10, 16]
