"""The kernel that follows a flow from a start until its limit set is known.

No time horizon is involved. An equilibrium counts only if it is stable, so a long passage by a saddle never
does, and a cycle counts only if Newton's method on the Poincaré map confirms it, so a slow spiral never does.
"""

import math

import numpy as np

from engine.arrays import Floats
from engine.dynamics.attractors.capture import Targets, captor, find_targets, nearest
from engine.dynamics.attractors.limit_sets import (
    ABSENT,
    ACCURACY_LOST,
    CHAOS,
    CYCLE,
    EXPONENT,
    EXTINCTION,
    GONE,
    KIND,
    LOWEST,
    NEUTRAL_ORBIT,
    PERIOD,
    POINT,
    QUASI_PERIODIC,
    REASON,
    SOLVER_FAILED,
    UNBOUNDED,
    UNDETERMINED,
    UNSETTLED,
    WANDERING,
    ZERO_TIME,
    blank,
    end_at,
    end_at_stationary_point,
)
from engine.dynamics.attractors.lyapunov import TURNS, flow_exponent
from engine.dynamics.attractors.trends import CHANGING, RARE
from engine.dynamics.integrate.coordinates import to_flow
from engine.dynamics.integrate.state import (
    BLOW_UP,
    EXTINCT,
    LAST_STEP,
    STEPS,
    TIME,
    TOLERANCE,
    Stepper,
    largest_share,
    unit,
)
from engine.dynamics.integrate.stepper import advance, restart
from engine.dynamics.periodic.convergence import (
    CROSSINGS,
    FADING,
    FAILURES,
    IN_A_ROW,
    LAGS,
    LAST_JUMP,
    LOOP,
    PUSHES,
    ROUGH,
    SECTION,
    WAIT,
    WIDEST,
    WINDOW,
    Iterates,
    begin_orbit,
    confirm_cycle,
    gap_product,
    join_trail,
    new_iterates,
    note_step,
    recognise_cycle,
    record_iterate,
    review_section,
)
from engine.dynamics.periodic.poincare import crossed
from engine.dynamics.periodic.projection import jump_ahead, plan_jump, push_away
from engine.dynamics.roots.stability import ATTRACTING, REPELLING
from engine.dynamics.roots.workspace import Roots
from engine.jit import inlined, kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System
from engine.model.program import FACTOR, FRAGILE_BELOW, FREE, ZERO

PROBE_TOLERANCE, MOST_STEPS = 1e-8, 12_000  # the integrator's, for a start that is to list the attractors

_FOREVER = 1e12
_LONG = 1e7  # a time after which an orbit that has used its steps may be called stationary
_STATIONARY = 1e-5  # the most that a state may move, at its last speed, in the whole time so far
_FADED = 1e-5  # a falling state below this share of its typical size need not be stationary
_SUNK = -1e4  # a logarithm beyond which the ratios of stages or patches begin to lose their digits

_WANDERS = -2
_ATTEMPTS = 3  # each follows the orbit in the hope of closing it, and then measures its exponent
_MOST_CROSSINGS = 300
_LAST_JUMP_BY = _MOST_CROSSINGS - 2 * LAGS  # which leaves a whole history of undisturbed iterates
_BRIEF_CROSSINGS, _BRIEF_STEPS = 72, 2000  # in a row, for an orbit that has nothing known to fall into
_BRIEF_BLOCK = 400  # steps, in a block of its exponent
_CALM = 8  # iterates in a row, after which what a jump stirred up has faded
_NOISE = 30  # in tolerances: a drift below this is rounding
_CLOSED = 1e-3  # the gap, as a share of the loop's size, at which a cycle is worth solving for
_NEAR_LIMIT = 0.02  # and likewise the distance left to the limit of a steady drift
_SMALL = 0.015  # a loop around a focus
_STALLED = 1e-4  # the drift of such a loop, as a share of its size, that calls for a push
_MOST_PUSHES = 4

# Values of `largest_share` that mean unbounded growth: at any time, and once the steps are used up.
_ESCAPED, _ESCAPING = 25, 9
_FOLLOWING = 6  # likewise, for an orbit that may merge with one that has escaped

# The largest exponent's growth in one turn: at least this for chaos, and at most that for a torus.
_CHAOTIC_GROWTH, _TORUS_GROWTH = 0.015, 3e-4
_STEADY_EXTENT = 0.01  # the most that a torus may change in size
_SCATTERED = 0.02  # the least spread of its iterates, as a share of the loop's size


