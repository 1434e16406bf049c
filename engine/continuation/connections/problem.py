"""A curve of connecting orbits in two parameters, as a problem for the follower."""

import math
from collections import Counter

import numpy as np

from engine.arrays import Floats
from engine.continuation.connections.orbit import Solution, solve
from engine.continuation.connections.refinement import (
    Resolution,
    error_between,
    fitted,
    relative_error,
)
from engine.continuation.equilibria.faces import drawn_speed
from engine.continuation.follower import ContinuationProblem, Point
from engine.continuation.stops import Stop

ConnectionPoint = Point[Solution]

_LONGEST_STEP, _LONGEST_MOVE = 0.3, 0.04  # of the orbit, and of the position
_CHECK_EVERY = 8  # steps
_CURVE_ERROR = 1e-8  # a larger one, relatively, calls for a finer resolution
_FINEST = 1e-10  # roughness
# The curve ends where a measure of the orbit is due to vanish within this distance, in shares of the axes.
_NEAR_END, _NEAR_END_AT_STALL = 2e-4, 1e-2
_STEPS_TO_BE_SURE = 3
_SMALL = 0.1  # an orbit that shrinks into a point is smaller than this by then
_FEEBLE = 1e-5  # a saddle's weakest rate, times the orbit's time in flight
_IN_FLIGHT = 0.1  # the distance from its saddles at which an orbit's flight begins and ends
_LARGEST = 1e5  # a state over its typical size


def _flight_time(solution: Solution) -> float:
    frame = solution.frame
    away = [np.flatnonzero(frame.distances(solution.unknowns, end) > _IN_FLIGHT) for end in (0, 1)]
    return float(
        abs(frame.times[away[1].max(initial=0)] - frame.times[away[0].min(initial=len(frame.times) - 1)])
    )


def _measures(solution: Solution) -> dict[Stop, float]:
    """What vanishes at each kind of end, with the first to be believed first."""
    return {
        "codimension-two": solution.size,
        "saddle-lost": min(float(abs(saddle.spectrum.real).min()) for saddle in solution.saddles),
        "meets-saddle": 1 / (_flight_time(solution) + 1e-300),
    }


def curve_point(solution: Solution, facing: Floats | None = None) -> ConnectionPoint:
    tangent, weights = solution.direction(), solution.frame.weights
    tangent /= math.copysign(
        float(np.linalg.norm(tangent * weights)), 1 if facing is None else tangent @ facing
    )
    return Point(solution.unknowns, tangent, weights, np.empty(0), solution)


class ConnectionCurve(ContinuationProblem[Solution]):
    axes = 2
    most_turn = 0.4
    most_points = 400
    shortest_step = 1e-4
    changes_coordinates = True

    def __init__(self) -> None:
        self.fineness = Resolution()
        self._steps = 0
        self._nearing: Counter[Stop] = Counter()  # for how many steps in a row
        self._remaining: dict[Stop, float] = {}

    def correct(self, base: ConnectionPoint, guess: Floats, normal: Floats) -> ConnectionPoint | None:
        found = solve(base.facts.frame, guess, normal / np.linalg.norm(normal))
        return curve_point(found, base.normal) if found else None

    def refitted(self, point: ConnectionPoint, hold: int | None = None) -> ConnectionPoint | None:
        """On a mesh of its own, and facing the same way."""
        if (found := fitted(point.facts, self.fineness, hold)) is None:
            return None
        fresh = curve_point(found)
        # A curve that turns sharply in the plane is told by its saddles.
        shared = slice(-2 * found.frame.field.n - 2, None)
        return fresh if fresh.normal[shared] @ point.tangent[shared] > 0 else fresh.reversed()

    def rebase(self, point: ConnectionPoint) -> ConnectionPoint | None:
        """Now and then the error is measured, and the resolution raised to meet it."""
        fresh, self._steps = self.refitted(point), self._steps + 1
        while fresh and self._steps % _CHECK_EVERY == 1:
            finer = fitted(fresh.facts, self.fineness.finer())
            if finer and relative_error(finer, error_between(fresh.facts, finer)) < _CURVE_ERROR:
                break
            if finer is None or self.fineness.roughness < _FINEST:
                return None
            self.fineness = self.fineness.finer()
            fresh = self.refitted(fresh)
        return fresh

    def longest_step(self, point: ConnectionPoint) -> float:
        speed = drawn_speed(point.facts.frame.field.sweep, point.unknowns, point.tangent)
        return min(_LONGEST_STEP, _LONGEST_MOVE / speed)

    def same(self, one: ConnectionPoint, other: ConnectionPoint) -> bool:
        return bool(abs(one.facts.position - other.facts.position).max() < 1e-6)

    def _ending(self, before: Solution, after: Solution) -> Stop | None:
        """Called once for each step."""
        moved = float(abs(after.position - before.position).max())
        earlier, later = _measures(before), _measures(after)
        shrinking = {
            stop: math.log(earlier[stop] / later[stop]) for stop in later if later[stop] < earlier[stop]
        }
        if after.size > _SMALL:
            shrinking.pop("codimension-two", None)
        self._remaining = {stop: moved / fall for stop, fall in shrinking.items()}
        near = [stop for stop, distance in self._remaining.items() if distance < _NEAR_END]
        self._nearing = Counter({stop: self._nearing[stop] + 1 for stop in near})
        if "saddle-lost" in shrinking and later["saddle-lost"] < _FEEBLE * later["meets-saddle"]:
            return "saddle-lost"
        return near[0] if near and self._nearing[near[0]] >= _STEPS_TO_BE_SURE else None

    def stop(self, before: ConnectionPoint, after: ConnectionPoint) -> Stop | None:
        frame = after.facts.frame
        field, orbit = frame.field, frame.split(after.unknowns)[0]
        sizes = field.sweep.code.scale(field.sweep.at(after.facts.position))
        if (abs(field.states(orbit)).max(axis=0) > _LARGEST * sizes).any():
            return "unbounded"
        return self._ending(before.facts, after.facts)

    def why_stalled(self, point: ConnectionPoint) -> Stop:
        near = (stop for stop, distance in self._remaining.items() if distance < _NEAR_END_AT_STALL)
        usual = super().why_stalled(point)
        return usual if usual == "range" else next(near, usual)
