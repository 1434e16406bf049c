"""What a limit set means for a fishery, and why one is undetermined."""

from collections.abc import Mapping

from engine.arrays import Floats, Ints
from engine.dynamics.attractors import limit_sets
from engine.dynamics.attractors.census import LOW_STOCK
from engine.dynamics.results import Outcome, OutcomeKind, Reason, Regime
from engine.model.evaluation import stock_capacity
from engine.model.schema import Model

UNDETERMINED_OUTCOME = Outcome("undetermined")

_KINDS: dict[int, OutcomeKind] = {
    limit_sets.UNDETERMINED: "undetermined",
    limit_sets.UNBOUNDED: "unbounded",
    limit_sets.CYCLE: "cycles",
    limit_sets.QUASI_PERIODIC: "quasi-periodic",
    limit_sets.CHAOS: "chaos",
}
_REASONS: dict[int, Reason] = {
    limit_sets.UNSETTLED: "unsettled",
    limit_sets.WANDERING: "unsettled",
    limit_sets.NEUTRAL_ORBIT: "neutral",
    limit_sets.SOLVER_FAILED: "solver-failed",
    limit_sets.ACCURACY_LOST: "accuracy-lost",
}


def collapse_floor(model: Model, parameters: Mapping[str, float], threshold: float) -> tuple[int, float]:
    """The index of the stock and the size below which it has collapsed; -1 if the model names no stock."""
    if model.fishery is None:
        return -1, 0.0
    return model.state_names.index(model.fishery.stock), threshold * float(stock_capacity(model, parameters))


def name_outcome(model: Model, kind: int, mask: int, low_stock: bool) -> Outcome:
    """`mask` has the absent states; `low_stock` says that an equilibrium's stock is below the threshold."""
    if kind in (limit_sets.UNDETERMINED, limit_sets.UNBOUNDED):
        return Outcome(_KINDS[kind])
    absent = tuple(name for i, name in enumerate(model.state_names) if mask >> i & 1)
    roles = model.fishery
    if roles is None:
        lost = len(absent) == len(model.states)
    else:
        lost = roles.stock in absent or (low_stock and kind == limit_sets.EQUILIBRIUM)
    if lost or kind == limit_sets.EXTINCTION:
        # However it happens, a collapse differs only in who else is left.
        gone = {*absent, roles.stock, roles.effort} if roles else set(absent)
        return Outcome("collapse", tuple(name for name in model.state_names if name in gone))
    if kind != limit_sets.EQUILIBRIUM:
        return Outcome(_KINDS[kind], absent)
    return Outcome(
        "steady" if not absent else "fleet-leaves" if roles and roles.effort in absent else "excluded", absent
    )


def name_regime(model: Model, codes: Ints) -> Regime:
    """From the codes of a census."""
    outcomes = [
        name_outcome(model, code >> 9, code & 255, bool(code & LOW_STOCK))
        for code in codes.tolist()
        if code >= 0
    ]
    collapses = {outcome for outcome in outcomes if outcome.kind == "collapse"}
    return Regime(
        tuple(sorted([*collapses, *(outcome for outcome in outcomes if outcome.kind != "collapse")]))
    )


def reasons_in(mask: int) -> set[Reason]:
    return {reason for code, reason in _REASONS.items() if mask >> code & 1}


def undetermined_reasons(ends: Floats) -> tuple[Reason, ...]:
    """The distinct reasons of those rows whose limit set is undetermined."""
    codes = ends[ends[:, limit_sets.KIND] == limit_sets.UNDETERMINED, limit_sets.REASON]
    return tuple(sorted({_REASONS[int(code)] for code in codes}))