@subroutine
def _is_stationary(system: System, s: Stepper) -> bool:
    stationary = True
    for i in range(len(s.point)):
        fading = system.kinds[i] != FREE and s.rate[i] <= 0 and s.y[i] < math.log(_FADED * s.scale[i])
        moved = abs(s.y[i] - s.before[i]) / unit(system, s, i) * s.clock[TIME] / s.clock[LAST_STEP]
        # However slowly a state that is all but gone climbs, it is not lost.
        recovering = system.kinds[i] != FREE and s.rate[i] > 0 and s.y[i] < math.log(GONE * s.scale[i])
        stationary = stationary and (fading or moved < _STATIONARY) and not recovering
    return stationary


@inlined
def _has_waited_enough(system: System, s: Stepper) -> bool:
    """Whether the orbit is at rest, but for stages or patches that have sunk out of all reach."""
    sunk = False
    for i in range(len(s.point)):
        sunk = sunk or (FREE < system.kinds[i] < FACTOR and ZERO < s.y[i] < _SUNK)
    return sunk and _is_stationary(system, s)


@inlined
def _step_ends_orbit(system: System, s: Stepper, moved: bool, stock: int, out: Floats) -> bool:
    """Whether the last step failed, escaped to infinity, lost its accuracy or lost the stock for good."""
    if (not moved or s.clock[STEPS] % 4 == 0) and largest_share(system, s) > (_ESCAPED if moved else BLOW_UP):
        out[KIND] = UNBOUNDED
        return True
    if not moved:
        out[REASON] = SOLVER_FAILED
        return True
    out[LOWEST] = min(out[LOWEST], s.y[max(stock, 0)])
    for i in range(len(s.point) if system.fragile else 0):
        if system.fragile >> i & 1 and s.rate[i] < 0 and s.y[i] < math.log(FRAGILE_BELOW * s.scale[i]):
            out[REASON] = ACCURACY_LOST
            return True
    if s.clock[EXTINCT] >= 0:
        out[ZERO_TIME] = s.clock[TIME] if out[ZERO_TIME] != out[ZERO_TIME] else out[ZERO_TIME]
        vital = 0 if len(s.point) == 1 else stock
        if vital >= 0 and s.held[vital] and not system.refilled >> vital & 1:
            out[KIND], out[ABSENT] = EXTINCTION, 1 << vital
            return True
    return False


@subroutine
def _closing_lag(t: Iterates, drift: float, jump: float, remaining: float) -> int:
    """After how many iterates the orbit seems to close, or 0."""
    size = t.sizes[LOOP]
    near = remaining < _NEAR_LIMIT * size if jump else drift < _CLOSED * size and t.sizes[LAST_JUMP] < 50
    if near or drift < _NOISE * t.stepper.clock[TOLERANCE]:
        return 1
    for lag in range(2, min(t.tally[IN_A_ROW], LAGS)):
        if math.sqrt(gap_product(t, 0, lag, 0, lag)) < _CLOSED * min(size, 20 * drift):
            return lag
    return 0


@subroutine
def _read_iterates(system: System, t: Iterates, targets: Targets, out: Floats) -> tuple[int, float, float]:
    """What the latest iterate calls for: the lag of a cycle to solve for (or 0), and a jump. Also returns
    its drift. An orbit that spirals into a stable focus ends there, in `out`."""
    s, tally, sizes = t.stepper, t.tally, t.sizes
    size, last_jump, in_a_row = sizes[LOOP], sizes[LAST_JUMP], tally[IN_A_ROW]
    drift = math.sqrt(gap_product(t, 0, 1, 0, 1))
    jump, remaining = plan_jump(t, size, last_jump) if in_a_row >= 3 else (0.0, 0.0)
    if in_a_row < _CALM and jump < 0.3 * last_jump and last_jump > 20:
        return 0, 0.0, drift  # the last jump stirred up faster motions, which must fade first
    if jump > 0 and 0.05 * size < drift < 0.05 and size < 0.05:
        tally[CROSSINGS] -= 1  # a ripple on a slow creep, which only the steps limit
    if jump:
        sizes[WIDEST] = max(sizes[WIDEST], size)
    # So near a focus the drift is lost in rounding, and the eigenvalues know better.
    focus = nearest(system, targets, s.y, _SMALL) if size < 2 * _SMALL and in_a_row >= 3 else -1
    if focus >= 0 and targets.stability[focus] == ATTRACTING and size < 0.6 * sizes[WIDEST]:
        end_at(targets, focus, out)
        return 0, 0.0, drift
    repelled = focus >= 0 and targets.stability[focus] == REPELLING and size < _SMALL
    stalled = in_a_row >= _CALM and drift < _STALLED * size + _NOISE * s.clock[TOLERANCE]
    if repelled and stalled and tally[PUSHES] < _MOST_PUSHES:
        push_away(system, t, targets.points[focus], min(8.0, 1.5 * _SMALL / size))
        return 0, 0.0, drift
    return _closing_lag(t, drift, jump, remaining) if tally[WAIT] <= 0 else 0, jump, drift


