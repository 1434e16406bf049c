"""How often a seasonal model's cycle repeats."""

from bionomic.wording import Translate, english


def repetition(years: int, _: Translate = english) -> str:
    if years == 1:
        return _("repeats every year")
    return (
        _("repeats every second year") if years == 2 else _("repeats every {count} years", count=str(years))
    )
