"""Fit a fleet that follows profit (Smith 1969) to its effort and its catch.

    d ln E/dt = rate (U/U* - 1)

U is the catch per effort, times price over cost where they vary, and U* is where the fleet breaks even. This
is b (p q B - c), with rate = b c and U* = c/p. It needs no fit of the stock, so it inherits no fault of one.

Effort is on both sides. A year whose effort is overstated has a low U and is followed by an apparent fall in
effort, so the plain regression finds a response in any noisy series. Here the change between two years is set
against their mean U, in which that error cancels. A mean of four years, centred likewise, is the instrument
that keeps the noise in U from flattening the slope.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import ndtri, stdtrit

from engine.arrays import Floats, Ints
from engine.fishery.fitting.intervals import LEVEL, Interval
from engine.fishery.fitting.schaefer import Fit
from engine.fishery.fitting.series import FleetSeries
from engine.fishery.fitting.state_space import StateSpaceFit

FEWEST_CHANGES = 10
_UPPER = (1 + LEVEL) / 2
# The errors are a mixture of drift, which may persist, and of the year-to-year change in reporting errors.
_PERSISTENCE = (0.0, 0.3, 0.6, 0.85)
_REPORTING_SHARES = (0.0, 0.3, 0.55, 0.75, 0.88, 0.96)

Status = Literal["responds", "no-response", "contrary", "no-break-even", "too-few"]


@dataclass(frozen=True)
class Estimated:
    value: float
    interval: Interval


@dataclass(frozen=True)
class FleetFit:
    """`rate` is how fast effort grows, a year, when revenue is twice the cost, or shrinks when there is none.

    The break-even catch per effort and stock are at the last price and cost, and are None unless the fleet
    responds. The stock also needs a reliable fit, and `stock_ratio` is today's stock over it. `profitability`
    is the U, and `growth` the change in ln effort, from each of `years` to the next.
    """

    name: str
    status: Status
    years: Ints
    profitability: Floats
    growth: Floats
    uses: tuple[str, ...]  # "price" and "cost", where their changes were taken into account
    rate: Estimated | None = None
    break_even_catch_rate: Estimated | None = None
    break_even_stock: Estimated | None = None
    stock_ratio: float | None = None


def fit_fleet(fleet: FleetSeries, stock: Fit | StateSpaceFit | None = None) -> FleetFit:
    """`stock` is a fit to the same years, and serves only to turn a catch per effort into a stock."""
    found = _response(fleet)
    if stock is None or not stock.reliable:
        return found
    if isinstance(stock, Fit):
        return with_stock(found, fleet, stock.estimate.biomass, *stock.biomass_range)
    course = stock.estimates.biomass
    return with_stock(found, fleet, course.values, course.low, course.high)


@np.errstate(all="ignore")  # Gaps are NaN, and absurd values end as a fleet that shows no response.
def _response(fleet: FleetSeries) -> FleetFit:
    signal, uses = _profitability(fleet)
    growth, middle = np.diff(np.log(fleet.effort)), _middle(signal)
    at = np.flatnonzero(np.isfinite(growth) & np.isfinite(middle))
    found = FleetFit(fleet.name, "too-few", fleet.first_year + at, middle[at], growth[at], uses)
    if len(at) < FEWEST_CHANGES:
        return found
    padded = np.pad(signal, 1, mode="edge")
    outer = (padded[:-3] + padded[3:]) / 2
    instrument = np.where(np.isfinite(outer), (middle + outer) / 2, middle)
    scale = float(middle[at].mean())
    line = _line(at, growth[at], middle[at] / scale, instrument[at] / scale)
    if line is None:
        return replace(found, status="no-response")
    (intercept, slope), covariance = line
    t = float(stdtrit(len(at) - 3, _UPPER))
    reach, slope_reach = t * np.sqrt(np.diag(covariance))
    found = replace(found, rate=Estimated(-intercept, Interval(-intercept - reach, -intercept + reach)))
    if abs(slope) <= slope_reach:
        return replace(found, status="no-response")
    if slope < 0 or intercept >= 0:
        return replace(found, status="contrary" if slope < 0 else "no-break-even")
    # Fieller's (1954) interval: every U at which a change of zero is not rejected.
    (v00, v01), (_, v11) = t**2 * covariance
    low, high = np.sort(np.roots([slope**2 - v11, 2 * (intercept * slope - v01), intercept**2 - v00]).real)
    ends = Interval(float(low * scale) if low > 0 else None, float(high * scale))
    return replace(
        found, status="responds", break_even_catch_rate=Estimated(-intercept / slope * scale, ends)
    )


def _middle(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def _profitability(fleet: FleetSeries) -> tuple[Floats, tuple[str, ...]]:
    """Catch per effort, at the last price and cost. One that is known in too few years is taken as steady."""
    signal, uses = fleet.catch / fleet.effort, []
    for name, values, power in (("price", fleet.price, 1), ("cost", fleet.cost, -1)):
        if values is not None and np.isfinite(_middle(signal * values)).sum() >= FEWEST_CHANGES:
            signal = signal * (values / values[np.isfinite(values)][-1]) ** power
            uses.append(name)
    return signal, tuple(uses)


def _line(years: Ints, y: Floats, x: Floats, instrument: Floats) -> tuple[list[float], Floats] | None:
    """Intercept and slope by generalised instrumental variables, with their covariance.

    A short series cannot say how its errors are correlated, so the answers under each kind are averaged,
    weighted by their restricted likelihood. None if nothing varies enough to draw a line.
    """
    if not (np.ptp(x) > 1e-6 and np.ptp(instrument) > 1e-6 and np.ptp(y) > 1e-9):
        return None
    lags, ones = np.abs(years[:, None] - years), np.ones(len(y))
    columns = np.column_stack([ones, x, ones, instrument, y])
    lines, covariances, likelihoods = [], [], []
    for persistence in _PERSISTENCE:
        for share in _REPORTING_SHARES:
            errors = (1 - share) * persistence**lags + share * ((lags == 0) - 0.5 * (lags == 1))
            factor = np.linalg.cholesky(errors)
            white = np.linalg.solve(factor, columns)
            regressors, instruments, changes = white[:, :2], white[:, 2:4], white[:, 4]
            try:
                solver = np.linalg.solve(instruments.T @ regressors, instruments.T)
            except np.linalg.LinAlgError:
                return None
            residuals = changes - regressors @ (solver @ changes)
            variance = max(float(residuals @ residuals) / (len(y) - 2), 1e-20)
            lines.append(solver @ changes)
            covariances.append(variance * solver @ solver.T)
            volume = 2 * np.log(np.diag(factor)).sum() + np.linalg.slogdet(regressors.T @ regressors)[1]
            likelihoods.append(-(volume + (len(y) - 2) * math.log(variance)) / 2)
    weights = np.exp(np.array(likelihoods) - max(likelihoods))
    line = np.average(lines, axis=0, weights=weights)
    spreads = [own + np.outer(each - line, each - line) for each, own in zip(lines, covariances, strict=True)]
    covariance = np.average(spreads, axis=0, weights=weights)
    return (line.tolist(), covariance) if np.isfinite(covariance).all() else None


def with_stock(found: FleetFit, fleet: FleetSeries, biomass: Floats, low: Floats, high: Floats) -> FleetFit:
    """Add the break-even stock, given the stock at the start of each year and its 95% range.

    Its interval joins, in logarithms, those of the break-even catch per effort, of the catchability and of
    the stock's own scale.
    """
    even = found.break_even_catch_rate
    if even is None or even.interval.high is None:
        return found
    log_q = np.log(fleet.catch / fleet.effort / _middle(biomass))
    log_q = log_q[np.isfinite(log_q)]
    value = even.value / math.exp(log_q.mean())
    q_reach = float(ndtri(_UPPER) * log_q.std(ddof=1)) / math.sqrt(len(log_q))
    with np.errstate(all="ignore"):
        below, above = (float(np.median(np.log(ratio))) for ratio in (biomass / low, high / biomass))

    def end(own: float | None, of_stock: float, side: int) -> float | None:
        reach = math.hypot(math.log(own / even.value), q_reach, of_stock) if own else math.inf
        return value * math.exp(side * reach) if reach < 50 else None

    ends = Interval(end(even.interval.low, below, -1), end(even.interval.high, above, 1))
    return replace(found, break_even_stock=Estimated(value, ends), stock_ratio=float(biomass[-1] / value))
