"""A rough optimum of a map that needs no guess: forward dynamic programming over a few levels of effort."""

import math
from itertools import product

import numpy as np

from engine.arrays import Floats
from engine.fishery.optimal.problem import ControlProblem
from engine.model.evaluation import evaluate

_CHOICES = 16
_WORK = 150_000  # states kept, over all the steps


def _choices(problem: ControlProblem) -> Floats:
    count = min(max(round(_CHOICES ** (1 / len(problem.controls))), 2), 9)
    ends = zip(problem.low, np.minimum(4 * problem.typical, problem.high), strict=True)
    grid = np.array(list(product(*(np.linspace(low, high, count) for low, high in ends))))
    return np.vstack([grid, problem.high])


def beam_search(problem: ControlProblem, steps: int) -> Floats:
    """Efforts for each step. Of the paths that reach the same box of states, only the richest goes on."""
    model, choices = problem.model, _choices(problem)
    sides = max(2, int((_WORK / steps) ** (1 / len(problem.start))))
    states, values, survivors = problem.start[None], np.zeros(1), []
    for step in range(steps):
        at, shape = problem.at(states[:, None], choices), (len(states), len(choices))
        gains, *following = (
            np.broadcast_to(evaluate(model, text, at), shape).ravel()
            for text in (problem.gain, *(state.equation for state in model.states))
        )
        states = np.column_stack(following)
        values = values.repeat(len(choices)) + math.exp(-problem.discount * step) * gains
        allowed = np.isfinite(values + states.sum(axis=1)) & (states >= problem.lowest).all(axis=1)
        if not allowed.any():
            break
        if (above := allowed & (states[:, problem.stock] >= problem.floor)).any():
            allowed = above
        order = np.flatnonzero(allowed)[np.argsort(-values[allowed])]
        boxes = (sides * states[order] / (np.abs(states[order]).max(axis=0) + 1e-300)).astype(int)
        firsts = np.unique(boxes @ (2 * sides + 1) ** np.arange(boxes.shape[1]), return_index=True)[1]
        survivors.append(order[np.sort(firsts)])
        states, values = states[survivors[-1]], values[survivors[-1]]
    efforts, path = np.tile(problem.low, (steps, 1)), 0
    for step in reversed(range(len(survivors))):
        path, choice = divmod(survivors[step][path], len(choices))
        efforts[step] = choices[choice]
    return efforts
