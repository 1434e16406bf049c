"""Conversions between states in their own units, flow coordinates and a map's packed states."""

import math

import numpy as np

from engine.arrays import Floats
from engine.jit import inlined, subroutine
from engine.model.compiled import System
from engine.model.program import DEEP, FREE, ZERO


def flow_coordinates(system: System, states: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.where(system.kinds != FREE, np.where(states > 0, np.log(states), ZERO), states)


def _with_free(system: System, result: Floats, points: Floats, convert: np.ufunc) -> Floats:
    """Put the free states into `result`. Converting only those is much quicker than choosing afterwards."""
    for i, kind in enumerate(system.kinds.tolist()):
        if kind == FREE:
            result[..., i] = convert(points[..., i])
    return result


def own_units(system: System, points: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return _with_free(system, np.exp(points), points, np.positive)


def log10_states(system: System, points: Floats) -> Floats:
    with np.errstate(all="ignore"):
        logarithms = np.where(points <= ZERO, -np.inf, points / math.log(10))
        return _with_free(system, logarithms, points, np.log10)


def packed_to_own_units(system: System, packed: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.where((system.kinds != FREE) & (packed < 0), np.exp(packed), packed)


def packed_to_log10(system: System, packed: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.where((system.kinds != FREE) & (packed < 0), packed / math.log(10), np.log10(packed))


def flow_to_packed(system: System, points: Floats) -> Floats:
    return np.where((points > ZERO) & (points < -DEEP), points, own_units(system, points))


@inlined
def logarithm_of(packed: float) -> float:
    """Of a state that cannot be negative."""
    return math.log(packed) if packed > 0 else ZERO if packed == 0 else packed


@subroutine
def to_flow(system: System, state: Floats, out: Floats) -> None:
    """From states in their own units, or packed."""
    for i in range(len(system.kinds)):
        out[i] = state[i] if system.kinds[i] == FREE else logarithm_of(state[i])
