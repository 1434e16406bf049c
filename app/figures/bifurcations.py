"""The symbols and colours of tipping points."""

from typing import NamedTuple


class _Look(NamedTuple):
    symbol: str
    hue: str


LOOKS = {
    "fold": _Look("square", "orange"),
    "branch-point": _Look("diamond", "green"),
    "hopf": _Look("star", "blue"),
    "period-doubling": _Look("triangle-down", "orange"),
    "neimark-sacker": _Look("star", "blue"),
    "border": _Look("hexagon", "grey"),
    "fold-of-cycles": _Look("triangle-up", "indigo"),
    "branch-point-of-cycles": _Look("diamond-wide", "indigo"),
    "homoclinic": _Look("circle", "blue"),
    "heteroclinic": _Look("bowtie", "blue"),
    "cusp": _Look("triangle-up", "grey"),
    "bogdanov-takens": _Look("square", "grey"),
    "generalized-hopf": _Look("star", "grey"),
    "zero-hopf": _Look("diamond", "grey"),
    "double-hopf": _Look("hexagram", "grey"),
}
