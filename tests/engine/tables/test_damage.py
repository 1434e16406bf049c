"""Whatever a file holds, it gives a series or a clear refusal, within a cap on time and memory."""

import io
import random
import time
import tracemalloc
import zipfile

import numpy as np
import pytest

from bionomic.wording.reading import note_text
from engine.errors import InputError
from engine.tables import assemble_series, detect_columns, read_tables
from tests.support.tables import CASES, LAYOUTS, files_of

WORKBOOKS = ("table.ods", "table.xls", "years_across.xlsx")
SAMPLES = [
    *map(files_of, LAYOUTS.values()),
    *([(path.name, path.read_bytes())] for path in sorted(CASES.iterdir()) if path.name not in WORKBOOKS),
]
PIECES = [
    *(b"%c" % letter for letter in b',;\t"\n\r .-#|\0*<>()+'),
    *(
        word.encode()
        for word in ("NA", "1e400", "1e308", "1e-320", "2003", "9999", "²", "٣", "0", "1,234", "-1")
    ),
    *(
        word.encode()
        for word in ("year", "catch", "stock", "fleet", "Total", "value", "effort", "CC", "\n\n")
    ),
]


def damaged(content, chance):
    for _ in range(chance.randint(1, 4)):
        rows = content.split(b"\n")
        row, other = chance.randrange(len(rows)), chance.randrange(len(rows))
        match chance.randrange(4):
            case 0:
                rows[row : row + 1] = chance.choice([[], [rows[other]], [rows[row]] * 2])
            case 1:
                cells = rows[row := chance.choice([0, row])].split(b",")
                cells[chance.randrange(len(cells))] = chance.choice([b"", *PIECES])
                rows[row] = b",".join(cells)
            case _:
                at, added = chance.randint(0, len(rows[row])), chance.choice([*PIECES, chance.randbytes(3)])
                rows[row] = rows[row][:at] + added + rows[row][at + chance.randint(0, 8) :]
        content = b"\n".join(rows)
    return content


def check(files, seconds=2):
    began = time.process_time()
    try:
        tables = read_tables(files)
        reading = assemble_series(tables, detect_columns(tables))
    except InputError as error:
        assert 10 < len(str(error)) < 3000
    else:
        assert np.all(reading.series.catch >= 0) and np.nanmin(reading.series.indices) > 0
        assert all(map(note_text, reading.notes))
    assert time.process_time() - began < seconds


def damage_text(seeds):
    for seed in seeds:
        chance = random.Random(seed)
        files = list(SAMPLES[seed % len(SAMPLES)])
        which = chance.randrange(len(files))
        files[which] = (files[which][0], damaged(files[which][1], chance))
        check(files)


def test_damaged_text():
    damage_text(range(300))


def repacked(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(copy := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(
                name, change(old.read(name)) if name.endswith(("t.xml", "1.xml")) else old.read(name)
            )
    return copy.getvalue()


@pytest.mark.parametrize("name", WORKBOOKS)
def test_a_damaged_workbook(name):
    chance, whole = random.Random(0), (CASES / name).read_bytes()

    def scratched(content):
        content = bytearray(content)
        for _ in range(6):
            content[chance.randrange(len(content))] = chance.choice(b"\xff\x009")
        return bytes(content)

    for _ in range(5):
        check([(name, scratched(whole) if name.endswith(".xls") else repacked(whole, scratched))])


def test_a_small_workbook_that_repeats_a_cell_without_end_is_refused():
    def repeated(xml):
        xml = xml.replace(b"<table:table-row>", b'<table:table-row table:number-rows-repeated="60000">')
        return xml.replace(b"<table:table-cell>", b'<table:table-cell table:number-columns-repeated="5000">')

    with pytest.raises(InputError, match=r"too large|damaged"):
        read_tables([("f.ods", repacked((CASES / "table.ods").read_bytes(), repeated))])


def awkward(rows):
    """Shapes that a careless reader would take the square of."""
    years, wide = ",".join(map(str, range(1850, 2020))), "year," + ",".join(f"cpue {n}" for n in range(150))
    return {
        "many series": "year,variable,value\n"
        + "".join(f"{2000 + n % 9},catch {n % 190},1\n" for n in range(rows)),
        "many stocks across": f"stock,{years}\n" + "".join(f"s{n},1,2\n" for n in range(rows // 50)),
        "many fleets": "year,fleet,catch,effort\n"
        + "".join(f"{2000 + n % 9},f{n},1,2\n" for n in range(rows)),
        "many headings": "year,catch\n2001,5\nyear,cpue\n2001,5\n" * (rows // 4),
        "many columns": "\n".join(
            [f"{wide},catch", *(f"{2000 + n}" + ",1.5" * 150 + ",4" for n in range(10))]
        ),
        "many tags": "<table><tr>" + "<td <" * rows,
    }


@pytest.mark.parametrize("name", awkward(0))
def test_an_awkward_shape_takes_little_time_and_memory(name):
    files = files_of(awkward(1000)[name])
    tracemalloc.start()
    try:
        check(files, seconds=20)  # Tracing slows it several times.
        assert tracemalloc.get_traced_memory()[1] < 40e6
    finally:
        tracemalloc.stop()
