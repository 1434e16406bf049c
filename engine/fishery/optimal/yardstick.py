"""A simple policy valued as the optimum is: in the same world, over all time, at the same discount rate."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.fishery.optimal.results import OptimalPath
from engine.fishery.policy import LASTING_PRESSURES, POLICIES, Policy
from engine.fishery.projection import Projection

_ON_LEVERS = ("overrun", "delay")  # pressures that only change how a policy works
_LAST = 0.5  # the share of a run that stands for all the years after it


class Worth(NamedTuple):
    """The present value over all time lies between `low` and `high`, if later years are like the last."""

    earned: Floats  # by the start of each year, and the end of the last
    value: float
    low: float
    high: float


def counted(policy: Policy) -> Policy:
    """The pressures that an optimum takes in: those that hold from today on, unchanged."""
    kinds = [kind for kind in LASTING_PRESSURES if policy.starts.get(kind) == 0]
    return policy.only(*(kind for kind in kinds if kind != "productivity" or not policy.values["fall_years"]))


def comparable(policy: Policy) -> Policy:
    """Without the pressures that the optimum leaves out."""
    return policy.only(*POLICIES, *_ON_LEVERS, *counted(policy).starts)


def worth(run: Projection, path: OptimalPath) -> Worth | None:
    """Of a long run at the path's discount rate. Taxes and fees count as rent. None if it stopped early."""
    rate, years = path.discount, len(run.yearly["stock"])
    if run.years_done < years:
        return None
    weights = np.exp(-rate * np.arange(years)) * -math.expm1(-rate) / rate
    values = weights * run.yearly["catch"]
    if path.measure == "profit":
        assert run.present_values is not None
        values = run.present_values
    earned, beyond = np.append(0.0, values.cumsum()), math.exp(-rate * years) / rate
    last = (values / np.maximum(weights, 1e-300))[round((1 - _LAST) * years) :]
    return Worth(
        earned, *(float(earned[-1] + beyond * each) for each in (last.mean(), last.min(), last.max()))
    )
