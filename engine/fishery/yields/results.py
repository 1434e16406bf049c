"""Reference points and the yield curve, as data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from engine.arrays import Floats

Absence = Literal[
    "no-catch",  # the model declares none
    "no-profit",
    "no-surplus",  # the stock does not persist even unfished
    "no-steady-state",  # it does, but none was found with the fishing held constant
    "no-peak",  # the value keeps growing toward one end of the stocks searched
    "no-balance",  # fishing pays at every stock that can be held, so open access has no steady state
    "mining",  # at this discount rate it pays to run the stock down
    "seasonal",  # the method needs equations that do not change with the seasons
]


@dataclass(frozen=True)
class ReferencePoint:
    """A steady state. Profit is counted before any tax. Stability is None where it is on the edge."""

    stock: float
    effort: float | None
    catch: float
    profit: float | None
    state: Mapping[str, float]
    stable: bool | None  # with the fishing held constant; for open access, with the fleet free
    fished: bool = True
    tax: float | None = None  # the landing tax at which open access has this steady state
    stable_with_tax: bool | None = None
    harvests: tuple[float, ...] = ()  # from each stage


@dataclass(frozen=True)
class YieldCurve:
    """Steady states by rising stock. NaN where no fishing holds that stock."""

    stock: Floats
    effort: Floats | None
    catch: Floats
    revenue: Floats | None
    cost: Floats | None
    competitor: Floats | None
