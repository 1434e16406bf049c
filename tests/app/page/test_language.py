import csv
import io

import pytest

from app.components.tables import Table
from app.language import choose_language, error_text, number, power_of_ten, speaking
from app.language.numbers import typed_number
from engine.errors import InputError


@pytest.mark.parametrize(
    ("value", "english", "spanish"),
    [
        (0.05, "0.05", "0,05"),
        (8153.616, "8,154", "8\u00a0154"),
        (9.554868e-4, "9.55×10⁻⁴", "9,55×10⁻⁴"),
        (-1e-29, "−1×10⁻²⁹", "−1×10⁻²⁹"),
        (99.96, "100", "100"),
    ],
)
def test_numbers_follow_the_language(value, english, spanish):
    assert number(value) == english
    with speaking("es"):
        assert number(value) == spanish


def test_a_crash_below_the_smallest_float_can_still_be_written():
    assert power_of_ten(-432.2) == "10⁻⁴³²"


def test_the_first_language_that_the_page_speaks_is_chosen():
    assert choose_language([None, "fr-FR", "es-CL", "en"]) == "es"
    assert choose_language(["de", 7]) == "en"


@pytest.mark.parametrize(
    ("language", "doubtful", "plain"), [("en", "2,500", "2.500"), ("es", "2.500", "2,500")]
)
def test_both_decimal_marks_are_read_unless_thousands_could_be_meant(language, doubtful, plain):
    with speaking(language):
        assert [typed_number(text, "c") for text in ("0,050", "0.050", "5e-2", plain)] == [0.05] * 3 + [2.5]
        with pytest.raises(InputError, match="2500"):
            typed_number(doubtful, "c")


def test_both_readings_are_offered_in_spanish():
    with speaking("es"), pytest.raises(InputError) as refusal:
        typed_number("1.250", "K")
    with speaking("es"):
        assert error_text(refusal.value) == "¿«1.250» significa 1250 o 1,25? Escriba una de las dos formas."


def test_an_error_is_translated_with_its_numbers_in_full():
    error = InputError("{name} must be above {limit}.", name="q", limit=0.123456)
    with speaking("es"):
        assert "0,123456" in error_text(error)
        assert "must" not in error_text(error)


def test_a_csv_keeps_every_digit_and_holds_no_formula():
    table = Table(["=A1", "x"], [["@SUM(1)", -0.1234567890123], [" +1", float("nan")], ["-a,b", 1e-300]])
    rows = list(csv.reader(io.StringIO(table.csv().decode("utf-8-sig"))))
    assert rows == [["'=A1", "x"], ["'@SUM(1)", "-0.1234567890123"], ["' +1", ""], ["'-a,b", "1e-300"]]
    with speaking("es"):
        assert "'@SUM(1);-0,1234567890123" in table.csv().decode()
