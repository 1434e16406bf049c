"""A model after its symbolic work: straight-line arithmetic as plain numbers, safe to cache and send."""

from dataclasses import dataclass

from engine.arrays import Bools, Floats, Ints

# How the solvers treat each state.
FREE = 0  # may be negative
NONNEGATIVE = 1  # infeasible below zero; a trajectory that reaches zero is held there
HELD = 2  # the same in a map whose file says so, which makes a held point a fixed point
FACTOR = 3  # divides its own equation: zero is an invariant face, and flows use its logarithm
SINGULAR = 4  # a factor under a root or a logarithm: equilibria use its logarithm too

# The logarithm of a state that is exactly zero. Being finite, it survives multiplication by zero.
ZERO = -1e30

INSTRUCTIONS = (
    "constant", "state", "parameter", "add", "subtract", "multiply", "divide", "select",
    "pow", "exp", "log", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh",
)  # fmt: skip


@dataclass(frozen=True)
class Tape:
    """Each row of `steps` is an index into INSTRUCTIONS and three operands, which are earlier rows."""

    steps: Ints
    constants: Floats
    outputs: Ints


@dataclass(frozen=True)
class Program:
    """With n states and m parameters; f is the equations as written.

    The reduced rate h is f for a flow and f - x for a map, divided by x where the state is a factor.
    """

    kinds: Ints
    affine: Bools  # for each set of absent states, as a bit mask: h is linear in the others
    kinked: bool  # the equations use min, max or abs
    plain: Tape  # f
    plain_jacobian: Tape  # n x n
    reduced: Tape  # n x (1 + n + m): h and its derivatives, given logarithms of the singular states
    flow: Tape  # h, given logarithms of all factors
    flow_jacobian: Tape  # n x (1 + n + m), likewise
    scale: Tape  # each state's typical size
