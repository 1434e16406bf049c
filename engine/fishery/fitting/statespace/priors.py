"""What is assumed before the data are seen: weak defaults, the user's knowledge, or SPiCT's own priors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.fishery.fitting.series import Series
from engine.fishery.fitting.statespace.kernels import CAPACITY, FMSY, SDB, SDC, SDF, SDI, SHAPE, Q

Shape = Literal["free", "schaefer", "fox"]
PriorSet = Literal["default", "spict"]
Growth = Literal["unknown", "very-slow", "slow", "medium", "fast"]
Depletion = Literal["unknown", "unfished", "light", "half", "heavy"]

Z95 = 1.959964

# 95% ranges. The named rates are the classes of resilience of Froese et al. (2017), for r = 2 FMSY.
GROWTH: Mapping[str, tuple[float, float]] = {
    "unknown": (0.05, 2.0),
    "very-slow": (0.015, 0.1),
    "slow": (0.05, 0.5),
    "medium": (0.2, 0.8),
    "fast": (0.6, 1.5),
}
DEPLETION: Mapping[str, tuple[float, float]] = {  # B/K in the first year
    "unknown": (0.2, 2.0),
    "unfished": (0.85, 1.15),
    "light": (0.55, 1.0),
    "half": (0.3, 0.7),
    "heavy": (0.08, 0.4),
}
# A floor, and the 95% range of the excess over it. Below n = 1 no effort could ever fish a stock out, and a
# smoothed index would drive the noise to zero, and all uncertainty with it.
_DEFAULTS = {
    "shape": (1.0, 0.2, 5.0),
    "process-noise": (0.02, 0.02, 0.35),
    "fishing-noise": (0.0, 0.04, 1.5),
    "catch-noise": (0.01, 0.01, 0.25),
    "index-noise": (0.03, 0.03, 0.8),
}
_YIELD = (0.05, 10.0)  # r K/4 over the largest catch. Too wide for a fit to count as reliable by it alone.
_FIXED_SHAPES = {"schaefer": 2.0, "fox": 1.0}
_DIFFUSE = (-0.2234, 10.0)
_SPICT_CONSTANT = math.log(10 * math.sqrt(2 * math.pi)) + (math.log(2) / 10) ** 2 / 2  # an unused prior's


@dataclass(frozen=True)
class Assumptions:
    """`growth` and `depletion` are what the user knows of the species, and of the stock in the first year."""

    shape: Shape = "free"
    priors: PriorSet = "default"
    growth: Growth = "unknown"
    depletion: Depletion = "unknown"

    def __post_init__(self) -> None:
        for name, known in CHOICES.items():
            if getattr(self, name) not in known:
                raise InputError("{name} takes one of: {known}", field=name, name=name, known=" ".join(known))


CHOICES: Mapping[str, tuple[str, ...]] = {
    "shape": get_args(Shape),
    "priors": get_args(PriorSet),
    "growth": get_args(Growth),
    "depletion": get_args(Depletion),
}


@dataclass(frozen=True)
class Prior:
    """A prior as the user sees it: its 95% range, and whether the user stated it."""

    name: str
    low: float
    high: float
    stated: bool = False


@dataclass(frozen=True)
class Priors:
    """Normal priors on the unknowns, where a parameter is its floor plus exp(unknown).

    Each row of `weights` times the unknowns has its mean and standard deviation in `normals`. `first` is as
    in `kernels`. Unknowns that are not `free` stay at `fixed`.
    """

    shown: tuple[Prior, ...]
    weights: Floats
    normals: Floats
    first: Floats
    floors: Floats
    free: Bools
    fixed: Floats
    constant: float
    spict: bool

    def penalty(self, unknowns: Floats) -> tuple[float, Floats]:
        """Minus the log density, and its gradient."""
        scores = (self.weights @ unknowns - self.normals[:, 0]) / self.normals[:, 1]
        return self.constant + float(scores @ scores) / 2, (scores / self.normals[:, 1]) @ self.weights


def _normal(low: float, high: float) -> tuple[float, float]:
    return math.log(low * high) / 2, math.log(high / low) / (2 * Z95)


def _range(mean: float, sd: float) -> tuple[float, float]:
    return math.exp(mean - Z95 * sd), math.exp(mean + Z95 * sd)


def priors_for(series: Series, assumptions: Assumptions) -> Priors:
    size = Q + 2 * len(series.index_names)
    floors, free, fixed = np.zeros(size), np.ones(size, dtype=bool), np.zeros(size)
    unit, spict = np.eye(size), assumptions.priors == "spict"
    rows: list[tuple[Floats, float, float]] = []
    shown: dict[str, Prior] = {}

    def add(name: str, weights: Floats, low: float, high: float, *, per: float = 1, floor: float = 0) -> None:
        rows.append((weights, *_normal(low / per, high / per)))
        shown[name] = Prior(
            name, floor + low, floor + high, name == "growth" and assumptions.growth != "unknown"
        )

    if not spict or assumptions.growth != "unknown":
        add("growth", unit[FMSY], *GROWTH[assumptions.growth], per=2)
    stated = assumptions.depletion != "unknown"
    start = _normal(*DEPLETION[assumptions.depletion]) if stated or not spict else _DIFFUSE
    shown["depletion"] = Prior("depletion", *_range(*start), stated)
    if assumptions.shape != "free":
        free[SHAPE], fixed[SHAPE] = False, math.log(_FIXED_SHAPES[assumptions.shape])
    if spict:
        add("shape", unit[SHAPE], *_range(math.log(2), 2))
        add("catch-ratio", unit[SDC] - unit[SDF], *_range(0, 2))
        for k in range(SDI, size, 2):
            add("index-ratio", unit[k] - unit[SDB], *_range(0, 2))
    else:
        largest = float(np.nanmax(series.catch))
        add("yield", unit[FMSY] + unit[CAPACITY], _YIELD[0] * largest, _YIELD[1] * largest, per=0.5)
        names = {SHAPE: "shape", SDB: "process-noise", SDF: "fishing-noise", SDC: "catch-noise"}
        for k, name in (names | dict.fromkeys(range(SDI, size, 2), "index-noise")).items():
            if free[k]:
                floors[k], low, high = _DEFAULTS[name]
                add(name, unit[k], low, high, floor=float(floors[k]))
    normals = np.array([row[1:] for row in rows])
    constant = float(np.log(normals[:, 1] * math.sqrt(2 * math.pi)).sum()) + _SPICT_CONSTANT * spict
    return Priors(
        shown=tuple(each for name, each in shown.items() if name != "shape" or free[SHAPE]),
        weights=np.array([row[0] for row in rows]),
        normals=normals,
        first=np.array([*start, *_DIFFUSE]),
        floors=floors,
        free=free,
        fixed=fixed,
        constant=constant,
        spict=spict,
    )


def with_depletion(priors: Priors, depletion: str) -> Priors:
    return replace(priors, first=np.array([*_normal(*DEPLETION[depletion]), *_DIFFUSE]))
