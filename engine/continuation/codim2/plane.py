"""The plane of two parameters: lines across it, and curves in it as results."""

import numpy as np

from engine.arrays import Floats
from engine.continuation.results import BifurcationCurve, BifurcationKind, Criticality, endings_of
from engine.continuation.stops import Stop
from engine.dynamics.sweep import Sweep

LINES = (0.5137, 0.2571, 0.7643, 0.0113, 0.9871)  # where searches cross the plane, in shares of each axis


def line_through(sweep: Sweep, position: Floats, along: int) -> Sweep:
    """The sweep of one of two axes, with the other fixed."""
    return Sweep(sweep.model, sweep.named(sweep.at(position)), [sweep.axes[along]])


def curve_through(
    sweep: Sweep,
    positions: Floats,
    kind: BifurcationKind,
    criticality: Criticality | None,
    attracts: bool,
    stops: tuple[Stop, Stop],
) -> BifurcationCurve:
    """`positions` has a row for each point, in shares of the axes."""
    values = np.column_stack(
        [axis.value(shares) for axis, shares in zip(sweep.axes, positions.T, strict=True)]
    )
    return BifurcationCurve(kind, values, criticality, attracts, endings_of(stops), stops)
