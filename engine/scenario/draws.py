"""The scenario's `fit`: equally likely fits, each a row of factors on the values in `names`."""

from engine.errors import InputError
from engine.fishery.risk import JointDraws
from engine.model import Model

_MOST_ROWS = 400
_MOST_NAMES = 8


def read_fit(value: object, model: Model) -> JointDraws:
    names, rows = (value.get(key) if isinstance(value, dict) else None for key in ("names", "factors"))
    known = model.state_names + model.parameter_names
    if not (
        isinstance(names, list)
        and 0 < len(names) <= _MOST_NAMES
        and all(name in known for name in names)
        and isinstance(rows, list)
        and 0 < len(rows) <= _MOST_ROWS
        and all(isinstance(row, list) and len(row) == len(names) for row in rows)
        and all(type(factor) in (int, float) and 0 < factor < 1e12 for row in rows for factor in row)
    ):
        raise InputError("The scenario is damaged at “{key}”.", key="fit")
    return JointDraws(tuple(names), tuple(map(tuple, rows)))
