"""The cells of time on which effort is constant."""

import math

import numpy as np

from engine.arrays import Floats
from engine.fishery.optimal.problem import ControlProblem, Plan

# Both in units of 1/discount. What lies beyond the horizon weighs under a millionth. A path is trusted only
# within the window: later it weighs too little to be found well, and at last it cashes the stock in.
HORIZON = 14.0
WINDOW = 5.0
MOST_STEPS = 5_000  # of a map
_FIRST = 0.1  # time scales
_GROWTH = 0.08
_SHARPNESS = 0.01  # time scales: how closely a full switch of effort is placed at time 0
_MINING_CELLS = 40


def first_mesh(problem: ControlProblem) -> Floats:
    """Fine at first, short enough within the window to follow a cycle, and coarse beyond it."""
    end, window, scale = problem.horizon / problem.discount, WINDOW / problem.discount, problem.time_scale
    if problem.model.discrete:
        return np.arange(max(math.ceil(end), 12) + 1.0)
    mesh, longest = [0.0], max(scale, window / 80)
    while mesh[-1] < end:
        late = 2 * _GROWTH * max(mesh[-1] - window, 0)
        mesh.append(mesh[-1] + min(_FIRST * scale + _GROWTH * mesh[-1], longest + late))
    return np.array(mesh)


def cuts_for_switches(problem: ControlProblem, plan: Plan) -> Floats:
    """Into how many parts to cut each cell, so that changes of effort are placed closely enough."""
    levels = problem.levels(plan.efforts)
    jumps = np.pad(np.abs(np.diff(levels, axis=0)).max(axis=1), 1)
    weights = np.exp(-problem.discount * plan.mesh[:-1] / 2) * (plan.mesh[:-1] < WINDOW / problem.discount)
    blur = np.maximum(jumps[:-1], jumps[1:]) * np.diff(plan.mesh) * weights / problem.time_scale
    parts = np.sqrt(blur / _SHARPNESS)
    if problem.remnant:
        parts = np.maximum(parts, _cuts_for_mining(problem, plan))
    return np.clip(np.ceil(parts), 1, 6)


def _cuts_for_mining(problem: ControlProblem, plan: Plan) -> Floats:
    """Effort tapers off as a stock is mined down to its remnant, with no switch to draw cells to it."""
    mined = problem.states(plan.nodes)[:, problem.stock] < 1000 * problem.remnant
    end = plan.mesh[np.argmax(mined)]
    if not 0 < end < WINDOW / problem.discount:
        return np.ones(len(plan.efforts))
    return (plan.mesh[:-1] < end) * np.diff(plan.mesh) * _MINING_CELLS / end


def cut(mesh: Floats, parts: Floats) -> Floats:
    cells = zip(mesh, mesh[1:], parts.astype(int), strict=False)
    return np.concatenate([*(np.linspace(a, b, count, endpoint=False) for a, b, count in cells), mesh[-1:]])
