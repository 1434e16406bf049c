"""The fleet's part of a fit."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from bionomic.results import Result
from bionomic.wording.tables import table

if TYPE_CHECKING:
    from engine.fishery.fitting.fleet import FleetFit

_LABELS = {
    "rate": "fleet's response (a year)",
    "break_even_catch_rate": "break-even catch per effort",
    "break_even_stock": "break-even stock",
}


@dataclass(frozen=True, repr=False)
class Fleet(Result):
    """Whether effort follows profit. Unless it does, `origin` is "assumed" and nothing is estimated."""

    status: str  # "responds", "no-response", "contrary", "no-break-even" or "too-few"
    origin: str  # "fitted" or "assumed"
    text: str
    effort: str  # its column
    uses: tuple[str, ...]  # "price" and "cost", where their changes were taken into account
    estimates: dict[str, float]  # the stock needs a reliable fit of the stock too
    intervals: dict[str, tuple[float | None, float | None]]  # 95%

    def __repr__(self) -> str:
        rows = [
            [_LABELS[name], value, *("open" if end is None else end for end in self.intervals[name])]
            for name, value in self.estimates.items()
        ]
        return (
            f"{self.text}\n\n{table(['quantity', 'estimate', '95% low', '95% high'], rows)}"
            if rows
            else self.text
        )


def fleet_result(found: "FleetFit") -> Fleet:
    from bionomic.wording.fleet import fleet_caveat, fleet_text

    responds = found.status == "responds"
    given = {name: each for name in _LABELS if responds and (each := getattr(found, name))}
    return Fleet(
        status=found.status,
        origin="fitted" if responds else "assumed",
        text=f"{fleet_text(found)} {fleet_caveat(found)}",
        effort=found.name,
        uses=found.uses,
        estimates={name: each.value for name, each in given.items()},
        intervals={name: (each.interval.low, each.interval.high) for name, each in given.items()},
    )
