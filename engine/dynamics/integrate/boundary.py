"""Reaching zero in finite time, and leaving it: the two moments at which a logarithm changes infinitely fast.

The rate of a state that is held at zero tells its lot: +inf if it is fed, -inf if it is drained, as by a
quota, and NaN if nothing moves it.
"""

import math

from engine.dynamics.integrate.state import (
    DENSE_READY,
    EXTINCT,
    LAST_STEP,
    NEXT_STEP,
    STEPS,
    TIME,
    Stepper,
    elapsed,
    load_jacobian,
    place,
    refresh,
)
from engine.jit import call, inlined, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FACTOR, FREE, ZERO

_INSTANT = 1e-11  # as a share of the time so far: what takes less is done at once
_LONGEST_INSTANT = 1e-7
_SUDDEN = 1e9  # a rate times the time so far, from which a fall may be one to zero
_FAINTEST = -1e9  # the logarithm of the least inflow that is noticed


@inlined
def instant_of(s: Stepper) -> float:
    return min(_INSTANT * elapsed(s), _LONGEST_INSTANT)


@subroutine
def _straighten(s: Stepper) -> None:
    """Make the dense output a straight line, for a step whose rates no longer apply."""
    for i in range(len(s.y)):
        for k in range(len(s.dense)):
            s.dense[k, i] = 0.0 if k else s.y[i] - s.before[i]
    s.clock[DENSE_READY] = 1.0


@subroutine
def _put(s: Stepper, i: int, logarithm: float) -> None:
    """Set state i, which thereby forgets any disturbance."""
    s.y[i], s.held[i] = logarithm, logarithm <= ZERO
    for k in range(len(s.point) + i, len(s.y), len(s.point)):
        s.y[k] = 0.0


@inlined
def any_plunges(s: Stepper) -> bool:
    plunges = False
    for i in range(len(s.point)):
        plunges = plunges or -s.rate[i] * elapsed(s) > _SUDDEN
    return plunges


@subroutine
def catch_zeros(system: System, s: Stepper) -> bool:
    """Hold at zero each state that would get there within an instant. True if there was one."""
    n, caught = len(s.point), False
    for k in range(n * n):  # one loss can bring on another
        i, kind = k % n, system.kinds[k % n]
        if k == n and not caught:
            break
        if kind == FREE or s.held[i] or not -s.rate[i] * elapsed(s) > _SUDDEN:
            continue
        if s.rate[i] > -math.inf:
            if kind == FACTOR or (kind > FACTOR and s.clock[LAST_STEP] * _SUDDEN > elapsed(s)):
                continue
            # Where w' = -c exp(-k w), the time left until w diverges is 1 / (dw'/dw).
            load_jacobian(system, s, s.y, s.matrix)
            if s.matrix[i, i] * elapsed(s) * _INSTANT < 1:
                continue
        _put(s, i, ZERO)
        s.clock[EXTINCT], s.clock[NEXT_STEP], caught = i, 1e-6 * elapsed(s), True
        refresh(system, s)
        _straighten(s)
    return caught


@subroutine
def _raise_fed(system: System, s: Stepper, instant: float) -> bool:
    """Raise each state that is smaller than an instant's inflow to that size. True if there was one."""
    n, raised, rates = len(s.point), False, s.work[2]
    for k in range(n * n):  # one state can feed the next
        i = k % n
        if not (FREE < system.kinds[i] < FACTOR and s.rate[i] * instant > 2):
            continue
        place(s.held, s.y, s.point)
        low, high = max(s.point[i], _FAINTEST), math.log(s.scale[i])
        for _ in range(64):
            s.point[i] = 0.5 * (low + high)
            call(system.flow, s.point, s.parameters, rates)
            low, high = (s.point[i], high) if rates[i] * instant > 1 else (low, s.point[i])
        _put(s, i, high)
        s.clock[NEXT_STEP], raised = 0.1 * instant, True
        refresh(system, s)
    return raised


@inlined
def is_abrupt(system: System, s: Stepper) -> bool:
    """Whether some state is fed or drained too fast for any step to follow."""
    abrupt = False
    for i in range(len(s.point)):
        abrupt = abrupt or (FREE < system.kinds[i] < FACTOR and abs(s.rate[i]) * instant_of(s) > 2)
    return abrupt


@subroutine
def leap(system: System, s: Stepper, end: float) -> bool:
    """An Euler step of one instant, in which some state leaves zero or reaches it. False if none does."""
    n, clock, instant = len(s.point), s.clock, instant_of(s)
    h = min(instant, end - clock[TIME])
    copy(s.y, s.before)
    copy(s.rate, s.stages[0])
    for i in range(len(s.y)):
        if abs(s.rate[i]) * h < 1 and not s.held[i % n]:
            s.y[i] += h * s.rate[i]
    refresh(system, s)
    clock[LAST_STEP], clock[EXTINCT] = h, -1.0
    raised = _raise_fed(system, s, instant)
    if not (catch_zeros(system, s) or raised):
        copy(s.before, s.y)
        copy(s.stages[0], s.rate)
        return False
    clock[TIME] = end if h == end - clock[TIME] else clock[TIME] + h
    clock[STEPS] += 1
    _straighten(s)
    return True
