"""A model as an .ode file."""

from collections.abc import Sequence
from itertools import count

from engine.model.expressions import FUNCTIONS, parse
from engine.model.ode.formulas import FOREIGN, write_formula
from engine.model.schema import Model
from engine.numerals import write_number

_NAME_LENGTH = 9
_STEPS = 20_000


def write_ode(model: Model) -> str:
    """The equations, values and starts. Ranges go in comments; labels, presets and roles are left out."""
    names = _portable_names([*model.state_names, *model.parameter_names, *dict(model.definitions)])

    def formula(text: str) -> str:
        return write_formula(parse(text), names)

    # XPPAUT acts on "#include" and on a closing backslash, even in a comment.
    title = "".join(
        letter if letter.isprintable() and letter not in "\\[]#" else " " for letter in model.name
    )
    lines = [f"# Model: {title[:200].strip()}"]
    lines += [f"# {new} stands for {old}" for old, new in names.items() if new != old]
    if model.period:  # XPPAUT's own option for a period would make it print one point a year
        lines.append(f"# seasons: period = {formula(model.period)}")
    lines += [f"par {names[p.name]}={write_number(p.value)}" for p in model.parameters]
    lines += [f"{names[name]}={formula(text)}" for name, text in model.definitions]
    for state in model.states:
        right = f"max(0,{formula(state.equation)})" if state.held_at_zero else formula(state.equation)
        lines.append(
            f"{names[state.name]}(t+1)={right}" if model.discrete else f"{names[state.name]}'={right}"
        )
    lines += [f"init {names[state.name]}={write_number(state.start)}" for state in model.states]
    ranges = {s.name: s.range for s in model.states} | {p.name: p.range for p in model.parameters if p.range}
    lines += [f"# range {names[name]} {' '.join(map(write_number, span))}" for name, span in ranges.items()]
    stepping = "meth=discrete" if model.discrete else f"dt={write_number(model.horizon / _STEPS)}"
    lines += [f"@ total={write_number(model.horizon)},{stepping},bound=1e30,maxstor={2 * _STEPS}", "done", ""]
    return "\n".join(lines)


def _portable_names(names: Sequence[str]) -> dict[str, str]:
    """Names that are short, unreserved and distinct whatever their case."""
    taken = {*FOREIGN, *FUNCTIONS, "pi"}
    portable = {}
    for name in names:
        if len(name) <= _NAME_LENGTH and name.lower() not in taken:
            portable[name] = name
            taken.add(name.lower())
    for name in names:
        if name not in portable:
            stem = name[: _NAME_LENGTH - 4]
            portable[name] = next(new for n in count(2) if (new := f"{stem}_{n}").lower() not in taken)
            taken.add(portable[name].lower())
    return portable
