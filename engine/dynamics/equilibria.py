"""All equilibria of a model, with their stability."""

from collections.abc import Mapping

from engine.budget import Budget
from engine.dynamics.results import Equilibrium, EquilibriumSet
from engine.dynamics.roots.completion import MODEST_EFFORT, RootSearch, enough_roots
from engine.dynamics.roots.description import describe_roots
from engine.dynamics.roots.workspace import MOST_ROOTS
from engine.dynamics.sweep import Sweep
from engine.model.schema import Model


def find_equilibria(model: Model, parameters: Mapping[str, float]) -> tuple[Equilibrium, ...]:
    """Every equilibrium (or fixed point) found, infeasible ones included. Quick, unless there are many."""
    search = _search(Sweep.in_use(model, parameters))
    if search.crowded_faces():
        search.solve(MODEST_EFFORT)
    return _described(search)


def all_equilibria(
    model: Model, parameters: Mapping[str, float], *, budget: Budget | None = None
) -> EquilibriumSet:
    """The same with every effort, and what is known of whether any is missing.

    Where a total is conserved, they are those on the level of the model's start.
    """
    budget, search = budget or Budget(30), _search(Sweep.on_level(model, parameters))
    completeness = search.complete(budget)
    cut_short = completeness != "complete" and budget.spent
    return EquilibriumSet(_described(search), completeness, search.sweep.totals, cut_short)


def _search(sweep: Sweep) -> RootSearch:
    # Room for three equilibria of each state in every combination, where that is more than usual.
    return enough_roots(sweep, sweep.values, room=max(MOST_ROOTS, 3 ** len(sweep.model.states) + 1))


def _described(search: RootSearch) -> tuple[Equilibrium, ...]:
    sweep = search.sweep
    return describe_roots(
        sweep.model, sweep.code, sweep.values, search.roots, search.count, len(sweep.totals)
    )
