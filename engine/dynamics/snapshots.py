"""Equilibria and short trajectories at a row of values of one parameter: the frames of a sweep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from engine.budget import Budget
from engine.dynamics.equilibria import find_equilibria
from engine.dynamics.results import Equilibrium, Reason, Trajectory
from engine.dynamics.trajectories import simulate
from engine.model.inputs import check_axis
from engine.model.schema import Axis, Model

_INTERVALS = 60
_POINTS = 900  # of all the trajectories of one frame
_FEWEST_POINTS = 200


@dataclass(frozen=True)
class Snapshot:
    value: float
    equilibria: tuple[Equilibrium, ...]
    trajectories: tuple[Trajectory, ...]


@dataclass(frozen=True)
class Snapshots:
    frames: tuple[Snapshot, ...]
    partial: bool = False  # they stop short of the axis's end
    partial_reasons: tuple[Reason, ...] = ()


def snapshots(
    model: Model,
    parameters: Mapping[str, float],
    starts: Sequence[Mapping[str, float]],
    horizon: float,
    axis: Axis,
    marks: Sequence[float] = (),
    *,
    budget: Budget,
) -> Snapshots:
    """Evenly along the axis, and exactly at each of `marks`, which displaces a frame that is close to it."""
    axis = check_axis(model, axis)
    marks = [mark for mark in marks if axis.low <= mark <= axis.high]
    shares = (k / _INTERVALS for k in range(_INTERVALS + 1))
    clear = [s for s in shares if all(abs(s - axis.fraction(mark)) > 0.3 / _INTERVALS for mark in marks)]
    values = sorted({*marks, *(min(max(_short(axis, share), axis.low), axis.high) for share in clear)})
    points = max(_POINTS // len(starts), _FEWEST_POINTS)
    frames: list[Snapshot] = []
    for value in values:
        if frames and budget.spent:
            return Snapshots(tuple(frames), partial=True, partial_reasons=(budget.why_unfinished(),))
        here = {**parameters, axis.name: value}
        runs = (simulate(model, here, start, horizon, tolerance=1e-8, most_points=points) for start in starts)
        frames.append(Snapshot(value, find_equilibria(model, here), tuple(runs)))
        budget.report(len(frames) / len(values))
    return Snapshots(tuple(frames))


def _short(axis: Axis, share: float) -> float:
    """With as few digits as keep it in its place, since a paused sweep hands its value to the user."""
    value = axis.value(share)
    rounded = (float(f"{value:.{digits}g}") for digits in range(1, 17))
    return next((near for near in rounded if abs(axis.fraction(near) - share) < 0.1 / _INTERVALS), value)
