"""How a model differs from the .ode file that it was read from."""

from bionomic.wording import Translate, english
from engine.model.ode import Imported


def change_notes(imported: Imported, _: Translate = english) -> list[str]:
    notes = []
    if imported.backward:
        notes.append(
            _(
                "The file runs time backward (its dt is negative), so the equations have changed sign. "
                "What attracts here repels in forward time."
            )
        )
    if imported.frozen:
        notes.append(
            _(
                "These parameters act as switches or counts, so their values are fixed: {names}.",
                names=", ".join(imported.frozen),
            )
        )
    return notes