@kernel
def _ends_on_cycle(system: System, t: Iterates, lag: int, drift: float, out: Floats) -> bool:
    """Whether the orbit has closed on a stable or a neutral cycle. Each failure delays the next try more."""
    tally, clock = t.tally, t.stepper.clock
    most_steps = int(2 * clock[STEPS]) + 400
    found = confirm_cycle(system, t, tally[SECTION], lag, t.sizes[LOOP], tally[FADING], most_steps)
    if found > 0:
        out[KIND], out[PERIOD], out[ABSENT] = CYCLE, t.known[0, 1], tally[FADING]
        copy(t.known[0, 4:], out[POINT:])
        return True
    if found < 0:
        out[REASON] = NEUTRAL_ORBIT
        if drift < _NOISE * clock[TOLERANCE]:
            return True
    tally[FAILURES] += 1
    tally[WAIT] = 3 * tally[FAILURES]
    return False


@subroutine
def _rare_states(system: System, t: Iterates) -> int:
    """The mask of the states that have been rare at all the remembered crossings, and in the last loop."""
    rare = 0
    for i in range(t.loop.shape[1]):
        highest = t.peaks[i]
        for lag in range(LAGS):
            highest = max(highest, t.history[lag, i])
        rare |= (system.kinds[i] != FREE and highest < math.log(RARE * t.stepper.scale[i])) << i
    return rare


