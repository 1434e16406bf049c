from typing import get_args

from app.wording.stops import partial_warning, stop_text
from engine.continuation.stops import PartialReason, Stop


def test_each_code_has_words_of_its_own():
    assert len({stop_text(stop) for stop in get_args(Stop)}) == len(get_args(Stop))
    assert len({partial_warning([reason]) for reason in get_args(PartialReason)}) == len(
        get_args(PartialReason)
    )


def test_a_cap_on_points_is_not_blamed_on_time():
    assert "ran out of time" in partial_warning(["out-of-time"])
    assert "ran out of time" not in partial_warning(["point-limit"]) + stop_text("point-limit")


def test_a_whole_result_and_a_preview_carry_no_warning():
    assert partial_warning([]) is partial_warning(["preview"]) is None
