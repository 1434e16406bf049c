"""Kernels for periodic orbits by multiple shooting between planes (Parker and Chua 1989).

An orbit is a ring of nodes, each on a plane of its own, and each shot runs until it meets the next plane.
The nodes so follow the orbit's shape and not its clock, which matters when a spike takes a millionth of
the period. Nodes and planes are in flow coordinates over `units`.
"""

import math

from engine.arrays import Floats, Ints
from engine.dynamics.integrate.dense import interpolate, turning_point
from engine.dynamics.integrate.state import (
    EXTINCT,
    LAST_STEP,
    NEXT_STEP,
    STEPS,
    STIFF,
    STIFF_VOTES,
    TIME,
    Stepper,
    new_stepper,
    refresh,
)
from engine.dynamics.integrate.stepper import advance, restart
from engine.jit import inner_kernel, kernel, subroutine
from engine.linear import copy
from engine.model.compiled import System

_MOST_STEPS = 3000  # in one shot
_EXPLICIT_STEPS = 200  # a shot this short stays explicit, which gives smoother derivatives


@subroutine
def _height(system: System, s: Stepper, plane: Floats, units: Floats, fraction: float) -> float:
    """How far past the plane (its normal, then a point on it) the last step was at `fraction`."""
    total = 0.0
    for i in range(len(units)):
        if plane[0, i] != 0:
            value = s.before[i] if fraction == 0 else interpolate(system, s, i, fraction)
            total += plane[0, i] * (value / units[i] - plane[1, i])
    return total


@subroutine
def _arrival(system: System, s: Stepper, plane: Floats, units: Floats, earliest: float) -> float:
    """The fraction of the last step at which it met the plane near its point and after `earliest`, else 2."""
    low, high = max(0.0, 1 - (s.clock[TIME] - earliest) / s.clock[LAST_STEP]), 1.0
    above = _height(system, s, plane, units, 1.0)
    if low >= 1 or above < 0:
        return 2.0
    below = _height(system, s, plane, units, low)
    if below >= 0:
        return 2.0
    middle = high
    for _ in range(40):
        previous, middle = middle, (low * above - high * below) / (above - below)
        value = _height(system, s, plane, units, middle)
        if value == 0 or abs(middle - previous) < 1e-14:
            break
        if value < 0:
            above *= 0.5 if previous == low else 1.0
            low, below = middle, value
        else:
            below *= 0.5 if previous == high else 1.0
            high, above = middle, value
    for i in range(len(units)):
        if (
            plane[2, i] > 0
            and abs(interpolate(system, s, i, middle) / units[i] - plane[1, i]) * plane[2, i] > 1
        ):
            return 2.0
    return middle


@subroutine
def _launch(
    system: System, s: Stepper, node: Floats, units: Floats, tolerance: float, first_step: float
) -> None:
    for i in range(len(units)):
        s.work[2, i] = node[i] * units[i]
    restart(system, s, s.work[2], tolerance)
    s.clock[NEXT_STEP] = min(first_step, 10 * s.clock[NEXT_STEP])


@subroutine
def _fly(
    system: System,
    s: Stepper,
    node: Floats,
    duration: float,
    sources: Ints,
    plane: Floats,
    units: Floats,
    tolerance: float,
    earliest: float,
    latest: float,
) -> float:
    """One shot with its derivatives, to arrive between two multiples of `duration`. Returns as `_arrival`."""
    n = len(units)
    for k in range(n, len(s.y)):
        s.y[k] = 0.0
    for c in range(len(sources)):
        s.y[n * (c + 1) + sources[c]] = units[sources[c]]
    _launch(system, s, node, units, tolerance, duration)
    fraction, end = 2.0, 1.02
    while fraction > 1:
        end = 3 * end - 2 if s.clock[TIME] >= end * duration else end
        if s.clock[TIME] >= latest * duration or s.clock[STEPS] > _MOST_STEPS:
            return 2.0
        if duration < _EXPLICIT_STEPS * s.clock[NEXT_STEP] and not s.clock[STIFF]:
            s.clock[STIFF_VOTES] = 0.0
        if not advance(system, s, min(end, latest) * duration) or s.clock[EXTINCT] >= 0:
            return 2.0
        fraction = _arrival(system, s, plane, units, earliest * duration)
    return fraction