@kernel
def _judge_wandering(
    system: System, t: Iterates, targets: Targets, brief: bool, point: Floats, out: Floats
) -> bool:
    """Chaos or a torus, for an orbit that keeps crossing the section but never at the same place.

    False if it is neither, and is worth following further from `point`.
    """
    n, s, absent = len(point), t.stepper, _rare_states(system, t)
    most_steps = int(1500 * s.clock[STEPS] / t.tally[CROSSINGS])
    turn = (t.history[0, n] - t.history[LAGS - 1, n]) / (LAGS - 1)
    affordable = int(_BRIEF_BLOCK * t.tally[CROSSINGS] / s.clock[STEPS])
    turns = max(min(affordable, TURNS), TURNS // 4) if brief else TURNS
    copy(s.y, point)
    run = flow_exponent(system, s.parameters, targets, point, absent, turn, most_steps, brief, turns)
    if run.absent not in (CHANGING, absent):
        run = flow_exponent(system, s.parameters, targets, point, run.absent, turn, most_steps, brief, turns)
    if run.caught >= 0:
        end_at(targets, run.caught, out)
        return True
    if run.absent == CHANGING:
        return False
    scatter, recurs = 0.0, False
    for lag in range(1, LAGS):
        gap = math.sqrt(gap_product(t, 0, lag, 0, lag))
        scatter, recurs = max(scatter, gap), recurs or gap < 0.5 * scatter
    winds = recurs and scatter > _SCATTERED * t.sizes[LOOP]
    if run.exponent > 3 * run.error and run.exponent * turn > _CHAOTIC_GROWTH and run.latest > 0:
        out[KIND], out[EXPONENT] = CHAOS, run.exponent
    elif winds and abs(run.smoothed) * turn < _TORUS_GROWTH and run.change < _STEADY_EXTENT:
        out[KIND], out[EXPONENT] = QUASI_PERIODIC, run.smoothed
    else:
        return False
    out[ABSENT] = run.absent
    for i in range(n):
        out[POINT + i] = ZERO if run.absent >> i & 1 else point[i]
    return True


@kernel
def _follow_orbit(
    system: System,
    t: Iterates,
    roots: Roots,
    count: int,
    start: Floats,
    stock: int,
    most_steps: int,
    owner: int,
    escaped: int,
    brief: bool,
    out: Floats,
) -> int:
    """Follow the stepper, which stands at `start`.

    Fill `out` and return -1, or, given an `owner`, return an earlier start whose trail this one met,
    or the one that has `escaped` if this one follows it.
    Returns _WANDERS for an orbit that does not close, and soon if `brief`.
    """
    s, tally, n = t.stepper, t.tally, len(start)
    targets = find_targets(system, s.parameters, roots, count, s.held)
    begin_orbit(t, start)
    for radius in targets.radii:
        brief = brief and radius == 0
    out[LOWEST] = min(out[LOWEST], start[max(stock, 0)])
    while s.clock[STEPS] < most_steps and tally[CROSSINGS] < _MOST_CROSSINGS:
        caught = captor(system, targets, s.y, start)
        if caught >= 0:
            end_at(targets, caught, out)
            return -1
        if s.clock[TIME] >= _FOREVER or (system.fed and _has_waited_enough(system, s)):
            if _is_stationary(system, s):
                end_at_stationary_point(system, targets, s.y, out)
            return -1
        if _step_ends_orbit(system, s, advance(system, s, 2 * _FOREVER), stock, out):
            return -1
        if owner > escaped >= 0 and largest_share(system, s) > _FOLLOWING:
            return escaped
        if s.clock[EXTINCT] >= 0:
            targets = find_targets(system, s.parameters, roots, count, s.held)
        note_step(system, s, t.loop, t.turns)
        if s.clock[STEPS] >= tally[WINDOW] and tally[CROSSINGS] < _LAST_JUMP_BY:
            review_section(t)
        if n == 1 or not crossed(s, tally[SECTION]) or not record_iterate(system, t):
            continue
        if recognise_cycle(t, tally[SECTION], tally[FADING], out):
            return -1
        earlier = join_trail(t, tally[SECTION], t.sizes[LOOP], owner) if owner >= 0 else -1
        if earlier >= 0:
            return earlier
        lag, jump, drift = _read_iterates(system, t, targets, out)
        if out[KIND] != UNDETERMINED or (lag and _ends_on_cycle(system, t, lag, drift, out)):
            return -1
        if jump >= 1 and tally[CROSSINGS] < _LAST_JUMP_BY:
            jump_ahead(system, t, jump)
        if brief and tally[IN_A_ROW] >= (LAGS if s.clock[STEPS] > _BRIEF_STEPS else _BRIEF_CROSSINGS):
            return _WANDERS

    if largest_share(system, s) > _ESCAPING and tally[CROSSINGS] < 3:
        out[KIND] = UNBOUNDED
    elif s.clock[TIME] > _LONG and _is_stationary(system, s):
        end_at_stationary_point(system, targets, s.y, out)  # its crossings were rounding
    elif n >= 3 and tally[IN_A_ROW] >= LAGS:
        return _WANDERS
    return -1


@kernel
def classify_flow_orbits(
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
    """One limit set in `out` for each row of `starts`, which are states in their own units.

    With `merge`, a start that comes close to an earlier one's path takes its limit set. That is right for
    listing the attractors, but not for a start near a basin's edge.
    """
    t, start = new_iterates(system, parameters), np.zeros(starts.shape[1])
    s, escaped = t.stepper, -1
    for k in range(len(starts)):
        blank(out[k])
        to_flow(system, starts[k], start)
        for attempt in range(_ATTEMPTS):
            restart(system, s, start, tolerance)
            owner = k if merge and attempt == 0 else -1
            # Beside another attractor, chaos may be a long transient, and gets the whole wait.
            brief = tolerance >= ROUGH and attempt == 0 and len(start) >= 3 and t.known[0, 0] < 0
            earlier = _follow_orbit(
                system, t, roots, count, start, stock, most_steps, owner, escaped, brief, out[k]
            )
            if earlier >= 0:
                copy(out[earlier], out[k])
            if earlier != _WANDERS:
                break
            targets = find_targets(system, parameters, roots, count, s.held)
            if _judge_wandering(system, t, targets, brief, start, out[k]):
                break
            if attempt == _ATTEMPTS - 1 and out[k, REASON] == UNSETTLED:
                out[k, REASON] = WANDERING
        escaped = k if out[k, KIND] == UNBOUNDED and tolerance >= ROUGH else escaped
        if out[k, KIND] == UNDETERMINED and stock >= 0 and s.held[stock] and out[k, ZERO_TIME] >= 0:
            out[k, KIND], out[k, ABSENT] = EXTINCTION, 1 << stock  # whatever becomes of the rest
