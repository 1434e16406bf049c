"""Fitting the mesh and the truncation to a connecting orbit, and measuring the error that they leave."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.continuation.connections.collocation import (
    evaluate,
    graded_mesh,
    node_times,
    roughness,
    wanted_lengths,
)
from engine.continuation.connections.orbit import HEADINGS, Frame, Solution, solve

TRUSTED_ERROR = 1e-6  # of a parameter, as a share of its value or its range, whichever is larger
_GOOD_ERROR = 1e-9
_ROUNDING = 1e-14  # of a point on the orbit
_SMALLEST = 1e-6  # a smaller orbit is the saddle itself, which solves the equations too
_MOST_ROUNDS, _MOST_REFINEMENTS = 10, 3
_MOST_EXTENSION = 100.0  # by which one round brings an end nearer to its saddle
_SLACK = 10.0  # a mesh or an end that misses its aim by less than this factor will do
_TAIL_STEP = 4.0  # the longest interval at an end, over the time in which the orbit closes in by a factor e


class Resolution(NamedTuple):
    roughness: float = 1e-6  # of each interval, as a share of the orbit's reach
    truncation: float = 1e-5  # likewise, each end's distance from its saddle

    def finer(self) -> "Resolution":
        """Intervals of half the length, and ends ten times as near."""
        return Resolution(self.roughness / 64, self.truncation / 10)


def _roughness(solution: Solution, resolution: Resolution) -> Floats:
    frame = solution.frame
    return roughness(frame.split(solution.unknowns)[0], frame.node_weights) / resolution.roughness


def _fits(solution: Solution, resolution: Resolution) -> bool:
    ends = [solution.frame.distances(solution.unknowns, end)[-end] for end in (0, 1)]
    return bool(max(_roughness(solution, resolution).max(), max(ends) / resolution.truncation) < _SLACK)


def _end_time(solution: Solution, end: int, truncation: float) -> float:
    """When the orbit is as near to a saddle as is asked for, or as near as one round may bring it."""
    frame, inward = solution.frame, -HEADINGS[end]
    distances, times = frame.distances(solution.unknowns, end)[::inward], frame.times[::inward]
    if distances[0] < truncation:
        return float(times[max(int((distances > truncation).argmax()) - 1, 0)])
    closer = min(distances[0] / truncation, _MOST_EXTENSION)
    return float(times[0] - inward * math.log(closer) / solution.saddles[end].slowest)


def _extended(solution: Solution, times: Floats) -> Floats:
    """The orbit at any times. Beyond its ends it closes in on the saddles at their slowest rates."""
    frame = solution.frame
    orbit, centres, _ = frame.split(solution.unknowns)
    points = evaluate(frame.mesh, orbit, times)
    for end, saddle in enumerate(solution.saddles):
        beyond = HEADINGS[end] * (times - frame.mesh[-end])
        waits = beyond[beyond > 0, None]
        fading = orbit[-end] + waits * np.where(frame.field.factor, np.diag(saddle.jacobian), -saddle.slowest)
        closing = centres[end] + (orbit[-end] - centres[end]) * np.exp(-saddle.slowest * waits)
        points[beyond > 0] = np.where(frame.absent[end], fading, closing)
    return points


def _reframed(solution: Solution, resolution: Resolution) -> Frame:
    old = solution.frame
    ends = np.array([_end_time(solution, end, resolution.truncation) for end in (0, 1)])
    lengths = wanted_lengths(old.mesh, _roughness(solution, resolution))
    tails = np.array([_TAIL_STEP / saddle.slowest for saddle in solution.saddles])
    outer = np.where(HEADINGS * (ends - old.mesh[[0, -1]]) > 0, math.inf, np.interp(ends, old.mesh, lengths))
    first, last = np.minimum(tails, outer)
    inner = (old.mesh > ends[0]) & (old.mesh < ends[1])
    mesh = graded_mesh(np.r_[ends[0], old.mesh[inner], ends[1]], np.r_[first, lengths[inner], last])
    _, centres, position = old.split(solution.unknowns)
    # Time is counted from the shortest interval, which rounding would otherwise be the first to blur.
    origin = mesh[np.diff(mesh).argmin()]
    return Frame(
        old.field, mesh - origin, old.absent, _extended(solution, node_times(mesh)), centres, position, origin
    )


def _carried(change: Floats, old: Frame, new: Frame) -> Floats:
    orbit, centres, position = old.split(change)
    return np.concatenate(
        [evaluate(old.mesh, orbit, new.times + new.shift).ravel(), centres.ravel(), position]
    )


def fitted(
    solution: Solution, resolution: Resolution, hold: int | None = None, patience: int = 2
) -> Solution | None:
    """The same orbit at a resolution. In two parameters it moves square to its curve, or holds one axis."""
    for _ in range(_MOST_ROUNDS):
        frame, normal = _reframed(solution, resolution), None
        if hold is not None:
            normal = np.eye(1, len(frame.guess), len(frame.guess) - 2 + hold)[0]
        elif frame.field.axes == 2:
            normal = _carried(solution.direction(), solution.frame, frame) * frame.weights**2
            normal /= np.linalg.norm(normal)
        if (found := solve(frame, frame.guess, normal, patience)) is None or found.size < _SMALLEST:
            return None
        if _fits(solution := found, resolution):
            return solution
    return None


def error_between(rough: Solution, fine: Solution) -> Floats:
    """Of each parameter, in its own units. Where the orbit exists whatever the parameter is, it is huge."""
    sweep = fine.frame.field.sweep
    rounding = _ROUNDING * float(fine.linear.sensitivity() @ fine.frame.reach)
    return np.asarray(
        (abs(fine.position - rough.position) + rounding) * abs(sweep.stretch(sweep.at(fine.position)))
    )


def relative_error(solution: Solution, errors: Floats) -> float:
    sweep = solution.frame.field.sweep
    values = sweep.at(solution.position)
    return float((errors / np.maximum(abs(values[sweep.varied]), abs(sweep.stretch(values)))).max())


def checked(solution: Solution, resolution: Resolution) -> tuple[Solution, Floats] | None:
    """The orbit at ever finer resolutions, with the last change in its parameters, if that is small."""
    best = None
    for _ in range(_MOST_REFINEMENTS):
        if (finer := fitted(solution, resolution := resolution.finer())) is None:
            break
        errors, solution = error_between(solution, finer), finer
        best = (finer, errors) if relative_error(finer, errors) < TRUSTED_ERROR else None
        if relative_error(finer, errors) < _GOOD_ERROR:
            break
    return best
