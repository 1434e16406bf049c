"""The choices made in reading a table."""

from bionomic.wording import Translate, english
from engine.tables import Note

_WARNINGS = (
    *("starts-late", "ends-early", "index-too-short", "index-outside", "biomass-as-index", "numbers-below"),
    *("zeros-as-gaps", "zero-effort", "empty-as-zero", "identical-rows", "equal-parts", "incomplete-years"),
    *("parts-left-out", "unused-discards", "unused-std", "unreadable-column", "catch-gaps"),
    "fleets-assumed",
)


def is_warning(note: Note) -> bool:
    """Whether values were left out or are doubtful, as opposed to a harmless choice."""
    return note.code in _WARNINGS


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
        case "unused-rows":
            return _("{file}: these rows hold no year's data, and were not used: {rows}.", **v)
        case "numbers-below":
            return _(
                "{file}: the table was taken to end before these rows, which were left out: {rows}.", **v
            )
        case "total-rows":
            return _("{file}: these rows are totals, and were not added to their parts: {rows}.", **v)
        case "no-table":
            return _("{file} holds no table, and was not used.", **v)
        case "hidden-sheets":
            return _("{file}: these sheets are hidden, and were not used: {sheets}.", **v)
        case "aspic":
            return _(
                "{file} was read as an ASPIC file, without its settings or any CVs. Its series are: "
                "{series}.",
                **v,
            )
        case "years-across":
            return _("In {file} the years run across the page, so each row was read as a column.", **v)
        case "long-table":
            return _("{file}: the numbers in {column} were sorted into series by {by}.", **v)
        case "footnotes":
            return _("{column} has values with a footnote, which were used as they stand: {values}.", **v)
        case "missing-code":
            return _(
                "{column} has a negative code, such as -1 or -999, which was read as no value in: {years}.",
                **v,
            )
        case "zeros-as-gaps":
            return _(
                "Zeros in {column} were treated as gaps, with nothing measured: {years}. If fish were "
                "sought and none found, the fit is too hopeful.",
                **v,
            )
        case "zero-effort":
            return _("{column} is 0 in years with a catch, and was treated as not measured: {years}.", **v)
        case "rows-summed":
            return _("{column} was summed within each year, over: {by}.", **v)
        case "columns-summed":
            return _("The catch is the sum {sum}.", **v)
        case "empty-as-zero":
            return _("{column} is empty in some years, and counted as 0 in the sum: {years}.", **v)
        case "identical-rows":
            return _(
                "{file}: some rows are identical, and each was counted. Check that none is a copy: {rows}.",
                **v,
            )
        case "equal-parts":
            return _(
                "{column} is the same for every fleet of a year. If it is the year's total, the sum counts "
                "it more than once.",
                **v,
            )
        case "incomplete-years":
            return _(
                "{column} has fewer parts in some years than in the rest, so their catch may be incomplete:"
                " {years}.",
                **v,
            )
        case "index-averaged":
            return _("{column} has several values a year, which were averaged.", **v)
        case "parts-left-out":
            return _(
                "The catch of the other parts in {column} was left out: {names}. If they fish the same "
                "stock, sum them.",
                **v,
            )
        case "catch-assumed":
            return _("No heading names the catch, so it was taken from: {columns}.", **v)
        case "fleets-assumed":
            return _("These were summed as fleets of one stock. If they are not, choose one: {columns}.", **v)
        case "unused-discards":
            return _(
                "These discards or other removals were not used: {columns}. If those fish die and are not "
                "in the catch, make the catch “{sum}”.",
                **v,
            )
        case "unused-std":
            return _(
                "{columns} was not used: “std” may mean a standard deviation. If it means standardised, "
                "choose it as the index.",
                **v,
            )
        case "unused-errors":
            return _("These columns look like errors or bounds, and were not used: {columns}.", **v)
        case "unused-advice":
            return _("These columns hold advice, limits or predictions, and were not used: {columns}.", **v)
        case "error-table":
            return _(
                "{file} seems to hold standard errors, not indices, so its columns were not used: {columns}.",
                **v,
            )
        case "unused-table":
            return _("{file} was not used. Its columns are: {columns}.", **v)
        case "unreadable-column":
            return _("{column} could not be read at row {row}, so it was not used to fit the fleet.", **v)
        case "largest-fleet":
            return _("The fleet that is fitted is the one with the most catch: {name}.", **v)
        case "unit-cost":
            return _("{column} was read as the cost of one unit of effort.", **v)
        case "total-cost":
            return _("{column} was read as the whole fleet's cost, and divided by its effort.", **v)
    raise ValueError(f"No wording for {note.code}")
