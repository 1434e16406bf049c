"""The long-run regime over two parameters, and the bifurcation curves between regimes."""

import string
from collections import Counter
from dataclasses import dataclass

from bionomic.analyses.branches import Bifurcation, bifurcation_table, named_bifurcation
from bionomic.inputs import SECONDS, Values, Vary, allowance, axes, number, settings
from bionomic.isolation import own_engine
from bionomic.models import ModelSource
from bionomic.results import Result
from bionomic.wording.borders import WHY_BARE, bare_border_lines
from bionomic.wording.completeness import totals_text
from bionomic.wording.stops import partial_lines
from bionomic.wording.tables import table
from bionomic.wording.undetermined import undetermined_cells
from engine.arrays import Floats, Ints
from engine.continuation.borders import BorderReason, regime_borders
from engine.continuation.results import BifurcationKind, Criticality, Ending
from engine.continuation.stops import Stop, partial_reasons
from engine.dynamics.results import Outcome, Reason, Regime
from engine.errors import InputError
from engine.model import Model
from engine.model.schema import Total

GRID = 65
_WORDS = {"fleet-leaves": "fleet leaves", "unbounded": "unbounded growth"}
_SEASONAL_WORDS = {"steady": "yearly cycle", "cycles": "cycles of several years"}
_MARKS = string.ascii_letters + string.digits


@dataclass(frozen=True, repr=False)
class BifurcationCurve(Result):
    kind: BifurcationKind
    points: Floats  # (k, 2), in the order of the axes
    criticality: Criticality | None
    changes_stability: bool  # False if no attractor is involved anywhere along it
    endings: tuple[Ending, Ending]
    stops: tuple[Stop, ...]  # the exact cause of each ending
    period: int | None = None  # on a curve of a map's cycles. For a doubling, the period that is born.

    def __repr__(self) -> str:
        return f"<Curve of {len(self.points)} points: {self.criticality or ''} {self.kind}>".replace(
            "  ", " "
        )


@dataclass(frozen=True, repr=False)
class Border(Result):
    """All or part of one between two regimes, along which no curve runs."""

    between: tuple[int, int]  # indices of `regimes`
    reason: BorderReason
    why: str  # the reason in words
    share: float  # of all the border between them
    point: tuple[float, float]  # on it, in the order of the axes

    def __repr__(self) -> str:
        return f"<Border between {self.between[0]} and {self.between[1]} without a curve: {self.reason}>"


@dataclass(frozen=True, repr=False)
class Regions(Result):
    """`cells[j, i]` indexes `regimes` and `outcomes` at value i of the first axis and j of the second."""

    parameters: dict[str, float]
    axes: dict[str, Floats]
    regimes: tuple[str, ...]  # in words
    outcomes: tuple[tuple[Outcome, ...], ...]  # the same as data
    cells: Ints
    curves: tuple[BifurcationCurve, ...]
    bifurcations: tuple[Bifurcation, ...]  # of codimension two
    partial: bool
    partial_reasons: tuple[str, ...]
    undetermined_reasons: tuple[tuple[Reason, ...], ...]  # for each regime
    totals: tuple[Total, ...]  # conserved, and held at their values at the model's start
    borders_without_curves: tuple[Border, ...] = ()

    def __repr__(self) -> str:
        marks, stride = [_MARKS[k % len(_MARKS)] for k in range(len(self.regimes))], 1 + len(self.cells) // 80
        lines = [
            f"{way}: {name} from {values[0]:g} to {values[-1]:g}"
            for way, (name, values) in zip(("Across", "Up"), self.axes.items(), strict=True)
        ]
        lines += ["".join(marks[cell] for cell in row) for row in self.cells[:: -2 * stride, ::stride]]
        shares = [f"{(self.cells == k).mean():.1%}" for k in range(len(marks))]
        lines += [
            "",
            table(["mark", "share", "regime"], zip(marks, shares, map(_counted, self.regimes), strict=True)),
            "",
        ]
        lines += totals_text(self.totals)
        lines += bare_border_lines(
            (each.reason, marks[each.between[0]], marks[each.between[1]])
            for each in self.borders_without_curves
        )
        lines += undetermined_cells(reason for each in self.undetermined_reasons for reason in each)
        return "\n".join(
            [*lines, bifurcation_table(self.bifurcations, self.partial), *partial_lines(self.partial_reasons)]
        )


def _counted(label: str) -> str:
    """A label names each attractor, and "steady or steady" reads like a slip."""
    outcomes, comma, rest = label.partition(", depending")
    counts = Counter(outcomes.split(" or "))
    return (
        " or ".join(f"{name} ({n} of them)" if n > 1 else name for name, n in counts.items()) + comma + rest
    )


def _outcome_label(model: Model, outcome: Outcome) -> str:
    roles = model.fishery
    implied = {"fleet-leaves": (roles.effort,), "collapse": (roles.stock, roles.effort)} if roles else {}
    absent = ", ".join(name for name in outcome.absent if name not in implied.get(outcome.kind, ()))
    if outcome.kind == "excluded":
        return f"{absent} excluded"
    words = _WORDS | _SEASONAL_WORDS if model.period else _WORDS
    return words.get(outcome.kind, outcome.kind) + (f" without {absent}" if absent else "")


def _label(model: Model, regime: Regime) -> str:
    outcomes = " or ".join(_outcome_label(model, outcome) for outcome in regime.outcomes)
    decided = [outcome for outcome in regime.outcomes if outcome.kind != "undetermined"]
    return f"{outcomes}, depending on the start" if len(decided) > 1 else outcomes


@own_engine()
def regions(
    model: ModelSource,
    parameters: Values | None = None,
    *,
    preset: str | None = None,
    vary: Vary | None = None,
    grid: int = GRID,
    budget: float = SECONDS,
) -> Regions:
    """Map the long-run regime on `grid` cells a side.

    `vary` is `{"A": (0.1, 1), "C": (0.1, 1, "log")}`, or two names for their sliders' ranges. After `budget`
    seconds the search stops, with `partial` set.
    """
    model, values, chosen = settings(model, parameters, preset)
    (x, y), allowed = axes(model, vary, chosen, 2), allowance(budget)
    if not number(grid, "grid").is_integer():
        raise InputError("{name} must be a whole number.", field="grid", name="grid")
    from engine.continuation.curves import curve_map
    from engine.dynamics.regions import region_map

    found = region_map(model, values, x, y, grid=int(grid), budget=allowed)
    curves = curve_map(model, values, x, y, budget=allowed)
    borders = () if found.partial else regime_borders(found, curves, model.discrete or bool(model.period))
    return Regions(
        parameters=values,
        axes={x.name: found.x_values, y.name: found.y_values},
        regimes=tuple(_label(model, regime) for regime in found.regimes),
        outcomes=tuple(regime.outcomes for regime in found.regimes),
        cells=found.cells,
        curves=tuple(map(BifurcationCurve._of, curves.curves)),
        bifurcations=tuple(named_bifurcation(model, values, point) for point in curves.bifurcations),
        partial=found.partial or curves.partial,
        totals=curves.totals,
        partial_reasons=partial_reasons([*curves.partial_reasons, *found.partial_reasons]),
        undetermined_reasons=tuple(regime.reasons for regime in found.regimes),
        borders_without_curves=tuple(Border._of(each, why=WHY_BARE[each.reason]) for each in borders),
    )
