"""Conversions between states in their own units and the integrator's flow coordinates."""

import math

import numpy as np

from engine.arrays import Floats
from engine.jit import subroutine
from engine.model.compiled import System
from engine.model.program import FACTOR, ZERO


def flow_coordinates(system: System, states: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.where(system.kinds >= FACTOR, np.where(states > 0, np.log(states), ZERO), states)


def own_units(system: System, points: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.where(system.kinds >= FACTOR, np.exp(points), points)


def log10_states(system: System, points: Floats) -> Floats:
    with np.errstate(all="ignore"):
        logarithms = np.where(points <= ZERO, -np.inf, points / math.log(10))
        return np.where(system.kinds >= FACTOR, logarithms, np.log10(points))


@subroutine
def to_flow(system: System, state: Floats, out: Floats) -> None:
    for i in range(len(system.kinds)):
        out[i] = state[i] if system.kinds[i] < FACTOR else math.log(state[i]) if state[i] > 0 else ZERO
