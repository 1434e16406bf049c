"""One invented stock, in the layouts that people really have. Each must give the same series."""

import re
from dataclasses import replace

import numpy as np
import pytest

from bionomic.wording.reading import is_warning, note_text
from engine.errors import InputError
from engine.fishery.fitting import fit_schaefer
from engine.tables import assemble_series, detect_columns, read_tables
from tests.support.tables import CASES, CATCH, INDEX, LAYOUTS, SECOND, YEARS, files_of, lines


def read(files, **choices):
    tables = read_tables(files_of(files))
    return assemble_series(tables, replace(detect_columns(tables), **choices))


def case(names):
    return {name: (CASES / name).read_bytes() for name in names.split()}


def said(reading):
    return " ".join(map(note_text, reading.notes))


def warned(reading):
    return " ".join(map(note_text, filter(is_warning, reading.notes)))


def assert_tidy(reading, *indices):
    series = reading.series
    assert series.first_year == 2001
    np.testing.assert_allclose(series.catch, CATCH)
    np.testing.assert_allclose(series.indices[:, :-1], indices or [INDEX], rtol=2e-4)


@pytest.mark.parametrize(
    ("names", "named"),
    [
        ("survey_time_column.csv", ""),
        ("heading_tabs_rows_spaces.txt", ""),
        ("advice_table.csv", "Catch corresponding to advice, Agreed TAC"),
        ("standardised_cpue.csv", "not used: cpue_nominal"),
        ("fleet_rows.csv index.csv", "summed within each year, over: fleet"),
        ("portuguese.csv", "Windows-1252.*divided by Esforço"),
        ("jabba_catch.csv index.csv", "taken from: Total"),
        ("catch_by_fleet.csv", r"sum catch_trawl \+ catch_line"),
        ("spict_names.txt", ""),
        ("spict_long.txt", "1–2.*stdevfac"),
        ("aspic.inp", "ASPIC"),
        ("block_below_table.csv", "not used: 17–19"),
        ("quarters_decimal.csv", "over: time"),
        ("quarters_column.csv", "over: quarter"),
        ("logbook.csv", "over: date, vessel"),
        ("footnote_values.csv", r"120\* \(2014\)"),
        ("table.ods", ""),
        ("table.xls", "hidden, and were not used: Old"),
        ("years_across.xlsx", "across the page.*1–5, 7–20, 22"),
    ],
)
def test_a_file_that_was_once_refused_or_misread(names, named):
    reading = read(case(names))
    assert_tidy(reading)
    assert re.search(named, said(reading)) if named else not reading.notes
    assert warned(reading) == ""


@pytest.mark.parametrize("names", ["catch.csv jabba_cpue.csv jabba_se.csv", "catch.csv fleet_indices.csv"])
def test_two_indices_and_no_more(names):
    reading = read(case(names))
    assert ("standard errors" in said(reading)) == ("jabba_se" in names)
    found = fit_schaefer(reading.series).estimate
    assert (found.msy, found.nll) == pytest.approx((124.714, -59.2478), abs=1e-3)


def test_an_ices_download_gives_its_catches():
    reading = read(case("sag_download.csv"))
    assert reading.series.catch.tolist() == CATCH
    assert "FishStock, TBiomass, Landings, Unallocated_Removals" in said(reading)


def test_zeros_in_a_survey_are_gaps_with_a_warning():
    reading = read(case("zero_means_no_survey.csv"))
    assert_tidy(reading, [np.nan] * 3 + INDEX[3:])
    assert "2001–2003" in warned(reading)
    coded = (CASES / "zero_means_no_survey.csv").read_text().replace(",0\n", ",-999\n")
    assert_tidy(reading := read(coded), [np.nan] * 3 + INDEX[3:])
    assert "no value in: 2001–2003" in said(reading)


def test_a_fleet_is_not_fitted_as_a_stock_unless_the_user_insists():
    files = case("fleet_rows.csv index.csv")
    with pytest.raises(InputError, match="parts will be summed"):
        read(files, stock="trawl")
    assert "left out: line" in warned(read(files, stock="trawl", stock_columns=("fleet",)))


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_the_same_series_and_no_warning(name):
    reading = read(LAYOUTS[name])
    assert_tidy(reading, *([INDEX, SECOND] if name.startswith("two") else [INDEX]))
    assert warned(reading) == ""


