"""From a file's bytes to its cells. The content decides the format, not the name."""

from dataclasses import replace

from engine.encoding import decode_text
from engine.errors import InputError
from engine.tables import limits
from engine.tables.formats.aspic import is_aspic, read_aspic
from engine.tables.formats.delimited import read_delimited
from engine.tables.formats.markup import is_markup, read_markup
from engine.tables.formats.workbook import read_archive, read_with_calamine
from engine.tables.grid import Grid, Note

_OTHER_FORMATS = {
    b"%PDF": "PDF",
    b"\x1f\x8b": "gzip (.gz, .rds, .RData)",
    b"RDX": "RData",
    b"PAR1": "Parquet",
}


def read_grids(name: str, content: bytes) -> list[Grid]:
    if len(content) > limits.MAX_BYTES:
        raise InputError("{file} is larger than {limit} MB.", file=name, limit=limits.MAX_BYTES // 10**6)
    if content.startswith(b"PK\x03\x04"):
        return read_archive(name, content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return read_with_calamine(name, content)
    for mark, kind in _OTHER_FORMATS.items():
        if content.startswith(mark):
            raise InputError(
                "{file} is a {format} file. Save its table as CSV or as a workbook.", file=name, format=kind
            )
    text, code_page = decode_text(content)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\0")
    if "\0" in text:
        raise InputError("{file} is not a text table. Save it as CSV or as an .xlsx workbook.", file=name)
    grid = (read_markup if is_markup(text) else read_aspic if is_aspic(text) else read_delimited)(name, text)
    if code_page:
        grid = replace(grid, notes=(Note("code-page", {"file": name, "encoding": code_page}), *grid.notes))
    return [grid]
