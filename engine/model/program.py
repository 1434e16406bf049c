"""A model after its symbolic work: straight-line arithmetic as plain numbers, safe to cache and send."""

from dataclasses import dataclass

from engine.arrays import Bools, Floats, Ints

# How the solvers treat each state. Flows use the logarithm of all but the free ones.
FREE = 0  # may be negative
NONNEGATIVE = 1  # infeasible below zero; a trajectory that reaches zero is held there until it is fed
HELD = 2  # the same in a map whose file says so, which makes a held point a fixed point
FACTOR = 3  # divides its own equation: zero is an invariant face
SINGULAR = 4  # a factor under a root or a logarithm: equilibria use its logarithm too

# The logarithm of a state that is exactly zero. Being finite, it survives multiplication by zero.
ZERO = -1e30
NO_LOGARITHM = 1e20  # a logarithm beyond this, either way, is that of zero or of infinity

# Below exp(-DEEP), a product of a few states could underflow. A map's state that cannot be negative is then
# *packed*: it is held as its logarithm, which its sign tells from an ordinary value.
DEEP = 60.0

FRAGILE_BELOW = 1e-9  # the share of its typical size under which a fragile state is not trusted

# Where a factor's growth begins in `Seasons.growth`: off zero, as errors are held to a share of each value.
GROWTH_OFFSET = 3.0

INSTRUCTIONS = (
    "constant", "state", "parameter", "add", "subtract", "multiply", "divide", "select",
    "pow", "exp", "log", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh",
    "expm1", "log1p", "unpack", "pack",
)  # fmt: skip


@dataclass(frozen=True)
class Tape:
    """Each row of `steps` is an index into INSTRUCTIONS and three operands, which are earlier rows."""

    steps: Ints
    constants: Floats
    outputs: Ints
    wide: bool = False  # where floats would run out of range, it is worked out in wide numbers


@dataclass(frozen=True)
class Seasons:
    """What the period map needs, beside the Program of the model's `unrolled` form."""

    # Like `flow` and `flow_jacobian`, with the states as the period begins as further parameters. A
    # factor is its start times exp(y - GROWTH_OFFSET), a singular state exp(y), and any other y itself.
    growth: Tape
    growth_jacobian: Tape
    ends: Tape  # 2 x (1 + m): when the closed season and the period end, with the derivatives
    scale: Tape  # without the clock's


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
    # For a flow, the rates of the flow coordinates; for a map, f from packed states to packed states.
    flow: Tape
    # For a flow, n x (1 + n + m): those rates and their derivatives. For a map, the Jacobian in units of
    # choice, given packed states, then the logarithms of their units, and then those of their images' units.
    flow_jacobian: Tape
    scale: Tape  # each state's typical size
    refilled: int  # a bit mask of the states that others can bring back from zero
    fragile: int  # and of those that rounding swamps when they are tiny
    seasons: Seasons | None = None