@pytest.mark.parametrize(
    "heading",
    [
        *(
            "cpue_se",
            "CPUEcv",
            "cpue.sd",
            "index_var",
            "Survey variance",
            "CPUE (SE)",
            "cpue_lwr",
            "cpue U95",
        ),
        *("error estándar CPUE", "écart-type CPUE", "stdevfacI", "cpue_uncertainty", "cpue_foo", "log_cpue"),
        *("NAO index", "Recruitment index", "survey_stations", "survey depth", "Price index", "cpue_std"),
        *(
            "Advised catch",
            "Catch advice",
            "Surplus production",
            "Catch limit",
            "Captura recomendada",
            "Predicted catch",
            "TAC",
        ),
        *("Cumulative catch", "Catch %", "catch_cv", "F_Landings", "Harvest rate", "Landed value", "remarks"),
    ],
)
def test_a_column_that_is_not_data_is_left_out_and_named(heading):
    reading = read(lines(f"year,{heading},landings,cpue", "{y},{se},{c},{i}"))
    assert_tidy(reading)
    assert heading in said(reading)


@pytest.mark.parametrize(
    ("heading", "cell", "share"),
    [
        ("survey_date", "{y}-10-01", 0.75),
        ("Survey year", "{y}", None),
        ("timeI", "{y}.25", 0.25),
        ("survey_month", "10", 0.79),
        ("fecha de la campaña", "16/04/{y}", 0.29),
        ("survey_date", "03/04/{y}", None),
    ],
)
def test_a_survey_is_timed_where_the_file_leaves_no_doubt(heading, cell, share):
    reading = read(lines(f"year,catch,{heading},survey", f"{{y}},{{c}},{cell},{{i}}"))
    assert_tidy(reading)
    if share is None:
        assert reading.series.timing is None
    else:
        np.testing.assert_allclose(reading.series.timing[0, :-1], share, atol=0.005)


def test_an_index_keeps_its_own_years_when_they_are_not_those_of_its_row():
    rows = [
        f"{c}\t{y}\t" + (f"{INDEX[n + 4]}\t{y + 4}.5" if n < 10 else "\t")
        for n, (y, c) in enumerate(zip(YEARS, CATCH, strict=True))
    ]
    for header in ("obsC\ttimeC\tobsI\ttimeI", "obsC\ttimeC\tobsI.1\ttimeI.1"):
        assert_tidy(read("\n".join([header, *rows])), [np.nan] * 4 + INDEX[4:])
    rows = [
        f"{y},{c},," + (f"{y + 4},{INDEX[n + 4]}" if n < 10 else ",")
        for n, (y, c) in enumerate(zip(YEARS, CATCH, strict=True))
    ]
    assert_tidy(read("\n".join(["Year,Catch,,Year,CPUE", *rows])), [np.nan] * 4 + INDEX[4:])


def test_discards_are_a_warning_until_they_are_added():
    text = lines("year,landings,discards,cpue", "{y},{a},{b},{i}")
    assert "“landings + discards”" in warned(read(text))
    for catch in ("landings + discards", "Landings+Discards"):
        assert_tidy(reading := read(text, catch=catch))
        assert warned(reading) == ""


@pytest.mark.parametrize(
    "headings",
    ["catch_old,catch_new", "catch_cod,catch_hake", "catch (t),catch (kg)", "catch,recreational catch"],
)
def test_rival_catches_are_not_summed_unasked(headings):
    with pytest.raises(InputError, match=re.escape(headings.replace(",", " + "))):
        read(lines(f"year,{headings},cpue", "{y},{a},{b},{i}"))


