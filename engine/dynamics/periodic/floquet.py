"""Floquet multipliers: the eigenvalues of a periodic orbit's monodromy matrix (Kuznetsov 2004)."""

import math

import numpy as np

from engine.arrays import Bools, Complexes, Floats
from engine.dynamics.integrate.iteration import push_tangents
from engine.jit import kernel
from engine.linear import eigenvalues
from engine.model.compiled import System

_LARGEST_LOGARITHM = 700.0  # of a multiplier, which keeps it a float
NEUTRAL_MULTIPLIER = 1e-8  # a multiplier this near the unit circle decides nothing


@kernel
def map_multipliers(system: System, parameters: Floats, orbit: Floats, period: int) -> Complexes:
    """The multipliers of the cycle in the first `period` + 1 rows of `orbit`."""
    n = orbit.shape[1]
    work, product = np.zeros((n + 1, n)), np.zeros((n, n))
    for i in range(n):
        product[i, i] = 1.0
    total = 0.0
    for k in range(period):
        total += math.log(push_tangents(system, parameters, orbit[k], orbit[k + 1], work, product))
    values = eigenvalues(product, n)
    for i in range(n):
        values[i] *= math.exp(min(total, _LARGEST_LOGARITHM))
    return values


def flow_multipliers(shots: Floats, held: Bools) -> Complexes:
    """The nontrivial multipliers, the largest first, from `shots` as `shoot` fills them.

    A state that is `held` at zero has the multiplier that its summed growth rate gives.
    """
    free = np.flatnonzero(~held)
    product = np.eye(len(free))
    for slopes in shots[:, 1 + free][:, :, free]:
        product = product @ slopes
    if not np.isfinite(product).all():
        return np.full(len(held) - 1, np.inf, dtype=complex)
    inside = np.linalg.eigvals(product).astype(complex)
    # A shot to a plane forgets shifts along the orbit, which turns the trivial multiplier into a zero.
    found = np.delete(inside, abs(inside).argmin())
    if held.any():
        growth = shots[:, 0, :-1][:, held].sum(axis=0)
        found = np.append(found, np.exp(np.minimum(growth, _LARGEST_LOGARITHM)))
    return found[np.argsort(-abs(found), kind="stable")]
