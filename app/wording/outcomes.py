"""What long-run outcomes are called, alone and where the start decides between several."""

from collections import Counter
from collections.abc import Sequence

from app.language import N_, _, listing
from app.wording.names import Names
from bionomic.wording.seasons import repetition
from engine.dynamics.results import Attractor, Outcome, RegionMap

_NAMES = {
    "steady": N_("Steady state"),
    "excluded": N_("Steady state"),
    "fleet-leaves": N_("The fleet leaves"),
    "cycles": N_("Cycles"),
    "quasi-periodic": N_("Swings that never quite repeat"),
    "chaos": N_("Chaos"),
    "collapse": N_("Collapse"),
    "unbounded": N_("Growth without bound"),
    "undetermined": N_("Undetermined"),
}


def rank(outcome: Outcome) -> int:
    """From steady, through collapsed, to undetermined."""
    return list(_NAMES).index(outcome.kind)


def outcome_name(outcome: Outcome, names: Names) -> str:
    model, roles = names.model, names.model.fishery
    name = _(_NAMES[outcome.kind])
    effort = roles.effort if roles else ""
    left = [names.phrase(state) for state in model.state_names if state not in (*outcome.absent, effort)]
    if outcome.kind == "collapse" and not roles:
        return name if left else _("Everything dies out")
    if roles and roles.competitor and len(left) == 1 and outcome.kind in ("collapse", "fleet-leaves"):
        return _("{outcome} ({state} only)", outcome=name, state=left[0])
    if outcome.kind == "collapse":
        return name
    if model.period and outcome.kind in ("steady", "excluded", "cycles"):
        name = _("Cycles of several years") if outcome.kind == "cycles" else _("Yearly cycle")
    elif roles and roles.effort and outcome.kind in ("steady", "excluded", "cycles"):
        name = _("Boom and bust") if outcome.kind == "cycles" else _("Steady fishery")
    implied = effort if outcome.kind == "fleet-leaves" else None
    lost = [names.phrase(state) for state in outcome.absent if state != implied]
    return _("{outcome} (no {absent})", outcome=name, absent=listing(lost, either=True)) if lost else name


def _name_among(outcome: Outcome, outcomes: Sequence[Outcome], names: Names) -> str:
    """Beside "steady state (no P)", a bare "steady state" would seem to say it twice."""
    name = outcome_name(outcome, names)
    alike = [other for other in outcomes if outcome_name(other, names).startswith(f"{name} (")]
    lost = {state for other in alike for state in other.absent} - set(outcome.absent)
    kept = [names.phrase(state) for state in names.model.state_names if state in lost]
    return _("{outcome} (with {present})", outcome=name, present=listing(kept)) if kept else name


def alternatives(outcomes: Sequence[Outcome], names: Names) -> str:
    """As within a sentence: "steady fishery or boom and bust"."""
    counts = Counter(_name_among(outcome, outcomes, names) for outcome in sorted(outcomes, key=rank))
    texts = (_("{outcome} (more than one)", outcome=name) if n > 1 else name for name, n in counts.items())
    return listing((text[0].lower() + text[1:] for text in texts), either=True)


def regime_name(outcomes: Sequence[Outcome], names: Names) -> str:
    known = [outcome for outcome in outcomes if outcome.kind != "undetermined"]
    if not known:
        return _(_NAMES["undetermined"])
    text = alternatives(known, names)
    if len(known) > 1:
        text = _("{outcomes}, depending on the start", outcomes=text)
    if len(known) < len(outcomes):
        text = _("{outcomes}; undetermined from some starts", outcomes=text)
    return text[0].upper() + text[1:]


def brief_regime_name(outcomes: Sequence[Outcome], names: Names) -> str:
    """To be written on a map."""
    text = alternatives(outcomes, names)
    return text[0].upper() + text[1:]


def region_labels(regions: RegionMap, names: Names) -> list[str]:
    return [regime_name(regime.outcomes, names) for regime in regions.regimes]


def attractor_names(attractors: Sequence[Attractor], names: Names) -> list[str]:
    """Those that share an outcome are told apart by their period or their place."""
    plain = [outcome_name(attractor.outcome, names) for attractor in attractors]
    result = []
    for name, attractor in zip(plain, attractors, strict=True):
        if plain.count(name) > 1 and attractor.period:
            name = _("{outcome}, every {period}", outcome=name, period=names.periods(attractor.period))
        elif plain.count(name) > 1 and attractor.state:
            sizes = map(names.quantity, names.model.state_names, attractor.state)
            name = f"{name}: {listing(sizes)}"
        result.append(name)
    return result


def period_name(period: int, seasonal: bool = False) -> str:
    if seasonal and period > 0:
        text = repetition(period, _)
        return text[0].upper() + text[1:]
    special = {
        -2: _("Dies out"),
        -1: _("Growth without bound"),
        0: _("No period found"),
        1: _("Steady state"),
    }
    return special.get(period) or _("Period {period}", period=period)
