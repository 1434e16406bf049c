"""A model as it is at the values in use.

Whether a state can vanish is read from the form of its equation, so a quota `- H` hides the extinct state
even while H is zero. Writing that value into the equations brings the face back. None of this is symbolic.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from engine.errors import InputError
from engine.model.evaluation import evaluate
from engine.model.rewriting import ModelBuilder
from engine.model.schema import Model

_Pinned = tuple[tuple[str, float], ...]
_SWITCHES = (0.0, 1.0)  # the values at which a coefficient such as H or 1 - m is zero
_TINY, _VANISHED = (
    1e-200,
    1e-30,
)  # stands in for zero in 0/0; a rate that then counts as zero


@dataclass(frozen=True)
class _Equations:
    fingerprint: str
    model: Model = field(compare=False)


def model_in_use(model: Model, parameters: Mapping[str, float], varied: Collection[str] = ()) -> Model:
    """The model itself, unless some fixed parameters switch off terms that keep states from vanishing.

    Then it is one with the same states and parameters, which holds only while those keep their values.
    """
    pinned = tuple(
        (each.name, float(value))
        for each in model.parameters
        if (value := parameters.get(each.name, each.value)) in _SWITCHES and each.name not in varied
    )
    written = _written_in(_Equations(model.fingerprint, model), pinned) if pinned else None
    if written is None:
        return model
    states = (
        replace(old, equation=new.equation) for old, new in zip(model.states, written.states, strict=True)
    )
    return replace(model, states=tuple(states), definitions=written.definitions)


@lru_cache(maxsize=256)
def _written_in(equations: _Equations, pinned: _Pinned) -> Model | None:
    """With as few of the values as give the same faces, so that few forms of a model are ever compiled."""
    model, needed = equations.model, dict(pinned)
    faces = _invariant_faces(model, needed)
    if faces <= _invariant_faces(model, {}):
        return None
    for name, _ in pinned:
        fewer = {other: value for other, value in needed.items() if other != name}
        needed = fewer if faces <= _invariant_faces(model, fewer) else needed
    builder, changes = ModelBuilder(model), {name: f"{value:g}" for name, value in needed.items()}
    try:
        for state in model.states:
            builder.set_equation(state.name, builder.rewrite(state.equation, changes))
    except InputError:
        return None  # the values divide by zero, which the solvers report in their own way
    return builder.model()


def invariant_faces(model: Model) -> tuple[int, ...]:
    """The masks of states that stay at zero together whatever the parameters, the largest first."""
    return _sorted_faces(_Equations(model.fingerprint, model))


@lru_cache(maxsize=256)
def _sorted_faces(equations: _Equations) -> tuple[int, ...]:
    return tuple(sorted(_invariant_faces(equations.model, {}), reverse=True))


def _invariant_faces(model: Model, pinned: Mapping[str, float]) -> set[int]:
    """The masks of states that stay at zero together, with every other name at an arbitrary value."""
    n, random = len(model.states), np.random.default_rng(0)
    # A state that is held at zero has its face whatever the values.
    signed = sum((s.nonnegative and not s.held_at_zero) << i for i, s in enumerate(model.states))
    masks = np.array([mask for mask in range(1, 2**n) if not mask & ~signed], dtype=np.int64)
    absent = masks >> np.arange(n)[:, None] & 1 == 1
    names = model.parameter_names + (model.calendar.names if model.period else ())
    values = {**dict(zip(names, random.uniform(0.3, 0.9, len(names)), strict=True)), **pinned}
    points = np.where(absent, np.array([0.0, _TINY])[:, None, None], random.uniform(0.1, 0.3, (n, 1)))
    at = {**values, **dict(zip(model.state_names, points.swapaxes(0, 1), strict=True))}
    exact, near = np.stack(
        [np.broadcast_to(evaluate(model, state.equation, at), (2, len(masks))) for state in model.states],
        axis=1,
    )
    vanishes = abs(np.where(np.isnan(exact), near, exact)) < _VANISHED
    return set(masks[(vanishes | ~absent).all(axis=0)].tolist())
