from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import linregress

from engine.fishery.fitting import fit_schaefer, fit_state_space
from engine.fishery.fitting.fleet import fit_fleet, with_stock
from engine.fishery.fitting.series import FleetSeries
from engine.runtime import codec
from tests.support.fleet_coverage import CATCHABILITY, coverage, holds, series_of, simulate_fleet

SIGNAL = 1 + 0.5 * np.sin(np.arange(30) / 3)


def obedient(rate=0.3, even=0.8, signal=SIGNAL, **more):
    """A fleet whose every change of effort is just what the model says."""
    growth = rate * ((signal[1:] + signal[:-1]) / 2 / even - 1)
    effort = 100 * np.exp(np.concatenate([[0], np.cumsum(growth)]))
    return FleetSeries("days", 1990, effort, effort * signal, **more)


def test_a_fleet_without_noise_is_recovered_exactly_across_a_gap():
    fleet = obedient()
    fleet.effort[12] = np.nan
    biomass = np.full(31, 5000.0)
    found = codec.decode(codec.encode(with_stock(fit_fleet(fleet), fleet, biomass, biomass / 2, biomass * 2)))
    assert (found.status, len(found.years)) == ("responds", 27)
    assert (found.rate.value, found.break_even_catch_rate.value) == pytest.approx((0.3, 0.8))
    stock = found.break_even_stock
    assert stock.value == pytest.approx(0.8 * 5000 / np.exp(np.log(np.delete(SIGNAL, 12)).mean()))
    assert stock.interval.low < stock.value / 2 and stock.interval.high > 2 * stock.value


def test_prices_and_costs_count_as_they_stood_each_year_and_inflation_cancels():
    fleet, inflation, fashion = obedient(), 1.05 ** np.arange(30), np.linspace(0.5, 1, 30)
    found = fit_fleet(
        replace(fleet, catch=fleet.catch / fashion, price=9 * fashion * inflation, cost=inflation)
    )
    assert found.uses == ("price", "cost")
    assert (found.rate.value, found.break_even_catch_rate.value) == pytest.approx((0.3, 0.8))


@pytest.mark.parametrize(
    ("fleet", "status"),
    [
        (obedient(signal=SIGNAL[:10]), "too-few"),
        (obedient(rate=0), "no-response"),
        (obedient(signal=np.ones(30)), "no-response"),
        (obedient(rate=-0.3), "contrary"),
        (obedient(rate=-0.1, even=-1), "no-break-even"),
    ],
)
def test_no_break_even_is_given_unless_the_fleet_follows_profit(fleet, status):
    found = fit_fleet(fleet)
    assert (found.status, found.break_even_catch_rate) == (status, None)


def test_errors_in_effort_are_not_taken_for_a_response():
    plain = ours = 0
    for seed in range(40):
        fleet, _, _ = simulate_fleet(seed, rate=0, effort_error=0.25, steps=1)
        line = linregress((fleet.catch / fleet.effort)[:-1], np.diff(np.log(fleet.effort)))
        plain += line.slope > 0 and line.pvalue < 0.05
        ours += fit_fleet(fleet).status == "responds"
    assert plain >= 20 and ours <= 2


def test_the_intervals_hold_the_truth():
    found, *held = coverage(60, rate=0.25)
    assert found > 0.8 and min(held) >= 0.9


def test_a_fit_of_the_stock_gives_the_break_even_stock():
    fleet, _, even = simulate_fleet(3, rate=0.25)
    found = fit_fleet(fleet, fit_state_space(series_of(fleet), check=False))
    assert holds(found.break_even_stock, even / CATCHABILITY)
    yearly = fit_schaefer(series_of(fleet))
    found = fit_fleet(fleet, yearly)
    assert found.stock_ratio == yearly.estimate.biomass[-1] / found.break_even_stock.value
