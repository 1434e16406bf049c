"""What the diagram says, as words and tables."""

from collections.abc import Sequence
from typing import Any

from dash import html

from app.components.controls import button
from app.components.layout import fold, hint, note
from app.components.tables import Table, button_cell, cell, data_table
from app.components.widgets import Node
from app.figures.diagram import Findings
from app.language import _, number, percent
from app.page import View
from app.wording.bifurcations import (
    bifurcation_name,
    coefficient_help,
    figures_text,
    meaning_text,
    points_text,
)
from app.wording.dynamics import branch_name, cycle_name, cycle_text, totals_text
from app.wording.outcomes import period_name
from app.wording.stops import partial_warning, stop_text
from engine.continuation.results import LONGEST_PERIOD
from engine.dynamics.results import Cycle
from engine.model.latex import symbol_text


def summary(view: View, found: Findings) -> str:
    return points_text(found.bifurcations(), found.diagram.axis.name, view.names, _finished(view, found))


def _finished(view: View, found: Findings) -> bool:
    """A job that is waiting, running or has failed leaves a report."""
    return not _reasons(found) and not {"diagram", "attractors", "families"} & view.jobs.reports.keys()


def _reasons(found: Findings) -> tuple[str, ...]:
    return found.diagram.partial_reasons + (found.cycles.partial_reasons if found.cycles else ())


def points_table(view: View, found: Findings) -> Node:
    name = found.diagram.axis.name
    now, path = view.parameters[name], view.scenario.path_of(name)
    points = found.bifurcations(infeasible=view.option("infeasible", False))
    if not points:
        return hint(summary(view, found)) if _finished(view, found) else None
    rows = []
    for point in points:
        value, tone = point.parameters[name], "" if point.feasible and point.changes_stability else "faint"
        change = value / now - 1 if now > 0 and value >= 0 else None
        distance = number(value - now) if change is None else percent(change)
        kind = bifurcation_name(point, discrete=view.model.discrete)
        meaning, figures = meaning_text(point, bool(view.model.period)), figures_text(point, view.names)
        change_text = f"+{distance}" if value > now else distance
        go = button_cell(button(_("Go there"), edits={path: value}, look="quiet"))
        if view.display.narrow:  # no room for a column of sentences
            words = cell(kind, tone=tone, detail=f"{meaning} ({figures})" if figures else meaning)
            rows.append([words, cell(number(value, 7), numeric=True, tone=tone, detail=change_text), go])
        else:
            numbers = (cell(text, numeric=True, tone=tone) for text in (number(value, 7), change_text))
            words = cell(meaning, tone=tone, detail=figures, help=coefficient_help(point))
            rows.append([cell(kind, tone=tone), *numbers, words, go])
    more = [] if view.display.narrow else [_("From now"), _("What happens")]
    return data_table(_("Tipping points"), [_("Kind"), view.names.title(name), *more, _("Set")], rows)


def endings(view: View, found: Findings) -> Node:
    symbol = symbol_text(found.diagram.axis.name)
    branches: list[tuple[str, Any]] = [
        (_("Cycles, family {number}", number=k), family) for k, family in enumerate(found.cycle_branches, 1)
    ]
    drawn = [b for b in found.diagram.branches if b.feasible.any() or view.option("infeasible", False)]
    branches += [(_("Equilibria, branch {name}", name=b.name or k), b) for k, b in enumerate(drawn, 1)]
    rows = [
        [label, *(f"{symbol} = {number(b.values[end], 5)}: {stop_text(b.stops[end])}" for end in (0, -1))]
        for label, b in branches
    ]
    title = _("Why each branch ends")
    warning = partial_warning(_reasons(found))
    return [
        *map(hint, totals_text(found.diagram.totals)),
        None if view.model.iterated else no_cycles(found),
        hint(_("Cycles are followed up to period {period}.", period=LONGEST_PERIOD))
        if view.model.iterated and found.cycle_branches
        else None,
        note(warning, "warning") if warning else None,
        fold(title, data_table(title, [_("Branch"), _("One end"), _("The other end")], rows))
        if rows
        else None,
    ]


