"""What a model's states and parameters are called, in the reader's language. All of it is plain text."""

from app.language import _, model_text, number
from app.language.numbers import separators
from bionomic.wording.terms import CATCH, PROFIT, units
from engine.model.latex import symbol_text
from engine.model.schema import Fleet, Model, Parameter, Preset, State
from engine.scenario.settings import Settings, Terms

_SPARE_HUES = ("blue", "orange", "green", "indigo", "sky", "grey", "purple", "amber")


class Names:
    def __init__(self, model: Model, preset: Preset | None = None, settings: Settings | None = None) -> None:
        self.model = model
        self.terms, self.first_year = (settings.terms, settings.first_year) if settings else (Terms(), None)
        self.year_zero = self.first_year or 0
        self._labels = preset.labels if preset else {}
        self._units = units(model, self.terms, model_text)
        self.catch_unit, self.profit_unit = self._units.get(CATCH, ""), self._units.get(PROFIT, "")
        self._parts: dict[str, State | Parameter] = {state.name: state for state in model.states}
        self._parts |= {parameter.name: parameter for parameter in model.parameters}

    def label(self, name: str) -> str:
        if self.terms.stock and self.model.fishery and name == self.model.fishery.stock:
            return self.terms.stock
        return model_text(self._labels.get(name) or self._parts[name].label) or symbol_text(name)

    def phrase(self, name: str) -> str:
        """The label as it stands within a sentence."""
        label = self.label(name)
        return label[0].lower() + label[1:] if label != symbol_text(name) and label[1:2].islower() else label

    def unit(self, name: str) -> str:
        return self._units.get(name, "")

    def help(self, name: str) -> str:
        return model_text(self._parts[name].help)

    def with_symbol(self, name: str) -> str:
        label, symbol = self.label(name), symbol_text(name)
        return label if label == symbol else f"{label}, {symbol}"

    def title(self, name: str) -> str:
        """For an axis or a column. Parameters carry their symbol too."""
        label = self.label(name) if name in self.model.state_names else self.with_symbol(name)
        return titled(label, self.unit(name))

    def amount(self, name: str, value: float, digits: int = 3) -> str:
        return f"{number(value, digits)}\u00a0{self.unit(name)}".rstrip()

    def quantity(self, name: str, value: float, high: float | None = None) -> str:
        """Within a sentence: "186 t of anchovy", or without a unit "stock 0.25". With `high`, a range."""
        size = number(value) if high is None else span_text(value, high)
        if self.unit(name):
            return _("{amount} of {what}", amount=f"{size}\u00a0{self.unit(name)}", what=self.phrase(name))
        if self.model.fishery and self.label(name) != symbol_text(name):
            return f"{self.phrase(name)}\u00a0{size}"
        if high is not None and size != number(value):
            return _("{state} from {low} to {high}", state=symbol_text(name), low=value, high=high)
        return f"{symbol_text(name)}\u00a0=\u00a0{size}"

    @property
    def time_unit(self) -> str:
        return model_text(self.model.time_unit) or (_("steps") if self.model.discrete else "")

    @property
    def time_title(self) -> str:
        return titled(_("Time"), self.time_unit)

    def duration(self, time: float, digits: int = 3) -> str:
        text = number(time, digits)
        text = f"1{separators()[0]}0" if text == "1" else text  # units come only in the plural
        return f"{text}\u00a0{self.time_unit or _('time units')}"

    def periods(self, count: float, digits: int = 3) -> str:
        """A cycle's period as the solvers count it, which with seasons is in whole rounds of them."""
        if self.model.period:
            return _("{count} years", count=number(count, digits))
        return self.duration(count, digits)

    @property
    def period_title(self) -> str:
        return titled(_("Period"), _("years") if self.model.period else self.time_unit)

    def year(self, time: float) -> str:
        """The number of the year in which a moment lies."""
        return str(self.year_zero + int(time))

    def hue(self, state: str) -> str:
        """For `Style.colour`: a state keeps its colour everywhere."""
        roles = self.model.fishery
        hues = {roles.stock: "blue", roles.effort: "orange", roles.competitor: "green"} if roles else {}
        hues = {name: hue for name, hue in hues.items() if name}
        others = [name for name in self.model.state_names if name not in hues]
        spare = [hue for hue in _SPARE_HUES if hue not in hues.values()]
        return hues.get(state) or spare[others.index(state) % len(spare)]


def span_text(low: float, high: float) -> str:
    return number(low) if number(low) == number(high) else _("{low} to {high}", low=low, high=high)


def fleet_label(fleet: Fleet) -> str:
    return model_text(fleet.label) or fleet.name


def titled(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label