@kernel
def shoot(
    system: System,
    parameters: Floats,
    sources: Ints,
    varied: Ints,
    stretch: Floats,
    nodes: Floats,
    durations: Floats,
    planes: Floats,
    units: Floats,
    tolerance: float,
    out: Floats,
) -> bool:
    """Shoot from each node to the next plane. `planes[k]` has rows: normal, point, and one over the reach.

    `out[k]` has rows: the arrival, its derivatives by each state and then each varied parameter, and the
    rate there. Its last column holds the duration's logarithm, its derivatives, and the step count. Of the
    states' rows, only those of the `sources` are filled.
    """
    n, columns = len(units), len(sources) + len(varied)
    s = new_stepper(system, parameters, columns, len(varied))
    for j in range(len(varied)):
        s.varied[j], s.stretch[j] = varied[j], stretch[j]
    for k in range(len(nodes)):
        plane, shot, duration = planes[(k + 1) % len(nodes)], out[k], durations[k]
        # An orbit can meet a plane twice, so it is first looked for close to the expected time.
        fraction = _fly(system, s, nodes[k], duration, sources, plane, units, tolerance, 0.9, 1.3)
        if fraction > 1:
            fraction = _fly(system, s, nodes[k], duration, sources, plane, units, tolerance, 0.4, 2.5)
        if fraction > 1:
            return False
        for c in range(columns + 1):
            row = 0 if c == 0 else 1 + sources[c - 1] if c <= len(sources) else n + c - len(sources)
            for i in range(n):
                shot[row, i] = interpolate(system, s, n * c + i, fraction) / units[i]
        shot[0, n] = math.log(s.clock[TIME] - (1 - fraction) * s.clock[LAST_STEP])
        for i in range(n):
            s.y[i] = shot[0, i] * units[i]
        refresh(system, s)
        for i in range(n):
            shot[-1, i] = 0.0 if s.held[i] else s.rate[i] / units[i]
        shot[-1, n] = s.clock[STEPS]
    land_on(planes, out)
    return True


@inner_kernel
def land_on(planes: Floats, shots: Floats) -> None:
    """Let each derivative's arrival slide along the flow until it lies in the plane there."""
    n = planes.shape[2]
    for k in range(len(shots)):
        normal, shot, approach = planes[(k + 1) % len(shots), 0], shots[k], 0.0
        for i in range(n):
            approach += normal[i] * shot[-1, i]
        for c in range(1, len(shot) - 1):
            delay = 0.0
            for i in range(n):
                delay -= normal[i] * shot[c, i] / approach
            for i in range(n):
                shot[c, i] += delay * shot[-1, i]
            shot[c, n] += delay / math.exp(shot[0, n])


@kernel
def assemble(shots: Floats, slots: Ints, unknowns: Floats, residual: Floats, jacobian: Floats) -> None:
    """The matching conditions. The unknowns are, node by node, the `slots` (its free states, then the
    logarithm of its duration), and last the varied parameters."""
    count, width, n = len(shots), len(slots), shots.shape[2] - 1
    for k in range(count):
        row = k * width
        for a in range(width):
            i = slots[a]
            goal = row + a if i == n else (k + 1) % count * width + a
            residual[row + a] = shots[k, 0, i] - unknowns[goal]
            for b in range(width - 1):
                jacobian[row + a, row + b] = shots[k, 1 + slots[b], i]
            jacobian[row + a, goal] -= 1.0
            for j in range(shots.shape[1] - n - 2):
                jacobian[row + a, count * width + j] = shots[k, 1 + n + j, i]


@kernel
def trace(
    system: System,
    parameters: Floats,
    nodes: Floats,
    durations: Floats,
    planes: Floats,
    units: Floats,
    tolerance: float,
    rows: Floats,
    arrivals: Floats,
    extremes: Floats,
) -> int:
    """Shoot without derivatives, and record the way. Returns the number of rows, or 0 on failure.

    `rows` get the time and the point, `arrivals` each shot's arrival and log duration, and `extremes` each
    state's minimum and maximum. Without planes, each shot runs for exactly its duration.
    """
    n = len(units)
    s = new_stepper(system, parameters, 0, 0)
    count, elapsed = 0, 0.0
    for i in range(n):
        extremes[0, i] = extremes[1, i] = nodes[0, i] * units[i]
    for k in range(len(nodes)):
        _launch(system, s, nodes[k], units, tolerance, durations[k])
        rows[count, 0] = elapsed
        copy(s.y, rows[count, 1:])
        count += 0 if k else 1
        fraction, end = 2.0, durations[k] * (1.5 if len(planes) else 1.0)
        while fraction > 1:
            if count + 5 > len(rows) or s.clock[TIME] >= end or not advance(system, s, end):
                return 0
            if len(planes):
                fraction = _arrival(system, s, planes[(k + 1) % len(nodes)], units, 0.9 * durations[k])
            elif s.clock[TIME] >= end:
                fraction = 1.0
            reach = min(fraction, 1.0)
            for piece in range(1, 5):
                rows[count, 0] = elapsed + s.clock[TIME] - (1 - reach * piece / 4) * s.clock[LAST_STEP]
                for i in range(n):
                    rows[count, 1 + i] = interpolate(system, s, i, reach * piece / 4)
                count += 1
            for i in range(n):
                turn = turning_point(system, s, i) if s.stages[0, i] * s.rate[i] < 0 else reach
                value = interpolate(system, s, i, min(turn, reach))
                extremes[0, i], extremes[1, i] = min(extremes[0, i], value), max(extremes[1, i], value)
        for i in range(n):
            arrivals[k, i] = rows[count - 1, 1 + i] / units[i]
        arrivals[k, n], elapsed = math.log(rows[count - 1, 0] - elapsed), rows[count - 1, 0]
    return count
