import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.errors import InputError
from engine.model.inputs import read_number
from engine.numerals import MARKS, write_number
from engine.tables.cells import to_number

SEEDED = settings(max_examples=200, derandomize=True, deadline=None, database=None)
ONE_READING = {
    0.05: ("0.05", "0,05", "0,050", "0.050", ",05", " 5e-2 ", "5E−2", "+0,5e-1"),
    1234.5: ("1,234.5", "1.234,5", "1 234,5", "1'234.5", "1234,500", "1234.500"),
    -1000: ("-1 000", "−1\u00a0000", "-1\u202f000", "-1,000.0", "-1e3"),
    1e7: ("10,000,000", "10.000.000", "10 000 000", "1,00,00,000"),
    1.2345: ("1,2345", "1.2345"),
}


@pytest.mark.parametrize("decimal", MARKS)
@pytest.mark.parametrize("value", ONE_READING)
def test_a_number_with_one_reading_is_read_in_any_language(value, decimal):
    assert {read_number(text, "K", decimal) for text in ONE_READING[value]} == {value}


@pytest.mark.parametrize(
    ("text", "own", "value", "other", "question"),
    [
        ("10,000", ",", 10, ".", "10000 or 10?"),
        ("-1,234", ",", -1.234, ".", "-1234 or -1.234?"),
        ("1.234", ".", 1.234, ",", "1234 or 1,234?"),
        ("2,500e3", ",", 2500, ".", "2500000 or 2500?"),
    ],
)
def test_a_lone_mark_before_three_digits_is_a_decimal_mark_or_refused(text, own, value, other, question):
    assert read_number(text, "K", own) == value
    with pytest.raises(InputError) as refusal:
        read_number(text, "K", other)
    assert (question in str(refusal.value), refusal.value.field) == (True, "K")


@pytest.mark.parametrize(
    "text", ["1,23,4", "1.2.3", "1 5", "1,234,5", "1.234,567.8", "0,000,001", "1_000", "10³", "1½", "-", "5%"]
)
def test_what_is_no_number_is_not_guessed_at(text):
    for decimal in MARKS:
        assert to_number(text, decimal) is None
        with pytest.raises(InputError, match="K must be a number"):
            read_number(text, "K", decimal)


@SEEDED
@given(st.floats(-1e30, 1e30) | st.integers(0, 999_999).map(lambda n: n / 1000), st.sampled_from(MARKS))
def test_what_is_written_in_a_box_is_read_back(value, decimal):
    assert read_number(write_number(value, decimal), "K", decimal) == value


@SEEDED
@given(st.from_regex(r"-?[0-9]{1,5}(\.[0-9]{0,5})?(e-?[0-9])?", fullmatch=True))
def test_a_number_as_programs_write_it_keeps_its_value(text):
    assert read_number(text, "K") == float(text)
