"""Equilibria, cycles, trajectories and a model's domain, in words."""

from collections.abc import Sequence

from app.language import N_, _, listing, number, power_of_ten
from app.wording.names import Names
from app.wording.undetermined import run_stop_text
from bionomic.wording import completeness
from bionomic.wording.undetermined import ADVICE
from engine.continuation.results import Branch
from engine.dynamics.results import Cycle, Domain, Equilibrium, EquilibriumSet, Trajectory
from engine.model.latex import symbol_text
from engine.model.schema import Total

_KINDS = {
    "node": N_("Node"),
    "focus": N_("Focus"),
    "saddle": N_("Saddle"),
    "saddle-focus": N_("Saddle-focus"),
    "non-hyperbolic": N_("Non-hyperbolic"),
    "no-jacobian": N_("No Jacobian"),
}


def start_name(index: int) -> str:
    return _("Start {number}", number=index + 1)


def _yearly_name(stable: bool | None) -> str:
    words = {
        True: _("Stable yearly cycle"),
        False: _("Unstable yearly cycle"),
        None: _("Undecided yearly cycle"),
    }
    return words[stable]


def equilibrium_name(point: Equilibrium) -> str:
    if point.seasonal:
        return _yearly_name(point.stable)
    words = {
        True: _("Stable equilibrium"),
        False: _("Unstable equilibrium"),
        None: _("Undecided equilibrium"),
    }
    return words[point.stable] if point.feasible else _("Infeasible equilibrium")


def cycle_name(stable: bool | None) -> str:
    return {True: _("Stable cycle"), False: _("Unstable cycle"), None: _("Undecided cycle")}[stable]


def branch_name(branch: Branch, stable: bool, feasible: bool) -> str:
    if not feasible:
        return _("Infeasible equilibrium")
    if branch.seasonal:
        return _yearly_name(stable if branch.has_jacobian else None)
    if not branch.has_jacobian:
        return _("Undecided equilibrium")
    return _("Stable equilibrium") if stable else _("Unstable equilibrium")


def _watched(names: Names) -> int:
    roles = names.model.fishery
    return names.model.state_names.index(roles.stock) if roles else 0


def lowest(cycle: Cycle, index: int) -> str:
    """A state's minimum on a cycle, even far below the smallest float."""
    low = cycle.minimum[index]
    return power_of_ten(cycle.log10_min[index], 3) if 0 <= low < 1e-290 else number(low)


def swing(cycle: Cycle, names: Names) -> str:
    index = _watched(names)
    name = names.model.state_names[index]
    high = names.amount(name, cycle.maximum[index])
    return _(
        "{state}: between {low} and {high}.", state=names.label(name), low=lowest(cycle, index), high=high
    )


def spectrum_text(values: Sequence[complex] | None) -> str:
    """A complex pair is written once."""
    if values is None:
        return "–"
    kept = (value for value in values if value.imag >= 0)
    return ";  ".join(
        number(v.real, 4) + (f"\u00a0±\u00a0{number(v.imag, 4)}i" if v.imag else "") for v in kept
    )


def presence_text(names: Names, point: Equilibrium) -> str:
    present = [name for name in names.model.state_names if name not in point.absent]
    if not present:
        text = _("Nothing")
    elif not point.absent:
        text = _("All present")
    else:
        text = _("Only {states}", states=listing(map(names.phrase, present)))
    return text if point.isolated else _("{states} (one of a whole line of equilibria)", states=text)


def kind_name(point: Equilibrium) -> str:
    return _(_KINDS[point.kind])


def completeness_text(found: EquilibriumSet) -> str:
    return " ".join([*totals_text(found.totals), completeness.completeness_text(found.completeness, _)])


def totals_text(totals: Sequence[Total]) -> list[str]:
    return completeness.totals_text(totals, _, number)


def run_warnings(runs: Sequence[Trajectory], names: Names) -> list[str]:
    found = []
    for index, run in enumerate(runs):
        start = start_name(index)
        if run.reason:
            found.append(run_stop_text(run.reason, start, names.duration(run.times[-1])))
        if run.not_unique:
            text = _(
                "{start} has exactly no {states}. It could stay so or leave at any time; here it stays.",
                start=start,
                states=listing(map(names.phrase, run.not_unique), either=True),
            )
            found.append(text)
        if run.inaccurate:
            states = listing(map(names.phrase, run.inaccurate))
            text = _("{start} may be wrong from where it has almost no {states}.", start=start, states=states)
            found.append(f"{text} {_(ADVICE['accuracy-lost'])}")
    return found


def domain_text(domain: Domain, names: Names) -> str:
    if domain.invariant is None:
        return _("The model's domain is empty at these values.")
    if domain.escape is None:
        return _("The model's domain is invariant: every start that was tried inside it stays inside.")
    start = listing(map(names.quantity, names.model.state_names, domain.escape))
    return _("The model's domain is not invariant: the orbit from {start} leaves it.", start=start)


def cycle_text(cycle: Cycle, parameter: str, value: float, names: Names, *, exact: bool) -> str:
    place = _(
        "{cycle} at {parameter} = {value}, period {period}.",
        cycle=cycle_name(cycle.stable),
        parameter=symbol_text(parameter),
        value=number(value, 4),
        period=names.periods(cycle.period, 4 if exact else 3),
    )
    return f"{place} {swing(cycle, names)}" + ("" if exact else f" {_('(Interpolated.)')}")
