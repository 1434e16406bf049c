"""An optimal exploitation path, as data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from engine.arrays import Floats

Ending = Literal[
    "steady",
    "depletion",  # running the stock down beats every path found that keeps it
    "doomed",  # the stock is lost even with the least fishing allowed
    "pulses",  # effort keeps rising and falling
    "chatter",  # effort is best switched on and off as fast as can be
    "unsettled",  # none of these, as far as the path was followed
]
Failure = Literal[
    "floor-out-of-reach",
    "no-convergence",
    "check-failed",  # simulation, or a finer mesh, does not bear the answer out
    "unbounded",  # profit grows about as fast as it is discounted, or faster
    "out-of-time",
]


class Unsolved(Exception):
    def __init__(self, reason: Failure) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Course:
    """Each effort holds from its time to the next. Under chatter it is the mean over the switching."""

    times: Floats
    states: Mapping[str, Floats]  # without an effort that the model has as a state
    efforts: Mapping[str, Floats]  # one for each fleet, or the harvest of each stage
    catch: Floats
    gain: Floats  # what is maximised, per unit of time
    earned: Floats  # its present value so far, by the trapezoid rule

    @property
    def effort(self) -> Floats:
        return sum(self.efforts.values(), 0 * self.times)


@dataclass(frozen=True)
class OptimalPath:
    """With a `failure` it holds the question alone, and no number."""

    measure: Literal["profit", "catch"]  # the catch, where the model declares no profit
    discount: float
    min_effort: float
    max_efforts: Mapping[str, float]
    floor: float | None
    failure: Failure | None = None
    present_value: float | None = None
    simulated_value: float | None = None
    needs_feedback: bool = False  # a fixed schedule drifts off the path, so it was simulated step by step
    at_limit: bool = False  # in the steady state an effort is as high as it may be
    course: Course | None = None
    ending: Ending | None = None
    steady_state: Mapping[str, float] | None = None  # states and efforts
    arrival: float | None = None  # from when the stock stays within 1% of its steady state
    rival_value: float | None = None  # of the best path found that keeps the stock, or has no pulses
    period: float | None = None  # of pulses

    @property
    def partial(self) -> bool:
        return self.failure == "out-of-time"
