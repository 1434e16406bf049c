"""Small calculations that between them call every kernel, with the types that real ones use."""

import math
from typing import Any

import numpy as np
from numba import float64, int64, typeof

from engine.budget import Budget
from engine.catalog import built_in
from engine.continuation.connections.field import Field
from engine.continuation.curves import curve_map
from engine.continuation.cycle_diagram import cycle_diagram
from engine.dynamics.basins import basin_map
from engine.dynamics.equilibria import all_equilibria, find_equilibria
from engine.dynamics.integrate.dense import turning_point
from engine.dynamics.integrate.implicit import implicit_step
from engine.dynamics.integrate.state import new_stepper
from engine.dynamics.orbits import orbit_diagram
from engine.dynamics.periodic.maps import iterate_each, linearise_map
from engine.dynamics.periodic.orbit import Shooting, solve_cycle
from engine.dynamics.portrait import portrait, sketch
from engine.dynamics.regions import regime_at, region_map, stability_map
from engine.dynamics.sweep import Sweep
from engine.dynamics.trajectories import simulate
from engine.fishery.fitting import example_series, fit_schaefer, fit_state_space
from engine.fishery.policy.levers import Policy
from engine.fishery.projection import project
from engine.fishery.schedule import Case
from engine.fishery.transform import apply_policy
from engine.model.inputs import preset_named
from engine.model.schema import Axis

_UNLIMITED = Budget(math.inf)  # compiling would use up any other
_MU = Axis("mu", -1, 1)


def _trajectory() -> None:
    simulate(built_in("hopf"), {}, {}, 1)


def _stepper_parts() -> None:
    """The first page waits longest for `_trajectory`. These are the kernels that it comes to last."""
    sweep = Sweep(built_in("hopf"), {})
    system, row = typeof(sweep.system), typeof(sweep.values)
    stepper = typeof(new_stepper(sweep.system, sweep.values, 0, 0))
    parts: dict[Any, tuple[Any, ...]] = {implicit_step: (row, float64, row), turning_point: (int64,)}
    for part, rest in parts.items():
        part.compile((system, stepper, *rest))


def _sketch() -> None:
    find_equilibria(built_in("hopf"), {})
    sketch(built_in("juvenile-adult"), {}, [{}], 10)


def _flow() -> None:
    regime_at(built_in("hopf"), {})
    portrait(built_in("hopf"), {}, [{}], 1)


def _cycle() -> None:
    """`_flow` ends with these kernels, and by then another team has compiled them."""
    sweep = Sweep(built_in("hopf"), {"mu": 0.25, "k": 1, "omega": 1})
    shooting = Shooting(sweep, sweep.values, 0)
    if guess := shooting.from_point(np.array([0.5, 0.0]), 2 * math.pi, np.empty(0)):
        solve_cycle(shooting, *guess)


def _map() -> None:
    model = built_in("juvenile-adult")
    portrait(model, preset_named(model, "cycles").values, [{}], 10)
    orbit_diagram(model, {}, {}, preset_named(model, "orbit-diagram").axes[0], columns=9)


def _policy() -> None:
    project(Case(built_in("gordon-schaefer"), {}, {}), 2)


def _fit() -> None:
    fit_schaefer(example_series(), budget=_UNLIMITED)
    fit_state_space(example_series(), peels=0, budget=_UNLIMITED)


def _diagrams() -> None:
    model = built_in("hopf")
    stability_map(model, {}, _MU, Axis("k", 1, 2), grid=9, budget=_UNLIMITED)
    curve_map(model, {}, _MU, Axis("k", 1, 2), cycles=False, budget=_UNLIMITED)
    cycle_diagram(model, {}, _MU, budget=_UNLIMITED)
    Field(Sweep(model, {}, [_MU]), np.zeros(2, bool)).table(np.zeros(2), np.zeros(1))
    sweep, states = Sweep(built_in("juvenile-adult"), {}), np.ones((1, 1, 2))
    linearise_map(sweep.system, sweep.values[None], states, np.empty((1, 1, 2)), np.empty((1, 1, 2, 2)))
    iterate_each(sweep.system, sweep.values[None], np.empty((2, 2)), states)


def _seasons() -> None:
    managed = apply_policy(
        built_in("gordon-schaefer"), {}, Policy({"season": 0}, {"closed": 0.2}), seasonal=True
    )
    portrait(managed.model, managed.parameters, [{}], 1)


def _regions() -> None:
    region_map(built_in("hopf"), {}, _MU, Axis("k", 1, 2), grid=3, budget=_UNLIMITED)


def _all_roots() -> None:
    all_equilibria(built_in("saturating"), {}, budget=_UNLIMITED)


def _separatrices() -> None:
    model = built_in("gause")
    x, y = (Axis(name, 0, 1000) for name in model.state_names)
    basin_map(model, preset_named(model, "either-wins").values, {}, x, y, grid=9, budget=_UNLIMITED)


# Each team runs in a process of its own. They take about equally long, and seldom wait for each other.
# What Explore needs comes first.
TEAMS = (
    (_trajectory, _flow, _seasons, _fit, _regions),
    (_stepper_parts, _sketch, _cycle, _policy, _map, _all_roots, _diagrams, _separatrices),
)

FIRST = (_trajectory, _stepper_parts, _sketch)
"""The dashboard opens after these, which are enough for Explore's plots."""

SLIDERS = (_flow, _map, _policy, _regions)
"""These load the kernels that a web worker calls itself."""
