"""Simulated fleets. Run as a module, it prints how often the fleet's intervals hold the truth."""

import numpy as np

from engine.fishery.fitting import Series, fit_schaefer, fit_state_space
from engine.fishery.fitting.fleet import fit_fleet, with_stock
from engine.fishery.fitting.series import FleetSeries

CAPACITY, CATCHABILITY = 10_000, 2e-4


def simulate_fleet(
    seed, *, rate, years=35, effort_error=0.1, catch_error=0.1, prices=False, steps=6, trend=0
):
    """A Gordon-Schaefer fishery with noise in the stock and in the fleet, reported once a year with errors.

    Returns the series, the stock at the start of each year, and the last year's break-even catch per effort.
    With a `rate` of 0, effort wanders with no regard to profit. With one step, the fleet reacts once a year.
    """
    random = np.random.default_rng(seed)
    r, even = random.uniform(0.3, 0.8), random.uniform(0.25, 0.5) * CAPACITY
    price = np.exp(np.cumsum(random.normal(0, 0.08 * prices, years)))
    price /= price[-1]
    stock, effort = random.uniform(0.7, 1) * CAPACITY, random.uniform(0.1, 0.4) * r / CATCHABILITY
    stocks, efforts, catches = [stock], np.zeros(years), np.zeros(years)
    shocks = random.normal(0, 1, (years, steps, 2)) * (0.07, 0.08) / np.sqrt(steps)
    drift = random.normal(0, trend)
    for year in range(years):
        drift = 0.8 * drift + random.normal(0, 0.6 * trend)
        for in_stock, in_effort in shocks[year]:
            efforts[year] += effort / steps
            catches[year] += CATCHABILITY * effort * stock / steps
            growth = r * (1 - stock / CAPACITY) - CATCHABILITY * effort
            effort *= np.exp((rate * (price[year] * stock / even - 1) + drift) / steps + in_effort)
            stock *= np.exp(growth / steps + in_stock)
        stocks.append(stock)
    efforts *= np.exp(random.normal(0, effort_error, years))
    catches *= np.exp(random.normal(0, catch_error, years))
    fleet = FleetSeries("effort", 1990, efforts, catches, 1500 * price if prices else None)
    return fleet, np.array(stocks), CATCHABILITY * even


def fleet_table(seed, **settings):
    fleet, _, _ = simulate_fleet(seed, **settings)
    columns = {"year": 1990 + np.arange(len(fleet.catch)), "catch (t)": fleet.catch, "days": fleet.effort}
    columns |= {} if fleet.price is None else {"price": fleet.price}
    rows = (",".join(f"{value:.6g}" for value in row) for row in zip(*columns.values(), strict=True))
    return "\n".join([",".join(columns), *rows])


FLEETS = {
    "The usual": {"rate": 0.25},
    "Slow": {"rate": 0.1},
    "Fast": {"rate": 0.5},
    "Errors of 2%": {"rate": 0.25, "effort_error": 0.02, "catch_error": 0.02},
    "Errors of 20%": {"rate": 0.25, "effort_error": 0.2, "catch_error": 0.2},
    "15 years": {"rate": 0.25, "years": 15},
    "Prices that wander": {"rate": 0.25, "prices": True},
    "Reacts once a year": {"rate": 0.25, "steps": 1},
    "Ignores profit": {"rate": 0},
    "Ignores profit, effort off by 25%": {"rate": 0, "effort_error": 0.25},
    "Ignores profit, trends that last": {"rate": 0, "trend": 0.05},
}


def holds(estimated, truth):
    low, high = estimated.interval.low, estimated.interval.high
    return (low is None or low <= truth) and (high is None or truth <= high)


def coverage(count, **settings):
    """The share of fleets found to respond; of all, those whose rate's interval holds; and of those found,
    those whose break-even catch per effort and stock do. The stock is taken as known."""
    rates, evens, stocks = [], [], []
    for seed in range(count):
        fleet, biomass, even = simulate_fleet(seed, **settings)
        found = with_stock(fit_fleet(fleet), fleet, biomass, biomass, biomass)
        rates.append(holds(found.rate, settings["rate"]))
        if found.status == "responds":
            evens.append(holds(found.break_even_catch_rate, even))
            stocks.append(holds(found.break_even_stock, even / CATCHABILITY))
    return len(evens) / count, np.mean(rates), np.mean(evens or [0]), np.mean(stocks or [0])


def series_of(fleet):
    return Series(
        fleet.first_year, fleet.catch, np.append(fleet.catch / fleet.effort, np.nan)[None], ("cpue",)
    )


def coverage_with_stock(count, fit):
    """For the usual fleet, with the stock fitted to its own catch per effort: how many intervals of the
    break-even stock hold, and how many were given."""
    held = []
    for seed in range(count):
        fleet, _, even = simulate_fleet(seed, rate=0.25)
        if found := fit_fleet(fleet, fit(series_of(fleet))).break_even_stock:
            held.append(holds(found, even / CATCHABILITY))
    return sum(held), len(held)


if __name__ == "__main__":
    for name, settings in FLEETS.items():
        shares = coverage(400, **settings)
        print(
            "|",
            " | ".join([name, *(f"{share:.0%}" for share in shares[: 4 if settings["rate"] else 2])]),
            "|",
        )
    print("State-space:", coverage_with_stock(100, lambda series: fit_state_space(series, check=False)))
    print("Yearly:", coverage_with_stock(100, fit_schaefer))
