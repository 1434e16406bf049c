"""The curves that part basins in a planar flow."""

import math

import numpy as np

from engine.arrays import Bools, Floats
from engine.budget import Budget
from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.attractors.limit_sets import KIND
from engine.dynamics.integrate.coordinates import flow_coordinates, own_units
from engine.dynamics.integrate.dense import interpolate
from engine.dynamics.integrate.state import EXTINCT, TIME, largest_share, new_stepper
from engine.dynamics.integrate.stepper import advance, restart
from engine.dynamics.planar.contours import zero_lines
from engine.dynamics.results import Curve
from engine.dynamics.roots.description import describe_roots
from engine.jit import kernel
from engine.model.compiled import System
from engine.model.program import FREE
from engine.model.schema import Axis

_SHARPNESS = 512  # the collapse threshold is placed as if the grid had this many cells a side


@kernel
def _run(system: System, parameters: Floats, start: Floats, rows: Floats) -> int:
    """Fill `rows` with an orbit in flow coordinates, until it leaves for zero or infinity."""
    s = new_stepper(system, parameters, 0, 0)
    restart(system, s, start, 1e-9)
    count = 0
    while count + 4 <= len(rows) and advance(system, s, 1e9) and s.clock[TIME] < 1e9:
        for piece in range(4):
            for i in range(len(start)):
                rows[count, i] = interpolate(system, s, i, piece / 4)
            count += 1
        if s.clock[EXTINCT] >= 0 or largest_share(system, s) > 6:
            break
    return count


def saddle_separatrices(classifier: AttractorClassifier, box: tuple[Axis, Axis]) -> tuple[Curve, ...]:
    """The stable manifold of each saddle, found by running time backward, unless it lies along an axis."""
    sweep, values = classifier.sweep, classifier.values
    backward, scale = sweep.code.reversed_system, classifier.roots.scale
    lows, highs = np.array([[axis.low, axis.high] for axis in box]).T
    curves = []
    for saddle in describe_roots(sweep.model, sweep.code, values, classifier.roots, classifier.count):
        if saddle.kind != "saddle" or not saddle.feasible:
            continue
        state = np.array(saddle.state)
        sizes = np.where((sweep.system.kinds != FREE) & (state > 0), state, scale)
        rates, vectors = np.linalg.eig(sweep.code.jacobian(state, values) * sizes / sizes[:, None])
        for side in (1e-6, -1e-6):
            start = state + side * vectors[:, rates.real.argmin()].real * sizes
            if any(
                s.nonnegative and value <= 1e-14 * size
                for s, value, size in zip(sweep.model.states, start, sizes, strict=True)
            ):
                continue
            rows = np.empty((3000, 2))
            points = own_units(
                backward, rows[: _run(backward, values, flow_coordinates(backward, start), rows)]
            )
            points[(abs(2 * points - lows - highs) > 1.5 * (highs - lows)).any(axis=1)] = np.nan
            curves.append(Curve("separatrix", np.vstack([state, points])))
    return tuple(curves)


def collapse_threshold(
    classifier: AttractorClassifier, collapsing: Bools, x_values: Floats, y_values: Floats, budget: Budget
) -> tuple[Curve, ...]:
    """The edge of the starts that collapse, with each crossing of the grid sharpened by bisection."""
    line = zero_lines(np.where(collapsing, 1.0, -1.0))
    drawn = ~np.isnan(line[:, 0])
    if not drawn.any():
        return ()
    ends = [rounded(line[drawn]).astype(int) for rounded in (np.floor, np.ceil)]
    first, second = (np.column_stack([x_values[end[:, 0]], y_values[end[:, 1]]]) for end in ends)
    first_collapses = collapsing[ends[0][:, 1], ends[0][:, 0]]
    for _ in range(round(math.log2(_SHARPNESS / len(x_values))) if len(first) < 1500 else 0):
        middle = (first + second) / 2
        rows = classifier.find_limit_sets_in_parallel(middle, budget)
        if np.isnan(rows[:, KIND]).any():
            break
        collapses = [classifier.outcome(row).kind == "collapse" for row in rows]
        same = (np.array(collapses) == first_collapses)[:, None]
        first, second = np.where(same, middle, first), np.where(same, second, middle)
    line[drawn] = (first + second) / 2
    return (Curve("collapse-threshold", line),)
