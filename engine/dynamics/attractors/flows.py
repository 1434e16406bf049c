"""The kernel that follows a start until it is known where it ends up.

No time horizon is involved. An equilibrium counts only if it is stable, so a long passage by a saddle never
does, and a cycle counts only if Newton's method confirms it, so a slow spiral never does. Slow spirals are
hurried along by extrapolating the return map (projective integration: Gear and Kevrekidis 2003).
"""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.attractors.capture import ATTRACTING, REPELLING, Targets, captor, find_targets, nearest
from engine.dynamics.attractors.limit_sets import (
    ABSENT,
    CHAOS,
    CYCLE,
    EXPONENT,
    EXTINCTION,
    KIND,
    LOWEST,
    PERIOD,
    POINT,
    QUASI_PERIODIC,
    UNBOUNDED,
    ZERO_TIME,
    blank,
    end_at,
    end_at_rest,
)
from engine.dynamics.integrate.stepper import (
    EXTINCT,
    LAST_STEP,
    STEPS,
    TIME,
    Stepper,
    advance,
    largest_share,
    refresh,
    restart,
    to_flow,
    unit,
)
from engine.dynamics.periodic.convergence import (
    LAGS,
    Tracker,
    confirm,
    gap_product,
    join_trail,
    new_tracker,
    pick_section,
    plan_jump,
    recognise,
    weigh_loop,
)
from engine.dynamics.periodic.poincare import crossed, crossing, flow_exponent
from engine.dynamics.roots.search import Roots
from engine.jit import kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FACTOR, ZERO

_FOREVER = 1e12
_MOST_RETURNS = 300
_SMALL = 0.015  # a loop around a focus


@subroutine
def _push_away(system: System, s: Stepper, focus: Floats, factor: float) -> None:
    for i in range(len(focus)):
        if focus[i] > ZERO:
            s.y[i] = focus[i] + factor * (s.y[i] - focus[i])
    refresh(system, s)


@subroutine
def _is_at_rest(system: System, s: Stepper) -> bool:
    resting = True
    for i in range(len(s.point)):
        fading = system.kinds[i] >= FACTOR and s.rate[i] <= 0 and s.y[i] < math.log(1e-5 * s.scale[i])
        moved = abs(s.y[i] - s.before[i]) / unit(system, s, i) * s.clock[TIME] / s.clock[LAST_STEP]
        resting = resting and (fading or moved < 1e-5)
    return resting


