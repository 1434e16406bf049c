"""An .ode file as a model, with the meaning that XPPAUT gives it, or else refused."""

import math
from dataclasses import dataclass, replace

from engine.encoding import decode_text
from engine.errors import InputError
from engine.model import limits
from engine.model.expressions import unknown_name
from engine.model.ode.forcing import with_period
from engine.model.ode.ranges import guess_ranges
from engine.model.ode.script import Script
from engine.model.ode.statements import shown, statements
from engine.model.ode.translation import Translation, constant_values, translate
from engine.model.rewriting import depends_on
from engine.model.schema import Model, Parameter, State
from engine.model.validation import check_parts

_FAULTS = 20


@dataclass(frozen=True)
class Imported:
    """A model, and how it differs from its file."""

    model: Model
    skipped: tuple[tuple[int, str], ...]  # the number and text of lines that do not affect the equations
    guessed_ranges: bool
    backward: bool = False  # the file runs time backward, so the model's equations have the opposite sign
    frozen: tuple[str, ...] = ()  # parameters that act as switches or counts, and became definitions


class LineError(InputError):
    """A line that cannot be used: `cause` says why, and `also` lists later lines that cannot either."""

    def __init__(self, line: int, text: str, cause: InputError, also: tuple[int, ...] = ()) -> None:
        self.line, self.cause, self.also = line, cause, also
        self.text = shown(text)
        super().__init__("Line {line} ({text}): {cause}", line=line, text=self.text, cause=str(cause))


def read_ode(source: str | bytes, name: str = "XPPAUT model") -> Imported:
    """The model in an .ode file. Lines that change the dynamics and are not supported raise a LineError."""
    if len(source) > limits.FILE_BYTES:
        raise InputError("A model file may be at most {limit} kB.", limit=limits.FILE_BYTES // 1000)
    content = source if isinstance(source, str) else decode_text(source)[0]
    reading = _Reading(content.lstrip("\ufeff").rstrip("\x1a\0"))
    script = reading.script
    backward = script.options.step < 0 and not script.discrete
    translation = translate(script, backward)
    untimed = None  # what is wrong with the file, unless its equations repeat
    if (translation.faults or script.period) and not script.discrete:
        untimed, translation = translation, translate(script, backward, timed=True)
    for key, error in translation.faults.items():
        reading.faults.setdefault(script.places[key], error)
    starts = reading.starts()
    reading.refuse_faults()
    title = (script.title or name)[:190] + " (t → −t)" * backward
    model = reading.model(translation, starts, title, timed=untimed is not None)
    if untimed and (seasonal := with_period(model, translation.period, script.options.section)):
        model = seasonal
        script.skipped = {each for each in script.skipped if not each[1].startswith("@ t0=")}
    elif untimed:
        reading.faults = {script.places[key]: error for key, error in untimed.faults.items()}
        reading.refuse_faults()
        model = reading.model(untimed, starts, title, timed=False)
    if script.options.symplectic and not script.discrete and not _is_newtonian(model, backward):
        cause = InputError(
            "XPPAUT's symplectic method solves only pairs x'=v, v'=f(x). Choose another method."
        )
        raise reading.error(script.options.method_line, cause)
    missing = [key not in script.ranges for key in script.equations]
    if any(missing):
        guesses = zip(model.states, guess_ranges(model), missing, strict=True)
        model = replace(model, states=tuple(replace(s, range=span) if new else s for s, span, new in guesses))
    frozen = tuple(script.spellings[key] for key in script.parameters if key in translation.frozen)
    return Imported(model, tuple(sorted(script.skipped)), any(missing), backward, frozen)


class _Reading:
    """A script with its lines, and what is wrong with each."""

    def __init__(self, content: str) -> None:
        self.script = Script()
        self.lines: dict[int, str] = {}
        self.faults: dict[int, InputError] = {}
        for statement, j in statements(content):
            self.lines[statement.line] = statement.text
            try:
                self.script.take(statement, j)
            except InputError as error:
                self.faults.setdefault(statement.line, error)
                if self.script.full or len(self.faults) > _FAULTS:
                    self.refuse_faults()

    def error(self, line: int, cause: InputError, also: tuple[int, ...] = ()) -> LineError:
        return LineError(line, self.lines[line], cause, also)

    def refuse_faults(self) -> None:
        # An unsupported line comes first, since it makes the names that it would declare unknown elsewhere.
        if faults := self.faults | self.script.doubts:
            first, *others = faults
            raise self.error(first, faults[first], tuple(sorted(others)[:_FAULTS]))

    def starts(self) -> dict[str, float]:
        script = self.script
        names = [script.spellings[key] for key in script.equations]
        for key, (line, _) in (script.starts | script.start_formulas).items():
            if key not in script.equations and line not in self.faults and len(self.faults) <= _FAULTS:
                self.faults[line] = unknown_name(key[:40], names)
        starts = {key: value for key, (_, value) in script.starts.items()}
        formulas = {key: text for key, (_, text) in script.start_formulas.items() if key in script.equations}
        for key, value in constant_values(script, formulas).items():
            if isinstance(value, InputError):
                self.faults.setdefault(script.start_formulas[key][0], value)
            else:
                starts[key] = value
        return starts

    def model(self, translation: Translation, starts: dict[str, float], name: str, timed: bool) -> Model:
        script, total = self.script, self.script.options.total
        if len(translation.definitions) > limits.DEFINITIONS:
            raise InputError(
                "The equations are too long: they need more than {limit} definitions.",
                limit=limits.DEFINITIONS,
            )
        for key in script.constants | script.fixed:
            if key not in translation.used:
                line = script.places[key]
                whole = key in script.fixed or key in script.derived
                script.skipped.add(
                    (line, shown(self.lines[line] if whole else f"number {script.spellings[key]}"))
                )
        model = Model(
            name=name,
            time="discrete" if script.discrete else "continuous",
            states=tuple(
                State(script.spellings[key], text, starts.get(key, 0.0), script.ranges.get(key, (-1.0, 1.0)))
                for key, text in translation.equations.items()
            ),
            parameters=self._parameters(translation),
            definitions=tuple(translation.definitions.items()),
            horizon=float(max(1, math.floor(total))) if script.discrete else total,
            period="1" if timed else "",  # until its own is found
        )
        try:
            check_parts(model)
        except InputError as error:
            place = script.places.get(f"{error.field}.".split(".")[1].lower())
            raise (self.error(place, error) if place else error) from None
        return model

    def _parameters(self, translation: Translation) -> tuple[Parameter, ...]:
        """Unused ones give way if there are too many."""
        script = self.script
        keys = [key for key in script.parameters if key not in translation.frozen]
        if len(keys) > limits.PARAMETERS:
            for key in set(keys) - translation.used:
                script.skipped.add((script.places[key], shown(f"par {script.spellings[key]}")))
                keys.remove(key)
        return tuple(Parameter(script.spellings[k], script.parameters[k], script.ranges.get(k)) for k in keys)


def _is_newtonian(model: Model, backward: bool) -> bool:
    positions, velocities = model.states[::2], model.states[1::2]
    names = {state.name for state in velocities}
    return len(positions) == len(velocities) and all(
        position.equation == "-" * backward + velocity.name
        and not names & depends_on(model, velocity.equation)
        for position, velocity in zip(positions, velocities, strict=True)
    )
