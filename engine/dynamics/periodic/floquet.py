"""Floquet multipliers: the eigenvalues of a periodic orbit's monodromy matrix (Kuznetsov 2004)."""

import math
from functools import reduce
from itertools import accumulate

import numpy as np

from engine.arrays import Bools, Complexes, Floats, Ints
from engine.dynamics.integrate.iteration import push_tangents
from engine.jit import kernel
from engine.linear import eigenvalues
from engine.model.compiled import System

_LARGEST_LOGARITHM = 700.0  # of a multiplier, which keeps it a float
NEUTRAL_MULTIPLIER = 1e-8  # a multiplier this near the unit circle decides nothing


@kernel
def map_multipliers(system: System, parameters: Floats, orbit: Floats, period: int, absent: int) -> Complexes:
    """The multipliers of the cycle in the first `period` + 1 rows of `orbit`, within the `absent` face."""
    n = orbit.shape[1]
    work, product = np.zeros((n + 3, n)), np.zeros((n, n))
    for i in range(n):
        product[i, i] = 1.0
    total = 0.0
    for k in range(period):
        total += math.log(push_tangents(system, parameters, orbit[k], orbit[k + 1], absent, work, product))
    values = eigenvalues(product, n)
    for i in range(n):
        values[i] *= math.exp(min(total, _LARGEST_LOGARITHM))
    return values


def shot_slopes(shots: Floats, states: Ints) -> Floats:
    """For each shot, the matrix that takes a row of changes at its start to those at its arrival."""
    return shots[:, 1 + states[:, None], states]


@np.errstate(all="ignore")
def monodromy(slopes: Floats) -> Floats:
    return np.asarray(reduce(np.dot, slopes))


def carried(row: Floats, slopes: Floats) -> Floats:
    """A change at the first node, as it reaches each node."""
    return np.array(list(accumulate(slopes[:-1], np.dot, initial=row)))


def flip_vectors(product: Floats) -> tuple[Floats, float, Floats]:
    """The row that a monodromy matrix most nearly reverses, by how much it misses, and the like column."""
    left, sizes, right = np.linalg.svd(product + np.eye(len(product)))
    return left[:, -1], float(sizes[-1]), right[-1]


def flow_multipliers(shots: Floats, held: Bools, factors: Bools) -> Complexes:
    """The nontrivial multipliers, the largest first, from `shots` as `shoot` fills them.

    Of the states that are `held` at zero, each of the `factors` has the multiplier that its summed growth
    rate gives, one that is drained has zero, and the rest share theirs.
    """
    product = monodromy(shot_slopes(shots, np.flatnonzero(~held)))
    if not np.isfinite(product).all():
        return np.full(len(held) - 1, np.inf, dtype=complex)
    inside = np.linalg.eigvals(product).astype(complex)
    # A shot to a plane forgets shifts along the orbit, which turns the trivial multiplier into a zero.
    found = np.delete(inside, abs(inside).argmin())
    if held.any():
        growth = shots[:, 0, :-1].sum(axis=0)
        drained = held & ~factors & (growth < 0)
        grouped = np.flatnonzero(held & ~factors & ~drained)
        block = monodromy(shot_slopes(shots, grouped)) if len(grouped) else None
        shared = np.empty(0) if block is None else np.linalg.eigvals(np.nan_to_num(block, nan=np.inf))
        own = np.exp(np.minimum(growth[held & factors], _LARGEST_LOGARITHM))
        found = np.concatenate([found, own, shared, np.zeros(drained.sum())])
    return found[np.argsort(-abs(found), kind="stable")]
