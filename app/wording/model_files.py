"""Mistakes in a model file, and what reading one left out."""

from app.language import _, error_text, listing
from bionomic.wording.model_files import change_notes
from engine.errors import InputError
from engine.model.ode import Imported, LineError


def file_error_text(error: InputError) -> str:
    if isinstance(error, LineError):
        text = _(
            "Line {line} ({text}): {cause}", line=error.line, text=error.text, cause=error_text(error.cause)
        )
        others = _("Other lines that cannot be used: {lines}.", lines=listing(map(str, error.also)))
        return f"{text} {others}" if error.also else text
    text = error_text(error)
    if not error.field or error.field in text:
        return text
    if error.position is None:
        return f"{error.field}: {text}"
    return _("{key}, character {position}: {cause}", key=error.field, position=error.position + 1, cause=text)


def import_notes(imported: Imported) -> list[str]:
    """What reading an .ode file left out or had to guess."""
    notes = change_notes(imported, _)
    if imported.skipped:
        lines = listing(f"{line} ({text})" for line, text in imported.skipped[:20])
        notes.append(
            _(
                "These lines are not supported and were left out. They do not affect the equations: {lines}.",
                lines=lines,
            )
        )
    if imported.guessed_ranges:
        notes.append(
            _("The file gives no ranges for the states, so they were guessed. Check them in the form.")
        )
    return notes
