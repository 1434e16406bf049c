"""Why a branch ends, and why a result is partial."""

from collections.abc import Iterable
from typing import Literal, get_args

Stop = Literal[
    "range",  # left the parameter range
    "closed",  # came back to its start
    "unbounded",  # a state grew without bound
    "boundary",  # a state reached zero
    "kink",  # a curve met a place where a min, max or abs switches sides
    "resonance",  # a Neimark-Sacker curve's pair of multipliers met at -1 or, on a flow's cycle, at 1
    "narrows",  # a region of locked cycles has become too thin to tell its two borders apart
    "hopf",  # a cycle shrank to a Hopf point
    "connecting-orbit",  # a cycle's period grows without bound
    "meets-branch",  # a branch of cycles runs into another
    "unstable",  # doubled or costly cycles have become so unstable that they are left
    "codimension-two",  # a curve ends at such a point
    "saddle-lost",  # an eigenvalue of a connecting orbit's saddle reaches the imaginary axis
    "meets-saddle",  # a connecting orbit runs into a further saddle on its way
    "out-of-time",
    "cancelled",
    "point-limit",  # the branch has as many points as it may
    "no-convergence",  # the corrector failed at the shortest step
    "integration-failed",  # a cycle could not be integrated all the way round
]
PartialReason = Literal[
    "out-of-time",
    "cancelled",
    "point-limit",
    "no-convergence",
    "integration-failed",
    "branch-limit",  # there are more branches than a diagram may have
    "not-isolated",  # the equilibria form curves at fixed parameters, so they are no branches
    "start-failed",  # a branch or curve is known to exist, but its first point could not be solved for
    "not-located",  # a test function changed sign, but its zero could not be solved for
    "cycle-unsolved",  # a cycle at the requested parameters could not be solved for
    "connection-unsolved",  # cycles seem to end in a connecting orbit, which could not be solved for
    "neutral-cycles",  # the cycles fill a region at fixed parameters, so they cannot all be listed
    "unsettled",  # a start that was simulated in search of cycles reached no known kind of end
    "preview",  # the calculation is still running
]
_REASONS: tuple[PartialReason, ...] = get_args(PartialReason)


def partial_reasons(codes: Iterable[str]) -> tuple[PartialReason, ...]:
    """Those of some stops and reasons that leave a result partial: each once, in a fixed order."""
    present = set(codes)
    return tuple(reason for reason in _REASONS if reason in present)
