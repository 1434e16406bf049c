"""What either kind of fit says of the stock, in one form."""

from dataclasses import dataclass

from engine.arrays import Floats
from engine.fishery.fitting.estimate import kobe_ratios
from engine.fishery.fitting.intervals import Interval
from engine.fishery.fitting.schaefer import Fit
from engine.fishery.fitting.series import Series
from engine.fishery.fitting.state_space import StateSpaceFit
from engine.fishery.fitting.statespace.estimates import Course


@dataclass(frozen=True)
class Summary:
    """`kobe` is B/BMSY and F/FMSY in each year with a catch, and `kobe_draws` equally likely last ones."""

    series: Series
    msy: float
    msy_interval: Interval
    depletion: float
    depletion_interval: Interval
    q: tuple[float, ...]
    biomass: Course
    kobe: tuple[Floats, Floats]
    kobe_draws: tuple[Floats, Floats]


def summary_of(fit: Fit | StateSpaceFit) -> Summary | None:
    """None for an unreliable fit."""
    if fit.draws is None:
        return None
    if isinstance(fit, StateSpaceFit):
        found = fit.estimates
        return Summary(
            series=fit.series,
            msy=found.values["msy"],
            msy_interval=found.intervals["msy"],
            depletion=found.values["depletion"],
            depletion_interval=found.intervals["depletion"],
            q=found.q,
            biomass=found.biomass,
            kobe=(found.b_bmsy.values, found.f_fmsy.values),
            kobe_draws=(fit.draws["b_bmsy"], fit.draws["f_fmsy"]),
        )
    best, catch = fit.estimate, fit.series.catch
    stocks, fishings = kobe_ratios(catch, fit.draws.r, fit.draws.K, fit.draws.biomass)
    return Summary(
        series=fit.series,
        msy=best.msy,
        msy_interval=fit.intervals["msy"],
        depletion=best.depletion,
        depletion_interval=fit.intervals["depletion"],
        q=best.q,
        biomass=Course(best.biomass, *fit.biomass_range),
        kobe=kobe_ratios(catch, best.r, best.K, best.biomass),
        kobe_draws=(stocks[:, -1], fishings[:, -1]),
    )
