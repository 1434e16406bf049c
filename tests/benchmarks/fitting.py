"""The state-space fit, in CPU time as SPiCT's was recorded: on real stocks, and as the years grow."""

import time
from statistics import median

import pytest

from engine.fishery.fitting import Assumptions, example_series, fit_state_space
from tests.benchmarks.timing import Row
from tests.support.fishery_data import real_stock, stock_notes
from tests.support.simulated_stocks import noisy_stock


def _median_seconds(stocks, priors="default", check=False):
    times = []
    for series in stocks:
        started = time.process_time()
        fit_state_space(series, Assumptions(priors=priors), check=check)
        times.append(time.process_time() - started)
    return median(times)


def _real_stocks():
    try:
        recorded = dict(list(stock_notes("spict").items())[::3])
    except pytest.skip.Exception as reason:
        return [Row("Fits of real stocks", f"skipped: it {reason}", "")]
    stocks, theirs = (
        list(map(real_stock, recorded)),
        median(each["default"]["seconds"] for each in recorded.values()),
    )
    rows = []
    for priors, named in (("default", "the default priors"), ("spict", "SPiCT's priors")):
        ours = _median_seconds(stocks, priors)
        measured = f"{ours:.2f} s, {theirs / ours:.0f} times faster than SPiCT's {theirs:.1f} s"
        rows.append(Row(f"The median fit of {len(stocks)} real stocks, with {named}", measured, "5 times"))
    return [
        *rows,
        Row("The default fit with every check", f"{_median_seconds(stocks, check=True):.2f} s", ""),
    ]


def _years():
    short, long = (_median_seconds([noisy_stock(k, years=years)[0] for k in range(3)]) for years in (30, 300))
    return Row("Ten times the years, from 30 to 300", f"{long / short:.1f} times the time", "about 10 times")


def run():
    fit_state_space(example_series())  # loads the kernels
    return [*_real_stocks(), _years()]
