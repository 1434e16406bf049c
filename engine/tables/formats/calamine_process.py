"""A script: an .ods, .xls or .xlsb workbook comes in on standard input, and its sheets go out as JSON.

Its arguments are the most megabytes and the most cells that it may take. It imports nothing of the engine,
so that it starts at once.
"""

import datetime
import io
import json
import os
import sys
import threading
import time

import psutil
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def _restrain(most_bytes: int) -> None:
    process = psutil.Process()
    if psutil.LINUX:
        process.rlimit(psutil.RLIMIT_CORE, (0, 0))  # A core file would hold the user's data.
        inherited = process.rlimit(psutil.RLIMIT_DATA)[0]
        ceiling = min(most_bytes, inherited) if inherited > 0 else most_bytes
        process.rlimit(psutil.RLIMIT_DATA, (ceiling, ceiling))
        return

    def watch() -> None:
        while process.memory_info().rss < most_bytes:
            time.sleep(0.01)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _cell(value: object) -> str | float:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value)


def _sheets(content: bytes, cells_left: int) -> object:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError:
        return "password"
    sheets = []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            cells_left -= (sheet.total_height + 1) * (sheet.total_width + 1)
            if cells_left < 0:
                return "too large"
            rows = enumerate(sheet.to_python(skip_empty_area=False), start=1)
            filled = [(number, list(map(_cell, row))) for number, row in rows if row.count("") < len(row)]
            sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, filled))
    return sheets


if __name__ == "__main__":
    _restrain(int(sys.argv[1]) * 10**6)
    json.dump(_sheets(sys.stdin.buffer.read(), int(sys.argv[2])), sys.stdout)
