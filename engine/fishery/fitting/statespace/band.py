"""LDLᵀ of a symmetric matrix with two subdiagonals and one more entry a column, in linear time.

A matrix has shape (size + 3, 4). Row j holds column j: its diagonal, the two entries below, and the entry in
row `far[j]`, which is at least j + 3. The three spare rows are zero. `far` must leave no fill outside this
pattern: if far[j] > j + 3, then far[j + 1] is the same row.
"""

import math

from engine.arrays import Floats, Ints
from engine.jit import inlined, inner_kernel, subroutine

SPARE = 3


@inlined
def place(column: int, row: int) -> int:
    """Where an entry of the pattern is kept in its column."""
    return min(row - column, 3)


@subroutine
def factorize(matrix: Floats, far: Ints) -> tuple[float, int]:
    """Overwrite with 1/D and L. Returns ln |det|, and the number of negative eigenvalues."""
    log_size, product, negative = 0.0, 1.0, 0
    for j in range(len(far)):
        pivot, one, two, three, k = matrix[j, 0], matrix[j, 1], matrix[j, 2], matrix[j, 3], far[j]
        inverse = 1 / pivot
        first, second, third = one * inverse, two * inverse, three * inverse
        matrix[j, 0], matrix[j, 1], matrix[j, 2], matrix[j, 3] = inverse, first, second, third
        matrix[j + 1, 0] -= first * one
        matrix[j + 1, 1] -= first * two
        matrix[j + 2, 0] -= second * two
        matrix[j + 1, place(j + 1, k)] -= first * three
        matrix[j + 2, place(j + 2, k)] -= second * three
        matrix[k, 0] -= third * three
        negative += pivot < 0
        product *= abs(pivot)
        if not 1e-100 < product < 1e100:  # A logarithm for each pivot would cost more than all the rest.
            log_size, product = log_size + math.log(product), 1.0
    return log_size + math.log(product), negative


@inner_kernel
def solve(factors: Floats, far: Ints, vector: Floats) -> None:
    """Overwrite `vector` with the matrix's inverse times it."""
    for j in range(len(far)):
        value = vector[j]
        vector[j + 1] -= factors[j, 1] * value
        vector[j + 2] -= factors[j, 2] * value
        vector[far[j]] -= factors[j, 3] * value
    for j in range(len(far) - 1, -1, -1):
        vector[j] = (
            factors[j, 0] * vector[j]
            - factors[j, 3] * vector[far[j]]
            - factors[j, 2] * vector[j + 2]
            - factors[j, 1] * vector[j + 1]
        )


@inner_kernel
def invert(factors: Floats, far: Ints, inverse: Floats) -> None:
    """The entries of the inverse that lie in the pattern, by Takahashi's recursion."""
    for j in range(len(far) - 1, -1, -1):
        first, second, third, k = factors[j, 1], factors[j, 2], factors[j, 3], far[j]
        near, one_far, two_far = (
            inverse[j + 1, 1],
            inverse[j + 1, place(j + 1, k)],
            inverse[j + 2, place(j + 2, k)],
        )
        one = -(first * inverse[j + 1, 0] + second * near + third * one_far)
        two = -(first * near + second * inverse[j + 2, 0] + third * two_far)
        three = -(first * one_far + second * two_far + third * inverse[k, 0])
        inverse[j, 0] = factors[j, 0] - first * one - second * two - third * three
        inverse[j, 1], inverse[j, 2], inverse[j, 3] = one, two, three
