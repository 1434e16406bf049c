"""All equilibria of a model, with their stability."""

from collections.abc import Mapping

from engine.dynamics.results import Equilibrium
from engine.dynamics.roots.description import describe_roots
from engine.dynamics.roots.search import THOROUGH, find_roots
from engine.dynamics.roots.workspace import new_roots
from engine.model.compiled import compiled
from engine.model.inputs import parameter_vector
from engine.model.schema import Model


def find_equilibria(model: Model, parameters: Mapping[str, float]) -> tuple[Equilibrium, ...]:
    """Every equilibrium (or fixed point) found, infeasible ones included."""
    code, values = compiled(model), parameter_vector(model, parameters)
    roots = new_roots(len(model.states), len(values))
    return describe_roots(model, code, values, roots, find_roots(code.system, values, roots, THOROUGH))
