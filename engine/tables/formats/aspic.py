"""Input files of ASPIC, versions 5 and 7: settings, then each series under its title and its type."""

import re

from engine.errors import InputError
from engine.tables.cells import to_number
from engine.tables.grid import Grid, Note, Row, collect_rows, listing, show

# The values after the year, and when in the year the index holds. An average counts as the middle.
_SERIES = {
    "CC": (("index", "catch"), 0.5),
    "CE": (("effort", "catch"), None),
    **{kind + str(step): (("index",), step / 2) for kind in "IB" for step in range(3)},
}
_CODE = re.compile(
    rf"""^[ \t]*["']?({"|".join(_SERIES)})["']?[ \t]*(?:#.*)?$""", re.MULTILINE | re.IGNORECASE
)
_FORTRAN = re.compile(r"(?<=[\d.])[dD](?=[-+]?\d)")  # 2.5d3
_MOST_SERIES = 40


def is_aspic(text: str) -> bool:
    return re.match(r"""\s*["']?(ASPIC-V\d|FIT|BOT|IRF)["']?\s""", text) is not None and bool(
        _CODE.search(text)
    )


def read_aspic(name: str, text: str) -> Grid:
    """The series side by side, numbered as in the file if there are several."""
    series = _series(name, text)
    header = ["year"]
    years: dict[str, dict[int, tuple[str, int]]] = {}
    for place, (_, code, rows) in enumerate(series, start=1):
        kinds, timing = _SERIES[code]
        first = len(header)
        header += [f"{kind} {place}" if len(series) > 1 else kind for kind in kinds]
        header += [f"timing of {header[first]}"] if timing else []
        for row in rows:
            cells = years.setdefault(str(row.cells[0]), {0: (str(row.cells[0]), row.number)})
            if len(row.cells) <= len(kinds) or first in cells:
                raise InputError(
                    "{file}, row {row}: an ASPIC series of type {code} needs each year once, "
                    "with {count} values.",
                    file=name,
                    row=row.number,
                    code=code,
                    count=len(kinds),
                )
            # A negative value is a missing one. Any further value is a CV.
            values = [
                "" if str(cell).startswith("-") else _FORTRAN.sub("e", str(cell))
                for cell in row.cells[1 : 1 + len(kinds)]
            ]
            values += [str(timing)] if timing else []
            cells |= {first + offset: (value, row.number) for offset, value in enumerate(values)}
    table = [Row(0, tuple(header))]
    for cells in years.values():
        found = [cells.get(position, ("", cells[0][1])) for position in range(len(header))]
        table.append(Row(cells[0][1], tuple(cell for cell, _ in found), tuple(number for _, number in found)))
    titles = listing(
        [f"{place}. {title}" for place, (title, _, _) in enumerate(series, start=1)], _MOST_SERIES
    )
    return Grid(name, tuple(table), notes=(Note("aspic", {"file": name, "series": titles}),))


def _series(name: str, text: str) -> list[tuple[str, str, list[Row]]]:
    lines = ((number, re.sub(r"#.*", "", line).split()) for number, line in enumerate(text.split("\n"), 1))
    series: list[tuple[str, str, list[Row]]] = []
    title = ""
    for row in collect_rows(name, lines):
        line = " ".join(map(str, row.cells))
        if code := _CODE.fullmatch(line):
            series.append((title, code[1].upper(), []))
        elif series and to_number(row.cells[0], ".") is not None:
            series[-1][2].append(row)
        else:
            title = show(line).strip("\"'")
    if len(series) > _MOST_SERIES:
        raise InputError("{file} has more than {limit} series.", file=name, limit=_MOST_SERIES)
    return series
