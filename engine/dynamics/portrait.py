"""Everything that a change of a slider redraws, in one call."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.dynamics.attractors.classifier import AttractorClassifier
from engine.dynamics.attractors.outcomes import UNDETERMINED_OUTCOME
from engine.dynamics.equilibria import find_equilibria
from engine.dynamics.results import DEFAULT_THRESHOLD, Fate, Portrait, Trajectory
from engine.dynamics.roots.description import describe_roots
from engine.dynamics.sweep import Sweep
from engine.dynamics.trajectories import simulate
from engine.model.inputs import start_vector
from engine.model.schema import Model

_TOLERANCE, _MOST_STEPS = 1e-9, 100_000
_SECONDS = 1.5  # of this thread's own work, so that a busy server gives the same answers


def portrait(
    model: Model,
    parameters: Mapping[str, float],
    starts: Sequence[Mapping[str, float]],
    horizon: float,
    *,
    threshold: float = DEFAULT_THRESHOLD,
) -> Portrait:
    """Once its time is up, further starts get a short run and an undetermined fate."""
    sweep = Sweep.in_use(model, parameters)
    classifier = AttractorClassifier(sweep, sweep.values, threshold)
    states = np.array([start_vector(model, start) for start in starts]).reshape(-1, len(model.states))
    trajectories: list[Trajectory] = []
    fates: list[Fate] = []
    for pair, runs, late in _runs_in_pairs(model, parameters, starts, horizon, threshold):
        trajectories += runs
        fates += (
            [Fate(UNDETERMINED_OUTCOME, reason="out-of-time")] * len(runs)
            if late
            else classifier.classify(states[pair])
        )
    equilibria = describe_roots(model, sweep.code, sweep.values, classifier.roots, classifier.count)
    return Portrait(equilibria, tuple(trajectories), tuple(fates))


def sketch(
    model: Model,
    parameters: Mapping[str, float],
    starts: Sequence[Mapping[str, float]],
    horizon: float,
    threshold: float = DEFAULT_THRESHOLD,
) -> Portrait:
    """A portrait without its fates, from the few kernels that are compiled first."""
    pairs = _runs_in_pairs(model, parameters, starts, horizon, threshold)
    trajectories = tuple(run for _, runs, _ in pairs for run in runs)
    fates = (Fate(UNDETERMINED_OUTCOME, reason="preview"),) * len(trajectories)
    return Portrait(find_equilibria(model, parameters), trajectories, fates)


def _runs_in_pairs(
    model: Model,
    parameters: Mapping[str, float],
    starts: Sequence[Mapping[str, float]],
    horizon: float,
    threshold: float,
) -> Iterator[tuple[slice, list[Trajectory], bool]]:
    """Which starts, their runs, and whether time was up. A pair's fates share the work on a cycle."""
    deadline = time.thread_time() + _SECONDS
    run = partial(simulate, model, parameters, horizon=horizon, threshold=threshold, tolerance=_TOLERANCE)
    for first in range(0, len(starts), 2):
        pair, late = slice(first, first + 2), first > 0 and time.thread_time() > deadline
        runs = [run(start, most_steps=2_000 if late else _MOST_STEPS) for start in starts[pair]]
        if late:
            runs = [
                replace(each, reason="out-of-time") if each.reason == "step-limit" else each for each in runs
            ]
        yield pair, runs, late
