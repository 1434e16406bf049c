"""The roots of one search.

They are held in root coordinates: the logarithm of each singular state, and the state itself otherwise.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.jit import kernel

MOST_ROOTS = 320


class Roots(NamedTuple):
    """The roots found, and the search's work space."""

    points: Floats
    faces: Ints  # bit i is set where state i is absent
    isolated: Bools
    scale: Floats
    table: Floats
    matrix: Floats
    normal: Floats
    pivots: Ints
    free: Ints
    work: Floats


@kernel
def new_roots(n: int, parameter_count: int) -> Roots:
    return Roots(
        np.zeros((MOST_ROOTS, n)),
        np.zeros(MOST_ROOTS, np.int64),
        np.zeros(MOST_ROOTS, np.bool_),
        np.zeros(n),
        np.zeros((n, 1 + n + parameter_count)),
        np.zeros((n, n)),
        np.zeros((n, n)),
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
        np.zeros((6, n)),
    )
