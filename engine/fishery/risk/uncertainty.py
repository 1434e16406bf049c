"""What is uncertain about a fishery: its parameters, the sea and the stock estimate."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from engine.errors import InputError
from engine.fishery.policy.levers import checked_number, checked_table, share, whole_number
from engine.fishery.roles import roles_of, state_named
from engine.model.expressions import names_in, parse
from engine.model.rewriting import depends_on
from engine.model.schema import Model

MOST_REPLICATES = 10_000
USUAL_RISK = 0.05  # the yearly probability of being below the limit that is usually accepted


@dataclass(frozen=True)
class Uncertainty:
    """Each source is lognormal with mean one, and given by its coefficient of variation or near it."""

    replicates: int = 500
    seed: int = 1
    spread: float = 0.1  # of each uncertain parameter
    uncertain: tuple[str, ...] | None = None  # by default, those of `usually_uncertain`
    noise: float = 0.1  # σ in dx = f dt + σ x dW
    error: float = 0.2  # of the stock estimate that a rule acts on
    limit: float = 0.2  # as a share of the unfished stock


@dataclass(frozen=True)
class JointDraws:
    """Equally likely fits. Each row has a factor for each of `names`: parameters, or states at the start."""

    names: tuple[str, ...]
    factors: tuple[tuple[float, ...], ...]


def usually_uncertain(model: Model) -> tuple[str, ...]:
    """The parameters of the stock's equation, but for those that people set and for exponents."""
    roles = roles_of(model)
    texts = [state.equation for state in model.states] + [text for _, text in model.definitions]
    powers = [node for text in texts for node in parse(text).walk() if node.kind == "^"]
    exact = {roles.effort, roles.reserve, *roles.harvests}.union(
        *(names_in(node.operands[1]) for node in powers)
    )
    stages = model.states if roles.harvests else [state_named(model, roles.stock)]
    used = set().union(*(depends_on(model, state.equation) for state in stages))
    return tuple(name for name in model.parameter_names if name in used - exact)


def uncertainty_from_table(model: Model, table: Any) -> Uncertainty:
    """In the table, "uncertain" switches single parameters on or off."""
    defaults = dataclasses.asdict(Uncertainty())
    given = defaults | dict(checked_table(table, "risk", defaults))
    names = None
    if given["uncertain"] is not None:
        wishes, usual = (
            checked_table(given["uncertain"], "uncertain", model.parameter_names),
            usually_uncertain(model),
        )
        if any(type(wish) is not bool for wish in wishes.values()):
            raise InputError("{key} must be true or false.", field="uncertain", key="uncertain")
        names = tuple(name for name in model.parameter_names if wishes.get(name, name in usual))
    return Uncertainty(
        replicates=whole_number(given["replicates"], "replicates", 1, MOST_REPLICATES),
        seed=whole_number(given["seed"], "seed", 0, 2**31 - 1),
        uncertain=names,
        **{name: checked_number(given[name], share(name)) for name in ("spread", "noise", "error", "limit")},
    )
