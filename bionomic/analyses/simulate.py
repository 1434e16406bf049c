"""One run of a model through time."""

import math
from dataclasses import dataclass

from bionomic.inputs import Values, number, settings, starts
from bionomic.isolation import own_engine
from bionomic.models import ModelSource
from bionomic.results import Result, by_state
from bionomic.wording.tables import table
from bionomic.wording.undetermined import ADVICE
from engine.arrays import Floats
from engine.dynamics.results import Reason

_STOPS = {
    "step-limit": "the solver ran out of steps. Try a shorter time",
    "unbounded": "a state grows without bound",
    "solver-failed": "the equations cannot be followed any further. Look for a division by zero, or a root "
    "or logarithm of a negative number",
}


@dataclass(frozen=True, repr=False)
class Simulation(Result):
    parameters: dict[str, float]
    status: str  # "done", or why it stopped early: "budget", "unbounded" or "failed"
    time: float  # that was reached
    final: dict[str, float]
    log10_final: dict[str, float]  # accurate far below the smallest float; -inf at zero and NaN below it
    log10_min: dict[str, float]  # over the whole run, between the samples too
    extinction_time: float | None  # when a state first reached exactly zero
    extinct: tuple[str, ...]
    collapse_time: float | None  # when the stock first fell below the collapse threshold
    not_unique: tuple[str, ...]  # states that start at zero and stay, though they could also leave it
    times: Floats
    states: dict[str, Floats]  # each at `times`
    reason: Reason | None  # the exact cause of an early stop
    inaccurate: tuple[str, ...] = ()  # states that fell so low that rounding swamped their equations

    def __repr__(self) -> str:
        rows = [
            (name, self.states[name][0], self.final[name], None if math.isnan(low) else low)
            for name, low in self.log10_min.items()
        ]
        lines = [table(["state", "start", f"at time {self.time:g}", "log10 of its minimum"], rows)]
        if self.reason:
            lines.append(f"Stopped early: {_STOPS[self.reason]}.")
        if self.collapse_time is not None:
            lines.append(f"The stock falls below the collapse threshold at time {self.collapse_time:.7g}.")
        if self.extinction_time is not None:
            extinct = ", ".join(self.extinct)
            lines.append(f"Reaches exactly zero: {extinct}, first at time {self.extinction_time:.10g}.")
        if self.not_unique:
            held = ", ".join(self.not_unique)
            lines.append(f"Held at zero, though the equations would also let it leave: {held}.")
        if self.inaccurate:
            states = ", ".join(self.inaccurate)
            lines.append(
                f"This run may be wrong from where it has almost no {states}. {ADVICE['accuracy-lost']}"
            )
        return "\n".join(lines)


@own_engine()
def simulate(
    model: ModelSource,
    parameters: Values | None = None,
    *,
    preset: str | None = None,
    start: Values | None = None,
    time: float | None = None,
) -> Simulation:
    """Run the model from `start` for `time`. What is left out comes from `preset`, or else the model."""
    model, values, chosen = settings(model, parameters, preset)
    start = starts(start, chosen)
    horizon = ((chosen and chosen.horizon) or model.horizon) if time is None else number(time, "time")
    from engine.dynamics import trajectories

    run = trajectories.simulate(model, values, start, horizon, tolerance=1e-12, most_steps=5_000_000)
    return Simulation._of(
        run,
        parameters=values,
        time=run.times[-1].item(),
        final=by_state(model, run.states[-1]),
        log10_final=by_state(model, run.log10[-1]),
        log10_min=by_state(model, run.log10_min),
        states=by_state(model, run.states.T),
    )
