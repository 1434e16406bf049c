"""Every branch of equilibria along one parameter, with no starting guess."""

from collections.abc import Mapping

from engine.budget import Budget
from engine.continuation.equilibria.faces import working_sweep
from engine.continuation.equilibria.search import BranchSearch
from engine.continuation.results import Diagram
from engine.continuation.stops import partial_reasons
from engine.model.inputs import check_axis
from engine.model.schema import Axis, Model


def equilibrium_diagram(
    model: Model, parameters: Mapping[str, float], axis: Axis, *, budget: Budget | None = None
) -> Diagram:
    """The branches and their special points. The varied parameter's own value does not matter."""
    search = BranchSearch(working_sweep(model, parameters, [axis]), budget or Budget(30)).run()
    branches = sorted(search.branches, key=lambda branch: (branch.name, -len(branch.absent)))
    reasons = partial_reasons(search.reasons)
    return Diagram(
        check_axis(model, axis),
        tuple(branches),
        search.bifurcations(),
        bool(reasons),
        reasons,
        search.sweep.totals,
    )
