from typing import get_args

from engine.continuation.results import Ending, endings_of
from engine.continuation.stops import Stop, partial_reasons


def test_every_stop_has_an_ending_that_agrees_on_whether_it_is_unfinished():
    for stop in get_args(Stop):
        ending = endings_of((stop, stop))[0]
        assert ending in get_args(Ending)
        assert (ending in ("budget", "stalled")) == bool(partial_reasons([stop]))
