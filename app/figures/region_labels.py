"""Where on a filled map its regions' names go: in words where there is room, and clear of every marker."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from app.figures.cells import depths, position
from app.figures.style import Style, escaped
from engine.arrays import Bools, Ints
from engine.model import Axis

# The least size of the plotting area, in pixels. Only the browser knows the true one.
_AREA, _NARROW_AREA = (620, 360), (240, 320)
_FONT, _LETTER, _LINE = 12, 0.58, 1.3  # the last two as shares of the first
_MARKER = 22  # pixels across, with some air
_SIDE = 65  # cells, at most, on which places are sought
_MOST_LINES = 4


class Spot(NamedTuple):
    """A marker, as shares of the axes, and any text that goes beside it."""

    across: float
    up: float
    text: str = ""


class _Shape(NamedTuple):
    lines: list[str]
    upright: bool = False  # written from the bottom up


class Labeller:
    """`lines` has the cells that curves cross. Places depend on `now` only where it would be in the way."""

    def __init__(self, cells: Ints, lines: Bools, axes: Sequence[Axis], style: Style, now: Spot) -> None:
        step = -(-(len(cells) - 1) // (_SIDE - 1))
        self._cells, self._lines = cells[::step, ::step], lines[::step, ::step]
        self._axes, self._style, self._now = axes, style, now
        self._shares = np.arange(len(self._cells)) * step / (len(cells) - 1)
        self._area = _NARROW_AREA if style.narrow else _AREA
        self._taken = np.zeros(self._cells.shape, dtype=bool)

    def beside(self, spot: Spot) -> dict[str, Any]:
        """The annotation for a marker's text. All these come before the regions' names."""
        width, height = self._extent(_Shape([spot.text]))
        gap, now = self._style.size(_MARKER) / 2 / self._area[0], self._now
        side = min((1, -1), key=lambda way: self._crossed(spot, way * (gap + width), height))
        self._taken |= self._box(spot, 2 * (gap + width), height)
        in_line = abs(now.up - spot.up) < (height + 2 * gap * self._area[0] / self._area[1]) / 2
        if in_line and 0.2 * gap < side * (now.across - spot.across) < width + 2 * gap:
            side = -side
        anchor = {"xanchor": "left" if side > 0 else "right", "xshift": side * self._style.size(_MARKER) / 2}
        return self._annotation(spot, _Shape([spot.text]), 400) | anchor

    def _crossed(self, spot: Spot, reach: float, height: float) -> float:
        """How many cells with a curve a text would cover. It cannot go off the map."""
        if not 0 <= spot.across + reach <= 1:
            return np.inf
        centre = Spot(spot.across + reach / 2, spot.up)
        return float((self._lines & self._box(centre, abs(reach), height)).sum())

    def inside(self, label: int, mark: str, words: str) -> dict[str, Any] | None:
        """The annotation for a region: its words, or else its mark, or None if even that has no room."""
        region = (self._cells == label) & ~self._taken
        shapes = [_Shape(lines) for lines in _wrappings(words)]
        for shape in [*shapes, *(_Shape(each.lines, True) for each in shapes[:2]), _Shape([mark])]:
            for room in (region & ~self._lines, region)[: 2 if shape.lines == [mark] else 1]:
                if spot := self._place(room, shape):
                    return self._annotation(spot, shape, 600)
        return None

    def _place(self, room: Bools, shape: _Shape) -> Spot | None:
        width, height = self._extent(shape)
        count = len(room) - 1
        window = [2 * round(share * count / 2 - 0.25) + 1 for share in (height, width)]
        if room.sum() < window[0] * window[1]:
            return None
        fits = _fitting(room, *window)
        if not fits.any():
            return None
        rows, columns = np.nonzero(fits)
        depth = depths(fits)[fits]
        merit = depth - 0.1 * np.hypot(rows - rows.mean(), columns - columns.mean())
        marker = [self._style.size(_MARKER) / pixels for pixels in self._area]
        merit[self._box(self._now, width + marker[0], height + marker[1])[fits]] = -np.inf
        best = merit.argmax()
        return Spot(self._shares[columns[best]], self._shares[rows[best]]) if merit[best] > -np.inf else None

    def _box(self, centre: Spot, width: float, height: float) -> Bools:
        return (abs(self._shares - centre.up) < height / 2)[:, None] & (
            abs(self._shares - centre.across) < width / 2
        )

    def _extent(self, shape: _Shape) -> tuple[float, float]:
        """As shares of the axes."""
        font = self._style.size(_FONT)
        along, across = font * _LETTER * max(map(len, shape.lines)), font * _LINE * len(shape.lines)
        width, height = (across, along) if shape.upright else (along, across)
        return width / self._area[0], height / self._area[1]

    def _annotation(self, spot: Spot, shape: _Shape, weight: int) -> dict[str, Any]:
        x, y = (position(axis, axis.value(share)) for axis, share in zip(self._axes, spot[:2], strict=True))
        font = {"size": self._style.size(_FONT), "color": self._style.ink, "weight": weight}
        text = {"text": "<br>".join(map(escaped, shape.lines)), "textangle": -90 * shape.upright}
        return {"x": x, "y": y, "showarrow": False, "font": font} | text


def _fitting(room: Bools, height: int, width: int) -> Bools:
    """Where a box of that odd size may have its centre."""
    sums = np.pad(room, ((height // 2 + 1, height // 2), (width // 2 + 1, width // 2))).cumsum(0).cumsum(1)
    rows = sums[height:] - sums[:-height]
    return np.asarray(rows[:, width:] - rows[:, :-width] == height * width)


def _wrappings(words: str) -> list[list[str]]:
    """On one line, then on more and shorter ones."""
    found: dict[int, list[str]] = {}
    for width in range(8, len(words) + 1) if len(words) > 8 else [8]:
        lines = textwrap.wrap(words, width, break_long_words=False)
        found.setdefault(len(lines), lines)
    return [found[count] for count in sorted(found) if 0 < count <= _MOST_LINES]