@kernel
def _settle_flow(
    system: System,
    t: Tracker,
    roots: Roots,
    count: int,
    start: Floats,
    stock: int,
    tolerance: float,
    most_steps: int,
    owner: int,
    out: Floats,
) -> int:
    """Fill `out` and return -1, or, given an `owner`, return an earlier start whose trail this one met."""
    s, n = t.stepper, len(start)
    restart(system, s, start, tolerance)
    targets = find_targets(system, s.parameters, roots, count, s.held)
    section, window = pick_section(t, 0), 24
    in_history, returns, wait, failures, pushes = -1, 0, 0, 0, 0
    last_jump, absent, size, widest = 0.0, 0, 0.0, 0.0
    copy(start, t.loop[0])
    copy(start, t.loop[1])
    out[LOWEST] = start[max(stock, 0)]
    while s.clock[STEPS] < most_steps and returns < _MOST_RETURNS:
        caught = captor(system, targets, s.y, start)
        if caught >= 0:
            end_at(targets, caught, out)
            return -1
        if s.clock[TIME] >= _FOREVER:
            if _is_at_rest(system, s):
                end_at_rest(system, targets, s.y, out)
            return -1
        moved = advance(system, s, 2 * _FOREVER)
        if (not moved or s.clock[STEPS] % 4 == 0) and largest_share(system, s) > (25 if moved else 15):
            out[KIND] = UNBOUNDED
            return -1
        if not moved:
            return -1
        out[LOWEST] = min(out[LOWEST], s.y[max(stock, 0)])
        gone = int(s.clock[EXTINCT])
        if gone >= 0:
            out[ZERO_TIME] = s.clock[TIME] if out[ZERO_TIME] != out[ZERO_TIME] else out[ZERO_TIME]
            if gone == stock or n == 1:
                out[KIND], out[ABSENT] = EXTINCTION, 1 << gone
                return -1
            targets = find_targets(system, s.parameters, roots, count, s.held)
        for i in range(n):
            t.loop[0, i], t.loop[1, i] = min(t.loop[0, i], s.y[i]), max(t.loop[1, i], s.y[i])
            if s.stages[0, i] * s.rate[i] < 0:
                turn = t.turns[2 * i + (s.rate[i] < 0)]
                sharpness = abs(s.rate[i] - s.stages[0, i]) / (s.clock[LAST_STEP] * unit(system, s, i))
                turn[0], turn[1] = turn[0] + 1, min(turn[1], sharpness) if turn[0] else sharpness
        if s.clock[STEPS] >= window and returns < _MOST_RETURNS - 2 * LAGS:
            window, picked = 2 * window, pick_section(t, section)
            if picked != section:
                section, in_history, last_jump = picked, -1, 0.0
        if n == 1 or not crossed(s, section):
            continue

        for k in range(LAGS - 1, 0, -1):
            copy(t.history[k - 1], t.history[k])
        t.history[0, n] = crossing(system, s, section, t.history[0])
        swing = (t.loop[1, section // 2] - t.loop[0, section // 2]) / unit(system, s, section // 2)
        size, absent = weigh_loop(system, t)
        if swing < 100 * tolerance:
            in_history = -1
            continue  # it only turned by rounding
        # The first crossing after a start or a jump may end only part of a loop.
        in_history, returns, wait = in_history + 1, returns + 1, wait - 1
        if in_history < 2 or size < 1e-5:
            continue
        if recognise(t, section, absent, out):
            return -1
        earlier = join_trail(t, section, size, owner) if owner >= 0 else -1
        if earlier >= 0:
            return earlier
        drift = math.sqrt(gap_product(t, 0, 1, 0, 1))
        jump, remaining = plan_jump(t, size, last_jump) if in_history >= 3 else (0.0, 0.0)
        if in_history < 8 and jump < 0.3 * last_jump and last_jump > 20:
            continue  # the last jump stirred up faster motions, which must fade first
        if jump > 0 and 0.05 * size < drift < 0.05 and size < 0.05:
            returns -= 1  # a ripple on a slow creep, which only the steps limit
        widest = max(widest, size) if jump else widest
        # So near a focus the drift is lost in rounding, and the eigenvalues know better.
        focus = nearest(system, targets, s.y, _SMALL) if size < 2 * _SMALL and in_history >= 3 else -1
        if focus >= 0 and targets.verdicts[focus] == ATTRACTING and size < 0.6 * widest:
            end_at(targets, focus, out)
            return -1
        repelled = focus >= 0 and targets.verdicts[focus] == REPELLING and size < _SMALL
        if repelled and in_history >= 8 and drift < 1e-4 * size + 30 * tolerance and pushes < 4:
            _push_away(system, s, targets.points[focus], min(8.0, 1.5 * _SMALL / size))
            in_history, last_jump, pushes = -1, 0.0, pushes + 1
            continue
        lag = 1 if (remaining < 0.02 * size if jump else drift < 1e-3 * size and last_jump < 50) else 0
        lag = 1 if drift < 30 * tolerance else lag
        for longer in range(2, 0 if lag else min(in_history, LAGS)):
            if math.sqrt(gap_product(t, 0, longer, 0, longer)) < 1e-3 * min(size, 20 * drift):
                lag = longer
                break
        if lag and wait <= 0:
            verdict = confirm(system, t, section, lag, size, absent, int(2 * s.clock[STEPS]) + 400)
            if verdict > 0:
                out[KIND], out[PERIOD], out[ABSENT] = CYCLE, t.known[0, 1], absent
                copy(t.known[0, 4:], out[POINT:])
                return -1
            if verdict < 0 and drift < 30 * tolerance:
                return -1
            failures += 1
            wait = 3 * failures
        if jump >= 1 and returns < _MOST_RETURNS - 2 * LAGS:
            for i in range(n):
                t.loop[3, i] = t.history[0, i] - t.history[1, i]
                s.y[i] = t.history[0, i] + jump * t.loop[3, i]
            refresh(system, s)
            in_history, last_jump = 0, jump

    if largest_share(system, s) > 9 and returns < 3:
        out[KIND] = UNBOUNDED
    elif s.clock[TIME] > 1e7 and _is_at_rest(system, s):
        end_at_rest(system, targets, s.y, out)  # its returns were rounding
    elif n >= 3 and in_history >= LAGS:
        _judge_wandering(system, t, targets, absent, size, int(1500 * s.clock[STEPS] / returns), out)
    return -1


@kernel
def _judge_wandering(
    system: System, t: Tracker, targets: Targets, absent: int, size: float, most_steps: int, out: Floats
) -> None:
    """For an orbit that keeps returning, but never to the same place."""
    n, point = t.loop.shape[1], t.loop[4]
    turn = (t.history[0, n] - t.history[LAGS - 1, n]) / (LAGS - 1)
    for i in range(n):
        point[i] = ZERO if absent >> i & 1 and system.kinds[i] >= FACTOR else t.stepper.y[i]
    caught, exponent, error, change = flow_exponent(
        system, t.stepper.parameters, targets, point, turn, most_steps
    )
    if caught >= 0:
        return end_at(targets, caught, out)
    scatter, recurs = 0.0, False
    for lag in range(1, LAGS):
        gap = math.sqrt(gap_product(t, 0, lag, 0, lag))
        scatter, recurs = max(scatter, gap), recurs or gap < 0.5 * scatter
    if exponent > 3 * error and exponent * turn > 0.015:
        out[KIND], out[EXPONENT], out[ABSENT] = CHAOS, exponent, absent
    elif abs(exponent) * turn < 0.008 and change < 0.01 and scatter > 0.02 * size and recurs:
        out[KIND], out[EXPONENT], out[ABSENT] = QUASI_PERIODIC, exponent, absent
    return copy(point, out[POINT:])


@kernel
def settle_flows(
    system: System,
    parameters: Floats,
    roots: Roots,
    count: int,
    starts: Floats,
    stock: int,
    tolerance: float,
    most_steps: int,
    merge: bool,
    out: Floats,
) -> None:
    """One verdict in `out` for each row of `starts`, which are states in their own units.

    With `merge`, a start that comes close to an earlier one's path takes its verdict. That is right for
    listing the attractors, but not for a start near a basin's edge.
    """
    t, start = new_tracker(system, parameters), np.zeros(starts.shape[1])
    for k in range(len(starts)):
        blank(out[k])
        to_flow(system, starts[k], start)
        owner = k if merge else -1
        earlier = _settle_flow(system, t, roots, count, start, stock, tolerance, most_steps, owner, out[k])
        if earlier >= 0:
            copy(out[earlier], out[k])
