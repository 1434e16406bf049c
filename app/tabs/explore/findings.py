"""Explore's tables of equilibria and cycles, and its notes on the runs."""

from collections.abc import Sequence
from typing import Any

from app.components.layout import hint, note
from app.components.tables import cell, data_table, stability_cell
from app.components.widgets import Node
from app.language import _, number
from app.page import View
from app.wording.dynamics import (
    completeness_text,
    kind_name,
    lowest,
    presence_text,
    run_warnings,
    spectrum_text,
)
from app.wording.glossary import explanation
from app.wording.names import span_text, titled
from app.wording.stops import partial_warning
from engine.dynamics.results import Cycle, CycleSet, Equilibrium, EquilibriumSet


def _sizes(point: Equilibrium) -> list[Any]:
    if point.year is None:
        return list(point.state)
    return [cell(span_text(*ends), numeric=True) for ends in zip(point.minimum, point.maximum, strict=True)]


def equilibria_table(view: View, whole: EquilibriumSet | None) -> Node:
    """Those of the quick search, until the `whole` one has ended."""
    names, expert = view.names, view.option("eigenvalues", False)
    found = whole.equilibria if whole else view.portrait.equilibria
    points = [e for e in found if e.feasible or view.option("infeasible", False)]
    if whole and whole.completeness == "incomplete":
        remark = note(completeness_text(whole), "warning")
    else:
        remark = hint(completeness_text(whole) if whole else _("This comes from a quick search."))
    if not points:
        finished = whole and whole.completeness != "incomplete"
        return [hint(_("No equilibrium was found at these values.")) if finished else None, remark]
    headings: list[Any] = [
        cell(
            _("Yearly cycle"),
            help=_("It repeats with the seasons. The table gives its range within the year."),
        )
        if view.model.period
        else cell(_("Equilibrium"), help=explanation("equilibrium")),
        _("Stability"),
        *map(names.title, view.model.state_names),
        cell(titled(_("Recovery time"), names.time_unit), help=explanation("recovery-time")),
    ]
    if expert:
        spectrum = (
            (_("Multipliers"), "multiplier") if view.model.iterated else (_("Eigenvalues"), "eigenvalue")
        )
        headings += [_("Type"), cell(spectrum[0], help=explanation(spectrum[1]))]
    rows = []
    for point in points:
        who = f"{point.name}: {presence_text(names, point)}" if point.name else presence_text(names, point)
        infeasible = cell(_("Infeasible"), help=explanation("infeasible"), tone="faint")
        recovery = point.recovery_time if point.feasible else None
        row = [who, stability_cell(point.stable) if point.feasible else infeasible, *_sizes(point)]
        row.append(cell("–" if recovery is None else number(recovery), numeric=True))
        if expert:
            row += [cell(kind_name(point), help=explanation(point.kind)), spectrum_text(point.eigenvalues)]
        rows.append(row)
    return [data_table(_("Equilibria"), headings, rows), remark]


def cycles_table(view: View, cycles: Sequence[Cycle], search: CycleSet | None) -> Node:
    """`search` is None until it has ended."""
    warning = note(text, "warning") if search and (text := partial_warning(search.partial_reasons)) else None
    if not cycles:
        none = (
            _("No cycle of several years was found at these values.")
            if view.model.period
            else _("No cycle was found at these values.")
        )
        return hint(none) if search and not search.partial else warning
    names, expert = view.names, view.option("eigenvalues", False)
    headings: list[Any] = [
        cell(_("Cycle"), help=explanation("cycle")),
        _("Stability"),
        *map(names.title, view.model.state_names),
        cell(names.period_title, help=explanation("period")),
    ]
    if expert:
        headings.append(cell(_("Multipliers"), help=explanation("multiplier")))
    rows = []
    for place, cycle in enumerate(cycles, 1):
        spans = [
            cell(_("{low} to {high}", low=lowest(cycle, k), high=high), numeric=True)
            for k, high in enumerate(cycle.maximum)
        ]
        period = cell(number(cycle.period, 7 if expert else 4), numeric=True)
        row = [_("Cycle {number}", number=place), stability_cell(cycle.stable), *spans, period]
        rows.append([*row, spectrum_text(cycle.multipliers)] if expert else row)
    return [data_table(_("Cycles"), headings, rows), warning]


def notes(view: View) -> list[Node]:
    return [note(text, "warning") for text in run_warnings(view.portrait.trajectories, view.names)]
