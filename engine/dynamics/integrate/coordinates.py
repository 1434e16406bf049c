"""Conversions between states in their own units and the integrator's flow coordinates."""

import math

import numpy as np

from engine.arrays import Floats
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
