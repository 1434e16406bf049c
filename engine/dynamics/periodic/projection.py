"""Hurrying a slow spiral along: projective integration of the Poincaré map (Gear and Kevrekidis 2003)."""

import math

from engine.arrays import Floats
from engine.dynamics.integrate.state import refresh
from engine.dynamics.periodic.convergence import IN_A_ROW, LAST_JUMP, PUSHES, Iterates, gap_product
from engine.jit import subroutine
from engine.model.compiled import System
from engine.model.program import ZERO

_PARALLEL = 0.995  # the least cosine between two drifts that are steady


@subroutine
def plan_jump(t: Iterates, size: float, last_jump: float) -> tuple[float, float]:
    """If the iterates drift steadily: how many to skip, and how far off their limit seems. Else zeros."""
    new, old, mixed = gap_product(t, 0, 1, 0, 1), gap_product(t, 1, 2, 1, 2), gap_product(t, 0, 1, 1, 2)
    if not (mixed > _PARALLEL * math.sqrt(new * old) and 0.6 * old < mixed < 1.2 * old):
        return 0.0, 0.0
    slope = abs(mixed / old - 1)
    if last_jump > 0 and slope < 0.02:
        # Across a jump the drift changes by more than its noise.
        along, before = 0.0, 0.0
        for i in range(t.loop.shape[1]):
            along += (t.history[0, i] - t.history[1, i]) * t.loop[3, i] * t.loop[2, i] ** 2
            before += (t.loop[3, i] * t.loop[2, i]) ** 2
        slope = abs(along / before - 1) / (last_jump + 3)
    drift = math.sqrt(new)
    # A spiral must not be jumped past its centre, but a slow creep with a mere ripple on it can go far.
    reach = 0.25 * (1.0 if drift > 0.2 * size else size)
    return min(6 * max(last_jump, 2.0), 0.5 / slope, reach / drift), drift / slope


@subroutine
def jump_ahead(system: System, t: Iterates, jump: float) -> None:
    """Skip `jump` iterates, along the last one's drift."""
    s = t.stepper
    for i in range(len(s.point)):
        t.loop[3, i] = t.history[0, i] - t.history[1, i]
        if s.held[i] or min(t.history[0, i], t.history[1, i]) <= ZERO:
            continue
        s.y[i] = t.history[0, i] + jump * t.loop[3, i]
    refresh(system, s)
    t.tally[IN_A_ROW], t.sizes[LAST_JUMP] = 0, jump


@subroutine
def push_away(system: System, t: Iterates, focus: Floats, factor: float) -> None:
    """Widen the orbit around an unstable focus, which it leaves too slowly to extrapolate."""
    s = t.stepper
    for i in range(len(focus)):
        if focus[i] > ZERO and not s.held[i]:
            s.y[i] = focus[i] + factor * (s.y[i] - focus[i])
    refresh(system, s)
    t.tally[IN_A_ROW], t.sizes[LAST_JUMP] = -1, 0.0
    t.tally[PUSHES] += 1
