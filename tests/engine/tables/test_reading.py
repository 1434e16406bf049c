import io
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from engine.errors import InputError
from engine.tables import assemble_series, detect_columns, read_tables, stock_names

YEARS = list(range(2001, 2009))
CATCH = [950.0, 1020.0, 1480.5, 12345.25, 0.0, 2100.0, 1750.0, 1300.0]
INDEX = [1.25, 1.125, None, 0.875, 0.5, 0.625, None, 0.75]
ROWS = list(zip(YEARS, CATCH, INDEX, strict=True))


def table(header="year,catch,index", *, by=",", number="{:.10g}".format, blank="", rows=ROWS):
    lines = [by.join([str(y), number(c), blank if i is None else number(i)]) for y, c, i in rows]
    return "\n".join([header.replace(",", by), *lines, ""])


def spanish(value):
    return f"{value:,.10g}".translate(str.maketrans(",.", ".,"))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def load(*contents):
    return read_tables([(f"f{n}", c.encode() if isinstance(c, str) else c) for n, c in enumerate(contents)])


def read(*contents, **choices):
    tables = load(*contents)
    return assemble_series(tables, replace(detect_columns(tables), **choices))


def assert_clean(reading):
    assert reading.series.first_year == 2001
    assert reading.series.catch.tolist() == CATCH
    np.testing.assert_allclose(reading.series.indices, np.array([[*INDEX, None]], dtype=float), rtol=1e-12)


HEADER = ("year", "catch", "index")
SAVED = {
    "plain": table(),
    **{
        name: table("Año,Captura,Índice").encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman")
    },
    **{
        f"blank {blank}": table(blank=blank)
        for blank in ("NA", '"NA"', "n/a", "#N/A", "NaN", "-", "s/d", "NULL", ".")
    },
    **{
        f"header {header}": table(header)
        for header in (
            "YEAR,CATCH,CPUE",
            "AÑO,Desembarques (t),CPUE (kg/día)",
            "yr,ct,bt",
            "Year,TotalCatch,Catch per unit effort",
            "anio,captura_t,captura por unidad de esfuerzo",
            "# year, catch, survey",
            ",catch,cpue",
        )
    },
    "tabs": table(by="\t"),
    "windows": table().replace("\n", "\r\n"),
    "old mac": table().replace("\n", "\r"),
    "decimal commas": table(by=";", number=spanish),
    "quoted decimal commas": table(number=lambda value: f'"{spanish(value)}"'),
    "thousands": table(number='"{:,.10g}"'.format),
    "spaced thousands": table(by=";", number=lambda value: spanish(value).replace(".", "\u202f")),
    "exponents": table(number="{:.8E}".format),
    "aligned": table(by="   ", blank="NA"),
    "markdown": "".join(f"| {line} |\n" for line in table(by=" | ").splitlines()).replace(
        "\n", "\n|-|-|-|\n", 1
    ),
    "declared separator": "sep=;\n" + table(by=";"),
    "title": "Catch and effort by year, 2001-2008\nSource: survey; 2009\n\n" + table(),
    "units row": table("year,catch,index\n,t,kg/h"),
    "empty rows": table().replace("\n", "\n,,\n\n"),
    "stray columns": table().replace("\n", ",,\n").replace("0.5,,", "0.5,,check this"),
    "row numbers": "".join(
        f"{n - 1 if n else 'index'},{line}\n" for n, line in enumerate(table("year,catch,cpue").splitlines())
    ),
    "footer": table() + "Total,20945.75,\nSource: logbooks\n",
    "unsorted": table(rows=ROWS[::-2] + ROWS[::2]),
    "seasons": table(rows=[(f"{y}/{y - 1999:02}", c, i) for y, c, i in ROWS]),
    "years with exponents": table(rows=[(f"{y:.3E}", c, i) for y, c, i in ROWS]),
    "stray byte": table("Año,Captura,Índice,Población").encode() + b"fuente: \xe9",
    "dates": table(rows=[(f"01/07/{y}", c, i) for y, c, i in ROWS]),
    "xlsx": workbook(data=[HEADER, *ROWS]),
    "xlsx with notes": workbook(
        about=[["Hake"], ["Compiled", 2009]],
        data=[["Hake"], [], (None, *HEADER), *((None, *r) for r in ROWS)],
    ),
    "xlsx in two sheets": workbook(
        a=[HEADER[:2], *(r[:2] for r in ROWS)], b=[HEADER[::2], *(r[::2] for r in ROWS)]
    ),
}


@pytest.mark.parametrize("name", SAVED)
def test_files_as_people_save_them_give_the_same_series(name):
    assert_clean(read(SAVED[name]))