@pytest.mark.parametrize("heading", ["area", "AssessmentYear"])
def test_what_may_be_stocks_is_asked_about_and_can_be_summed(heading):
    text = lines(f"year,{heading},catch,cpue", "{y},2019,{a},{i}", "{y},2020,{b},{i}")
    with pytest.raises(InputError, match=r"2 stocks.*sum them"):
        read(text)
    assert_tidy(read(text, stock="all"))


QUARTERS = lines("year,quarter,catch,cpue", *(f"{{y}},{n},{{q}},{{i}}" for n in "1234"))
TRIPS = lines("date,vessel,catch,hours", "{y}-03-15,Alba,{a},{ea}", "{y}-09-15,Brisa,{b},{eb}")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (QUARTERS.rpartition("2014,4")[0], "incomplete: 2014"),
        (QUARTERS.replace("2005,2,50", "2005,2,"), "incomplete: 2005"),
        (
            {"catch.csv": lines("year,Bream,Hake", "{y},{a},{b}"), "i.csv": lines("year,cpue", "{y},{i}")},
            "as fleets",
        ),
        (TRIPS + TRIPS.splitlines()[-1], "identical.*29–30"),
        (lines("year,gear,catch,cpue", "{y},a,{c},{i}", "{y},b,{c},{i}"), "more than once"),
        (LAYOUTS["fleets in columns"].replace("2001,45,15", "2001,45,"), "counted as 0 in the sum: 2001"),
        (lines("year,catch,cpue", "{y},{c},{i}") + "\nForecast\n2015,99,1.5", "left out: 17–18"),
    ],
)
def test_a_sum_that_may_be_wrong_has_a_warning(text, warning):
    assert re.search(warning, warned(read(text)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (QUARTERS.replace("2005,2", "2005,1"), "2005 is in both row 18 and row 19"),
        (lines("year,catch,cpue", "{y},{a},{i}", "{y},{b},{i}"), "sum them"),
        (lines("year,fleet,catch,unit,cpue", "{y},a,{a},t,{i}", "{y},b,{b},kg,{i}"), "different units"),
        (LAYOUTS["years across"].replace(",140,", ",oops,"), "row 2: “oops”"),
        (LAYOUTS["long"].replace(",1.77", ",-3"), "row 7: .* negative"),
        (
            lines("year\tcatch\tcpue", "{y}\t{c}\t{i}").replace("2001\t60\t2.06", "2001 60"),
            "row 2 is not split",
        ),
        (lines("year,catch,cpue", "{y},{c},{i}").replace(",140,", ",140k,"), "not a number"),
        (lines("year,catch,cpue", "{y},{c},{i}").replace(",140,", ",10³,"), "not a number"),
        (lines("year,catch,cpue", "{y},{c},{i}").replace("2014,", "214,"), "“214” is not a year"),
        (b"%PDF-1.7 ...", "is a PDF file"),
    ],
)
def test_a_refusal_names_the_true_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_trip_without_effort_counts_in_the_catch_but_not_in_the_rate():
    reading = read(re.sub(r"(2003-09-15,Brisa,35),.*", r"\1,", TRIPS))
    assert_tidy(reading)
    assert reading.fleet.effort[2] == pytest.approx(140 / 1.77, rel=1e-4)


@pytest.mark.parametrize(
    ("headings", "cells"), [("price,cost per day", "3,{y}"), ("Revenue,Total cost", "{revenue},{cost}")]
)
def test_effort_price_and_cost_describe_the_fleet_without_changing_the_index(headings, cells):
    reading = read(
        lines(f"year,catch,survey,effort,{headings}", "{y},{c},{j},{e}," + cells.replace("{y}", "7"))
    )
    assert_tidy(reading, SECOND)
    np.testing.assert_allclose(reading.fleet.catch / reading.fleet.effort, INDEX, rtol=1e-4)
    np.testing.assert_allclose([reading.fleet.price, reading.fleet.cost], [[3] * 14, [7] * 14], rtol=1e-4)


def test_a_fault_in_the_prices_does_not_stop_the_stock_being_fitted():
    reading = read(lines("year,catch,effort,price", "{y},{c},{e},3").replace(",3\n", ",high\n", 1))
    assert reading.fleet.price is None and "price could not be read at row 2" in warned(reading)
