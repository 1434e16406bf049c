"""The result of `fit` with `method="state-space"`."""

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from bionomic.analyses.fleet import Fleet
from bionomic.results import Result
from bionomic.wording.tables import cell_text, table
from engine.arrays import Floats, Ints

if TYPE_CHECKING:
    from engine.fishery import fitting
    from engine.tables import Reading, Selection

_LABELS = {
    "msy": "MSY",
    "b_bmsy": "B/BMSY at {time}",
    "f_fmsy": "F/FMSY at {time}",
    "depletion": "B/K at {time}",
    "bmsy": "BMSY",
    "fmsy": "FMSY",
    "r": "r",
    "K": "K",
    "n": "n",
    "start": "B0/K",
    "process_noise": "process noise",
    "fishing_noise": "fishing noise",
    "catch_noise": "catch noise",
}


@dataclass(frozen=True, repr=False)
class StateSpaceFit(Result):
    """Unless it is `reliable`, the estimates show only where the search ended, and must not be used."""

    reliable: bool
    verdict: str
    warnings: tuple[str, ...]
    warning_codes: tuple[str, ...]
    converged: bool
    assumptions: "fitting.Assumptions"
    priors: tuple["fitting.Prior", ...]  # each with its 95% range
    estimates: dict[str, Any]  # q and index_noise are by the index's name
    intervals: dict[str, tuple[float | None, float | None]]  # 95%
    from_priors: dict[str, float]  # the share of each estimate's variance that is the priors'
    nll: float  # with the priors
    status_time: float  # of b_bmsy, f_fmsy and depletion
    mohn_rho: dict[str, float]
    mase: float  # the error of the hindcasts over that of "same as last year"
    hindcasts: tuple[dict[str, Any], ...]
    residuals: dict[str, Any]  # one step ahead: catch, and indices by name
    other_starts: dict[str, dict[str, float]]
    years: Ints
    biomass: Floats  # at the start of each of `years`
    biomass_intervals: tuple[Floats, Floats]
    columns: "Selection"
    notes: tuple[str, ...]
    _summary: tuple[str, ...]
    fleet: Fleet | None = None  # if the table has an effort

    def __repr__(self) -> str:
        summary = "\n".join(map(cell_text, self._summary))
        parts = [summary, *(self._tables() if self.reliable else ()), self.fleet]
        return "\n\n".join(str(part) for part in parts if part)

    def _tables(self) -> list[str]:
        from bionomic.wording.state_space import PRIOR_NAMES

        def brief(*values: float | None) -> list[str]:
            return [cell_text(None if each is None or math.isnan(each) else each, 3) for each in values]

        found, time = self.estimates, f"{self.status_time:.1f}"
        estimates: list[list[object]] = [
            [label.format(time=time), found[name], *self.intervals[name], f"{self.from_priors[name]:.0%}"]
            for name, label in _LABELS.items()
        ]
        for key, label in (("q", "q"), ("index_noise", "index noise")):
            estimates += [
                [f"{label} ({name})", value, None, None, None] for name, value in found[key].items()
            ]
        estimates.append(["nll", self.nll, None, None, None])
        checks = zip(
            ("Mohn's rho of B/BMSY", "Mohn's rho of F/FMSY", "hindcast error (MASE)"),
            brief(self.mohn_rho["b_bmsy"], self.mohn_rho["f_fmsy"], self.mase),
            strict=True,
        )
        priors = [[PRIOR_NAMES[each.name], *brief(each.low, each.high), each.stated] for each in self.priors]
        return [
            table(["quantity", "estimate", "95% low", "95% high", "from priors"], estimates),
            table(["check", "value"], checks),
            table(["prior", "95% low", "95% high", "stated"], priors),
        ]


def state_space_result(
    fitted: "fitting.StateSpaceFit", reading: "Reading", selection: "Selection"
) -> StateSpaceFit:
    from bionomic.wording.reading import is_warning, note_text
    from bionomic.wording.state_space import concern_text, start_text, trust_text

    found, series, checks, names = fitted.estimates, fitted.series, fitted.checks, fitted.series.index_names
    concerns, doubts = list(map(concern_text, fitted.concerns)), list(filter(is_warning, reading.notes))
    by_index = {key: dict(zip(names, getattr(found, key), strict=True)) for key in ("q", "index_noise")}
    residuals = {}
    if checks:
        residuals = {
            "catch": checks.catch_residuals,
            "indices": dict(zip(names, checks.index_residuals, strict=True)),
        }
    return StateSpaceFit._of(
        fitted,
        verdict=trust_text(fitted),
        warnings=(*concerns, *map(note_text, doubts)),
        warning_codes=(*(concern.code for concern in fitted.concerns), *(note.code for note in doubts)),
        estimates={**found.values, **by_index},
        intervals={name: (each.low, each.high) for name, each in found.intervals.items()},
        from_priors=dict(found.from_priors),
        status_time=series.first_year + found.status_time,
        mohn_rho=checks.mohn_rho if checks else dict.fromkeys(("b_bmsy", "f_fmsy"), math.nan),
        mase=checks.mase if checks else math.nan,
        hindcasts=tuple(
            asdict(each) | {"index": names[each.index], "year": series.first_year + each.year}
            for each in (checks.hindcasts if checks else ())
        ),
        residuals=residuals,
        other_starts={name: dict(each) for name, each in checks.other_starts.items()} if checks else {},
        years=series.years,
        biomass=found.biomass.values,
        biomass_intervals=(found.biomass.low, found.biomass.high),
        columns=selection,
        fleet=None,
        notes=tuple(note_text(note) for note in reading.notes if note not in doubts),
        _summary=(
            trust_text(fitted),
            *(f"- {concern}" for concern in concerns),
            "",
            f"Catch: {selection.catch}, {series.years[0]}-{series.years[-2]}. Index: {', '.join(names)}.",
            *map(note_text, reading.notes),
            start_text(fitted),
        ),
    )
