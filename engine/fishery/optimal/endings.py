"""What a path comes to in the long run."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.fishery.optimal.mesh import WINDOW
from engine.fishery.optimal.problem import ControlProblem, Plan
from engine.fishery.optimal.results import Ending

GONE = 1e-3  # the share of its size below which a falling stock counts as run down
_STILL = 3e-4
_TRACE = 1e-5


class Stretch(NamedTuple):
    times: Floats
    states: Floats
    efforts: Floats

    def followed_by(self, later: "Stretch") -> "Stretch":
        later = later._replace(times=later.times + self.times[-1])
        return Stretch(*(np.concatenate([a[:-1], b]) for a, b in zip(self, later, strict=True)))


def trusted(problem: ControlProblem, plan: Plan) -> Stretch:
    """The plan up to the end of the window."""
    kept = plan.times <= plan.mesh[np.searchsorted(plan.mesh, WINDOW / problem.discount)]
    states = np.maximum(problem.states(plan.coordinates[kept]), problem.lowest)
    return Stretch(plan.times[kept], states, plan.efforts_at(plan.times[kept]))


def _late(problem: ControlProblem, path: Stretch, share: float) -> Stretch | None:
    """The last part of a path, if that is long enough to judge by."""
    span = max(share * path.times[-1], 4 * problem.time_scale)
    kept = path.times >= path.times[-1] - span
    return Stretch(*(part[kept] for part in path)) if span < path.times[-1] else None


def _period(problem: ControlProblem, path: Stretch, shares: Floats) -> float | None:
    """The mean time between the rises of the column that varies most, if they go on undamped."""
    late = _late(problem, path, 0.7)
    if late is None:
        return None
    shares = shares[-len(late.times) :]
    series = shares[:, np.argmax(np.ptp(shares, axis=0))]
    early, last = (np.ptp(half) for half in np.array_split(series, 2))
    high = series > (series.max() + series.min()) / 2
    onsets = late.times[1:][high[1:] & ~high[:-1]]
    lasting = last > max(0.1 * series.max(), 1e-3, 0.8 * early)
    return float(np.diff(onsets).mean()) if lasting and len(onsets) > 1 else None


def pulse_period(problem: ControlProblem, path: Stretch) -> float | None:
    return _period(problem, path, path.efforts / problem.typical)


def keeps_cycling(problem: ControlProblem, path: Stretch) -> bool:
    return _period(problem, path, path.states / problem.sizes) is not None


def is_lost(problem: ControlProblem, path: Stretch) -> bool:
    late = _late(problem, path, 0.25)
    if late is None:
        return False
    stock = late.states[:, problem.stock] / problem.sizes[problem.stock]
    rebuilding = stock[-1] > stock[0] and path.states[0, problem.stock] < late.states[-1, problem.stock]
    return bool(stock.max() < GONE and not rebuilding and (stock[-1] < 0.9 * stock[0] or stock[-1] < _TRACE))


def steady_end(problem: ControlProblem, path: Stretch) -> tuple[Floats, Floats] | None:
    """The states and efforts at which the path has come to rest. A state that is dying out is zero."""
    late = _late(problem, path, 0.25)
    if late is None:
        return None
    first, last = late.states[0], late.states[-1]
    noise = 1e-8 * problem.sizes * ~problem.logarithmic
    dying = (np.abs(last) < _TRACE * problem.sizes) & (np.abs(last) <= np.abs(first) + noise)
    sizes = np.where(problem.lowest == 0, np.abs(last), problem.sizes)
    still = (np.ptp(late.states, axis=0) <= _STILL * sizes) | dying
    even = np.ptp(late.efforts, axis=0) <= 10 * _STILL * problem.typical
    if not (still.all() and even.all()):
        return None
    return np.where(dying, 0.0, last), np.median(late.efforts, axis=0)


def ending_of(problem: ControlProblem, path: Stretch) -> Ending:
    if is_lost(problem, path):
        return "depletion"
    if steady_end(problem, path):
        return "steady"
    return "pulses" if pulse_period(problem, path) else "unsettled"
