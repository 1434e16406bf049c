"""Workbooks, measured before they are parsed."""

import datetime
import io
import json
import re
import subprocess
import sys
import time
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.tables import limits
from engine.tables.grid import Cell, Grid, Note, collect_rows, listing, show

_SECONDS = 10.0
_MEGABYTES = 400
_MOST_SPANNED = 4 * limits.MAX_CELLS  # Empty cells count too, since calamine hands over whole rectangles.

Sheet = tuple[str, bool, Iterable[tuple[int, Sequence[Cell]]]]  # title, whether visible, numbered rows


def read_archive(name: str, content: bytes) -> list[Grid]:
    """A grid for each visible sheet of an .xlsx, .xlsb or .ods workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_size(name, archive)
            parts = archive.namelist()
            if "content.xml" in parts and b"spreadsheet" in archive.read("mimetype"):
                return read_with_calamine(name, _with_typed_cells(archive))
        if "xl/workbook.bin" in parts:
            return read_with_calamine(name, content)
        if not any(part.startswith("xl/") for part in parts):
            raise InputError(
                "{file} is a zip archive or a document, not a workbook. Take the table out of it first.",
                file=name,
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            return _read_xlsx(name, content)
    except InputError:
        raise
    except Exception:  # A damaged archive can fail anywhere in zipfile, zlib, the XML parser or openpyxl.
        raise _damaged(name) from None


def _with_typed_cells(archive: zipfile.ZipFile) -> bytes:
    """An .ods cell need not state its type, but calamine takes one that does not to be empty."""
    untyped = rb"<table:table-cell(?![^<>]*value-type)(?=[^<>]*>\s*<text:p)"
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as typed:
        for part in ("mimetype", "META-INF/manifest.xml", "content.xml"):
            typed.writestr(part, re.sub(untyped, rb'\g<0> office:value-type="string"', archive.read(part)))
    return copy.getvalue()


def read_with_calamine(name: str, content: bytes) -> list[Grid]:
    """Calamine aborts its process when a file asks for too much memory, so it gets a process to itself."""
    script = str(Path(__file__).with_name("calamine_process.py"))
    command = [sys.executable, "-P", script, str(_MEGABYTES), str(_MOST_SPANNED)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise _too_large(name) from None
    if done.returncode != 0:
        raise _damaged(name)
    match json.loads(done.stdout):
        case "password":
            raise InputError("{file} has a password. Save a copy without one.", file=name)
        case "too large":
            raise _too_large(name)
        case sheets:
            return _grids(name, sheets)


def _grids(name: str, sheets: Sequence[Sheet]) -> list[Grid]:
    if len(sheets) > limits.MAX_SHEETS:
        raise _too_many_sheets(name)
    shown = [(title, lines) for title, visible, lines in sheets if visible]
    hidden = listing([show(title) for title, visible, _ in sheets if not visible], limits.MAX_SHEETS)
    notes = (Note("hidden-sheets", {"file": name, "sheets": hidden}),) if hidden else ()
    grids = []
    for title, lines in shown:
        label = name if len(shown) == 1 else f"{name} [{show(title)}]"
        grids.append(Grid(label, collect_rows(label, lines), notes=notes, sheet=show(title)))
    return grids


def _damaged(name: str) -> InputError:
    return InputError("{file} is damaged or is not a workbook. Save it again as .xlsx or CSV.", file=name)


def _too_many_sheets(name: str) -> InputError:
    return InputError("{file} has more than {limit} sheets.", file=name, limit=limits.MAX_SHEETS)


def _too_large(name: str) -> InputError:
    return InputError(
        "{file} is too large once unpacked. Copy the years, catch and index to a new workbook.", file=name
    )


def _check_size(name: str, archive: zipfile.ZipFile) -> None:
    parts = archive.infolist()
    if len(parts) > limits.MAX_WORKBOOK_PARTS or sum(p.file_size for p in parts) > limits.MAX_UNPACKED_BYTES:
        raise _too_large(name)
    cell_tags = other_tags = 0
    for part in parts:
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile
        # The declared size can lie. Asking for no more than that bounds the work, and fails the checksum.
        with archive.open(part) as stream:
            data = stream.read(part.file_size + 1)
        if part.filename.startswith(
            ("xl/worksheets/sheet", "xl/sharedStrings", "xl/calcChain", "content.xml")
        ):
            cell_tags += data.count(b"<")
        elif not part.filename.startswith(("xl/media/", "Pictures/")):
            other_tags += data.count(b"<")
        if part.filename == "xl/workbook.xml" and data.count(b"sheetId") > limits.MAX_SHEETS:
            raise _too_many_sheets(name)
    if cell_tags > limits.MAX_CELL_TAGS or other_tags > limits.MAX_OTHER_TAGS:
        raise _too_large(name)


def _read_xlsx(name: str, content: bytes) -> list[Grid]:
    import openpyxl  # Slow to import, and most tables are text.

    deadline = time.monotonic() + _SECONDS
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    try:
        sheets = book.worksheets
        return _grids(
            name, [(s.title, s.sheet_state == "visible", _lines(name, s, deadline)) for s in sheets]
        )
    finally:
        book.close()


def _lines(name: str, sheet: Any, deadline: float) -> Iterator[tuple[int, list[Cell]]]:
    sheet.reset_dimensions()  # Some programs declare the wrong extent.
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if time.monotonic() > deadline or number > 2**20:
            raise _too_large(name)
        if values.count(None) < len(values):  # Formatting alone can reach the sheet's last row.
            yield number, [_cell(value) for value in values]


def _cell(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value)
