"""The path of effort with the greatest present value."""

from dataclasses import dataclass

import numpy as np

from bionomic.analyses.reference import DISCOUNT
from bionomic.inputs import SECONDS, Values, allowance, number, settings, starts
from bionomic.isolation import own_engine
from bionomic.models import ModelSource
from bionomic.results import Result
from bionomic.wording.optimal import FAILURES, caveats, ending_sentences
from bionomic.wording.tables import cell_text, table
from engine.arrays import Floats
from engine.fishery.optimal import results

_ROWS = 12


@dataclass(frozen=True, repr=False)
class OptimalPath(Result):
    """With a `failure`, every number of the answer is None and the series are empty."""

    present_value: float | None
    simulated_value: float | None  # of the same efforts, by an integrator that the optimiser does not use
    failure: results.Failure | None
    ending: results.Ending | None
    steady_state: dict[str, float] | None  # the states and the effort
    arrival: float | None  # from when the stock stays within 1% of its steady state
    rival_value: float | None  # of the best path found that keeps the stock, or has no pulses
    period: float | None  # of pulses
    needs_feedback: bool
    at_limit: bool
    measure: str  # "profit", or "catch" where the model declares no profit
    discount: float
    min_effort: float
    max_efforts: dict[str, float]
    floor: float | None
    times: Floats
    states: dict[str, Floats]
    effort: Floats  # holds from its time to the next; the sum of `efforts`
    efforts: dict[str, Floats]  # of each fleet, or the harvest of each stage
    catch: Floats
    _path: results.OptimalPath

    def __repr__(self) -> str:
        if self.failure:
            return FAILURES[self.failure]
        series = {"time": self.times, **self.states, **self.efforts}
        end = min(self.times[-1], 1.5 * (self.arrival or np.inf), _ROWS * (self.period or np.inf) / 4)
        shown = np.unique(np.searchsorted(self.times, np.linspace(0, end, _ROWS)))
        lines = [
            f"Present value: {cell_text(self.present_value)} at a discount rate of {self.discount:g}. "
            f"Simulating the path gives {cell_text(self.simulated_value)}.",
            *ending_sentences(
                self._path, lambda time: f"{time:.3g} time units", lambda share: f"{100 * share:.2g}%"
            ),
            "",
            table(list(series), [[each[i].item() for each in series.values()] for i in shown]),
            "",
        ]
        if self.steady_state:
            values = ", ".join(f"{name} = {cell_text(value)}" for name, value in self.steady_state.items())
            lines.append(f"Steady state: {values}.")
        return "\n".join([*lines, *caveats(self._path)])


@own_engine()
def optimal(
    model: ModelSource,
    parameters: Values | None = None,
    *,
    preset: str | None = None,
    start: Values | None = None,
    max_effort: float | None = None,
    min_effort: float = 0.0,
    floor: float | None = None,
    discount: float = DISCOUNT,
    budget: float = SECONDS,
) -> OptimalPath:
    """The effort from `start` on with the greatest present value over all time, discounted continuously.

    `floor` is the least stock allowed, in its own unit. Check `failure` before using the result.
    """
    model, values, chosen = settings(model, parameters, preset)
    from engine.fishery.exploitation import optimal_path

    path = optimal_path(
        model,
        values,
        starts(start, chosen),
        discount=number(discount, "discount"),
        min_effort=number(min_effort, "min_effort"),
        max_effort=None if max_effort is None else number(max_effort, "max_effort"),
        floor=None if floor is None else number(floor, "floor"),
        budget=allowance(budget),
    )
    nothing = np.empty(0)
    course = path.course or results.Course(nothing, {}, {}, nothing, nothing, nothing)
    return OptimalPath._of(
        path,
        _path=path,
        times=course.times,
        states=dict(course.states),
        effort=course.effort,
        efforts=dict(course.efforts),
        catch=course.catch,
    )
