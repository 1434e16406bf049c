"""A curve in the plane between its solved points: cubic arcs, and a polyline that stays close to them."""

import numpy as np

from engine.arrays import Floats
from engine.dynamics.sweep import Sweep

_SAG = 3e-8  # of a straight piece from its arc, as a share of the value, and of the range at most
_LEAST_VALUE = 0.05  # a value nearer to zero counts as this share of its range
_MOST_POINTS = 3000  # between the solved ones


def arc(ends: Floats, headings: Floats, shares: Floats) -> Floats:
    """On the cubic through two positions with their unit tangents, which is all but exact for a circle."""
    chord, shares = ends[1] - ends[0], shares[:, None]
    turn = np.arccos(np.clip(headings[0] @ headings[1], -1, 1))
    first, last = headings * np.linalg.norm(chord) / np.cos(turn / 4) ** 2 - chord
    return np.asarray(
        ends[0] + shares * chord + shares * (1 - shares) * ((1 - shares) * first - shares * last)
    )


def distance_to(line: Floats, position: Floats) -> float:
    """From a polyline."""
    chords, offsets = np.diff(line, axis=0, append=line[-1:]), position - line
    shares = np.clip((offsets * chords).sum(axis=1) / ((chords**2).sum(axis=1) + 1e-300), 0, 1)
    return float(np.linalg.norm(offsets - shares[:, None] * chords, axis=1).min())


def miss(positions: Floats, headings: Floats) -> float:
    """How far the middle one of three points lies from the arc through the others, as that arc's worst."""
    chord = positions[2] - positions[0]
    share = target = float((positions[1] - positions[0]) @ chord / (chord @ chord + 1e-300))
    for _ in range(5):
        point = arc(positions[::2], headings[::2], np.array([share]))[0]
        share += target - float((point - positions[0]) @ chord / (chord @ chord + 1e-300))
    across = np.array([-headings[1, 1], headings[1, 0]])
    return float(abs((point - positions[1]) @ across) / max(4 * share * (1 - share), 0.1) ** 2)


def polyline(sweep: Sweep, positions: Floats, headings: Floats) -> Floats:
    """Positions so close that straight lines between the parameters' values stay on the curve."""
    spans, counts = np.array([axis.high - axis.low for axis in sweep.axes]), np.zeros(len(positions) - 1)
    arcs = [(positions[k : k + 2], headings[k : k + 2]) for k in range(len(counts))]
    for k, each in enumerate(arcs):
        values = np.array([sweep.at(place)[sweep.varied] for place in arc(*each, np.linspace(0, 1, 5))])
        values /= np.clip(abs(values[2]), _LEAST_VALUE * spans, spans)
        chord, bends = values[-1] - values[0], np.diff(values, 2, axis=0)
        sag = 2 * abs(bends @ [-chord[1], chord[0]]).max() / (np.linalg.norm(chord) + 1e-300)
        counts[k] = np.sqrt(sag / _SAG)
    counts = 1 + np.floor(counts * _MOST_POINTS / max(counts.sum(), _MOST_POINTS))
    pieces = (arc(*each, np.arange(1, count + 1) / count) for each, count in zip(arcs, counts, strict=True))
    return np.concatenate([positions[:1], *pieces])
