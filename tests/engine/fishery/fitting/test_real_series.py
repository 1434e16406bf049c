"""Against independent maximum-likelihood fits of published series."""

from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.fishery.fitting import fit_schaefer
from engine.tables import assemble_series, detect_columns, stock_names
from tests.support.fishery_data import shared_series, shared_tables

ALBACORE, LOBSTER = "albacore_south_atlantic", "rock_lobster_nz"
# series, start, r, K, B0, q, sigma, MSY, nll
FITS = [
    (ALBACORE, "unfished", 0.3197243, 243.3664, 243.3664, 0.2642031, 0.110365, 19.45254, -18.05554),
    (ALBACORE, "free", 0.3081583, 251.6018, 289.5877, 0.239915, 0.1076694, 19.3833, -18.62428),
    ("hake_namibia", "unfished", 0.3700978, 2822.932, 2822.932, 4.268663e-4, 0.1245382, 261.1902, -15.9409),
    ("hake_namibia", "free", 0.3635619, 2907.108, 5011.109, 3.53372e-4, 0.08695888, 264.2284, -24.56115),
    (LOBSTER, "unfished", 0.04940539, 142356.5, 142356.5, 2.212607e-5, 0.2069514, 1758.294, -7.191317),
    ("pink_ling", "unfished", 0.2127126, 6692.266, 6692.266, 1.93415e-4, 0.1823403, 355.8824, -8.771211),
    ("pink_ling", "free", 0.2423997, 5173.504, 2846.02, 3.401392e-4, 0.163623, 313.514, -12.12879),
    ("abalone_tasmania", "free", 0.3894053, 9130.605, 3385.757, 3.350732e-4, 0.04315739, 888.8765, -41.37511),
]  # fmt: skip


def fitted(name, start="auto"):
    return fit_schaefer(shared_series(f"{name}.csv"), start=start)


@pytest.mark.parametrize("row", FITS, ids=lambda row: f"{row[0]}-{row[1]}")
def test_estimates_match_the_reference(row):
    fit = fitted(*row[:2])
    found = fit.estimate
    assert found.nll == pytest.approx(row[-1], abs=1e-5)
    assert (found.r, found.K, found.B0, *found.q, found.sigma, found.msy) == pytest.approx(
        row[2:-1], rel=1e-4
    )
    assert fit.reliable


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        (ALBACORE, 15.46375, 21.1648),
        ("hake_namibia", 242.4105, 277.8889),
        (LOBSTER, None, 3182.272),
    ],
)
def test_profile_of_msy_matches_the_reference(name, low, high):
    fit = fitted(name, "unfished")
    assert fit.large_sample_msy.low == (low and pytest.approx(low, rel=2e-5))
    assert fit.large_sample_msy.high == pytest.approx(high, rel=2e-5)
    assert fit.intervals["msy"].high > high


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("abalone_tasmania", "unfished"),
        ("anchovy_biscay", "unfished"),
        ("anchovy_biscay", "free"),
        ("anchovy_biscay", "auto"),
        (LOBSTER, "free"),
    ],
)
def test_fits_that_the_data_cannot_support_are_unreliable(name, start):
    fit = fitted(name, start)
    assert not fit.reliable
    assert fit.estimate.bounds_hit
    assert fit.draws is None


def test_lobster_is_usable_with_warnings():
    fit = fitted(LOBSTER)
    assert fit.reliable
    assert {"msy-no-floor", "one-way-trip", "residual-runs"} <= {concern.code for concern in fit.concerns}


@pytest.mark.parametrize(
    ("name", "start"),
    [(ALBACORE, "unfished"), ("pink_ling", "free"), ("abalone_tasmania", "free")],
)
def test_the_default_takes_the_start_that_the_data_support(name, start):
    assert fitted(name).estimate.start == start


def test_catch_and_eight_sparse_indices_in_two_files():
    series = shared_series("raw/jabba_cpueSWO_SA.csv", "raw/jabba_catchSWO_SA.csv")
    assert (series.first_year, len(series.catch), series.catch[-1]) == (1950, 66, 10256.95542)
    assert series.indices[series.index_names.index("SPA_LL2"), 65] == 447.395
    assert len(fit_schaefer(series).estimate.q) == 8


def test_an_ices_summary_loads_and_its_choices_are_reported():
    tables = shared_tables("raw/ices_sag_baltic_herring.csv")
    selection = detect_columns(tables)
    reading = assemble_series(tables, selection)
    assert (selection.years, selection.catch, selection.indices) == (("Year",), "catches", ("SSB",))
    assert (reading.series.catch[-1], reading.series.indices[0, -1]) == (202517, 808715)
    assert {note.code for note in reading.notes} == {
        "ends-early",
        "unused-columns",
        "unused-errors",
        "biomass-as-index",
    }


def test_a_file_of_many_stocks_needs_one_to_be_picked():
    tables = shared_tables("raw/cmsy_Stocks_Catch_EU_1.csv")
    selection = detect_columns(tables)
    assert len(stock_names(tables, selection)) == 394
    with pytest.raises(InputError, match="394 stocks"):
        assemble_series(tables, selection)
    assert assemble_series(tables, replace(selection, stock="sol-nsea")).series.observations > 40
