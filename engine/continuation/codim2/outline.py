"""Positions along a step of a curve, so close together that straight lines between them stay on it."""

import math
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.continuation.follower import Point, between
from engine.continuation.locating import NotLocated, Step
from engine.dynamics.sweep import Sweep

_SHORTEST_SHARE = 1 / 16  # of a step, between two points that are solved for
_HALVING_GAIN = 8  # a cubic's error falls by up to twice this factor when its span is halved


def outline(sweep: Sweep, step: Step[Any], tolerance: float, low: float = 0.0, high: float = 1.0) -> Floats:
    """From just after the share `low` of the step up to `high`. `tolerance` is a share of the axes.

    Points are solved for until the cubics between them are good enough, and the rest lie on those cubics.
    """
    first, last, middle = step.at(low), step.at(high), (low + high) / 2
    if _sag(sweep, first, last) < _HALVING_GAIN * tolerance:
        return _on_cubic(sweep, first, last, tolerance)
    try:
        solved = step.at(middle)
    except NotLocated:
        return _on_cubic(sweep, first, last, tolerance)
    miss = abs(solved.unknowns - between(first, last, 0.5))[-2:].max()
    if miss > _HALVING_GAIN * tolerance and high - low > 2 * _SHORTEST_SHARE:
        return np.vstack([outline(sweep, step, tolerance, *ends) for ends in ((low, middle), (middle, high))])
    return np.vstack([_on_cubic(sweep, *ends, tolerance) for ends in ((first, solved), (solved, last))])


def _sag(sweep: Sweep, first: Point[Any], last: Point[Any]) -> float:
    """How far the cubic between two points strays from their chord."""
    start, chord = first.unknowns[-2:], (last.unknowns - first.unknowns)[-2:]
    offsets = np.array([between(first, last, share)[-2:] for share in (0.3, 0.7)]) - start
    sag = 1.2 * abs(offsets @ [chord[1], -chord[0]]).max() / (np.linalg.norm(chord) + 1e-300)
    # What is straight on a logarithmic axis is bent in the parameter's own units.
    bends = [math.log(axis.high / axis.low) / 8 if axis.log else 0.0 for axis in sweep.axes]
    return float(sag + chord**2 @ bends)


def _on_cubic(sweep: Sweep, first: Point[Any], last: Point[Any], tolerance: float) -> Floats:
    count = 1 + int(math.sqrt(_sag(sweep, first, last) / tolerance))
    return np.vstack([between(first, last, np.arange(1, count) / count)[:, -2:], last.unknowns[-2:]])


def crosses(positions: Floats, one: Floats, other: Floats) -> bool:
    """Whether the line through some positions passes between two others."""
    chord = other - one
    along, aside = np.array([chord, [chord[1], -chord[0]]]) @ (positions - one).T / (chord @ chord)
    k = np.flatnonzero(aside[:-1] * aside[1:] < 0)
    shares = along[k] + (along[k + 1] - along[k]) * aside[k] / (aside[k] - aside[k + 1])
    return bool((abs(shares - 0.5) <= 0.5).any())
