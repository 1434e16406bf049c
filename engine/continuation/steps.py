"""The geometry of one step along a curve, and the rules for its length.

They are kernels so that the follower and a problem's compiled run of steps obey the same ones.
"""

import math

import numpy as np

from engine.arrays import Floats
from engine.jit import inner_kernel, kernel, subroutine

OUTSIDE = 1e-12  # a position must pass an end of the range by this much to have left it

_ACROSS_CORNER = 1e-5  # a shorter step is one that turned a corner
_OVERSHOOT = 1.4  # of the distance to a test function's predicted zero
_MOST_CONTRACTION = 0.05  # of Newton's method in an accepted step
_AIM, _MOST_GROWTH = 0.7, 2.0  # share of the allowed turn; factor on the step

Heading = tuple[Floats, Floats]  # a point's unknowns and its tangent


@subroutine
def _distance(one: Floats, other: Floats, weights: Floats) -> float:
    square = 0.0
    for i in range(len(weights)):
        square += ((other[i] - one[i]) * weights[i]) ** 2
    return math.sqrt(square)


@kernel
def predict(point: Heading, bend: Floats, step: float) -> Floats:
    """Along the parabola with the curvature `bend`."""
    (unknowns, tangent), guess = point, np.zeros(len(bend))
    for i in range(len(guess)):
        guess[i] = unknowns[i] + step * (tangent[i] + step / 2 * bend[i])
    return guess


@inner_kernel
def step_growth(
    before: Heading,
    after: Heading,
    weights: Floats,
    guess: Floats,
    contraction: float,
    step: float,
    most_turn: float,
) -> float:
    """The next step over this one, or 0 if this one was too long.

    It goes by the worst of three signs, as angles: the tangent's turn, the predictor's miss and a slow
    corrector.
    """
    cosine = 0.0
    for i in range(len(weights)):
        cosine += before[1][i] * weights[i] ** 2 * after[1][i]
    turn = max(
        math.acos(max(-1.0, min(1.0, cosine))),
        2 * _distance(guess, after[0], weights) / step,
        most_turn * math.sqrt(contraction / _MOST_CONTRACTION),
    )
    return min(_MOST_GROWTH, _AIM * most_turn / (turn + 1e-9)) if turn < most_turn else 0.0


@inner_kernel
def look_ahead(
    before: Heading, after: Heading, weights: Floats, old: Floats, new: Floats, bend: Floats
) -> float:
    """Put a step's curvature in `bend`. Returns the step that goes only a little past the nearest zero that
    the test functions are heading for, given their `old` and `new` values."""
    length, nearest = _distance(before[0], after[0], weights), math.inf
    for i in range(len(bend)):
        # A corner says nothing of what follows it.
        bend[i] = (after[1][i] - before[1][i]) / length if length > _ACROSS_CORNER else 0.0
    for i in range(len(new)):
        if 0 < new[i] / (old[i] - new[i]) < nearest:
            nearest = new[i] / (old[i] - new[i])
    return _OVERSHOOT * nearest * length


@kernel
def cubic(before: Heading, after: Heading, weights: Floats, shares: Floats) -> Floats:
    """Through both ends of a step with their tangents: a row for each share."""
    length, out = _distance(before[0], after[0], weights), np.zeros((len(shares), len(weights)))
    for k in range(len(shares)):
        for i in range(len(weights)):
            share, chord = shares[k], after[0][i] - before[0][i]
            bend = (1 - share) * (length * before[1][i] - chord) - share * (length * after[1][i] - chord)
            out[k, i] = before[0][i] + share * chord + share * (1 - share) * bend
    return out
