"""The choices made in reading a table."""

from bionomic.wording import Translate, english
from engine.tables import Note


def is_warning(note: Note) -> bool:
    """Whether values were left out or are doubtful, as opposed to a harmless choice."""
    return note.code in (
        "catch-gaps",
        "starts-late",
        "ends-early",
        "index-too-short",
        "index-outside",
        "biomass-as-index",
    )


def note_text(note: Note, _: Translate = english) -> str:
    v = {name: str(value) for name, value in note.values.items()}
    match note.code:
        case "code-page":
            return _("{file} is not UTF-8, and was read as {encoding}. This affects only names.", **v)
        case "summary-row":
            return _("{file}, row {row} is a total or an average, and was left out.", **v)
        case "starts-late":
            return _("{file}, row {row}: {year} has no catch, so the fit begins in {edge}.", **v)
        case "ends-early":
            return _("{file}, row {row}: {year} has no catch, so the catches end in {edge}.", **v)
        case "catch-gaps":
            return _(
                "No catch is given for {years}, so the fit estimates it. Write 0 if there was none.", **v
            )
        case "no-catch-rate":
            return _("There is no catch per effort in years without a catch: {years}.", **v)
        case "index-too-short":
            return _("{column} has fewer than two values in the years with a catch, and was left out.", **v)
        case "index-outside":
            return _("{column} has values outside the years with a catch, which were left out: {years}.", **v)
        case "unused-columns":
            return _("These columns were not used: {columns}.", **v)
        case "biomass-as-index":
            return _(
                "{column} serves as the index. If it comes from an assessment, it is smoother than real "
                "measurements, and the ranges will be too narrow.",
                **v,
            )
        case "index-from-effort":
            return _("The index is the catch divided by {column}.", **v)
    raise ValueError(f"No wording for {note.code}")
