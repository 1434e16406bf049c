"""What the run without chance says of the stock: where it stands, where it is heading, and when."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats
from engine.dynamics.results import Fate
from engine.fishery.long_run import LongRun, extremes_since, has_seasons, lengths, long_run, run_longer
from engine.fishery.policy.levers import DISCOUNT
from engine.fishery.projection import Projection, project
from engine.fishery.reference import msy_under, natural_fishery
from engine.fishery.roles import catch_text, controls, fleet_kind, roles_of, unfished_stock, with_fixed_effort
from engine.fishery.schedule import Case, scheduled_model
from engine.fishery.transform import apply_policy, last_change
from engine.fishery.yields.equilibrium import swapped_model
from engine.model.in_use import model_in_use
from engine.model.schema import Model

ARRIVED = 0.05  # a stock has reached its level once it stays this near


@dataclass(frozen=True)
class Prospect:
    """Times are in years from today, and may lie beyond the horizon. None is never, or not found."""

    projection: Projection
    today: float
    final: float  # at the horizon: the lower of the last value and the last year's mean
    limit: float
    bmsy: float | None
    msy: float | None
    long_run: LongRun
    collapse_time: float | None
    below_limit_time: float | None  # the first
    arrival_time: float | None  # at a steady level, within the horizon
    swing: float  # the largest fall and rise that follow one another late in the run, as a share of the peak

    @property
    def whole(self) -> bool:
        return self.projection.years_done == len(self.projection.rule_catch)


def prospect(
    case: Case,
    years: int,
    limit: float,
    discount: float = DISCOUNT.value,
    *,
    quick: bool = False,
    fate: Fate | None = None,
) -> Prospect:
    """`limit` is a share of the unfished stock. `quick` leaves out what could hold up a slider.

    `fate` is as in `long_run`.
    """
    run, later = project(case, years, discount), long_run(case, patient=not quick, fate=fate)
    bmsy, msy = msy_under(case, rough=quick) or (None, None)
    stock, means = (
        run.states[:, case.model.state_names.index(roles_of(case.model).stock)],
        run.yearly["stock"],
    )
    floor, collapse = limit * unfished_stock(case.model, case.parameters), run.collapse_time
    below = _first(run.times, stock < floor)
    if collapse is not None:
        later = replace(later, fate=replace(later.fate, collapses=True))
    elif not quick:
        later, collapse, below = _after_the_horizon(case, years, later, floor, below)
    late = max(years // 2, last_change(case.policy))
    lasting = 1 - later.stock[0] / later.stock[1] if later.stock and later.stock[1] > 0 else 0.0
    # Yearly means hide swings that take a year or less, but those of the seasons are judged apart.
    times, path = (np.arange(len(means), dtype=float), means) if has_seasons(case) else (run.times, stock)
    return Prospect(
        projection=run,
        today=float(stock[0]),
        final=float(np.minimum(stock[-1], means[-1])),
        limit=floor,
        bmsy=bmsy,
        msy=msy,
        long_run=later,
        collapse_time=collapse,
        below_limit_time=below,
        arrival_time=_arrival(means, later, times, path),
        swing=max(_swing(path[(late <= times) & (times < run.years_done)]), lasting),
    )


def models_behind(case: Case) -> tuple[Model, ...]:
    """Every model that a `quick` prospect compiles, for a caller that may do no symbolic work itself."""
    managed = apply_policy(case.model, case.parameters, case.policy, seasonal=True)
    natural = natural_fishery(case)
    models = [scheduled_model(case).model, model_in_use(managed.model, managed.parameters)]
    for model, values in ((case.model, case.parameters), (natural.model, natural.parameters)):
        fixed = with_fixed_effort(model)
        models.append(model_in_use(fixed, {**values, **dict.fromkeys(controls(fixed), 0.0)}))
    if catch_text(case.model) and fleet_kind(case.model) != "staged" and not case.model.period:
        models += [swapped_model(fixed, name) for name in controls(fixed)]
    return tuple(dict.fromkeys(models))


def _first(times: Floats, happens: Bools) -> float | None:
    return float(times[happens.argmax()]) if happens.any() else None


def _after_the_horizon(
    case: Case, years: int, later: LongRun, floor: float, below: float | None
) -> tuple[LongRun, float | None, float | None]:
    """Run on to find when the stock collapses or passes its limit, and the range of irregular swings."""
    fate, collapse, seasonal = later.fate, None, has_seasons(case)
    stock = case.model.state_names.index(roles_of(case.model).stock)
    irregular = later.stock is None and fate.outcome.kind in ("cycles", "quasi-periodic", "chaos")
    bound_below = fate.collapses or (later.trough is not None and later.trough < floor)
    tried = [length for length in lengths(case) if length > years] or [2 * years]
    for length in tried[-2:] if irregular else tried:
        run = run_longer(case, length, 24 if seasonal else 1)
        if below is None and seasonal:
            below = _first(run.times, run.path[:, stock] < floor)
        elif below is None:
            below = _first(np.arange(len(run.stock), dtype=float), run.stock < floor)
        collapse = run.collapse_time
        if irregular and run.whole:
            last = run.stock[length // 2 :]
            later = replace(later, stock=(float(last.min()), float(last.max())))
            later = replace(later, seasons=extremes_since(case, run, length // 2)) if seasonal else later
        if not run.whole or not bound_below or (collapse if fate.collapses else below) is not None:
            break
    if collapse is not None:
        later = replace(later, fate=replace(fate, collapses=True))
    return later, collapse, below


def _arrival(means: Floats, later: LongRun, times: Floats, path: Floats) -> float | None:
    if not later.stock or later.stock[0] != later.stock[1] or later.fate.collapses:
        return None
    away = np.flatnonzero(~(abs(means - later.stock[0]) <= ARRIVED * later.stock[0]))
    far_away = times[abs(path - later.stock[0]) > 2 * ARRIVED * later.stock[0]]
    year = int(max(away.max(initial=-1), far_away.max(initial=-1))) + 1
    # A stock that only passes its level as the horizon ends has not arrived.
    return float(year) if year < 0.9 * len(means) else None


def _swing(stock: Floats) -> float:
    if len(stock) < 3 or not stock.max() > 0:
        return 0.0
    peaks = np.minimum(np.maximum.accumulate(stock), np.maximum.accumulate(stock[::-1])[::-1])
    troughs = np.maximum(np.minimum.accumulate(stock), np.minimum.accumulate(stock[::-1])[::-1])
    return float(max((peaks - stock).max(), (stock - troughs).max()) / stock.max())
