"""The verdict in the reader's language and the user's own terms."""

from app.language import _, number, percent
from app.wording.levers import SETTINGS
from app.wording.margins import destination
from app.wording.names import Names
from bionomic.wording.verdict import Voice
from engine.dynamics.results import Fate
from engine.fishery.margins import SETTING, Margin


class PageVoice(Voice):
    def __init__(self, names: Names) -> None:
        super().__init__(names.model, names.first_year, names.terms)
        self.names = names

    def say(self, message: str, /, **values: object) -> str:
        return _(message, **values)

    def percent(self, share: float, digits: int = 2) -> str:
        return percent(share, digits)

    def figure(self, value: float, unit: str) -> str:
        return f"{number(value)}\u00a0{unit}".rstrip()

    def amount(self, name: str, value: float) -> str:
        return self.names.amount(name, value)

    def duration(self, time: float) -> str:
        return self.names.duration(time)

    def phrase(self, name: str) -> str:
        return _(SETTINGS[name.removeprefix(SETTING)]).lower() if SETTING in name else self.names.phrase(name)

    def beyond(self, margin: Margin, now: Fate) -> str:
        text = destination(margin, now, self.names)
        return text[0].lower() + text[1:]
