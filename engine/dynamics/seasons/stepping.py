"""The kernel that carries a seasonal model through one period, and answers as a map's functions would.

Orbits are integrated as any flow's are. Derivatives come from the variational equations, in the coordinates
of `Seasons.growth`, which hold at zero and below it too. Where the end of a closed season or of the period
moves with a parameter, the sensitivities jump by the rate times that movement.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.dynamics.integrate.coordinates import logarithm_of
from engine.dynamics.integrate.state import NEXT_STEP, STEPS, TIME, Stepper, new_stepper, refresh
from engine.dynamics.integrate.stepper import advance, restart
from engine.dynamics.seasons.memory import bools_at, floats_at, ints_at
from engine.jit import call, kernel, subroutine
from engine.model.compiled import System
from engine.model.program import DEEP, FACTOR, FREE, GROWTH_OFFSET, SINGULAR, ZERO

# What is asked for, in the order of a System's functions.
PLAIN, JACOBIAN, REDUCED, PACKED, PACKED_JACOBIAN = range(5)
# The entries of a context. Three lists follow: the kinds of state of each system, and the varied parameters.
STATES, PARAMETERS, VARIED, CLOSES, FEWEST_STEPS, FED, ROUGH = range(7)
SCALE, FLOW, FLOW_JACOBIAN, REDUCED_RATES, GROWTH, GROWTH_JACOBIAN, ENDS, LISTS = range(7, 15)

_MOST_STEPS, _MOST_FAR_STEPS = 5000, 100
_MOST_FINE_STEPS, _STIFF_TOLERANCE = 1000, 1e-8  # a stiff year that needs more is run again, less finely
_FAR = 3.0  # as a multiple of a state's typical size
_RUNAWAY = 1e9  # as a multiple of a state's typical size
_NUDGE = 1e-6
# For derivatives, and for orbits. A rough map also has no derivatives outside the usual states.
_TOLERANCES, _ROUGH_TOLERANCES = (1e-11, 1e-9), (1e-7, 1e-7)
_LEAST_USUAL, _MOST_USUAL = -0.02, 30.0  # as multiples of a state's typical size


class Year(NamedTuple):
    ends: Floats  # rows for the closed season and the period: its end, and that end's slope by each parameter
    closes: bool
    longest_step: float
    kinds: Ints
    scale: Floats


@subroutine
def _system(context: Ints, rates: int, slopes: int, kinds: Ints, fed: bool) -> System:
    none = bools_at(0, 0)
    return System(
        0, 0, 0, context[rates], context[slopes], context[SCALE], False, False, kinds, none, fed, 0, 0
    )


@subroutine
def _move_end(s: Stepper, end: Floats, sign: float) -> None:
    size = len(s.point)
    for column in range(size - 1, len(s.varied)):
        shift = sign * end[1 + s.varied[column]] * s.stretch[column]
        for i in range(size):
            s.y[size * (1 + column) + i] += 0.0 if s.held[i] else shift * s.rate[i]


@subroutine
def _runs_away(system: System, s: Stepper, year: Year) -> bool:
    n, away = len(year.scale) - 1, False
    for i in range(n):
        size = s.y[i] if system.kinds[i] == FREE else 0.0
        if year.kinds[i] == FACTOR and system.kinds[i] == FREE:
            size = s.parameters[len(s.parameters) - n + i] * math.exp(size - GROWTH_OFFSET)
        away = away or abs(size) > _RUNAWAY * year.scale[i]
    return away


@subroutine
def _lies_outside(year: Year, point: Floats, least: float, most: float) -> bool:
    """Of a point in root coordinates, by shares of the typical sizes. Free states go by `most` both ways."""
    outside = False
    for i in range(len(year.scale) - 1):
        share = (math.exp(point[i]) if year.kinds[i] == SINGULAR else point[i]) / year.scale[i]
        outside = outside or not (-most if year.kinds[i] == FREE else least) < share < most
    return outside


@subroutine
def _run(system: System, s: Stepper, year: Year, most_steps: int) -> bool:
    """Through the closed season, if there is one, and then the rest. False if the end is not reached."""
    begin, switch = 0.0, year.ends.shape[1] - 1
    s.clock[NEXT_STEP] = min(4 * s.clock[NEXT_STEP], year.longest_step)
    for part in range(0 if year.closes else 1, 2):
        if year.closes and part == 1:
            s.parameters[switch] = 0.0
            refresh(system, s)
            _move_end(s, year.ends[0], -1.0)
            refresh(system, s)
        length, begin = year.ends[part, 0] - begin, year.ends[part, 0]
        # A curve is followed a little past a closure of none or all of the year, and must go on smoothly.
        for i in range(len(s.y) if length < 0 else 0):
            s.y[i] += length * s.rate[i]
        end = s.clock[TIME] + length
        while s.clock[TIME] < end:
            s.clock[NEXT_STEP] = min(s.clock[NEXT_STEP], year.longest_step)
            if s.clock[STEPS] > most_steps or not advance(system, s, end) or _runs_away(system, s, year):
                return False
        _move_end(s, year.ends[part], 1.0)
    return True


@kernel
def _packed_image(
    system: System, year: Year, values: Floats, tolerance: float, state: Floats, out: Floats
) -> None:
    n, s = len(out), new_stepper(system, values, 0, 0)
    start = np.zeros(n + 1)
    for i in range(n):
        start[i] = state[i] if system.kinds[i] == FREE else logarithm_of(state[i])
    restart(system, s, start, tolerance)
    reached, huge = _run(system, s, year, _MOST_STEPS), False
    for i in range(n):
        end = s.y[i]
        out[i] = end if system.kinds[i] == FREE or ZERO < end < -DEEP else math.exp(end)
        huge = huge or abs(end if system.kinds[i] == FREE else math.exp(end)) > 1e6 * year.scale[i]
    for i in range(0 if reached else n):
        out[i] = math.inf if huge else math.nan


@kernel
def _grow(
    system: System,
    year: Year,
    values: Floats,
    tolerance: float,
    point: Floats,
    varied: Ints,
    table: Floats,
    most_steps: int,
) -> int:
    """From a point in root coordinates. Each row of `table` gets the change in a state, or in its logarithm
    if it is a factor, and then as many derivatives as there is room for: by the point, then the `varied`.

    Returns 0 if the period's end was reached, and else the number of steps taken, plus one.
    """
    n, columns, m = len(table), table.shape[1] - 1, len(values) - len(table)
    s, start = new_stepper(system, values, columns, columns), np.zeros(n + 1)
    for i in range(n):
        kind = year.kinds[i]
        s.parameters[m + i], start[i] = point[i], GROWTH_OFFSET if kind == FACTOR else point[i]
    units = np.ones(columns)
    for c in range(columns):
        if c >= n:
            s.varied[c] = varied[c - n]
            s.stretch[c] = units[c] = abs(values[varied[c - n]]) + 1e-3 * (values[varied[c - n]] == 0)
            continue
        s.varied[c] = m + c
        units[c] = 1.0 if year.kinds[c] == SINGULAR else abs(point[c]) + 0.01 * year.scale[c]
        if year.kinds[c] == FACTOR:
            s.stretch[c] = units[c]
        elif start[c] > ZERO:
            s.y[(n + 1) * (1 + c) + c] = units[c]
    restart(system, s, start, tolerance)
    for i in range(n):
        s.scale[i] = 1.0 if year.kinds[i] == FACTOR else s.scale[i]
    reached = _run(system, s, year, most_steps)
    for i in range(n):
        absent = year.kinds[i] == SINGULAR and start[i] <= ZERO
        table[i, 0] = s.y[i] - (0.0 if absent else start[i]) if reached else math.nan
        for c in range(columns):
            own = c == i and year.kinds[i] != FACTOR and not absent
            table[i, 1 + c] = s.y[(n + 1) * (1 + c) + i] / units[c] - own if reached else math.nan
    return 0 if reached else int(s.clock[STEPS]) + 1


@subroutine
def _as_reduced(year: Year, point: Floats, rates: Floats, varied: Ints, table: Floats, out: Floats) -> None:
    """A present factor keeps the logarithm of its growth, which has the same root and suits Newton's method
    far better. An absent one has its multiplier less one."""
    n, width = len(table), len(out) // len(table)
    for i in range(n):
        absent = point[i] <= ZERO if year.kinds[i] == SINGULAR else year.kinds[i] == FACTOR and point[i] == 0
        growth = math.exp(min(table[i, 0], DEEP)) if absent else 1.0
        for k in range(width):
            out[i * width + k] = growth * table[i, k] if k <= n else 0.0
        for c in range(len(varied)):
            out[i * width + 1 + n + varied[c]] = growth * table[i, 1 + n + c]
        if absent:
            out[i * width] = growth - 1 if math.isfinite(rates[i]) else rates[i]


@subroutine
def _as_jacobian(year: Year, state: Floats, rates: Floats, units: Floats, table: Floats, out: Floats) -> None:
    """`state` is packed if there are `units`: the logarithms of the states' and then of their images'."""
    n, packed = len(table), len(units) > 0
    for i in range(n):
        for j in range(n):
            shift = units[j] - units[n + i] if packed else 0.0
            slope = table[i, 1 + j]
            if year.kinds[j] == SINGULAR:
                shift -= logarithm_of(state[j]) if state[j] != 0 else 0.0
            if year.kinds[i] < FACTOR:
                slope = slope * math.exp(shift) if slope != 0 else 0.0
                out[i * n + j] = slope + (math.exp(units[j] - units[n + i]) if packed else 1.0) * (i == j)
                continue
            deep = packed and state[i] < 0
            size = state[i] if deep else math.log(abs(state[i]))
            slope *= math.exp(size + table[i, 0] + shift) * (-1.0 if state[i] < 0 and not deep else 1.0)
            own = math.exp(table[i, 0] + (units[j] - units[n + i] if packed else 0.0)) if i == j else 0.0
            out[i * n + j] = slope + own if state[i] != 0 or math.isfinite(rates[i]) else math.nan


@kernel
def _differences(system: System, year: Year, values: Floats, state: Floats, out: Floats) -> None:
    """For an orbit that is held at zero on the way, where the variational equations do not hold."""
    n = len(state)
    here, there, moved = np.zeros(n), np.zeros(n), np.zeros(n)
    _packed_image(system, year, values, 1e-12, state, here)
    for j in range(n):
        for i in range(n):
            moved[i] = state[i] + _NUDGE * year.scale[i] * (i == j)
        _packed_image(system, year, values, 1e-12, moved, there)
        for i in range(n):
            least = -math.inf if year.kinds[i] == FREE else 0.0
            out[i * n + j] = (max(there[i], least) - max(here[i], least)) / (_NUDGE * year.scale[j])


@kernel
def period_map(
    context_address: int, asked: int, state_address: int, values_address: int, out_address: int
) -> int:
    """Called from machine code, so it takes addresses. The arrays are as a map's `Program` has them."""
    context = ints_at(context_address, LISTS)
    n, m = context[STATES], context[PARAMETERS]
    lists = ints_at(context_address + 8 * LISTS, 2 * n + 2 + context[VARIED])
    kinds, varied = lists[: n + 1], lists[2 * n + 2 :]
    flow = _system(context, FLOW, FLOW_JACOBIAN, kinds, context[FED] > 0)
    state, given = floats_at(state_address, 3 * n), floats_at(values_address, m)
    values, ends, scale, point = np.zeros(m + 1 + n), np.zeros((2, 1 + m)), np.zeros(n + 1), np.zeros(n + 1)
    for k in range(m):
        values[k] = given[k]
    values[m] = context[CLOSES]
    call(context[ENDS], point, values, ends)
    call(context[SCALE], point, values, scale)
    for i in range(n):
        scale[i] = scale[i] if 0 < scale[i] < math.inf else 1.0
    year = Year(ends, context[CLOSES] > 0, ends[1, 0] / context[FEWEST_STEPS], kinds, scale)
    tolerance, orbit_tolerance = _ROUGH_TOLERANCES if context[ROUGH] else _TOLERANCES
    out = floats_at(
        out_address, n * (1 + n + m) if asked == REDUCED else n if asked in (PLAIN, PACKED) else n * n
    )
    if not ends[1, 0] > 0 or (
        context[ROUGH] and asked == REDUCED and _lies_outside(year, state, _LEAST_USUAL, _MOST_USUAL)
    ):
        for k in range(len(out)):
            out[k] = math.nan
        return 0
    if asked == PACKED:
        _packed_image(flow, year, values[: m + 1], orbit_tolerance, state, out)
        return 0
    gone = False
    for i in range(n):
        point[i] = state[i]
        if kinds[i] == SINGULAR and asked != REDUCED:
            point[i] = logarithm_of(state[i]) if asked == PACKED_JACOBIAN or state[i] >= 0 else math.nan
            point[i] = ZERO if state[i] == 0 else point[i]
        elif kinds[i] != FREE and asked == PACKED_JACOBIAN and state[i] < 0:
            point[i] = math.exp(state[i])
        gone = gone or (kinds[i] == SINGULAR and point[i] <= ZERO)
    rates = np.zeros(n)  # not finite for an absent state that has no growth rate
    if gone:
        start = np.zeros((n + 1, 3 + n + m))
        call(context[REDUCED_RATES], point, values, start)
        for i in range(n):
            rates[i] = start[i, 0]
    table = np.zeros((n, 1 if asked == PLAIN else 1 + n + (len(varied) if asked == REDUCED else 0)))
    growth = _system(context, GROWTH, GROWTH_JACOBIAN, lists[n + 1 : 2 * n + 2], False)
    # Far starts of Newton's method cost the most to integrate, and seldom lead anywhere.
    far = _lies_outside(year, point, _LEAST_USUAL, _FAR if context[ROUGH] else math.inf)
    most = _MOST_FAR_STEPS if far else _MOST_STEPS if context[ROUGH] else _MOST_FINE_STEPS
    failed = _grow(growth, year, values, tolerance, point, varied, table, most)
    if failed > most and not context[ROUGH]:
        failed = _grow(
            growth,
            year,
            values,
            _STIFF_TOLERANCE,
            point,
            varied,
            table,
            _MOST_FINE_STEPS if far else _MOST_STEPS,
        )
    if asked == REDUCED:
        _as_reduced(year, point, rates, varied, table, out)
    elif asked == PLAIN:
        for i in range(n):
            factor = state[i] * math.exp(table[i, 0]) if state[i] != 0 else 0.0
            out[i] = factor if kinds[i] >= FACTOR else state[i] + table[i, 0]
    else:
        drained, feasible = failed > 0, True
        for i in range(n):
            drained = drained or (FREE < kinds[i] < FACTOR and point[i] + table[i, 0] < 0)
            feasible = feasible and not (kinds[i] != FREE and state[i] < 0)
        if flow.fed and drained and feasible and asked == JACOBIAN:
            _differences(flow, year, values[: m + 1], state[:n], out)
        else:
            _as_jacobian(year, state, rates, state[n : 3 * n if asked == PACKED_JACOBIAN else n], table, out)
    return 0