def test_catch_and_index_in_two_files():
    catch = "Year,Catch\n" + "".join(f"{y},{c}\n" for y, c, _ in ROWS)
    index = "año;Palangre\n" + "".join(f"{y};{spanish(i)}\n" for y, _, i in ROWS if i)
    assert_clean(read(index, catch))


def test_effort_becomes_catch_per_effort():
    reading = read(table("año,captura (t),esfuerzo", rows=[(y, c, 50 if c else 0) for y, c, _ in ROWS]))
    np.testing.assert_array_equal(reading.series.indices[0, :-1], [c / 50 if c else np.nan for c in CATCH])
    assert [note.code for note in reading.notes] == ["no-catch-rate", "index-from-effort"]
    assert reading.catch_unit == "t"


@pytest.mark.parametrize("heading", ["stock", "zona"])
def test_many_stocks_need_a_choice(heading):
    rows = [(f"{name},{y}", c * factor, i) for name, factor in (("Sur", 3), ("Norte", 1)) for y, c, i in ROWS]
    text = table(f"{heading},year,catch,index", rows=rows)
    assert stock_names(load(text), detect_columns(load(text))) == ["Sur", "Norte"]
    with pytest.raises(InputError, match="2 stocks"):
        read(text)
    assert_clean(read(text, stock="norte"))


def test_a_last_year_without_catch_is_reported_and_its_index_used():
    reading = read(table() + "2009,NA,0.8\n")
    assert reading.series.indices[0, -1] == 0.8
    assert (reading.notes[0].code, reading.notes[0].values["row"]) == ("ends-early", 10)


def test_columns_without_known_headings_are_asked_for_and_can_be_chosen():
    with pytest.raises(InputError, match="holds the catch"):
        read(table("a,b,d"))
    assert_clean(read(table("a,b,d"), catch="b", indices=("d",)))
    assert_clean(read(table(""), catch="[2]", indices=("[3]",)))


def test_an_ambiguous_number_is_asked_about():
    text = table(by=";", number=str, rows=[(y, f"1.{y - 1900}", 2010 - y) for y in YEARS])
    with pytest.raises(InputError, match=r"row 2: “1\.101”") as raised:
        read(text)
    assert raised.value.field == "decimal"
    assert read(text, decimal=",").series.catch[0] == 1101
    assert read(text, decimal=".").series.catch[0] == 1.101
    assert read(text.replace("\n2", "\n2.")).series.catch[0] == 1101


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2003,", "2002,", "2002 is in both row 3 and row 4"),
        ("1480.5", "-1480.5", "row 4: catch is negative"),
        ("1480.5", "NA", "row 4: the catch of 2003 is missing"),
        ("2003,1480.5,\n", "", "2003 is missing after row 3"),
        ("1480.5", "about 1500", "row 4: “about 1500” in catch is not a number"),
        ("1480.5", "1e999", "row 4: “1e999” in catch is not a number"),
        ("1480.5", '"1480,5"', "row 4: “1480,5” in catch has a different decimal mark"),
        ("1020", "1,020", "row 3 has 4 values under 3 headings"),
        ("1480.5", "1,480.5", "row 4 has 4 values under 3 headings"),
        ("0.875", "-0.875", "row 5: index is negative"),
        ("2003,", "2OO3,", "row 4 has data, but “2OO3” is not a year"),
        ("2003,", ",", "row 4 has data"),
        ("0.625", '"0.625', "row 7: .* quotation mark"),
    ],
)
def test_a_fault_is_named_with_its_row(old, new, message):
    with pytest.raises(InputError, match=message):
        read(table().replace(old, new))


def archive(**parts):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in parts.items():
            file.writestr(name, content)
    return stream.getvalue()


REFUSED = {
    "no rows": lambda: "",
    "larger than 2 MB": lambda: "1,2\n" * 600_000,
    "more than 50000 rows": lambda: "1,2\n" * 60_000,
    "more than 200 columns": lambda: "1," * 5000 + "\n1,2",
    "not a text table": lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)),
    "not a workbook": lambda: b"\xd0\xcf\x11\xe0" + bytes(100),
    "damaged": lambda: SAVED["xlsx"][:-200],
    "zip archive": lambda: archive(**{"catch.csv": table()}),
    "too large once unpacked": lambda: archive(**{"xl/sharedStrings.xml": bytes(30_000_000)}),
    "too large once": lambda: archive(**{"xl/styles.xml": b"<xf/>" * 100_000}),
    "needs at least 5": lambda: table(rows=ROWS[:4]),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_refused_with_the_cause(message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message]())


def test_xml_entities_are_not_expanded():
    with zipfile.ZipFile(io.BytesIO(SAVED["xlsx"])) as file:
        parts = {name: file.read(name) for name in file.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = b'<!DOCTYPE a [<!ENTITY y "2001">]>' + parts[sheet].replace(b">2001<", b">&y;<")
    with pytest.raises(InputError, match="damaged"):
        read(archive(**parts))
