"""From a flow's cycle at a period doubling to the doubled cycles, and back (Kuznetsov 2004)."""

import math

import numpy as np

from engine.continuation.cycles.branch import CyclePoint, CycleProblem
from engine.dynamics.periodic.floquet import carried, flip_vectors, monodromy, shot_slopes
from engine.dynamics.periodic.orbit import PRECISE, Mesh

_SPLITS = (0.02, 0.005, 0.001)  # of the first doubled cycle, over its size
_BESIDE, _STILL_NEUTRAL = 1e-3, 0.3  # how near its position and a multiplier must be to those at the doubling
# Gaps between the halves of an orbit: of a shorter cycle run twice, and of one that has lately doubled.
_SAME_HALVES, _CLOSE_HALVES = 1e-3, 0.1
_LIKE_PERIOD, _LIKE_POSITION = 0.02, 0.08


def halves_gap(point: CyclePoint) -> float:
    """The mean gap between the two halves of an orbit, over its extent."""
    path, shooting = point.facts.path, point.facts.shooting
    if path is None:
        return math.inf
    points, half = path.points[:, shooting.free], path.times[-1] / 2
    later = np.column_stack(
        [np.interp((path.times + half) % (2 * half), path.times, each) for each in points.T]
    )
    return float((abs(later - points).mean(axis=0) / (np.ptp(points, axis=0) + 1e-300)).max())


def is_double_cover(before: CyclePoint, after: CyclePoint) -> bool:
    """Whether a step has ended on a shorter cycle run twice, as when a doubled branch meets its parent."""
    multipliers = after.facts.multipliers
    nearly_neutral = ((multipliers.real > 0.2) & (multipliers.real < 5)).any()
    return (
        bool(nearly_neutral) and (gap := halves_gap(after)) < _SAME_HALVES and gap < 1.1 * halves_gap(before)
    )


def doubled_cycle(point: CyclePoint) -> CyclePoint | None:
    """Beside a doubling and facing away: the cycle run twice, split along the vector that it reverses."""
    shooting, shot = point.facts.shooting, point.facts.shot
    slopes = shot_slopes(shot.table, shooting.free)
    moves = carried(flip_vectors(monodromy(slopes))[0], slopes)
    moves *= shot.mesh.size / np.linalg.norm(moves * shot.mesh.weights, axis=1).max()
    mesh = Mesh(np.tile(shot.mesh.planes, (2, 1, 1)), np.tile(shot.mesh.weights, (2, 1)), shot.mesh.size)
    across, normal = (
        np.append(np.pad(np.vstack([each, -each]), ((0, 0), (0, 1))), 0.0)
        for each in (moves, moves * shot.mesh.weights**2)
    )
    twice = np.append(np.tile(shot.unknowns[:-1], 2), shot.unknowns[-1])
    found = None
    for split in _SPLITS:
        found = CycleProblem(shooting, PRECISE).start(mesh, twice + split * across, normal) or found
        beside = found and abs(found.unknowns[-1] - shot.unknowns[-1]) < _BESIDE
        if found and beside and abs(found.facts.multipliers - 1).min() < _STILL_NEUTRAL:
            break
    return found


def halved_cycle(point: CyclePoint) -> CyclePoint | None:
    """The cycle from which this one has lately doubled, if it has."""
    shooting, path = point.facts.shooting, point.facts.path
    if path is None or halves_gap(point) > _CLOSE_HALVES:
        return None
    guess = shooting.from_point(path.points[0], point.facts.period / 2, point.unknowns[-1:])
    return guess and CycleProblem(shooting).start(*guess, np.eye(len(guess[1]))[-1])


def run_once(point: CyclePoint) -> CyclePoint:
    """A simulation that flips from side to side of a cycle may close only after two laps, or four."""
    while (
        len(point.facts.multipliers) > 1
        and halves_gap(point) < _SAME_HALVES
        and (half := halved_cycle(point))
    ):
        point = half
    return point


def near_its_parent(end: CyclePoint, point: CyclePoint) -> bool:
    """Whether a cycle lies between a doubled family's `end` and its doubling, or as good as."""
    alike = abs(point.facts.period / end.facts.period - 1) < _LIKE_PERIOD
    near = abs(point.unknowns[-1] - end.unknowns[-1]) < _LIKE_POSITION
    return bool(alike and near) and halves_gap(point) < min(1.5 * halves_gap(end), _CLOSE_HALVES)
