"""All equilibria of a model, with their stability."""

from collections.abc import Mapping

from engine.dynamics.results import Equilibrium
from engine.dynamics.roots.description import describe_roots
from engine.dynamics.roots.search import THOROUGH, find_roots
from engine.dynamics.roots.workspace import new_roots
from engine.dynamics.sweep import Sweep
from engine.model.schema import Model


def find_equilibria(model: Model, parameters: Mapping[str, float]) -> tuple[Equilibrium, ...]:
    """Every equilibrium (or fixed point) found, infeasible ones included."""
    sweep = Sweep.in_use(model, parameters)
    code, values = sweep.code, sweep.values
    roots = new_roots(len(model.states), len(values))
    return describe_roots(model, code, values, roots, find_roots(code.system, values, roots, THOROUGH))
