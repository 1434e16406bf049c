"""Opening a model, and listing the names that it offers."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bionomic.isolation import own_engine
from bionomic.results import Result
from bionomic.wording.model_files import change_notes
from bionomic.wording.tables import cell_text, table
from engine.catalog import CATALOG, built_in
from engine.errors import InputError
from engine.model import Model, limits
from engine.model.schema import Parameter, Preset, State
from engine.model.sources import read_any_model

ModelSource = Model | str | os.PathLike[str]


def read_file(path: str | os.PathLike[str], most_bytes: int) -> bytes:
    """At most one byte over the limit, which is enough for a reader to refuse it."""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            return file.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError("Cannot read {file}: {cause}.", file=os.fspath(path), cause=cause) from None


@own_engine()
def load_model(source: ModelSource) -> Model:
    """A built-in model by its id in `CATALOG`, or the model in a TOML or .ode file."""
    if isinstance(source, Model):
        return source
    if isinstance(source, str) and (
        source in CATALOG or not (set(source) & set("./\\") or os.path.lexists(source))
    ):
        return built_in(source)
    imported = read_any_model(read_file(source, limits.FILE_BYTES), Path(source).stem)
    for note in change_notes(imported):
        warnings.warn(note, stacklevel=3)
    return imported.model


@dataclass(frozen=True, repr=False)
class Description(Result):
    name: str
    time: str
    states: tuple[State, ...]
    definitions: dict[str, str]
    parameters: tuple[Parameter, ...]
    presets: tuple[Preset, ...]
    period: str = ""  # of the seasons

    def __repr__(self) -> str:
        change = "next value" if self.time == "discrete" else "rate of change"
        tables: dict[tuple[str, ...], Sequence[Sequence[object]]] = {
            ("state", "start", "unit", "label", change): [
                (each.name, each.start, each.unit, each.label, each.equation) for each in self.states
            ],
            ("definition", "expression"): list(self.definitions.items()),
            ("parameter", "default", "unit", "label"): [
                (each.name, each.value, each.unit, each.label) for each in self.parameters
            ],
            ("preset", "label"): [(each.name, each.label) for each in self.presets],
        }
        title = f"{cell_text(self.name)}, in {self.time} time"
        title += f", with seasons of period {cell_text(self.period)}" if self.period else ""
        return "\n\n".join([title, *(table(headings, rows) for headings, rows in tables.items() if rows)])


@own_engine()
def describe(model: ModelSource) -> Description:
    """A model's states, equations, parameters and presets."""
    model = load_model(model)
    return Description._of(model, definitions=dict(model.definitions))
