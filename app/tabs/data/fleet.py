"""Whether the fleet follows profit, and what of that goes to Manage."""

import math
from typing import Any, NamedTuple

from dash import html

from app.components.controls import toggle
from app.components.glossary import tip
from app.components.layout import card, hint, pair, toolbar
from app.components.plot import plot
from app.components.widgets import Node
from app.figures.fleet import catch_rate_title, response_figure
from app.figures.style import Style
from app.language import _, percent
from app.page import View
from app.tabs.data.verdict import headline_figure
from app.wording.fitting import range_text, roughly
from bionomic.wording.fleet import fleet_caveat, fleet_text
from engine.fishery.fitting.fleet import FleetFit
from engine.fishery.fitting.series import FleetSeries
from engine.scenario.reading import expect_number

PLOT = "fit-fleet"


class Following(NamedTuple):
    """A fleet as fitted. `stock` is where it breaks even, and the rest are the table's last values."""

    rate: float
    stock: float
    effort: float | None
    price: float | None


def drawn(found: FleetFit, series: FleetSeries, unit: str, style: Style) -> dict[str, Any]:
    """As JSON that the browser can keep."""
    words = card(
        _("The fleet"), html.P(fleet_text(found, _)), *_estimates(found, unit), hint(fleet_caveat(found, _))
    )
    held: dict[str, Any] = {"words": words}
    if found.status != "too-few":
        changes = (100 * math.expm1(growth) for growth in found.growth)
        held["plot"] = {
            "figure": response_figure(found, style),
            "summary": fleet_text(found, _),
            "headings": [_("Year"), catch_rate_title(found), _("Change in effort (%)")],
            "rows": list(zip(map(str, found.years), found.profitability.tolist(), changes, strict=True)),
        }
    if found.rate and found.break_even_stock:
        last = (math.nan if each is None else float(each[-1]) for each in (series.effort, series.price))
        effort, price = (value if value > 0 else None for value in last)
        held["following"] = Following(found.rate.value, found.break_even_stock.value, effort, price)._asdict()
    return held


def _estimates(found: FleetFit, unit: str) -> list[Node]:
    rate, even = found.rate, found.break_even_stock or found.break_even_catch_rate
    if rate is None or even is None:
        return []

    def gain(value: float) -> str:
        return percent(math.expm1(min(max(value, 0), 100) / 10))

    name = _("Break-even stock") if found.break_even_stock else _("Break-even catch per effort")
    figures = [
        headline_figure(
            tip(name, _("Above it, effort has tended to grow. Below it, effort has tended to fall.")),
            roughly(even.value),
            unit if found.break_even_stock else "",
            range_text(even.interval, roughly),
        ),
        headline_figure(
            _("With a 10% margin, effort grows"),
            gain(rate.value),
            _("a year"),
            range_text(rate.interval, gain),
        ),
    ]
    shown: list[Node] = [html.Div(figures, className="fit-headline")]
    if found.stock_ratio:
        shown.append(
            html.P(
                _("Today's stock is about {share} of the break-even stock.", share=percent(found.stock_ratio))
            )
        )
    return shown


def panel(held: dict[str, Any]) -> Node:
    if "plot" not in held:
        return held.get("words")
    return pair(held.get("words"), plot(PLOT, _("Effort against what fishing paid"), height=300))


def _offered(view: View) -> Following | None:
    held: Any = view.local
    for key in ("drawn", "fleet", "following"):
        held = held.get(key) if isinstance(held, dict) else None
    if not isinstance(held, dict):
        return None
    rate, stock = (expect_number(held.get(key), "fit") for key in ("rate", "stock"))
    effort, price = (
        expect_number(held[key], "fit") if held.get(key) else None for key in ("effort", "price")
    )
    return Following(rate, stock, effort, price)


def following(view: View) -> Following | None:
    """The fitted fleet, if it is to go to Manage. It does unasked if the table has a price."""
    offered = _offered(view)
    chosen = view.local.get("following")
    return offered if offered and (chosen is True or (chosen is None and offered.price)) else None


def switch(view: View) -> Node:
    if _offered(view) is None:
        return None
    help = _("Its cost and its speed then come from your effort data, and only a price is needed.")
    label = _("Let the fleet follow profit, as fitted")
    chosen = following(view) is not None
    caveat = hint(_("Manage's risks leave out the uncertainty of the fleet's response.")) if chosen else None
    return toolbar(toggle("local.data.following", label, default=chosen, help=help), caveat)
