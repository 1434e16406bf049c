"""Every branch of equilibria along one parameter, with no starting guess."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.budget import Budget
from engine.continuation.equilibria.faces import working_sweep
from engine.continuation.equilibria.search import BranchSearch
from engine.continuation.results import Branch, Diagram
from engine.continuation.stops import partial_reasons
from engine.dynamics.seasons.paths import yearly_range
from engine.dynamics.sweep import Sweep
from engine.model.inputs import check_axis
from engine.model.schema import Axis, Model


def _with_ranges(sweep: Sweep, branch: Branch) -> Branch:
    values = (sweep.at([sweep.axes[0].fraction(value)]) for value in branch.values)
    ranges = np.array([yearly_range(sweep.code, *each) for each in zip(values, branch.states, strict=True)])
    return replace(branch, minimum=ranges[:, 0], maximum=ranges[:, 1])


def equilibrium_diagram(
    model: Model, parameters: Mapping[str, float], axis: Axis, *, budget: Budget | None = None
) -> Diagram:
    """The branches and their special points. The varied parameter's own value does not matter."""
    search = BranchSearch(working_sweep(model, parameters, [axis]), budget or Budget(30)).run()
    branches = sorted(search.branches, key=lambda branch: (branch.name, -len(branch.absent)))
    if model.period:
        branches = [_with_ranges(search.sweep, branch) for branch in branches]
    reasons = partial_reasons(search.reasons)
    return Diagram(
        check_axis(model, axis),
        tuple(branches),
        search.bifurcations(),
        bool(reasons),
        reasons,
        search.sweep.totals,
    )
