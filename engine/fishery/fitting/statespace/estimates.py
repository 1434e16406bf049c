"""What a state-space fit says of the stock, in the data's units."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.fishery.fitting.intervals import Interval
from engine.fishery.fitting.statespace.kernels import CAPACITY, SDB, SDC, SDF, SDI, SHAPE, SLOTS, STEPS, Q
from engine.fishery.fitting.statespace.likelihood import Observations, slot_of
from engine.fishery.fitting.statespace.mixture import Mixture
from engine.fishery.fitting.statespace.posterior import Linear, Posterior, log_references

_DRAWS = 400
_PARAMETERS = {"K": CAPACITY, "n": SHAPE, "process_noise": SDB, "fishing_noise": SDF, "catch_noise": SDC}
# A logarithm, the slots of the state that is a term of it, and a factor that is 0 for F during a closure.
_Quantity = tuple[Linear, Ints | None, Floats | float]


@dataclass(frozen=True)
class Course:
    """A quantity through the years, with its 95% intervals."""

    values: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Estimates:
    """`values`, `intervals` (95%) and `from_priors` (a share of the variance) have the same keys.

    They are msy, bmsy, fmsy, r, K, n, the noises of `_PARAMETERS`, start (the first B/K), and the status
    at `status_time`: b_bmsy, f_fmsy and depletion (B/K). `biomass` is at the start of each of the series'
    years. `b_bmsy` and `f_fmsy` are at the end of each year with a catch, the last at `status_time`.
    `mean_biomass` is over each such year.
    """

    values: Mapping[str, float]
    intervals: Mapping[str, Interval]
    from_priors: Mapping[str, float]
    q: tuple[float, ...]
    index_noise: tuple[float, ...]
    status_time: float  # in years since the start
    biomass: Course
    b_bmsy: Course
    f_fmsy: Course
    mean_biomass: Floats


def _year_ends(data: Observations) -> Ints:
    """The last step of each year with a catch. The last moves on to a later index value, if there is one."""
    slots = slot_of(STEPS * np.arange(1, len(data.catches)) - 1)
    slots[-1] = max(slots[-1], int(data.indices[:, 0].max()))
    return slots


def _status(posterior: Posterior, slots: Ints) -> dict[str, _Quantity]:
    at = posterior.references
    return {
        "b_bmsy": (posterior.stock(slots) - at["bmsy"], slots, 1.0),
        "f_fmsy": (posterior.state(slots + 1) - at["fmsy"], slots + 1, posterior.fished(slots)),
        "depletion": (posterior.state(slots), slots, 1.0),
    }


def _quantities(posterior: Posterior) -> dict[str, _Quantity]:
    first = slot_of(0)
    return {
        **{name: (each, None, 1.0) for name, each in posterior.references.items()},
        **{name: (posterior.parameter(which), None, 1.0) for name, which in _PARAMETERS.items()},
        "start": (posterior.state(first), first, 1.0),
        **_status(posterior, _year_ends(posterior.likelihood.data)[-1]),
    }


def _paths(posterior: Posterior) -> dict[str, _Quantity]:
    data = posterior.likelihood.data
    starts, status = slot_of(STEPS * np.arange(len(data.catches))), _status(posterior, _year_ends(data))
    return {
        "biomass": (posterior.stock(starts), starts, 1.0),
        "b_bmsy": status["b_bmsy"],
        "f_fmsy": status["f_fmsy"],
    }


def _courses(
    best: Posterior, mixture: Mixture, quantities: Callable[[Posterior], dict[str, _Quantity]]
) -> dict[str, Course]:
    """The values of the best fit, with the limits of the mixture."""
    means, variances = [], []
    for part in mixture.parts:
        own = quantities(part).values()
        means.append(np.hstack([each.value for each, _, _ in own]))
        variances.append(np.hstack([part.variance(each, slots) for each, slots, _ in own]))
    limits, found, start = mixture.limits(np.array(means), np.sqrt(variances)), {}, 0
    for name, (each, _, factor) in quantities(best).items():
        low, high = limits[:, start : (start := start + each.value.size)].reshape(2, *each.value.shape)
        logs = (each.value, np.minimum(low, each.value), np.maximum(high, each.value))
        found[name] = Course(*(factor * np.exp(log) for log in logs))
    return found


def estimates_of(best: Posterior, mixture: Mixture | None = None) -> Estimates:
    """Without a `mixture`, the intervals are the delta method's."""
    data, theta, mixture = best.likelihood.data, best.mode.theta, mixture or Mixture.of_one(best)
    found, ends = _courses(best, mixture, _quantities), _year_ends(data)
    within = slot_of(np.arange(STEPS * len(ends)).reshape(-1, STEPS))
    year, place = divmod(int(ends[-1]), SLOTS)
    return Estimates(
        values={name: float(each.values) for name, each in found.items()},
        intervals={
            name: Interval(*(float(end) if np.isfinite(end) else None for end in (each.low, each.high)))
            for name, each in found.items()
        },
        from_priors={name: best.from_priors(*each[:2]) for name, each in _quantities(best).items()},
        q=tuple(np.exp(theta[Q::2] - theta[CAPACITY]).tolist()),
        index_noise=tuple(np.exp(theta[SDI::2]).tolist()),
        status_time=year + place // 2 / STEPS,
        mean_biomass=np.exp(best.mode.states[within] + theta[CAPACITY]).mean(axis=1),
        **_courses(best, mixture, _paths),
    )


def joint_draws(mixture: Mixture) -> dict[str, Floats]:
    """Equally likely values of r, K, n, msy, b_bmsy, f_fmsy, `stock` after the last catch, and
    `fished_stock` in the middle of the last year with any."""
    posterior, random = mixture.parts[0], np.random.default_rng(0)
    data = posterior.likelihood.data
    end, last = _year_ends(data)[-1], int(np.flatnonzero(~np.isnan(data.catches[:, 0]))[-1])
    today, fished = slot_of(STEPS * (len(data.catches) - 1)), slot_of(STEPS * last + STEPS // 2)
    slots, counts = np.array([end, end + 1, today, fished]), mixture.counts(_DRAWS)
    samples = [
        part.sample(slots, count, random) for part, count in zip(mixture.parts, counts, strict=True) if count
    ]
    theta, states = map(np.vstack, zip(*samples, strict=True))
    at, capacity = log_references(theta, stochastic=posterior.likelihood.priors.spict), theta[:, CAPACITY]
    logs = {
        "r": at["r"],
        "K": capacity,
        "n": theta[:, SHAPE],
        "msy": at["msy"],
        "b_bmsy": states[:, 0] + capacity - at["bmsy"],
        "f_fmsy": states[:, 1] - at["fmsy"],
        "stock": states[:, 2] + capacity,
        "fished_stock": states[:, 3] + capacity,
    }
    draws = {name: np.exp(each) for name, each in logs.items()}
    return draws | {"f_fmsy": draws["f_fmsy"] * posterior.fished(end)}
