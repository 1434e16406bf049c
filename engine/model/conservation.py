"""Conserved totals, and a model that keeps to one level of them.

Where a sum of states never changes, equilibria form lines and nothing can be followed. A term that is zero on
one level of the sum, and draws every other level to it, isolates them and changes nothing on that level.
"""

from collections.abc import Collection, Mapping

import numpy as np

from engine.arrays import Floats
from engine.model.compiled import compiled
from engine.model.inputs import parameter_vector
from engine.model.rewriting import ModelBuilder
from engine.model.schema import Model, Parameter, Total
from engine.model.seasons import period_of

RETURN_RATE = 0.8317  # not round, so that it is none of the model's own eigenvalues
_SAMPLES = np.random.default_rng(0).random((24, 10))  # of the states and up to two varied parameters
_ROUNDING, _NEGLIGIBLE = 1e-12, 1e-9  # a singular value of the scaled rates, and a scaled weight


def _scale(model: Model, values: Floats) -> Floats:
    return compiled(model).scale(values)[: len(model.states)]


def _changes(model: Model, values: Floats, varied: Mapping[str, tuple[float, float]], rows: int) -> Floats:
    """Each state's change over its typical size, at scattered states and values of the varied parameters."""
    code, values = compiled(model), values.copy()
    scale, indices = _scale(model, values), [model.parameter_names.index(name) for name in varied]
    lows, highs = np.array(list(varied.values())).reshape(-1, 2).T
    changes = np.empty((rows, len(scale)))
    for row, shares in enumerate(_SAMPLES[:rows]):
        state = scale * shares[: len(scale)] ** (1 + row % 3)
        values[indices] = lows + (highs - lows) * shares[::-1][: len(indices)]
        if model.period:  # at scattered times too, in and out of season
            moment = shares[-1] * period_of(model, dict(zip(model.parameter_names, values, strict=True)))
            changes[row] = code.rates(np.append(state, moment), np.append(values, row % 2))[:-1]
        else:
            changes[row] = code.rates(state, values) - state * model.discrete
    return changes / scale


def _null_space(changes: Floats) -> Floats:
    """Rows of weights. A state that never changes by itself is a parameter in all but name, and no total."""
    changes = changes[np.isfinite(changes).all(axis=1)]
    sizes = abs(changes).max(axis=0, initial=0)
    moving = np.flatnonzero(sizes)
    if not 1 < len(moving) < len(changes):
        return np.empty((0, len(sizes)))
    _, singular, right = np.linalg.svd(changes[:, moving] / sizes[moving], full_matrices=False)
    null = right[singular < _ROUNDING]
    weights = np.zeros((len(null), len(sizes)))
    weights[:, moving] = np.where(abs(null) > _NEGLIGIBLE, null, 0) / sizes[moving]
    return weights


def conserved_totals(
    model: Model, parameters: Mapping[str, float], varied: Mapping[str, tuple[float, float]] | None = None
) -> tuple[Total, ...]:
    """Those whose weights hold over the `varied` parameters' ranges. Each has a first state of its own."""
    values, n = parameter_vector(model, parameters), len(model.states)
    few = _changes(model, values, varied or {}, n + 1)
    if np.isfinite(few).all() and few.any(axis=0).all() and not len(_null_space(few)):
        return ()
    rows = _null_space(_changes(model, values, varied or {}, len(_SAMPLES)))
    pivots: list[int] = []
    for k in range(len(rows)):
        # Row echelon form, leading with the earliest state.
        sizes = abs(rows[k:]) / abs(rows[k:]).max(axis=1, keepdims=True)
        pivots.append(int((sizes.max(axis=0) > _NEGLIGIBLE).argmax()))
        best = k + int(sizes[:, pivots[k]].argmax())
        rows[[k, best]] = rows[[best, k]]
        rows[k] /= rows[k, pivots[k]]
        rows -= np.outer(rows[:, pivots[k]] * (np.arange(len(rows)) != k), rows[k])
    scale, totals = _scale(model, values), []
    for row, pivot in zip(rows, pivots, strict=True):
        kept = np.flatnonzero(abs(row) > _NEGLIGIBLE * abs(row).max())
        weights = {model.state_names[i]: float(f"{row[i] * scale[pivot] / scale[i]:.12g}") for i in kept}
        value = sum(weights.get(state.name, 0.0) * state.start for state in model.states)
        totals.append(Total(weights, value))
    return tuple(totals)


def on_level(model: Model, totals: Collection[Total]) -> Model:
    """The same states, with a parameter more for each total, whose departure from its level dies away.

    That adds an eigenvalue of -RETURN_RATE (one more, for a map), which belongs to no motion on the level.
    """
    builder = ModelBuilder(model)
    for total in totals:
        level = builder.add_parameter(Parameter("total", total.value))
        parts = {name: f"({weight!r})*{name}" for name, weight in total.weights.items()}
        pull = builder.define("pull", f"{RETURN_RATE}*({level} - ({' + '.join(parts.values())}))")
        shared = any(other is not total and other.weights.keys() & parts for other in totals)
        if shared or not total.value:
            pulls = {next(iter(parts)): pull}
        else:
            # Shared out by the squares of the states, it keeps every face and has no pole but the origin.
            squares = builder.define("squares", " + ".join(f"({part})^2" for part in parts.values()))
            pulls = {name: f"{name}*{part}*{pull}/{squares}" for name, part in parts.items()}
        for name, text in pulls.items():
            builder.set_equation(name, f"{builder.define('change', builder.states[name].equation)} + {text}")
    return builder.model() if totals else model