def cycles_words(view: View, name: str, cycles: Sequence[Cycle], solved: Sequence[bool]) -> Node:
    if not cycles:
        return hint(_("No family has a cycle at the current value. Click on one in the diagram."))
    return html.Div(
        [
            hint(cycle_text(cycle, name, view.parameters[name], view.names, exact=exact))
            for cycle, exact in zip(cycles, solved, strict=True)
        ]
    )


def connections_words(found: Findings) -> list[Node]:
    symbol = symbol_text(found.diagram.axis.name)
    said = dict.fromkeys(
        _(
            "{kind} at {name} = {value}: the gold line, with a circle at each saddle.",
            kind=bifurcation_name(orbit),
            name=symbol,
            value=number(orbit.value, 6),
        )
        for orbit in found.connections
    )
    return [hint(text) for text in said]


def no_cycles(found: Findings) -> Node:
    if found.cycles is None or found.cycle_branches:
        return None
    if found.connections:
        return hint(
            _("There are cycles beside the connecting orbit, but they could not be followed in this range.")
        )
    if found.cycles.partial:
        return hint(_("The search did not finish, so cycles may be missing."))
    return hint(_("No cycle was found in this range."))


def diagram_table(view: View, found: Findings) -> Table:
    names, rows = view.names, []
    for place, branch in enumerate(found.diagram.branches, 1):
        facts = (branch.values, branch.states, branch.stable, branch.feasible)
        for value, state, stable, feasible in zip(*(each.tolist() for each in facts), strict=True):
            rows.append(
                [branch.name or place, branch_name(branch, stable, feasible), value, *state, None, None]
            )
        for end, sizes in ((_("minimum"), branch.minimum), (_("maximum"), branch.maximum)):
            for k, state in enumerate(sizes.tolist() if sizes is not None and branch.seasonal else ()):
                kind = f"{branch_name(branch, branch.stable[k], branch.feasible[k])}, {end}"
                rows.append([branch.name or place, kind, float(branch.values[k]), *state, None, None])
    for place, family in enumerate(found.cycle_branches, 1):
        label = _("Cycles, family {number}", number=place)
        for value, cycle in zip(family.values.tolist(), family.cycles, strict=True):
            for end, state in ((_("minimum"), cycle.minimum), (_("maximum"), cycle.maximum)):
                rows.append([label, f"{cycle_name(cycle.stable)}, {end}", value, *state, cycle.period, None])
    for point in found.bifurcations(infeasible=True):
        kind, value = (
            bifurcation_name(point, discrete=view.model.discrete),
            point.parameters[found.diagram.axis.name],
        )
        rows.append([_("Tipping points"), kind, value, *point.state, point.period, None])
    if orbits := found.orbits:
        columns = (orbits.values, orbits.states, orbits.periods, orbits.lyapunov)
        for value, states, period, exponent in zip(*(each.tolist() for each in columns), strict=True):
            visited = states[: period if period > 0 else None if period == 0 else 1]
            kind = period_name(period, bool(view.model.period))
            rows += [
                [_("Orbit diagram"), kind, value, *state, max(period, 0) or None, exponent]
                for state in visited
            ]
    titles = map(names.title, (found.diagram.axis.name, *view.model.state_names))
    return Table([_("Branch"), _("Kind"), *titles, names.period_title, _("Lyapunov exponent")], rows)


def cycles_table(view: View, found: Findings) -> Table:
    rows = [
        [place, cycle_name(cycle.stable), value, time, *state]
        for place, family in enumerate(found.cycle_branches, 1)
        for value, cycle in zip(family.values.tolist(), family.cycles, strict=True)
        for time, state in zip(cycle.times.tolist(), cycle.states.tolist(), strict=True)
    ]
    names = view.names
    states = map(names.title, view.model.state_names)
    return Table(
        [_("Branch"), _("Kind"), names.title(found.diagram.axis.name), names.time_title, *states], rows
    )
